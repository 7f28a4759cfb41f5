"""The table of rules: each limit from both sides, and the steps and words that come of them."""

import csv
import json
import re
import shlex

import pytest

from benchmarks.support.public_data import DATA
from hrvscreen.care import action as deciding
from hrvscreen.care.action import LEVELS, decide, is_emergency
from hrvscreen.care.facts import HeartFacts, PatientHistory
from hrvscreen.care.limits import Limits
from hrvscreen.care.questions import DANGER_SYMPTOMS, MG_DL_PER_MMOL_L
from hrvscreen.care.readings import Reading, body_mass_index
from hrvscreen.care.rules import RULES
from hrvscreen.care.steps import STEPS
from hrvscreen.cli.main import main
from hrvscreen.errors import InputError
from hrvscreen.screening import action_text
from hrvscreen.screening.advice import advise
from tests.support.facts import earlier, facts, seen

DIABETIC = {"known_diabetes": True, "glucose": 110, "history": PatientHistory(reflex_days_ago=30)}
PREGNANT = {"pregnant": True, "glucose": 90}
FASTING, TWO_HOUR = {"glucose_kind": "fasting"}, {"glucose_kind": "2h"}
NOTHING = {"bp": None, "pulse": None}
INFANT = {"age": 0.5, "bp": None, "pulse": 130}
TODDLER = {"age": 4, "bp": None, "pulse": 100}
CHILD = {"age": 11, "bp": None, "pulse": 90}
HEADACHE, DIZZY, THIRST = ({"symptoms": [name]} for name in ("headache", "dizzy", "thirst"))
RAISED_BEFORE = earlier(("bp", [130, 92]))
OWES_FASTING = earlier(("glucose", 150, "random"))


def alarm(code, *found):
    return {"alarm_for": [code], "at_alarm": list(found)}


def then(name, value, kind=None):
    return {"then": [(name, value, kind)]}


