"""What is left of an ECG after detection: its beats, and a quality mark for each second."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntFlag
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Bools, Bytes, Floats


class Fault(IntFlag):
    """Why a second cannot be used. A clean second has none."""

    LEAD_OFF = 1
    CLIPPED = 2
    FLAT = 4
    GAP = 8
    NOISE = 16


CELLS_HZ = 16
"""Enough for the fastest wave that a heart makes, about 7 a second in fibrillation."""
SECOND = np.dtype(
    [
        ("level", np.float32, CELLS_HZ),  # the ECG's mean in each cell, from an arbitrary zero
        ("envelope", np.float32, CELLS_HZ),  # the highest that the detector's envelope came
        ("swing", np.float32),  # the range of the raw samples, hum included
        ("contact", np.uint8),  # the faults that show in the samples alone
    ]
)
Decimated = NDArray[np.void]
"""A coarse copy of the signal, one `SECOND` after another. It shows what lies between beats."""


@dataclass(frozen=True)
class Beats:
    """One array element for each beat. A measure that the source cannot give is NaN."""

    time_s: Floats
    amplitude: Floats
    """Height of the QRS complex, in the signal's units; breathing modulates it."""
    template_correlation: Floats
    """Correlation of the complex with the recording's usual one, from -1 to 1."""
    neighbour_correlation: Floats
    """The same with the complex before it, which is high in a run of any one shape."""
    p_wave_correlation: Floats
    """Correlation of the stretch where the P wave belongs with that of the last 16 beats."""
    jitter_ms: Floats
    """Estimated standard error of `time_s`. It means little for a beat of another shape."""
    sharpness_hz: Floats
    """The complex's root mean square frequency, which is low for a wide one."""
    delay_s: Floats
    """How much later the detector knew of the beat."""

    @classmethod
    def at(cls, time_s: Floats) -> Self:
        """Beats of which only the times are known."""
        unknown = np.full(len(time_s), np.nan)
        return cls(time_s, *[unknown] * (len(_MEASURES) - 1))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        if not parts:
            return cls.at(np.empty(0))
        return cls(*(np.concatenate([getattr(p, name) for p in parts]) for name in _MEASURES))

    @cached_property
    def known_s(self) -> Floats:
        """When the detector knew of each beat. These times never fall."""
        return np.maximum.accumulate(self.time_s + self.delay_s)

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, which: slice | Bools) -> Self:
        return type(self)(*(getattr(self, name)[which] for name in _MEASURES))


_MEASURES = [field.name for field in fields(Beats)]


@dataclass(frozen=True)
class Track:
    """A stretch of a recording. Times count from the recording's first sample.

    `faults[i]` holds the `Fault` bits of the whole second `floor(start_s) + i`.
    """

    beats: Beats
    faults: Bytes
    start_s: float
    end_s: float
    decimated: Decimated | None = None
    """Counted like `faults`. A list of intervals has none."""
    breaks_s: Floats | None = None
    """A time within each interval that is a gap. A list's gaps may be too short for `faults`."""

    @classmethod
    def from_rr(cls, rr_ms: Floats) -> Self:
        """The track of a list of intervals, whose first beat is at time 0."""
        time_s = np.concatenate([[0.0], np.cumsum(rr_ms) / 1000])
        end_s = float(time_s[-1])
        return cls(Beats.at(time_s), np.zeros(math.ceil(end_s), np.uint8), 0.0, end_s)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def cut(self, start_s: float, end_s: float) -> Self:
        """The part from `start_s` to `end_s`, both included, as far as the track reaches."""
        start_s = min(max(start_s, self.start_s), self.end_s)
        end_s = max(min(end_s, self.end_s), start_s)
        first = int(np.searchsorted(self.beats.time_s, start_s, "left"))
        last = int(np.searchsorted(self.beats.time_s, end_s, "right"))
        origin = math.floor(self.start_s)
        seconds = slice(math.floor(start_s) - origin, math.ceil(end_s) - origin)
        decimated = None if self.decimated is None else self.decimated[seconds]
        beats, faults = self.beats[first:last], self.faults[seconds]
        return type(self)(beats, faults, start_s, end_s, decimated, self.breaks_s)
