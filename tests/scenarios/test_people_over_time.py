"""Stories of people who come back, each through the operations that the socket and commands run."""

import csv
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from pypdf import PdfReader

from hrvscreen.clinic.operations import exports, register, upkeep
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.config.clock import Clock
from hrvscreen.errors import InputError
from hrvscreen.store.database import Store
from tests.store.samples import add_record, files_holding, grounds, see, waiting

pytestmark = pytest.mark.usefixtures("calendar")
WELL = {"bp": "120/80", "glucose": 95}


def level(visit):
    return visit["action"]["level"]


def person(store, patient="1"):
    return register.person(store.folder, patient=patient)["person"]


def close(store, visit, outcome):
    return visit_ops.close_visit(store.folder, visit=visit["id"], outcome=outcome)["visit"]


def table(export, store, to, **options):
    (path,) = export(store.folder, to=to, **options)["files"]
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def restore(source, target):
    saved = upkeep.backup(source.folder, to=source.folder.parent / "stick")["file"]
    return upkeep.restore(target.folder, path=Path(saved))


@pytest.fixture
def second(tmp_path):
    with Store(tmp_path / "second") as opened:
        yield opened


def test_a_referral_shows_the_earlier_readings(store, calendar, tmp_path):
    see(store, bp="152/96")
    calendar.wait(days=1)
    visit = see(store, bp="148/94")
    (path,) = exports.export(store.folder, to=tmp_path, visit=visit["id"], formats=["pdf"])["files"]
    assert level(visit) == "doctor" and "152/96" in PdfReader(path).pages[0].extract_text()


def test_a_merge_keeps_a_reading_that_equals_a_struck_out_one(store):
    see(store, "a", glucose=400)
    see(store, "a", remove=1, bp="120/80")
    see(store, "b", glucose=400)
    merged = register.merge(store.folder, patient="b", into="a")["person"]
    assert [r["value"] for r in merged["readings"]] == [[120, 80], 400]
    assert waiting(store) == [("a", "urgent", "2026-03-02")]


def test_a_move_keeps_a_reading_that_equals_an_earlier_one(store):
    for pressure in ("180/110", "150/90"):
        see(store, "a", bp=pressure)
    wrong = see(store, "b", bp="180/110")
    moved = visit_ops.move_visit(store.folder, visit=wrong["id"], patient="a")["visit"]
    assert ([r["id"] for r in moved["readings"]], level(moved)) == ([1, 2, 3], "urgent")


@pytest.mark.parametrize("outcome", ["seen", "done", "declined", "unreachable"])
def test_closing_opens_the_next_check_again_and_again(store, calendar, outcome):
    visit = see(store, known_diabetes=True, glucose=260)
    for days, due in ((10, "2026-05-31"), (0, "2026-08-29"), (0, "2026-11-27")):
        calendar.wait(days=days)
        assert close(store, visit, outcome)["outcome"] == outcome and waiting(store) == []
        calendar.wait(days=90)
        assert waiting(store) == [("1", "routine", due)]


def test_a_visit_closed_as_a_mistake_counts_for_nothing(store, calendar, tmp_path):
    see(store, **WELL)
    calendar.wait(days=1)
    close(store, see(store, bp="165/100", known_diabetes=True), "mistake")
    assert level(see(store, bp="118/78")) == "routine"
    calendar.wait(days=1)
    assert grounds(see(store, bp="145/92")) == ["raised_pressure"]
    assert [165, 100] not in [reading["value"] for reading in person(store)["readings"]]
    day = table(exports.export_counts, store, tmp_path)[1]
    assert (day["visits"], day["doctor"], day["closed_mistake"]) == ("1", "0", "1")


def test_a_mistake_takes_only_its_own_referral_and_those_that_repeated_it(store, calendar):
    real = see(store, bp="120/80", glucose=260)
    calendar.wait(days=1)
    slip = see(store, bp="200/120")
    calendar.wait(days=1)
    assert grounds(see(store, bp="120/80")) == ["referral_open"]
    calendar.wait(days=1)
    close(store, slip, "mistake")
    assert visit_ops.due(store.folder)["visits"][0]["id"] == real["id"]
    close(store, real, "mistake")
    assert [entry[1] for entry in waiting(store)] == ["test"]


@pytest.mark.parametrize(
    ("first", "days", "between", "is_owed"),
    [
        (True, 60, {}, False),
        (False, 60, {}, True),
        (True, 60, {"pregnant": False}, True),
        (True, 150, {}, True),
    ],
)
def test_a_pregnancy_needs_a_glucose_of_its_own(store, calendar, first, days, between, is_owed):
    see(store, age=24, pregnant=first, **WELL)
    calendar.wait(days=days)
    see(store, bp="110/70", **between)
    calendar.wait(days=days)
    assert grounds(see(store, pregnant=True, bp="110/70")) == ["glucose_for_pregnancy"] * is_owed


