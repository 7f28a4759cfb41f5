"""Computes all the features of an NN series, for live use, files and training alike."""

import math
from dataclasses import replace

import numpy as np

from hrvscreen.hrv.catalogue import FEATURES, Options
from hrvscreen.hrv.detrend import detrend
from hrvscreen.hrv.nonlinear import entropy_features, fragmentation_features, scaling_features
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.spectrum import spectral_features
from hrvscreen.hrv.time_domain import geometric_features, poincare_features, time_features

_OF_MEASURED = (
    time_features,
    geometric_features,
    poincare_features,
    entropy_features,
    fragmentation_features,
)
# These need a series that is even in time, so they see the holes of ectopic beats filled.
_OF_FILLED = (spectral_features, scaling_features)


def compute_features(series: NNSeries, options: Options) -> dict[str, float | None]:
    """Every feature of the catalogue, in its order; None where the series does not define one.

    `breathing_rate` needs the ECG, so it is None here.
    """
    values: dict[str, float] = {}
    if len(series) >= 2:
        filled = series.filled()
        if options.detrend is not None:
            filled = detrend(filled, options.detrend)
            rr_ms = filled.rr_ms[np.searchsorted(filled.time_s, series.time_s)]
            series = replace(series, rr_ms=rr_ms - rr_ms.mean() + series.rr_ms.mean())
        for family in _OF_MEASURED:
            values |= family(series)
        for family in _OF_FILLED:
            values |= family(filled)
    return dict.fromkeys(FEATURES) | {k: v for k, v in values.items() if math.isfinite(v)}
