"""The latest minutes of the filtered signals, which every stage of detection reads."""

import math

import numpy as np

from hrvscreen.arrays import Floats, Ints
from hrvscreen.ecg.filters import Filtered
from hrvscreen.ecg.ring import RingBuffer

BLOCK_S = 240
"""The most signal that is worked on at once: long enough to spread numpy's cost for each call."""
LOOK_BACK_S = 12
"""No stage reads further than this behind the block in hand."""


class History:
    """Ring buffers at the working rate. An index is a position in them, from the start."""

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
