"""Finds faults that show in the samples themselves: lead-off, gaps, clipping and a flat line."""

import math
from typing import NamedTuple

import numpy as np

from hrvscreen.arrays import Bools, Bytes, Floats, Ints, true_runs
from hrvscreen.ecg.track import Fault

_ON_RAIL_S = 0.28
"""Time at the signal's limits that spoils a second. Clipped beats alone take less."""
_NEAR_RAIL = 0.8
"""Share of the way from the usual level to a rail beyond which an amplifier may saturate."""
_PLATEAU_S = 0.16
"""No beat, even a wide one that clips, stays level at its extreme for this long."""
_PROBE_EVERY_S = 0.03
_PLATEAU_TOLERANCE = 0.012
"""Share of the second's range: a saturated amplifier still shows a few counts of noise."""
_CORNER_REACH, _CORNER_DROP = 0.4, 0.06
"""Within this share of a plateau's length, a clipped signal has left it by this share of the
range. A rounded top has left it by only 4%, however slow the wave."""
_OFF_BASELINE = 0.35
"""A plateau nearer to the usual level than this share of the range is just a quiet baseline."""
_LEVEL_MEMORY_S = 10

_NO_RAIL = (math.inf, -math.inf)


class ContactMarks(NamedTuple):
    marks: Bytes
    swing: Floats
    """The range of each second's samples; NaN if any is missing."""


_NO_SECONDS = ContactMarks(np.empty(0, np.uint8), np.empty(0))


class ContactCheck:
    """Marks each second's contact faults as soon as its last sample has come."""

    def __init__(self, fs_hz: float, rails: tuple[float, float] | None) -> None:
        self._fs_hz = fs_hz
        self._rails = rails
        self._second = 0
        self._position = 0
        self._parts: list[Floats] = []
        self._carried = 0
        """The faults of the part second in hand."""
        self._levels = np.full(_LEVEL_MEMORY_S, np.nan)
        self._rail = _NO_RAIL
        """The band of values in which the last second was clipped."""
        self._probes = np.arange(0, int(fs_hz), int(_PROBE_EVERY_S * fs_hz))

    def push(self, samples: Floats, faults: Bytes | None) -> ContactMarks:
        """The marks of the seconds that are now whole. `faults` has one for each sample."""
        first = self._position
        self._position += len(samples)
        if self._position < self._start_of(self._second + 1):
            self._parts.append(samples.copy())
            self._carried |= 0 if faults is None else int(np.bitwise_or.reduce(faults))
            return _NO_SECONDS
        seconds = np.arange(self._second, self._position / self._fs_hz + 2)
        edges = np.ceil(seconds * self._fs_hz).astype(np.int64)
        edges = edges[edges <= self._position]
        marks = np.zeros(len(edges), np.uint8)
        if faults is not None:
            marks = np.bitwise_or.reduceat(np.append(faults, np.uint8(0)), (edges - first).clip(0))
        marks[0] |= self._carried
        marks, self._carried = marks[:-1], int(marks[-1])
        joined = np.concatenate([*self._parts, samples]) if self._parts else samples
        edges -= edges[0]
        self._parts = [joined[edges[-1] :].copy()] if edges[-1] < len(joined) else []
        self._second += len(marks)
        return self._inspect(joined[: edges[-1]], edges, marks)

    def skip(self, n_samples: int) -> ContactMarks:
        """Pass over the middle of a long gap."""
        self._position += n_samples
        first = self._second
        self._second = max(first, int(self._position / self._fs_hz) - 1)
        while self._start_of(self._second + 1) <= self._position:
            self._second += 1
        self._parts = [np.full(self._position - self._start_of(self._second), np.nan)]
        self._carried = int(Fault.GAP) if len(self._parts[0]) else 0
        n = self._second - first
        return ContactMarks(np.full(n, Fault.GAP, np.uint8), np.full(n, np.nan))

    def finish(self) -> ContactMarks:
        """The mark of the last part second, if there is one."""
        if self._position == self._start_of(self._second):
            return _NO_SECONDS
        samples = np.concatenate(self._parts)
        mark = self._carried or self._examine(samples, float(_medians(self._levels)[0]))
        return ContactMarks(np.array([mark], np.uint8), np.ptp(samples, keepdims=True))

    def _start_of(self, second: int) -> int:
        return math.ceil(second * self._fs_hz)

    def _inspect(self, samples: Floats, edges: Ints, marks: Bytes) -> ContactMarks:
        """Add clipping and flatness to the marks of whole seconds."""
        starts = edges[:-1]
        high, low = np.maximum.reduceat(samples, starts), np.minimum.reduceat(samples, starts)
        probes = samples.take(self._probes[:, None] + starts)
        levels = np.concatenate((self._levels, probes.sum(axis=0) / len(probes)))
        self._levels, usual = levels[-_LEVEL_MEMORY_S:], _medians(levels[1:])
        suspect = self._suspects(probes, low, high, usual) & (marks == 0)
        i = self._stay_on_rail(0, low, high, marks)
        for second in suspect.nonzero()[0].tolist():
            if second >= i:
                own = samples[edges[second] : edges[second + 1]]
                marks[second] = self._examine(own, float(usual[second]))
                i = self._stay_on_rail(second + 1, low, high, marks)
        return ContactMarks(marks, high - low)

    def _stay_on_rail(self, i: int, low: Floats, high: Floats, marks: Bytes) -> int:
        """Mark the seconds from `i` on that lie wholly on the rail; give the first that has left.

        Such a second has no corner, but follows one that had.
        """
        while i < len(marks) and self._rail[0] <= low[i] and high[i] <= self._rail[1]:
            marks[i] = Fault.CLIPPED
            i += 1
        if i < len(marks):
            self._rail = _NO_RAIL
        return i

    def _suspects(self, probes: Floats, low: Floats, high: Floats, usual: Floats) -> Bools:
        """Screen seconds for a plateau (two neighbouring probes) or a flicker (three values)."""
        slack, away = _PLATEAU_TOLERANCE * (high - low), _OFF_BASELINE * (high - low)
        below_top = np.where(probes < high, probes, low).max(axis=0)
        suspect: Bools = below_top <= np.where(probes > low, probes, high).min(axis=0)
        for rail, there in (high, probes >= high - slack), (low, probes <= low + slack):
            suspect |= (there[1:] & there[:-1]).any(axis=0) & ~(np.abs(rail - usual) <= away)
        if self._rails:
            floor, ceiling = _near_rails(self._rails, usual)
            suspect |= (low <= floor) | (high >= ceiling)
        return suspect

    def _examine(self, samples: Floats, usual: float) -> int:
        usual = float(samples[0]) if math.isnan(usual) else usual
        low, high = float(samples.min()), float(samples.max())
        span = high - low
        # Among so few values, any two that repeat would make a plateau.
        flicker = len(samples) >= int(self._fs_hz) and _is_flicker(samples, low, high)
        # The extreme that the second ends nearer to is the one that may go on.
        extremes = sorted((low, high), key=lambda extreme: abs(extreme - samples[-1]))
        for rail in [] if flicker else extremes:
            if abs(rail - usual) > _OFF_BASELINE * span > 0 and self._has_plateau(
                np.abs(samples - rail) / span
            ):
                slack = 2 * _PLATEAU_TOLERANCE * span
                self._rail = (rail - slack, rail + slack)
                return Fault.CLIPPED
        if self._rails and _count_on_rails(samples, self._rails, usual) >= _ON_RAIL_S * self._fs_hz:
            return Fault.CLIPPED
        return Fault.FLAT if flicker else 0

    def _has_plateau(self, depth: Floats) -> bool:
        """Whether the signal is cut flat, given each sample's depth as a share of the range."""
        runs = np.column_stack(true_runs(depth <= _PLATEAU_TOLERANCE))
        for start, stop in runs[runs[:, 1] - runs[:, 0] >= _PLATEAU_S * self._fs_hz].tolist():
            reach = round(_CORNER_REACH * (stop - start))
            if depth[max(0, start - reach) : stop + reach].max() > _CORNER_DROP:
                return True
        return False


