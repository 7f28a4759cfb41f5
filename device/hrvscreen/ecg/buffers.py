"""Ring buffers: the latest minutes of the filtered signals, which each stage of detection reads."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Floats, Ints, sliding
from hrvscreen.ecg.filters import Filtered


class RingBuffer:
    """Keeps the last `capacity` values, addressed by their position in the whole stream.

    There is room for twice as many, so any stretch is a view, and values are moved to the front
    only when that is full. Positions before the first value read as zero.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.count = 0
        """How many values have been written in all."""
        self._values = np.zeros(2 * capacity)
        self._end = capacity

    def extend(self, values: NDArray[Any]) -> None:
        kept = values[-self.capacity :]
        self.count += len(values)
        if self._end + len(kept) > len(self._values):
            still_held = self._values[self._end - self.capacity + len(kept) : self._end]
            self._end = len(still_held)
            self._values[: self._end] = still_held
        self._values[self._end : self._end + len(kept)] = kept
        self._end += len(kept)

    def skip(self, n: int) -> None:
        """Write `n` zeros, at a cost that does not grow beyond the capacity."""
        self.count += max(0, n - self.capacity)
        self.extend(np.zeros(min(n, self.capacity)))

    def read(self, start: int, stop: int) -> Floats:
        """A view of positions `start` up to `stop`, good until the next `extend`."""
        if not self.count - self.capacity <= start <= stop <= self.count:
            raise IndexError(
                f"{start}:{stop} is not among the last {self.capacity} of {self.count}"
            )
        first = self._end - (self.count - start)
        return self._values[first : first + stop - start]

    def rows(self, starts: Ints, width: int) -> Floats:
        """A copy of `width` values from each of some rising positions, one row for each."""
        first = int(starts[0])
        stretch = self.read(first, int(starts[-1]) + width)
        rows: Floats = sliding(stretch, width)[starts - first]
        return rows


BLOCK_S = 240
"""The most signal that is worked on at once: long enough to spread numpy's cost for each call."""
LOOK_BACK_S = 12
"""No stage reads further than this behind the block in hand."""


class FilteredBuffer:
    """Holds the filtered signals at the working rate. An index counts steps from the start."""

    def __init__(self, rate_hz: float, origin_s: float) -> None:
        self.rate_hz = rate_hz
        self.origin_s = origin_s
        """The time of index 0, which the filters' delay makes negative."""
        capacity = self.span(BLOCK_S + LOOK_BACK_S)
        self.slope = RingBuffer(capacity)
        self.band = RingBuffer(capacity)
        self.envelope = RingBuffer(capacity)

    @property
    def count(self) -> int:
        return self.slope.count

    def span(self, duration_s: float) -> int:
        """The number of steps nearest to a duration."""
        return math.floor(duration_s * self.rate_hz + 0.5)

    def index_at(self, time_s: float) -> int:
        return self.span(time_s - self.origin_s)

    def extend(self, signals: Filtered) -> None:
        self.slope.extend(signals.slope)
        self.band.extend(signals.band)
        self.envelope.extend(signals.envelope)

    def skip(self, steps: int) -> None:
        for ring in (self.slope, self.band, self.envelope):
            ring.skip(steps)

    def quiet(self, start: int, stop: int) -> float:
        """The envelope's lower quartile: the background between complexes. Gaps have no say."""
        envelope = self.envelope.read(start, stop)
        envelope = envelope[envelope > 0]
        return float(np.partition(envelope, len(envelope) // 4)[len(envelope) // 4])

    def slopes_around(self, indices: Ints, reach: int) -> Floats:
        """The slope within `reach` steps of each of some rising indices, one row for each."""
        return self.slope.rows(indices - reach, 2 * reach + 1)