# What is given; then the level, and the code of every rule that decides it. A routine case names
# all that is noted.
CASES = [
    ({}, "routine"),
    *(({"symptoms": [name]}, "emergency danger_symptom") for name in DANGER_SYMPTOMS),
    ({"early_alarm": True}, "emergency early_alarm"),
    # Alarms
    (alarm("beats_lost", "well"), "routine"),
    (alarm("beats_lost", "unanswered"), "emergency alarm_unanswered"),
    (alarm("beats_lost", "unwell"), "emergency unwell_at_alarm"),
    (alarm("beats_lost", "no-response", "well"), "emergency no_response"),
    (alarm("pause", "well"), "urgent well_at_alarm"),
    ({"heart": seen("chaotic_rhythm")}, "emergency chaotic_rhythm"),
    *(
        (alarm(code, "well") | {"heart": seen(code)}, f"urgent {code} well_at_alarm")
        for code in ("chaotic_rhythm", "pause", "fast_run")
    ),
    (alarm("beats_lost", "well") | {"heart": seen("pause")}, "emergency pause"),
    (alarm("pause", "well", "unwell") | {"heart": seen("pause")},
 "emergency pause unwell_at_alarm"),
    ({"heart": seen("wide_run", longest_wide_run_s=10)}, "urgent wide_run"),
    ({"heart": seen("wide_run", longest_wide_run_s=9.9)}, "doctor wide_run"),
    ({"heart": seen("sudden_slowing")}, "doctor sudden_slowing"),
    (NOTHING, "test nothing_measured"),
    (NOTHING | {"bmi": 22}, "test nothing_measured"),
    (NOTHING | {"age": 11}, "test nothing_measured"),
    (NOTHING | {"heart": seen()}, "routine"),
    ({"history": PatientHistory(referred=True)}, "doctor referral_open"),
    # Symptoms
    (HEADACHE | {"bp": None}, "test headache"),
    (HEADACHE | {"bp": [159, 99]}, "doctor headache_unexplained"),
    (HEADACHE | {"bp": [160, 80]}, "emergency dangerous_headache"),
    (HEADACHE | PREGNANT, "emergency dangerous_headache"),
    (DIZZY, "routine symptoms_noted"),
    (DIZZY | {"bp": None}, "test dizzy_no_pressure"),
    (DIZZY | DIABETIC | {"glucose": None, "hba1c": 6}, "test glucose_may_be_low"),
    (THIRST, "test glucose_for_symptoms"),
    (THIRST | {"history": earlier(("glucose", 90, "random"))}, "test glucose_for_symptoms"),
    (THIRST | {"glucose": 100}, "routine symptoms_noted"),
    (THIRST | {"glucose": 249}, "doctor high_glucose symptoms_with_high_glucose"),
    (THIRST | {"glucose": 250}, "urgent glucose_with_warning_signs"),
    ({"symptoms": ["weight-loss"], "glucose": 199}, "doctor weight_loss_unexplained"),
    # Pressure
    ({"bp": [139, 89]}, "routine"),
    ({"bp": [140, 80]}, "test raised_pressure"),
    ({"bp": [130, 90]}, "test raised_pressure"),
    ({"bp": [159, 99]}, "test raised_pressure"),
    ({"bp": [160, 80]}, "doctor high_pressure"),
    ({"bp": [130, 100]}, "doctor high_pressure"),
    ({"bp": [179, 109]}, "doctor high_pressure"),
    ({"bp": [180, 80]}, "urgent very_high_pressure"),
    ({"bp": [150, 110]}, "urgent very_high_pressure"),
    ({"bp": [185, 95]} | then("bp", [165, 95]), "doctor high_pressure"),
    ({"bp": [185, 95]} | then("bp", [182, 95]), "urgent very_high_pressure_again"),
    ({"bp": [185, 95]} | then("bp", [130, 80]), "routine unusual_pressure"),
    ({"bp": [140, 80], "history": RAISED_BEFORE}, "doctor high_pressure"),
    ({"history": RAISED_BEFORE}, "routine"),
    ({"bp": None, "history": RAISED_BEFORE}, "test pressure_owed"),
    ({"known_hypertension": True, "bp": [139, 89]}, "routine"),
    ({"known_hypertension": True, "bp": [140, 80]}, "doctor pressure_above_target"),
    ({"known_hypertension": True, "bp": None}, "test pressure_for_hypertension"),
    ({"age": 29, "bp": None}, "routine"),
    ({"age": 30, "bp": None, "glucose": 90}, "test pressure_for_age"),
    ({"age": 30, "bp": None, "glucose": 90, "history": earlier(("bp", [120, 80]))}, "routine"),
    ({"bp": [91, 60], "pulse": 101}, "test fast_pulse"),
    ({"bp": [90, 60], "pulse": 100}, "routine low_pressure"),
    ({"bp": [80, 60], "pulse": 50}, "routine low_pressure"),
    ({"bp": [79, 60]}, "emergency very_low_pressure"),
    ({"bp": [90, 60], "pulse": None}, "test low_pressure_no_pulse"),
    ({"bp": [90, 60], "pulse": 101}, "emergency shock"),
    ({"bp": [90, 60], "pulse": 49}, "emergency shock"),
    ({"bp": [90, 60], "heart": seen("irregular_rhythm")}, "emergency shock"),
    ({"bp": [90, 60]} | DIZZY, "emergency low_pressure_dizzy"),
    ({"heart": seen(pressures=[Reading("bp", [76, 44])])}, "emergency very_low_pressure"),
    ({"bp": [76, 44], "heart": seen(pressures=[Reading("bp", [120, 80])])},
     "emergency very_low_pressure"),
    # Sugar
    ({"glucose": "LO"}, "emergency very_low_glucose"),
    ({"glucose": 53}, "emergency very_low_glucose"),
    ({"glucose": 54}, "test low_glucose"),
    ({"glucose": 70}, "test low_glucose"),
    ({"glucose": 71}, "routine"),
    ({"glucose": 60} | then("glucose", 95, "random"), "routine unusual_glucose"),
    ({"glucose": 35} | then("glucose", 95, "random"), "urgent very_low_glucose_earlier"),
    ({"glucose": 139}, "routine"),
    ({"glucose": 140}, "test raised_random_glucose"),
    ({"glucose": 199}, "test raised_random_glucose"),
    ({"glucose": 200}, "doctor high_glucose"),
    ({"glucose": 324, "pulse": 100}, "doctor high_glucose"),
    ({"glucose": 250, "pulse": 101}, "urgent glucose_with_warning_signs"),
    ({"glucose": 325}, "urgent very_high_glucose"),
    ({"glucose": "HI"}, "urgent very_high_glucose"),
    ({"glucose": 109} | FASTING, "routine"),
    ({"glucose": 125} | FASTING, "routine raised_glucose"),
    ({"glucose": 126} | FASTING, "doctor high_glucose"),
    ({"glucose": 199} | TWO_HOUR, "routine raised_glucose"),
    ({"glucose": 200} | TWO_HOUR, "doctor high_glucose"),
    ({"history": OWES_FASTING}, "test fasting_owed"),
    ({"glucose": 120, "history": OWES_FASTING}, "test fasting_owed"),
    ({"glucose": 100, "history": OWES_FASTING} | FASTING, "routine"),
    ({"hba1c": 5.9}, "routine"),
    ({"hba1c": 6}, "routine raised_hba1c"),
    ({"hba1c": 6.4}, "routine raised_hba1c"),
    ({"hba1c": 6.5}, "doctor high_glucose"),
    ({"age": 29, "risk": "lower"}, "routine"),
    ({"age": 29, "risk": "uncertain"}, "test glucose_for_risk"),
    ({"age": 29, "risk": "higher"}, "test glucose_for_higher_risk"),
    ({"age": 30}, "test glucose_for_age"),
    ({"age": 30, "history": earlier(("glucose", 90, "random"))}, "routine"),
    ({"age": 30, "history": earlier(("glucose", 90, "random"), recent=False)},
     "test glucose_for_age"),
    # Known diabetes
    (DIABETIC | {"glucose": 70}, "emergency very_low_glucose"),
    ({"diabetes_years": 3, "glucose": 68}, "emergency very_low_glucose"),
    ({"insulin": True, "glucose": 68}, "emergency very_low_glucose"),
    (DIABETIC | {"glucose": 71}, "routine feet_and_eyes"),
    (DIABETIC | {"insulin": True, "glucose": 79}, "doctor low_glucose_on_insulin"),
    (DIABETIC | {"insulin": True, "glucose": 80}, "routine feet_and_eyes"),
    (DIABETIC | {"glucose": 199}, "routine feet_and_eyes"),
    (DIABETIC | {"glucose": 200}, "doctor glucose_above_target"),
    (DIABETIC | {"glucose": 130} | FASTING, "routine feet_and_eyes"),
    (DIABETIC | {"glucose": 130.5} | FASTING, "doctor glucose_above_target"),
    (DIABETIC | {"hba1c": 6.9}, "routine feet_and_eyes"),
    (DIABETIC | {"hba1c": 7, "age": 74}, "doctor glucose_above_target"),
    (DIABETIC | {"hba1c": 7.9, "age": 75}, "routine feet_and_eyes unusual_glucose"),
    (DIABETIC | {"hba1c": 8, "age": 75}, "doctor glucose_above_target"),
    (DIABETIC | {"bp": [136, 86]}, "routine feet_and_eyes unusual_pressure"),
    (DIABETIC | {"glucose": None}, "test glucose_for_diabetes"),
    (DIABETIC | {"heart": seen(lowest_percentile=4)}, "test reflex_for_hrv"),
    (DIABETIC | {"age": 60, "risk": "higher"}, "routine feet_and_eyes"),
    (DIABETIC | {"history": PatientHistory(reflex_days_ago=365)}, "test reflex_yearly"),
    # Pulse and recordings
    ({"pulse": 40}, "emergency very_slow_pulse"),
    ({"pulse": 41}, "routine slow_pulse"),
    ({"pulse": 49, "age": 59, "glucose": 90}, "routine slow_pulse"),
    ({"pulse": 49, "age": 60}, "doctor slow_pulse_at_risk"),
    ({"pulse": 49, "beta_blocker": True}, "doctor slow_pulse_at_risk"),
    ({"pulse": 49} | DIZZY, "doctor slow_pulse_at_risk"),
    ({"pulse": 49, "pacemaker": True}, "urgent slow_with_pacemaker"),
    ({"pulse": 50, "pacemaker": True, "beta_blocker": True}, "routine"),
    ({"pulse": 100}, "routine"),
    ({"pulse": 101}, "test fast_pulse"),
    ({"pulse": 130}, "test fast_pulse"),
    ({"pulse": 131}, "emergency very_fast_pulse"),
    ({"pulse": 112} | then("pulse", 101), "doctor fast_pulse_again"),
    ({"pulse": 112} | then("pulse", 88), "routine unusual_pulse"),
    ({"pulse": 133} | then("pulse", 88), "emergency very_fast_pulse"),
    ({"heart": seen("pause")}, "emergency pause"),
    ({"heart": seen("fast_run", fastest_run_bpm=135)}, "emergency fast_run"),
    *(({"heart": seen(code)}, f"doctor {code}")
      for code in ("irregular_rhythm", "frequent_ectopics", "fixed_rate")),
    ({"heart": seen("fixed_rate"), "pacemaker": True}, "routine"),
    ({"heart": seen(falls=[(19, 9)], stage="none")}, "routine"),
    ({"heart": seen(falls=[(20, 0)])}, "doctor pressure_fall"),
    ({"heart": seen(falls=[(0, 10)])}, "doctor pressure_fall"),
    ({"heart": seen(stage="possible")}, "doctor neuropathy"),
    ({"heart": seen(unconfirmed=True)}, "test reflex_unconfirmed"),
    ({"heart": HeartFacts(unreadable="reflex")}, "test reflex_again"),
    ({"heart": HeartFacts(unreadable="rest")}, "test record_again"),
    ({"heart": HeartFacts(unreadable="rest", only_short=True)}, "test record_again"),
    ({"heart": seen(hrv_band="uncertain", lowest_percentile=1)}, "routine"),
    ({"heart": seen(hrv_band="higher")}, "test glucose_for_hrv"),
    ({"bmi": 18.4}, "routine low_weight"),
    ({"bmi": 18.5}, "routine"),
    ({"bmi": 30}, "routine high_weight"),
    # Pregnancy
    (PREGNANT | {"bp": [139, 89]}, "routine"),
    (PREGNANT | {"bp": [140, 80], "age": 16}, "urgent pressure_pregnant"),
    (PREGNANT | {"bp": [160, 80]}, "urgent very_high_pressure pressure_pregnant"),
    (PREGNANT | {"bp": [140, 80]} | then("bp", [130, 90]), "urgent pressure_pregnant_again"),
    (PREGNANT | {"bp": [140, 80]} | then("bp", [130, 80]), "routine unusual_pressure"),
    (PREGNANT | {"bp": [165, 80]} | then("bp", [160, 90]), "emergency severe_pressure_pregnant"),
    (PREGNANT | {"bp": None}, "test pressure_for_pregnancy"),
    (PREGNANT | {"glucose": None}, "test glucose_for_pregnancy"),
    (PREGNANT | {"glucose": None, "history": PatientHistory(glucose_in_pregnancy=True)}, "routine"),
    (PREGNANT | {"glucose": 91} | FASTING, "routine"),
    (PREGNANT | {"glucose": 92} | FASTING, "doctor high_glucose_pregnant"),
    (PREGNANT | {"glucose": 139} | TWO_HOUR, "routine"),
    (PREGNANT | {"glucose": 140} | TWO_HOUR, "doctor high_glucose_pregnant"),
    (PREGNANT | {"glucose": 199}, "test raised_random_glucose"),
    (PREGNANT | {"glucose": 200}, "urgent very_high_glucose_pregnant"),
    (PREGNANT | DIABETIC | {"glucose": 94} | FASTING, "routine feet_and_eyes"),
    (PREGNANT | DIABETIC | {"glucose": 95} | FASTING, "doctor high_glucose_pregnant"),
    (PREGNANT | DIABETIC | {"glucose": 119} | TWO_HOUR, "routine feet_and_eyes"),
    (PREGNANT | DIABETIC | {"glucose": 120} | TWO_HOUR, "doctor high_glucose_pregnant"),
    # Children
    ({"age": 17, "glucose": 199}, "test raised_random_glucose"),
    ({"age": 17, "glucose": 200}, "urgent high_glucose_child"),
    ({"age": 18, "glucose": 200}, "doctor high_glucose"),
    ({"age": 17, "glucose": 126} | FASTING, "urgent high_glucose_child"),
    ({"age": 17, "hba1c": 6.5}, "urgent high_glucose_child"),
    (DIABETIC | {"age": 17, "glucose": 200}, "doctor glucose_above_target"),
    ({"age": 17, "bp": [175, 115]}, "urgent very_high_pressure"),
    (INFANT, "routine"),
    (INFANT | {"pulse": 180}, "routine unusual_pulse"),
    (INFANT | {"pulse": 181}, "emergency very_fast_pulse"),
    (INFANT | {"pulse": 80}, "routine unusual_pulse"),
    (INFANT | {"pulse": 79}, "emergency very_slow_pulse"),
    (TODDLER | {"pulse": 160}, "routine unusual_pulse"),
    (TODDLER | {"pulse": 161, "age": 1}, "emergency very_fast_pulse"),
    (TODDLER | {"pulse": 59}, "emergency very_slow_pulse"),
    (CHILD | {"pulse": 110}, "routine"),
    (CHILD | {"pulse": 140}, "routine unusual_pulse"),
    (CHILD | {"pulse": 141, "age": 5}, "emergency very_fast_pulse"),
    (CHILD | {"pulse": 131, "age": 12}, "emergency very_fast_pulse"),
    (CHILD | {"pulse": 50}, "routine unusual_pulse"),
    (CHILD | {"pulse": 49}, "emergency very_slow_pulse"),
    (TODDLER | {"bp": [85, 50], "pulse": 110}, "routine"),
    (CHILD | {"bp": [70, 50]}, "routine unusual_pressure"),
    (CHILD | {"bp": [69, 50]}, "emergency very_low_pressure"),
    (CHILD | {"heart": seen("fast_run", fastest_run_bpm=140)}, "routine"),
    (CHILD | {"heart": seen("fast_run", fastest_run_bpm=141)}, "emergency fast_run"),
    (CHILD | DIABETIC | {"history": PatientHistory()}, "routine feet_and_eyes"),
]  # fmt: skip
IRREGULAR = {"heart": seen("irregular_rhythm")}
# What is given, and then every step in order.
STEP_CASES = [
    ({}, ""),
    ({"glucose": 56, "bp": [164, 96]}, "food refer_pressure"),
    ({"glucose": 35, "age": 50, "bp": None}, "sugar sugar_again"),
    ({"insulin": True, "glucose": 74}, "meal refer_review"),
    ({"glucose": 35, "symptoms": ["chest-pain"]}, "sugar help"),
    ({"glucose": 35} | then("glucose", 95, "random"), "meal doctor_today"),
    ({"glucose": 35} | then("glucose", 60, "random"), "food doctor_today"),
    ({"known_diabetes": True, "symptoms": ["stroke"], **NOTHING}, "help glucose_now"),
    ({"known_diabetes": True, "glucose": 330}, "ketones doctor_today"),
    ({"bp": [190, 100], "glucose": 150} | IRREGULAR, "pressure_again refer_ecg"),
    ({"age": 50, "bp": None} | IRREGULAR, "refer_ecg glucose pressure"),
    ({"bp": [150, 92], "glucose": 150}, "fasting_tomorrow pressure_tomorrow"),
    ({"glucose": 210}, "refer_glucose"),
    ({"glucose": 210} | THIRST, "refer_symptoms"),
    (PREGNANT | {"bp": [165, 80]}, "pressure_again_pregnant"),
    (PREGNANT | {"bp": [145, 80]} | then("bp", [145, 80]), "urine_protein doctor_today"),
    (NOTHING | {"age": 11}, "pulse_now"),
    ({"heart": HeartFacts(unreadable="rest", only_short=True)}, "record_longer"),
    (DIZZY, "watch"),
    (NOTHING | {"history": OWES_FASTING}, "fasting pressure"),
]


