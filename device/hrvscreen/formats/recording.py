"""What a reader returns: an ECG that is read piece by piece or a list of intervals, and notes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.errors import InputError
from hrvscreen.formats.files import OnProgress
from hrvscreen.i18n import CodedMessage

_CHUNK_SAMPLES = 2**17
# The detector learns from what went before. This is what a standard recording gives it, so a
# file and the live device agree, and the end of a three-day file needs no more work than that.
_RUN_UP_S = 600


@dataclass(frozen=True)
class EcgRecording:
    fs_hz: float
    n_samples: int
    read: Callable[[int, int], Chunk]
    """Gives the samples from a start up to a stop, both within the recording. NaN is a gap."""
    rails: tuple[float, float] | None = None
    mv_per_unit: float | None = None
    channel: str = "ECG"
    clock_s: float | None = None
    """Time of day of the first sample, in seconds after midnight."""
    notes: tuple[CodedMessage, ...] = ()
    simulated: bool = False
    has_complexes: bool = True
    """False for a smooth wave, which may show danger but never gives HRV."""
    from_board: bool = False
    """Whether the device recorded it, through the board's filter."""

    @classmethod
    def of(cls, samples: Floats, fs_hz: float, lead_off: Bools | None = None, **rest: Any) -> Self:
        """A recording of samples that are already in memory."""

        def read(start: int, stop: int) -> Chunk:
            off = False if lead_off is None else lead_off[start:stop]
            return Chunk(np.array(samples[start:stop], np.float64), off)

        return cls(fs_hz, len(samples), read, **rest)

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.fs_hz

    def chunks(
        self, n_samples: int = _CHUNK_SAMPLES, start: int = 0, stop: int | None = None
    ) -> Iterator[Chunk]:
        stop = self.n_samples if stop is None else min(stop, self.n_samples)
        # Small chunks are cut from large reads.
        stride = max(1, _CHUNK_SAMPLES // n_samples) * n_samples
        for first in range(max(start, 0), stop, stride):
            whole = self.read(first, min(first + stride, stop))
            for at in range(0, len(whole.samples), n_samples):
                part, off = slice(at, at + n_samples), whole.lead_off
                yield Chunk(whole.samples[part], off[part] if isinstance(off, np.ndarray) else off)

    def track(self, progress: OnProgress | None = None) -> Track:
        return self._detect(0, self.n_samples, progress)

    def window(self, start_s: float, end_s: float, progress: OnProgress | None = None) -> Track:
        """Find the beats of one stretch. Their times count from the recording's start."""
        _check_window(start_s, end_s)
        origin_s = max(0, math.floor(min(max(start_s, 0), self.duration_s)) - _RUN_UP_S)
        first = round(origin_s * self.fs_hz)
        stop = round(min(max(end_s, 0), self.duration_s) * self.fs_hz)
        found = self._detect(first, stop, progress)
        beats = replace(found.beats, time_s=found.beats.time_s + first / self.fs_hz)
        moved = replace(found, beats=beats, start_s=origin_s, end_s=origin_s + found.end_s)
        return moved.cut(start_s, end_s)

    def _detect(self, start: int, stop: int, progress: OnProgress | None) -> Track:
        def reported() -> Iterator[Chunk]:
            for index, chunk in enumerate(self.chunks(start=start, stop=stop)):
                if progress:
                    progress(index * _CHUNK_SAMPLES / (stop - start))
                yield chunk

        track = track_of(reported(), self.fs_hz, self.rails)
        if not self.has_complexes:
            track.faults[track.faults == 0] = Fault.NOISE
        return track


@dataclass(frozen=True)
class RrRecording:
    rr_ms: Floats
    clock_s: float | None = None
    notes: tuple[CodedMessage, ...] = ()
    simulated: bool = False
    lost_ms: Floats | None = None
    """For each interval, the time that the file leaves out before it."""

    @property
    def duration_s(self) -> float:
        lost_ms = 0 if self.lost_ms is None else self.lost_ms.sum()
        return float(self.rr_ms.sum() + lost_ms) / 1000

    def track(self, progress: OnProgress | None = None) -> Track:
        """Turn the intervals into beats. Lost time becomes a gap, which no difference spans."""
        if self.lost_ms is None:
            return Track.from_rr(self.rr_ms)
        breaks = np.flatnonzero(self.lost_ms)
        track = Track.from_rr(np.insert(self.rr_ms, breaks, self.lost_ms[breaks]))
        at = breaks + np.arange(len(breaks))
        starts_s, ends_s = track.beats.time_s[at], track.beats.time_s[at + 1]
        # Only whole seconds are marked, since a mark also spoils the intervals that touch it.
        for start_s, end_s in zip(starts_s, ends_s, strict=True):
            track.faults[int(start_s) + 1 : int(end_s)] = Fault.GAP
        return replace(track, breaks_s=(starts_s + ends_s) / 2)

    def window(self, start_s: float, end_s: float, progress: OnProgress | None = None) -> Track:
        _check_window(start_s, end_s)
        return self.track().cut(start_s, end_s)


Recording = EcgRecording | RrRecording


def _check_window(start_s: float, end_s: float) -> None:
    if not start_s < end_s:
        raise InputError(
            f"a window from {start_s:g} s to {end_s:g} s holds no time; "
            "give its start, then a later end (not its length)"
        )


def read_as_note(detail: str) -> CodedMessage:
    """The note that says which column, unit and rate were used."""
    return CodedMessage("read_as", "The file was read as text.", detail)


def cut_short_note(fraction: float) -> CodedMessage:
    message = "The file is shorter than its header says; what is there was read."
    return CodedMessage("file_cut_short", message, f"It holds {fraction:.0%} of the recording.")
