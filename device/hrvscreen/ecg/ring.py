"""A fixed-size buffer of the latest samples of a stream."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Floats, Ints, sliding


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
