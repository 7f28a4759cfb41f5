"""A loss is told wherever it is met, and a backup mends it."""

from pathlib import Path

import pytest

from hrvscreen.clinic import backups
from hrvscreen.clinic.operations import checks
from hrvscreen.clinic.operations.exports import export_records
from hrvscreen.store import records
from tests.store.samples import add_record, spoil


def cut_short(path):
    path.write_bytes(path.read_bytes()[:5000])


def make_unreadable(path):
    path.unlink()
    path.symlink_to(path)


def checked(store):
    found = checks.check_store(store.folder)["checks"]
    return next((c["state"], c["detail"]) for c in found if c["name"] == "records")


@pytest.mark.parametrize(
    "harm", [Path.unlink, spoil, cut_short, make_unreadable, lambda path: path.write_text("rot")]
)
def test_a_lost_ecg_is_named_until_it_is_restored(store, tmp_path, harm):
    for patient in "ab":
        add_record(store, patient, seconds=40)
    good, path = backups.make(store, tmp_path / "good"), records.journal_of(store, 2)
    whole = path.read_bytes()
    assert "lost_ecg" not in good
    harm(path)
    assert checked(store) == ("warning", "1 of 2: record 2")
    assert "record 2's ECG" in export_records(store, [2], tmp_path, ["pdf"])["skipped"][0]
    bad = backups.make(store, tmp_path / "bad")
    assert bad["lost_ecg"] == backups.restore(store, Path(bad["file"]))["lost_ecg"] == [2]
    assert "lost_ecg" not in backups.restore(store, Path(good["file"]))
    assert path.read_bytes() == whole and checked(store) == ("ok", "2 kept")


def test_a_doctor_with_no_time_to_read_knows_what_a_backup_found(store, tmp_path, monkeypatch):
    spoil(records.journal_of(store, add_record(store, seconds=40)))
    monkeypatch.setattr(checks, "_READING_S", 0)
    assert checked(store) == ("ok", "1 kept, 0 ECGs read through")
    backups.make(store, tmp_path)
    assert checked(store)[0] == "warning"
