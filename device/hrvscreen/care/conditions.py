"""The tests that the rules are made of. Each gives what it found, or something false."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

from hrvscreen.care.facts import Facts
from hrvscreen.care.readings import Reading

Found = str | bool
"""The figures that met a rule, or True where there are none to give."""


def symptoms(facts: Facts, among: Mapping[str, str]) -> Found:
    return "; ".join(label for name, label in among.items() if name in facts.symptoms)


def finding(facts: Facts, code: str) -> Found:
    return code in facts.heart.findings and (facts.heart.findings[code] or True)


def pressure(
    facts: Facts, systolic: float, diastolic: float, readings: Sequence[Reading] | None = None
) -> Found:
    """The last reading counts: it was taken after the most rest."""
    last = (facts.today("bp") if readings is None else readings)[-1:]
    return _said(facts, (r for r in last if r.value[0] >= systolic or r.value[1] >= diastolic))


def raised_pressure(facts: Facts, readings: Sequence[Reading] | None = None) -> Found:
    return pressure(facts, facts.limits.systolic_raised, facts.limits.diastolic_raised, readings)


def high_pressure(facts: Facts) -> Found:
    return pressure(facts, facts.limits.systolic_high, facts.limits.diastolic_high)


def urgent_pressure(facts: Facts) -> Found:
    limits = facts.limits
    systolic = limits.systolic_urgent_pregnant if facts.pregnant else limits.systolic_urgent
    return pressure(facts, systolic, limits.diastolic_urgent)


def low_pressure(facts: Facts) -> Found:
    last = facts.today("bp")[-1:]
    return _said(facts, (r for r in last if r.value[0] < facts.limits.systolic_low))


def fall(facts: Facts) -> Found:
    limits = facts.limits
    return ", ".join(
        f"{systolic:g}/{diastolic:g} mmHg"
        for systolic, diastolic in facts.heart.falls
        if systolic >= limits.fall_systolic or diastolic >= limits.fall_diastolic
    )


def glucose(
    facts: Facts,
    meets: Callable[[float], bool],
    *kinds: str,
    among: Sequence[Reading] | None = None,
) -> Found:
    """Every one of today's readings counts: sugar that was given hides a low one."""
    readings = facts.today("glucose") if among is None else among
    return _said(facts, (r for r in readings if meets(r.number) and (not kinds or r.kind in kinds)))


def very_low_glucose(facts: Facts, readings: Sequence[Reading]) -> Found:
    very_low, low = facts.limits.glucose_very_low, facts.limits.glucose_low
    return glucose(facts, lambda v: v < very_low or (facts.diabetic and v <= low), among=readings)


def high_sugar(facts: Facts, fasting: float, other: float, hba1c: float) -> Found:
    found = (
        glucose(facts, lambda value: value >= fasting, "fasting"),
        glucose(facts, lambda value: value >= other, "random", "2h"),
        _said(facts, (r for r in facts.today("hba1c") if r.number >= hba1c)),
    )
    return ", ".join(str(text) for text in found if text)


def fasting_test_owed(facts: Facts, readings: Sequence[Reading]) -> Found:
    """A raised random value that no fasting one has followed."""
    limits, kinds = facts.limits, [reading.kind for reading in readings]
    since = len(kinds) - kinds[::-1].index("fasting") if "fasting" in kinds else 0
    return not facts.diabetic and glucose(
        facts,
        lambda value: limits.glucose_random_raised <= value < limits.glucose_random_high,
        "random",
        among=readings[since:],
    )


def pulse(facts: Facts, meets: Callable[[float], bool], *, latest: bool = False) -> Found:
    """Judged as it is shown, in whole beats."""
    taken = facts.pulses
    if latest and all(r.when and r.when.clock_ok for r in taken):
        taken = [r for r in taken if r.uid == taken[-1].uid]
    elif latest:  # nothing says whether the last typed one came before the last recording
        recorded = facts.heart.pulses
        taken = [*facts.today("pulse")[-1:], *(r for r in recorded if r.uid == recorded[-1].uid)]
    rates = [round(r.number) for r in taken if meets(round(r.number))]
    return f"{max(rates, key=lambda rate: abs(rate - 75))} /min" if rates else ""


def low_hrv(facts: Facts) -> bool:
    earlier = None if facts.heart.reflex_done else facts.history.lowest_percentile
    known = [rank for rank in (facts.heart.lowest_percentile, earlier) if rank is not None]
    return min(known, default=math.inf) < facts.limits.percentile_low_hrv


def untested(facts: Facts) -> bool:
    return not (facts.diabetic or facts.sugar_is_known)


def _said(facts: Facts, readings: Iterable[Reading]) -> str:
    return ", ".join(map(facts.text, readings))
