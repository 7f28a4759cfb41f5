import os
import sqlite3

import pytest

from hrvscreen.clinic import erasure, reanalysis, rebuilding
from hrvscreen.clinic.operations import register
from hrvscreen.errors import InputError
from hrvscreen.link.events import Gap, Samples
from hrvscreen.screening.plan import Person
from hrvscreen.store import audit, database, patients, records, results
from hrvscreen.store.database import Store
from hrvscreen.store.journal.journal_file import StaffAction
from tests.store.samples import FS_HZ, add_open, add_record, counts, listed


def test_order_is_that_of_recording_whatever_the_clock_said(store):
    for patient, at in (("a", "2026-05-01"), ("b", "1970-01-01"), ("a", "2026-01-01")):
        add_open(store, [], patient=patient, at=at)
    assert listed(store) == [3, 2, 1]
    assert listed(store, patient="a") == [3, 1]
    assert listed(store, limit=1, offset=1) == [2]
    found = register.patients(store.folder, search="")["patients"]
    assert [(line["patient"], line["records"]) for line in found] == [("a", 2), ("b", 1)]


def test_search_takes_text_as_text_and_puts_the_exact_id_first(store):
    for patient in ("12", "007", "112", "5%_'; DROP TABLE records; --", "সীতা"):
        add_open(store, [], patient=patient)

    def found(text):
        return [
            line["patient"] for line in register.patients(store.folder, search=text)["patients"]
        ]

    assert found("12") == ["12", "112"]
    assert found("%") == found("drop") == ["5%_'; DROP TABLE records; --"]
    assert found("সী") == ["সীতা"]
    assert listed(store, "patient", search="00") == ["007"]


@pytest.mark.parametrize("text", ["", "  ", "a\nb", "\x1b[2J", "x" * 65])
def test_unusable_ids_are_refused(text):
    with pytest.raises(InputError, match="patient ID"):
        patients.clean_id(text)


def test_what_is_pasted_unseen_with_an_id_makes_no_second_patient():
    assert {patients.clean_id(text) for text in ("\ufeff1042", "10\u200b42\u202e ")} == {"1042"}
    assert patients.clean_id("র\u200d্যা") == "র\u200d্যা"


def test_a_result_is_kept_with_its_versions(store):
    record = add_record(store)
    row = store.db.execute("SELECT * FROM results").fetchone()
    result = results.current(store, record)
    assert (row["software"], row["model"]) == (result["software"], "t2dm-gpc")
    assert row["model_checksum"] == result["prediction"]["checksum"]
    assert records.get(store, record)["summary"]["sdnn"] == result["features"]["sdnn"]


def test_an_interrupted_recording_is_analysed_if_long_enough(store):
    short = records.get(store, add_record(store, seconds=40))
    long = records.get(store, add_record(store, seconds=320, protocol="standard"))
    assert (short["status"], short["summary"]["reason"]) == ("interrupted", "too_short")
    assert (long["status"], long["summary"]["outcome"]) == ("interrupted", "ok")
    assert long["duration_s"] == 320


def test_a_kill_after_the_last_sample_loses_nothing(store):
    assert records.get(store, add_record(store))["status"] == "ok"


def test_a_record_with_no_readable_signal_stays_listed(store):
    record = add_open(store, [])
    records.journal_of(store, record).write_bytes(b"\xa5")
    reanalysis.recover(store, record)
    assert (listed(store, "status"), records.unfinished(store)) == (["interrupted"], [])


def test_a_replay_that_loses_its_way_scores_nothing_further(store):
    entries = [Gap(FS_HZ), StaffAction({"action": "begin"}), Samples(counts(), False)]
    reanalysis.recover(store, record := add_open(store, entries, protocol="reflex"))
    assert records.get(store, record)["status"] == "interrupted"
    assert records.get(store, record)["duration_s"] == 1


def test_looking_at_a_long_recording_leaves_it_to_be_resumed(store):
    record = add_open(store, [Samples(counts(), False)], protocol="long")
    reanalysis.recover(store, record, leave_resumable=True)
    assert results.current(store, record)["kind"] == "long"
    assert records.unfinished(store) == [record]
    reanalysis.recover(store, record)
    assert records.unfinished(store) == []


def test_a_broken_model_or_norms_file_never_costs_the_result(store):
    (store.folder / "norms.csv").write_text("nonsense")
    result = results.current(store, add_record(store))
    assert result["norms"] and "norms_unavailable" in [note["code"] for note in result["notes"]]


