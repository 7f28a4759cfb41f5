"""The pulse of a stretch, in a form that can be pooled over a day."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.screening.findings.trusted_beats import TrustedBeats

# The lowest and the highest are over this long, as one would count at the wrist.
COUNT_S = 15
# Of the time in contact. With less, the beats that were believed may be chance.
_LEAST_SOUND = 0.4
_NO_CONTACT = int(Fault.LEAD_OFF | Fault.GAP | Fault.CLIPPED | Fault.FLAT)


@dataclass(frozen=True)
class Pulse:
    intervals: int
    sound_s: float
    """The time that those intervals fill."""
    start_s: Floats
    rates_bpm: Floats
    """Counts over a quarter of a minute, one after another, and when each began."""

    @classmethod
    def of(cls, track: Track, beats: TrustedBeats) -> Self | None:
        """Count the pulse; None if the beats cannot be trusted. They may reach beyond the track."""
        beats = beats.between(track.start_s, track.end_s)
        rr_s = beats.sound_rr_s
        sound_s = float(rr_s.sum())
        contact_s = np.count_nonzero(track.faults & _NO_CONTACT == 0)
        if sound_s < max(_LEAST_SOUND * contact_s, COUNT_S / 2) or len(rr_s) < 3:
            return None
        first, last, rates_bpm = beats.spans(COUNT_S)
        whole = beats.unbroken(first, last)
        start_s, rates_bpm = beats.time_s[first[whole]], rates_bpm[whole]
        apart = np.unique(start_s // COUNT_S, return_index=True)[1]
        return cls(len(rr_s), sound_s, start_s[apart], rates_bpm[apart])

    @classmethod
    def pooled(cls, parts: Sequence[Self]) -> Self | None:
        if not parts:
            return None
        return cls(
            sum(part.intervals for part in parts),
            sum(part.sound_s for part in parts),
            np.concatenate([part.start_s for part in parts]),
            np.concatenate([part.rates_bpm for part in parts]),
        )

    @property
    def mean_bpm(self) -> float:
        return 60 * self.intervals / self.sound_s

    def quantile_bpm(self, share: float) -> float:
        return float(np.quantile(self.rates_bpm, share)) if len(self.rates_bpm) else self.mean_bpm

    def by_minute(self) -> Floats:
        """The rate over each four counts in a row."""
        if len(self.rates_bpm) < 4:
            return np.array([self.mean_bpm])
        return np.convolve(self.rates_bpm, np.full(4, 1 / 4), "valid")

    def typical_s(self, rate_bpm: float, otherwise_s: float) -> float:
        """When the pulse was nearest to a rate."""
        if not len(self.rates_bpm):
            return otherwise_s
        return float(self.start_s[np.abs(self.rates_bpm - rate_bpm).argmin()])
