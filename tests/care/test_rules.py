"""The table of rules: each limit from both sides, and what must hold for any visit."""

import re
from dataclasses import asdict, replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hrvscreen.care import limits as limit_table
from hrvscreen.care.action import LEVELS, TITLES, decide
from hrvscreen.care.facts import Facts, HeartFacts, PatientHistory
from hrvscreen.care.limits import Limits
from hrvscreen.care.questions import DANGER_SYMPTOMS, MG_DL_PER_MMOL_L, SYMPTOMS
from hrvscreen.care.readings import Reading, body_mass_index, readings_in
from hrvscreen.care.rules import RULES

PAGE = Path(__file__).parents[2] / "docs/actions.md"
DIABETIC = {"known_diabetes": True, "history": PatientHistory(reflex_days_ago=30)}
FASTING = {"glucose_kind": "fasting"}
FINDINGS = ("pause", "fast_run", "irregular_rhythm", "frequent_ectopics", "fixed_rate")


def facts(heart=None, history=None, risk=None, then=(), **answers):
    """A woman of 25, whom nothing obliges to have a test."""
    answers = {"age": 25, "sex": "f"} | answers
    readings = [*readings_in(answers), *(Reading(*each) for each in then)]
    return Facts(answers, readings, heart or HeartFacts(), history or PatientHistory(), risk)


def seen(*codes, **more):
    return HeartFacts(dict.fromkeys(codes, ""), **more)


def earlier(*readings, days=30):
    return PatientHistory([Reading(*each)._replace(days_ago=days) for each in readings])


CASES = [
    ({}, "routine"),
    *(({"symptoms": [name]}, "urgent") for name in DANGER_SYMPTOMS),
    ({"early_alarm": True}, "urgent"),
    ({"symptoms": ["headache"]}, "test"),
    ({"symptoms": ["headache"], "bp": [159, 99], "age": 17}, "routine"),
    ({"symptoms": ["headache"], "bp": [120, 80]}, "routine"),
    ({"symptoms": ["headache"], "bp": [160, 80]}, "urgent"),
    ({"symptoms": ["headache"], "pregnant": True}, "urgent"),
    ({"bp": [139, 89]}, "routine"),
    ({"bp": [140, 80]}, "test"),
    ({"bp": [130, 90]}, "test"),
    ({"bp": [159, 99]}, "test"),
    ({"bp": [160, 80]}, "doctor"),
    ({"bp": [130, 100]}, "doctor"),
    ({"bp": [179, 109]}, "doctor"),
    ({"bp": [180, 80]}, "urgent"),
    ({"bp": [150, 110]}, "urgent"),
    ({"bp": [240, 145]}, "urgent"),
    ({"bp": [185, 95], "then": [("bp", [165, 95])]}, "doctor"),
    ({"bp": [185, 95], "then": [("bp", [182, 95])]}, "urgent"),
    ({"bp": [140, 80], "pregnant": True}, "doctor"),
    ({"bp": [160, 80], "pregnant": True}, "urgent"),
    ({"bp": [175, 115], "pregnant": True, "age": 17}, "urgent"),
    ({"bp": [140, 80], "pregnant": True, "age": 17}, "doctor"),
    ({"bp": [175, 115], "age": 17}, "routine"),
    ({"bp": [140, 80], "history": earlier(("bp", [130, 92]))}, "doctor"),
    ({"bp": [130, 80], "history": earlier(("bp", [130, 92]))}, "routine"),
    ({"history": earlier(("bp", [130, 92]))}, "test"),
    ({"bp": [89, 60], "pulse": 100}, "routine"),
    ({"bp": [89, 60], "pulse": 101}, "urgent"),
    ({"bp": [90, 60], "pulse": 101}, "doctor"),
    ({"bp": [89, 60], "heart": seen("irregular_rhythm")}, "urgent"),
    ({"glucose": "LO"}, "urgent"),
    ({"glucose": 53}, "urgent"),
    ({"glucose": 54}, "test"),
    ({"glucose": 70}, "test"),
    ({"glucose": 71}, "routine"),
    ({"glucose": 60, "then": [("glucose", 95, "random")]}, "routine"),
    ({"glucose": 35, "then": [("glucose", 95, "random")]}, "urgent"),
    ({"glucose": 139}, "routine"),
    ({"glucose": 140}, "test"),
    ({"glucose": 199}, "test"),
    ({"glucose": 200}, "doctor"),
    ({"glucose": 324}, "doctor"),
    ({"glucose": 325}, "urgent"),
    ({"glucose": "HI"}, "urgent"),
    ({"glucose": 125, **FASTING}, "routine"),
    ({"glucose": 126, **FASTING}, "doctor"),
    ({"glucose": 199, "glucose_kind": "2h"}, "routine"),
    ({"glucose": 200, "glucose_kind": "2h"}, "doctor"),
    ({"history": earlier(("glucose", 150, "random"))}, "test"),
    ({"glucose": 100, **FASTING, "history": earlier(("glucose", 150, "random"))}, "routine"),
    ({"hba1c": 6.4}, "routine"),
    ({"hba1c": 6.5}, "doctor"),
    ({**DIABETIC, "glucose": 70}, "urgent"),
    ({**DIABETIC, "glucose": 199}, "routine"),
    ({**DIABETIC, "glucose": 200}, "doctor"),
    ({**DIABETIC, "glucose": 126, **FASTING}, "doctor"),
    ({**DIABETIC, "hba1c": 6.9}, "routine"),
    ({**DIABETIC, "hba1c": 7}, "doctor"),
    ({**DIABETIC, "heart": HeartFacts(lowest_percentile=4)}, "test"),
    ({**DIABETIC, "age": 60, "risk": "higher"}, "routine"),
    ({"known_diabetes": True}, "test"),
    ({"diabetes_years": 3, "glucose": 68}, "urgent"),
    ({"known_diabetes": True, "history": PatientHistory(reflex_days_ago=365)}, "test"),
    ({"pulse": 40}, "urgent"),
    ({"pulse": 41}, "routine"),
    ({"pulse": 100}, "routine"),
    ({"pulse": 101}, "doctor"),
    ({"pulse": 130}, "doctor"),
    ({"pulse": 131}, "urgent"),
    ({"heart": HeartFacts(rates=[112, 88], latest_rates=[88])}, "routine"),
    ({"heart": HeartFacts(rates=[133, 88], latest_rates=[88])}, "urgent"),
    ({"heart": seen("pause")}, "urgent"),
    ({"heart": seen("fast_run")}, "urgent"),
    *(({"heart": seen(code)}, "doctor") for code in FINDINGS[2:]),
    ({"heart": seen("fixed_rate"), "pacemaker": True}, "routine"),
    ({"heart": HeartFacts(falls=[(19, 9)], stage="none")}, "routine"),
    ({"heart": HeartFacts(falls=[(20, 0)])}, "doctor"),
    ({"heart": HeartFacts(falls=[(0, 10)])}, "doctor"),
    ({"heart": HeartFacts(stage="possible")}, "doctor"),
    ({"heart": HeartFacts(unreadable="rest")}, "test"),
    ({"heart": HeartFacts(hrv_band="uncertain", lowest_percentile=1)}, "routine"),
    ({"heart": HeartFacts(hrv_band="higher")}, "test"),
    ({"age": 29, "risk": "lower"}, "routine"),
    ({"age": 29, "risk": "uncertain"}, "test"),
    ({"age": 30}, "test"),
    ({"age": 30, "history": earlier(("glucose", 90, "random"), days=364)}, "routine"),
    ({"age": 30, "history": earlier(("glucose", 90, "random"), days=365)}, "test"),
    ({"symptoms": ["thirst"]}, "test"),
    ({"history": PatientHistory(referred=True)}, "doctor"),
    ({"age": 17, "pulse": 135, "bp": [185, 95], "glucose": 210}, "routine"),
    ({"age": 17, "glucose": 325}, "urgent"),
    ({"age": 17, "heart": seen("pause")}, "urgent"),
    ({"age": 3, "symptoms": ["faint"]}, "urgent"),
]