def test_known_hypertension_is_remembered_and_brings_the_next_check_forward(store, calendar):
    close(store, see(store, known_hypertension=True, bp="120/80"), "declined")
    calendar.wait(days=91)
    assert waiting(store) == [("1", "routine", "2026-05-31")]
    assert grounds(see(store, bp="142/80", glucose=95)) == ["pressure_above_target"]


def test_a_random_sugar_does_not_settle_the_fasting_test(store, calendar):
    see(store, bp="120/80", glucose=190)
    calendar.wait(days=1)
    assert grounds(see(store, glucose=120)) == ["fasting_owed"]
    assert level(see(store, glucose=98, glucose_kind="fasting")) == "routine"


def test_the_latest_pulse_counts(store, calendar):
    calendar.set("2026-03-02T01:00:00+00:00")
    assert level(see(store, pulse=105, **WELL)) != "routine"
    add_record(store)
    assert level(see(store)) == "routine"
    calendar.wait(hours=5)
    assert level(see(store, pulse=105)) != "routine"


def test_an_old_card_finds_the_merged_person(store, calendar):
    see(store, "old", **WELL)
    see(store, "kept", known_diabetes=True)
    register.merge(store.folder, patient="old", into="kept")
    calendar.wait(days=30)
    visit = visit_ops.visit(store.folder, patient="OLD", glucose=65)["visit"]
    assert (visit["patient"], level(visit), person(store, "old")["old_ids"]) == (
        "kept",
        "urgent",
        ["old"],
    )


def test_joined_histories_are_judged_again_and_what_was_shown_stays(store, calendar):
    see(store, "a", bp="152/96", glucose=95)
    calendar.wait(days=1)
    shown = see(store, "b", bp="148/94", glucose=95)["action"]
    calendar.wait(days=1)
    merged = register.merge(store.folder, patient="a", into="b")["person"]
    assert merged["visits"][0]["action"] == shown and shown["level"] == "test"
    assert [entry[:2] for entry in waiting(store)] == [("b", "doctor")]


def test_a_merge_tells_the_last_visit_of_the_diabetes(store, calendar):
    see(store, "kept", known_diabetes=True, **WELL)
    calendar.wait(days=30)
    assert level(see(store, "double", known_diabetes=False, bp="120/80", glucose=65)) == "test"
    calendar.wait(days=5)
    register.merge(store.folder, patient="double", into="kept")
    assert [entry[:2] for entry in waiting(store)] == [("kept", "urgent")]


@pytest.mark.parametrize(
    ("first", "again"), [("१०४२", "1042"), ("1042", "১০৪২"), ("kp-17", "KP-17")]
)
def test_an_id_matches_in_any_script_or_case(store, first, again):
    assert see(store, first)["id"] == see(store, again)["id"]


def test_an_id_that_differs_in_its_zeros_is_offered(store):
    see(store, "0042")
    found = visit_ops.lookup(store.folder, patient="42")
    assert (found["person"], found["similar"]) == (None, ["0042"])


def test_a_recheck_after_midnight_is_of_the_same_visit(store, calendar):
    calendar.set("2026-03-02T23:55")
    first = see(store, symptoms=["faint"], glucose=45)
    calendar.wait(hours=0.25)
    again = see(store, glucose=90)
    assert (again["id"], level(again), again["is_today"]) == (first["id"], "urgent", True)
    assert visit_ops.today(store.folder)["total"] == 1
    calendar.wait(hours=2.1)
    assert see(store)["id"] != first["id"]


@pytest.mark.parametrize("wrong", ["2036", "2027"])
def test_a_wrong_year_changes_no_age_and_hides_nobody(store, calendar, wrong):
    calendar.set(f"{wrong}-03-02T10:00")
    see(store, age=25, **WELL)
    calendar.set("2026-03-03T10:00")
    Clock(store.folder).confirm()
    assert waiting(store) == [("1", "routine", None)]
    visit = see(store, bp="170/105")
    assert (visit["age"], level(visit), person(store)["visits"][0]["id"]) == (
        25,
        "doctor",
        visit["id"],
    )
    calendar.wait(days=366)
    assert person(store)["age"] == 26


