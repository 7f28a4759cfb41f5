"""The daily rhythm of the heart rate, and the clock time that it suggests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hrvscreen.hrv.cosinor import PERIOD_H, Cosinor, fit_cosinor
from hrvscreen.screening.long.hours import HOUR_S, hours_of
from hrvscreen.screening.long.windows import WindowSummary
from hrvscreen.screening.results import CosinorJson

_FEATURE = "mean_rr"
# The heart is taken to be slowest at this hour. In 115 adults, high-frequency power peaked at
# 03:10 and RMSSD at 03:45 (Li 2011, Clinical Autonomic Research). Night work breaks the rule.
SLOWEST_HOUR = 3
# A rhythm weaker than this has no peak worth setting a clock by.
_MAX_P = 0.01
_MIN_AMPLITUDE_SHARE = 0.02


@dataclass(frozen=True)
class StartTime:
    start_s: float | None
    """Seconds after midnight."""
    estimated: bool = False


def fit_rhythm(windows: Sequence[WindowSummary]) -> Cosinor | None:
    """Fit a cosinor to the hours from the start, so that it does not depend on the clock."""
    hours = hours_of(windows, None)
    time_h = np.array([hour.middle_s / HOUR_S for hour in hours])
    values = np.array([(hour.features or {}).get(_FEATURE) for hour in hours], float)
    return fit_cosinor(time_h, values)


def find_clock(clock_s: float | None, rhythm: Cosinor | None) -> StartTime:
    """The given start; failing that, the one that puts the rhythm's peak in the night."""
    if clock_s is not None:
        return StartTime(clock_s)
    if not rhythm or rhythm.p_value > _MAX_P:
        return StartTime(None)
    if rhythm.amplitude < _MIN_AMPLITUDE_SHARE * rhythm.mesor:
        return StartTime(None)
    return StartTime(start_for_peak(rhythm.peak_h), estimated=True)


def start_for_peak(peak_h: float) -> float:
    """Estimate the start time from the peak: in whole hours, as in Alkhodari 2021."""
    return round(SLOWEST_HOUR - peak_h) % PERIOD_H * HOUR_S


def rhythm_json(rhythm: Cosinor, clock: StartTime) -> CosinorJson:
    start_s = clock.start_s
    return {
        "feature": _FEATURE,
        "mesor": rhythm.mesor,
        "amplitude": rhythm.amplitude,
        "acrophase_h": None if start_s is None else (start_s / HOUR_S + rhythm.peak_h) % PERIOD_H,
        "peak_s": rhythm.peak_h * HOUR_S,
        "r_squared": rhythm.r_squared,
        "p_value": rhythm.p_value,
    }