def verdict(about):
    action = decide(facts(**about))
    level = "emergency" if action["emergency"] else action["level"]
    codes = [each["code"] for each in action["because"] if each["level"] == action["level"]]
    return " ".join([level, *codes])


@pytest.mark.parametrize(("about", "expected"), CASES)
def test_each_limit_from_both_sides(about, expected):
    assert verdict(about) == expected


def test_switching_off_any_rule_fails_a_case(monkeypatch):
    unnoticed = []
    for off in RULES:
        monkeypatch.setattr(deciding, "RULES", [rule for rule in RULES if rule is not off])
        named = [case for case in CASES if off.code in case[1].split()]
        if all(verdict(about) == expected for about, expected in named):
            unnoticed.append(off.code)
    # A note beside a referral decides no level; the next test holds it.
    assert unnoticed == ["cuff_in_doubt"]


def test_every_rule_that_fired_is_listed_with_the_gravest_first():
    action = decide(facts(glucose=35, bp=[185, 95], pulse=45, **IRREGULAR))
    assert [ground["code"] for ground in action["because"]] == [
        "very_low_glucose", "very_high_pressure", "irregular_rhythm", "slow_pulse", "cuff_in_doubt",
    ]  # fmt: skip
    assert (action["title"], action["next"]) == ("Emergency: get help now", "glucose")