def test_assigning_analyses_again_for_the_person(store):
    record = add_record(store, patient=None, age=None, sex=None)
    before = results.current(store, record)
    reanalysis.assign(store, record, "77", Person(60, "m"))
    after = results.current(store, record)
    assert before["prediction"] is None and after["prediction"]["band"]
    assert after["features"] == before["features"]
    assert (listed(store, "patient"), listed(store, "age")) == (["77"], [60])


def test_a_slow_recovery_does_not_undo_a_correction(store, monkeypatch):
    record = add_open(store, [Samples(counts(40), False)], patient="wrong")
    replay = reanalysis.replay

    def overtaken(*args):
        monkeypatch.setattr(reanalysis, "replay", replay)
        reanalysis.assign(store, record, "right", Person(60, "m"))
        return replay(*args)

    monkeypatch.setattr(reanalysis, "replay", overtaken)
    reanalysis.recover(store, record)
    assert (listed(store, "patient"), listed(store, "age")) == (["right"], [60])


def test_a_correction_cannot_take_away_the_age_that_reflex_tests_are_graded_by(store):
    with pytest.raises(InputError, match="give the age"):
        reanalysis.assign(store, add_open(store, [], protocol="reflex"), "2", Person())


def test_delete_leaves_no_trace_of_the_person_or_the_signal(store, tmp_path):
    gone, kept = add_record(store, "SECRET-NAME"), add_record(store, "other", seconds=40)
    register.diagnose(store.folder, patient="SECRET-NAME", diagnosis={"hba1c": 13.579})
    sdnn = repr(records.get(store, gone)["summary"]["sdnn"]).encode()
    os.link(records.journal_of(store, gone), tmp_path / "same-blocks")
    erasure.delete_record(store, gone)
    on_disk = b"".join(path.read_bytes() for path in store.folder.rglob("*") if path.is_file())
    assert not any(trace in on_disk for trace in (b"SECRET-NAME", b"13.579", sdnn))
    assert set((tmp_path / "same-blocks").read_bytes()) == {0}
    assert listed(store) == [kept]
    assert audit.page(store, 1, 0)["entries"][0]["detail"] == f"record {gone}"
    erasure.delete_record(store, kept)
    assert store.next_number("records") == 3


@pytest.mark.parametrize(
    "values", [{"hba1c": 53}, {"glucose": 7}, {"diabetes": "yes"}, {"height": 1}, {"bmi": True}]
)
def test_an_implausible_diagnosis_is_refused_and_the_old_one_stays(store, values):
    add_open(store, [])
    register.diagnose(store.folder, patient="1", diagnosis={"diabetes": False, "bmi": None})
    with pytest.raises(InputError):
        register.diagnose(store.folder, patient="1", diagnosis=values)
    assert patients.get(store, "1").diagnosis == {"diabetes": False}


def test_a_damaged_database_is_kept_and_rebuilt_from_the_journals(tmp_path):
    with Store(tmp_path) as store:
        erasure.delete_record(store, add_open(store, []))
        add_record(store, "a")
        add_record(store, "b", seconds=40)
        before = records.page(store)
    (tmp_path / "records.db").write_bytes(b"rot" * 5000)
    with pytest.raises(database.DamagedStore):
        Store(tmp_path)
    with database.open_or_replace(tmp_path) as store:
        rebuilding.rebuild(store)
        for record in records.unfinished(store):
            reanalysis.recover(store, record)
        assert records.page(store) == before
    assert (tmp_path / "damaged.db").read_bytes() == b"rot" * 5000


def test_a_newer_store_is_refused_untouched(store):
    store.db.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="newer software"):
        database.open_or_replace(store.folder)
    assert not (store.folder / "damaged.db").exists()


def test_a_migration_happens_whole_or_not_at_all(store, monkeypatch):
    released = database.MIGRATIONS
    add = "ALTER TABLE patients ADD COLUMN district TEXT"
    monkeypatch.setattr(database, "MIGRATIONS", (*released, (add, "NOT SQL")))
    with pytest.raises(sqlite3.OperationalError):
        Store(store.folder)
    monkeypatch.setattr(database, "MIGRATIONS", (*released, (add,)))
    with Store(store.folder) as upgraded:
        assert upgraded.db.execute("SELECT district FROM patients").fetchall() == []
