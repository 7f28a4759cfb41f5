"""Smoothness-priors detrending (Tarvainen, Ranta-aho and Karjalainen 2002)."""

from array import array
from dataclasses import replace

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.spectrum import RESAMPLE_HZ, resample

# A run shorter than this has no trend but its mean.
_MIN_RUN = 4


def detrend(series: NNSeries, smoothness: float) -> NNSeries:
    """Take away the slow trend and keep the mean.

    The trend is fitted at 4 Hz, as Kubios does, so that `smoothness` (lambda) sets the same
    cut-off at any heart rate. Each side of a gap has its own.
    """
    trend = np.concatenate(
        [
            _trend(series.time_s[start:stop], series.rr_ms[start:stop], smoothness)
            for start, stop in zip(*series.runs(), strict=True)
        ]
    )
    return replace(series, rr_ms=series.rr_ms - (trend - trend.mean()))


def _trend(time_s: Floats, rr_ms: Floats, smoothness: float) -> Floats:
    if len(rr_ms) < _MIN_RUN or time_s[-1] - time_s[0] < _MIN_RUN / RESAMPLE_HZ:
        return np.full(len(rr_ms), rr_ms.mean())
    grid_s, even = resample(time_s, rr_ms - rr_ms.mean())
    trend: Floats = np.interp(time_s, grid_s, smoothed(even, smoothness)) + rr_ms.mean()
    return trend


def smoothed(series: Floats, smoothness: float) -> Floats:
    """Solve (I + lambda² D'D) trend = series, where D takes second differences.

    The matrix has five bands, and is factored as L D L'. scipy has such a solver, but nothing
    else on the device needs it, and it would add 110 MB to the install and 30 MB to the daemon.
    """
    rows = np.full(len(series) - 2, float(smoothness) ** 2)
    bands = (1 + np.convolve(rows, [1, 4, 1]), np.convolve(rows, [0, -2, -2]))
    columns = (*bands, np.convolve(rows, [0, 0, 1]), series)
    nears, fars, solved = array("d"), array("d"), array("d")
    # A name that ends in 1 or 2 belongs to the row that far back.
    pivot1, pivot2, near1, value1, value2 = 1.0, 1.0, 0.0, 0.0, 0.0
    for own, beside, beyond, given in zip(*(each.data for each in columns), strict=True):
        far = beyond / pivot2
        near = (beside - beyond * near1) / pivot1
        pivot1, pivot2 = own - near * near * pivot1 - far * beyond, pivot1
        value1, value2 = given - near * value1 - far * value2, value1
        nears.append(near1 := near)
        fars.append(far)
        solved.append(value1 / pivot1)
    for row in range(len(solved) - 1, 0, -1):
        solved[row - 1] -= nears[row] * solved[row]
        solved[row - 2] -= fars[row] * solved[row]
    return np.array(solved)