@pytest.mark.parametrize(("about", "codes"), STEP_CASES)
def test_every_step_of_today_is_listed_with_the_most_pressing_first(about, codes):
    action = decide(facts(**about))
    assert [step["code"] for step in action["steps"]] == codes.split()
    assert all(step["message"] in action["message"] for step in action["steps"])


def test_every_step_belongs_to_a_rule_and_gives_way_only_to_what_exists():
    assert {code for rule in RULES for code in rule.steps} == STEPS.keys()
    assert {code for step in STEPS.values() for code in step.unless} <= {*STEPS, *LEVELS}


@pytest.mark.parametrize(
    ("about", "days", "said"),
    [
        ({}, 365, "In 365 days"),
        (DIABETIC, 90, "In 90 days"),
        ({"known_hypertension": True}, 90, "In 90 days"),
        ({"glucose": 210}, 14, "Within 14 days"),
        ({"glucose": 210, "bp": [160, 80]}, 3, "Within 3 days"),
        ({"bp": [160, 80], "limits": Limits.changed({"days_doctor": 2})}, 2, "Within 2 days"),
        (PREGNANT | {"glucose": 92} | FASTING, 3, "Within 3 days"),
        ({"age": 40}, 0, "Today"),
        ({"glucose": 150}, 1, "Tomorrow"),
        ({"glucose": 330}, 0, "Today"),
        ({"glucose": 30}, 0, "Now"),
    ],
)
def test_when_it_is_due(about, days, said):
    action = decide(facts(**about))
    assert (action["due_days"], action_text.due_text(action)) == (days, said)


