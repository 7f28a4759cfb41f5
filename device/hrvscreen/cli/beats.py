"""`hrvscreen beats`: every detected beat, ungated."""

import argparse
import sys

from hrvscreen.cli import file_options, options
from hrvscreen.cli.printing import ProgressLog, warn
from hrvscreen.errors import InputError
from hrvscreen.screening.presentation import sentence

_DEFAULT_CHUNK_MS = 120_000
_MAX_CHUNK_SAMPLES = 2**22  # larger chunks only cost memory: the beats are the same


def configure(parser: argparse.ArgumentParser) -> None:
    file_options.add_file(parser, "an ECG")
    parser.add_argument(
        "--chunk-ms",
        type=options.positive,
        default=_DEFAULT_CHUNK_MS,
        metavar="N",
        help="feed the detector this much at a time; the beats do not depend on it",
    )


def run(args: argparse.Namespace) -> int:
    from hrvscreen.ecg.stream import EcgStream, StreamUpdate
    from hrvscreen.formats.recording import EcgRecording

    def show(update: StreamUpdate) -> None:
        sys.stdout.writelines(f"{time_s:.5f}\n" for time_s in update.beats.time_s)

    recording = file_options.read(args)
    if not isinstance(recording, EcgRecording):
        raise InputError(f"{args.file} holds intervals, not an ECG; use `hrvscreen analyze`")
    for note in recording.notes:
        warn(sentence(note.to_json()))
    stream = EcgStream(recording.fs_hz, recording.rails)
    progress, fed = ProgressLog("Finding beats"), 0
    size = max(round(min(args.chunk_ms / 1000 * recording.fs_hz, _MAX_CHUNK_SAMPLES)), 1)
    for chunk in recording.chunks(size):
        show(stream.push(chunk.samples, chunk.lead_off))
        fed += len(chunk.samples)
        progress(fed / recording.n_samples)
    show(stream.finish())
    return 0
