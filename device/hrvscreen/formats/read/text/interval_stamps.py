"""Checks that intervals add up to their time stamps, and finds the cause where they do not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.read.intervals import SHORTEST_MS
from hrvscreen.formats.read.text.columns import Column
from hrvscreen.formats.read.text.resampling import lowest_ahead
from hrvscreen.i18n import CodedMessage

TICK_MS = 1000 / 1024
"""Bluetooth counts intervals in these, and many programs pass them on as milliseconds."""

_UNITS_MS = (1e3, 1.0, 1e-3, 1e-6, 6e4, 3.6e6, 8.64e7)  # s, ms, µs, ns, minutes, hours, days
_FEW = 8
_ARRIVAL_MS = 2500  # a phone stamps a strap's intervals in batches, up to this late
_CATCH_UP_ROWS = 16
_CLOCK_ERROR = 0.006  # an Arduino's resonator is up to 0.5% off
# Rough stamps cannot place a single lost packet. So few lost beats move RMSSD by under 3%.
_UNPLACED_SHARE = 0.015

_TICKS = CodedMessage(
    "intervals_in_ticks",
    "The intervals add up to their time stamps only as Bluetooth ticks, and were converted.",
    "A tick is 1/1024 s.",
)
_REPEATED = "Rows that repeat the one before were left out, as the time stamps show they must be."
_UNPLACED = "The time stamps span more than the intervals; a few beats may be missing."


@dataclass(frozen=True)
class StampFit:
    rr_ms: Floats
    """NaN is a lost beat."""
    dropouts_ms: Floats
    """The time that the stamps show to be missing before each interval."""
    pace: float
    """Time by the stamps over time by the intervals, dropouts aside."""
    slack: float
    """How far the pace can be off, with stamps as rough as these."""
    notes: tuple[CodedMessage, ...] = ()

    @property
    def fits(self) -> bool:
        return -_CLOCK_ERROR - self.slack <= self.pace - 1 <= _UNPLACED_SHARE + self.slack


def fresh_rows(rr_ms: Floats, stamps: Floats) -> Bools:
    """Mark the rows that differ from the row before."""
    return np.concatenate([[True], (np.diff(rr_ms) != 0) | (np.diff(stamps) != 0)])


def are_stamps_of(rr_ms: Floats, time: Column) -> bool:
    """Whether the first intervals add up to this column, in any way that `fit_to_stamps` tries."""
    return any(fit.fits for fit in _candidate_fits(rr_ms, time.values, time))


def fit_to_stamps(
    rr_ms: Floats, stamps: Floats, time: Column, unit_stated: bool
) -> StampFit | None:
    """Find the one way of reading the intervals that adds up; None if the stamps tell no time."""
    steps = np.diff(stamps[(rr_ms > 0) & np.isfinite(stamps)])
    if len(steps) < _FEW or not steps.any():
        return None
    if np.sum(steps < 0) > 4 * np.sum(steps > 0) + _FEW:
        raise InputError(f"{time.label} runs backwards; sort the rows with the oldest first")
    fits = list(_candidate_fits(rr_ms, stamps, time))
    fitting = sorted((r for r in fits if r.fits), key=lambda r: abs(r.pace - 1))
    plain = [r for r in fitting if not r.notes]
    if plain and plain[0].pace - 1 > _CLOCK_ERROR + plain[0].slack:
        note = CodedMessage("stamps_longer", _UNPLACED, f"By {plain[0].pace - 1:.1%}.")
        return replace(plain[0], notes=(note,))
    if plain or len({r.notes[0].code for r in fitting}) == 1:
        return (plain or fitting)[0]
    if fitting:
        raise InputError(
            f"the intervals add up to {time.label} both as ticks of 1/1024 s and without the rows "
            "that repeat; convert them to milliseconds, or remove those rows"
        )
    # A column that follows the intervals beat by beat may count samples.
    may_count = not time.unit_s and (unit_stated or (time.name and not time.names_time))
    if may_count and not fits[0].slack:
        return None
    pace = next((r.pace for r in fits if r.pace > 0 and not r.notes), None)
    raise InputError(
        f"the intervals do not add up to the stamps in {time.label}"
        + (f" (they give {1 / pace:.0%} of their time)" if pace else "")
        + ", so rows are missing or repeated, or a unit is wrong; export one row for each beat"
    )


def _candidate_fits(rr_ms: Floats, stamps: Floats, time: Column) -> Iterator[StampFit]:
    """Try each way: blanks as lost beats or as idle seconds, repeated rows, ticks for ms."""
    known = np.isfinite(rr_ms) & (rr_ms > SHORTEST_MS)
    if known.sum() < 3:
        return
    rr_ms = np.where(known, rr_ms, np.nan)
    time_ms = stamps * _unit_ms(rr_ms[known], stamps[known], time)
    fresh = fresh_rows(rr_ms, stamps)
    repeated = CodedMessage("rows_repeated", _REPEATED, f"{np.sum(~fresh)} in all.")
    ways: list[tuple[Bools | None, float, tuple[CodedMessage, ...]]] = [(None, 1, ())]
    ways += [(None, TICK_MS, (_TICKS,))]
    ways += [(fresh, 1, (repeated,))] if _repeats_rows(rr_ms, stamps) else []
    blanks = [np.ones(len(rr_ms), bool)] + ([] if known.all() else [known])
    for (rows, scale, notes), with_blanks in product(ways, blanks):
        kept = with_blanks if rows is None else with_blanks & rows
        scaled = rr_ms[kept] * scale
        yield StampFit(scaled, *_compare(scaled, time_ms[kept]), notes)


def _repeats_rows(rr_ms: Floats, stamps: Floats) -> bool:
    """Whether rows are logged twice: equal intervals come more often under one stamp than two."""
    equal, together = np.diff(rr_ms) == 0, np.diff(stamps) == 0
    if together.all() or not together.any():
        return False
    return bool(equal[together].mean() > 2 * equal[~together].mean() + 0.05)


def _unit_ms(rr_ms: Floats, stamps: Floats, time: Column) -> float:
    """Milliseconds in a unit of the stamps: the heading's, or the nearest. 09:15 may be hours."""
    if time.unit_s and not time.is_clock:
        return 1000 * time.unit_s
    steps = np.diff(stamps)
    forwards = steps[steps > 0]
    if not len(forwards):
        return 1000.0
    ms_a_unit = np.median(rr_ms) / (np.median(forwards) * len(forwards) / len(steps))
    units = (1e3, 6e4) if time.is_clock else _UNITS_MS
    return min(units, key=lambda unit: abs(np.log(unit / ms_a_unit)))


