"""The numbers in the rules, which a clinic's doctor may change. `care.rules` has their sources."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, Self

from hrvscreen.care.questions import is_within
from hrvscreen.errors import InputError


@dataclass(frozen=True)
class Limits:
    systolic_very_low_child: float = 70
    systolic_very_low: float = 80
    systolic_low: float = 90
    systolic_raised: float = 140
    systolic_high: float = 160
    systolic_urgent_pregnant: float = 160
    systolic_urgent: float = 180
    diastolic_raised: float = 90
    diastolic_high: float = 100
    diastolic_urgent: float = 110
    fall_systolic: float = 20
    fall_diastolic: float = 10
    glucose_very_low: float = 54
    glucose_low: float = 70
    glucose_low_insulin: float = 80
    glucose_fasting_raised: float = 110
    glucose_fasting_high: float = 126
    glucose_fasting_treated: float = 131
    glucose_random_raised: float = 140
    glucose_random_high: float = 200
    glucose_random_treated: float = 200
    glucose_ketones: float = 250
    glucose_urgent: float = 325
    glucose_fasting_pregnant: float = 92
    glucose_fasting_pregnant_treated: float = 95
    glucose_2h_pregnant: float = 140
    glucose_2h_pregnant_treated: float = 120
    glucose_urgent_pregnant: float = 200
    glucose_fasting_child: float = 126
    glucose_urgent_child: float = 200
    hba1c_raised: float = 6
    hba1c_high: float = 6.5
    hba1c_treated: float = 7
    hba1c_treated_older: float = 8
    pulse_very_slow: float = 40
    pulse_slow: float = 50
    pulse_fast: float = 100
    pulse_very_fast: float = 130
    pulse_very_slow_infant: float = 80
    pulse_very_fast_infant: float = 180
    pulse_very_slow_toddler: float = 60
    pulse_very_fast_toddler: float = 160
    pulse_very_slow_child: float = 50
    pulse_very_fast_child: float = 140
    bmi_low: float = 18.5
    bmi_high: float = 30
    age_glucose_test: float = 30
    age_pressure_test: float = 30
    age_slow_pulse: float = 60
    age_hba1c_older: float = 75
    percentile_low_hrv: float = 5
    days_doctor_soon: int = 3
    days_doctor: int = 14
    days_routine_diabetes: int = 90
    days_routine: int = 365

    @classmethod
    def changed(cls, changes: Mapping[str, Any]) -> Self:
        """The standard limits with these changed. One that could be a slip is refused."""
        standard = asdict(cls())
        for name, value in changes.items():
            if name not in standard:
                raise InputError(f"{name[:40]!r} is not a limit; see the table of limits")
            low, high, unit = possible(name)
            if not is_within(value, low, high) or (unit == "days" and type(value) is not int):
                raise InputError(f"{name} is not usable; give {low:g} to {high:g} {unit}".strip())
        values = standard | dict(changes)
        chains = [*_RISING, *(_RISING_IF_GIVEN[n] for n in changes if n in _RISING_IF_GIVEN)]
        for lower, upper in (pair for names in chains for pair in pairwise(names.split())):
            if values[lower] > values[upper]:
                raise InputError(f"{lower} is above {upper}; put them in order")
        return cls(**values)


# By a limit's first word. These catch a wrong unit or a lost digit; they are not clinical advice.
_POSSIBLE = {
    "systolic": (60, 250, "mmHg"),
    "diastolic": (60, 150, "mmHg"),
    "fall": (5, 60, "mmHg"),
    "glucose": (40, 600, "mg/dL"),
    "hba1c": (5, 15, "%"),
    "pulse": (25, 200, "/min"),
    "bmi": (12, 50, "kg/m²"),
    "age": (18, 120, "years"),
    "percentile": (1, 50, ""),
    "days": (1, 1830, "days"),
}
_RISING = (
    "systolic_low systolic_raised systolic_high systolic_urgent",
    "systolic_raised systolic_urgent_pregnant systolic_urgent",
    "diastolic_raised diastolic_high diastolic_urgent",
    "glucose_very_low glucose_low glucose_fasting_raised glucose_fasting_high glucose_urgent",
    "glucose_low glucose_random_raised glucose_random_high glucose_urgent",
    "glucose_low glucose_random_treated glucose_urgent",
    "pulse_very_slow pulse_slow pulse_fast pulse_very_fast",
    "pulse_very_slow_infant pulse_very_fast_infant",
    "pulse_very_slow_toddler pulse_very_fast_toddler",
    "pulse_very_slow_child pulse_very_fast_child",
    "bmi_low bmi_high",
)
# A file that was written for version 0.2 cannot know these limits' standard values, so each is put
# in order only where the file gives it. Where two rules then overlap, the graver wins.
_RISING_IF_GIVEN = {
    name: chain.format(name)
    for chain, names in {
        "{} systolic_low": "systolic_very_low systolic_very_low_child",
        "glucose_low {} glucose_urgent": "glucose_low_insulin glucose_fasting_treated "
        "glucose_ketones glucose_urgent_pregnant glucose_urgent_child",
        "glucose_low {} glucose_urgent_pregnant": "glucose_fasting_pregnant glucose_2h_pregnant "
        "glucose_fasting_pregnant_treated glucose_2h_pregnant_treated",
        "glucose_low {} glucose_urgent_child": "glucose_fasting_child",
        "{} hba1c_high": "hba1c_raised",
        "hba1c_treated {}": "hba1c_treated_older",
        "{} days_doctor": "days_doctor_soon",
    }.items()
    for name in names.split()
}


def possible(name: str) -> tuple[float, float, str]:
    return _POSSIBLE[name.partition("_")[0]]
