"""Reads Polar .hrm files that were recorded beat by beat."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.intervals import check_count, corrupt_values, ms_per_unit, rr_recording
from hrvscreen.formats.read.size_limits import MAX_INTERVALS
from hrvscreen.formats.read.text.dialect import to_number
from hrvscreen.formats.recording import RrRecording, read_as_note
from hrvscreen.formats.time_of_day import seconds_of_day

_BEAT_BY_BEAT = "238"  # the `Interval` that stands for R-R data; any other is seconds a value
_MAX_CHARACTERS = 16 * MAX_INTERVALS


def is_polar(head: str) -> bool:
    return "[params]" in head[:1000].lower()


def read_polar(blocks: Iterable[str], fs_hz: float | None, channel: str | None) -> RrRecording:
    if fs_hz is not None or channel is not None:
        raise InputError("a Polar file holds one list of intervals; leave out --fs and --channel")
    text = ""
    for block in blocks:
        text += block.lower()
        check_count(len(text) * MAX_INTERVALS / _MAX_CHARACTERS)
    parameters, _, data = text.partition("[hrdata]")
    if (interval := _parameter(parameters, "interval")) != _BEAT_BY_BEAT:
        raise InputError(
            f"this Polar file holds averaged heart rates (Interval={printable(interval)}), "
            "not beats; record with the watch set to R-R"
        )
    lines = (line.split() for line in data.partition("[")[0].split("\n"))
    rr_ms = np.array([to_number(words[0]) for words in lines if words], np.float64)
    if ms_per_unit(rr_ms) != 1:
        raise InputError("this Polar file has no intervals under [HRData]; export it again")
    rr_ms[corrupt_values(rr_ms)] = np.nan
    recording = rr_recording(rr_ms, seconds_of_day(_parameter(parameters, "starttime")))
    how = read_as_note("[HRData] as RR intervals in milliseconds.")
    return replace(recording, notes=(how, *recording.notes))


def _parameter(text: str, name: str) -> str:
    match = re.search(rf"^[ \t]{{0,9}}{name}[ \t]{{0,9}}=(.*)", text, re.MULTILINE)
    return match[1].strip() if match else ""
