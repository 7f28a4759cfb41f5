"""Version 0.2.0 wrote `fixtures/format-2` and its backups, from simulated people.

Never rewrite them. Each ID tells its story.
`format-2-shown.json` holds what that version showed on 22 March 2026.
The earlier backup was made before `old-card` was merged into `kept-card`.
"""

import json
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from hrvscreen.clinic import upgrade
from hrvscreen.clinic.operations import exports, register, upkeep
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.config.limits import clinic_limits
from hrvscreen.store import patients
from hrvscreen.store.database import Store
from tests.store.samples import rebuilt, see, waiting

FIXTURES = Path(__file__).parent / "fixtures"
SHOWN = json.loads((FIXTURES / "format-2-shown.json").read_text())
CODE = SHOWN["recovery_code"]
MISSED = {
    "low-pressure": "very_low_pressure",
    "child": "glucose_with_warning_signs",
    "pregnant": "high_glucose_pregnant",
}


@pytest.fixture(params=["store", "backup", "locked backup", "dossiers"])
def folder(request, tmp_path, calendar):
    """The released clinic, by each way in which it can reach this version."""
    calendar.set("2026-03-22T09:00")
    folder = tmp_path / "clinic"
    if "backup" in request.param:
        name = "backup-format-2-locked.zip" if "locked" in request.param else "backup-format-2.zip"
        upkeep.restore(folder, path=FIXTURES / name, code=CODE)
    else:
        shutil.copytree(FIXTURES / "format-2", folder)
    with rebuilt(folder) if request.param == "dossiers" else Store(folder) as store:
        upgrade.finish(store)
    return folder


def as_shown(now, then):
    return {key: now[key] for key in then} == then


def everything(folder):
    found = register.patients(folder)["patients"]
    return [register.person(folder, patient=each["patient"]) for each in found], visit_ops.due(
        folder
    )


def test_what_was_shown_stays_and_everyone_alive_has_a_next_date(folder):
    for then in SHOWN["visits"]:
        assert as_shown(visit_ops.visit(folder, visit=then["id"])["visit"], then), then["patient"]
    for then in SHOWN["people"]:
        now = register.person(folder, patient=then["patient"])["person"]
        corrected = {"visits", *{"wrong-year": ["age", "answers"]}.get(then["patient"], ())}
        corrected |= {"readings"} if then["patient"] in ("mistake", "two-devices") else set()
        assert as_shown(now, {key: then[key] for key in then.keys() - corrected})
        entries = [v for v in now["visits"] if v["follow_up"] and not v["other_person"]]
        assert len(entries) == (not now["died"]) == (then["patient"] != "died")
    assert register.person(folder, patient="wrong-year")["person"]["age"] == 25
    assert clinic_limits(folder).systolic_urgent == 200


def test_those_who_fell_off_the_list_are_back(folder, calendar):
    with Store(folder) as store:
        due = waiting(store)
        assert {(e["patient"], e["action"]["level"], e["due"]) for e in SHOWN["due"][:4]} <= {*due}
        assert ("two-devices", "test", "2026-03-21") in due
        assert "wrong-year" in [entry[0] for entry in due]
        calendar.set("2026-06-01T09:00")
        assert {(p, "routine", "2026-05-31") for p in ("seen", "unreachable")} <= {*waiting(store)}


def test_those_whom_the_old_rules_missed_are_due_with_the_reason(folder, tmp_path):
    due = {entry["patient"]: entry for entry in visit_ops.due(folder)["visits"]}
    for patient, reason in MISSED.items():
        assert due[patient]["action"]["because"][0]["code"] == reason
        shown = visit_ops.visit(folder, visit=due[patient]["id"])["visit"]["action"]
        assert shown["level"] == "routine" and "steps" not in shown
    found = exports.export(folder, to=tmp_path, visit=due["low-pressure"]["id"], formats=["pdf"])
    referral = PdfReader(found["files"][0]).pages[0].extract_text()
    assert "Very low blood pressure" in referral and "it said: No action today" in referral


def test_ids_that_now_look_alike_stay_two_people(folder):
    with Store(folder) as store:
        for pair in (("kp-17", "KP-17"), ("1042", "१०४२")):
            assert [see(store, each, weight_kg=50)["patient"] for each in pair] == list(pair)
        assert len(list(patients.everyone(store))) == len(SHOWN["people"])
    with pytest.raises(Exception, match="could be"):
        visit_ops.lookup(folder, patient="Kp-17")


def test_its_backups_add_nothing_and_undo_nothing(folder):
    visit_ops.close_visit(folder, visit=next(v["id"] for v in SHOWN["visits"] if v["outcome"]))
    before = everything(folder)
    for name in ("backup-format-2-earlier.zip", "backup-format-2.zip"):
        assert upkeep.restore(folder, path=FIXTURES / name) == {"added": 0, "already_here": 2}
        assert everything(folder) == before


def test_a_review_that_is_cut_short_goes_on(tmp_path, calendar, monkeypatch):
    calendar.set("2027-06-01T09:00")
    whole, cut = (shutil.copytree(FIXTURES / "format-2", tmp_path / name) for name in "ab")
    with Store(whole) as store:
        upgrade.finish(store)
    monkeypatch.setattr(upgrade, "_PEOPLE_AT_ONCE", 4)
    with Store(cut) as store:
        for _ in range(20):
            upgrade.finish(store, for_s=0.002)
        upgrade.finish(store)
        assert not upgrade.is_pending(store)
    assert everything(cut) == everything(whole)
