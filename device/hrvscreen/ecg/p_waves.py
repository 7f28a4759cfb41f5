"""Measures whether each beat is led by the same P wave as the beats before it.

Timing alone can hardly tell atrial fibrillation from a young person's deep sinus arrhythmia.
"""

from functools import lru_cache

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.ecg.buffers import FilteredBuffer

_CENTRE_S, _REACH_S = -0.17, 0.09
"""Where the P wave lies, from the R peak."""
_COMPONENTS = 5
"""Half-waves across the stretch: up to 14 Hz, which holds a P wave and little muscle noise."""
_REMEMBERED = 16


class PWaveMatcher:
    """Correlates the stretch before each beat, less a straight line, with its recent mean."""

    def __init__(self, history: FilteredBuffer) -> None:
        self._history = history
        self._reach = history.span(_REACH_S)
        self._transform = _transform(self._reach)
        self._recent = np.zeros((_COMPONENTS, _REMEMBERED + 1))

    def correlate(self, time_s: Floats) -> Floats:
        """Correlate each new beat's P wave with the recent ones; 0 for a recording's first."""
        history = self._history
        at = np.rint((time_s + (_CENTRE_S - history.origin_s)) * history.rate_hz).astype(np.int64)
        shapes = _unit(self._transform @ history.slopes_around(at, self._reach).T)
        known = np.concatenate((self._recent, shapes), axis=1)
        self._recent = known[:, -_REMEMBERED - 1 :].copy()
        sums = known.cumsum(axis=1)
        usual = _unit(sums[:, _REMEMBERED:-1] - sums[:, : len(at)])
        correlations: Floats = (shapes * usual).sum(axis=0)
        return correlations


@lru_cache(maxsize=4)
def _transform(reach: int) -> Floats:
    along = np.linspace(-1, 1, 2 * reach + 1)
    waves = np.cos(np.outer(np.pi * (along + 1) / 2, np.arange(1, _COMPONENTS + 1)))
    basis = np.linalg.qr(np.column_stack((np.ones_like(along), along, waves)))[0][:, 2:]
    # The history holds slopes, so the basis is summed backwards to act on the ECG itself.
    transform: Floats = basis[::-1].cumsum(axis=0)[::-1].T.copy()
    return transform


def _unit(columns: Floats) -> Floats:
    scaled: Floats = columns / (np.sqrt((columns * columns).sum(axis=0)) + np.finfo(float).tiny)
    return scaled
