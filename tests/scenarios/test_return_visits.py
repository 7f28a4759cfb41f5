"""One person across visits, by taps: found again, never doubled, and never calmly misjudged."""

import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from hrvscreen.care.patient import Patient
from hrvscreen.store import patients
from hrvscreen.store.database import Store
from tests.scenarios.test_clinic_day import came_last_week, returning, rig_at
from tests.support.staff import AtApp

RELEASED = Path(__file__).parents[1] / "store/fixtures/format-2"


@pytest.fixture
def clinic(tmp_path):
    with rig_at(tmp_path, board=False) as rig, AtApp(rig.data_dir) as staff:
        yield rig.client(), staff


def people(client):
    return sorted(each["patient"] for each in client.call("patients")["patients"])


def named(staff, name, age, sex):
    """Fill in the form for a new person, with a name."""
    staff.tap("new", "contact", "field:name")
    staff.fill(name)
    staff.tap("save")
    staff.type(str(age))
    staff.tap(f"sex:{sex}")


def test_a_return_visit_in_a_released_store_is_referred_with_the_earlier_readings(tmp_path):
    shutil.copytree(RELEASED, tmp_path / "data")
    with rig_at(tmp_path, board=False) as rig, AtApp(rig.data_dir) as staff:
        staff.tap("records")
        staff.fill(2468)
        staff.tap("search")
        staff.fill("SEETA")
        staff.tap("patient:return", "begin")
        staff.at("DangerSigns")
        staff.tap("none", "next", "tile:bp")
        staff.fill(164, 102)
        staff.sees("See a doctor")
        staff.tap("more", "export")
        staff.fill(2468)
        staff.tap("pdf")
        staff.sees("Files saved: 1")
    (report,) = rig.stick.rglob("*.pdf")
    referral = " ".join(PdfReader(report).pages[0].extract_text().split())
    for expected in (
        "Referral to a doctor", "Sita Rani Devi", "164/102", "2026-03-03 Blood pressure 148/94",
        "2026-03-02 Blood pressure 152/96", "2026-03-02 Blood sugar, random 95",
    ):  # fmt: skip
        assert expected in referral
    assert referral.count("Blood pressure 164/102") == 1


def test_an_imported_person_is_asked_only_for_what_the_register_lacks(tmp_path):
    with Store(tmp_path / "data") as store, store.transaction():
        patients.save(store, Patient("007", name="Asha", sex="f", imported=True))
    with rig_at(tmp_path, board=False) as rig, AtApp(rig.data_dir) as staff:
        assert "Last visit" not in returning(staff, "007")
        staff.tap("home", "records")
        staff.sees("No visit yet")
        staff.tap("patient:007", "begin")
        staff.fill(44)
        staff.tap("symptom:faint")
        assert "007  ·  44 years  ·  Female" in staff.at("VisitScreen")["text"]
        assert rig.client().call("person", patient="007")["person"]["name"] == "Asha"


def test_an_id_without_its_zeros_is_queried(clinic):
    client, staff = clinic
    came_last_week(client, "0042", age=61, sex="m")
    staff.tap("returning")
    staff.fill(42)
    staff.sees("Did you mean 0042?")
    staff.tap("no")
    assert "register" in staff.sees("Nobody has this ID")["targets"]
    staff.tap("next", "meant:0042", "yes", "symptom:faint")
    assert "0042  ·  61 years" in staff.at("VisitScreen")["text"]
    assert people(client) == ["0042"]


@pytest.mark.parametrize(("answer", "count"), [("yes", 1), ("no", 2)])
def test_a_likely_duplicate_is_shown_before_a_new_person_is_made(clinic, answer, count):
    client, staff = clinic
    came_last_week(client, "7", age=50, sex="f", name="Sita")
    named(staff, "SEETA", 52, "f")
    text = staff.at("SamePerson")["text"]
    assert "50 years" in text and "Sita" not in text and people(client) == ["7"]
    staff.tap("name")
    staff.sees("Sita")
    staff.tap(answer, "symptom:faint")
    staff.at("VisitScreen")
    assert len(people(client)) == count


