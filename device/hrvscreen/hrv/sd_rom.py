"""The correction of the 24-hour studies: SD-ROM (Abreu), then an adaptive filter (after Wessel).

The studies give no thresholds. Ours follow the person's own variability, so that neither a flat
series nor deep sinus arrhythmia is altered.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hrvscreen.arrays import Bools, Floats
from hrvscreen.hrv.rolling import quartile_deviation, running_quantile, shifted

_SCALE_BEATS = 91
# An impulse stands this many quartile deviations of successive differences beyond the most
# extreme of its four neighbours, or twice as far beyond the second.
_IMPULSE_DEVIATIONS = 5.2
# The least that counts as an impulse, as a share of the usual interval.
_IMPULSE_FLOOR = 0.08

# The adaptive mean and SD forget 5% a beat.
_FORGETTING = 0.05
_MEMORY_BEATS = 100
# An outlier is this share of the mean, plus this many SDs, from the mean and the last interval.
_ALLOWED_SHARE = 0.1
_ALLOWED_SD = 3


def outliers(rr_ms: Floats) -> Bools:
    impulse, rank_order_mean = _impulses(rr_ms)
    return impulse | _strays(np.where(impulse, rank_order_mean, rr_ms))


def _impulses(rr_ms: Floats) -> tuple[Bools, Floats]:
    """Signal-dependent rank order mean: the impulses, and the mean of the middle neighbours."""
    windows = sliding_window_view(np.pad(rr_ms, 2, "median", stat_length=5), 5)
    ranked = np.sort(windows[:, [0, 1, 3, 4]], axis=1)
    mean = ranked[:, 1:3].mean(axis=1)
    beyond = np.where(
        (rr_ms <= mean)[:, None], ranked[:, :2] - rr_ms[:, None], rr_ms[:, None] - ranked[:, :1:-1]
    )
    limit = np.maximum(
        _IMPULSE_DEVIATIONS * quartile_deviation(np.diff(rr_ms, prepend=rr_ms[0]), _SCALE_BEATS),
        _IMPULSE_FLOOR * running_quantile(rr_ms, 0.5, _SCALE_BEATS),
    )
    return (beyond[:, 0] > limit) | (beyond[:, 1] > 2 * limit), mean


def _strays(rr_ms: Floats) -> Bools:
    """The adaptive filter: intervals far from the mean of those before, reached by a jump."""
    weights = (1 - _FORGETTING) ** np.arange(_MEMORY_BEATS)
    weights /= weights.sum()
    # The mirrored start stands in for a past, so that the first intervals are judged like the rest.
    past = np.pad(rr_ms, (_MEMORY_BEATS, 0), "reflect")[:-1]
    mean = np.convolve(past, weights, "valid")
    sd = np.sqrt(np.maximum(np.convolve(past**2, weights, "valid") - mean**2, 0))
    allowed = _ALLOWED_SHARE * mean + _ALLOWED_SD * sd
    jump = np.abs(rr_ms - shifted(rr_ms, -1, mean[0]))
    strays: Bools = (np.abs(rr_ms - mean) > allowed) & (jump > allowed)
    return strays
