"""What a track's marks, beat shapes and rhythm say of each of its intervals."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.hrv.correction import CandidateBeats
from hrvscreen.hrv.irregularity import bursts, fibrillating, outbreaks, switching
from hrvscreen.hrv.rolling import running_count, running_quantile, shifted
from hrvscreen.hrv.series import intervals_ms

# Longer than this is a loss of signal that nobody marked, as at the start of a Holter file.
LONGEST_MS = 3000
# Two marks closer than this are one beat, written twice.
_SHORTEST_MS = 1
_ANY_FAULT = ~Fault(0)

# Shape is judged by unlikeness, 1 - likeness, against its background: a low quantile over the
# beats around, which noise raises and bigeminy does not.
_BACKGROUND_BEATS = 61
_BACKGROUND_QUANTILE = 0.3
# A beat is odd at this many times the background, within these limits.
_ODD_TIMES = 16
_ODD_LEAST, _ODD_MOST = 0.1, 0.4
# Above this background, an odd beat that came on time is more likely noise than ectopy.
_NOISY_BACKGROUND = 0.008
# A beat this like the usual one is a heartbeat, though noise may have shifted it.
_RECOGNISABLE = 0.8
# A beat is on time when the interval before it is at least this share of the usual one (or of
# the last), and no pause of like size follows it.
_ON_TIME = 0.85

# Where the P waves are plain (their median likeness), they say where a beat began. A foreign one
# makes slight earliness enough; the usual one asks for more, unless the beat is not on time.
_PLAIN_P = 0.8
_FOREIGN_P, _FOREIGN_LENIENCY = 0.3, 0.6
_SAME_P, _SAME_LENIENCY = 0.7, 1.4
# In fibrillation most beats are under this likeness, and in sinus rhythm nearly none.
_SOME_P = 0.5


@dataclass(frozen=True)
class Evidence:
    """Each array has one element for each interval."""

    beats: CandidateBeats
    """Usable are the intervals that are clean and in sinus rhythm."""
    rr_ms: Floats
    unmarked: Bools
    """No second of it has a fault."""
    noisy: Bools
    """Noise has changed the shape of one of its beats."""
    clean: Bools
    """Unmarked, not blurred, and of a possible length."""
    fibrillating: Bools
    irregular: Bools
    """Fibrillating, or near a sudden switch of rate."""
    erratic: Bools
    """In a passing, erratic run: a burst of fibrillation, or of ectopic beats."""

    @classmethod
    def of(cls, track: Track) -> Self:
        beats = track.beats
        rr_ms = intervals_ms(beats.time_s)
        on_time = _on_time(rr_ms, len(beats))
        abnormal_shape, unclear = _shapes(beats.template_correlation, on_time)
        unmarked = unmarked_intervals(track) & (rr_ms >= _SHORTEST_MS)
        noisy = unclear[:-1] | unclear[1:]
        clean = unmarked & ~noisy & (rr_ms <= LONGEST_MS)

        # Ventricular beats of varied timing would pass for fibrillation.
        narrow = clean & ~abnormal_shape[:-1] & ~abnormal_shape[1:]
        random, switches, erratic = np.zeros((3, len(rr_ms)), np.bool_)
        random[narrow] = fibrillating(
            rr_ms[narrow], (beats.p_wave_correlation[1:] < _SOME_P)[narrow]
        )
        switches[narrow], erratic[narrow] = switching(rr_ms[narrow]), bursts(rr_ms[narrow])
        erratic[narrow] |= outbreaks(rr_ms[narrow])
        irregular = random | switches
        same_p, foreign_p = _p_waves(beats.p_wave_correlation)
        candidates = CandidateBeats(
            time_s=beats.time_s,
            abnormal_shape=abnormal_shape,
            genuine=beats.template_correlation > 1 - _ODD_LEAST,
            leniency=np.select(
                [foreign_p, same_p & on_time], [_FOREIGN_LENIENCY, _SAME_LENIENCY], 1
            ),
            foreign_p=foreign_p,
            usable=clean & ~irregular,
        )
        return cls(candidates, rr_ms, unmarked, noisy, clean, random, irregular, erratic)

    def seconds(self, which: Bools) -> float:
        return float(self.rr_ms[which].sum()) / 1000

    def share(self, which: Bools) -> float:
        """The share of the clean intervals."""
        return int(which.sum()) / max(int(self.clean.sum()), 1)


def with_noisy_beats(track: Track, beats: CandidateBeats) -> CandidateBeats:
    """The candidates, and the beats that are still recognisable in seconds marked as noise."""
    known = track.beats.template_correlation > _RECOGNISABLE
    noisy = unmarked_intervals(track, ~Fault.NOISE) & ~unmarked_intervals(track, Fault.NOISE)
    seen = noisy & known[:-1] & known[1:] & (intervals_ms(beats.time_s) <= LONGEST_MS)
    regained = np.append(seen, False) | np.append(False, seen)
    return replace(
        beats, abnormal_shape=beats.abnormal_shape & ~regained, usable=beats.usable | seen
    )


def unmarked_intervals(track: Track, faults: Fault = _ANY_FAULT) -> Bools:
    """The intervals that touch no second with one of the faults."""
    second = np.floor(track.beats.time_s).astype(np.int64) - math.floor(track.start_s)
    marks_before = np.concatenate([[0], np.cumsum((track.faults & int(faults)) != 0)])
    at_start = marks_before.take(second[:-1], mode="clip")
    unmarked: Bools = marks_before.take(second[1:] + 1, mode="clip") == at_start
    if track.breaks_s is not None and faults & Fault.GAP:
        unmarked &= np.diff(track.breaks_s.searchsorted(track.beats.time_s)) == 0
    return unmarked


def _on_time(rr_ms: Floats, n_beats: int) -> Bools:
    on_time = np.ones(n_beats, np.bool_)
    if len(rr_ms):
        usual_ms = running_quantile(rr_ms, 0.5, 11)
        early = rr_ms < _ON_TIME * np.minimum(usual_ms, shifted(rr_ms, -1, np.inf))
        on_time[1:] = ~early & (_ON_TIME * shifted(rr_ms, 1, 0) < usual_ms)
    return on_time


def _shapes(template_correlation: Floats, on_time: Bools) -> tuple[Bools, Bools]:
    """Which beats are odd, and which are blurred by noise. A list of intervals has neither."""
    unlike = np.nan_to_num(1 - template_correlation)
    if not (unlike > _ODD_LEAST).any():
        return np.zeros(len(unlike), np.bool_), np.zeros(len(unlike), np.bool_)
    background = running_quantile(unlike, _BACKGROUND_QUANTILE, _BACKGROUND_BEATS)
    abnormal_shape = unlike > np.clip(_ODD_TIMES * background, _ODD_LEAST, _ODD_MOST)
    # Noise seldom spoils three beats in a row and leaves their seconds unmarked; a slow
    # ventricular rhythm does.
    in_run = running_count(running_count(unlike > _ODD_MOST, 3) == 3, 3) > 0
    noisy = abnormal_shape & on_time & ~in_run & (background > _NOISY_BACKGROUND)
    return abnormal_shape & ~noisy, noisy


def _p_waves(p_wave_correlation: Floats) -> tuple[Bools, Bools]:
    """Which beats have the usual P wave, and which a foreign one, where P waves are plain."""
    plain = p_wave_correlation > _PLAIN_P
    if plain.any():
        plain = (
            running_quantile(np.nan_to_num(p_wave_correlation), 0.5, _BACKGROUND_BEATS) > _PLAIN_P
        )
    return plain & (p_wave_correlation > _SAME_P), plain & (p_wave_correlation < _FOREIGN_P)
