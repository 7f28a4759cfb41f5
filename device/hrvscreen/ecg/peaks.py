"""Finds the humps of the envelope that could be beats: Hamilton's two rules that need no memory."""

from collections.abc import Iterable

import numpy as np

from hrvscreen.ecg.buffers import FilteredBuffer
from hrvscreen.ecg.filters import running_max

Peak = tuple[int, float, float, float]
"""A hump's index, its height, the steepest slope of the ECG under it, and the ECG's swing there:
half the distance that it travels, which is the height of a simple wave."""

_REFRACTORY_S = 0.2
"""A heart cannot beat twice within this time."""
_COMPLEX_REACH_S = 0.11
_LEAST_RETURN = 0.125
"""A complex goes out and comes back. With less return slope than this, the baseline shifted."""
WHOLE_COMPLEX_S = 0.04
"""A complex nearer than this to either end of a recording is cut short, and cannot be timed."""


class PeakFinder:
    """Finds the peaks that are the highest within 200 ms and have slopes of both signs."""

    def __init__(self, history: FilteredBuffer) -> None:
        self._history = history
        self._refractory = int(_REFRACTORY_S * history.rate_hz)
        self.lag = self._refractory + 2
        """A peak is given out once this many steps have followed it."""
        self._reach = history.span(_COMPLEX_REACH_S)
        self.horizon = history.index_at(WHOLE_COMPLEX_S)
        """Every peak before this index has been given out."""

    def find(self) -> Iterable[Peak]:
        margin = self._refractory + 1
        start, stop = self.horizon, self._history.count - margin
        if stop <= start:
            return []
        self.horizon = stop
        # In single precision, heights that differ only by rounding are equal, whatever the
        # chunking, and the earlier one wins.
        envelope = self._history.envelope.read(start - margin, stop + margin).astype(np.float32)
        inner = envelope[1:-1]
        tops = inner * ((inner > envelope[:-2]) & (inner >= envelope[2:]))
        own = tops[self._refractory : -self._refractory]
        # A live push is short, and often holds no top at all.
        if len(own) <= margin and not np.count_nonzero(own):
            return []
        highest = running_max(tops, self._refractory)
        at = ((own > highest[: len(own)]) & (own >= highest[margin:])).nonzero()[0]
        if not len(at):
            return []
        slopes = self._history.slopes_around(at + start, self._reach).T.copy()
        up, down = slopes.max(axis=0), -slopes.min(axis=0)
        steepest = np.maximum(up, down)
        returns = np.minimum(up, down) > _LEAST_RETURN * steepest
        swing = np.abs(slopes).sum(axis=0) / (2 * self._history.rate_hz)
        columns = at + start, own[at], steepest, swing
        return zip(*(column[returns].tolist() for column in columns), strict=True)

    def skip(self, steps: int) -> None:
        self.horizon += steps
