"""The table of rules. docs/actions.md is printed from it. No clinician has reviewed it.

The limits come from published protocols; sorting them into levels is ours. Every rule is tried at
every age, and the last three catch any reading outside its usual band that no other rule named.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

from hrvscreen.care import conditions as seen
from hrvscreen.care.bands import pulse_band
from hrvscreen.care.facts import Facts
from hrvscreen.care.findings import SUSTAINED_RUN_S, FindingCode
from hrvscreen.care.questions import AT_ALARM, DANGER_SYMPTOMS, DIABETES_SYMPTOMS
from hrvscreen.i18n import N_

Level = Literal["routine", "test", "doctor", "urgent"]


@dataclass(frozen=True)
class Rule:
    code: str
    level: Level
    """A `routine` rule only notes something."""
    about: Literal["ecg", "bp", "glucose"] | None
    """The reading that is marked when the rule fires."""
    when: str
    """A sentence for the manual, with each limit's name in braces."""
    source: str
    test: Callable[[Facts], seen.Found]
    why: str
    steps: tuple[str, ...] = ()
    """Keys of `STEPS`."""
    _: KW_ONLY
    emergency: bool = False
    soon: bool = False
    """Of a referral: it is due in days, not weeks."""
    due_days: int = 0
    """Of a test."""
    may_be: str = ""
    """For the doctor alone: it is printed on the referral, and never shown to staff."""
    last_resort: bool = False
    """It names only the readings that a routine action would otherwise pass over."""


_HELP, _TODAY, _ECG = ("help",), ("doctor_today",), ("refer_ecg",)
_COLLAPSE = ("resuscitate", "help")
_KETONES = ("ketones", "doctor_today")
_ANY_SUGAR_SIGN = "thirst, much urine or weight loss"
_UNTESTED = "They have no known diabetes, and no glucose or HbA1c in the past year."

# The rules that ask again for a test of an earlier visit.
OWED_TESTS = ("fasting_owed", "pressure_owed")

# fmt: off
# Each is an emergency, unless staff found the person well at its alarm.
_ALARMING = (
    Rule("chaotic_rhythm", "urgent", "ecg",
         "The ECG shows fast, chaotic waves in place of the heartbeat.", "Ours",
         lambda f: seen.finding(f, FindingCode.CHAOTIC_RHYTHM),
         N_("Chaotic waves in place of the heartbeat"), _COLLAPSE,
         may_be="possible ventricular fibrillation"),
    Rule("pause", "urgent", "ecg", "A live ECG shows no heartbeat for over 3 seconds.", "Ours",
         lambda f: seen.finding(f, FindingCode.PAUSE), N_("A long pause between heartbeats"),
         may_be="possible sinus arrest or heart block"),
    Rule("fast_run", "urgent", "ecg",
         "The ECG shows 30 seconds at over 130 beats a minute at rest. Under 12 years, the run "
         "must also pass the child's pulse limit.", "Ours",
         seen.fast_run, N_("A run of very fast heartbeats"), may_be="possible tachyarrhythmia"),
)
# fmt: on


def _unless_well(rule: Rule) -> Rule:
    def test(facts: Facts) -> seen.Found:
        return not seen.felt_well(facts, FindingCode(rule.code)) and rule.test(facts)

    return replace(rule, test=test, steps=rule.steps or _HELP, emergency=True)


def _if_well(rule: Rule) -> Rule:
    def test(facts: Facts) -> seen.Found:
        return seen.felt_well(facts, FindingCode(rule.code)) and rule.test(facts)

    when = f"{rule.when} At its alarm, and at any other, they answered and felt well."
    return replace(rule, when=when, test=test, steps=_TODAY)


