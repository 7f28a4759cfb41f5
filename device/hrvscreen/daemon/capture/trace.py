"""The ECG as a screen wants it: the last few seconds, at a rate that pixels can show."""

from collections import deque
from itertools import count

import numpy as np

from hrvscreen.ecg.buffers import RingBuffer
from hrvscreen.json_types import Json
from hrvscreen.link.events import Gap, Samples
from hrvscreen.store.journal.waveform import thinned, thinning

_KEPT_S = 8
# More beats than the fastest heart makes in the seconds that are kept.
_KEPT_BEATS = 40
_streams = count(1)


class Trace:
    """Buffers the ECG for `trace` events. `origin` is the number of its first sample."""

    def __init__(self, fs_hz: float, origin: int = 0) -> None:
        self._fs_hz = fs_hz
        self._step = thinning(fs_hz)
        self._origin = origin
        self._stream = next(_streams)
        self._ring = RingBuffer(round(_KEPT_S * fs_hz))
        self._sent = 0
        self._beats_s: deque[float] = deque(maxlen=_KEPT_BEATS)
        self._unsent_beats = 0

    def add(self, signal: Samples | Gap, beats_s: list[float]) -> None:
        if isinstance(signal, Samples):
            self._ring.extend(signal.values)
        else:
            shown = min(signal.n_samples, self._ring.capacity)
            self._ring.skip(signal.n_samples - shown)
            self._ring.extend(np.full(shown, np.nan))
        self._beats_s.extend(beats_s)
        self._unsent_beats += len(beats_s)

    def fresh(self) -> Json | None:
        """The event with what has come since the last call, if anything has."""
        start, self._sent = self._sent, self._ring.count - self._ring.count % self._step
        if start == self._sent:
            return None
        beats, self._unsent_beats = self._unsent_beats, 0
        return self._event(start, list(self._beats_s)[-beats:] if beats else [])

    def past(self) -> Json:
        """The event with all that is kept and was already sent, for a newly connected screen."""
        return self._event(0, list(self._beats_s)[: -self._unsent_beats or None])

    def _event(self, start: int, beats_s: list[float]) -> Json:
        oldest = self._ring.count - self._ring.capacity
        start = max(start, oldest + -oldest % self._step)
        samples = self._ring.read(start, self._sent) if start < self._sent else np.empty(0)
        shown = thinned(samples, self._origin + start, self._fs_hz)
        return {"event": "trace", "stream": self._stream, **shown, "beats": beats_s}