def _compare(rr_ms: Floats, time_ms: Floats) -> tuple[Floats, float, float]:
    """Compare intervals with their stamps, for the `dropouts_ms`, `pace` and `slack` of a fit."""
    usual_ms = float(np.nanmedian(rr_ms))
    rr_ms, steps = np.nan_to_num(rr_ms, nan=usual_ms), np.diff(time_ms)
    unknown = ~(steps > -_ARRIVAL_MS)  # not stamped, or the stamps wrap or start again
    if unknown.all():
        return np.zeros(len(rr_ms)), np.nan, np.nan
    # A stamp may mark its interval's end or its start.
    for own in (rr_ms[1:], rr_ms[:-1]):
        pace = float(np.median((steps / own)[~unknown]))
        excess = np.where(unknown, 0, steps - pace * own)
        if pace > 0 and _spread(excess[~unknown]) < pace * _spread(own) / 2:
            # Where the stamps are rounded, they fall behind by as much as they run ahead.
            lost = excess > max(pace * usual_ms / 4, -1.2 * np.percentile(excess, 0.5))
            sound = ~lost & ~unknown
            pace = float(steps[sound].sum() / own[sound].sum())
            return np.concatenate([[0], np.where(lost, excess, 0)]), pace, 0.0
    return _compare_rough(rr_ms, np.where(unknown, rr_ms[1:], steps), unknown)


def _spread(values: Floats) -> float:
    return float(np.median(np.abs(values - np.median(values))))


def _compare_rough(rr_ms: Floats, steps: Floats, unknown: Bools) -> tuple[Floats, float, float]:
    """`_compare` for coarse or late stamps: a dropout is where they jump ahead for good."""
    tick_ms = float(np.median(steps[steps > 0])) if np.any(steps > 0) else 0.0
    ahead = np.concatenate([[0], np.cumsum(steps - rr_ms[1:])])
    lasting = lowest_ahead(ahead, _CATCH_UP_ROWS)
    jumps = np.diff(lasting, prepend=lasting[0])
    dropouts_ms = np.where(jumps > max(_ARRIVAL_MS, 1.5 * tick_ms), jumps, 0)
    run = np.cumsum((dropouts_ms > 0) | np.concatenate([[False], unknown]))
    elapsed = np.cumsum(rr_ms)
    elapsed -= (np.bincount(run, elapsed) / np.maximum(np.bincount(run), 1))[run]
    if not (squares := float(elapsed @ elapsed)):
        return dropouts_ms, np.nan, np.nan
    run_ms = np.sqrt(12 * squares / len(elapsed))  # the length of an even run with that spread
    return dropouts_ms, 1 + float(elapsed @ ahead) / squares, min(tick_ms / run_ms, 0.25)
