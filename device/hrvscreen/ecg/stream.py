"""The streaming detector: samples in, beats and a quality mark for each second out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Bools, Bytes
from hrvscreen.ecg.buffers import BLOCK_S, LOOK_BACK_S, FilteredBuffer
from hrvscreen.ecg.contact_faults import ContactCheck, ContactMarks
from hrvscreen.ecg.decimation import Decimator, join_decimated
from hrvscreen.ecg.filters import FrontEnd
from hrvscreen.ecg.hamilton import Hamilton
from hrvscreen.ecg.noise import NoiseCheck
from hrvscreen.ecg.peaks import WHOLE_COMPLEX_S, PeakFinder
from hrvscreen.ecg.timing import BeatTimer
from hrvscreen.ecg.track import Beats, Decimated, Fault, Track
from hrvscreen.errors import InputError

_RATES_HZ = (100, 10_000)
_RATE_SLACK = 0.05
"""A board's clock, or a rate taken from time stamps, may be this far from its nominal value."""
_LARGEST = 1e30
"""Anything beyond is a placeholder or a corrupt value, and counts as missing."""
_FLUSH_S = 8
"""After this much silence every filter is at rest and every peak has been decided."""

SampleArray = NDArray[np.integer[Any]] | NDArray[np.floating[Any]]


@dataclass(frozen=True)
class Chunk:
    """Consecutive samples. NaN is a missing sample; `lead_off` is for all of them, or for each."""

    samples: SampleArray
    lead_off: bool | Bools = False


