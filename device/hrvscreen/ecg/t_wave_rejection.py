"""Rejects T waves by their form, and recovers the small or wide beats that were passed over.

A tall T wave can outgrow a wide or small beat there. Left at that, the detector counts every
beat twice, or locks onto every second one and takes the rest for noise.
"""

import math
from typing import NamedTuple

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.ecg.buffers import FilteredBuffer
from hrvscreen.ecg.peaks import Peak
from hrvscreen.ecg.template import Template, shapes_at

_LATEST_T_S = 0.45
"""A T wave that peaks later would mean a QT interval of about 550 ms."""
_BLUNT = 0.6
"""A T wave has less than this share of its beat's sharpness, which is height over swing."""
_WAVE_END_S, _KNOWN_S, _OWN_T_END_S = 0.12, 0.2, 0.42
"""From a peak: where its wave is over, how far the signal is known, where its T wave is over."""
_AT_REST, _OWN_T = 0.12, 0.15
"""Shares of a wave's swing. After a T wave the ECG moves less; after a wide beat, more."""

_NEAREST_S = 0.35
"""An overlooked beat is at least this far from both its neighbours."""
_PAUSE_S = 3.0
"""An interval this long is never searched for a lesser beat."""
_WIDE_SWING, _FLANK_SWING = 0.55, 0.4
"""Shares of the last beat's swing that no P wave has: about a wide beat's tip, and its flank."""
_SMALL_HEIGHT, _NARROW_HZ = 0.15, 13.0
"""A small beat has this share of the level, and is sharper than nearly any P wave."""
_SHARPER = 1.3
"""A normal beat is this much sharper than the ventricular beats that dwarf it."""

# Heights over the background.
_CLEAN, _REPEATS_IN_NOISE = 20.0, 4
"""Of the last beat. Below it movement makes waves of every form, so one must recur more often."""
_STANDS_OUT, _STANDS_ALONE = 2.5, 10.0
"""Of a beat that recurs, and of a single one."""

_RECURS_S, _SAME_DELAY, _ALIKE = 6.0, 1.25, 0.8
"""A wave recurs if it comes again this soon, at this ratio of delays, with this correlation."""


class _Wave(NamedTuple):
    tip: int
    delay: int
    """After the beat before it."""


