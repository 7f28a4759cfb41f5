"""Picks the detected beats that can be believed, and gives their rate.

Far more is good enough for a pulse than for its variability: a beat needs no exact time here.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints, count_before
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.hrv.rolling import running_count, running_quantile
from hrvscreen.screening.evidence import unmarked_intervals
from hrvscreen.screening.findings.finding import Finding
from hrvscreen.screening.findings.pacing import without_spikes
from hrvscreen.screening.findings.pauses import PAUSE_S, find_pauses, in_marked_second

# In a noisy second a beat is believed for its shape, or for its place in a steady run: fast,
# wide beats leave no quiet between them, and so are marked as noise.
_FAMILIAR = 0.9
_STEADY_CHANGE, _STEADY_INTERVALS = 0.12, 9
# Among believed beats, so is one that has the usual shape, or splits no usual interval.
# The neighbours reach past a burst of noise.
_NEIGHBOURS, _MOSTLY = 45, 0.7
_TWO_INTERVALS = 1.5
# Another shape this soon after a usual beat is its T wave, if that happens again and again.
_T_WAVE_S, _OTHER_SHAPE, _REPEATS = 0.36, 0.8, 4
# No heart beats faster. In a list, such an interval is a false mark.
_SHORTEST_S = 0.18
_MOST_HIDDEN = 3
# The usual interval is the median of this many.
_AROUND = 15


@dataclass(frozen=True)
class TrustedBeats:
    time_s: Floats
    sound: Bools
    """For each interval: no beat can be missing from it."""
    pauses: list[Finding]

    @classmethod
    def of(cls, track: Track) -> Self:
        track, unanswered = without_spikes(track)
        pauses, false = find_pauses(track)
        pauses += unanswered
        time_s = track.beats.time_s
        if len(time_s) < 3:
            return cls(time_s[:0], np.empty(0, np.bool_), pauses)
        rr_s = np.diff(time_s)
        usual_s = running_quantile(rr_s, 0.5, _AROUND)
        kept = np.flatnonzero(_believed(track, rr_s, usual_s) & ~false)
        readable = unmarked_intervals(track, ~Fault.NOISE) & (rr_s < _TWO_INTERVALS * usual_s)
        whole = (unmarked_intervals(track) | readable) & (rr_s <= PAUSE_S)
        sound = whole[kept[:-1]] & (np.diff(kept) == 1)
        time_s = time_s[kept]
        if pauses:
            starts_s, ends_s = [p.start_s for p in pauses], [p.end_s for p in pauses]
            sound |= np.isin(time_s[:-1], starts_s) & np.isin(time_s[1:], ends_s)
        return cls(time_s, sound, pauses)

    def between(self, start_s: float, end_s: float) -> Self:
        first, stop = self.time_s.searchsorted(start_s), self.time_s.searchsorted(end_s, "right")
        sound = self.sound[first : max(stop - 1, first)]
        return type(self)(self.time_s[first:stop], sound, self.pauses)

    @property
    def sound_rr_s(self) -> Floats:
        return np.diff(self.time_s)[self.sound]

    def spans(self, length_s: float) -> tuple[Ints, Ints, Floats]:
        """Give each beat, the first that is `length_s` later, and the rate between them."""
        last = self.time_s.searchsorted(self.time_s + length_s)
        first = np.flatnonzero(last < len(last))
        last = last[first]
        count = self.count[last] - self.count[first]
        return first, last, 60 * count / (self.time_s[last] - self.time_s[first])

    @cached_property
    def count(self) -> Floats:
        """The number of each beat, allowing for the few that a short fault must have hidden."""
        if self.sound.all():
            return np.arange(len(self.time_s), dtype=np.float64)
        rr_s = np.diff(self.time_s)
        steps = np.rint(rr_s / running_quantile(rr_s, 0.5, _AROUND)).clip(1)
        hidden = ~self.sound & (steps <= _MOST_HIDDEN + 1)
        hidden &= running_count(self.sound, _AROUND) > _AROUND / 2
        return np.concatenate(([0], np.cumsum(np.where(hidden, steps, 1))))

    def unbroken(self, first: Ints, last: Ints) -> Bools:
        breaks = count_before(~self.sound)
        unbroken: Bools = breaks[last] == breaks[first]
        return unbroken


def _believed(track: Track, rr_s: Floats, usual_s: Floats) -> Bools:
    beats = track.beats
    believed = ~in_marked_second(track, beats.time_s, Fault.NOISE | Fault.FLAT)
    t_wave = (
        (rr_s < _T_WAVE_S)
        & (beats.template_correlation[:-1] > _FAMILIAR)
        & (beats.template_correlation[1:] < _OTHER_SHAPE)
    )
    if believed.all() and not t_wave.any():
        return np.append(True, rr_s >= _SHORTEST_S)
    even = np.abs(np.diff(rr_s, prepend=np.inf)) < _STEADY_CHANGE * rr_s
    cores = running_count(even, _STEADY_INTERVALS) == _STEADY_INTERVALS
    steady = np.append(False, running_count(cores, _STEADY_INTERVALS + 2) > 0)
    believed |= (beats.template_correlation > _FAMILIAR) | steady
    in_step = np.pad(rr_s[:-1] + rr_s[1:] > _TWO_INTERVALS * usual_s[1:], 1)
    known = running_count(np.ones_like(believed), _NEIGHBOURS)
    among_believed = running_count(believed, _NEIGHBOURS) > _MOSTLY * known
    believed |= among_believed & (in_step | (beats.template_correlation > _OTHER_SHAPE))
    t_wave &= running_count(t_wave, _AROUND) >= _REPEATS
    believed[1:] &= ~(t_wave & ~steady[1:]) & (rr_s >= _SHORTEST_S)
    return believed