@dataclass(frozen=True)
class StreamUpdate:
    """New beats, ungated, and the `Fault` bits of newly judged seconds, both in order."""

    beats: Beats
    faults: Bytes
    decimated: Decimated
    """Of further seconds. It waits for no beat, so it runs ahead of `faults`."""

    def __bool__(self) -> bool:
        return bool(len(self.beats) or len(self.faults) or len(self.decimated))

    @classmethod
    def join(cls, parts: list[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        faults = np.concatenate([np.empty(0, np.uint8), *(part.faults for part in parts)])
        decimated = join_decimated([part.decimated for part in parts])
        return cls(Beats.join([part.beats for part in parts]), faults, decimated)


_NO_BEATS = Beats.at(np.empty(0))


def check_rate(fs_hz: float) -> None:
    low, high = _RATES_HZ
    if not fs_hz >= low * (1 - _RATE_SLACK):
        raise InputError(
            f"{fs_hz:.4g} samples a second cannot hold an ECG; record at {low} to {high} Hz"
        )
    if fs_hz > high * (1 + _RATE_SLACK):
        raise InputError(
            f"{fs_hz:.6g} samples a second is more than can be analysed; "
            f"check the rate, or resample to between {low} and {high} Hz"
        )


class EcgStream:
    """Detects, times and judges, in constant memory and with no clock or I/O.

    The output does not depend on how the samples are chunked, nor on their gain, offset or
    polarity. A beat comes within half a second, unless search-back or learning finds it. A
    second's mark comes about two seconds after its end, and never before its beats.
    """

    def __init__(self, fs_hz: float, rails: tuple[float, float] | None = None) -> None:
        check_rate(fs_hz)
        self._fs_hz = fs_hz
        self._front = FrontEnd(fs_hz)
        self._history = FilteredBuffer(self._front.rate_hz, self._front.origin_s)
        self._peaks = PeakFinder(self._history)
        self._hamilton = Hamilton(self._history)
        self._timer = BeatTimer(self._history)
        self._contact = ContactCheck(fs_hz, rails)
        self._noise = NoiseCheck(self._history)
        self._decimator = Decimator(self._history)
        self._count = 0
        self._last_sample = self._last_contact = self._last_judged = 0

    @property
    def problem(self) -> Fault:
        """The signal's present fault, as far as it is known."""
        return Fault(self._last_sample or self._last_contact or self._last_judged)

    def push(self, samples: SampleArray, lead_off: bool | Bools = False) -> StreamUpdate:
        block = int(BLOCK_S * self._fs_hz)
        off = np.asarray(lead_off, dtype=bool)
        if 0 < len(samples) <= block:
            return self._push(samples, off)
        return StreamUpdate.join(
            [
                self._push(samples[i : i + block], off[i : i + block] if off.ndim else off)
                for i in range(0, len(samples), block)
            ]
        )

    def gap(self, n_samples: int) -> StreamUpdate:
        """Pass over missing samples, as pushing NaN would, at a cost that hardly grows."""
        fed = min(n_samples, math.ceil(LOOK_BACK_S * self._fs_hz))
        steps, odd = divmod(n_samples - fed, self._front.step)
        update = self.push(np.full(fed + odd, np.nan))
        if not steps:
            return update
        self._count += steps * self._front.step
        self._history.skip(steps)
        self._peaks.skip(steps)
        self._add_seconds(self._contact.skip(steps * self._front.step))
        return StreamUpdate.join([update, self._advance()])

    def finish(self) -> StreamUpdate:
        """End the recording: give the last beats, and marks up to the last part second."""
        end_s = self._count / self._fs_hz
        self._add_seconds(self._contact.finish())
        self._hamilton.end_at(self._history.index_at(end_s))
        silence = np.full(round(_FLUSH_S * self._fs_hz), np.nan)
        self._history.extend(self._front(silence, any_missing=True))
        update = self._advance()
        return replace(update, beats=update.beats[update.beats.time_s < end_s - WHOLE_COMPLEX_S])

    def _push(self, raw: SampleArray, lead_off: Bools) -> StreamUpdate:
        samples = np.asarray(raw, dtype=np.float64)
        faults = None
        if np.count_nonzero(lead_off) or not np.vdot(samples, samples) < _LARGEST**2:
            missing = ~(np.abs(samples) < _LARGEST)
            faults = np.where(lead_off, np.uint8(Fault.LEAD_OFF), missing * np.uint8(Fault.GAP))
            samples = np.where(faults, np.nan, samples)
        self._count += len(samples)
        self._last_sample = 0 if faults is None else int(faults[-1])
        seconds = self._contact.push(samples, faults)
        if len(seconds.marks):
            self._last_contact = int(seconds.marks[-1]) & (Fault.CLIPPED | Fault.FLAT)
            self._add_seconds(seconds)
        self._history.extend(self._front(samples, faults is not None))
        return self._advance()

    def _add_seconds(self, seconds: ContactMarks) -> None:
        self._noise.add_seconds(seconds.marks)
        self._decimator.add_seconds(seconds)

    def _advance(self) -> StreamUpdate:
        beats = _NO_BEATS
        found, usual, decided = self._hamilton.decide(self._peaks.find(), self._peaks.horizon)
        if found:
            indices, levels = np.array(found, np.int64), np.array(usual, np.float64)
            timed = self._timer.measure(indices, np.array(decided) + self._peaks.lag)
            self._noise.add_beats(indices, levels, timed)
            beats = timed.beats
        faults = self._noise.judge(self._hamilton.settled(self._peaks.horizon))
        if len(faults):
            self._last_judged = int(faults[-1]) & (Fault.NOISE | Fault.FLAT)
        return StreamUpdate(beats, faults, self._decimator.take())


def track_of(
    chunks: Iterable[Chunk], fs_hz: float, rails: tuple[float, float] | None = None
) -> Track:
    """Detect the beats and quality marks of a whole recording."""
    stream = EcgStream(fs_hz, rails)
    updates, n_samples = [], 0
    for chunk in chunks:
        update = stream.push(chunk.samples, chunk.lead_off)
        if update:
            updates.append(update)
        n_samples += len(chunk.samples)
    whole = StreamUpdate.join([*updates, stream.finish()])
    return Track(whole.beats, whole.faults, 0.0, n_samples / fs_hz, whole.decimated)


class BeatBuffer:
    """Holds a live stream's beats, marks and decimated signal, from the second `from_s` on."""

    def __init__(self) -> None:
        self.from_s = 0
        self._updates: list[StreamUpdate] = []

    def add(self, update: StreamUpdate) -> None:
        if update:
            self._updates.append(update)

    def whole(self) -> StreamUpdate:
        self._updates = [StreamUpdate.join(self._updates)]
        return self._updates[0]

    def track(self) -> Track:
        """The seconds that are decimated so far. The last few have no marks yet."""
        kept = self.whole()
        end_s = self.from_s + len(kept.decimated)
        return Track(kept.beats, kept.faults, self.from_s, end_s, kept.decimated)

    def forget_before(self, second: int) -> None:
        """Drop the data before `second`, keeping seconds that have no quality marks yet."""
        kept = self.whole()
        dropped = min(max(second - self.from_s, 0), len(kept.faults), len(kept.decimated))
        self.from_s += dropped
        beats = kept.beats[kept.beats.time_s >= self.from_s]
        self._updates = [StreamUpdate(beats, kept.faults[dropped:], kept.decimated[dropped:])]
