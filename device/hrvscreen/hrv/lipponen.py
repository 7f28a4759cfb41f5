"""Finds ectopic, missed and extra beats by their timing (Lipponen and Tarvainen 2019).

As in the paper, successive differences and distances from an 11-beat median are each measured
in a threshold of 5.2 quartile deviations over 91 beats. The departures, and their reasons:

- The deviation is of signed values. Of absolute ones it gives 2.2 SD, which normal beats exceed.
- The threshold has a floor, or it would vanish on the flat series of severe neuropathy.
- An ectopic beat must also be short for its surroundings, with a fall and a rebound of like size.
  A young sinus node often slows abruptly, which the paper's boundary alone takes for an ectopic.
- A long interval must be far longer than the paper asks: a sigh makes one of 130%.
- Beats that come early again and again are judged by fixed shares: they inflate the threshold.
  Deep sinus arrhythmia reaches those shares too, but by steps.
- A run of short or long intervals with an abrupt start goes whole (`ectopic_runs`).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.hrv import ectopic_runs
from hrvscreen.hrv.rolling import quartile_deviation, running_count, running_quantile, shifted
from hrvscreen.hrv.series import NNSeries

_DEVIATIONS = 5.2
_THRESHOLD_BEATS = 91
_MEDIAN_BEATS = 11
# The paper's boundary of an ectopic beat: rebound > C1 x fall + C2.
_C1, _C2 = 0.13, 0.17
# Thresholds below the median for a short interval (the paper's), and above it for a long one.
_FAR_BELOW, _FAR_ABOVE = 1.5, 6

# In thresholds: the least fall plus rebound of an ectopic beat, and its depth below the median.
_MIN_SWING = 2.4
_MIN_DEPTH = 0.5
# The least fall as a share of the rebound, and the least rebound as a share of the fall.
_MIN_FALL = 0.3
_MIN_REBOUND = 0.6
# The share of its excess that the next interval takes back: after a pause, and a missed beat.
_RETURN, _HALF_BACK = 0.7, 0.5
# In thresholds: the fall that may start a short run, and the rise to the pause that ends it.
_SUDDEN = 1.5

# The rest are shares of an interval. The floor is four steps of a 128 Hz Holter's clock.
_FLOOR = 0.04
# No breath makes one interval this much shorter than both its neighbours.
_PREMATURE = 0.7
_SHORT = 0.8
# Nor, several times within a few breaths, this much shorter, or an early beat and its pause.
_OFTEN_EARLY, _PAUSED = 0.88, 1.08
_OFTEN, _OFTEN_BEATS = 4, 31
# Where half the changes exceed the first share, a breath can reach the second. The fall before
# is then at least the third share of its last fall, and it is unlike the one three beats away.
_RESTLESS, _DEEPEST_BREATH, _RAMP, _SAME_COUPLING = 0.06, 0.6, 0.4, 0.06
# A sinus node often dips this far just before it slows. With a foreign P wave, less is enough.
_BEFORE_SLOWING, _FOREIGN_EARLY = 0.9, 0.92
# A missed beat doubles an interval. The next is an ordinary one, or doubled as well.
_PAUSE = 1.6
_PAUSE_END = 1.4
_TWO_BEATS = 1.8
# An extra beat leaves a piece of half an interval or less, and two pieces that add up to one.
_PIECE = 0.6
_MAX_MISFIT = 0.25


@dataclass(frozen=True)
class _Neighbours:
    """Each interval's measures against its neighbours. The last four are in thresholds."""

    rr_ms: Floats
    before_ms: Floats
    after_ms: Floats
    level_ms: Floats
    share: Floats
    """Of the shorter of the two intervals before."""
    fall: Floats
    rebound: Floats
    depth: Floats
    distance: Floats

    @classmethod
    def of(cls, rr_ms: Floats, leniency: Floats) -> Self:
        median = running_quantile(rr_ms, 0.5, _MEDIAN_BEATS)
        level = running_quantile(rr_ms, 0.5, _THRESHOLD_BEATS)
        before, after = shifted(rr_ms, -1, median[0]), shifted(rr_ms, 1, median[-1])
        unit = leniency * _threshold(rr_ms - before, level)
        offset = rr_ms - median
        distance = offset / (leniency * _threshold(offset, level))
        fall, rebound = (before - rr_ms) / unit, (after - rr_ms) / unit
        share = rr_ms / np.minimum(before, shifted(rr_ms, -2, np.inf))
        return cls(rr_ms, before, after, level, share, fall, rebound, -offset / unit, distance)


def extra_beats(rr_ms: Floats) -> Bools:
    """Mark intervals that end at a false beat: with the next they make one ordinary interval."""
    median = running_quantile(rr_ms, 0.5, _MEDIAN_BEATS)
    following = shifted(rr_ms, 1, np.inf)
    extra = np.minimum(rr_ms, following) < _PIECE * median
    if not extra.any():
        return extra
    misfit = np.abs(rr_ms + following - median)
    extra &= misfit < np.minimum(2 * _threshold(rr_ms - median, median), _MAX_MISFIT * median)
    # Two early beats in a row can add up as well, but a pause follows them.
    extra &= shifted(rr_ms, 2, 0) < _PAUSED * median
    # A very short piece fits on either side. It goes where it fits better.
    misfit[~extra] = np.inf
    return extra & (misfit < shifted(misfit, -1, np.inf)) & (misfit <= shifted(misfit, 1, np.inf))


