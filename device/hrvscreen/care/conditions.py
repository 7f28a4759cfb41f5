"""The tests that the rules are made of. Each gives what it found, or something false."""

import math
from collections.abc import Callable, Iterable, Sequence

from hrvscreen.care import bands
from hrvscreen.care.facts import Facts
from hrvscreen.care.findings import SUSTAINED_RUN_S, FindingCode
from hrvscreen.care.questions import SYMPTOMS, reading_text
from hrvscreen.care.readings import Reading, body_mass_index

Found = str | bool
"""The figures that met a rule, or True where there are none to give."""


def together(*found: Found) -> Found:
    """The figures of all these tests, if every one is met."""
    return all(found) and ("; ".join(each for each in found if isinstance(each, str)) or True)


def symptoms(facts: Facts, among: Iterable[str]) -> Found:
    return "; ".join(SYMPTOMS[name] for name in among if name in facts.symptoms)


def finding(facts: Facts, code: FindingCode) -> Found:
    return code in facts.heart.findings and (facts.heart.findings[code] or True)


def fast_run(facts: Facts) -> Found:
    """The run, unless it stayed within the pulse limit of a young child."""
    rate, limit = facts.heart.fastest_run_bpm, bands.pulse_band(facts).very_fast
    within = facts.is_young_child and rate is not None and round(rate) <= limit
    return not within and finding(facts, FindingCode.FAST_RUN)


def sustained_wide_run(facts: Facts) -> Found:
    is_sustained = facts.heart.longest_wide_run_s >= SUSTAINED_RUN_S
    return is_sustained and finding(facts, FindingCode.WIDE_RUN)


def at_alarm(facts: Facts, answer: str) -> bool:
    return answer in facts.answers.get("at_alarm", ())


def felt_well(facts: Facts, code: FindingCode) -> bool:
    """Whether the alarm sounded for this, and at every alarm they answered and felt well."""
    answers = facts.answers
    return code in answers.get("alarm_for", ()) and set(answers.get("at_alarm", ())) == {"well"}


def well_at_named_alarm(facts: Facts) -> bool:
    """Whether they felt well at an alarm for more than lost beats, which is often the signal."""
    return any(felt_well(facts, code) for code in FindingCode if code != FindingCode.BEATS_LOST)


def pressure(
    facts: Facts, systolic: float, diastolic: float, before: Sequence[Reading] | None = None
) -> Found:
    """The pressures that count today, or the last of those `before`, if they reach either limit."""
    counted = facts.pressures if before is None else before[-1:]
    return _said(facts, (r for r in counted if r.value[0] >= systolic or r.value[1] >= diastolic))


def raised_pressure(facts: Facts, before: Sequence[Reading] | None = None) -> Found:
    return pressure(facts, facts.limits.systolic_raised, facts.limits.diastolic_raised, before)


def high_pressure(facts: Facts) -> Found:
    return pressure(facts, facts.limits.systolic_high, facts.limits.diastolic_high)


def urgent_pressure(facts: Facts) -> Found:
    limits = facts.limits
    systolic = limits.systolic_urgent_pregnant if facts.pregnant else limits.systolic_urgent
    return pressure(facts, systolic, limits.diastolic_urgent)


def mildly_raised_pressure(facts: Facts) -> Found:
    """A raised pressure that neither its height nor a pregnancy makes graver."""
    return not (facts.pregnant or high_pressure(facts)) and raised_pressure(facts)


def systolic_under(facts: Facts, limit: float) -> Found:
    return _said(facts, (r for r in facts.pressures if r.value[0] < limit))


def low_pressure(facts: Facts) -> Found:
    """A pressure that is low for someone who is not a young child."""
    low = (r for r in facts.pressures if r.value[0] <= facts.limits.systolic_low)
    return not facts.is_young_child and _said(facts, low)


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
    """Today's readings that meet a test. Every one counts: sugar that was given hides a low one."""
    readings = facts.today("glucose") if among is None else among
    return _said(facts, (r for r in readings if meets(r.number) and (not kinds or r.kind in kinds)))


def hba1c(facts: Facts, meets: Callable[[float], bool]) -> Found:
    return _said(facts, (r for r in facts.today("hba1c") if meets(r.number)))


def very_low_glucose(facts: Facts, readings: Sequence[Reading]) -> Found:
    very_low, low = facts.limits.glucose_very_low, facts.limits.glucose_low
    return glucose(facts, lambda v: v < very_low or (facts.diabetic and v <= low), among=readings)


def sugar_from(
    facts: Facts, fasting: float, two_hour: float, random: float, percent: float
) -> Found:
    """Today's glucose and HbA1c readings that reach the limit of their kind."""
    found = (
        glucose(facts, lambda value: value >= fasting, "fasting"),
        glucose(facts, lambda value: value >= two_hour, "2h"),
        glucose(facts, lambda value: value >= random, "random"),
        hba1c(facts, lambda value: value >= percent),
    )
    return ", ".join(str(text) for text in found if text)


