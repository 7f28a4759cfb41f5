"""The shape of a complex as a few Fourier coefficients, and the usual one of a recording.

In this form a shift by any fraction of a sample is a change of phase, and nothing depends on
the sample rate.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Floats, Ints
from hrvscreen.ecg.buffers import FilteredBuffer

Shapes = NDArray[np.complex128]

_REACH_S = 0.15
_FLAT_S = 0.09
"""A complex is cut out by a window that is flat this far, and fades to nothing at the reach."""

_STEP_HZ = 2.5
_FREQUENCIES_HZ = np.arange(_STEP_HZ, 40, _STEP_HZ)
COEFFICIENTS = len(_FREQUENCIES_HZ)
_TURN = 2j * np.pi * _FREQUENCIES_HZ
_WEIGHTS = 1 / np.sqrt(_FREQUENCIES_HZ) / np.hypot(1, 4 / _FREQUENCIES_HZ)
"""Halfway between the slope, which times best in movement, and the ECG itself, in which a wide
ventricular complex differs most. Below 4 Hz, drift outweighs the complex."""

_LAG_STEP_S = 0.002
_LAGS_S = _LAG_STEP_S * np.arange(-25, 26)
_LONGEST_LAG_S = float(_LAGS_S[-1])
_DELAYS = np.exp(-np.outer(_LAGS_S, _TURN))
_COARSE_DELAYS = _DELAYS[1::3].copy().view(np.float64).T
_TO_WAVE = 2 * _STEP_HZ * _DELAYS.conj() / (_TURN * _WEIGHTS)
_THREE_POINTS = np.arange(3)[:, None]
_FROM_THREE_POINTS = np.array([[0.0, 1, 0], [-1, 0, 1], [-2, 4, -2]])

_BLEND = 0.5
_CLEARLY_TALLER = 1.5
"""A new template keeps the old one's polarity unless its other peak is this much taller."""
_TINY = 1e-100


def shapes_at(history: FilteredBuffer, indices: Ints) -> tuple[Shapes, Floats]:
    """The complexes at some rising indices: their shapes of unit length, and their sizes."""
    transform = _shape_transform(history.rate_hz)
    cuts = history.slopes_around(indices, len(transform) // 2) @ transform
    size = np.sqrt(np.einsum("ij,ij->i", cuts, cuts)) + np.finfo(float).tiny
    return (cuts / size[:, None]).view(np.complex128), size


@lru_cache(maxsize=4)
def _shape_transform(rate_hz: float) -> Floats:
    """The matrix that takes a row of slopes to its shape, real and imaginary parts in turn."""
    reach = int(_REACH_S * rate_hz)
    time_s = np.arange(-reach, reach + 1) / rate_hz
    fade = np.clip((np.abs(time_s) - _FLAT_S) / (_REACH_S - _FLAT_S), 0, 1)
    window = np.cos(np.pi / 2 * fade) ** 2
    waves = np.exp(-np.outer(time_s, _TURN)) * window[:, None]
    # A drifting baseline is a constant slope, to which the shape is made blind.
    waves -= np.outer(window, waves.sum(axis=0)) / window.sum()
    transform: Floats = (waves * _WEIGHTS / rate_hz).view(np.float64)
    return transform


def sharpness_hz(shapes: Shapes) -> Floats:
    """The root mean square frequency of each shape of unit length."""
    mean_square: Floats = shapes.view(np.float64) ** 2 @ _FREQUENCIES_HZ.repeat(2) ** 2
    return np.sqrt(mean_square)


def correlations(shapes: Shapes, others: Shapes) -> Floats:
    """Correlate each shape of unit length with one of the others, at the lag that fits best."""
    best: Floats = ((shapes * others.conj()).view(np.float64) @ _COARSE_DELAYS).max(axis=1)
    return best


def advanced(shapes: Shapes, by_s: Floats | float) -> Shapes:
    """Move each shape earlier by its own time."""
    if isinstance(by_s, float):
        turns = np.exp(_TURN * by_s)
    else:
        # The frequencies are multiples of the first, so their turns are its powers.
        turns = np.exp(_TURN[0] * by_s)[:, None].repeat(COEFFICIENTS, axis=1).cumprod(axis=1)
    moved: Shapes = shapes * turns
    return moved


class Template:
    """The usual complex. Times within it count from the detector's mark."""

    def __init__(self, shape: Shapes, polarity: float = 0.0) -> None:
        self._set(shape)
        wave = (_TO_WAVE @ self._shape).real
        up, down = float(wave.max()), -float(wave.min())
        if not polarity or max(up, down) > _CLEARLY_TALLER * min(up, down):
            polarity = 1.0 if up > down else -1.0
        self.polarity = polarity
        self.peak_s = float(_top(polarity * wave[None])[0][0])
        """Where the R peak lies. It is chosen once, and every beat is timed by it."""
        self.proven = False
        """Whether many beats have matched it. Until then it may be the shape of an artefact."""
        self.height = up + down
        """Of a complex whose shape has unit length, in the signal's units."""

    def match(self, shapes: Shapes) -> tuple[Floats, Floats]:
        """Measure each unit-length shape's lag behind the template, and their correlation."""
        return _top(shapes.view(np.float64).dot(self._delayed))

    def blend(self, shape: Shapes, lag_s: float) -> None:
        """Follow a slow change of shape, and centre the search on a lag. No beat's time moves."""
        lag_s = min(max(lag_s, -_LONGEST_LAG_S - self.peak_s), _LONGEST_LAG_S - self.peak_s)
        self._set(advanced(self._shape + _BLEND * (shape - self._shape), -lag_s))
        self.peak_s += lag_s

    def _set(self, shape: Shapes) -> None:
        self._shape = shape / (_length(shape) + _TINY)
        self._delayed = (_DELAYS * self._shape).view(np.float64).T
        self.sharpness = _length(self._shape * _TURN) + _TINY
        """The root mean square frequency, in radians a second."""


def _length(shape: Shapes) -> float:
    return math.sqrt(np.vdot(shape, shape).real)


def _top(curves: Floats) -> tuple[Floats, Floats]:
    """The lag and the value of each row's maximum, from a parabola through three points."""
    at = curves[:, 1:-1].argmax(axis=1)
    cell = at + np.arange(0, curves.size, curves.shape[1])
    points = _FROM_THREE_POINTS.dot(curves.take(cell + _THREE_POINTS))
    middle, rise, bend = points[0], points[1], points[2]
    shift = rise / np.maximum(bend, np.abs(rise) + _TINY)
    return _LAGS_S[1] + _LAG_STEP_S * (at + shift), middle + rise * shift / 4
