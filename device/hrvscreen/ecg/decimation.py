"""Decimates the ECG to 16 Hz, since beats alone cannot tell a still heart from a fault."""

from collections.abc import Sequence

import numpy as np

from hrvscreen.ecg.buffers import FilteredBuffer
from hrvscreen.ecg.contact_faults import ContactMarks
from hrvscreen.ecg.filters import running_max
from hrvscreen.ecg.track import CELLS_HZ, SECOND, Decimated

_NONE = np.empty(0, SECOND)
_LARGEST = float(np.finfo(np.float32).max)


def join_decimated(parts: Sequence[Decimated]) -> Decimated:
    # Joined as bytes: numpy would compare the fields of every part first.
    filled = [part.view(np.uint8) for part in parts if len(part)]
    return np.concatenate(filled).view(SECOND) if filled else _NONE


class Decimator:
    """Gives each second of the decimated signal as soon as the filters have passed its end."""

    def __init__(self, history: FilteredBuffer) -> None:
        self._history = history
        self._second = 0
        self._waiting = _NONE
        self._level = 0.0

    def add_seconds(self, seconds: ContactMarks) -> None:
        added = np.zeros(len(seconds.marks), SECOND)
        added["contact"], added["swing"] = seconds.marks, np.minimum(seconds.swing, _LARGEST)
        self._waiting = join_decimated((self._waiting, added))

    def take(self) -> Decimated:
        history = self._history
        known_s = (history.count - 1) / history.rate_hz + history.origin_s
        n = min(int(known_s) - self._second, len(self._waiting))
        if n <= 0:
            return _NONE
        outline, self._waiting = self._waiting[:n], self._waiting[n:]
        self._second += n
        # What has left the history is the middle of a long gap, in which nothing changed.
        held = min(n, self._second - int(known_s - history.slope.capacity / history.rate_hz) - 2)
        outline["level"] = self._level
        if held > 0:
            self._fill(outline[n - held :])
        return outline

    def _fill(self, latest: Decimated) -> None:
        history = self._history
        cells = np.arange((self._second - len(latest)) * CELLS_HZ, self._second * CELLS_HZ + 1)
        edges = np.ceil((cells / CELLS_HZ - history.origin_s) * history.rate_hz).astype(np.int64)
        # A cell has `least` steps or one more. A row ends with its cell, so may begin a step early.
        steps, least = edges[1:] - edges[:-1], int(history.rate_hz / CELLS_HZ)
        slopes = history.slope.rows(edges[1:] - (least + 1), least + 1)
        slopes[:, 0] *= steps > least
        rise, summed_rises = slopes @ np.ones(least + 1), slopes @ np.arange(least + 1.0, 0, -1)
        ends = rise.cumsum() / history.rate_hz + self._level
        level = ends + (summed_rises / steps - rise) / history.rate_hz
        self._level = float(ends[-1])
        start, stop = int(edges[0]), int(edges[-1])
        highest = running_max(history.envelope.read(start, stop).astype(np.float32), least)
        envelope = np.maximum(highest[edges[:-1] - start], highest[edges[1:] - (start + least)])
        latest["level"] = level.reshape(-1, CELLS_HZ)
        latest["envelope"] = envelope.reshape(-1, CELLS_HZ)
