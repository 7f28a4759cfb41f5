"""The spectrum of an NN series: Welch's method, with Lomb-Scargle where there are gaps.

The window weights a segment's middle, so the total power is near the variance only where the
variability is steady. The spline also damps the fastest waves of a slow heart.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Bools, Floats
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.spline import spline

RESAMPLE_HZ = 4
BANDS_HZ = {"vlf": (0.0033, 0.04), "lf": (0.04, 0.15), "hf": (0.15, 0.4)}

# As in Kubios: segments of this length overlap by half, and a remainder is left out.
_SEGMENT_S = 256
# Zero padding to four segments, so that a band's edges and a peak fall close to a bin.
_FFT_SIZE = 4 * _SEGMENT_S * RESAMPLE_HZ
_BINS = 512
_FREQ_HZ = np.arange(_BINS) * RESAMPLE_HZ / _FFT_SIZE
# A sharp edge at a gap would spread the strong slow waves over HF, so the weights fade out.
_FADE_S = 8.0
# Fewer intervals than this in a segment say nothing of its spectrum.
_MIN_INTERVALS = 16
# Below this (ms²) a band holds only rounding error, and its peak or ratio means nothing.
_NO_POWER = 1e-6


def resample(time_s: Floats, rr_ms: Floats) -> tuple[Floats, Floats]:
    """An even grid of times over unbroken intervals, and their spline on it."""
    count = math.floor((time_s[-1] - time_s[0]) * RESAMPLE_HZ + 1e-6) + 1
    grid_s = time_s[0] + np.arange(count) / RESAMPLE_HZ
    return grid_s, spline(time_s, rr_ms, grid_s)


def spectrum(series: NNSeries) -> tuple[Floats, Floats]:
    """Frequencies up to 0.5 Hz, and the density at each in ms²/Hz (zero for too few beats)."""
    return _FREQ_HZ.copy(), _density(series.filled())


def _density(series: NNSeries) -> Floats:
    total, weight = np.zeros(_BINS), 0.0
    for part in _segments(series):
        time_s, rr_ms, joined = series.time_s[part], series.rr_ms[part], series.joined[part]
        if len(rr_ms) >= _MIN_INTERVALS:
            energy, seconds = (
                _periodogram(time_s, rr_ms)
                if joined[1:].all()
                else _lomb_scargle(time_s, rr_ms, joined)
            )
            total += energy
            weight += seconds
    return total / weight if weight else total


def spectral_features(series: NNSeries) -> dict[str, float]:
    if len(series) < _MIN_INTERVALS:
        return {}
    freq_hz, density = _FREQ_HZ, _density(series)
    half_bin = freq_hz[1] / 2
    below = np.cumsum(density) * freq_hz[1]
    values = {}
    for band, (low, high) in BANDS_HZ.items():
        power = float(np.diff(np.interp([low, high], freq_hz + half_bin, below))[0])
        values[f"{band}_power"] = power
        if power > _NO_POWER:
            inside = (freq_hz >= low) & (freq_hz < high)
            values[f"{band}_peak"] = float(freq_hz[inside][density[inside].argmax()])
            values[f"{band}_log"] = math.log(power)
            if band == "vlf":
                values["beta"] = log_log_slope(freq_hz[inside], density[inside])
    return values | _shares({band: values[f"{band}_power"] for band in BANDS_HZ})


def log_log_slope(x: Floats, y: Floats) -> float:
    """The least-squares exponent of a power law; NaN unless every `y` is positive."""
    if not (y > 0).all():
        return math.nan
    log_x = np.log(x) - np.log(x).mean()
    return float(log_x @ np.log(y) / (log_x @ log_x))


def _shares(powers: dict[str, float]) -> dict[str, float]:
    total, lf, hf = sum(powers.values()), powers["lf"], powers["hf"]
    values = {"total_power": total}
    if total > _NO_POWER:
        values |= {f"{band}_percent": 100 * power / total for band, power in powers.items()}
    if lf + hf > _NO_POWER:
        values |= {"lf_nu": 100 * lf / (lf + hf), "hf_nu": 100 * hf / (lf + hf)}
    if hf > _NO_POWER:
        values["lf_hf"] = lf / hf
    return values


def _segments(series: NNSeries) -> list[slice]:
    if len(series) < _MIN_INTERVALS:
        return []
    step_s = _SEGMENT_S / 2
    count = math.floor((series.time_s[-1] - series.time_s[0]) / step_s) - 1
    if count < 2:
        # Too short to average, as five minutes are, so nothing need be left out.
        return [slice(None)]
    starts_s = series.time_s[0] + step_s * np.arange(count)
    starts = np.searchsorted(series.time_s, starts_s - 1e-6)
    stops = np.searchsorted(series.time_s, starts_s + _SEGMENT_S + 1e-6)
    return [slice(start, stop) for start, stop in zip(starts, stops, strict=True)]


def _hann(time_s: Floats) -> Floats:
    window: Floats = np.sin(np.pi * (time_s - time_s[0]) / (time_s[-1] - time_s[0])) ** 2
    return window


def _periodogram(time_s: Floats, rr_ms: Floats) -> tuple[Floats, float]:
    """A segment's energy at each frequency, and the weighted seconds that it is spread over."""
    grid_s, even = resample(time_s, rr_ms)
    window = _hann(grid_s)
    tapered = window * (even - window @ even / window.sum())
    transform = np.fft.rfft(tapered, _FFT_SIZE)[:_BINS] / RESAMPLE_HZ
    return 2 * np.abs(transform) ** 2, float(window @ window) / RESAMPLE_HZ


