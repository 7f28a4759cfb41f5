"""Time-domain features: statistics of the intervals, their histogram and the Poincaré plot."""

import math

import numpy as np

from hrvscreen.arrays import Floats, Ints
from hrvscreen.hrv.series import NNSeries

# Strictly above 50 ms. The margin keeps out a difference of exactly 50 that was rounded up.
_NN50_MS = 50.001
# A spread below this is rounding error, and nothing to divide by.
NO_SPREAD_MS = 1e-3


def time_features(series: NNSeries) -> dict[str, float]:
    rr_ms = series.rr_ms
    mean_rr, sdnn = float(rr_ms.mean()), float(rr_ms.std(ddof=1))
    values = {
        "mean_rr": mean_rr,
        "mean_hr": 60_000 / mean_rr,
        "sd_hr": float((60_000 / rr_ms).std(ddof=1)),
        "sdnn": sdnn,
        "sem": sdnn / math.sqrt(len(rr_ms)),
    }
    earlier, later = series.pairs()
    if len(later):
        change = later - earlier
        nn50 = float(np.count_nonzero(np.abs(change) > _NN50_MS))
        values |= {
            "rmssd": math.sqrt(change @ change / len(change)),
            "nn50": nn50,
            "pnn50": 100 * nn50 / len(change),
        }
    return values


def poincare_features(series: NNSeries) -> dict[str, float]:
    earlier, later = series.pairs()
    if len(later) < 2:
        return {}
    sd1 = float((later - earlier).std(ddof=1)) / math.sqrt(2)
    sd2 = float((later + earlier).std(ddof=1)) / math.sqrt(2)
    values = {"sd1": sd1, "sd2": sd2, "ellipse_area": math.pi * sd1 * sd2}
    if min(sd1, sd2) > NO_SPREAD_MS:
        values |= {"sd1_sd2": sd1 / sd2, "sd2_sd1": sd2 / sd1}
    return values


_BIN_MS = 1000 / 128
_STRESS_BIN_MS = 50


def geometric_features(series: NNSeries) -> dict[str, float]:
    rr_ms = series.rr_ms
    counts = _histogram(rr_ms, _BIN_MS)
    mode = int(counts.argmax())
    values = {
        "triangular_index": len(rr_ms) / float(counts[mode]),
        "tinn": _BIN_MS * (_foot(counts[mode::-1]) + _foot(counts[mode:])),
    }
    if (range_ms := float(np.ptp(rr_ms))) > NO_SPREAD_MS:
        mode_percent = 100 * float(_histogram(rr_ms, _STRESS_BIN_MS).max()) / len(rr_ms)
        median_s, range_s = float(np.median(rr_ms)) / 1000, range_ms / 1000
        values["stress_index"] = math.sqrt(mode_percent / (2 * median_s * range_s))
    return values


def _histogram(rr_ms: Floats, bin_ms: float) -> Ints:
    """Counts from the first occupied bin to the last. Edges are multiples of the width."""
    bins = np.floor(rr_ms / bin_ms).astype(np.int64)
    return np.bincount(bins - bins.min())


def _foot(counts: Ints) -> int:
    """Count the bins in which the best line from the peak, `counts[0]`, falls to zero."""
    place = np.arange(len(counts))
    foot = place + 1.0
    # The squared error of the line peak x (1 - place / foot), less the part that all share.
    overlap = np.cumsum(counts) - np.cumsum(counts * place) / foot
    square = (foot + 1) * (2 * foot + 1) / (6 * foot)
    return int(np.argmin(counts[0] * square - 2 * overlap)) + 1