@pytest.mark.parametrize(("about", "level"), CASES)
def test_each_limit_from_both_sides(about, level):
    assert decide(facts(**about))["level"] == level


def test_every_rule_that_fired_is_listed_and_the_gravest_gives_the_step():
    action = decide(facts(glucose=35, bp=[150, 95], pulse=45))
    codes = [ground["code"] for ground in action["because"]]
    assert codes == ["very_low_glucose", "raised_pressure", "slow_pulse"]
    assert "15 to 20 g" in action["message"] and (action["due_days"], action["next"]) == (
        0,
        "glucose",
    )


def test_a_low_sugar_does_not_keep_a_second_emergency_waiting():
    step = decide(facts(glucose=35, symptoms=["chest-pain"]))["step"]
    assert "15 to 20 g" in step and "hospital now" in step and "15 minutes" not in step
    assert "meal" in decide(facts(glucose=35, then=[("glucose", 95, "random")]))["step"]


@pytest.mark.parametrize(
    ("about", "days"),
    [({}, 365), (DIABETIC, 90), ({"glucose": 210}, 14), ({"age": 40}, 0), ({"glucose": 150}, 1)],
)
def test_when_it_is_due(about, days):
    assert decide(facts(**about))["due_days"] == days


def test_routine_says_what_was_not_checked_and_a_child_is_told_the_limits():
    assert "Not checked: heartbeat, blood sugar" in decide(facts(bp=[120, 80]))["message"]
    assert "Under 18" in decide(facts(age=12))["message"]
    assert "first" in decide(facts(risk="higher"))["message"]


@pytest.mark.parametrize(
    ("about", "named"),
    [
        ({"glucose": 300}, "High blood sugar"),
        ({"bp": [190, 115], "glucose": 210}, "Very high blood pressure; High blood sugar"),
        ({"heart": seen("fast_run")}, "A run of very fast heartbeats"),
        ({"glucose": 150, "bp": [142, 80]}, ""),
    ],
)
def test_what_would_send_an_adult_to_a_doctor_is_named_for_a_child(about, named):
    action = decide(facts(age=15, **about))
    assert action["level"] == "routine"
    assert [(each["code"], each["detail"]) for each in action["because"]] == [("under_18", named)]
    assert ("would need a doctor" in action["step"]) == bool(named)
    assert action["due_days"] == (0 if named else 365)