def test_routine_says_what_was_noted_and_what_was_not_checked():
    assert decide(facts())["message"].startswith("Nothing found today.")
    message = decide(facts(bp=[86, 56]))["message"]
    assert message.startswith("Noted today: Low blood pressure (86/56 mmHg).")
    assert message.endswith("Not checked: heartbeat, blood sugar.")


def test_the_longest_wide_run_decides_and_a_long_fast_one_is_an_emergency():
    def recording(seconds):
        run = {"code": "wide_run", "detail": f"{seconds} s", "duration_s": seconds, "rate_bpm": 150}
        refused = [{"code": "dangerous_rhythm"}] * (seconds >= 10)
        return {"kind": "long", "reasons": refused, "findings": [run]}

    action = advise({"age": 25}, [], [recording(12), recording(3), recording(14)])["action"]
    assert [(each["level"], each["detail"]) for each in action["because"]] == [("urgent", "14 s")]
    assert not action["emergency"] and advise({}, [], [recording(30)])["action"]["emergency"]


def test_no_words_reassure_or_diagnose_except_to_the_doctor():
    said = " ".join([*(rule.why for rule in RULES), *(step.message for step in STEPS.values())])
    assert not re.search(r"healthy|no diabetes|\bnormal\b|fibrillation|type \d", said.lower())
    action = decide(facts(**IRREGULAR))
    assert "fibrillation" not in str([action, action_text.reasons_in_words(action)])
    told = action_text.reasons_in_words(action, for_doctor=True)[0][1]
    assert told == "Irregular heartbeat (possible atrial fibrillation)"


