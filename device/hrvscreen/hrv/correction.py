"""Corrects detected beats into normal-to-normal intervals.

A false beat is removed, which restores the interval that it split. Every other doubtful interval
is left out: a value put in its place would be smoother than the heart, and lower RMSSD.
"""

from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.hrv import lipponen, sd_rom
from hrvscreen.hrv.rolling import running_quantile
from hrvscreen.hrv.series import NNSeries, intervals_ms

# Among fewer intervals than this, none can be told from the rest.
_MIN_INTERVALS = 5


@dataclass(frozen=True)
class CandidateBeats:
    """Detected beats, with what the signal says of them."""

    time_s: Floats
    abnormal_shape: Bools
    """For each beat: its shape is not the usual one."""
    genuine: Bools
    """For each beat: its shape is known to be the usual one, so it is no false detection."""
    leniency: Floats
    """For each beat: a factor on the timing thresholds, lower where its P wave has changed."""
    foreign_p: Bools
    """For each beat: the P waves around are plain, and its own is not like them."""
    usable: Bools
    """For each interval: the signal was good from one beat to the other."""


@dataclass(frozen=True)
class Correction:
    series: NNSeries
    ectopic: int = 0
    """Beats that came early or had another shape."""
    long: int = 0
    """Intervals in which a beat was missed or dropped."""
    extra: int = 0

    @property
    def count(self) -> int:
        return self.ectopic + self.long + self.extra


def correct_beats(beats: CandidateBeats, method: str, *, leniency: float = 1.0) -> Correction:
    """Apply one of the catalogue's `CORRECTIONS`. `leniency` scales Lipponen's thresholds."""
    if method == "none" or beats.usable.sum() < _MIN_INTERVALS:
        return Correction(NNSeries.between(beats.time_s, beats.usable))
    if method == "sd-rom":
        rr_ms = intervals_ms(beats.time_s)[beats.usable]
        outliers, short = sd_rom.outliers(rr_ms), rr_ms < running_quantile(rr_ms, 0.5, 11)
        return _without(beats, outliers & short, outliers & ~short, extra=0)
    merged = _without_extra_beats(beats)
    usable = merged.usable
    early, long = lipponen.abnormal(
        NNSeries.between(merged.time_s, usable),
        merged.abnormal_shape[1:][usable],
        leniency * merged.leniency[1:][usable],
        merged.foreign_p[1:][usable],
    )
    return _without(merged, early, long, extra=len(beats.time_s) - len(merged.time_s))


def _without_extra_beats(beats: CandidateBeats) -> CandidateBeats:
    extra = np.zeros(len(beats.time_s), np.bool_)
    extra[1:][beats.usable] = lipponen.extra_beats(intervals_ms(beats.time_s)[beats.usable])
    # Two pieces that lie on either side of a gap are not one interval.
    keep = ~(extra & np.append(beats.usable, False)) | beats.genuine
    return CandidateBeats(
        beats.time_s[keep],
        beats.abnormal_shape[keep],
        beats.genuine[keep],
        beats.leniency[keep],
        beats.foreign_p[keep],
        beats.usable[keep[1:]],
    )


def _without(beats: CandidateBeats, early: Bools, long: Bools, extra: int) -> Correction:
    """Leave out both intervals of each ectopic beat. The marks are of the usable intervals."""
    usable = beats.usable
    ectopic = beats.abnormal_shape & (np.append(usable, False) | np.append(False, usable))
    ectopic[1:][usable] |= early
    sinus = usable & ~ectopic[:-1] & ~ectopic[1:]
    normal = sinus.copy()
    normal[usable] &= ~long
    series = NNSeries.between(beats.time_s, normal)
    return Correction(series, int(ectopic.sum()), int(sinus.sum() - normal.sum()), extra)