# fmt: off
RULES = (
    _unless_well(_ALARMING[0]),
    Rule("no_response", "urgent", None, "At an alarm they did not respond.",
         "The 2021 basic life support guidelines (second-hand)",
         lambda f: seen.at_alarm(f, "no-response"), AT_ALARM["no-response"],
         _COLLAPSE, emergency=True, may_be="possible cardiac arrest"),
    Rule("very_low_glucose", "urgent", "glucose",
         "The last glucose is under {glucose_very_low} mg/dL, or it is {glucose_low} mg/dL or less "
         "with known diabetes.",
         "HEARTS-D and Bangladesh's diabetes guideline (both second-hand)",
         lambda f: seen.very_low_glucose(f, f.today("glucose")[-1:]),
         N_("Very low blood sugar"), ("sugar", "sugar_again"), emergency=True),
    Rule("danger_symptom", "urgent", None,
         "They have a danger sign: " + "; ".join(DANGER_SYMPTOMS.values()).lower() + ".",
         "Our choice from HEARTS-D and IITT (second-hand)",
         lambda f: seen.symptoms(f, DANGER_SYMPTOMS), N_("Danger sign"), _HELP, emergency=True),
    Rule("dangerous_headache", "urgent", None,
         "They have a severe headache, and are pregnant or have a pressure of at least "
         "{systolic_high} systolic or {diastolic_high} mmHg diastolic.",
         "Ours; HEARTS-D has over 180/110 mmHg",
         lambda f: "headache" in f.symptoms and (seen.high_pressure(f) or f.pregnant),
         N_("Severe headache, with pregnancy or high pressure"), _HELP, emergency=True),
    *(_unless_well(rule) for rule in _ALARMING[1:]),
    Rule("unwell_at_alarm", "urgent", None, "At an alarm they answered, but felt unwell.", "Ours",
         lambda f: seen.at_alarm(f, "unwell"), AT_ALARM["unwell"], _COLLAPSE, emergency=True),
    Rule("alarm_unanswered", "urgent", None, "An alarm sounded, and nobody has answered it.",
         "Ours",
         lambda f: seen.at_alarm(f, "unanswered"), AT_ALARM["unanswered"], _HELP, emergency=True),
    Rule("early_alarm", "urgent", None,
         "The alarm sounded before the recording began, and staff did not put it down to handling.",
         "Ours",
         lambda f: bool(f.answers.get("early_alarm")),
         N_("The alarm sounded before the ECG was recorded"), _HELP, emergency=True),
    Rule("very_fast_pulse", "urgent", "ecg",
         "A pulse is over {pulse_very_fast} a minute. For children the limit is "
         "{pulse_very_fast_infant} under 1 year, {pulse_very_fast_toddler} at 1 to 4 years, and "
         "{pulse_very_fast_child} at 5 to 11 years.",
         "NEWS2; for children, IITT (second-hand)",
         lambda f: seen.pulse(f, lambda v: v > pulse_band(f).very_fast),
         N_("Very fast pulse"), _HELP, emergency=True),
    Rule("very_slow_pulse", "urgent", "ecg",
         "A pulse is {pulse_very_slow} a minute or less. In children it is under "
         "{pulse_very_slow_infant} before 1 year, under {pulse_very_slow_toddler} at 1 to 4 years, "
         "or under {pulse_very_slow_child} at 5 to 11 years.",
         "NEWS2; for children, ours",
         lambda f: seen.pulse(f, lambda v: v < pulse_band(f).very_slow),
         N_("Very slow pulse"), _HELP, emergency=True),
    Rule("very_low_pressure", "urgent", "bp",
         "The systolic pressure is under {systolic_very_low} mmHg, or under "
         "{systolic_very_low_child} mmHg before 12 years.", "Ours",
         lambda f: seen.systolic_under(f, f.limits.systolic_very_low_child if f.is_young_child
                                       else f.limits.systolic_very_low),
         N_("Very low blood pressure"), _HELP, emergency=True),
    Rule("shock", "urgent", "bp",
         "From 12 years, the systolic pressure is {systolic_low} mmHg or less, with a pulse over "
         "{pulse_fast} or under {pulse_slow} a minute, or an irregular rhythm.",
         "NEWS2 scores this pressure highest; the rest is ours",
         lambda f: bool(seen.pulse(f, lambda v: not f.limits.pulse_slow <= v <= f.limits.pulse_fast)
                        or seen.finding(f, FindingCode.IRREGULAR_RHYTHM)) and seen.low_pressure(f),
         N_("Low blood pressure, with a fast, slow or irregular pulse"), _HELP, emergency=True,
         may_be="possible shock"),
    Rule("low_pressure_dizzy", "urgent", "bp",
         "From 12 years, the systolic pressure is {systolic_low} mmHg or less, and they are dizzy.",
         "NEWS2 scores this pressure highest; the rest is ours",
         lambda f: "dizzy" in f.symptoms and seen.low_pressure(f),
         N_("Low blood pressure, with dizziness"), _HELP, emergency=True),
    Rule("severe_pressure_pregnant", "urgent", "bp",
         "In pregnancy, a repeated pressure is at least {systolic_urgent_pregnant} systolic or "
         "{diastolic_urgent} mmHg diastolic.",
         "SMART ANC (second-hand); the level is ours",
         lambda f: f.pregnant and f.pressure_repeated and seen.urgent_pressure(f),
         N_("Very high blood pressure in pregnancy, measured again"), _HELP, emergency=True,
         may_be="possible severe pre-eclampsia"),

    *map(_if_well, _ALARMING),
    Rule("wide_run", "urgent", "ecg",
         f"The ECG shows a run of fast, wide beats for {SUSTAINED_RUN_S} seconds or more.", "Ours",
         seen.sustained_wide_run, N_("A run of fast, wide heartbeats"), _TODAY,
         may_be="possible ventricular tachycardia"),
    Rule("well_at_alarm", "urgent", None,
         "They felt well at every alarm, and one was for more than lost beats.", "Ours",
         seen.well_at_named_alarm, N_("The ECG set off the alarm, though they felt well"), _TODAY),
    Rule("very_high_glucose", "urgent", "glucose", "A glucose is at least {glucose_urgent} mg/dL.",
         "HEARTS-D",
         lambda f: seen.glucose(f, lambda v: v >= f.limits.glucose_urgent),
         N_("Very high blood sugar"), _KETONES),
    Rule("glucose_with_warning_signs", "urgent", "glucose",
         f"A glucose is at least {{glucose_ketones}} mg/dL, with {_ANY_SUGAR_SIGN}, or with a "
         "pulse over {pulse_fast} a minute (under 12 years, over the usual band).",
         "HEARTS-D refers suspected type 1 and ketoacidosis the same day; the limits are ours",
         lambda f: seen.together(seen.glucose(f, lambda v: v >= f.limits.glucose_ketones),
                                 seen.symptoms(f, DIABETES_SYMPTOMS) or seen.over_fast(f)),
         N_("High blood sugar, with warning signs"), _KETONES,
         may_be="possible type 1 diabetes or ketoacidosis"),
    Rule("high_glucose_child", "urgent", "glucose",
         "Under 18 years and with no known diabetes, a glucose is at least {glucose_urgent_child} "
         "mg/dL, a fasting glucose {glucose_fasting_child} mg/dL, or an HbA1c {hba1c_high}%.",
         "NICE NG18 (second-hand); the fasting and HbA1c limits are ours",
         lambda f: f.is_child and not f.diabetic and seen.sugar_from(
             f, f.limits.glucose_fasting_child, f.limits.glucose_urgent_child,
             f.limits.glucose_urgent_child, f.limits.hba1c_high),
         N_("High blood sugar in a child"), _KETONES, may_be="possible type 1 diabetes"),
    Rule("very_high_glucose_pregnant", "urgent", "glucose",
         "In pregnancy, a glucose is at least {glucose_urgent_pregnant} mg/dL.",
         "SMART ANC DT23; the level is ours",
         lambda f: f.pregnant and seen.glucose(f, lambda v: v >= f.limits.glucose_urgent_pregnant),
         N_("Very high blood sugar in pregnancy"), _TODAY),
    Rule("very_low_glucose_earlier", "urgent", "glucose",
         "A glucose was very low earlier in the visit, and has since come up.", "Ours",
         lambda f: not seen.very_low_glucose(f, f.today("glucose")[-1:])
         and seen.very_low_glucose(f, f.today("glucose")),
         N_("Very low blood sugar, earlier today"), ("meal", "doctor_today")),
    Rule("very_high_pressure", "urgent", "bp",
         "A first pressure is at least {systolic_urgent} systolic or {diastolic_urgent} mmHg "
         "diastolic. In pregnancy the systolic limit is {systolic_urgent_pregnant} mmHg.",
         "HEARTS-D, whose lower limit we take; SMART ANC (second-hand)",
         lambda f: not f.pressure_repeated and seen.urgent_pressure(f),
         N_("Very high blood pressure"), ("pressure_again",)),
    Rule("very_high_pressure_again", "urgent", "bp",
         "Outside pregnancy, a repeated pressure is at least {systolic_urgent} systolic or "
         "{diastolic_urgent} mmHg diastolic.", "HEARTS-D, whose lower limit we take",
         lambda f: not f.pregnant and f.pressure_repeated and seen.urgent_pressure(f),
         N_("Very high blood pressure, measured again"), _TODAY),
    Rule("pressure_pregnant", "urgent", "bp",
         "In pregnancy, a first pressure is at least {systolic_raised} systolic or "
         "{diastolic_raised} mmHg diastolic.", "SMART ANC DT04",
         lambda f: f.pregnant and not f.pressure_repeated and seen.raised_pressure(f),
         N_("High blood pressure in pregnancy"), ("pressure_again_pregnant",),
         may_be="possible pre-eclampsia"),
    Rule("pressure_pregnant_again", "urgent", "bp",
         "In pregnancy, a repeated pressure is at least {systolic_raised} systolic or "
         "{diastolic_raised} mmHg diastolic.", "SMART ANC DT12 and DT17 (second-hand)",
         lambda f: f.pregnant and f.pressure_repeated and not seen.urgent_pressure(f)
         and seen.raised_pressure(f),
         N_("High blood pressure in pregnancy, measured again"), ("urine_protein", "doctor_today"),
         may_be="possible pre-eclampsia"),
    Rule("slow_with_pacemaker", "urgent", "ecg",
         "They have a pacemaker, and a pulse is under {pulse_slow} a minute.", "Ours",
         lambda f: bool(f.answers.get("pacemaker"))
         and seen.pulse(f, lambda v: v < f.limits.pulse_slow),
         N_("Slow pulse, in spite of a pacemaker"), _TODAY, may_be="possible pacemaker failure"),

    Rule("wide_run", "doctor", "ecg", "The ECG shows a shorter run of fast, wide beats.", "Ours",
         lambda f: not seen.sustained_wide_run(f) and seen.finding(f, FindingCode.WIDE_RUN),
         N_("A run of fast, wide heartbeats"), _ECG, soon=True,
         may_be="possible ventricular tachycardia"),
    Rule("sudden_slowing", "doctor", "ecg", "The ECG shows a sudden slowing of the heart.", "Ours",
         lambda f: seen.finding(f, FindingCode.SUDDEN_SLOWING), N_("The heart suddenly slowed"),
         _ECG, soon=True, may_be="possible heart block or sinus node disease"),
    Rule("irregular_rhythm", "doctor", "ecg", "The ECG shows an irregular rhythm.", "Ours",
         lambda f: seen.finding(f, FindingCode.IRREGULAR_RHYTHM), N_("Irregular heartbeat"), _ECG,
         may_be="possible atrial fibrillation"),
    Rule("frequent_ectopics", "doctor", "ecg", "The ECG shows many early or skipped beats.", "Ours",
         lambda f: seen.finding(f, FindingCode.FREQUENT_ECTOPICS), N_("Many early heartbeats"),
         _ECG, may_be="possible atrial or ventricular ectopics"),
    Rule("fixed_rate", "doctor", "ecg",
         "The ECG shows one fixed rate, and they have no known pacemaker.", "Ours",
         lambda f: not f.answers.get("pacemaker") and seen.finding(f, FindingCode.FIXED_RATE),
         N_("The pulse does not vary at all"), _ECG,
         may_be="possible paced rhythm, atrial flutter or autonomic failure"),
    Rule("high_glucose_pregnant", "doctor", "glucose",
         "In pregnancy, a fasting glucose is at least {glucose_fasting_pregnant} mg/dL, a 2-hour "
         "glucose {glucose_2h_pregnant} mg/dL, or an HbA1c {hba1c_high}%. With known diabetes the "
         "limits are {glucose_fasting_pregnant_treated} mg/dL, {glucose_2h_pregnant_treated} mg/dL "
         "and {hba1c_treated}%.",
         "SMART ANC DT23 has 92 and 153 mg/dL; India's 140 and the targets are second-hand; "
         "the HbA1c limits are ours",
         lambda f: f.pregnant and seen.high_sugar_in_pregnancy(f),
         N_("High blood sugar in pregnancy"), ("refer_antenatal",), soon=True,
         may_be="possible gestational diabetes, or diabetes above its target"),
    Rule("high_glucose", "doctor", "glucose",
         "With no known diabetes, a fasting glucose is at least {glucose_fasting_high} mg/dL, a "
         "random or 2-hour glucose {glucose_random_high} mg/dL, or an HbA1c {hba1c_high}%.",
         "HEARTS-D (second-hand)",
         lambda f: not f.diabetic and seen.high_sugar(f),
         N_("High blood sugar"), ("refer_glucose",)),
    Rule("glucose_above_target", "doctor", "glucose",
         "With known diabetes, a fasting glucose is at least {glucose_fasting_treated} mg/dL, a "
         "random or 2-hour glucose {glucose_random_treated} mg/dL, or an HbA1c {hba1c_treated}% "
         "({hba1c_treated_older}% from {age_hba1c_older} years).",
         "ADA and Simple (both second-hand); the age is ours",
         lambda f: f.diabetic and seen.high_sugar(f),
         N_("Blood sugar above the target"), ("refer_review",)),
    Rule("symptoms_with_high_glucose", "doctor", None,
         "They have any symptom, and the sugar meets either of the two rules above.", "Ours",
         lambda f: bool(seen.high_sugar(f)) and seen.symptoms(f, f.symptoms),
         N_("Symptoms, with high blood sugar"), ("refer_symptoms",)),
    Rule("low_glucose_on_insulin", "doctor", "glucose",
         "On insulin or a sulfonylurea, a glucose is over {glucose_low} and under "
         "{glucose_low_insulin} mg/dL.", "ADA's target begins at 80 mg/dL (second-hand)",
         lambda f: bool(f.answers.get("insulin"))
         and seen.glucose(f, lambda v: f.limits.glucose_low < v < f.limits.glucose_low_insulin),
         N_("Low blood sugar for their medicine"),
         ("meal", "refer_review"), may_be="possible overtreatment"),
    Rule("high_pressure", "doctor", "bp",
         "The pressure is at least {systolic_high} systolic or {diastolic_high} mmHg diastolic.",
         'WHO 2021 treats it "without delay"; the days are ours',
         lambda f: not (f.pregnant or seen.urgent_pressure(f)) and seen.high_pressure(f),
         N_("High blood pressure"), ("refer_pressure",), soon=True),
    Rule("high_pressure", "doctor", "bp",
         "The pressure is at least {systolic_raised} systolic or {diastolic_raised} mmHg "
         "diastolic, as it was when it was last measured on an earlier day.", "WHO 2021",
         lambda f: not f.hypertensive and bool(seen.raised_pressure(f, f.before("bp")))
         and seen.mildly_raised_pressure(f),
         N_("High blood pressure"), ("refer_pressure",)),
    Rule("pressure_above_target", "doctor", "bp",
         "With known hypertension, the pressure is at least {systolic_raised} systolic or "
         "{diastolic_raised} mmHg diastolic. No second day is needed.", "WHO 2021",
         lambda f: f.hypertensive and seen.mildly_raised_pressure(f),
         N_("Blood pressure above the target"), ("refer_review",)),
    Rule("fast_pulse_again", "doctor", "ecg",
         "From 12 years, the latest pulse is over {pulse_fast} a minute, as another at this visit "
         "was.", "Ours",
         lambda f: seen.fast_pulse(f, again=True), N_("Fast pulse, measured again"), _ECG),
    Rule("slow_pulse_at_risk", "doctor", "ecg",
         "A pulse is under {pulse_slow} a minute, and they are at least {age_slow_pulse} years "
         "old, take a beta-blocker or are dizzy.", "Ours",
         lambda f: seen.slowness_matters(f) and seen.slow_pulse(f),
         N_("Slow pulse, with older age, a beta-blocker or dizziness"), _ECG,
         may_be="possible heart block, sinus node disease or drug effect"),
    Rule("headache_unexplained", "doctor", None,
         "They have a severe headache, and the pressure is under {systolic_high}/{diastolic_high} "
         "mmHg.", "Ours",
         lambda f: "headache" in f.symptoms and bool(f.pressures)
         and not (f.pregnant or seen.high_pressure(f)),
         N_("Severe headache"), ("refer_headache",), soon=True),
    Rule("weight_loss_unexplained", "doctor", None,
         "They are losing weight, and today's glucose or HbA1c is not high enough to explain it.",
         "Ours",
         lambda f: "weight-loss" in f.symptoms and f.sugar_today and not seen.high_sugar(f),
         N_("Weight loss that the blood sugar does not explain"), ("refer_weight",)),
    Rule("pressure_fall", "doctor", "bp",
         "On standing, the pressure falls by at least {fall_systolic} systolic or {fall_diastolic} "
         "mmHg diastolic.", "Toronto consensus (second-hand)",
         seen.fall, N_("Blood pressure falls on standing"), ("refer_falls",),
         may_be="possible orthostatic hypotension"),
    Rule("neuropathy", "doctor", None,
         "The reflex tests give a stage of possible neuropathy or worse.",
         "Toronto consensus (second-hand)",
         lambda f: f.heart.stage not in (None, "none"), N_("Abnormal reflex tests"),
         ("refer_reflex",), may_be="possible cardiac autonomic neuropathy"),
    Rule("referral_open", "doctor", None, "Staff have not closed an earlier referral.", "Ours",
         lambda f: f.history.referred, N_("An earlier referral is still open"), ("ask_referral",)),

    Rule("glucose_may_be_low", "test", None,
         "They have known diabetes, with a faint, signs of a stroke or dizziness, and no glucose "
         "at this visit.", "Ours",
         lambda f: f.diabetic and not f.today("glucose")
         and seen.symptoms(f, ("faint", "stroke", "dizzy")),
         N_("Has diabetes, with signs that can come from low blood sugar"), ("glucose_now",)),
    Rule("low_glucose", "test", "glucose",
         "With no known diabetes, the last glucose is {glucose_low} mg/dL or less.", "Ours",
         lambda f: not f.diabetic and seen.glucose(
             f, lambda v: f.limits.glucose_very_low <= v <= f.limits.glucose_low,
             among=f.today("glucose")[-1:]),
         N_("Low blood sugar"), ("food",)),
    Rule("low_pressure_no_pulse", "test", "bp",
         "From 12 years, the systolic pressure is {systolic_low} mmHg or less, and no pulse has "
         "been taken.", "Ours",
         lambda f: not f.pulses and not seen.systolic_under(f, f.limits.systolic_very_low)
         and seen.low_pressure(f),
         N_("Low blood pressure, and no pulse taken"), ("pulse_now",)),
    Rule("headache", "test", None,
         "They have a severe headache, and no pressure at this visit.", "Ours",
         lambda f: "headache" in f.symptoms and not f.pressures,
         N_("Severe headache"), ("pressure_now",)),
    Rule("dizzy_no_pressure", "test", None,
         "They are dizzy, and have no pressure at this visit.", "Ours",
         lambda f: "dizzy" in f.symptoms and not f.pressures,
         N_("Dizzy, and no blood pressure today"), ("pressure_now",)),
    Rule("pressure_for_pregnancy", "test", None,
         "They are pregnant, and have no pressure at this visit.", "Ours",
         lambda f: f.pregnant and not f.pressures,
         N_("Pregnant, and no blood pressure today"), ("pressure_now",)),
    Rule("fast_pulse", "test", "ecg",
         "From 12 years, the latest pulse is over {pulse_fast} a minute, for the first time at "
         "this visit.", "Ours",
         lambda f: seen.fast_pulse(f, again=False), N_("Fast pulse"), ("pulse_again",)),
    Rule("record_again", "test", None, "A recording was refused for its signal.", "Ours",
         lambda f: f.heart.unreadable in ("rest", "long") and not f.heart.only_short,
         N_("The recording could not be used"), ("record_again",)),
    Rule("record_again", "test", None, "A recording had no fault but that it was too short.",
         "Ours",
         lambda f: f.heart.unreadable in ("rest", "long") and f.heart.only_short,
         N_("The recording could not be used"), ("record_longer",)),
    Rule("glucose_for_symptoms", "test", None,
         f"They have {_ANY_SUGAR_SIGN}, and no glucose or HbA1c at this visit.", "Ours",
         lambda f: not f.sugar_today and seen.symptoms(f, DIABETES_SYMPTOMS),
         N_("Signs that can come from high blood sugar"), ("glucose_first",)),
    Rule("glucose_for_pregnancy", "test", None,
         "They are pregnant, and have had no glucose since the pregnancy was first answered.",
         "India tests every pregnant woman (second-hand)",
         lambda f: f.pregnant and not (f.today("glucose") or f.history.glucose_in_pregnancy),
         N_("No blood sugar test in this pregnancy"), ("glucose",)),
    Rule("glucose_for_diabetes", "test", None,
         "They have known diabetes, and no glucose or HbA1c at this visit.", "Ours",
         lambda f: f.diabetic and not f.sugar_today,
         N_("Has diabetes, and no blood sugar test today"), ("glucose",)),
    Rule("glucose_for_higher_risk", "test", None,
         f"The risk model puts them in its higher band. {_UNTESTED}", "Ours",
         lambda f: seen.untested(f) and f.risk_band == "higher",
         N_("High blood sugar is common in people like this"), ("glucose_first",)),
    Rule("glucose_for_age", "test", None,
         f"They are at least {{age_glucose_test}} years old. {_UNTESTED}", "NP-NCD (second-hand)",
         lambda f: seen.untested(f) and f.is_aged(f.limits.age_glucose_test),
         N_("No blood sugar test in the past year"), ("glucose",)),
    Rule("glucose_for_risk", "test", None,
         f"The risk model puts them in its uncertain band. {_UNTESTED}", "Ours",
         lambda f: seen.untested(f) and f.risk_band == "uncertain",
         N_("High blood sugar is not rare in people like this"), ("glucose",)),
    Rule("glucose_for_hrv", "test", None,
         f"The heart rate variability model puts them in its higher band. {_UNTESTED}", "Ours",
         lambda f: seen.untested(f) and f.heart.hrv_band == "higher",
         N_("The heartbeat varies less than usual"), ("glucose",)),
    Rule("pressure_for_hypertension", "test", None,
         "They have known hypertension, and no pressure at this visit.", "Ours",
         lambda f: f.hypertensive and not f.pressures,
         N_("Has high blood pressure, and it was not measured today"), ("pressure",)),
    Rule("pressure_for_age", "test", None,
         "They are at least {age_pressure_test} years old, and have no pressure in the past year.",
         "NP-NCD (second-hand)",
         lambda f: f.is_aged(f.limits.age_pressure_test)
         and not (f.pressures or f.recently("bp")),
         N_("No blood pressure in the past year"), ("pressure",)),
    Rule("reflex_yearly", "test", None,
         "From 12 years, they have known diabetes and no reflex tests in the past year.",
         "Ours; ADA asks yearly only for symptoms and signs (second-hand)",
         lambda f: f.diabetic and not (f.reflex_is_recent or f.is_young_child),
         N_("Has diabetes, and no reflex tests in the past year"), ("reflex",)),
    Rule("reflex_for_hrv", "test", None,
         "They have known diabetes, and since the last reflex tests their SDNN or RMSSD was under "
         "percentile {percentile_low_hrv}.", "Ours",
         lambda f: f.diabetic and seen.low_hrv(f),
         N_("The heartbeat varies less than usual"), ("reflex",)),
    Rule("reflex_again", "test", None, "The reflex tests gave no valid result.", "Ours",
         lambda f: f.heart.unreadable == "reflex",
         N_("The recording could not be used"), ("reflex_again",)),
    Rule("reflex_unconfirmed", "test", None,
         "A reflex test was abnormal, and was not repeated.", "Ours",
         lambda f: f.heart.unconfirmed,
         N_("An abnormal reflex test was not repeated"), ("reflex_again",)),
    Rule("fasting_owed", "test", None,
         "An earlier visit asked for a fasting glucose, and it is not done. A random glucose does "
         "not replace it.", "Ours",
         lambda f: not seen.fasting_test_owed(f, f.today("glucose"))
         and seen.fasting_test_owed(f, [*f.before("glucose"), *f.today("glucose")]),
         N_("Blood sugar was raised last time"), ("fasting",)),
    Rule("pressure_owed", "test", None,
         "The last pressure of an earlier visit was raised, and this visit has none.", "Ours",
         lambda f: not f.pressures and seen.raised_pressure(f, f.before("bp")),
         N_("Blood pressure was raised last time"), ("pressure_now",)),
    Rule("nothing_measured", "test", None,
         "From 12 years, this visit has no pressure, pulse, glucose, HbA1c or recording.", "Ours",
         lambda f: not f.is_young_child and seen.nothing_measured(f),
         N_("Nothing has been measured yet"), ("pressure",)),
    Rule("nothing_measured", "test", None,
         "Under 12 years, this visit has no pressure, pulse, glucose, HbA1c or recording.", "Ours",
         lambda f: f.is_young_child and seen.nothing_measured(f),
         N_("Nothing has been measured yet"), ("pulse_now",)),
    Rule("raised_random_glucose", "test", "glucose",
         "With no known diabetes, a random glucose is at least {glucose_random_raised} mg/dL.",
         "NP-NCD (second-hand)",
         lambda f: seen.fasting_test_owed(f, f.today("glucose")),
         N_("Raised blood sugar"), ("fasting_tomorrow",), due_days=1),
    Rule("raised_pressure", "test", "bp",
         "The pressure is at least {systolic_raised} systolic or {diastolic_raised} mmHg "
         "diastolic, for the first time.", "WHO 2021",
         lambda f: not (f.hypertensive or seen.raised_pressure(f, f.before("bp")))
         and seen.mildly_raised_pressure(f),
         N_("Raised blood pressure"), ("pressure_tomorrow",), due_days=1),

    Rule("raised_glucose", "routine", "glucose",
         "With no known diabetes, a fasting glucose is at least {glucose_fasting_raised} mg/dL, or "
         "a 2-hour glucose {glucose_random_raised} mg/dL.", "WHO's definitions (second-hand)",
         lambda f: not (f.diabetic or f.pregnant) and (
             seen.glucose(f, lambda v: f.limits.glucose_fasting_raised <= v
                          < f.limits.glucose_fasting_high, "fasting")
             or seen.glucose(f, lambda v: f.limits.glucose_random_raised <= v
                             < f.limits.glucose_random_high, "2h")),
         N_("Raised blood sugar")),
    Rule("raised_hba1c", "routine", "glucose",
         "With no known diabetes, an HbA1c is at least {hba1c_raised}%.", "Ours",
         lambda f: not f.diabetic
         and seen.hba1c(f, lambda v: f.limits.hba1c_raised <= v < f.limits.hba1c_high),
         N_("Raised HbA1c")),
    Rule("low_pressure", "routine", "bp",
         "From 12 years, the systolic pressure is {systolic_low} mmHg or less.", "NEWS2",
         lambda f: bool(f.pulses) and not seen.systolic_under(f, f.limits.systolic_very_low)
         and seen.low_pressure(f), N_("Low blood pressure")),
    Rule("slow_pulse", "routine", "ecg",
         "From 12 years, a pulse is under {pulse_slow} a minute.", "Ours",
         lambda f: not seen.slowness_matters(f) and seen.slow_pulse(f), N_("Slow pulse")),
    Rule("symptoms_noted", "routine", None,
         "They are dizzy, or have thirst or much urine, and today's sugar is not high.", "Ours",
         lambda f: not seen.high_sugar(f)
         and seen.symptoms(f, ("thirst", "urine", "dizzy") if f.sugar_today else ("dizzy",)),
         N_("Symptoms"), ("watch",)),
    Rule("cuff_in_doubt", "routine", None, "A pressure was measured during an irregular rhythm.",
         "Ours",
         lambda f: bool(f.pressures and seen.finding(f, FindingCode.IRREGULAR_RHYTHM)),
         N_("A cuff can mislead when the pulse is irregular")),
    Rule("low_weight", "routine", None,
         "An adult who is not pregnant has a body mass index under {bmi_low} kg/m².",
         "WHO's definitions (second-hand)",
         lambda f: seen.bmi(f, lambda v: v < f.limits.bmi_low), N_("Low weight for their height")),
    Rule("high_weight", "routine", None,
         "An adult who is not pregnant has a body mass index of at least {bmi_high} kg/m².",
         "WHO's definitions (second-hand)",
         lambda f: seen.bmi(f, lambda v: v >= f.limits.bmi_high),
         N_("High weight for their height")),
    Rule("feet_and_eyes", "routine", None, "They have known diabetes.",
         "IWGDF 2019 and ADA (both second-hand)",
         lambda f: f.diabetic,
         N_("Feet and eyes need a yearly check, which this device does not make")),
    Rule("unusual_pressure", "routine", "bp",
         "Any other pressure at this visit lies outside its usual band.", "Ours",
         lambda f: seen.unusual(f, "bp"),
         N_("A blood pressure outside the usual range"), last_resort=True),
    Rule("unusual_pulse", "routine", "ecg",
         "Any other pulse at this visit lies outside its usual band.", "Ours",
         lambda f: seen.unusual(f, "pulse"),
         N_("A pulse outside the usual range"), last_resort=True),
    Rule("unusual_glucose", "routine", "glucose",
         "Any other glucose or HbA1c at this visit lies outside its usual band.", "Ours",
         lambda f: seen.unusual(f, "glucose", "hba1c"),
         N_("A blood sugar outside the usual range"), last_resort=True),
)
# fmt: on
