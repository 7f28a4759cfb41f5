"""Tells a pacemaker's spikes from heartbeats, and finds where the heart does not answer them."""

from dataclasses import replace

import numpy as np

from hrvscreen.arrays import true_runs
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Track
from hrvscreen.hrv.rolling import trailing_quantile
from hrvscreen.screening.findings.finding import Finding
from hrvscreen.screening.findings.pause_baseline import FAINT, Cells
from hrvscreen.screening.findings.pauses import PAUSE_S

SPIKE_HZ = 24
"""Hardly any complex is this sharp, unless it holds a spike."""
_HEIGHT_BEATS = 65
_ALIKE = 0.8
_LEADS_S = 0.4
"""A spike this soon before a complex is no beat of its own."""
# A spike is unanswered if the signal then moves by under this share of what followed the last
# beats, and that was at least the second share of its height.
_ANSWER, _PLAIN, _WITNESSES, _COMPLEX_S = 0.3, 0.15, 4, 0.1


def without_spikes(track: Track) -> tuple[Track, list[Finding]]:
    """Drop the spikes that were taken for beats. Also give the pauses that they had filled."""
    beats = track.beats
    sharp = beats.sharpness_hz > SPIKE_HZ
    if not sharp.any():
        return track, []
    # Noise is as sharp, but faint.
    sharp &= beats.amplitude > FAINT * trailing_quantile(beats.amplitude, 0.75, _HEIGHT_BEATS)
    ends_s = np.append(beats.time_s[1:], track.end_s + _COMPLEX_S)
    moves = np.zeros(len(beats))
    for at in np.flatnonzero(np.convolve(sharp, np.ones(_WITNESSES + 1))[_WITNESSES:]):
        level = Cells.of(track, beats.time_s[at] + _COMPLEX_S, ends_s[at] - _COMPLEX_S).level
        moves[at] = np.ptp(level) if len(level) else 0
    spikes = sharp & np.append(~sharp[1:], False) & (ends_s - beats.time_s < _LEADS_S)
    unanswered, usual = np.zeros_like(sharp), 0.0
    for at in np.flatnonzero(sharp[_WITNESSES:]) + _WITNESSES:
        if not unanswered[at - 1]:
            usual = float(moves[at - _WITNESSES : at].min())
        unanswered[at] = moves[at] < _ANSWER * usual and usual > _PLAIN * beats.amplitude[at]
    pauses = []
    for first, stop in zip(*true_runs(unanswered), strict=True):
        start_s, end_s = float(beats.time_s[first - 1]), min(float(ends_s[stop - 1]), track.end_s)
        repeats = (
            stop - first > 1 and np.median(beats.neighbour_correlation[first + 1 : stop]) > _ALIKE
        )
        if repeats and end_s - start_s > PAUSE_S:
            pauses.append(Finding(FindingCode.PAUSE, start_s, end_s))
    return replace(track, beats=beats[~(spikes | unanswered)]), pauses
