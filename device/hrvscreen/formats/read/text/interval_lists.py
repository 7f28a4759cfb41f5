"""Reads RR intervals from text: their unit, any lines of text among them, and their stamps."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.read.intervals import (
    check_count,
    corrupt_values,
    ms_per_unit,
    repeats_values,
    rr_recording,
)
from hrvscreen.formats.read.size_limits import check_duration
from hrvscreen.formats.read.text.column_roles import ColumnRoles
from hrvscreen.formats.read.text.columns import LARGEST, Column
from hrvscreen.formats.read.text.interval_stamps import TICK_MS, fit_to_stamps, fresh_rows
from hrvscreen.formats.read.text.layout import Layout
from hrvscreen.formats.read.text.row_reader import COMMENT, HEADING, MESSAGE, RowReader
from hrvscreen.formats.recording import RrRecording, read_as_note
from hrvscreen.i18n import CodedMessage

_UNITS = {1.0: "milliseconds", 1e3: "seconds", 1e-3: "microseconds", 1e-6: "nanoseconds"}
_UNITS |= {6e4: "minutes", TICK_MS: "ticks of 1/1024 s"}
_CHATTER_SHARE = 0.05  # messages this frequent come with the beats; rarer ones may stand for a loss
_LIST_ROWS = 30
_MAX_LISTS = 20
_PHRASE = 6  # so many intervals in a row do not recur by chance

SECOND_LIST = CodedMessage(
    "list_repeated", "The file holds the same beats more than once; the first list was read."
)


def are_beat_times(column: Column) -> bool:
    """Whether the column holds times of beats. Bare whole numbers may count samples."""
    steps = np.diff(column.head)
    unit_s = column.unit_s or (1.0 if np.any(column.head % 1) else None)
    if unit_s is None or len(steps) < 5 or not np.all(steps > 0):
        return False
    return ms_per_unit(steps, unit_s) == 1000 * unit_s


def read_intervals(
    blocks: Iterable[tuple[str, float]],
    layout: Layout,
    roles: ColumnRoles,
    given_hz: float | None = None,
    *,
    beat_times: bool = False,
) -> RrRecording:
    signal = roles.signal
    time = roles.time if roles.time and roles.time.tells_time and not beat_times else None
    reader = RowReader(layout, [signal.index, *([time.index] if time else [])])
    parts: list[Floats] = []
    for text, _ in blocks:
        parts.append(reader.read_with_text(text))
        reader.check()
        check_count(sum(map(len, parts)))
    rows, notes = _one_list(np.concatenate(parts))
    values = signal.regrouped(rows[:, 0])
    if beat_times:
        values = np.diff(values)
    scale, unit = _unit(signal, values[values > 0] if time else values, given_hz)
    rr_ms, dropouts_ms = scale * values, None
    if beat_times:
        check_duration(float(np.nansum(np.abs(rr_ms))) / 1000)
    elif (corrupt := corrupt_values(rr_ms)).any():
        message = "Some values are corrupt; each is treated as a lost beat."
        notes.append(CodedMessage("corrupt_values", message, f"{corrupt.sum()} in all."))
        rr_ms[corrupt] = np.nan
    detail = f"{signal.title} as {'times of beats' if beat_times else 'RR intervals'} in {unit}"
    _check_not_held(signal, rr_ms if time is None else rr_ms[fresh_rows(rr_ms, rows[:, 1])])
    if time and (fit := fit_to_stamps(rr_ms, rows[:, 1], time, signal.unit_s is not None)):
        rr_ms, dropouts_ms = fit.rr_ms, fit.dropouts_ms
        notes += fit.notes
        detail += f", checked against the stamps in column {time.index}"
    recording = rr_recording(rr_ms, None, dropouts_ms)
    said = (read_as_note(f"{detail}."), *roles.notes, *reader.notes(), *notes, *recording.notes)
    return replace(recording, notes=said)


def _unit(signal: Column, values: Floats, given_hz: float | None) -> tuple[float, str]:
    """Milliseconds in one of the column's units, and that unit's name."""
    if signal.counts_samples:
        if given_hz is None:
            raise InputError(f"{signal.label} counts samples; give their rate with --fs HZ")
        return 1000 / given_hz, f"samples at {given_hz:g} Hz"
    if given_hz is not None:
        raise InputError(
            f"{signal.label} holds RR intervals, which have no sample rate; leave out --fs, "
            "or name an ECG with --channel"
        )
    if (scale := ms_per_unit(values, signal.unit_s)) is None:
        raise InputError(
            f"{signal.label} is typically {np.median(signal.head):.4g}, which is no RR "
            "interval in seconds or milliseconds; convert it, or choose another with --channel"
        )
    scale = TICK_MS if scale == 1 and "1024" in signal.name else scale
    return scale, _UNITS[min(_UNITS, key=lambda unit: abs(unit / scale - 1))]


def _check_not_held(signal: Column, rr_ms: Floats) -> None:
    if repeats_values(rr_ms):
        raise InputError(
            f"{signal.label} repeats each value over several rows, so it is no list of intervals; "
            "export one row for each beat, or if it is an ECG give its rate with --fs HZ"
        )


def _one_list(rows: Floats) -> tuple[Floats, list[CodedMessage]]:
    """Drop the lines of text, and any second copy of the same beats. Refuse unrelated lists."""
    marks = rows[:, 0].copy()
    is_text = np.isin(marks, (COMMENT, HEADING, MESSAGE))
    rows = np.where(np.abs(rows) < LARGEST, rows, np.nan)
    kept = ~is_text | ((marks != COMMENT) & (np.mean(is_text) < _CHATTER_SHARE))
    edges = np.array([-1, *np.flatnonzero(is_text), len(rows)])
    long = np.flatnonzero(np.diff(edges) > _LIST_ROWS)
    if not 1 < len(long) <= _MAX_LISTS:
        return rows[kept], []
    first, *later = (slice(edges[at] + 1, edges[at + 1]) for at in long)
    notes = []
    for part in later:
        if _is_copy(rows[first, 0], rows[part, 0]):
            kept[part] = False
            notes = [SECOND_LIST]
        elif ms_per_unit(rows[part, 0]) != ms_per_unit(rows[first, 0]) or np.any(
            marks[first.stop : part.start] == HEADING
        ):
            raise InputError(
                "text divides it into several lists; save the one to be analysed in a file of its "
                "own, or remove that text if they are one recording"
            )
    return rows[kept], notes


def _is_copy(one: Floats, other: Floats) -> bool:
    """Whether two lists are the same beats: they share most runs, or correlate value by value."""
    one, other = (np.round(x[np.isfinite(x)] * (ms_per_unit(x) or 0)) for x in (one, other))
    if min(len(one), len(other)) < _PHRASE or not (one.std() and other.std()):
        return False
    if len(one) == len(other) and np.corrcoef(one, other)[0, 1] > 0.9:
        return True
    ours, theirs = (
        {hash(run.tobytes()) for run in np.lib.stride_tricks.sliding_window_view(x, _PHRASE)}
        for x in (one, other)
    )
    return len(ours & theirs) > max(len(one), len(other)) / 2