def abnormal(
    series: NNSeries, abnormal_shape: Bools, leniency: Floats, foreign_p: Bools
) -> tuple[Bools, Bools]:
    """Mark the intervals that end at an early beat, and those that are too long.

    `abnormal_shape` and `foreign_p` mark those that end at an unusual complex, and an unusual
    P wave. `leniency` scales the thresholds.
    """
    at = _Neighbours.of(series.rr_ms, leniency)
    drop = (at.fall > 1) & (at.share < _SHORT)
    breath = _ends_a_breath(at) & ~foreign_p
    early = _ectopic(at, foreign_p) | _premature(at, breath) | (drop & (at.distance < -_FAR_BELOW))
    # The first fall of the two may be from an ectopic beat's pause.
    breath &= ~np.roll((early & ~breath) | abnormal_shape, 3)
    early &= ~breath
    sudden = (at.fall > _SUDDEN) & (at.share < _OFTEN_EARLY)
    early |= ectopic_runs.until_pause(
        at.rr_ms, early | abnormal_shape | (sudden & ~breath), _is_spike(at)
    )
    long = _long(at, series.joined)
    return (
        early
        | ectopic_runs.far_from_usual(
            at.rr_ms, at.level_ms, early | abnormal_shape | (drop & ~breath), _SHORT
        ),
        long | ectopic_runs.far_from_usual(at.rr_ms, at.level_ms, long, _PAUSE),
    )


def _ectopic(at: _Neighbours, foreign_p: Bools) -> Bools:
    fall, rebound = at.fall, at.rebound
    ectopic = (rebound > _C1 * fall + _C2) & (fall + rebound > _MIN_SWING) & (at.depth > _MIN_DEPTH)
    # A pause that ends at once is an ectopic's; a sinus node that slows stays slow for a while.
    back = -shifted(rebound, 1, 0)
    ectopic &= fall > np.where(back > _MIN_FALL * rebound, _MIN_FALL / 2, _MIN_FALL) * rebound
    ectopic &= (
        (back > _RETURN * (rebound - fall))
        | foreign_p
        | (at.rr_ms < _BEFORE_SLOWING * at.before_ms)
    )
    ectopic |= foreign_p & (fall > 1) & (at.share < _FOREIGN_EARLY)
    return ectopic & (rebound > _MIN_REBOUND * fall)


def _premature(at: _Neighbours, breath: Bools) -> Bools:
    """Mark beats that are very early once, or less so in bigeminy, trigeminy and the like."""
    dip = at.rr_ms / np.minimum(at.before_ms, at.after_ms)
    early = (dip < _OFTEN_EARLY) & ~breath
    if not early.any():
        return early
    paused = at.after_ms > _PAUSED * np.maximum(at.before_ms, shifted(at.after_ms, 1, 0))
    alternate = (shifted(dip, -2, 1) < _OFTEN_EARLY) | (shifted(dip, 2, 1) < _OFTEN_EARLY)
    early &= (dip < _SHORT) | paused | alternate
    return early & ((dip < _PREMATURE) | (running_count(early, _OFTEN_BEATS) >= _OFTEN))


def _ends_a_breath(at: _Neighbours) -> Bools:
    """Mark the second of two like falls in a restless series, unless trigeminy repeats it."""
    fall_ms = at.before_ms - at.rr_ms
    restless = running_quantile(np.abs(fall_ms), 0.5, _OFTEN_BEATS) > _RESTLESS * at.level_ms
    if not restless.any():
        return restless
    ramp = (shifted(fall_ms, -1, 0) > _RAMP * fall_ms) & (at.rr_ms > _DEEPEST_BREATH * at.before_ms)
    misfit_ms = np.minimum(*(np.abs(shifted(at.rr_ms, by, 0) - at.rr_ms) for by in (-3, 3)))
    return restless & ramp & (misfit_ms > _SAME_COUPLING * at.rr_ms)


def _is_spike(at: _Neighbours) -> Bools:
    return (at.fall < -_SUDDEN) & (at.rebound < -1)


def _long(at: _Neighbours, joined: Bools) -> Bools:
    # The first interval after a gap may be the pause of an ectopic beat that the gap hides.
    limit = np.where(joined, _FAR_ABOVE, _FAR_ABOVE / 3)
    # A sinus node can slow as abruptly, but then it recovers over several beats.
    alone = (at.fall < -1) & (at.rebound < _HALF_BACK * at.fall)
    spike = (at.rebound < -1) & (at.distance > limit) & (alone | ~joined)
    pause = at.rr_ms > _PAUSE * np.maximum(at.before_ms, at.level_ms)
    ends = (at.rr_ms > _PAUSE_END * at.after_ms) | (at.after_ms > _TWO_BEATS * at.before_ms)
    return spike | (pause & ends)


def _threshold(values: Floats, level: Floats) -> Floats:
    return np.maximum(_DEVIATIONS * quartile_deviation(values, _THRESHOLD_BEATS), _FLOOR * level)
