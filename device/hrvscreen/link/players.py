"""The signals that a virtual board can play: a recording, intervals or a simulated person."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.ecg.simulation.ad8232 import CONVERTER_RAILS, Ad8232
from hrvscreen.ecg.simulation.arrhythmias import HEARTS
from hrvscreen.ecg.simulation.reflexes import SimulatedPerson
from hrvscreen.ecg.simulation.synthesis import EcgSynth
from hrvscreen.ecg.stream import Chunk
from hrvscreen.errors import InputError

BOARD_FS_HZ = 1000.0
_FULL_SCALE = 32_767


class Player(Protocol):
    fs_hz: float
    rails: tuple[int, int] | None
    simulated: bool

    def read(self, n_samples: int) -> Chunk:
        """From 1 to `n_samples` whole numbers that fit 16 bits; NaN where the signal has a gap."""

    def cue(self, name: str) -> None: ...


class _SimulatedPlayer:
    """Plays a simulated ECG through the board's model, afresh with each recording."""

    simulated = True
    rails: tuple[int, int] | None = CONVERTER_RAILS

    def __init__(self, new_ecg: Callable[[], EcgSynth | SimulatedPerson], fs_hz: float) -> None:
        self.fs_hz = fs_hz
        self._new_ecg = new_ecg
        self.cue("start")

    def read(self, n_samples: int) -> Chunk:
        return Chunk(self._board.counts(self._ecg.read(n_samples)))

    def cue(self, name: str) -> None:
        if name == "start":
            self._ecg, self._board = self._new_ecg(), Ad8232(self.fs_hz)
        elif isinstance(self._ecg, SimulatedPerson):
            self._ecg.cue(name)


class PersonPlayer(_SimulatedPlayer):
    """Plays a simulated person, who does each reflex test when cued."""

    def __init__(self, kind: str = "healthy", fs_hz: float = BOARD_FS_HZ, seed: int = 0) -> None:
        super().__init__(lambda: SimulatedPerson(kind, fs_hz, seed), fs_hz)


class FindingPlayer(_SimulatedPlayer):
    """Plays one of the simulated `HEARTS`. It does not respond to the reflex tests."""

    def __init__(self, kind: str, fs_hz: float = BOARD_FS_HZ, seed: int = 0) -> None:
        super().__init__(lambda: EcgSynth(fs_hz, HEARTS[kind](np.random.default_rng(seed))), fs_hz)


class IntervalPlayer(_SimulatedPlayer):
    """Plays simulated beats at the given intervals, over and over."""

    def __init__(self, rr_ms: Floats, fs_hz: float = BOARD_FS_HZ) -> None:
        rr_s = rr_ms[rr_ms > 0] / 1000
        if not rr_s.size:
            raise InputError("the file has no intervals to play; choose another")

        def new_ecg() -> EcgSynth:
            intervals_s = itertools.cycle(rr_s)
            return EcgSynth(fs_hz, lambda _: float(next(intervals_s)))

        super().__init__(new_ecg, fs_hz)


class RecordingPlayer:
    """Loops a recording, with a gap of one sample at the seam so that no interval spans it.

    Whole numbers that fit 16 bits are played as they are; anything else is scaled to fill them.
    """

    def __init__(
        self,
        open_chunks: Callable[[], Iterable[Chunk]],
        fs_hz: float,
        rails: tuple[float, float] | None = None,
        *,
        simulated: bool = False,
    ) -> None:
        self.fs_hz = fs_hz
        self.simulated = simulated
        self._open_chunks = open_chunks
        self._samples: Floats = np.empty(0)
        self._offset, self._gain = _fit_16_bits(open_chunks(), rails or ())
        self.rails: tuple[int, int] | None = None
        if rails is not None:
            low, high = self._scaled(np.array(rails, dtype=float))
            self.rails = (int(low), int(high))
        self.cue("start")

    def read(self, n_samples: int) -> Chunk:
        while not self._samples.size:
            chunk = next(self._chunks)
            self._samples = self._scaled(np.asarray(chunk.samples, dtype=float))
            self._lead_off = np.broadcast_to(chunk.lead_off, self._samples.shape)
        chunk = Chunk(self._samples[:n_samples], self._lead_off[:n_samples])
        self._samples, self._lead_off = self._samples[n_samples:], self._lead_off[n_samples:]
        return chunk

    def cue(self, name: str) -> None:
        if name == "start":
            self._chunks = self._looped()
            self._samples = np.empty(0)

    def _looped(self) -> Iterator[Chunk]:
        while True:
            yield from self._open_chunks()
            yield Chunk(np.array([math.nan]))

    def _scaled(self, values: Floats) -> Floats:
        return np.rint((values - self._offset) * self._gain)


def through_board(chunks: Iterable[Chunk], fs_hz: float, mv_per_unit: float) -> Iterator[Chunk]:
    """Give what the model of our board makes of a recorded ECG."""
    board = Ad8232(fs_hz)
    for chunk in chunks:
        yield Chunk(board.counts(np.asarray(chunk.samples, float) * mv_per_unit), chunk.lead_off)


def _fit_16_bits(chunks: Iterable[Chunk], rails: Iterable[float]) -> tuple[float, float]:
    """The offset to take away, and the gain to apply then."""
    extremes: list[float] = []
    whole = True
    for chunk in chunks:
        if (values := chunk.samples[np.isfinite(chunk.samples)]).size:
            extremes += [float(values.min()), float(values.max())]
            whole = whole and bool(np.all(values == np.rint(values)))
    if not extremes:
        raise InputError("the recording has no samples to play; choose another")
    extremes += rails
    low, high = min(extremes), max(extremes)
    if whole and low >= -_FULL_SCALE - 1 and high <= _FULL_SCALE:
        return 0.0, 1.0
    if whole and high - low <= 2 * _FULL_SCALE + 1:
        return low + _FULL_SCALE + 1, 1.0
    return (low + high) / 2, 2 * _FULL_SCALE / (high - low or 1.0)
