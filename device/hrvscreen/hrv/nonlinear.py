"""Nonlinear features: entropy, detrended fluctuation analysis and fragmentation."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Bools, Floats, Ints, true_runs
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.spectrum import log_log_slope
from hrvscreen.hrv.time_domain import NO_SPREAD_MS

_TOLERANCE_SD = 0.2
# Comparing every pattern with every other is quadratic. A series longer than this (about 40
# minutes) is cut into equal blocks, and patterns are compared within their block.
_BLOCK = 3000

_Sets = NDArray[np.uint64]
"""A set of patterns in each row, as one bit for each."""


def entropy_features(series: NNSeries, tolerance_sd: float = _TOLERANCE_SD) -> dict[str, float]:
    """Approximate (Pincus 1991) and sample entropy (Richman and Moorman 2000), with m = 2."""
    spread_ms = float(series.rr_ms.std(ddof=1))
    if spread_ms < NO_SPREAD_MS:
        return {}
    count = math.ceil(len(series) / _BLOCK)
    apens, pairs, triples = [], 0, 0
    for rr_ms, joined in zip(
        np.array_split(series.rr_ms, count), np.array_split(series.joined, count), strict=True
    ):
        twos, extendable_twos, threes = _matches(rr_ms, joined, tolerance_sd * spread_ms)
        if len(threes):
            apens.append(np.log(twos / len(twos)).mean() - np.log(threes / len(threes)).mean())
            # Sample entropy leaves out each pattern's match with itself.
            pairs += extendable_twos - len(threes)
            triples += int(threes.sum()) - len(threes)
    return {
        "apen": float(np.mean(apens)) if apens else math.nan,
        "sampen": math.log(pairs / triples) if triples else math.nan,
    }


def _matches(rr_ms: Floats, joined: Bools, tolerance_ms: float) -> tuple[Ints, int, Ints]:
    """Count the matches of each pattern of two, of those with a third, and of each of three."""
    order = np.argsort(rr_ms)
    lowest = rr_ms[order].searchsorted(rr_ms - tolerance_ms, "left")
    beyond = rr_ms[order].searchsorted(rr_ms + tolerance_ms, "right")
    tables = [_patterns_below(order, joined | (place == 0), place) for place in range(3)]
    # For each interval, the patterns whose first, second or third interval is near it.
    first, second, third = (table.take(beyond, 0) ^ table.take(lowest, 0) for table in tables)
    twos = first[:-1] & second[1:]
    whole_three = joined[1:-1] & joined[2:]
    return (
        _sizes(twos)[joined[1:]],
        int(_sizes(twos[:-1] & tables[2][-1])[whole_three].sum()),
        _sizes(twos[:-1] & third[2:])[whole_three],
    )


def _patterns_below(order: Ints, counted: Bools, place: int) -> _Sets:
    """Build the table whose row k holds the patterns with a k-shortest interval at `place`."""
    word, bit = np.divmod(order + 2 - place, 64)
    rows = np.zeros((len(order) + 1, (len(order) + 2) // 64 + 1), np.uint64)
    rows[np.arange(1, len(rows)), word] = counted[order].astype(np.uint64) << bit.astype(np.uint64)
    return np.bitwise_or.accumulate(rows)


def _sizes(sets: _Sets) -> Ints:
    sizes: Ints = np.bitwise_count(sets).sum(axis=1, dtype=np.int64)
    return sizes


_SHORT_BOXES = (4, 16)
_LONG_BOXES = (16, 64)
# The fluctuation in one box is chance.
_MIN_BOXES = 2


def scaling_features(series: NNSeries) -> dict[str, float]:
    """The exponents of detrended fluctuation analysis (Peng et al. 1995)."""
    alpha1, alpha2 = dfa_exponent(series, *_SHORT_BOXES), dfa_exponent(series, *_LONG_BOXES)
    ratio = alpha1 / alpha2 if alpha2 else math.nan
    return {"dfa_alpha1": alpha1, "dfa_alpha2": alpha2, "dfa_ratio": ratio}


def dfa_exponent(series: NNSeries, smallest: int, largest: int) -> float:
    """The exponent over every box size in the range; NaN if the runs are too short or flat."""
    profile = np.cumsum(series.rr_ms - series.rr_ms.mean())
    starts, stops = series.runs()
    if ((stops - starts) // largest).sum() < _MIN_BOXES:
        return math.nan
    long_enough = stops - starts >= smallest
    runs = [profile[a:b] for a, b in zip(starts[long_enough], stops[long_enough], strict=True)]
    sizes = np.arange(smallest, largest + 1.0)
    fluctuation = np.array([_fluctuation(runs, int(size)) for size in sizes])
    return log_log_slope(sizes, fluctuation) if fluctuation.min() > NO_SPREAD_MS else math.nan


def _fluctuation(runs: list[Floats], size: int) -> float:
    """Root mean square about each box's own line. Boxes do not overlap, or span a gap."""
    whole = [run[: len(run) - len(run) % size] for run in runs]
    boxes = (np.concatenate(whole) if len(whole) > 1 else whole[0]).reshape(-1, size)
    residuals = boxes.dot(_less_line(size))
    return math.sqrt(np.vdot(residuals, residuals) / boxes.size)


@cache
def _less_line(size: int) -> Floats:
    """The matrix that takes a box's least-squares line away from it."""
    ramp = np.arange(size) - (size - 1) / 2
    matrix: Floats = np.eye(size) - 1 / size - np.outer(ramp, ramp) / (ramp @ ramp)
    return matrix


_SHORT_RUN = 3
_LONG_ALTERNATION = 4


def fragmentation_features(series: NNSeries) -> dict[str, float]:
    """Heart rate fragmentation (Costa, Davis and Goldberger 2017). A gap ends a run."""
    real = series.joined[1:]
    change = np.diff(series.rr_ms)[real]
    if len(change) < 2:
        return {}
    after_gap = np.diff(np.flatnonzero(real)) > 1
    inflection = (change[:-1] * change[1:] < 0) & ~after_gap
    starts = np.flatnonzero(np.concatenate([[True], inflection | after_gap]))
    lengths = np.diff(starts, append=len(change))

    single = lengths == 1
    first, last = true_runs(single[:-1] & single[1:] & inflection[starts[1:] - 1])
    alternations = last - first + 1
    return {
        "pip": 100 * int(inflection.sum()) / len(series),
        "ials": len(lengths) / len(change),
        "pss": 100 * int(lengths[lengths < _SHORT_RUN].sum()) / len(change),
        "pas": 100 * int(alternations[alternations >= _LONG_ALTERNATION].sum()) / len(change),
    }
