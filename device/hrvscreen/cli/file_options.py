"""The arguments, checks and report that the commands which take a recorded file share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from hrvscreen.cli import options
from hrvscreen.cli.printing import ProgressLog, warn
from hrvscreen.errors import InputError
from hrvscreen.screening.results import Result

if TYPE_CHECKING:
    from hrvscreen.formats.recording import Recording


def add_file(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=what)
    options.add_signal_options(parser)


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, metavar="PDF", help="also write a report")


def read(args: argparse.Namespace) -> "Recording":
    from hrvscreen.formats.reading import read_recording

    return read_recording(
        args.file, fs_hz=args.fs, channel=args.channel, progress=ProgressLog("Reading")
    )


def check_outputs(recording: Path, *outputs: Path | None) -> None:
    """Refuse an output path that cannot be used, before work that can take a minute."""
    taken = [recording]
    for path in filter(None, outputs):
        if any(_is_same(path, other) for other in taken):
            raise InputError(f"{path} would overwrite the recording or another output; rename it")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(
                f"{path} cannot be written; give a file's name in a folder that exists"
            )
        taken.append(path)


def _is_same(one: Path, other: Path) -> bool:
    # Names alone would miss it on a USB stick, which ignores their case.
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def write_report(args: argparse.Namespace, result: Result, recording: "Recording") -> None:
    if args.report is None:
        return
    from hrvscreen.exports.pdf import writer
    from hrvscreen.formats.recording import EcgRecording
    from hrvscreen.formats.write.document import Document

    ecg = recording if isinstance(recording, EcgRecording) else None
    writer.write_report(args.report, Document(result, args.file.name, None, "", "", ecg))
    warn(f"Wrote {args.report}")
