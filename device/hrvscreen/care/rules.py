"""The table of rules. docs/actions.md is printed from it. No clinician has reviewed it.

The limits come from published protocols; sorting them into levels is ours. Within a level the
first rule that fires gives the step to take, so the order matters.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from hrvscreen.care import conditions as seen
from hrvscreen.care.facts import Facts
from hrvscreen.care.questions import DANGER_SYMPTOMS, DIABETES_SYMPTOMS
from hrvscreen.i18n import N_

Level = Literal["routine", "test", "doctor", "urgent"]
Next = Literal["glucose", "fasting", "bp", "reflex", "record"]


@dataclass(frozen=True)
class Rule:
    code: str
    level: Level
    """A `routine` rule only notes something."""
    about: Literal["ecg", "bp", "glucose"] | None
    """The reading that is marked when the rule fires."""
    when: str
    """For the manual, with each limit's name in braces."""
    source: str
    test: Callable[[Facts], seen.Found]
    why: str
    step: str = ""
    next: Next | None = None
    """What the device can do about it."""
    due_days: int = 0
    """Of a test."""
    children: bool = False
    step_among_others: str = ""
    """In place of `step`, where another rule of its level cannot wait for that."""
    step_if_short: str = ""
    """In place of `step`, where a recording had no fault but its length."""


_SEND = N_("Stay with the person, and get them to a doctor or hospital now.")
_ECG = N_("Refer for a 12-lead ECG.")
_REFER = N_("Refer to a doctor.")
_SUGAR = N_("Test the blood sugar.")
_FASTING = N_("Test the blood sugar after a night without food.")

# The rules that ask again for a test of an earlier visit.
OWED_TESTS = ("fasting_owed", "pressure_owed")

