"""Hamilton's rules for telling beats from the other peaks of the envelope."""

import math
from bisect import insort
from collections.abc import Iterable
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np

from hrvscreen.ecg.buffers import FilteredBuffer
from hrvscreen.ecg.peaks import Peak
from hrvscreen.ecg.t_wave_rejection import TWaveRejector

Detections = tuple[list[int], list[float], list[int]]
"""The beats' indices, the usual height of the complexes at each, and the index at which each
was decided on."""

_MEMORY = 8
_MEDIAN = _MEMORY // 2 - 1
"""The lower of the two middle values: in bigeminy, the smaller beat and the shorter interval."""
_TALL, _SHARE_OF_TALL = _MEMORY - 3, 0.6
"""The level is at least this share of the third tallest. Otherwise P or T waves, once let in,
would hold the median down and keep themselves in."""
_NOISE_GAIN = 0.2
_FAINT = 0.05
"""No peak under this share of the level is a beat of any form."""

# A threshold is a share of the beats' level plus a multiple of the other peaks' level.
_LEVEL_SHARE = 0.25
_NOISE_ON_TIME, _NOISE_EARLY, _NOISE_OVERDUE = 1.0, 2.6, 0.8
_LEVEL_SHARE_OVERDUE = 0.2
_EARLY_RR, _ON_TIME_RR = 0.6, 0.95
"""Between these shares of the usual interval, the multiple slides from early to on time."""
_HIGHEST_THRESHOLD = 0.9
"""A peak as tall as the beats is a beat, however noisy the signal."""

_T_WAVE_S = 0.36
_T_WAVE_SLOPE = 0.45
_SEARCH_BACK_RR = 1.5
_ANOTHER_BEAT_RR = 0.8
_REVIEW_EVERY_S = 0.5
_LONGEST_RR_S = 2.5
"""Anything longer is a pause or a gap, and says nothing of the rate."""

_FIRST_REVIEW_S = 2.0
_LOST_AFTER_S = 3.0
_HOLD_S = 4.5
"""How long a peak that was passed over can still become a beat: two beats at 30 a minute."""
_LEAST_SIGNAL_S = 1.5
_SAME_KIND = 0.55
"""Two peaks may both be beats if the smaller has this share of the larger's height."""
_STANDS_OUT = 6.0
"""Beats over the envelope's lower quartile. Peaks of random noise reach about 3."""
_STANDS_OUT_STEADY, _STEADY = 3.0, 1.4
"""Fast, wide beats leave the envelope no time to fall, but their intervals agree this well."""

_Number = TypeVar("_Number", int, float)


class _Latest(Generic[_Number]):
    """The last eight values. They are kept sorted too, which costs less than sorting them."""

    def __init__(self, value: _Number) -> None:
        self._in_turn: list[_Number] = [value] * _MEMORY
        self._rising: list[_Number] = [value] * _MEMORY

    def add(self, value: _Number) -> list[_Number]:
        """Add a value in place of the oldest, and give all eight in rising order."""
        self._rising.remove(self._in_turn.pop(0))
        self._in_turn.append(value)
        insort(self._rising, value)
        return self._rising