def test_an_action_of_version_0_2_reads_as_it_did():
    action = {"level": "urgent", "title": "Needs care today", "step": "Go.", "due_days": 0}
    assert is_emergency(action) and not is_emergency(action | {"level": "doctor"})
    assert (action_text.steps_in_words(action), action_text.due_text(action)) == (["Go."], "Now")


@pytest.mark.parametrize(
    ("changes", "about", "expected"),
    [
        ({"systolic_low": 75}, {"bp": [78, 50]}, "emergency very_low_pressure"),
        ({"glucose_urgent": 240}, {"glucose": 240}, "urgent very_high_glucose"),
        ({"glucose_low": 100}, {"glucose": 95}, "test low_glucose"),
        ({"hba1c_high": 5.8}, {"hba1c": 5.9}, "doctor high_glucose"),
        ({"hba1c_treated": 9}, DIABETIC | {"age": 80, "hba1c": 8.5}, "routine feet_and_eyes"),
        ({"glucose_fasting_treated": 126}, DIABETIC | FASTING | {"glucose": 126},
         "doctor glucose_above_target"),
    ],
)  # fmt: skip
def test_a_file_of_version_0_2_works_although_it_crosses_a_new_limit(changes, about, expected):
    assert verdict(about | {"limits": Limits.changed(changes)}) == expected


