"""The report of a visit, and the patient's slip."""

import re
from dataclasses import replace
from datetime import timedelta

import pytest

from hrvscreen.care.follow_up import close
from hrvscreen.care.questions import DANGER_SYMPTOMS, SYMPTOMS
from hrvscreen.care.readings import Reading
from hrvscreen.care.rules import RULES
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.exports.pdf import fonts
from hrvscreen.exports.slip import slip_of
from hrvscreen.i18n import SPOKEN
from hrvscreen.icons import ICONS
from hrvscreen.screening.action_text import risk_text
from tests.formats.samples import WHEN, battery, paused, released, rest, visit, with_pressures
from tests.support.pdf_reader import misplaced_words, needs_script, pages_of

UNDATED = Timestamp(WHEN.isoformat(), clock_ok=False)
FASTING = Reading("glucose", 92, "fasting")


def slip(line, days_later=0):
    return slip_of(line, [], "mg/dL", WHEN.date() + timedelta(days_later))


def test_the_referral_comes_first_then_the_recordings_then_the_slip(tmp_path):
    readings = [Reading("bp", [150, 95]), Reading("height_cm", 160), Reading("weight_kg", 64)]
    document = visit(paused(), battery(), readings=readings, symptoms=["faint"], pacemaker=True)
    *doctors, resting, reflex, patients = pages_of(tmp_path, document)
    for expected in (
        "Referral", "Ramesh Das", "Nadia", "Emergency: get help now", "Faint", "Has a pacemaker",
        "150/95 mmHg", "25 kg/m²", "Pulse, resting ECG", "2024-01-29 Blood pressure 132/84",
        "Signature", "SIMULATED",
    ):  # fmt: skip
        assert expected in doctors[0]
    assert re.search(r"12\.6 s at \d+ s of record 20 · 25 mm/s", " ".join(doctors))
    assert "Record 20" in resting and "30:15" in reflex
    assert "hospital now" in patients and "Simulated" in patients and "Ramesh" not in patients


def test_the_referral_gives_the_pressures_and_not_only_their_fall(tmp_path):
    referral = pages_of(tmp_path, visit(with_pressures([240, 145], [215, 141])))[0]
    assert "lying 240/145 mmHg" in referral and "standing 215/141 mmHg" in referral


def test_an_earlier_reading_from_a_clock_that_ran_ahead_has_no_date(tmp_path):
    document, ahead = visit(), Timestamp("2036-01-01T10:00:00", clock_ok=True)
    earlier = [replace(reading, when=ahead) for reading in document.earlier]
    referral = pages_of(tmp_path, replace(document, earlier=earlier))[0]
    assert "No date Blood pressure 132/84" in referral and "2036" not in referral


def test_a_visit_with_no_ecg(tmp_path):
    document = visit(readings=[FASTING], unit="mmol/L", age=25)
    referral, patients = pages_of(tmp_path, document)
    assert "No ECG was made" in referral and "Referral" not in referral
    for page in (referral, patients):
        assert "Nothing found today" in page and "Not checked: heartbeat, blood pressure" in page
        assert "5.1 mmol/L" in page and not re.search("(?i)healthy|no diabetes|simulated", page)
    assert "4 March 2026" in patients and "Machine-translated" not in patients


def test_known_diabetes_gets_no_band_or_risk(tmp_path):
    document = visit(rest(), readings=[Reading("bmi", 27)], known_diabetes=True)
    assert rest().result["prediction"] and not re.search(
        "(-risk|Uncertain) band|Score|Type 2|1 in ", " ".join(pages_of(tmp_path, document))
    )


def test_the_referral_gives_no_band_beside_a_blood_sugar(tmp_path):
    assert "Screening model" in pages_of(tmp_path, visit(rest()))[0]
    assert "Screening model" not in pages_of(tmp_path, visit(rest(), readings=[FASTING]))[0]


def test_the_printed_slip_has_every_reason():
    readings = [Reading("bp", [164, 96]), Reading("glucose", 232, "random"), Reading("pulse", 45)]
    made = slip(visit(readings=readings, symptoms=["thirst"], age=70).visit)
    assert "(+" in made.why[-1] and len(made.every_why) > len(made.why)
    assert "(+" not in "".join(made.every_why)


def test_the_risk_is_a_share_of_people(tmp_path):
    document = visit(rest(), readings=[Reading("bmi", 27)])
    said = risk_text(document.visit.risk, document.visit.action)
    referral = pages_of(tmp_path, document)[0]
    assert "1 in " in said and said in referral and document.visit.risk["evidence"] in referral


