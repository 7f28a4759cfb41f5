"""Parses the header of a WFDB record: its rate and start, and its signals or segments."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.formats.origin import is_marked_simulated
from hrvscreen.formats.read.channels import mv_per
from hrvscreen.formats.read.text.decoding import read_text
from hrvscreen.formats.time_of_day import seconds_of_day

_MAX_HEADER_BYTES = 2**20
_STORAGE = re.compile(r"([0-9]+)(?:x([0-9]+))?(?::([0-9]+))?(?:\+([0-9]+))?")
_GAIN = re.compile(r"([^(/]*)(?:\((-?[0-9]+)\))?(?:/(.*))?")
_DAMAGED = "the WFDB header is damaged; copy the .hea file again"


@dataclass(frozen=True)
class WfdbSignal:
    file: str
    format: int
    per_frame: int
    skew: int
    offset: int
    baseline: float
    mv_per_unit: float | None
    name: str

    def is_in(self, path: Path) -> bool:
        return Path(self.file).name.lower() == path.name.lower()


@dataclass(frozen=True)
class WfdbHeader:
    path: Path
    frame_hz: float | None
    n_frames: int
    clock_s: float | None
    signals: list[WfdbSignal]
    segments: list[tuple[str, int]]
    simulated: bool


def read_header(path: Path) -> WfdbHeader:
    text = read_text(path, _MAX_HEADER_BYTES)
    lines = [words for line in text.split("\n") if (words := line.partition("#")[0].split())]
    try:
        name, count, rate, length, clock, date = (lines[0] + [""] * 4)[:6]
        _, segmented, n_segments = name.partition("/")
        rows = lines[1 : 1 + int(n_segments if segmented else count)]
        if len(rows) != int(n_segments if segmented else count) or int(length or 0) < 0:
            raise ValueError
        return WfdbHeader(
            path,
            float(rate.partition("/")[0]) if rate else None,
            int(length or 0),
            _clock_s(clock, date),
            [] if segmented else [_signal(row) for row in rows],
            [(row[0], abs(int(row[1]))) for row in rows] if segmented else [],
            is_marked_simulated(text),
        )
    except (ValueError, IndexError, OverflowError):
        raise InputError(_DAMAGED) from None


def _signal(words: list[str]) -> WfdbSignal:
    file, storage, calibration, _, zero = (words + [""] * 3)[:5]
    stored, scale = _STORAGE.fullmatch(storage), _GAIN.fullmatch(calibration)
    if not stored or not scale:
        raise ValueError
    format_, per_frame, skew, offset = (int(part or 0) for part in stored.groups())
    gain, mv = float(scale[1] or 0), mv_per(scale[3] or "mV")
    calibrated = mv / gain if mv and 1e-9 < abs(gain) < 1e12 else None
    baseline = float(np.int32(int(scale[2] or zero or 0)))
    name = " ".join(words[8:])
    return WfdbSignal(file, format_, per_frame or 1, skew, offset, baseline, calibrated, name)


def _clock_s(clock: str, date: str) -> float | None:
    """The time of day of the start, or None for `0:0:0 0/0/0`, which means unknown."""
    clock_s = seconds_of_day(clock)
    return clock_s if clock_s or date.strip("0/") else None
