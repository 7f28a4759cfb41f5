"""The mistakes of a long day: none of them may reassure, or put one person under another's ID."""

import pytest

from tests.scenarios.test_clinic_day import came_last_week, new_person, returning, rig_at, sugar
from tests.support.staff import AtApp


@pytest.fixture
def rig(tmp_path):
    with rig_at(tmp_path, board=False) as rig:
        yield rig


@pytest.fixture
def staff(rig):
    with AtApp(rig.data_dir) as staff:
        yield staff


def test_whoever_comes_back_on_the_same_day_is_asked_about_danger_again(rig, staff):
    said = {"pregnant": True, "symptoms": ["thirst"], "glucose": 90, "bp": "110/70"}
    rig.client().call("visit", patient="7", age=25, sex="f", **said)
    for tap, title in [
        ("none", "Noted today"),
        ("symptom:headache", "Emergency: get help now"),
        ("none", "Emergency: get help now"),
    ]:
        returning(staff, "7")
        staff.tap("yes", tap, *(["none"] if tap != "none" else []))
        assert title in staff.at("VisitScreen")["text"]
        answers = staff.app.screen.visit.all_answers
        staff.leave_visit()
    assert answers["pregnant"] and answers["symptoms"] == ["headache", "thirst"]


@pytest.mark.parametrize(
    ("setting", "typed", "unit", "seen"),
    [
        ("mg/dL", "11.1", "mmol/L", "High blood sugar: 200 mg/dL"),
        ("mg/dL", "22", "mmol/L", "Very high blood sugar: 397 mg/dL"),
        ("mmol/L", "45", "mg/dL", "Very low blood sugar: 2.5 mmol/L"),
        ("mmol/L", "3", None, "Low blood sugar: 3.0 mmol/L"),
    ],
)
def test_a_meter_in_the_other_unit(tmp_path, setting, typed, unit, seen):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/settings.toml").write_text(f'glucose_unit = "{setting}"\n')
    with rig_at(tmp_path, board=False) as rig, AtApp(rig.data_dir) as staff:
        new_person(staff, 52, "f", "none", "next", "no-ecg")
        sugar(staff, typed)
        staff.tap(*([f"unit:{unit}"] if unit else []))
        assert seen in staff.at("VisitScreen")["text"]


def test_a_doubtful_pressure_is_queried_and_then_counts(staff):
    new_person(staff, 52, "f", "none", "next", "no-ecg", "tile:bp")
    staff.fill(60, 30)
    assert "60/30" in staff.sees("Is this right?")["text"]
    staff.tap("no", "next", "yes")
    assert "Very low blood pressure" in staff.at("VisitScreen")["text"]
    assert staff.app.flow.sounds[-1] == "urgent"


def test_a_pregnant_woman_who_is_corrected_to_a_man_is_queried(staff):
    new_person(staff, 30, "f", "none", "answer:pregnant", "next", "no-ecg")
    staff.tap("more", "move", "sex:m", "next", "none", "next")
    staff.sees("A pregnancy does not fit")
    staff.tap("no", "answer:pregnant", "next")
    staff.at("VisitScreen")
    assert not staff.app.screen.visit.all_answers["pregnant"]


def test_a_wrong_age_and_sex_are_corrected_with_no_ecg(rig, staff):
    patient = new_person(staff, 3, "m", "none", "next", "no-ecg", "tile:bp")
    staff.fill(165, 100)
    staff.sees("See a doctor")
    staff.tap("more", "move", "field:age", "key:5", "sex:f", "next")
    staff.tap("none", "answer:pregnant", "next")
    text = staff.at("VisitScreen")["text"]
    assert "35 years  ·  Female" in text and "Needs a doctor today" in text
    known = rig.client().call("lookup", patient=patient)["person"]
    assert (known["age"], known["sex"]) == (35, "f")


def test_a_visit_moved_to_a_new_id_takes_the_age_and_sex_typed_there(tmp_path):
    with rig_at(tmp_path, 300) as rig:
        client = rig.client()
        came_last_week(client, "7", age=70, sex="m")
        rig.screen("7", 70, "m")
        with AtApp(rig.data_dir) as staff:
            staff.tap("more", "move", "key:8", "field:age", "erase", "erase")
            staff.type("65")
            staff.tap("sex:f", "next")
            assert "8  ·  65 years  ·  Female" in staff.at("VisitScreen")["text"]
            assert [(r["age"], r["sex"]) for r in staff.app.screen.visit.records] == [(65, "f")]
        people = [client.call("lookup", patient=each)["person"] for each in "78"]
        assert [(each["age"], each["sex"]) for each in people] == [(70, "m"), (65, "f")]


def test_an_id_that_may_be_on_a_card_is_not_offered_again(staff):
    left = new_person(staff, 40, "m", "home")
    assert new_person(staff, 42, "m") != left
