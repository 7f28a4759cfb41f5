"""Reads any recording in text, after finding out whether it is an ECG or intervals."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.formats.files import OnProgress
from hrvscreen.formats.origin import is_marked_simulated
from hrvscreen.formats.read.channels import resolve_rate
from hrvscreen.formats.read.intervals import check_count, ms_per_unit
from hrvscreen.formats.read.samples_or_intervals import may_be_one_beat, may_be_samples
from hrvscreen.formats.read.text import opensignals, polar
from hrvscreen.formats.read.text.column_roles import ColumnRoles, find_roles
from hrvscreen.formats.read.text.columns import LARGEST, Column
from hrvscreen.formats.read.text.decoding import text_blocks
from hrvscreen.formats.read.text.ecg_samples import read_text_ecg
from hrvscreen.formats.read.text.interval_lists import SECOND_LIST, are_beat_times, read_intervals
from hrvscreen.formats.read.text.layout import Layout, find_layout, one_a_line
from hrvscreen.formats.read.text.packets import is_full_scale
from hrvscreen.formats.read.text.row_reader import RowReader
from hrvscreen.formats.recording import EcgRecording, Recording, RrRecording
from hrvscreen.i18n import CodedMessage

_Blocks = Iterable[tuple[str, float]]

_HEAD_BLOCKS = 2
_FEW_VALUES = 100
_BRIEF_S = 5
_USUAL_HZ = 2200
_HEADER = "the file's header"
_READ_AS_INTERVALS = CodedMessage(
    "read_as_intervals",
    "The values were read as RR intervals. If they are ECG samples, give their sample rate.",
)
_STATED_RATE = re.compile(
    r"(?<![a-z])(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs)(?:[ _]?[(\[]?hz[)\]]?)?"
    r"[\s\":=,;]{1,6}([0-9]{1,3}[, ]000\b|[0-9]{1,6}(?:\.[0-9]+|,[0-9]+(?= ?he?r?t?z))?) ?(khz)?",
    re.IGNORECASE,
)
_STEP = r"([0-9]{1,4}(?:[.,][0-9]{1,12})?) ?(m)?s(?:ec)?"
_STATED_STEPS = (
    re.compile(
        rf"(?:^|sampl(?:e|ing)[ _]?)(?:interval|period)[\s\":=,;]{{1,6}}{_STEP}\b", re.I | re.M
    ),
    re.compile(rf"(?<![0-9.,]){_STEP}/sample", re.I),
)
_FIT_CSV = re.compile(r"\bType\W+Local Number\W+Message\b", re.IGNORECASE)
_FIT_HRV = re.compile(r"^\W*Data\b.*?\bhrv\W+time\W+([0-9][0-9.,|]*(?<!,))", re.MULTILINE | re.I)
_UTC = re.compile(r"[0-9](Z|\+00:?00| UTC)\b")
_ELAPSED_S = 60  # a clock that starts this soon after midnight counts from the recording's start


def read_text_recording(
    path: Path, fs_hz: float | None, channel: str | None, progress: OnProgress | None
) -> Recording:
    with closing(text_blocks(path)) as blocks:
        first = list(islice(blocks, _HEAD_BLOCKS))
        head = "".join(text for text, _ in first)
        if not head.strip():
            raise InputError("the file is empty; record or export it again")
        rest = _reported(blocks, progress)
        if polar.is_polar(head):
            return polar.read_polar(chain([head], (text for text, _ in rest)), fs_hz, channel)
        if _FIT_CSV.search(head[:2000]):
            head, rest = _fit_intervals(chain([head], (text for text, _ in rest))), iter(())
        head = one_a_line(head)
        layout = find_layout(head)
        data = head.split("\n", layout.first_line)[-1]
        body = chain([(data, first[-1][1])], rest)
        if device := opensignals.parse_header(head):
            layout = replace(layout, names=device.names_for(len(layout.names)))
            fs_hz, channel = resolve_rate(device.fs_hz, fs_hz), device.column_for(channel)
            roles = find_roles(_columns(data, layout), layout.names, channel, fs_hz)
            return device.describe(read_text_ecg(body, layout, roles, fs_hz, _HEADER), roles.signal)
        stated_hz = _stated_hz(layout.preamble)
        roles = find_roles(_columns(data, layout), layout.names, channel, fs_hz or stated_hz)
        recording = _read(body, layout, roles, fs_hz, stated_hz)
    simulated = is_marked_simulated(layout.preamble)
    return replace(recording, clock_s=_clock_s(roles.time, data), simulated=simulated)


def _reported(blocks: _Blocks, progress: OnProgress | None) -> Iterator[tuple[str, float]]:
    for text, fraction in blocks:
        if progress:
            progress(fraction)
        yield text, fraction


def _fit_intervals(blocks: Iterable[str]) -> str:
    """The `hrv` messages of a Garmin file as FitCSVTool writes it, without its other messages."""
    values: list[str] = []
    for text in blocks:
        places = "|".join(_FIT_HRV.findall(text)).split("|")
        values += [place for place in places if place and not is_full_scale(place)]
        check_count(len(values))
    if not values:
        raise InputError("this Garmin file has no hrv messages; turn on Log HRV, and record again")
    return "\n".join(["hrv intervals", *values, ""])


def _columns(data: str, layout: Layout) -> list[Column]:
    indices = sorted(layout.numbers + layout.clocks)
    rows = RowReader(layout, indices).read(data)
    rows = np.where(np.abs(rows) < LARGEST, rows, np.nan)
    return [
        Column(index, layout.names[index], values, index in layout.clocks)
        for index, values in zip(indices, rows.T, strict=True)
    ]


def _stated_hz(preamble: str) -> float | None:
    """The rate, or the time between samples, that the lines above the data state."""
    if match := _STATED_RATE.search(preamble):
        number = float(re.sub("[, ]000$", "000", match[1]).replace(",", "."))
        return number * (1000 if match[2] else 1)
    for pattern in _STATED_STEPS:
        if (match := pattern.search(preamble)) and (step := float(match[1].replace(",", "."))):
            return (1000 if match[2] else 1) / step
    return None


def _clock_s(time: Column | None, data: str) -> float | None:
    """The time of day of the first row. None for UTC, which does not say when the night was."""
    if time and time.is_clock and time.head[0] > _ELAPSED_S and not _UTC.search(data[:200]):
        return float(time.head[0])
    return None


def _read(
    blocks: _Blocks,
    layout: Layout,
    roles: ColumnRoles,
    given_hz: float | None,
    stated_hz: float | None,
) -> Recording:
    if roles.is_intervals:
        return read_intervals(blocks, layout, roles, given_hz)
    signal, time = roles.signal, roles.time
    fs_hz = given_hz if stated_hz is None else resolve_rate(stated_hz, given_hz)
    if fs_hz is None and are_beat_times(signal):
        return read_intervals(blocks, layout, roles, beat_times=True)
    if len(signal.head) > _FEW_VALUES and np.mean(np.diff(signal.head) > 0) > 0.95:
        raise InputError(
            f"{signal.label} only rises, like a time or a count; "
            "give an ECG, RR intervals, or the times of beats in seconds"
        )
    if fs_hz is None and not (signal.names_ecg or roles.lead_off or (time and not time.is_count)):
        return _bare_intervals(blocks, layout, roles)
    if fs_hz is None and not time and signal.words == {"raw"}:
        # Raw samples, unless a corrected list of the same intervals follows.
        with suppress(InputError):
            recording = _bare_intervals(blocks, layout, roles)
            if SECOND_LIST in recording.notes:
                return recording
    ecg = read_text_ecg(blocks, layout, roles, fs_hz, _HEADER if stated_hz else "--fs")
    if ecg.duration_s < _BRIEF_S:
        _check_not_too_brief(ecg, roles, given_hz)
    return ecg


def _bare_intervals(blocks: _Blocks, layout: Layout, roles: ColumnRoles) -> RrRecording:
    signal = roles.signal
    if (scale := ms_per_unit(signal.head)) is None:
        raise InputError(
            "the values are not RR intervals in seconds or milliseconds, and the file gives no "
            "sample rate; if it is an ECG, give the rate with --fs HZ"
        )
    if may_be_samples(signal.head * scale):
        raise InputError(
            "the values look like ECG samples, and the file gives no sample rate; give it with "
            "--fs HZ (if they are RR intervals after all, put a line `rr` above them)"
        )
    recording = read_intervals(blocks, layout, roles)
    doubts = [_READ_AS_INTERVALS] if may_be_one_beat(signal.head * scale) else []
    return replace(recording, notes=(*recording.notes, *doubts))


def _check_not_too_brief(ecg: EcgRecording, roles: ColumnRoles, given_hz: float | None) -> None:
    """Refuse seconds of "ECG" that could be intervals, or a slow log with stamps of no unit."""
    signal, time = roles.signal, roles.time
    brief = f"at {ecg.fs_hz:g} Hz this is only {ecg.duration_s:.1f} s of ECG"
    is_evident = signal.names_ecg or roles.lead_off or (time and time.unit_s)
    scale = None if is_evident else ms_per_unit(signal.head)
    if scale and not may_be_samples(signal.head * scale):
        cure = "leave out --fs" if given_hz else "put a heading `rr` above them"
        raise InputError(f"{brief}; if the values are RR intervals, {cure}")
    is_assumed = time and not time.is_count and not time.unit_s and given_hz is None
    if time and is_assumed and (ecg.fs_hz > _USUAL_HZ or not signal.names_ecg):
        raise InputError(
            f"{brief}, and at {ecg.fs_hz / 1000:.3g} Hz it cannot hold one; "
            f"put the unit in the heading of {time.label}, or record again"
        )
