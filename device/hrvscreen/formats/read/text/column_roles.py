"""Chooses a text recording's time column and signal column. Names suggest; values decide."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.channels import (
    channel_notes,
    choose_channel,
    is_ecg,
    is_flag,
    is_lead_off,
    numbered_names,
    resolve_rate,
)
from hrvscreen.formats.read.intervals import corrupt_values, ms_per_unit, repeats_values
from hrvscreen.formats.read.samples_or_intervals import may_be_samples, shows_heartbeats
from hrvscreen.formats.read.signal_kind import SignalKind, classify_signal
from hrvscreen.formats.read.text.columns import Column
from hrvscreen.formats.read.text.interval_stamps import are_stamps_of
from hrvscreen.formats.read.text.time_stamps import interpret_stamps
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.i18n import CodedMessage

_FEW_ROWS = 100
_SAME_RATE = 0.05


@dataclass(frozen=True)
class ColumnRoles:
    signal: Column
    time: Column | None
    """Time stamps, or failing those a count of samples."""
    counter: Column | None
    """A count of samples beside the time stamps. It shows lost rows that rough stamps hide."""
    lead_off: tuple[Column, ...]
    is_intervals: bool
    notes: tuple[CodedMessage, ...]


def find_roles(
    columns: list[Column], names: tuple[str, ...], wanted: str | None, given_hz: float | None
) -> ColumnRoles:
    columns = [column for column in columns if len(column.head)]
    if not columns:
        raise InputError("it has no column of numbers; give an ECG or a list of RR intervals")
    lead_off = [c for c in columns if len(columns) > 1 and is_lead_off(c.name) and is_flag(c.head)]
    others = [c for c in columns if c not in lead_off]
    for column in others:
        if len(column.head) > _FEW_ROWS and np.mean(np.diff(column.head) < 0) > 0.9:
            raise InputError(f"{column.label} runs backwards; sort the rows with the oldest first")
    times = [c for c in others if c.is_time]
    signals = [c for c in others if c not in times] or [c for c in times if not c.is_clock][-1:]
    if not signals:
        raise InputError("it has no column with a signal; give an ECG or a list of RR intervals")
    # The recorder's own stamps are better than the computer's, and both than a count.
    time = min(
        (c for c in times if c not in signals),
        key=lambda c: (c.is_count, c.is_clock, not c.unit_s),
        default=None,
    )
    counter = next((c for c in times if c.is_count and c not in (time, *signals)), None)
    intervals = [c for c in signals if _is_intervals(c, time, () if given_hz else signals)]
    choices = _candidates(signals, intervals, time, given_hz)
    signal = next(choices, None) if wanted is None else _named_column(signals, names, wanted)
    if signal is None:
        raise InputError(
            f"no column looks like an ECG; give --channel, one of: {numbered_names(names)}"
        )
    notes = channel_notes([c.label for c in signals], signals.index(signal), wanted)
    return ColumnRoles(signal, time, counter, tuple(lead_off), signal in intervals, tuple(notes))


def _named_column(signals: list[Column], names: tuple[str, ...], wanted: str) -> Column:
    index = choose_channel(names, wanted)
    for signal in signals:
        if signal.index == index:
            return signal
    choices = printable(", ".join(f"{c.index} {c.name}".strip() for c in signals), 240)
    raise InputError(f"column {index} is not a signal; give --channel as one of: {choices}")


def _candidates(
    signals: list[Column], intervals: list[Column], time: Column | None, given_hz: float | None
) -> Iterator[Column]:
    """Yield the candidate signals, best first. The last will be refused, each for its own cause."""
    if len(signals) == 1:
        yield signals[0]
    varied = [c for c in signals if len(np.unique(c.head)) > 2]
    lists = [c for c in intervals if ms_per_unit(c.positive) and not repeats_values(c.head)]
    fs_hz = _rough_hz(time, given_hz)
    waves = {c: _signal_kind(c, fs_hz) for c in varied if c not in intervals}
    named = [c for c in waves if is_ecg(c.name)]
    beating = sorted((c for c in waves if waves[c] == "complexes"), key=lambda c: not c.names_ecg)
    yield from (c for c in named if c in beating)
    # The leads may have been off at the start, which is all that is seen here.
    yield from (c for c in named if waves[c] != "pulse" and (fs_hz or not lists))
    if given_hz is None:
        yield from (c for c in lists if np.all(c.head > 0) and c in varied)
    yield from beating
    yield from lists
    yield from (c for c in signals if is_ecg(c.name) and c not in intervals)
    yield from (c for c in waves if len(waves) == 1 and not intervals)
    yield from (c for c in waves if c.names_ecg)
    yield from intervals
    yield from (c for c in waves if waves[c] == "pulse")
    yield from (c for c in signals if c.names_ecg)


def _rough_hz(time: Column | None, given_hz: float | None) -> float | None:
    try:
        stamps = interpret_stamps(time, given_hz) if time else None
        return stamps.rough_hz if stamps else resolve_rate(None, given_hz)
    except InputError:
        return None


def _signal_kind(column: Column, fs_hz: float | None) -> SignalKind:
    if fs_hz is None:
        return "complexes" if shows_heartbeats(column.head) else "neither"
    return classify_signal(EcgRecording.of(column.head, fs_hz))


def _is_intervals(column: Column, time: Column | None, beside: Sequence[Column]) -> bool:
    """Whether it holds intervals: by its heading, by its stamps, or by a heart rate beside it."""
    if column.names_intervals:
        return True
    scale = ms_per_unit(column.head, column.unit_s)
    if column.names_ecg or not scale or len(column.head) < 4:
        return False
    rr_ms = column.values * scale
    rr_ms[corrupt_values(rr_ms)] = np.nan
    if time and time.tells_time:
        is_shown = np.ptp(np.diff(time.head)) > 0 and are_stamps_of(rr_ms, time)
    else:
        rate_bpm = 60_000 / (scale * np.median(column.head))
        is_shown = any(abs(np.median(c.head) / rate_bpm - 1) < _SAME_RATE for c in beside)
    return bool(is_shown) and not may_be_samples(rr_ms[rr_ms > 0])
