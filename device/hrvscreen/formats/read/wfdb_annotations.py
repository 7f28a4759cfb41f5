"""Reads the beats of a WFDB annotation file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.files import byte_blocks, printable, size_of
from hrvscreen.formats.read.channels import check_rates_agree
from hrvscreen.formats.read.intervals import rr_recording
from hrvscreen.formats.read.size_limits import MAX_INTERVALS
from hrvscreen.formats.read.wfdb_header import WfdbHeader
from hrvscreen.formats.recording import RrRecording
from hrvscreen.i18n import CodedMessage
from hrvscreen.screening.plan import SECONDS_A_DAY

ANNOTATORS = (".atr", ".ecg", ".qrs", ".wqrs", ".gqrs", ".ann")

_BEAT_CODES = frozenset([*range(1, 14), 25, 30, 34, 35, 38, 41])
_MAX_BYTES = 8 * MAX_INTERVALS
_SKIP, _AUX = 59, 63
_RESOLUTION = re.compile(rb"## time resolution: ([0-9]{1,9}(?:\.[0-9]+)?)")


def annotation_files(header: WfdbHeader) -> list[Path]:
    return [path for suffix in ANNOTATORS if (path := header.path.with_suffix(suffix)).is_file()]


def is_annotations(path: Path) -> bool:
    """Whether the file could hold annotations, under any name: whole words, the last of them 0."""
    size = size_of(path)
    possible = path.suffix.lower() != ".dat" and size % 2 == 0 and size <= _MAX_BYTES
    return possible and path.read_bytes().endswith(bytes(2))


def read_annotations(
    header: WfdbHeader, named: Path | None, fs_hz: float | None, channel: str | None
) -> RrRecording:
    """Read the intervals of the file `named`, or else of the record's first that holds beats."""
    if channel is not None:
        raise InputError("it holds beats, and no signals to choose from; leave out --channel")
    paths = [named] if named else annotation_files(header)
    found = {path: beats for path in paths if len(beats := _beats_s(path, header, fs_hz)) > 1}
    if not found and named:
        raise InputError("it holds no beat annotations; name the record's .hea file")
    if not found:
        raise InputError(
            "the record has no signals and no beat annotations; "
            f"put its {', '.join(ANNOTATORS[:3])} file beside the header"
        )
    path, *others = found
    beats_s, clock_s = found[path], header.clock_s
    if clock_s is not None:
        clock_s = float(clock_s + beats_s[0]) % SECONDS_A_DAY
    recording = rr_recording(np.diff(beats_s) * 1000, clock_s)
    detail = f"{printable(path.name)} was read; name another to have it read."
    chosen = (
        [CodedMessage("annotations_chosen", "Several files hold beats.", detail)] if others else []
    )
    return replace(recording, notes=(*chosen, *recording.notes), simulated=header.simulated)


def _beats_s(path: Path, header: WfdbHeader, given_hz: float | None) -> Floats:
    data = b"".join(block for block, _ in byte_blocks(path, _MAX_BYTES))
    if header.frame_hz:
        check_rates_agree(header.frame_hz, given_hz)
    stated = _RESOLUTION.search(data[:256])
    fs_hz = float(stated[1]) if stated else header.frame_hz or given_hz
    if fs_hz is None or not 1 <= fs_hz <= 1e9:
        raise InputError("the record does not give a usable sample rate; give it with --fs HZ")
    return np.unique(np.array(_beat_samples(data), np.float64)) / fs_hz


def _beat_samples(data: bytes) -> list[int]:
    """Decode the beats' sample numbers. A 16-bit word is a 6-bit code and a 10-bit time step."""
    words = iter(np.frombuffer(data, "<u2", len(data) // 2).tolist())
    beats, now = [], 0
    for word in words:
        code, value = word >> 10, word & 0x3FF
        if word == 0:
            break
        if code == _SKIP:
            now += ((next(words, 0) << 16 | next(words, 0)) ^ 2**31) - 2**31
        elif code == _AUX:
            for _ in range((value + 1) // 2):
                next(words, 0)
        elif code < _SKIP:
            now += value
            if code in _BEAT_CODES:
                beats.append(now)
    return beats
