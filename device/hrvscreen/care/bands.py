"""The usual band of each reading, at every age. Only a value inside it may pass unmentioned."""

from typing import NamedTuple

from hrvscreen.care.facts import Facts
from hrvscreen.care.readings import Reading

# Ours. They decide only what is noted, and never a level.
_CHILD_MARGIN_BPM = 20
_CHILD_SYSTOLIC_BELOW, _CHILD_DIASTOLIC = 120, (40, 80)
_CHILD_SYSTOLIC_A_YEAR = 2
_LEAST_DIASTOLIC = 50
_LEAST_HBA1C = 4
# WHO 2021 suggests treatment from here in diabetes.
_DIABETIC_SYSTOLIC_BELOW = 130


class PulseBand(NamedTuple):
    """A pulse from `slow` to `fast` is usual. Beyond the outer two, it is an emergency."""

    very_slow: float
    slow: float
    fast: float
    very_fast: float


def pulse_band(facts: Facts) -> PulseBand:
    limits = facts.limits
    if not facts.is_young_child:
        # An adult's lowest limit is "or less", and a pulse is judged in whole beats.
        least = int(limits.pulse_very_slow) + 1
        return PulseBand(least, limits.pulse_slow, limits.pulse_fast, limits.pulse_very_fast)
    if facts.is_aged(5):
        low, high = limits.pulse_very_slow_child, limits.pulse_very_fast_child
    elif facts.is_aged(1):
        low, high = limits.pulse_very_slow_toddler, limits.pulse_very_fast_toddler
    else:
        low, high = limits.pulse_very_slow_infant, limits.pulse_very_fast_infant
    return PulseBand(low, low + _CHILD_MARGIN_BPM, high - _CHILD_MARGIN_BPM, high)


def is_usual(facts: Facts, reading: Reading) -> bool:
    """Whether a pressure, pulse, glucose or HbA1c is usual for this person."""
    limits = facts.limits
    if reading.name == "bp":
        return _is_usual_pressure(facts, *reading.value)
    if reading.name == "pulse":
        band = pulse_band(facts)
        return band.slow <= reading.number <= band.fast
    if reading.name == "hba1c":
        top = limits.hba1c_treated if facts.diabetic else limits.hba1c_raised
        return _LEAST_HBA1C <= reading.number < top
    treated = facts.diabetic and not facts.pregnant
    if reading.kind == "fasting":
        top = limits.glucose_fasting_treated if treated else limits.glucose_fasting_raised
    else:
        top = limits.glucose_random_treated if treated else limits.glucose_random_raised
    return limits.glucose_low < reading.number < top


def _is_usual_pressure(facts: Facts, systolic: float, diastolic: float) -> bool:
    limits = facts.limits
    if facts.is_young_child:
        least = limits.systolic_very_low_child + _CHILD_SYSTOLIC_A_YEAR * facts.answers["age"]
        low, high = _CHILD_DIASTOLIC
        return least <= systolic < _CHILD_SYSTOLIC_BELOW and low <= diastolic < high
    if facts.diabetic and systolic >= _DIABETIC_SYSTOLIC_BELOW:
        return False
    return (
        limits.systolic_low < systolic < limits.systolic_raised
        and _LEAST_DIASTOLIC <= diastolic < limits.diastolic_raised
    )