class TWaveRejector:
    """Knows a T wave when it comes, and finds a beat that was passed over once the next is in."""

    def __init__(self, history: FilteredBuffer) -> None:
        self._history = history
        self.latest_t = history.span(_LATEST_T_S)
        """No T wave comes more steps than this after its beat."""
        self._wave_end = history.span(_WAVE_END_S)
        self._nearest = history.span(_NEAREST_S)
        self._earliest = math.ceil(self._nearest - self._wave_end / 2)
        self._pause = history.span(_PAUSE_S)
        self.suspects: list[Peak] = []
        """Peaks since the last beat that may yet prove to be one."""
        self._last_t_wave: _Wave | None = None
        self._last_lesser: _Wave | None = None
        self._repeats = 0

    def is_t_wave(self, peak: Peak, beat: Peak) -> bool:
        """Whether the peak is far blunter than its beat, ends in a level line, and recurs.

        Ask only within `latest_t` of the beat.
        """
        index, height, _, swing = peak
        if height * beat[3] >= _BLUNT * beat[1] * swing:
            return False
        after = self._ecg(index + self._wave_end, index + self._history.span(_KNOWN_S))
        if abs(after[-1]) > _AT_REST * swing:
            return False
        earlier, self._last_t_wave = self._last_t_wave, _Wave(index, index - beat[0])
        return earlier is None or self._in_step(earlier, self._last_t_wave)

    def pass_over(self, peak: Peak, beat: Peak, level: float) -> None:
        index, height, _, swing = peak
        if self._earliest <= index - beat[0] < self._pause and (
            swing > _FLANK_SWING * beat[3]
            or (height > _SMALL_HEIGHT * level and height > _NARROW_HZ * swing)
        ):
            self.suspects.append(peak)

    def forget(self, beat: Peak, now: int) -> None:
        if now - beat[0] >= self._pause:
            self.suspects = []

    def between(self, beat: Peak, next_beat: Peak, *, overdue: bool) -> Peak | None:
        """The beat between these two, if the interval lacks one or the last ones held its like."""
        start, stop = beat[0], next_beat[0]
        inside = [peak for peak in self.suspects if peak[0] <= stop - self._nearest]
        self.suspects = [peak for peak in self.suspects if peak[0] >= stop + self._nearest]
        if not inside or stop - start >= self._pause:
            return None
        quiet = self._history.quiet(start, stop)
        for peak in sorted(inside, key=lambda peak: -peak[1]):
            if peak[1] > _STANDS_OUT * quiet and (
                wave := self._as_small_beat(peak, beat) or self._as_wide_beat(peak, beat, stop)
            ):
                self._count_repeats(wave)
                if beat[1] < _CLEAN * quiet:
                    return peak if self._repeats >= _REPEATS_IN_NOISE else None
                alone = overdue and peak[1] > _STANDS_ALONE * quiet
                return peak if self._repeats or alone else None
        return None

    def _count_repeats(self, wave: _Wave) -> None:
        earlier, self._last_lesser = self._last_lesser, wave
        again = earlier and self._in_step(earlier, wave) and self._alike(earlier.tip, wave.tip)
        self._repeats = self._repeats + 1 if again else 0

    def _as_small_beat(self, peak: Peak, beat: Peak) -> _Wave | None:
        """Take the peak for a beat if it is narrow and like the last beat, or narrower still."""
        index, height, _, swing = peak
        if height <= _NARROW_HZ * swing or index - beat[0] < self._nearest:
            return None
        if height * beat[3] > _SHARPER * beat[1] * swing or self._alike(beat[0], index):
            return _Wave(index, index - beat[0])
        return None

    def _as_wide_beat(self, peak: Peak, beat: Peak, stop: int) -> _Wave | None:
        """Take the peak for a beat if it is large, came early and has a T wave of its own."""
        # The envelope of a wide complex peaks on either of its flanks.
        first = peak[0] - 2 * self._wave_end
        around = self._ecg(first, peak[0] + 2 * self._wave_end)
        median = np.sort(around)[2 * self._wave_end - 1 :][:2].sum() / 2  # `np.median` is slower
        near = np.abs(around[self._wave_end : -self._wave_end] - median)
        tip = first + self._wave_end + int(near.argmax())
        delay = tip - beat[0]
        if not self._nearest <= delay <= stop - tip:
            return None
        swing = float(np.ptp(self._ecg(tip - self._wave_end, tip + self._wave_end)))
        end = min(tip + self._history.span(_OWN_T_END_S), stop - self._wave_end)
        after = self._ecg(tip + self._wave_end, end)
        if delay < self.latest_t:
            # It may be a T wave itself, whose slow return must not pass for another.
            after -= np.linspace(0, after[-1], len(after))
        wide = swing > _WIDE_SWING * beat[3] and np.ptp(after) > _OWN_T * swing
        return _Wave(tip, delay) if wide else None

    def _in_step(self, earlier: _Wave, later: _Wave) -> bool:
        soon = later.tip - earlier.tip < self._history.span(_RECURS_S)
        return soon and 1 / _SAME_DELAY < later.delay / earlier.delay < _SAME_DELAY

    def _alike(self, earlier: int, later: int) -> bool:
        shapes, _ = shapes_at(self._history, np.array([earlier, later]))
        return bool(Template(shapes[0]).match(shapes[1:])[1][0] > _ALIKE)

    def _ecg(self, start: int, stop: int) -> Floats:
        """The ECG, less its value at the start."""
        ecg: Floats = self._history.slope.read(start, stop).cumsum() / self._history.rate_hz
        return ecg
