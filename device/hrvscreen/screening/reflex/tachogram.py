"""The intervals around a manoeuvre, with those that cannot be trusted hidden.

The resting corrector judges a beat by its distance from the local median, and so would flatten
a reflex. Here nothing is ever replaced. A reflex builds up and dies away over several beats, while
a bad beat is a spike. But a vagal rebound or the trough of a breath is one too, so a spike is only
*suspect*, unless it is out of all scale with the steps that this heart takes elsewhere.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hrvscreen.arrays import Bools, Floats, true_runs
from hrvscreen.ecg.track import Track
from hrvscreen.hrv.rolling import running_quantile
from hrvscreen.screening.evidence import unmarked_intervals

NEIGHBOURHOOD = 21  # beats over which the usual step and shape are taken

# A suspect stands out from its nearer neighbour by more than all of these:
_FLOOR = 0.008  # of the interval: less cannot move a ratio across a borderline zone
_OVER_FLANK = 2.0  # times the step that leads up to it (a real peak has at most 1)
_OVER_SCATTER = 3.0  # times the usual step between beats
# (direction, width in beats, share of the interval past which it is suspect in any heart).
# The sinus node slows at once but speeds up gradually, so the limit for short beats is tighter.
_SPIKES = ((-1, 1, 0.12), (-1, 2, 0.25), (-1, 3, 0.3), (-1, 4, 0.3), (1, 1, 0.35), (1, 2, 0.6))
# The heart quickens a little more as a strain is released, and then slows steeply. That steep
# side excuses a dip of this share, and no deeper: it would hide an early beat.
_RELEASE_DIP = 0.07

# A suspect is false if it stands out by this many of the heart's large steps (their upper
# quartile), or by this share of the interval, which no sinus beat does. A run must stand out
# further, since the trough of a deep breath is one.
_OVER_LARGE_STEP = {-1: 2.5, 1: 4.0}
_NEVER_SINUS = {-1: 0.25, 1: 0.5}

_AFTERMATH = 2  # the pause after a premature beat, and the quickened beat that follows it
_PASSES = 3  # one bad beat can mask another beside it


def without_spikes(rr_ms: Floats, valid: Bools, *, suspects_too: bool) -> Bools:
    """The valid intervals, less the spikes among them and their aftermath."""
    valid = valid.copy()
    for _ in range(_PASSES):
        spikes = _spikes(rr_ms, valid, suspects_too)
        if not spikes.any():
            break
        valid &= ~spikes
    return valid


def _spikes(rr_ms: Floats, valid: Bools, suspects_too: bool) -> Bools:
    index = np.flatnonzero(valid)
    found = np.zeros(len(rr_ms), np.bool_)
    if len(index) < NEIGHBOURHOOD // 2:
        return found
    kept_ms = rr_ms[index]
    steps_ms = np.abs(np.diff(kept_ms, prepend=kept_ms[1]))
    usual_ms = running_quantile(steps_ms, 0.5, NEIGHBOURHOOD)
    large_ms = running_quantile(steps_ms, 0.75, 2 * NEIGHBOURHOOD - 1)
    for direction, width, always in _SPIKES:
        rows = _surrounded(direction * kept_ms, width)
        before, after = rows[:, 1], rows[:, -2]
        steps = np.maximum([before - rows[:, 0], after - rows[:, -1]], 0)
        near_step, far_step = np.where(before >= after, steps, steps[::-1])
        nearer = np.maximum(before, after)
        level_ms = np.abs(nearer)
        if direction < 0:
            far_step = np.minimum(far_step, _RELEASE_DIP * level_ms / _OVER_FLANK)
        flank = np.maximum(near_step, far_step)
        unusual = np.maximum(_OVER_FLANK * flank, _OVER_SCATTER * usual_ms[: len(rows)])
        limit = np.clip(unusual, _FLOOR * width * level_ms, always * level_ms + near_step)
        if not suspects_too:
            out_of_scale = _OVER_LARGE_STEP[direction] * width**0.5 * large_ms[: len(rows)]
            limit = np.maximum(limit, np.minimum(out_of_scale, _NEVER_SINUS[direction] * level_ms))
        for first in np.flatnonzero(rows[:, 2:-2].min(axis=1) - nearer > limit):
            last = index[first + width - 1] + (_AFTERMATH if direction < 0 else 0)
            found[index[first] : last + 1] = True
    return found


def _surrounded(values: Floats, width: int) -> Floats:
    """Each run of `width` with two values on either side. At an end, one side stands for both."""
    rows = sliding_window_view(np.pad(values, 2, mode="reflect"), width + 4).copy()
    rows[0, :2], rows[-1, -2:] = rows[0, :-3:-1], rows[-1, 1::-1]
    return rows


_PLAUSIBLE_MS = (270.0, 2500.0)
_UNLIKE = 0.15  # a complex this much less like the usual one than its neighbours is not sinus
_SMOOTHING_BEATS = 5  # about one ordinary breath
_REACH = 2  # steps for which a trend is taken to go on into a hidden stretch, at least
_JITTER_SPREAD = 4.0  # the largest of twenty intervals is about this many timing errors off


@dataclass(frozen=True)
class Tachogram:
    """The intervals, each timed at its end, in seconds from the manoeuvre's start."""

    time_s: Floats
    rr_ms: Floats
    valid: Bools
    doubt_ms: Floats
    """How far noise alone may have moved an extreme interval."""
    suspect: Bools
    """Valid, but spiky enough that no grade may rest on it."""

    def between(self, from_s: float, to_s: float) -> Bools:
        return (self.time_s >= from_s) & (self.time_s <= to_s)

    def without_suspects(self) -> Self:
        return replace(self, valid=self.valid & ~self.suspect)

    def hidden_stretches(self) -> Iterator[slice]:
        return (slice(*ends) for ends in zip(*true_runs(~self.valid), strict=True))

    def bridged_ms(self) -> Floats:
        """The intervals with straight lines over the hidden ones."""
        return np.interp(self.time_s, self.time_s[self.valid], self.rr_ms[self.valid])

    def smoothed(self) -> Self:
        """Each interval as the mean of those around it: what is left is slow, as a reflex is."""
        padded = np.pad(self.bridged_ms(), _SMOOTHING_BEATS // 2, mode="edge")
        rr_ms = sliding_window_view(padded, _SMOOTHING_BEATS).mean(axis=1)
        return replace(self, rr_ms=rr_ms, doubt_ms=self.doubt_ms / _SMOOTHING_BEATS)

    def furthest_ms(self, direction: int) -> Floats:
        """The longest (1) or shortest (-1) that each interval may have been, hidden ones too."""
        values = direction * self.rr_ms
        for stretch in self.hidden_stretches():
            before = values[: stretch.start][self.valid[: stretch.start]][:-4:-1]
            after = values[stretch.stop :][self.valid[stretch.stop :]][:3]
            reach = max(_REACH, (stretch.stop - stretch.start) / 2)
            values[stretch] = max(_continued(side, reach) for side in (before, after) if len(side))
        return direction * values


def _continued(side: Floats, steps: float) -> float:
    """Extrapolate `side`, nearest first, as if it went on rising."""
    slope = (side[0] - side[-1]) / max(len(side) - 1, 1)
    return float(side[0] + steps * max(slope, 0.0))


def tachogram_of(track: Track, start_s: float) -> Tachogram:
    beats = track.beats
    rr_ms = np.diff(beats.time_s) * 1000
    valid = (rr_ms > _PLAUSIBLE_MS[0]) & (rr_ms < _PLAUSIBLE_MS[1]) & unmarked_intervals(track)
    if len(rr_ms):
        usual = running_quantile(np.nan_to_num(beats.template_correlation), 0.5, NEIGHBOURHOOD)
        unlike = beats.template_correlation < usual - _UNLIKE
        valid &= ~(unlike[:-1] | unlike[1:])
    beyond_doubt = without_spikes(rr_ms, valid, suspects_too=True)
    valid = without_spikes(rr_ms, valid, suspects_too=False)
    jitter_ms = np.nan_to_num(beats.jitter_ms)
    doubt_ms = _JITTER_SPREAD * np.hypot(jitter_ms[:-1], jitter_ms[1:]) / 2
    return Tachogram(beats.time_s[1:] - start_s, rr_ms, valid, doubt_ms, valid & ~beyond_doubt)