class Hamilton:
    """Decides which peaks are beats, after Hamilton, Computers in Cardiology 29:101, 2002.

    Departures from the paper, each with its reason:

    - The band is centred on 16 Hz, not 12, and averaged under a Hann window (`filters`):
      electrode movement and tall T waves lie lower, and a smooth hump has one top.
    - The noise level counts for more in the threshold the earlier a peak comes. In a clean
      signal that costs no premature beat; in a noisy one most early peaks are false.
    - The noise level is a running mean that forgets in about five peaks, so that it keeps up
      with a burst. The beats' level and interval are medians of eight, which one artefact
      cannot move.
    - Search-back halves only the beats' share of the threshold, not the noise's, so it does
      not fill a true pause with noise. It is repeated until a beat is found.
    - Learning takes two peaks of like height that stand well out of the envelope, not eight
      one-second maxima. It is done in 2 s, and hum or noise alone teaches nothing.
    - Learning starts again after 3 s without a beat, not 8, and goes back over the peaks that
      it learnt from, so a sudden fall in amplitude loses no beat.
    - Height alone takes a tall T wave for a beat, and a wide or small beat for noise, so
      `t_wave_rejection` judges those by their form. What it finds moves no level.
    - A peak's mark only finds the beat. `timing` gives it its time.
    """

    def __init__(self, history: FilteredBuffer) -> None:
        self._history = history
        self._rejector = TWaveRejector(history)
        self._t_wave = history.span(_T_WAVE_S)
        self._longest_rr = history.span(_LONGEST_RR_S)
        self._hold = history.span(_HOLD_S)
        self._heights = _Latest(math.inf)
        self._level = math.inf
        self._noise = 0.0
        self._rr = history.span(1.0)
        self._intervals = _Latest(self._rr)
        self._last: Peak = (-self._hold, 0.0, 0.0, 0.0)
        self._passed_over: list[Peak] = []
        self._review_at = history.index_at(_FIRST_REVIEW_S)
        self._end = math.inf
        self._found: Detections = [], [], []
        self._reviewed_at = 0

    def decide(self, peaks: Iterable[Peak], horizon: int) -> Detections:
        """The new beats, given the new peaks and that there is no other before `horizon`."""
        self._classify(peaks, reviewing=True)
        while self._review_at <= horizon:
            self._review(horizon)
        found, self._found = self._found, ([], [], [])
        return found

    def settled(self, horizon: int) -> int:
        """The index before which no further beat can be found."""
        waiting = self._passed_over[:1] + self._rejector.suspects[:1]
        return min((peak[0] for peak in waiting), default=horizon)

    def end_at(self, index: int) -> None:
        """Note where the recording ends, so that no beat is overdue in the silence after it."""
        self._end = index

    def _classify(self, peaks: Iterable[Peak], *, reviewing: bool) -> None:
        """Take each peak for a beat or for noise. This is the hot loop, so it makes few calls."""
        rejector, t_wave = self._rejector, self._t_wave
        for peak in peaks:
            index, height, slope, _ = peak
            while self._review_at <= index and reviewing:
                self._review(index)
            last, level = self._last, self._level
            since = index - last[0]
            floor = _LEVEL_SHARE * level
            if height > floor and (since >= t_wave or slope >= _T_WAVE_SLOPE * last[2]):
                if since < rejector.latest_t and rejector.is_t_wave(peak, last):
                    # As noise it would count for so much that the threshold passed the beats.
                    self._noise += _NOISE_GAIN * (floor - self._noise)
                    rejector.pass_over(peak, last, level)
                    continue
                if height > _HIGHEST_THRESHOLD * level or height > floor + self._margin(since):
                    self._accept(peak)
                    continue
            self._noise += _NOISE_GAIN * (height - self._noise)
            if height > _FAINT * level:
                rejector.pass_over(peak, last, level)
            if since >= t_wave:
                self._passed_over.append(peak)

    def _margin(self, since: int) -> float:
        """The noise's part of the threshold, this long after a beat."""
        early = (_ON_TIME_RR - since / self._rr) / (_ON_TIME_RR - _EARLY_RR)
        early = 0.0 if early < 0 else 1.0 if early > 1 else early
        return (_NOISE_ON_TIME + early * (_NOISE_EARLY - _NOISE_ON_TIME)) * self._noise

    def _accept(self, peak: Peak) -> None:
        index, (indices, levels, decided) = peak[0], self._found
        now = index if index > self._reviewed_at else self._reviewed_at
        interval = index - self._last[0]
        if self._rejector.suspects:
            overdue = interval > _SEARCH_BACK_RR * self._rr
            if lesser := self._rejector.between(self._last, peak, overdue=overdue):
                indices.append(lesser[0])
                levels.append(self._level)
                decided.append(now)
        if interval <= self._longest_rr:
            self._rr = self._intervals.add(interval)[_MEDIAN]
        heights = self._heights.add(peak[1])
        median, floor = heights[_MEDIAN], _SHARE_OF_TALL * heights[_TALL]
        self._level = level = median if median > floor else floor
        self._last = peak
        self._passed_over = []
        self._review_at = index + int(_SEARCH_BACK_RR * self._rr)
        indices.append(index)
        levels.append(level)
        decided.append(now)

    def _review(self, known_to: int) -> None:
        """Search back for an overdue beat, or else learn the levels afresh."""
        now, again = self._review_at, self._history.span(_REVIEW_EVERY_S)
        self._reviewed_at = now
        self._rejector.forget(self._last, now)
        oldest = now if now > self._end and self._level < math.inf else now - self._hold
        self._passed_over = [peak for peak in self._passed_over if peak[0] >= oldest]
        if not self._passed_over:
            self._rejector.forget(self._last, known_to)
            self._review_at += again * ((known_to - now) // again + 1)
            return
        self._review_at += again
        if not self._search_back() and now - self._last[0] > self._history.span(_LOST_AFTER_S):
            self._learn(now)
        self._review_at = max(self._review_at, now + 1)

    def _search_back(self) -> bool:
        best = max(self._passed_over, key=lambda peak: peak[1])
        if best[1] <= _LEVEL_SHARE_OVERDUE * self._level + _NOISE_OVERDUE * self._noise:
            return False
        # If several beats are overdue, the tallest need not be the first.
        latest, least = best[0] - _ANOTHER_BEAT_RR * self._rr, _SAME_KIND * best[1]
        best = next((p for p in self._passed_over if p[0] < latest and p[1] > least), best)
        later = [peak for peak in self._passed_over if peak[0] >= best[0] + self._t_wave]
        self._accept(best)
        self._passed_over = later
        return True

    def _learn(self, now: int) -> None:
        """Take the levels from the peaks in hand, if they look like beats, and go over them."""
        heights = sorted((peak[1] for peak in self._passed_over), reverse=True)
        waited = now - self._passed_over[0][0] > self._history.span(_LOST_AFTER_S)
        if waited and not _has_pair(heights):
            del heights[0]  # By now a second beat would have come, so this is an artefact.
        signal = np.count_nonzero(self._history.envelope.read(now - self._hold, now) > 0)
        if not _has_pair(heights) or signal < self._history.span(_LEAST_SIGNAL_S):
            return
        quiet = self._history.quiet(now - self._hold, now)
        tall = [peak[0] for peak in self._passed_over if peak[1] >= _SAME_KIND * heights[1]]
        intervals = sorted(later - earlier for earlier, later in pairwise(tall))
        steady = len(intervals) >= _MEMORY and intervals[-1] < _STEADY * intervals[0]
        if heights[1] < (_STANDS_OUT_STEADY if steady else _STANDS_OUT) * quiet:
            return
        self._level = heights[1]
        self._rr = min(intervals[len(intervals) // 2], self._longest_rr)
        self._intervals = _Latest(self._rr)
        # The T waves are likely the tallest of the rest, and must not pass from the outset.
        self._noise = next((h for h in heights if h < _SAME_KIND * self._level), quiet)
        self._heights = _Latest(self._level)
        peaks, self._passed_over = self._passed_over, []
        self._classify(peaks, reviewing=False)


def _has_pair(falling_heights: list[float]) -> bool:
    return len(falling_heights) > 1 and falling_heights[1] >= _SAME_KIND * falling_heights[0]