# fmt: off
RULES = (
    Rule("very_low_glucose", "urgent", "glucose",
         "Glucose under {glucose_very_low}, or {glucose_low} or less with known diabetes",
         "HEARTS-D; Bangladesh's diabetes guideline",
         lambda f: seen.very_low_glucose(f, f.today("glucose")[-1:]),
         N_("Very low blood sugar"),
         N_("If they can swallow, give 15 to 20 g of sugar, and measure again in 15 minutes. "
            "If not, get help now."),
         "glucose", children=True,
         step_among_others=N_("If they can swallow, give 15 to 20 g of sugar. "
                              "Get them to a doctor or hospital now.")),
    Rule("danger_symptom", "urgent", None,
         "A danger symptom: " + ", ".join(f"`{name}`" for name in DANGER_SYMPTOMS),
         "Chosen from HEARTS-D and IITT",
         lambda f: seen.symptoms(f, DANGER_SYMPTOMS),
         N_("Danger sign"), _SEND, children=True),
    Rule("dangerous_headache", "urgent", None,
         "`headache` with pregnancy, or with a pressure of {systolic_high} or {diastolic_high}",
         "Chosen from HEARTS-D and IITT",
         lambda f: "headache" in f.symptoms and (seen.high_pressure(f) or f.pregnant),
         N_("Severe headache, with pregnancy or high pressure"), _SEND, children=True),
    Rule("pause", "urgent", "ecg", "`pause`: no heartbeat for over 3 s in a live signal",
         "A study's definition",
         lambda f: seen.finding(f, "pause"),
         N_("A long pause between heartbeats"), _SEND, children=True),
    Rule("fast_run", "urgent", "ecg", "`fast_run`: 30 s over 130 a minute at rest", "Ours",
         lambda f: seen.finding(f, "fast_run"),
         N_("A run of very fast heartbeats"), _SEND),
    Rule("early_alarm", "urgent", None,
         "The alarm sounded before the recording began, and staff did not put it down to handling",
         "Ours",
         lambda f: bool(f.answers.get("early_alarm")),
         N_("The alarm sounded before the ECG was recorded"), _SEND, children=True),
    Rule("very_fast_pulse", "urgent", "ecg", "A pulse over {pulse_very_fast}", "NEWS (second-hand)",
         lambda f: seen.pulse(f, lambda v: v > f.limits.pulse_very_fast),
         N_("Very fast pulse"), _SEND),
    Rule("very_slow_pulse", "urgent", "ecg",
         "A pulse of {pulse_very_slow} or less", "NEWS (second-hand)",
         lambda f: seen.pulse(f, lambda v: v <= f.limits.pulse_very_slow),
         N_("Very slow pulse"), _SEND),
    Rule("shock", "urgent", "bp",
         "Systolic under {systolic_low}, with a pulse over {pulse_fast} or an irregular rhythm",
         "NEWS (second-hand); ours",
         lambda f: bool(seen.pulse(f, lambda v: v > f.limits.pulse_fast)
                        or seen.finding(f, "irregular_rhythm")) and seen.low_pressure(f),
         N_("Low blood pressure, with a fast or irregular pulse"), _SEND),
    Rule("very_high_glucose", "urgent", "glucose", "Glucose of {glucose_urgent}", "HEARTS-D",
         lambda f: seen.glucose(f, lambda v: v >= f.limits.glucose_urgent),
         N_("Very high blood sugar"),
         N_("Test for ketones if you can, and get them to a doctor today."), children=True),
    Rule("very_low_glucose_earlier", "urgent", "glucose",
         "A very low glucose earlier in the visit, which has since come up", "Ours",
         lambda f: not seen.very_low_glucose(f, f.today("glucose")[-1:])
         and seen.very_low_glucose(f, f.today("glucose")),
         N_("Very low blood sugar, earlier today"),
         N_("Give them a meal. They still need a doctor today."), children=True),
    Rule("very_high_pressure", "urgent", "bp",
         "A first pressure of {systolic_urgent} systolic or {diastolic_urgent} diastolic; "
         "in pregnancy, {systolic_urgent_pregnant} systolic. A second reading then counts",
         "HEARTS-D, whose lower limit we take; WHO antenatal rules",
         lambda f: len(f.today("bp")) == 1 and seen.urgent_pressure(f),
         N_("Very high blood pressure"),
         N_("Let them rest, then measure again. If it stays this high, they need a doctor today."),
         "bp"),
    Rule("very_high_pressure_again", "urgent", "bp", "The same, at the second reading", "As above",
         lambda f: len(f.today("bp")) > 1 and seen.urgent_pressure(f),
         N_("Very high blood pressure, measured again"), _SEND),

    Rule("irregular_rhythm", "doctor", "ecg", "`irregular_rhythm`", "Common guidance",
         lambda f: seen.finding(f, "irregular_rhythm"), N_("Irregular heartbeat"), _ECG),
    Rule("frequent_ectopics", "doctor", "ecg", "`frequent_ectopics`", "Common guidance",
         lambda f: seen.finding(f, "frequent_ectopics"), N_("Many early heartbeats"), _ECG),
    Rule("fixed_rate", "doctor", "ecg", "`fixed_rate`, with no known pacemaker", "Common guidance",
         lambda f: not f.answers.get("pacemaker") and seen.finding(f, "fixed_rate"),
         N_("The pulse does not vary at all"), _ECG),
    Rule("high_glucose", "doctor", "glucose",
         "No known diabetes: fasting {glucose_fasting_high}, random or 2-hour "
         "{glucose_random_high}, or HbA1c {hba1c_high}%",
         "HEARTS-D",
         lambda f: not f.diabetic and seen.high_sugar(
             f, f.limits.glucose_fasting_high, f.limits.glucose_random_high, f.limits.hba1c_high),
         N_("High blood sugar"),
         N_("Refer for a second test on another day. One test is not a diagnosis.")),
    Rule("glucose_above_target", "doctor", "glucose",
         "Known diabetes: fasting {glucose_fasting_treated}, random or 2-hour "
         "{glucose_random_treated}, or HbA1c {hba1c_treated}%",
         "Simple; HEARTS-D's targets",
         lambda f: f.diabetic and seen.high_sugar(
             f, f.limits.glucose_fasting_treated, f.limits.glucose_random_treated,
             f.limits.hba1c_treated),
         N_("Blood sugar above the target"), N_("Refer to a doctor, to review the treatment.")),
    Rule("high_pressure", "doctor", "bp",
         "A pressure of {systolic_high} or {diastolic_high}; or of {systolic_raised} or "
         "{diastolic_raised} in pregnancy, or on a second day",
         "HEARTS (second-hand); the higher pair is unconfirmed",
         lambda f: not seen.urgent_pressure(f) and (seen.high_pressure(f) or (
             bool(f.pregnant or seen.raised_pressure(f, f.before("bp")))
             and seen.raised_pressure(f))),
         N_("High blood pressure"), _REFER),
    Rule("fast_pulse", "doctor", "ecg", "A pulse over {pulse_fast}, in the last recording",
         "Kardia; a sign of neuropathy (Diabetes Care)",
         lambda f: seen.pulse(f, lambda v: f.limits.pulse_fast < v <= f.limits.pulse_very_fast,
                              latest=True),
         N_("Fast pulse"),
         N_("Let them rest and record again. If it is still fast, refer to a doctor."), "record"),
    Rule("pressure_fall", "doctor", "bp",
         "A fall of {fall_systolic} systolic or {fall_diastolic} diastolic on standing",
         "HEARTS (second-hand)",
         seen.fall, N_("Blood pressure falls on standing"),
         N_("Refer to a doctor, and warn about falls.")),
    Rule("neuropathy", "doctor", None,
         "A neuropathy stage of possible or worse", "Toronto consensus",
         lambda f: f.heart.stage not in (None, "none"), N_("Abnormal reflex tests"), _REFER),
    Rule("referral_open", "doctor", None, "An earlier referral that staff have not closed", "Ours",
         lambda f: f.history.referred, N_("An earlier referral is still open"),
         N_("Ask whether they saw the doctor. If not, refer them again.")),

    Rule("headache", "test", None, "`headache`, with no pressure measured", "Ours",
         lambda f: "headache" in f.symptoms and not f.today("bp"),
         N_("Severe headache"), N_("Measure the blood pressure now."), "bp"),
    Rule("low_glucose", "test", "glucose",
         "No known diabetes: a last glucose of {glucose_low} or less",
         "Ours",
         lambda f: not f.diabetic and seen.glucose(
             f, lambda v: f.limits.glucose_very_low <= v <= f.limits.glucose_low,
             among=f.today("glucose")[-1:]),
         N_("Low blood sugar"), N_("Give food, then test the blood sugar again."), "glucose"),
    Rule("record_again", "test", None, "A recording refused for its signal", "Ours",
         lambda f: f.heart.unreadable in ("rest", "long"),
         N_("The recording could not be used"),
         N_("Check the person and the electrodes, then record again."), "record",
         step_if_short=N_("Record again, for the full time.")),
    Rule("glucose_for_symptoms", "test", None,
         "Untested (no known diabetes, and no glucose or HbA1c in a year), with "
         + ", ".join(f"`{name}`" for name in DIABETES_SYMPTOMS),
         "Ours",
         lambda f: seen.untested(f) and seen.symptoms(f, DIABETES_SYMPTOMS),
         N_("Signs that can come from high blood sugar"),
         N_("Test this person's blood sugar first."), "glucose"),
    Rule("glucose_for_higher_risk", "test", None, "Untested, in the higher risk band", "Ours",
         lambda f: seen.untested(f) and f.risk_band == "higher",
         N_("High blood sugar is common in people like this"),
         N_("Test this person's blood sugar first."), "glucose"),
    Rule("glucose_for_age", "test", None, "Untested, from {age_glucose_test} years",
         "India and Bangladesh test from 30",
         lambda f: seen.untested(f) and (f.answers.get("age") or 0) >= f.limits.age_glucose_test,
         N_("No blood sugar test in the past year"), _SUGAR, "glucose"),
    Rule("glucose_for_risk", "test", None, "Untested, in the uncertain risk band", "Ours",
         lambda f: seen.untested(f) and f.risk_band == "uncertain",
         N_("High blood sugar is not rare in people like this"), _SUGAR, "glucose"),
    Rule("glucose_for_hrv", "test", None, "Untested, in the HRV model's higher band", "Ours",
         lambda f: seen.untested(f) and f.heart.hrv_band == "higher",
         N_("The heartbeat varies less than usual"), _SUGAR, "glucose"),
    Rule("reflex_yearly", "test", None, "Known diabetes, with no reflex tests in a year",
         "ADA (second-hand)",
         lambda f: f.diabetic and not f.reflex_is_recent,
         N_("Has diabetes, and no reflex tests in the past year"),
         N_("Do the reflex tests."), "reflex"),
    Rule("reflex_for_hrv", "test", None,
         "Known diabetes, with SDNN or RMSSD under percentile {percentile_low_hrv} since the last "
         "reflex tests",
         "Ours",
         lambda f: f.diabetic and seen.low_hrv(f),
         N_("The heartbeat varies less than usual"), N_("Do the reflex tests."), "reflex"),
    Rule("reflex_again", "test", None, "Reflex tests that gave no valid result", "Ours",
         lambda f: f.heart.unreadable == "reflex",
         N_("The recording could not be used"), N_("Do the reflex tests again."), "reflex"),
    Rule("reflex_unconfirmed", "test", None,
         "An abnormal reflex test that was not repeated", "Ours",
         lambda f: f.heart.unconfirmed,
         N_("An abnormal reflex test was not repeated"), N_("Do the reflex tests again."),
         "reflex"),
    Rule("fasting_owed", "test", None,
         "The fasting test below was asked for, and is not done; a random one is no substitute",
         "Ours",
         lambda f: not seen.fasting_test_owed(f, f.today("glucose"))
         and seen.fasting_test_owed(f, [*f.before("glucose"), *f.today("glucose")]),
         N_("Blood sugar was raised last time"), _FASTING, "fasting"),
    Rule("pressure_owed", "test", None, "The second pressure below was asked for, and is not taken",
         "Ours",
         lambda f: not f.today("bp") and seen.raised_pressure(f, f.before("bp")),
         N_("Blood pressure was raised last time"), N_("Measure the blood pressure now."), "bp"),
    Rule("raised_random_glucose", "test", "glucose",
         "No known diabetes: random glucose of {glucose_random_raised}", "India (second-hand)",
         lambda f: seen.fasting_test_owed(f, f.today("glucose")),
         N_("Raised blood sugar"),
         N_("Ask them to come tomorrow morning, before eating, for a blood sugar test."),
         due_days=1),
    Rule("raised_pressure", "test", "bp", "A pressure of {systolic_raised} or {diastolic_raised}",
         "HEARTS (second-hand)",
         lambda f: not (seen.high_pressure(f) or f.pregnant
                        or seen.raised_pressure(f, f.before("bp"))) and seen.raised_pressure(f),
         N_("Raised blood pressure"),
         N_("Ask them to come tomorrow, to measure the blood pressure again."), due_days=1),

    Rule("raised_glucose", "routine", "glucose",
         "No known diabetes: fasting {glucose_fasting_raised}, or 2-hour {glucose_random_raised}",
         "WHO (second-hand)",
         lambda f: not f.diabetic and (
             seen.glucose(f, lambda v: f.limits.glucose_fasting_raised <= v
                          < f.limits.glucose_fasting_high, "fasting")
             or seen.glucose(f, lambda v: f.limits.glucose_random_raised <= v
                             < f.limits.glucose_random_high, "2h")),
         N_("Raised blood sugar")),
    Rule("low_pressure", "routine", "bp", "Systolic under {systolic_low}", "NEWS (second-hand)",
         seen.low_pressure, N_("Low blood pressure")),
    Rule("slow_pulse", "routine", "ecg", "A pulse under {pulse_slow}", "Kardia",
         lambda f: seen.pulse(f, lambda v: f.limits.pulse_very_slow < v < f.limits.pulse_slow),
         N_("Slow pulse")),
    Rule("symptoms_noted", "routine", None, "Any other symptom", "Ours",
         lambda f: seen.symptoms(f, {"headache": N_("Severe headache")}
                                 if f.today("bp") else {})
         or (not seen.untested(f) and seen.symptoms(f, DIABETES_SYMPTOMS)),
         N_("If this goes on, they should see a doctor")),
    Rule("cuff_in_doubt", "routine", None, "A pressure measured with an irregular rhythm",
         "Common guidance",
         lambda f: bool(f.today("bp") and seen.finding(f, "irregular_rhythm")),
         N_("A cuff can mislead when the pulse is irregular")),
)
# fmt: on