def test_joining_a_duplicate_shows_the_graver_follow_up_and_keeps_the_old_card(clinic):
    client, staff = clinic
    came_last_week(client, "7", age=50, sex="f", name="Sita", bp=[152, 96])
    came_last_week(client, "8", days=5, age=50, sex="f", name="Seeta", bp=[148, 94])
    staff.tap("records", "patient:8")
    staff.sees("the same person as 7")
    staff.tap("compare", "yes")
    assert "See a doctor" in staff.sees("Old IDs that still work: 8")["text"]
    staff.tap("visit:2")
    text = staff.at("VisitScreen")["text"]
    assert "See a doctor" in text and "At the visit it said: One more test" in text
    staff.tap("slip")
    staff.sees("Go to a doctor")
    staff.tap("home")
    returning(staff, "8")
    staff.tap("yes", "symptom:faint")
    assert "7  ·  50 years" in staff.at("VisitScreen")["text"] and people(client) == ["7"]


@pytest.mark.parametrize("today", [True, False])
def test_someone_recorded_as_dead_is_seen_only_if_staff_say_that_they_are_alive(clinic, today):
    client, staff = clinic
    came_last_week(client, "7", age=70, sex="m", glucose=250)
    if today:
        client.call("visit", patient="7", glucose=260)
    staff.tap("due", "visit:7", "close", "outcome:died", "home", "records")
    staff.sees("Has died")
    staff.tap("patient:7", "begin")
    staff.sees("recorded as dead")
    staff.tap("no", "home")
    assert "recorded as dead" in returning(staff, "7")
    staff.tap("yes")
    assert "They are alive" in staff.at("Confirm")["text"]
    staff.tap("yes", "symptom:faint")
    assert "Emergency: get help now" in staff.at("VisitScreen")["text"]
    assert not client.call("person", patient="7")["person"]["died"]


@pytest.mark.parametrize(
    ("outcome", "said"), [("seen", "Due for a check  ·  By 2"), ("mistake", "count for nothing")]
)
def test_a_closed_visit_says_what_became_of_it(clinic, outcome, said):
    client, staff = clinic
    came_last_week(client, "7", age=70, sex="m", glucose=250)
    staff.tap("due", "visit:7", "close", f"outcome:{outcome}")
    view = staff.sees(said)
    assert "See a doctor" in view["text"] and ("slip" in view["targets"]) == (outcome == "seen")
    staff.tap("close", "outcome:None")
    assert said not in staff.at("VisitScreen")["text"]


def test_a_restore_names_the_id_that_two_people_had(tmp_path):
    with rig_at(tmp_path / "b", board=False) as other:
        other.client().call("visit", patient="7", age=70, sex="m", glucose=250)
        backup = other.client().call("backup", to=str(other.stick))["file"]
    with rig_at(tmp_path / "a", board=False) as rig, AtApp(rig.data_dir) as staff:
        rig.client().call("visit", patient="7", age=30, sex="f")
        shutil.copy(backup, rig.stick)
        staff.tap("usb", "restore", f"pick:{Path(backup).name}", "yes")
        text = staff.sees("Two people had the ID 7")["text"]
        (his,) = set(people(rig.client())) - {"7"}
        assert f"now has the ID {his}." in text
        staff.tap("ok", "ok", "home")
        returning(staff, "7")
        staff.tap("no", f"meant:{his}")
        staff.sees("70 years  ·  Male")


def test_an_emergency_comes_first_and_is_not_dropped_by_one_tap(clinic):
    client, staff = clinic
    client.call("visit", patient="6", age=52, sex="f", bp="185/112")
    client.call("visit", patient="7", age=60, sex="m", known_diabetes=True, glucose=58)
    for listing in ("today", "due"):
        assert [each["patient"] for each in client.call(listing)["visits"]] == ["7", "6"]
    assert [each["emergency"] for each in client.call("status")["waiting"]] == [True, False]
    staff.tap("due", "visit:7", "close", "outcome:done")
    staff.sees("They still need a doctor")
    assert client.call("due")["total"] == 2
    staff.tap("yes")
    staff.sees("Due for a check")
    assert client.call("due")["total"] == 1
