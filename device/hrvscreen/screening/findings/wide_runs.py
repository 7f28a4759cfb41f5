"""Finds runs of five or more wide beats at over 100 a minute, among beats of another shape."""

from collections.abc import Iterator

import numpy as np

from hrvscreen.arrays import Floats, true_runs
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Track
from hrvscreen.screening.findings.finding import FAST_BPM, Finding
from hrvscreen.screening.findings.pause_baseline import Cells

WIDE_HZ = 15
"""Nine in ten of the ventricular shapes in MIT-BIH and svdb are less sharp than this."""
UNLIKE = 0.88
_FEWEST = 5
_ALIKE = 0.85
"""Beats from one focus are this like each other. The waves of movement seldom are."""
_FUSION = 0.92
"""A run often begins or ends with a blend of both shapes, which counts as one of its beats."""
_LONGEST_LINK_S = 1.0
BECOMES_USUAL = 8
"""After so many, the template may change to their shape, and they no longer look strange."""

# The detector can take such beats for T waves, so a short run's waves are counted as well. They
# lie this far from the beats around, are this tall beside those, swing by this share of their
# range, and come this evenly.
_CLEAR_S, _TALL, _SWING, _EVEN = 0.2, 1.3, 0.45, 1.5
_LIKE_T_WAVE_S, _WAVES_S = 0.51, (1.4, 5.0)


def wide_runs(track: Track) -> list[Finding]:
    beats = track.beats
    wide = beats.sharpness_hz < WIDE_HZ
    strange = wide & (beats.template_correlation < UNLIKE)
    blended = beats.template_correlation < _FUSION
    alike = beats.neighbour_correlation > _ALIKE
    goes_on = np.append(wide & alike & (np.diff(beats.time_s, prepend=0) < _LONGEST_LINK_S), False)
    runs: list[Finding] = []
    for first, stop in zip(*true_runs(strange), strict=True):
        time_s = beats.time_s[first:stop]
        repeats = 2 * np.count_nonzero(alike[first + 1 : stop]) >= len(time_s) - 1
        if len(time_s) < _FEWEST and len(waves_s := _waves_s(track, first, stop)) > len(time_s):
            time_s = waves_s
        elif len(time_s) < _FEWEST - 1 or not repeats:
            continue
        elif len(time_s) >= BECOMES_USUAL:
            time_s = beats.time_s[first : stop + int(goes_on[stop:].argmin())]
        if len(time_s) < _FEWEST:
            fused = [at for at in (first - 1, stop) if 0 <= at < len(beats) and blended[at]]
            time_s = np.sort(np.append(time_s, beats.time_s[fused]))
        runs += _fast_parts(time_s)
    return runs


def _fast_parts(time_s: Floats) -> Iterator[Finding]:
    """Give the stretches in which every five of the beats are fast."""
    steps = _FEWEST - 1
    fast = time_s[steps:] - time_s[:-steps] < steps * 60 / FAST_BPM
    for first, stop in zip(*true_runs(fast), strict=True):
        start_s, end_s = float(time_s[first]), float(time_s[stop - 1 + steps])
        rate_bpm = max(round(60 * (stop - first + steps - 1) / (end_s - start_s)), FAST_BPM + 1)
        yield Finding(FindingCode.WIDE_RUN, start_s, end_s, int(rate_bpm), abrupt=True)


def _waves_s(track: Track, first: int, stop: int) -> Floats:
    """Time the large, even waves that fill the place of some strange beats, if there are such."""
    beats, none = track.beats, np.empty(0)
    until_s = beats.time_s[stop] if stop < len(beats) else track.end_s + _CLEAR_S
    if not first or not _WAVES_S[0] < until_s - beats.time_s[first - 1] < _WAVES_S[1]:
        return none
    cells = Cells.of(track, beats.time_s[first - 1] + _CLEAR_S, until_s - _CLEAR_S / 2)
    height = float(np.ptp(cells.level))
    usual = Cells.of(track, *(beats.time_s[first - 1] + (-_CLEAR_S, _CLEAR_S))).level
    if height < _TALL * np.ptp(usual):
        return none
    for sign in (1, -1):
        time_s = cells.time_s[_crests((sign * cells.level).tolist(), _SWING * height)]
        apart_s = np.diff(time_s)
        if len(time_s) >= _FEWEST - 1 and apart_s.max() < min(
            _EVEN * apart_s.min(), _LIKE_T_WAVE_S
        ):
            return time_s
    return none


def _crests(values: list[float], swing: float) -> list[int]:
    """Find the highest point of each rise of at least `swing`."""
    crests: list[int] = []
    lowest, rising = values[0], False
    for at, value in enumerate(values):
        if not rising:
            lowest = min(lowest, value)
            if rising := value > lowest + swing:
                crests.append(at)
        elif value > values[crests[-1]]:
            crests[-1] = at
        elif value < values[crests[-1]] - swing:
            lowest, rising = value, False
    return crests
