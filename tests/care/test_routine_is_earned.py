"""What must hold for any visit, at every age, with and without pregnancy."""

from dataclasses import replace

from hypothesis import example, given, settings
from hypothesis import strategies as st

from hrvscreen.care.action import decide, rank
from hrvscreen.care.facts import PatientHistory
from hrvscreen.care.findings import FindingCode
from hrvscreen.care.questions import GLUCOSE_KINDS, SYMPTOMS, reading_text
from tests.support.facts import earlier, facts, seen

AGES = st.sampled_from([0, 0.5, 1, 4, 5, 11, 12, 17, 18, 30, 60, 75, 120]) | st.integers(0, 120)
YES_NO = ("known_diabetes", "insulin", "known_hypertension", "beta_blocker", "pacemaker")
people = st.fixed_dictionaries(
    {"age": AGES, "pregnant": st.booleans(), "glucose_kind": st.sampled_from(list(GLUCOSE_KINDS))},
    optional=dict.fromkeys(YES_NO, st.booleans()),
)
circumstances = st.fixed_dictionaries(
    {},
    optional={
        "symptoms": st.lists(st.sampled_from(["headache", "thirst", "weight-loss", "dizzy"])),
        "bp": st.none() | st.tuples(st.integers(65, 200), st.integers(40, 120)),
        "glucose": st.integers(40, 350),
        "hba1c": st.floats(4, 9),
        "pulse": st.none() | st.integers(35, 190),
        "then": st.sampled_from([[("bp", [150, 95])], [("pulse", 110)], [("glucose", 90, "2h")]]),
        "heart": st.builds(seen, st.sampled_from(["irregular_rhythm", "fixed_rate"])),
        "history": st.sampled_from(
            [earlier(("bp", [150, 80])), earlier(("glucose", 150, "random")), PatientHistory()]
        ),
    },
)
visits = st.builds(dict.__or__, people, circumstances)
# From a value that is fine at every age, in each direction in which it gets worse, to the end of
# what can be typed.
WORSENING = {
    "systolic up": [{"bp": (value, 60)} for value in (*range(110, 200, 5), 350)],
    "systolic down": [{"bp": (value, 25)} for value in (*range(110, 60, -5), 30)],
    "diastolic up": [{"bp": (135, value)} for value in range(70, 130, 5)],
    "diastolic down": [{"bp": (110, value)} for value in range(70, 9, -20)],
    "glucose up": [{"glucose": value} for value in (*range(85, 340, 5), 3000, "HI")],
    "glucose down": [{"glucose": value} for value in (*range(85, 40, -3), 10, "LO")],
    "hba1c": [{"hba1c": value / 10} for value in (*range(50, 90, 2), 200)],
    "pulse up": [{"pulse": value} for value in (*range(100, 200, 5), 300)],
    "pulse down": [{"pulse": value} for value in (*range(100, 30, -5), 10)],
}


def gravity(found):
    action = decide(found)
    return rank(action) + action["emergency"]


@settings(max_examples=25, deadline=None)
@given(visits)
def test_a_worse_value_never_lowers_the_level(about):
    for name, steps in WORSENING.items():
        levels = [gravity(facts(**about | step)) for step in steps]
        assert levels == sorted(levels), name


@settings(max_examples=60, deadline=None)
@given(visits)
def test_no_model_symptom_or_finding_lowers_the_level(about):
    plain, symptoms = facts(**about), about.get("symptoms", [])
    others = [
        *(facts(**about | {"symptoms": [*symptoms, name]}) for name in SYMPTOMS),
        *(replace(plain, heart=seen(*plain.heart.findings, code)) for code in FindingCode),
        *(
            replace(plain, risk_band=band, heart=replace(plain.heart, hrv_band=band))
            for band in ("lower", "uncertain", "higher")
        ),
    ]
    # A finding comes with a recording, and that alone settles "nothing was measured".
    measured = replace(plain, heart=replace(plain.heart, checked=True))
    assert min(map(gravity, others)) >= gravity(measured)


@settings(max_examples=200, deadline=None)
@given(visits)
def test_every_level_above_routine_has_a_step_and_only_urgent_is_an_emergency(about):
    action = decide(facts(**about))
    assert action["level"] == "routine" or action["step"] == action["steps"][0]["message"]
    assert action["level"] == "urgent" or action["emergency"] is False


# Written apart from the rules, and wider than their bands: where "Nothing found" may stand, and
# where a routine level may, for someone under 12 and for everyone else.
def envelopes(age):
    young = age < 12
    return {
        "systolic": ((70, 119), (70, 139)) if young else ((91, 139), (80, 139)),
        "diastolic": ((40, 79), (10, 89)) if young else ((50, 89), (10, 89)),
        "pulse": ((60, 160), (50, 180)) if young else ((50, 100), (41, 100)),
        "glucose": ((71, 199), (71, 199)),
        "hba1c": ((4, 6.9), (3, 7.9)),
    }


EVERY_VALUE = {
    "systolic": [(value, {"bp": (value, min(value - 5, 60))}) for value in range(30, 351)],
    "diastolic": [(value, {"bp": (max(value + 5, 110), value)}) for value in range(10, 251)],
    "pulse": [(value, {"pulse": value}) for value in range(10, 301)],
    "glucose": [(value, {"glucose": value}) for value in (*range(10, 400), 600, 3000)],
    "hba1c": [(value / 10, {"hba1c": value / 10}) for value in range(30, 201)],
}


@settings(max_examples=6, deadline=None)
@given(people)
@example({"age": 0, "pregnant": False})
@example({"age": 8, "pregnant": False})
@example({"age": 16, "pregnant": True})
def test_every_value_has_a_band_and_a_routine_title_hides_no_abnormal_one(person):
    history = PatientHistory(reflex_days_ago=1)
    settled = {"bp": (110, 70), "pulse": 100, "glucose": 85, "history": history} | person
    for name, (usual, routine) in envelopes(person["age"]).items():
        for value, given_now in EVERY_VALUE[name]:
            action = decide(facts(**settled | given_now))
            if action["level"] == "routine":
                assert routine[0] <= value <= routine[1], (name, value)
            if action["level"] == "routine" and not usual[0] <= value <= usual[1]:
                assert reading_text(*next(iter(given_now.items())), "mg/dL") in action["message"]
                assert "Nothing found" not in action["title"]