def _medians(levels: Floats) -> Floats:
    """The usual level in each run of seconds that is remembered, passing over the unknown."""
    firsts = np.arange(len(levels) - _LEVEL_MEMORY_S + 1)
    runs = np.sort(levels[firsts[:, None] + np.arange(_LEVEL_MEMORY_S)])
    medians: Floats = runs[firsts, np.isfinite(runs).sum(axis=1) // 2]
    return medians


def _near_rails(rails: tuple[float, float], usual: Floats) -> tuple[Floats, Floats]:
    """The levels beyond which the signal may be clipped.

    An amplifier rests at half its supply, so it ends as far above its usual level as it does
    below. On 3.3 V, that is two thirds of the way up a 5 V converter.
    """
    below = usual - rails[0]
    above = np.minimum(below, rails[1] - usual)
    return usual - _NEAR_RAIL * below, usual + _NEAR_RAIL * above


def _count_on_rails(samples: Floats, rails: tuple[float, float], usual: float) -> int:
    """Count the samples that pile up at a rail. A signal may pass one that is stated too low."""
    low, high = float(samples.min()), float(samples.max())
    floor, ceiling = _near_rails(rails, np.array(usual))
    away, slack = _OFF_BASELINE * (high - low), _PLATEAU_TOLERANCE * (high - low)
    bottom = low + slack if low <= floor and low < usual - away else rails[0]
    top = high - slack if high >= ceiling and high > usual + away else max(high, rails[1])
    return int(np.count_nonzero((samples <= bottom) | (samples >= top)))


def _is_flicker(samples: Floats, low: float, high: float) -> bool:
    """Whether there are three values at most: a dead input still moves by a count either way."""
    between = samples[(samples > low) & (samples < high)]
    return bool((between == between[:1]).all())
