"""`fixtures/format-1` was written by the first release, from simulated ECG. Never rewrite it:
every later version must still read it, and `backup-format-1.zip`, which that release made of it.
A new format gets a folder of its own beside it."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hrvscreen.clinic import reanalysis, rebuilding
from hrvscreen.clinic.operations import records as record_ops
from hrvscreen.clinic.operations import register, upkeep
from hrvscreen.clinic.operations.exports import export_records
from hrvscreen.config import pin
from hrvscreen.config.settings import Settings, load_settings
from hrvscreen.exports import cohort
from hrvscreen.store import patients, records, results, visits
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file
from hrvscreen.store.journal.waveform import ecg_of
from hrvscreen.store.schema import MIGRATIONS
from tests.store.samples import (
    add_open,
    codes,
    header,
    listed,
    people,
    rebuilt,
    visit_numbered,
    waiting,
)

FOLDER = Path(__file__).parent / "fixtures/format-1"
BACKUP = Path(__file__).parent / "fixtures/backup-format-1.zip"


@pytest.fixture
def old(tmp_path):
    with Store(shutil.copytree(FOLDER, tmp_path / "old")) as store:
        yield store


def released(query):
    with closing(sqlite3.connect(f"file:{FOLDER}/records.db?immutable=1", uri=True)) as db:
        return db.execute(query).fetchall()


def test_its_records_settings_and_pin_are_read(old):
    assert listed(old, "status") == ["interrupted", "refused", "ok"]
    assert patients.get(old, "001").diagnosis == {"diabetes": True, "hba1c": 7.9}
    assert load_settings(old.folder) == (Settings(clinic_name="Fixture"), [])
    assert pin.is_set(old.folder)
    pin.check(old.folder, "2468")
    assert add_open(old, []) == 4


def test_its_journals_replay(old):
    path = records.journal_of(old, 1)
    again = reanalysis.replay(old.folder, path, journal_file.outline(path).header).result
    saved = results.current(old, 1)
    assert again["features"]["sdnn"] == pytest.approx(saved["features"]["sdnn"], rel=0.02)
    reanalysis.recover(old, 3)
    assert records.get(old, 3)["duration_s"] == 10
    signal = ecg_of(records.journal_of(old, 3)).read(0, 1250)
    assert (np.isnan(signal.samples).sum(), signal.lead_off.sum()) == (125, 125)


def test_its_results_export(old, tmp_path):
    assert export_records(old, [1], tmp_path)["skipped"] == []
    assert cohort.export(old, tmp_path, simulated=True)["people"] == 1


def test_its_backup_restores_whole(old, store):
    assert upkeep.restore(store.folder, path=BACKUP) == {"added": 3, "already_here": 0}
    assert [results.current(store, n) for n in (1, 2)] == [results.current(old, n) for n in (1, 2)]
    assert people(store) == people(old)
    assert load_settings(store.folder) == load_settings(old.folder)


def test_a_backups_original_beats_what_a_rebuild_worked_out(old):
    before, known = record_ops.record(old.folder, record=1), people(old)
    old.close()
    with rebuilt(old.folder) as store:
        assert "recomputed" in codes(results.current(store, 1))
        cohort.export(store, old.folder.parent, simulated=True)
        upkeep.restore(store.folder, path=BACKUP)
        after = record_ops.record(store.folder, record=1)
        assert {**after, "earlier_results": []} == before
        assert people(store) == known


def test_a_correction_made_after_a_rebuild_outlasts_the_restore(old):
    original = results.current(old, 1)
    old.close()
    with rebuilt(old.folder) as store:
        record_ops.assign(store.folder, record=1, patient="001", age=71)
        upkeep.restore(store.folder, path=BACKUP)
        shown = record_ops.record(store.folder, record=1)
    assert shown["result"]["person"]["age"] == 71
    assert original["features"] in [each["features"] for each in shown["earlier_results"]]


def test_once_it_has_dossiers_a_rebuild_needs_no_backup(old):
    before, known = record_ops.record(old.folder, record=1), people(old)
    rebuilding.write_missing_dossiers(old)
    old.close()
    with rebuilt(old.folder) as store:
        assert record_ops.record(store.folder, record=1) == before
        assert people(store)["001"] == known["001"]


def test_each_record_becomes_a_visit_with_no_action(old):
    person = register.person(old.folder, patient="001")["person"]
    first = visit_numbered(old, 1)
    assert first["results"] == [json.loads(released("SELECT result FROM results")[0][0])]
    assert [first[key] for key in ("action", "due", "risk")] == [None, None, None]
    age, sex, at = released("SELECT age, sex, recorded_at FROM records")[0]
    assert (first["age"], first["sex"], first["opened_at"], person["sex"]) == (age, sex, at, sex)
    assert (listed(old, "visit"), waiting(old)) == ([3, 2, 1], [])
    record_ops.assign(old.folder, record=1, patient="new")
    assert records.get(old, 1)["action"] is None
    assert upkeep.restore(old.folder, path=BACKUP)["added"] == 0
    assert len(visits.select(old, "1")) == 3


def test_what_a_record_knew_is_carried_over(tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "old")
    with closing(sqlite3.connect(folder / "records.db")) as db, db:
        said = {"pacemaker": True, "covariates": {"glucose": 162.5, "diabetes_years": 6}}
        patch = json.dumps({"person": said})
        db.execute("UPDATE results SET result = json_patch(result, ?)", [patch])
    person = register.person(folder, patient="001")["person"]
    assert {"pacemaker": True, "known_diabetes": True}.items() <= person["answers"].items()
    assert "beta_blocker" not in person["answers"]
    assert (person["readings"][0]["value"], person["readings"][0]["kind"]) == (162.5, None)


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_a_kill_at_any_statement_of_the_migration_loses_nothing(tmp_path, monkeypatch, name):
    """A copy of the files is what a kill leaves. With no cache, changes reach them at once."""
    folder, left = shutil.copytree(FOLDER.with_name(name), tmp_path / "migrating"), []

    def copy(_statement):
        left.append(tmp_path / str(len(left)))
        shutil.copytree(
            folder, left[-1], ignore=shutil.ignore_patterns("journals", "dossiers", "*-shm")
        )

    def watched(*args, connect=sqlite3.connect, **options):
        db = connect(*args, **options)
        db.execute("PRAGMA cache_size = 1")
        db.set_trace_callback(copy)
        return db

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", watched)
        Store(folder).close()
    assert len(left) > len(MIGRATIONS[-1])
    with Store(folder) as store:
        whole = list(store.db.iterdump())
    # Most statements leave the files as the one before did.
    for each in {b"".join(map(Path.read_bytes, sorted(d.glob("*.db*")))): d for d in left}.values():
        with Store(each) as store:
            assert list(store.db.iterdump()) == whole


def test_only_a_journal_with_nothing_new_keeps_the_released_format():
    assert header().to_json()["format"] == 1 and "visit" not in header().to_json()
    for new in (header(answers={"pregnant": True}), replace(header(), visit="0" * 32)):
        assert new.to_json()["format"] == 2
        assert journal_file.JournalHeader.from_json(json.loads(json.dumps(new.to_json()))) == new
