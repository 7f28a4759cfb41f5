"""Finds large, fast waves that have taken the place of the heartbeats.

They have no sharp complex, so the detector counts them badly and their seconds are marked as
noise. But movement is seldom so even, and the usual beats go on through it.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hrvscreen.arrays import Floats, true_runs
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import CELLS_HZ, Track
from hrvscreen.screening.findings.finding import Finding

_BLOCK_S = 4
_SHORTEST_S = 7
_PADDED = 4 * _BLOCK_S * CELLS_HZ
_FREQUENCIES_HZ = np.fft.rfftfreq(_PADDED, 1 / CELLS_HZ)
_TAPER = np.hanning(_BLOCK_S * CELLS_HZ + 1)[1:-1]
# From 150 to 420 a minute.
_WAVES = (_FREQUENCIES_HZ >= 2.5) & (_FREQUENCIES_HZ <= 7)
# Of the power in the signal's changes, this share lies within so much of one frequency.
_EVEN, _NEAR_HZ = 0.6, 0.5
# Of the height of the heartbeats before, the waves have at least this from crest to trough.
_LARGE = 0.25
_WITNESSES = 64
# With this many of the usual beats in a block, the heart is beating as before.
_FAMILIAR, _STILL_BEATING = 0.9, 2
# Such beats are this many waves apart, and of the usual shape or this steady.
_OWN_RATE, _STEADY = 1.5, 1.3
_BATCH = 4096


def flutter_runs(track: Track) -> list[Finding]:
    decimated, beats = track.decimated, track.beats
    if decimated is None or (n := min(len(decimated), len(track.faults))) < _SHORTEST_S:
        return []
    unexplained = (track.faults[:n] != 0) & (decimated["contact"][:n] == 0)
    noisy = sliding_window_view(unexplained, _BLOCK_S).sum(axis=1)
    suspects = np.flatnonzero(noisy >= _BLOCK_S - 1)
    rate_hz, size = np.zeros((2, n))
    for at in range(0, len(suspects), _BATCH):
        batch = suspects[at : at + _BATCH]
        level = decimated["level"][batch[:, None] + np.arange(_BLOCK_S)].reshape(len(batch), -1)
        rate_hz[batch], size[batch] = _even_waves(level.astype(np.float64))
    origin, runs = math.floor(track.start_s), []
    for first, stop in zip(*true_runs(rate_hz > 0), strict=True):
        start_s, end_s = origin + int(first), origin + int(stop) + _BLOCK_S - 1
        if end_s - start_s < _SHORTEST_S:
            continue
        at = int(beats.time_s.searchsorted(start_s))
        heights = beats.amplitude[max(at - _WITNESSES, 0) : at or _WITNESSES]
        if len(heights) and np.median(size[first:stop]) < _LARGE * np.median(heights):
            continue
        rate_bpm = round(60 * float(np.median(rate_hz[first:stop])))
        if not _beats_go_on(track.cut(start_s + 1, end_s - 1), rate_bpm):
            runs.append(
                Finding(
                    FindingCode.FAST_RUN, start_s, min(end_s, track.end_s), rate_bpm, abrupt=True
                )
            )
    return runs


def _even_waves(level: Floats) -> tuple[Floats, Floats]:
    """For each row: its frequency, or 0 if no fast one stands out, and that wave's height."""
    power = np.abs(np.fft.rfft(np.diff(level) * _TAPER, _PADDED)) ** 2
    peak = power.argmax(axis=1)
    peak_hz = _FREQUENCIES_HZ[peak]
    near = (power * (np.abs(_FREQUENCIES_HZ - peak_hz[:, None]) <= _NEAR_HZ)).sum(axis=1)
    even = _WAVES[peak] & (near > _EVEN * power.sum(axis=1))
    # Taking changes multiplied the wave by this.
    gain = 2 * np.sin(np.pi * np.maximum(peak_hz, 1) / CELLS_HZ)
    return peak_hz * even, 4 * np.sqrt(near / _PADDED / (_TAPER @ _TAPER)) / gain


def _beats_go_on(track: Track, rate_bpm: float) -> bool:
    """Whether usual beats come at a rate of their own, as they do through a tremor."""
    fewest = _STILL_BEATING * track.duration_s / _BLOCK_S
    for time_s in (
        track.beats.time_s[track.beats.template_correlation > _FAMILIAR],
        track.beats.time_s,
    ):
        if len(time_s) > fewest:
            short_s, long_s = np.quantile(np.diff(time_s), [0.25, 0.75])
            steady = long_s < _STEADY * short_s
            familiar = np.median(track.beats.template_correlation) > _FAMILIAR
            if short_s > _OWN_RATE * 60 / rate_bpm and (steady or familiar):
                return True
    return False
