"""A model of the AD8232 board and its converter: the filters, the rails and the noise.

It follows SparkFun's schematic, and was not compared with a real board. It has no fast restore
and no lead-off pins.
"""

import numpy as np

from hrvscreen.arrays import Floats

CONVERTER_RAILS = (0, 1023)
MV_PER_COUNT = 5 / 1023 / 1.1

_R_OHM, _RC_OHM, _C_FARAD = 10e6, 1.4e6, 0.33e-6
_LOW_PASS = (1.5e-5, 5e-3, 1.0)
"""The coefficients of its denominator, from the highest power of s."""
_MIDDLE_V, _LOWEST_V, _HIGHEST_V, _V_PER_MV, _COUNTS_PER_V = 1.65, 0.05, 3.25, 1.1, 1023 / 5
_NOISE_COUNTS, _DELAY_S = 0.5, 0.008
_FEW_SAMPLES = 200
"""For fewer, a direct sum is quicker than a Fourier transform."""
_MEMORY_S = 5
"""By then the response to an impulse has fallen to a ten-thousandth."""


def frequency_response(hz: Floats) -> Floats:
    """The complex gain of both filters: 0.82 at 0.5 Hz, and 0.79 at 40 Hz."""
    s = 2j * np.pi * hz
    through = _R_OHM * _C_FARAD * s * ((2 * _RC_OHM + _R_OHM) * _C_FARAD * s + 2)
    high_pass = through / (through + 100 * (_RC_OHM * _C_FARAD * s + 1))
    gain: Floats = high_pass / np.polyval(_LOW_PASS, s)
    return gain


class Ad8232:
    """Turns an ECG in mV into the converter's counts, one stretch after another."""

    def __init__(self, fs_hz: float, seed: int = 0) -> None:
        n_taps = round(_MEMORY_S * fs_hz)
        # A sampled response rings a little before its impulse, so it is delayed.
        early = round(_DELAY_S * fs_hz)
        response = frequency_response(np.arange(n_taps // 2 + 1.0) * fs_hz / n_taps)
        self._taps = np.roll(np.fft.irfft(response, n_taps), early)
        self._past: Floats | None = None
        self._random = np.random.default_rng(seed)

    def counts(self, mv: Floats) -> Floats:
        """Filter, clip and digitise the next samples. A missing one (NaN) stays missing."""
        missing = np.isnan(mv)
        if self._past is None:
            self._past = np.full(len(self._taps), 0.0 if missing.all() else mv[~missing][0])
        known = np.concatenate((self._past, mv))
        if missing.any():
            known = known[np.maximum.accumulate(np.arange(len(known)) * ~np.isnan(known))]
        self._past = known[len(mv) :]
        if len(mv) < _FEW_SAMPLES:
            filtered = np.convolve(known, self._taps, "valid")[1:]
        else:
            size = 1 << len(known).bit_length()
            spectrum = np.fft.rfft(known, size) * np.fft.rfft(self._taps, size)
            filtered = np.fft.irfft(spectrum, size)[len(self._taps) : len(known)]
        volts = np.clip(_MIDDLE_V + _V_PER_MV * filtered, _LOWEST_V, _HIGHEST_V)
        noise = _NOISE_COUNTS * self._random.standard_normal(len(mv))
        return np.where(missing, np.nan, np.rint(_COUNTS_PER_V * volts + noise))