@pytest.mark.parametrize("closed", [0, 2])
def test_a_death_is_one_and_the_id_asks(store, calendar, tmp_path, closed):
    visits = []
    for _ in range(3):
        visits.append(see(store, bp="170/100"))
        calendar.wait(days=1)
    assert close(store, visits[closed], "died")["outcome"] == "died"
    calendar.wait(days=800)
    assert (
        sum(int(row["closed_died"]) for row in table(exports.export_counts, store, tmp_path)) == 1
    )
    (row,) = table(exports.export_register, store, tmp_path)
    assert (row["died"], row["age"], row["due"], waiting(store)) == ("1", "50", "", [])
    assert visit_ops.lookup(store.folder, patient="1")["person"]["died"]
    with pytest.raises(InputError, match="recorded as dead"):
        see(store, **WELL)
    assert see(store, glucose=35)["other_person"] and person(store)["died"]
    assert not see(store, alive=True, **WELL)["other_person"] and not person(store)["died"]


@pytest.mark.parametrize("into_the_later", [False, True])
def test_two_devices_visits_are_ordered_by_time(store, second, calendar, into_the_later):
    see(store, **WELL)
    calendar.wait(days=60)
    see(second, bp="120/80", glucose=170)
    source, target = (store, second) if into_the_later else (second, store)
    assert "clashes" not in restore(source, target)
    assert [visit["opened_at"][:7] for visit in person(target)["visits"]] == ["2026-05", "2026-03"]
    assert waiting(target) == [("1", "test", "2026-05-02")]


def test_one_id_of_two_people_is_named_and_kept_apart(store, second, calendar):
    see(store, age=30, **WELL)
    see(second, age=70, sex="m", known_diabetes=True, pacemaker=True, glucose=260)
    assert restore(second, store)["clashes"] == [{"patient": "1", "now": "1-2"}]
    assert "clashes" not in restore(second, store)
    assert person(store)["answers"] == {"age": 30, "sex": "f"}
    assert [entry[:2] for entry in waiting(store)] == [("1-2", "doctor")]
    assert see(store, age=70, sex="m")["patient"] == "1-2"
    restore(store, second)
    assert (person(second)["sex"], register.patients(second.folder)["total"]) == ("m", 2)


def test_a_danger_on_one_device_outlasts_a_closing_on_the_other(store, second):
    visit = see(store, bp="120/80", glucose=260)
    restore(store, second)
    close(store, visit, "mistake")
    see(second, symptoms=["stroke"])
    restore(store, second)
    assert [entry[1] for entry in waiting(second)] == ["urgent"]


@pytest.mark.parametrize(
    ("search", "found"),
    [
        *((text, ["1"]) for text in ("Sita Devi", "devi, sita", "Sita Rampur", "Seeta", "सीता")),
        *((text, ["1"]) for text in ("9800000001", "+91 98000-00001", "९८०००", "Raampur Debi")),
        *((text, ["2"]) for text in ("Raam", "Muhammad", "Laxmi", "Mandal")),
        ("Ram", ["2", "1"]),
        *((text, []) for text in ("Gita", "Sita Kumar", "Rima", "9800000002")),
    ],
)
def test_search(store, search, found):
    see(store, name="Sita Rani Devi", village="Rampur", phone="98000 00001")
    see(store, "2", name="राम Mohammed Mondal", village="Lakshmi Nagar")
    listed = [
        each["patient"] for each in register.patients(store.folder, search=search)["patients"]
    ]
    assert sorted(listed) == sorted(found)


def test_someone_who_is_registered_again_is_shown(store):
    see(store, name="Sita Rani Devi", village="Rampur")
    see(store, "elsewhere", name="Sita Devi", village="Kalna")
    see(store, "older", name="Sita Devi", village="Rampur", age=75)
    again = {"name": "Seeta Devi", "village": "Rampur", "age": 52, "sex": "f"}
    assert visit_ops.lookup(store.folder, patient="2", **again)["likely_duplicates"] == ["1"]
    see(store, "2", **again)
    assert person(store, "2")["likely_duplicates"] == ["1"]


def test_a_deleted_name_is_gone_although_a_reader_is_open(store):
    see(store, "kept", name="Kept", village="Qqpur")
    see(store, name="Zzyzx Devi", village="Qqpur", phone="9830012345")
    with closing(sqlite3.connect(store.folder / "records.db", isolation_level=None)) as reader:
        reader.execute("BEGIN")
        assert reader.execute("SELECT count(*) FROM patients").fetchone() == (2,)
        register.delete(store.folder, patient="1")
        assert [files_holding(store.folder, t) for t in ("Zzyzx", "zzyzx", "98300")] == [[], [], []]
        assert reader.execute("SELECT count(*) FROM patients").fetchone() == (2,)
    assert store.is_sound() and person(store, "kept")["village"] == "Qqpur"