def _lomb_scargle(time_s: Floats, rr_ms: Floats, joined: Bools) -> tuple[Floats, float]:
    """The periodogram of a segment with gaps, by a weighted least-squares fit at each frequency."""
    window = _hann(time_s) * _fade(time_s, joined)
    weight = window * rr_ms / 1000
    total = weight.sum()
    time_s = time_s - time_s[0]
    signal = _fourier_sums(time_s, weight * (rr_ms - weight @ rr_ms / total))
    doubled = _fourier_sums(2 * time_s, weight)
    # Lomb's shift in time, which makes the sine and the cosine orthogonal.
    signal *= np.exp(-0.5j * np.angle(doubled))
    cosines = (total + np.abs(doubled)) / 2
    # The sine vanishes at 0 Hz and at half the heart rate, where a bare fit would explode.
    sines = np.maximum(total - cosines, total / 4)
    energy = total * (signal.real**2 / cosines + signal.imag**2 / sines)
    # Above half the heart rate there are only mirror images of the waves below.
    energy[500 / rr_ms.mean() < _FREQ_HZ] = 0
    return energy, float(weight @ window)


def _fade(time_s: Floats, joined: Bools) -> Floats:
    """Weights that fall smoothly from 1 towards 0 on each side of a gap."""
    after = np.flatnonzero(~joined[1:]) + 1
    edges_s = np.concatenate([time_s[after - 1] + 0.5, time_s[after] - 0.5])
    distance_s = np.abs(time_s[:, None] - edges_s).min(axis=1)
    weights: Floats = np.sin(np.pi / 2 * np.clip(distance_s / _FADE_S, 0.01, 1)) ** 2
    return weights


def _fourier_sums(time_s: Floats, values: Floats) -> NDArray[np.complex128]:
    """The sum of values x exp(2 pi i f t) at every frequency.

    Each frequency is a coarse step plus a fine one, so two small tables of exponentials and a
    matrix product replace one large table.
    """
    fine_bins = 16
    turn = 2j * np.pi * time_s
    coarse = np.exp(np.outer(_FREQ_HZ[::fine_bins], turn))
    fine = np.exp(np.outer(turn, _FREQ_HZ[:fine_bins]))
    sums: NDArray[np.complex128] = ((coarse * values) @ fine).ravel()
    return sums