def high_sugar(facts: Facts) -> Found:
    """Sugar in the range of diabetes or, with known diabetes, above the target."""
    limits = facts.limits
    if not facts.diabetic:
        other = limits.glucose_random_high
        return sugar_from(facts, limits.glucose_fasting_high, other, other, limits.hba1c_high)
    percent, other = limits.hba1c_treated, limits.glucose_random_treated
    if facts.is_aged(limits.age_hba1c_older):
        percent = max(percent, limits.hba1c_treated_older)
    # The target ends at the whole number below the limit, so any fraction over it counts.
    fasting = math.nextafter(math.ceil(limits.glucose_fasting_treated) - 1, math.inf)
    return sugar_from(facts, fasting, other, other, percent)


def high_sugar_in_pregnancy(facts: Facts) -> Found:
    limits = facts.limits
    fasting, two_hour, percent = (
        (limits.glucose_fasting_pregnant_treated, limits.glucose_2h_pregnant_treated,
         limits.hba1c_treated)
        if facts.diabetic
        else (limits.glucose_fasting_pregnant, limits.glucose_2h_pregnant, limits.hba1c_high)
    )  # fmt: skip
    return sugar_from(facts, fasting, two_hour, limits.glucose_urgent_pregnant, percent)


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


def pulse(
    facts: Facts, meets: Callable[[float], bool], among: Sequence[Reading] | None = None
) -> Found:
    """The most extreme pulse that meets a test. It is judged as it is shown, in whole beats."""
    taken = facts.pulses if among is None else among
    rates = [round(r.number) for r in taken if meets(round(r.number))]
    return f"{max(rates, key=lambda rate: abs(rate - 75))} /min" if rates else ""


def over_fast(facts: Facts) -> Found:
    """Any pulse that is fast for their age, however fast."""
    return pulse(facts, lambda rate: rate > bands.pulse_band(facts).fast)


def fast_pulse(facts: Facts, *, again: bool) -> Found:
    """A latest pulse that is fast but no emergency: the visit's first such, or a further one."""
    limits = facts.limits
    times = len({r.uid for r in facts.pulses if round(r.number) > limits.pulse_fast})
    return (
        not facts.is_young_child
        and again == (times > 1)
        and pulse(facts, lambda v: limits.pulse_fast < v <= limits.pulse_very_fast, _latest(facts))
    )


def _latest(facts: Facts) -> list[Reading]:
    taken, recorded = facts.pulses, facts.heart.pulses
    if all(r.when and r.when.clock_ok for r in taken):
        return [r for r in taken if r.uid == taken[-1].uid]
    # Nothing says whether the last typed one came before the last recording.
    return [*facts.today("pulse")[-1:], *(r for r in recorded if r.uid == recorded[-1].uid)]


def slow_pulse(facts: Facts) -> Found:
    """A pulse that is slow, but no emergency by itself."""
    limits = facts.limits
    slow = pulse(facts, lambda v: limits.pulse_very_slow < v < limits.pulse_slow)
    return not facts.is_young_child and slow


def slowness_matters(facts: Facts) -> bool:
    older = facts.is_aged(facts.limits.age_slow_pulse)
    return older or bool(facts.answers.get("beta_blocker")) or "dizzy" in facts.symptoms


def bmi(facts: Facts, meets: Callable[[float], bool]) -> Found:
    """The body mass index of an adult who is not pregnant."""
    value = body_mass_index([*facts.recently("height_cm"), *facts.readings])
    if value is None or facts.is_child or facts.pregnant or not meets(value):
        return False
    return reading_text("bmi", value, facts.glucose_unit)


def unusual(facts: Facts, *names: str) -> Found:
    """Every reading of these kinds that lies outside its usual band, superseded ones too."""
    typed = [r for r in facts.readings if r.name != "pulse"]
    pulses = [Reading("pulse", round(r.number)) for r in facts.pulses]
    taken = (r for r in (*typed, *facts.heart.pressures, *pulses) if r.name in names)
    return "; ".join(dict.fromkeys(facts.text(r) for r in taken if not bands.is_usual(facts, r)))


def low_hrv(facts: Facts) -> bool:
    earlier = None if facts.heart.reflex_done else facts.history.lowest_percentile
    known = [rank for rank in (facts.heart.lowest_percentile, earlier) if rank is not None]
    return min(known, default=math.inf) < facts.limits.percentile_low_hrv


def untested(facts: Facts) -> bool:
    """Whether they have no known diabetes, and no glucose or HbA1c in the past year."""
    recent = facts.recently("glucose") or facts.recently("hba1c")
    return not (facts.diabetic or facts.sugar_today or recent)


def nothing_measured(facts: Facts) -> bool:
    recorded = facts.heart.checked or facts.heart.unreadable
    return not (recorded or facts.pressures or facts.pulses or facts.sugar_today)


def _said(facts: Facts, readings: Iterable[Reading]) -> str:
    return ", ".join(dict.fromkeys(map(facts.text, readings)))
