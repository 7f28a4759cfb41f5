"""Streaming linear-phase filters, and the three signals that detection works on.

Finite filters keep the shape of a complex, forget an artefact completely, and run as matrix
products, so numpy alone is as fast as compiled code.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Floats

_LOWEST_WORKING_HZ = 120
"""Enough for the band that is kept. Faster signals are thinned to between this and twice it."""
_MAINS_HZ = (50, 60)
_SMOOTHING_S = 0.14
_CUTOFF_HZ = 36.0
_KAISER_BETA = 5.0
"""With the length and cutoff above: flat to 25 Hz, and over 40 dB down from 48 Hz."""
_BAND_CENTRE_HZ = 16.0
_BAND_S = 0.13
"""With the centre above, half the amplitude is left at 8 and 24 Hz."""
_ENVELOPE_S = 0.14
"""A Hann window this long averages over about one complex."""
_OUTPUTS_A_ROW, _MANY_TAPS = 8, 100
"""Chosen by timing. A filter with many taps is faster with half as many outputs a row."""


class _Fir:
    """A causal finite filter that keeps every `step`-th output. It starts at rest."""

    def __init__(self, taps: Floats, step: int = 1) -> None:
        self.delay = (len(taps) - 1) / 2
        """In input samples."""
        self._step = step
        self._length = len(taps)
        self._inputs = np.zeros(len(taps) - 1)
        self._filled = len(self._inputs)
        # A row of inputs times this matrix gives a few outputs. More would be mostly zeros.
        outputs = _OUTPUTS_A_ROW if len(taps) < _MANY_TAPS else _OUTPUTS_A_ROW // 2
        self._weights = np.zeros((len(taps) + (outputs - 1) * step, outputs))
        for output in range(outputs):
            self._weights[output * step :][: len(taps), output] = taps[::-1]
        # BLAS takes no rows that overlap, so they are dealt into piles in which none do.
        self._hop = outputs * step
        self._piles = math.ceil(len(self._weights) / self._hop)
        self._round = self._piles * self._hop

    def room(self, n: int) -> Floats:
        """Space for the next `n` inputs, to be filled before `run`.

        It is reused, since fresh memory for each block would cost more than the arithmetic.
        """
        start, self._filled = self._filled, self._filled + n
        if (needed := self._filled + 2 * self._round) > len(self._inputs):
            held, self._inputs = self._inputs[:start], np.zeros(needed + self._round)
            self._inputs[:start] = held
        return self._inputs[start : self._filled]

    def run(self) -> Floats:
        """The outputs that the inputs so far complete."""
        outputs = max(0, (self._filled - self._length) // self._step + 1)
        rounds, (width, wide) = math.ceil(outputs * self._step / self._round), self._weights.shape
        size = self._inputs.itemsize
        strides = self._hop * size, self._round * size, size
        piles: Floats = np.ndarray((self._piles, rounds, width), float, self._inputs, 0, strides)
        result = np.empty((rounds, self._piles, wide))
        np.matmul(piles, self._weights, out=result.swapaxes(0, 1))
        tail = self._inputs[outputs * self._step : self._filled]
        self._inputs[: len(tail)], self._filled = tail, len(tail)
        return result.reshape(-1)[:outputs]


class Filtered(NamedTuple):
    """Signals at the working rate, each centred on the same instants."""

    slope: Floats
    """The ECG's derivative without hum, in units a second: the shape of a complex."""
    band: Floats
    """The part of the slope in which a complex stands out from P, T and movement."""
    envelope: Floats
    """The band, rectified and averaged: one hump for each complex."""


class FrontEnd:
    """Turns samples into `Filtered` signals, whose element `i` is at `i / rate_hz + origin_s`.

    Differences are taken first. An offset then vanishes exactly, and a missing (NaN) sample is
    simply no change, so neither the start nor the end of a gap makes the filters ring.
    """

    def __init__(self, fs_hz: float) -> None:
        self.step = max(1, int(fs_hz // _LOWEST_WORKING_HZ))
        self.rate_hz = fs_hz / self.step
        self._smooth = _Fir(fs_hz * _low_pass(fs_hz), self.step)
        self._band = _Fir(_band_pass(self.rate_hz))
        self._average = _Fir(_hann(_ENVELOPE_S, self.rate_hz))
        self._previous = math.nan
        lag = round(self._band.delay + self._average.delay)
        self._late_slope = np.zeros(lag)
        self._late_band = np.zeros(round(self._average.delay))
        self.origin_s = -(self._smooth.delay + 0.5) / fs_hz - lag / self.rate_hz

    def __call__(self, samples: Floats, any_missing: bool) -> Filtered:
        changes = self._smooth.room(len(samples))
        np.subtract(samples[1:], samples[:-1], out=changes[1:])
        changes[0], self._previous = samples[0] - self._previous, float(samples[-1])
        if any_missing or math.isnan(changes[0]):
            changes[np.isnan(changes)] = 0
        slope = self._smooth.run()
        self._band.room(len(slope))[:] = slope
        band = self._band.run()
        np.abs(band, out=self._average.room(len(band)))
        envelope = self._average.run()
        slope, self._late_slope = _delay(slope, self._late_slope)
        band, self._late_band = _delay(band, self._late_band)
        return Filtered(slope, band, envelope)


def running_max(values: NDArray[np.float32], width: int) -> NDArray[np.float32]:
    """Element `i` is the largest of `values[i : i + width]`, found by doubling the width."""
    covered = 1
    while covered < width:
        shift = min(covered, width - covered)
        values = np.maximum(values[:-shift], values[shift:])
        covered += shift
    return values


def _delay(values: Floats, held: Floats) -> tuple[Floats, Floats]:
    joined = np.concatenate((held, values))
    return joined[: len(values)], joined[len(values) :].copy()


def _tap_times(length_s: float, fs_hz: float) -> Floats:
    half = math.ceil(length_s * fs_hz / 2) - 1
    return np.arange(-half, half + 1, dtype=np.float64) / fs_hz


def _hann(length_s: float, fs_hz: float) -> Floats:
    taps: Floats = np.cos(np.pi * _tap_times(length_s, fs_hz) / length_s) ** 2
    return taps / float(taps.sum())


@lru_cache(maxsize=4)
def _low_pass(fs_hz: float) -> Floats:
    """A windowed sinc, adjusted as little as possible to be exactly deaf to mains hum."""
    time_s = _tap_times(_SMOOTHING_S, fs_hz)
    window = np.kaiser(len(time_s), _KAISER_BETA)
    taps = np.sinc(2 * _CUTOFF_HZ * time_s) * window
    hum = np.cos(2 * np.pi * np.outer(_MAINS_HZ, time_s))
    taps -= np.linalg.lstsq((hum * window) @ hum.T, hum @ taps)[0] @ (hum * window)
    unit_gain: Floats = taps / taps.sum()
    return unit_gain


def _band_pass(fs_hz: float) -> Floats:
    window = _hann(_BAND_S, fs_hz)
    wave = np.cos(2 * np.pi * _BAND_CENTRE_HZ * _tap_times(_BAND_S, fs_hz))
    taps: Floats = 2 * window * (wave - window @ wave)
    return taps