def test_a_visit_made_from_a_released_record(tmp_path):
    document = visit(released(rest()))
    line = replace(document.visit, action=None, when=UNDATED, patient=None)
    referral, _, patients = pages_of(tmp_path, replace(document, visit=line, person=None))
    assert "No action was worked out" in referral and "Date not known" in referral
    assert f"{rest().result['features']['mean_hr']:.0f} /min" in referral
    assert "Ask the health worker" in patients and "2025" not in patients


@pytest.mark.parametrize(
    ("language", "title", "mark"),
    [("hi", "इमरजेंसी", "मशीनी अनुवाद"), ("bn", "জরুরি", "যন্ত্রের অনুবাদ")],
)
def test_only_the_slip_is_translated_and_it_says_so(tmp_path, language, title, mark):
    needs_script(title[0])
    referral, patients = pages_of(tmp_path, visit(symptoms=["sight"], language=language))
    assert "Emergency: get help now" in referral and title in patients and mark in patients
    assert "[U+" not in patients and SPOKEN.get() == "en"


def test_without_its_fonts_the_slip_is_in_english(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_face", lambda *_: None)
    patients = pages_of(tmp_path, visit(symptoms=["sight"], language="hi"))[-1]
    assert "Emergency: get help now" in patients and "[U+" not in patients


def test_the_most_crowded_visit_loses_no_reading_and_no_word_is_over_another(tmp_path, need_tool):
    readings = [Reading("bp", [200 + i, 120]) for i in range(40)]
    readings += [Reading("glucose", "LO", "fasting"), Reading("hba1c", 10.5), Reading("pulse", 150)]
    document = visit(readings=readings, symptoms=list(SYMPTOMS), pregnant=True, beta_blocker=True)
    document = replace(
        document,
        visit=replace(
            close(document.visit, "unreachable", UNDATED), patient="W" * 64, simulated=True
        ),
        person=replace(
            document.person, **dict.fromkeys(("name", "village", "phone"), "Long name " * 30)
        ),
        clinic="Long name " * 50,
        hospital="Sadar " * 13,
    )
    text = " ".join(pages_of(tmp_path, document))
    assert all(f"{200 + i}/120" in text for i in range(40)) and "could not be reached" in text
    assert "Hospital: Sadar" in text
    assert misplaced_words(tmp_path, document, need_tool("pdftotext")) == []


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.code)
def test_every_rule_gives_the_patient_a_pictured_step(rule):
    line = visit().visit
    ground = {"code": rule.code, "level": rule.level, "message": rule.why, "detail": ""}
    said = {"level": rule.level, "because": [ground], "due_days": rule.due_days, "next": None}
    said |= {"emergency": rule.emergency, "step": "Come back."}
    said |= {"steps": [{"code": code, "message": ""} for code in rule.steps]}
    made = slip(replace(line, action=line.action | said))
    steps = " ".join(step.text for step in made.steps)
    assert steps and "health worker" not in steps and rule.why in made.why
    assert ("hospital now" in steps) == rule.emergency
    assert ("doctor today" in steps) == (rule.level == "urgent" and not rule.emergency)
    assert {made.picture, *(step.picture for step in made.steps)} <= ICONS.keys()
    assert [sign.picture for sign in made.danger_signs] == list(DANGER_SYMPTOMS)


@pytest.mark.parametrize(
    ("level", "code", "days", "pictures"),
    [
        ("urgent", "very_low_glucose", 0, ["sugar", "hospital"]),
        ("urgent", "very_high_pressure", 0, ["hospital"]),
        ("doctor", "fast_pulse", 14, ["stethoscope"]),
        ("test", "raised_random_glucose", 1, ["no-food"]),
        ("routine", "under_18", 365, ["home"]),
    ],
)
def test_an_action_of_version_0_2_keeps_its_slip(level, code, days, pictures):
    line = visit().visit
    old = {key: line.action[key] for key in line.action.keys() - {"emergency", "steps"}}
    ground = {"code": code, "level": level, "message": "", "detail": ""}
    made = slip(replace(line, action=old | {"level": level, "because": [ground], "due_days": days}))
    assert [step.picture for step in made.steps] == pictures


def test_sugar_comes_before_the_journey():
    made = slip(visit(readings=[Reading("glucose", 40, "random")], symptoms=["faint"]).visit)
    assert [step.picture for step in made.steps] == ["sugar", "hospital"]


def test_tomorrow_is_said_only_on_the_day():
    line = visit(readings=[Reading("glucose", 160, "random"), Reading("bp", [145, 85])]).visit
    assert [step.picture for step in slip(line).steps] == ["no-food", "cuff"]
    assert (slip(line).due, slip(line).due_on) == ("Tomorrow", "5 March 2025")
    assert (slip(line, 7).due, slip(line, 7).due_on) == ("", "5 March 2025")
    assert slip(replace(line, when=UNDATED), 7).due == "Tomorrow"
