"""The reflex tests, their measures and the limits of normal. Light: it imports no numpy."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hrvscreen.i18n import N_
from hrvscreen.screening.results import Grade

TESTS = {
    "deep-breathing": N_("Deep breathing"),
    "valsalva": N_("Valsalva"),
    "standing": N_("Lying to standing"),
    "handgrip": N_("Handgrip"),
}
HEART_RATE_TESTS = ("deep-breathing", "valsalva", "standing")
GRADED_BY = {
    # Ewing's limits for the swing ignore age, and call many healthy older people abnormal.
    "deep-breathing": "ei_ratio",
    "valsalva": "valsalva_ratio",
    "standing": "ratio_30_15",
    "handgrip": "diastolic_rise",
}
GRADES = {"normal": N_("Normal"), "borderline": N_("Borderline"), "abnormal": N_("Abnormal")}

BREATH_S = 10.0
BREATHS = 6
STRAIN_S = 15.0

# The lowest normal E:I ratio, by the age at which each band begins.
_EI_BY_AGE = {
    20: 1.17, 25: 1.15, 30: 1.13, 35: 1.12, 40: 1.10, 45: 1.08,
    50: 1.07, 55: 1.06, 60: 1.04, 65: 1.03, 70: 1.02,
}  # fmt: skip
EI_AGES = (20, 76)
# Under this age no Valsalva ratio is borderline: the healthy 2.5th centile is 1.31 (Gelber 1997).
OLDER_AGE = 60


@dataclass(frozen=True)
class Measure:
    """A measure and its limits: `normal` and `borderline` are the worst that earn those grades."""

    label: str
    unit: str
    decimals: int
    normal: float | None
    borderline: float | None = None
    higher_is_better: bool = True


# Ratios carry one more decimal than their limits, so that a value never seems to meet a limit
# that it missed.
MEASURES = {
    "ei_ratio": Measure(N_("E:I ratio"), "", 3, None),
    "hr_swing": Measure(N_("Heart rate swing"), "bpm", 1, 15, 11),
    "ratio_30_15": Measure(N_("30:15 ratio"), "", 3, 1.04, 1.01),
    "valsalva_ratio": Measure(N_("Valsalva ratio"), "", 3, 1.21, 1.11),
    "systolic_fall": Measure(N_("Systolic fall"), "mmHg", 0, 10, 29, higher_is_better=False),
    "diastolic_fall": Measure(N_("Diastolic fall"), "mmHg", 0, 9, higher_is_better=False),
    "diastolic_rise": Measure(N_("Diastolic rise"), "mmHg", 0, 16, 11),
}
# Orthostatic hypotension: a fall of at least this much in either pressure.
HYPOTENSION_MMHG = {"systolic_fall": 20, "diastolic_fall": 10}
# When a cuff reading was taken.
PRESSURES = {
    "resting": N_("At rest"),
    "lying": N_("Lying"),
    "standing": N_("Standing"),
    "gripping": N_("Gripping"),
}


def has_hypotension(measures: Mapping[str, Any]) -> bool:
    return any(measures.get(name, 0) >= limit for name, limit in HYPOTENSION_MMHG.items())


def normal_limit(name: str, age: float) -> float:
    if (fixed := MEASURES[name].normal) is not None:
        return fixed
    starts = list(_EI_BY_AGE)
    return _EI_BY_AGE[starts[max(bisect_right(starts, age) - 1, 0)]]


def grade(name: str, value: float, age: float) -> Grade:
    """Grade a value. One between two rows of the published table takes the worse grade."""
    measure = MEASURES[name]
    sign = 1 if measure.higher_is_better else -1
    shown = sign * round(value, measure.decimals)
    if shown >= sign * normal_limit(name, age):
        return "normal"
    if name == "valsalva_ratio" and age < OLDER_AGE:
        return "abnormal"
    if measure.borderline is not None and shown >= sign * measure.borderline:
        return "borderline"
    return "abnormal"
