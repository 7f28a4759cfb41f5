"""Finds the unit of a column of time stamps, and undoes its wraps and restarts."""

from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.errors import InputError
from hrvscreen.formats.read.channels import MAX_RATE_HZ, MIN_RATE_HZ, resolve_rate
from hrvscreen.formats.read.text.columns import Column

_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_MAX_PACKET_ROWS = 64
_RARE = 20  # of the first steps, at most this many are taken to be gaps
_STRAY_S = 0.25  # a stamp this far out of order is corrupt, not jittery
_ACROSS_WRAP_S = 5.0
_RESTART_S = 2.0  # an Arduino's reset; the true length is unknown, and no interval spans it
_CLOCK_WRAPS_S = (3600.0, 43_200.0, 86_400.0)


@dataclass(frozen=True)
class StampFormat:
    unit_s: float
    rough_hz: float
    counts_samples: bool = False
    modulus: float | None = None
    """Where a short counter starts again."""
    assumed_unit: str | None = None
    rows_a_count: int = 1
    """Over 1 for a counter of packets, whose rows share a number."""

    def strays(self, stamps: Floats) -> Bools:
        """Mark the stamps that are far out of order, from lines cut short or run together."""
        steps_s = np.diff(stamps) * self.unit_s
        if self.modulus and len(stamps) > 2:
            steps = np.diff(stamps) % self.modulus
            return np.pad(steps[:-1] + steps[1:] >= self.modulus, 1)
        if len(stamps) < 5 or np.abs(steps_s).max() < _STRAY_S:
            return np.zeros(len(stamps), bool)
        around = np.lib.stride_tricks.sliding_window_view(np.pad(stamps, 2, "reflect"), 5)
        return np.abs(stamps - np.median(around, axis=1)) * self.unit_s > _STRAY_S

    def steps_s(self, steps: Floats) -> tuple[Floats, Ints]:
        """Differences of stamps in seconds, with wraps undone; and the places of restarts."""
        steps_s = (steps % self.modulus if self.modulus else steps) * self.unit_s
        back = np.flatnonzero(steps_s < -_STRAY_S)
        wraps_s = [2.0**bits * self.unit_s for bits in (16, 24, 31, 32)]
        wraps_s += [2.0**32 * 1e-6, 2.0**32 * 1e-3, *_CLOCK_WRAPS_S]
        across_s = steps_s[back, None] + wraps_s
        across_s = np.where(across_s > 0, across_s, np.inf).min(axis=1)
        restarted = across_s > _ACROSS_WRAP_S
        steps_s[back] = np.where(restarted, _RESTART_S, across_s)
        if self.rows_a_count > 1:
            steps_s = np.maximum(steps_s - self.rows_a_count / self.rough_hz, 0) + 1 / self.rough_hz
        return steps_s, back[restarted]


def interpret_stamps(column: Column, given_hz: float | None) -> StampFormat | None:
    """Work out how to read the column as time; None if it tells nothing."""
    ticks = column.steps_by_one and not column.unit_s and given_hz is not None
    if column.is_count and column.steps_by_one and not column.names_count and given_hz is None:
        raise InputError(
            f"the file does not give its sample rate (1, 2, 3 in {column.label} may be a count); "
            "give it with --fs HZ, which is 1000 if those are milliseconds"
        )
    if column.is_count or ticks:
        return interpret_counter(column, resolve_rate(None, given_hz))
    step = typical_step(np.diff(column.head))
    if not step > 0:
        if given_hz is not None:
            return None
        raise InputError(f"the time in {column.label} does not advance; give the rate with --fs HZ")
    if column.unit_s:
        return _checked(StampFormat(column.unit_s, 1 / (step * column.unit_s)))
    # The units lie a thousand apart, so at most one of them gives an ECG's rate.
    for unit_s, name in _UNITS.items():
        if MIN_RATE_HZ / 2 <= 1 / (step * unit_s) <= MAX_RATE_HZ * 1.1:
            return _checked(StampFormat(unit_s, 1 / (step * unit_s), assumed_unit=name))
    unit_s = min(_UNITS, key=lambda unit: abs(np.log(step * unit * 10)))
    raise InputError(
        f"the time stamps in {column.label} give {1 / (step * unit_s):.3g} samples a second "
        f"if they are {_UNITS[unit_s]}, and no unit gives a sample rate that can hold an "
        f"ECG ({MIN_RATE_HZ} to {MAX_RATE_HZ} Hz); record again, or remove them and give --fs"
    )


def interpret_counter(column: Column, fs_hz: float) -> StampFormat | None:
    """Work out how a column counts rows: by one, by two, or by packets. None if not regularly."""
    steps = np.diff(column.head)
    changes = np.flatnonzero(steps)
    if len(changes) < 2:
        return None
    step, rows = np.percentile(steps[changes], 50, method="lower"), np.diff(changes)
    rows_a_count = int(np.median(rows))
    is_regular = np.mean(steps[changes] == step) > 0.5 and np.mean(rows == rows_a_count) > 0.8
    if not (is_regular and step > 0 and rows_a_count <= _MAX_PACKET_ROWS):
        return None
    return StampFormat(rows_a_count / step / fs_hz, fs_hz, True, column.period, None, rows_a_count)


def typical_step(steps: Floats) -> float:
    """The mean step, gaps aside. Rows may share a stamp, or arrive in bursts."""
    if len(steps) < 1:
        return 0.0
    if is_each_row_stamped(steps):
        middle = np.median(steps)
        return float(steps[(steps >= 0) & (steps <= 2.01 * middle)].mean())
    forwards = np.sort(steps[steps > 0])
    if not len(forwards):
        return 0.0
    ordinary = 3 * forwards[-1 - min(_RARE, len(forwards) // 2)]
    return float(steps[np.abs(steps) <= ordinary].mean())


def is_each_row_stamped(steps: Floats) -> bool:
    """Whether each row has its own time, as when the recorder stamps it rather than a computer."""
    low, middle, high = np.percentile(steps, [2, 50, 98])
    longer = steps[steps > 2.01 * middle]
    in_bursts = len(longer) > _RARE and np.median(longer) * len(longer) > middle * len(steps)
    return bool(low > 0.3 * middle > 0 and high < 4 * middle and not in_bursts)


def _checked(stamps: StampFormat) -> StampFormat:
    if not MIN_RATE_HZ * 0.9 <= stamps.rough_hz <= MAX_RATE_HZ * 1.1:
        resolve_rate(stamps.rough_hz, None)
    return stamps
