"""Finds runs of five or more wide beats at over 100 a minute, among beats of another shape."""

import numpy as np

from hrvscreen.arrays import Bools, Floats, true_runs
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Beats, Track
from hrvscreen.screening.findings.finding import FAST_BPM, Finding

WIDE_HZ = 14.5
"""Nine in ten of MIT-BIH's and svdb's ventricular shapes are less sharp than this."""
UNLIKE = 0.88
_FEWEST = 5
_ALIKE = 0.85
"""Beats from one focus are this like each other. The waves of movement seldom are."""
_LONGEST_LINK_S = 1.0
# A swing is a fall and a rise of this share of the run's range, in at least so long.
_SWING, _SHORTEST_SWING_S, _EVEN = 0.45, 0.2, 1.6


def wide_runs(track: Track) -> list[Finding]:
    """Find the runs. One goes on while its shape holds, since the template soon becomes its own."""
    beats = track.beats
    wide = beats.sharpness_hz < WIDE_HZ
    strange = wide & (beats.template_correlation < UNLIKE)
    near = np.diff(beats.time_s) < _LONGEST_LINK_S
    same = beats.neighbour_correlation[1:] > _ALIKE
    linked = near & wide[:-1] & wide[1:] & (same | (strange[:-1] & strange[1:]))
    runs = []
    for first, last in zip(*true_runs(linked), strict=True):
        first += int(strange[first : last + 1].argmax())
        if last > first and strange[first : first + 2].all():
            runs += _fast_parts(track, beats[first : last + 1], strange[first : last + 1])
    return runs


def _fast_parts(track: Track, run: Beats, strange: Bools) -> list[Finding]:
    if strange[:_FEWEST].mean() < 0.8 or np.median(run.neighbour_correlation[1:]) < _ALIKE - 0.03:
        return []
    time_s = run.time_s
    if len(run) < _FEWEST:
        time_s = _swings_s(track, time_s)
    fast = (
        time_s[_FEWEST - 1 :] - time_s[: 1 - _FEWEST] < (_FEWEST - 1) * 60 / FAST_BPM
        if len(time_s) >= _FEWEST
        else np.zeros(0, bool)
    )
    found = []
    for first, stop in zip(*true_runs(fast), strict=True):
        own_s = time_s[first : stop + _FEWEST - 1]
        rate_bpm = round(60 * (len(own_s) - 1) / (own_s[-1] - own_s[0]))
        if rate_bpm > FAST_BPM:
            span_s = float(own_s[0]), float(own_s[-1])
            found.append(Finding(FindingCode.WIDE_RUN, *span_s, rate_bpm, abrupt=True))
    return found


def _swings_s(track: Track, time_s: Floats) -> Floats:
    return time_s
