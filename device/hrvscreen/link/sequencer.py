"""Lays frames end to end by their counters, so that every missing sample is part of a gap."""

import itertools
from collections.abc import Iterable

import numpy as np

from hrvscreen.link.events import Connected, Gap, LinkEvent, Samples
from hrvscreen.link.wire import COUNTER_SPAN, CueFrame, Hello, SampleFrame, Trait, WireFrame
from hrvscreen.screening.plan import SignalSource
from hrvscreen.screening.results import Origin

# A counter that leaps further than this has restarted: a silent port is reopened long before.
_LONGEST_COUNTED_GAP_S = 600
# A frame vouches for the one before it only if no more than this was lost between them.
_LONGEST_VOUCHING_S = 2

_Piece = Connected | Gap | SampleFrame | CueFrame


class FrameSequencer:
    """Turns frames and their times of arrival into events, with no I/O.

    A frame whose counter is not the one expected is held until the next frame bears it out. So a
    damaged frame that passes its CRC by chance costs its own samples, not a gap of hours.
    """

    def __init__(self) -> None:
        self.source: SignalSource | None = None
        self.lost_samples = 0
        self.bad_frames = 0
        self.restarts = 0
        self.position = 0
        """Samples so far, gaps included."""
        self._expected: int | None = None
        self._held: WireFrame | None = None
        self._placed_s = 0.0
        self._fs_hz = 0.0

    def interrupt(self) -> None:
        """Forget the counter when the port closes: it means nothing until the next hello."""
        self._expected = self._held = None

    def push(self, frames: Iterable[WireFrame], now_s: float) -> list[LinkEvent | CueFrame]:
        pieces: list[_Piece] = []
        for frame in frames:
            if isinstance(frame, Hello) and self._begins_anew(frame):
                pieces.append(self._begin(frame, now_s))
            if self._expected is None:
                continue
            if self._held is not None:
                pieces += self._settle(self._held, frame, self._expected, now_s)
            if frame.counter == self._expected:
                pieces += self._place(frame, now_s)
            else:
                self._held = frame
        return _merged(pieces)

    def _begins_anew(self, hello: Hello) -> bool:
        restarted = Trait.JUST_STARTED in hello.traits
        return restarted or self._expected is None or _source_of(hello) != self.source

    def _begin(self, hello: Hello, now_s: float) -> Connected | Gap:
        self._expected, self._held = hello.counter, None
        if (source := _source_of(hello)) == self.source:
            return self._restart_gap(now_s)
        self.source, self._fs_hz = source, source.fs_hz
        return Connected(source)

    def _settle(
        self, held: WireFrame, witness: WireFrame, expected: int, now_s: float
    ) -> list[_Piece]:
        """Place the held frame behind a gap if it lies on the way to the next one, or drop it."""
        self._held = None
        missing = _distance(expected, held.counter)
        missing_after = _distance(expected, witness.counter) - missing - _length(held)
        if not 0 <= missing_after <= _LONGEST_VOUCHING_S * self._fs_hz:
            self.bad_frames += 1
            return []
        counted = missing <= _LONGEST_COUNTED_GAP_S * self._fs_hz
        gap = self._gap(missing, exact=True) if counted else self._restart_gap(now_s)
        return [gap, *self._place(held, now_s)]

    def _place(self, frame: WireFrame, now_s: float) -> list[_Piece]:
        length = _length(frame)
        self._expected = (frame.counter + length) % COUNTER_SPAN
        self.position += length
        self._placed_s = now_s
        return [] if isinstance(frame, Hello) else [frame]

    def _restart_gap(self, now_s: float) -> Gap:
        self.restarts += 1
        return self._gap(max(1, round((now_s - self._placed_s) * self._fs_hz)), exact=False)

    def _gap(self, n_samples: int, *, exact: bool) -> Gap:
        self.lost_samples += n_samples
        self.position += n_samples
        return Gap(n_samples, exact)


def _source_of(hello: Hello) -> SignalSource:
    origin: Origin = "replay" if Trait.VIRTUAL in hello.traits else "board"
    if Trait.SIMULATED in hello.traits:
        origin = "simulated"
    return SignalSource(hello.fs_hz, hello.rails, origin)


def _length(frame: WireFrame) -> int:
    return len(frame.data) // 2 if isinstance(frame, SampleFrame) else 0


def _distance(earlier: int, later: int) -> int:
    return (later - earlier) % COUNTER_SPAN


def _merged(pieces: list[_Piece]) -> list[LinkEvent | CueFrame]:
    """Join runs of frames, since the pipeline's cost is mostly per call."""
    events: list[LinkEvent | CueFrame] = []
    for lead_off, run in itertools.groupby(pieces, _lead_off):
        data = []
        for piece in run:
            if isinstance(piece, SampleFrame):
                data.append(piece.data)
            else:
                events.append(piece)
        if lead_off is not None:
            events.append(Samples(np.frombuffer(b"".join(data), "<i2"), lead_off))
    return events


def _lead_off(piece: _Piece) -> bool | None:
    return piece.lead_off if isinstance(piece, SampleFrame) else None
