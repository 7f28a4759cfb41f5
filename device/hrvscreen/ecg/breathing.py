"""Breathing rate from the way that each breath changes the heartbeats.

A breath turns the heart's axis, which changes the height of the complexes, and it speeds and
slows the pulse. The height leads: the pulse also swings with blood pressure, at about the rate
of slow breathing, and hardly swings at all in neuropathy.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hrvscreen.arrays import Bools, Floats
from hrvscreen.ecg.track import Track

_GRID_HZ = 2.0
_SEGMENT = 120
"""A minute: four of the slowest breaths, and short enough for the rate to hold."""
_TAPER = np.hanning(_SEGMENT)
_FFT_LENGTH = 512
_PER_MIN = 60 * np.fft.rfftfreq(_FFT_LENGTH, 1 / _GRID_HZ)
_RESOLUTION_PER_MIN = 1.5
_SLOWEST_PER_MIN, _FASTEST_PER_MIN = 4.0, 40.0
_HALF_WIDTH = 0.15
"""Natural breathing spreads this share either side of its rate."""
_FLANK_HALF_WIDTHS = 4

_NORMAL_CORRELATION = 0.9
_PREMATURE = 0.7
_BRIDGED_S = 2.0
"""Normal beats this far apart still follow the breath."""
_LEAST_S, _LEAST_SHARE = 100.0, 0.5
_LEAST_SWING = 0.001
"""Beats that vary by a smaller share show the pattern of the sampling, not of a breath."""

_PULSE_FLOOR = 0.02
"""The pulse can favour one of the height's peaks, or supply the only one, but cannot veto."""
_BLOOD_PRESSURE_PER_MIN = 9.0
"""Below this rate the height alone must show the peak."""
_CLEAR, _CLEAR_AT_S = 2.2, 300.0
"""The prominence that random beats seldom reach in this time. A shorter one needs more."""
_PULSE_SUPPORT = 0.35
"""The power to which the pulse's own prominence counts. Alone, it must stand out tenfold."""


def breathing_rate(track: Track) -> float | None:
    """Estimate the breaths a minute; None when unsure, and for a list of intervals."""
    beats, normal = track.beats, _normal_beats(track)
    time_s = beats.time_s[normal]
    covered_s = float(np.minimum(np.diff(time_s), _BRIDGED_S).sum())
    joined = normal[1:] & normal[:-1]
    if covered_s < max(_LEAST_S, _LEAST_SHARE * track.duration_s) or not joined.any():
        return None
    rr_s = np.diff(beats.time_s)[joined]
    if max(np.std(v) / np.mean(v) for v in (rr_s, beats.amplitude[normal])) < _LEAST_SWING:
        return None
    # Beats are the samples, so nothing faster than half the heart rate can be seen.
    cycles_a_beat = _PER_MIN / 60 * np.median(rr_s)
    band = (cycles_a_beat <= 0.5) & (_PER_MIN >= _RESOLUTION_PER_MIN)
    if _PER_MIN[band].max(initial=0) < _BLOOD_PRESSURE_PER_MIN:
        return None
    grid_s = np.arange(time_s[0], time_s[-1], 1 / _GRID_HZ)
    height = _spectrum(np.interp(grid_s, time_s, beats.amplitude[normal]), band)
    pulse = _spectrum(np.interp(grid_s, beats.time_s[1:][joined], rr_s), band)
    # Joining the beats by straight lines damps quick changes by this much.
    damping = np.sinc(cycles_a_beat[band]) ** 4
    needed = _CLEAR ** math.sqrt(max(1, _CLEAR_AT_S / covered_s))
    return _clear_peak(_PER_MIN[band], height, pulse, damping, needed)


def _clear_peak(
    per_min: Floats, height: Floats, pulse: Floats, damping: Floats, needed: float
) -> float | None:
    both = height * np.sqrt(pulse / pulse.max() + _PULSE_FLOOR)
    possible = (per_min >= _SLOWEST_PER_MIN) & (per_min <= _FASTEST_PER_MIN)
    # Slow drifts are stronger than quick ones, so peaks compete by their power in each octave.
    peak = float(per_min[(both * per_min * possible).argmax()])
    away = (per_min - peak) / max(_HALF_WIDTH * peak, _RESOLUTION_PER_MIN)
    prominence = _prominence(height / damping, away)
    if peak >= _BLOOD_PRESSURE_PER_MIN:
        prominence *= max(1, _prominence(pulse / damping, away)) ** _PULSE_SUPPORT
    if prominence < needed:
        return None
    around = np.abs(away) <= 1
    return float(np.average(per_min[around], weights=both[around]))


def _prominence(power: Floats, away: Floats) -> float:
    """A peak's power over its flanks', given distances in half widths. A slope gives about 1."""
    flank = (np.abs(away) >= 1) & (np.abs(away) <= _FLANK_HALF_WIDTHS)
    sides = [power[side].mean() for side in (flank & (away < 0), flank & (away > 0)) if side.any()]
    return float(power[np.abs(away) <= 0.5].mean() / np.mean(sides))


def _normal_beats(track: Track) -> Bools:
    beats = track.beats
    if not len(track.faults):
        return np.zeros(len(beats), np.bool_)
    second = (beats.time_s - math.floor(track.start_s)).astype(np.int64)
    clean = track.faults.take(second, mode="clip") == 0
    normal: Bools = clean & (beats.template_correlation >= _NORMAL_CORRELATION)
    rr_s = np.diff(beats.time_s)
    normal[2:] &= rr_s[1:] > _PREMATURE * rr_s[:-1]
    return normal


def _spectrum(even: Floats, band: Bools) -> Floats:
    """Average the spectra of overlapping minutes, scaled alike so that no movement rules."""
    minutes = sliding_window_view(even, _SEGMENT)[:: _SEGMENT // 4]
    minutes = (minutes - minutes.mean(axis=1, keepdims=True)) * _TAPER
    power = np.abs(np.fft.rfft(minutes, _FFT_LENGTH)[:, band]) ** 2 + np.finfo(float).tiny
    spectrum: Floats = (power / power.sum(axis=1, keepdims=True)).mean(axis=0)
    return spectrum
