"""What a server holds after it has been sent a clinic's FHIR transactions more than once."""

import json
from pathlib import Path

import pytest
from fhir.resources.R4B.bundle import Bundle

from hrvscreen.clinic.operations import exports, register, settings
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.store.database import Store
from tests.store.samples import add_record, see


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data") as opened:
        yield opened


def sent(store, **what):
    """Each resource under the address that it is put to."""
    to, found = store.folder.parent / "out", {}
    for file in exports.export(store.folder, to=to, formats=["fhir-transaction"], **what)["files"]:
        text = Path(file).read_text("utf-8")
        assert Bundle.model_validate_json(text).type == "transaction"
        entries = json.loads(text)["entry"]
        assert {entry["request"]["method"] for entry in entries} == {"PUT"}
        own = {entry["request"]["url"]: entry["resource"] for entry in entries}
        references = {line.split('"')[3] for line in text.splitlines() if '"reference"' in line}
        assert len(own) == len(entries) and references <= own.keys()
        found |= own
    return found


def of_type(found, kind):
    return [each for each in found.values() if each["resourceType"] == kind]


def test_a_deletion_and_a_new_name_change_no_ids(store):
    first, _ = add_record(store), add_record(store, swing_ms=15)
    number = visit_ops.visit(store.folder, visit=1)["visit"]["id"]
    before = sent(store, visit=number)
    register.delete(store.folder, record=first)
    after = sent(store, visit=number)
    assert (
        len(of_type(before, "DiagnosticReport")) == 2 == 1 + len(of_type(after, "DiagnosticReport"))
    )
    assert all(before[url] == each for url, each in after.items())
    settings.set_settings(store.folder, settings={"clinic_name": "Rampur"})
    assert after.keys() <= sent(store, visit=number).keys()


def test_a_person_is_one_patient_with_a_year_of_birth(store):
    add_record(store, at="2026-03-02")
    see(store, bp="150/95")
    see(store, "2", bp="150/95")
    (patient,), (other,) = (of_type(sent(store, patient=each), "Patient") for each in "12")
    assert patient["birthDate"] == "1976" and patient["id"] != other["id"]
    assert patient["identifier"][0]["system"] == other["identifier"][0]["system"]
    with Store(store.folder.parent / "elsewhere") as elsewhere:
        see(elsewhere, bp="150/95")
        (theirs,) = of_type(sent(elsewhere, patient="1"), "Patient")
    assert theirs["identifier"][0]["system"] != patient["identifier"][0]["system"]


def test_a_correction_withdraws_the_reading_and_its_referral(store):
    visit = see(store, age=25, bp="190/120")
    server = sent(store, visit=visit["id"])
    assert [each["status"] for each in of_type(server, "ServiceRequest")] == ["active"]
    visit_ops.visit(store.folder, visit=visit["id"], remove=visit["readings"][0]["id"])
    assert see(store, bp="110/70")["action"]["level"] == "routine"
    server |= sent(store, visit=visit["id"])
    assert [each["status"] for each in of_type(server, "ServiceRequest")] == ["entered-in-error"]
    pressures = of_type(server, "Observation")
    statuses = {
        each["component"][0]["valueQuantity"]["value"]: each["status"] for each in pressures
    }
    assert statuses == {190: "entered-in-error", 110: "final"}


def test_a_routine_action_is_no_request(store):
    visit = see(store, age=25, bp="110/70")
    assert visit["action"]["level"] == "routine"
    assert not of_type(sent(store, visit=visit["id"]), "ServiceRequest")


def test_a_visit_closed_as_a_mistake_is_withdrawn(store):
    visit = see(store, bp="190/120")
    visit_ops.close_visit(store.folder, visit=visit["id"], outcome="mistake")
    found = sent(store, visit=visit["id"]).values()
    assert {each["status"] for each in found if "status" in each} == {"entered-in-error"}


def test_a_request_is_as_grave_as_the_follow_up(store):
    for patient, day in (("1", "2026-03-02"), ("2", "2026-03-03")):
        add_record(store, patient, at=day, answers={"bp": [150, 95]})
    register.merge(store.folder, patient="2", into="1")
    (request,) = of_type(sent(store, visit=2), "ServiceRequest")
    assert request["code"]["coding"][0]["code"] == "doctor"
    assert request["note"][-1]["text"].startswith("Shown at the time: One more test")