def test_a_new_limit_that_is_given_must_be_in_order():
    with pytest.raises(InputError, match="systolic_very_low is above systolic_low"):
        Limits.changed({"systolic_very_low": 95})


@pytest.mark.parametrize(
    ("mmol_l", "mg_dl"), [(3, 54), (3.9, 70), (6.1, 110), (7, 126), (11.1, 200), (18, 325)]
)
def test_the_published_limits_agree_in_both_units(mmol_l, mg_dl):
    assert round(mmol_l * MG_DL_PER_MMOL_L) == mg_dl


def test_the_body_mass_index_is_the_latest_given_or_worked_out():
    size = [Reading("height_cm", 160), Reading("weight_kg", 64)]
    assert body_mass_index(size) == 25 and body_mass_index(size[:1]) is None
    assert body_mass_index([*size, Reading("bmi", 30)]) == 30


def test_the_shared_cases_get_an_acceptable_level(tmp_path, capsys):
    if not (table := DATA.parent / "faults/cases.csv").exists():
        pytest.skip("../shared/faults is absent")
    for case in csv.DictReader(table.read_text().splitlines()):
        main(["advise", *shlex.split(case["arguments"]), "--json", f"--data-dir={tmp_path}"])
        out, err = capsys.readouterr()
        assert bool(err) or case["lowest"] != "queried", case["name"]
        if case["lowest"] != "queried":
            allowed = LEVELS[LEVELS.index(case["lowest"]) : LEVELS.index(case["highest"]) + 1]
            assert json.loads(out)["action"]["level"] in allowed, case["name"]
