"""Marks the seconds in which beats cannot be trusted or timed.

Hum, drift and ectopic beats are not noise: none of them disturbs the timing of a normal beat.
"""

import numpy as np

from hrvscreen.arrays import Bytes, Floats, Ints, count_before
from hrvscreen.ecg.buffers import FilteredBuffer
from hrvscreen.ecg.timing import TimedBeats
from hrvscreen.ecg.track import Fault

_COMPLEX_REACH_S = 0.12

# The background is what lies between the complexes, as a share of their height in the envelope.
_RIVALLING = 0.6
"""Up to this, it is only a tall P or T wave, provided that the beats around are spotless."""
_DROWNING = 0.3
"""Above this, beats are lost or invented though they look right."""
_DISTURBING = 0.12
"""Above this, a beat of strange shape is more likely false or distorted than ectopic."""
_SILENT = 0.02
"""Below this, a stretch without beats is a flat line rather than noise."""

_SPOTLESS = 0.97
_FAMILIAR = 0.9
"""99% of normal beats in a clean signal have at least this correlation with the template."""
_MOST_STRANGE_SHARE = 0.7
"""Bigeminy has a half. With more, a template not yet proven is taken to be noise."""

# The stretches around a second in which a beat is expected, and strange ones are counted.
_EXPECT_BEFORE_S, _COUNT_BEFORE_S, _AFTER_S = 2.0, 6.0, 1.0


class NoiseCheck:
    """Holds each second's mark until the beats around it are known, and then completes it."""

    def __init__(self, history: FilteredBuffer) -> None:
        self._history = history
        reach = history.span(_COMPLEX_REACH_S)
        self._complex = np.arange(-reach, reach + 1)[:, None]
        self._after = history.span(_AFTER_S)
        self._second = 0
        self._waiting = np.empty(0, np.uint8)
        self._indices = np.empty(0, np.int64)
        self._levels = np.empty(0)
        self._correlation = np.empty(0)
        self._proven = np.empty(0, np.bool_)
        self._breaks: list[int] = []

    def add_beats(self, indices: Ints, levels: Floats, timed: TimedBeats) -> None:
        self._indices = np.concatenate((self._indices, indices))
        self._levels = np.concatenate((self._levels, levels))
        self._correlation = np.concatenate((self._correlation, timed.beats.template_correlation))
        self._proven = np.concatenate((self._proven, timed.proven))
        # The interval that ends at a new template's first beat has two different fiducials.
        self._breaks += map(int, timed.breaks_s)

    def add_seconds(self, marks: Bytes) -> None:
        self._waiting = np.concatenate((self._waiting, marks))

    def judge(self, settled: int) -> Bytes:
        """The final marks of further seconds, given that all beats before an index are known."""
        history = self._history
        known_s = (settled - self._after - 1) / history.rate_hz + history.origin_s
        n = min(int(known_s) - self._second, len(self._waiting))
        if n <= 0:
            return self._waiting[:0]
        marks, self._waiting = self._waiting[:n], self._waiting[n:]
        if len(sound := (marks == 0).nonzero()[0]):
            seconds = self._second + np.arange(sound[0], sound[-1] + 2)
            edges = np.ceil((seconds - history.origin_s) * history.rate_hz).astype(np.int64)
            marks[sound] = self._noise_marks(edges)[sound - sound[0]]
        for second in self._breaks:
            if 0 <= (i := second - self._second) < n and not marks[i]:
                marks[i] = Fault.NOISE
        self._second += n
        self._forget()
        return marks

    def _forget(self) -> None:
        """Drop the beats that no later second looks at, but for one that tells the level."""
        oldest = self._history.index_at(self._second - _COUNT_BEFORE_S - 1)
        keep = slice(max(0, int(self._indices.searchsorted(oldest)) - 1), None)
        self._indices, self._levels = self._indices[keep], self._levels[keep]
        self._correlation, self._proven = self._correlation[keep], self._proven[keep]
        self._breaks = [second for second in self._breaks if second >= self._second]

    def _noise_marks(self, edges: Ints) -> Bytes:
        # Each of these is, for every second, a position in the list of beats.
        span, position = self._history.span, self._indices.searchsorted
        own = position(edges)
        last = position(edges[1:] + self._after)
        near = position(edges[:-1] - span(_EXPECT_BEFORE_S))
        far = position(edges[:-1] - span(_COUNT_BEFORE_S))
        strange = count_before(self._correlation < _FAMILIAR)
        spotted = count_before(self._correlation < _SPOTLESS)
        # Against a proven template, a run of strange beats is the heart's own.
        doubtful = count_before((self._correlation < _FAMILIAR) & ~self._proven)
        doubts = doubtful[last] - doubtful[far]

        # One beat alone proves nothing: the first is its own template.
        spotless = (spotted[last] == spotted[near]) & (last - near > 1)
        limit = np.where(spotless, _RIVALLING, _DROWNING)
        limit[(strange[own[1:]] > strange[own[:-1]]) | (doubts > 0)] = _DISTURBING
        level = np.concatenate(([0.0], self._levels))[last]
        background = self._background(edges)
        astray = doubts > _MOST_STRANGE_SHARE * (last - far)
        no_beats = near == last
        marks: Bytes = ((background > limit * level) | astray | no_beats) * np.uint8(Fault.NOISE)
        marks[no_beats & (background < _SILENT * level)] = Fault.FLAT
        return marks

    def _background(self, edges: Ints) -> Floats:
        """The root mean square of the band in each second, leaving out the complexes."""
        start, stop = int(edges[0]), int(edges[-1])
        between = np.ones(stop - start + 2)
        between.put(self._indices - (start - 1) + self._complex, 0, mode="clip")
        between = between[1:-1]
        starts = edges[:-1] - start
        count = np.add.reduceat(between, starts)
        between *= self._history.band.read(start, stop)
        between *= between
        mean: Floats = np.add.reduceat(between, starts) / np.maximum(count, 1)
        mean[count == 0] = np.inf
        return np.sqrt(mean)