def test_no_words_reassure_or_diagnose():
    said = " ".join(f"{rule.why} {rule.step}" for rule in RULES).lower()
    assert not re.search("healthy|no diabetes|normal\\b(?<!abnormal)|fibrillation|type 2", said)


@pytest.mark.parametrize(
    ("mmol_l", "mg_dl"), [(3, 54), (3.9, 70), (6.1, 110), (7, 126), (11.1, 200), (18, 325)]
)
def test_the_published_limits_agree_in_both_units(mmol_l, mg_dl):
    assert round(mmol_l * MG_DL_PER_MMOL_L) == mg_dl


def test_the_body_mass_index_is_the_latest_given_or_worked_out():
    size = [Reading("height_cm", 160), Reading("weight_kg", 64)]
    assert body_mass_index(size) == 25 and body_mass_index(size[:1]) is None
    assert body_mass_index([*size, Reading("bmi", 30)]) == 30


visits = st.fixed_dictionaries(
    {"age": st.integers(10, 90)},
    optional={
        "known_diabetes": st.booleans(),
        "pregnant": st.booleans(),
        "symptoms": st.lists(st.sampled_from(["headache", "thirst"])),
        "bp": st.tuples(st.integers(70, 200), st.integers(40, 120)),
        "glucose": st.integers(40, 350),
        "glucose_kind": st.sampled_from(["random", "fasting", "2h"]),
        "hba1c": st.floats(4, 9),
        "pulse": st.integers(35, 140),
        "heart": st.builds(seen, st.sampled_from(FINDINGS[2:])),
        "history": st.sampled_from(
            [earlier(("bp", [150, 80])), earlier(("glucose", 150, "random")), DIABETIC["history"]]
        ),
    },
)
# From a value that is plainly fine, in each direction in which it gets worse.
WORSENING = {
    "systolic up": [{"bp": (value, 60)} for value in range(115, 200, 5)],
    "systolic down": [{"bp": (value, 40)} for value in range(115, 60, -5)],
    "diastolic": [{"bp": (135, value)} for value in range(70, 120, 5)],
    "glucose up": [{"glucose": value} for value in (*range(90, 340, 5), "HI")],
    "glucose down": [{"glucose": value} for value in (*range(90, 40, -2), "LO")],
    "hba1c": [{"hba1c": value / 10} for value in range(50, 90, 2)],
    "pulse up": [{"pulse": value} for value in range(75, 150, 5)],
    "pulse down": [{"pulse": value} for value in range(75, 25, -5)],
}


def rank(found):
    return LEVELS.index(decide(found)["level"])


@settings(max_examples=60)
@given(visits)
def test_a_worse_value_never_lowers_the_level(about):
    for name, steps in WORSENING.items():
        ranks = [rank(facts(**about | step)) for step in steps]
        assert ranks == sorted(ranks), name


@settings(max_examples=150)
@given(visits, st.sampled_from(list(SYMPTOMS)), st.sampled_from(FINDINGS))
def test_no_model_symptom_or_finding_lowers_the_level(about, symptom, code):
    plain = facts(**about)
    others = [
        replace(plain, risk_band=risk, heart=replace(plain.heart, hrv_band=band))
        for risk in (None, "lower", "uncertain", "higher")
        for band in (None, "lower", "uncertain", "higher")
    ]
    others.append(facts(**about | {"symptoms": [*about.get("symptoms", []), symptom]}))
    others.append(replace(plain, heart=seen(*plain.heart.findings, code)))
    assert min(map(rank, others)) >= rank(plain)


def page_with_current_tables():
    values = {name: f"{value:g}" for name, value in asdict(Limits()).items()}
    rules = []
    for level in reversed(LEVELS):
        title = "Noted, without raising the level" if level == "routine" else TITLES[level]
        rules += ["", f"### {title}", "", "| When | Source |", "|---|---|"]
        rules += [
            f"| {r.when.format_map(values)} | {r.source} |" for r in RULES if r.level == level
        ]
    limits = ["| Names, with their standard values | Allowed |", "|---|---|"]
    for group in dict.fromkeys(name.partition("_")[0] for name in values):
        names = ", ".join(f"`{n}` {v}" for n, v in values.items() if n.startswith(f"{group}_"))
        limits.append("| {} | {:g} to {:g} {} |".format(names, *limit_table.possible(group)))
    page = PAGE.read_text(encoding="utf-8")
    for name, rows in (("rules", rules), ("limits", limits)):
        head, rest = page.split(start := f"<!-- {name} -->\n")
        page = head + start + "\n".join(rows) + rest[rest.index("\n<!-- end") :]
    return page


def test_the_manual_shows_the_tables():
    current = PAGE.read_text(encoding="utf-8") == page_with_current_tables()
    assert current, "run `python -m tests.care.test_rules` to rewrite the tables"


if __name__ == "__main__":
    PAGE.write_text(page_with_current_tables(), encoding="utf-8")
