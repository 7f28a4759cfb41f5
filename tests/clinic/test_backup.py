import json
import zipfile
from pathlib import Path

import pytest

from hrvscreen import durable
from hrvscreen.clinic import backups as backup
from hrvscreen.clinic import erasure, reanalysis
from hrvscreen.clinic.operations import register, upkeep
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.config import pin
from hrvscreen.config.settings import load_settings, update_settings
from hrvscreen.errors import InputError
from hrvscreen.link.events import Samples
from hrvscreen.screening.plan import Person
from hrvscreen.store import patients, records, results
from hrvscreen.store.database import Store
from tests.config.test_recovery_code import give_code
from tests.store.samples import add_open, add_record, counts, listed, people


@pytest.fixture
def saved(store, tmp_path):
    add_record(store, "a", seconds=40)
    add_record(store, "b", seconds=40)
    register.diagnose(store.folder, patient="a", diagnosis={"diabetes": True})
    update_settings(store.folder, {"clinic_name": "Old"})
    return Path(backup.make(store, tmp_path / "stick")["file"])


@pytest.fixture
def other(tmp_path):
    with Store(tmp_path / "other") as opened:
        yield opened


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def test_a_new_device_gets_everything_back(store, saved, other):
    assert backup.restore(other, saved.parent) == {"added": 2, "already_here": 0}
    assert records.page(other) == records.page(store)
    assert results.current(other, 1) == results.current(store, 1)
    assert records.journal_of(other, 2).read_bytes() == records.journal_of(store, 2).read_bytes()
    assert patients.get(other, "a").diagnosis == {"diabetes": True}
    assert load_settings(other.folder)[0].clinic_name == "Old"
    assert not any(path.stat().st_mode & 0o077 for path in other.folder.rglob("*"))
    assert list(saved.parent.iterdir()) == [saved]


def test_a_restore_counts_the_visits_that_have_no_ecg(store, other, tmp_path):
    visit_ops.visit(store.folder, patient="7", age=50, sex="f", bp=[190, 115])
    saved = Path(backup.make(store, tmp_path / "stick")["file"])
    assert backup.restore(other, saved) == {"added": 0, "already_here": 0, "visits_added": 1}
    assert "visits_added" not in backup.restore(other, saved)


def test_restore_changes_nothing_that_is_there_and_goes_before_it(saved, other):
    add_open(other, [], patient="a")
    register.diagnose(other.folder, patient="a", diagnosis={"diabetes": False})
    update_settings(other.folder, {"clinic_name": "New"})
    backup.restore(other, saved)
    add_open(other, [], patient="c")
    assert listed(other, "patient") == ["c", "a", "b", "a"]
    assert listed(other, "duration_s", patient="a") == [0, 40]
    assert patients.get(other, "a").diagnosis == {"diabetes": False}
    assert load_settings(other.folder)[0].clinic_name == "New"
    assert backup.restore(other, saved) == {"added": 0, "already_here": 2}


def test_a_deleted_record_and_a_lost_signal_return_to_their_places(store, saved):
    erasure.delete_record(store, 1)
    records.journal_of(store, 2).unlink()
    add_open(store, [])
    assert backup.restore(store, saved) == {"added": 1, "already_here": 1}
    assert listed(store) == [3, 2, 1]
    assert records.journal_of(store, 2).exists()


def test_a_ruined_signal_is_replaced(store, saved):
    path = records.journal_of(store, 2)
    sound = path.read_bytes()
    path.write_bytes(bytes(len(sound)))
    backup.restore(store, saved)
    assert path.read_bytes() == sound


def test_a_later_backup_completes_a_recording_that_an_earlier_one_cut(store, other, tmp_path):
    path = records.journal_of(store, add_open(store, [Samples(counts(40), False)]))
    whole = path.read_bytes()
    path.write_bytes(whole[: len(whole) // 2])
    earlier = Path(backup.make(store, tmp_path)["file"])
    path.write_bytes(whole)
    reanalysis.recover(store, 1)
    later = Path(backup.make(store, tmp_path)["file"])
    upkeep.restore(other.folder, path=earlier)
    reanalysis.assign(other, 1, "corrected", Person(60, "m"))
    assert listed(other, "duration_s")[0] < 21
    for each in (later, earlier):
        upkeep.restore(other.folder, path=each)
        assert (listed(other, "duration_s"), listed(other, "patient")) == ([40], ["corrected"])


def test_a_model_that_was_copied_in_by_hand_does_not_spoil_the_backup(store, other, tmp_path):
    (store.folder / "models").mkdir()
    (store.folder / "models/ours (copy).hrvmodel").write_text("{}")
    backup.restore(other, Path(backup.make(store, tmp_path)["file"]))
    assert (other.folder / "models/ours (copy).hrvmodel").read_text() == "{}"


def test_a_backup_overwrites_no_other_and_holds_no_pin(store, saved):
    pin.change(store.folder, "1234")
    second = Path(backup.make(store, saved)["file"])
    assert second != saved
    with zipfile.ZipFile(second) as archive:
        assert not any("pin" in name for name in archive.namelist())


def swap_journal(members):
    members[next(name for name in members if name.startswith("journals/"))] = b"other"


def in_manifest(**changes):
    def change(members):
        members["manifest.json"] = json.dumps(json.loads(members["manifest.json"]) | changes)

    return change


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-300]), "damaged"),
        (lambda path: path.write_text("a letter"), "not a backup"),
        (lambda path: rewritten(path, swap_journal), "damaged"),
        (lambda path: rewritten(path, lambda members: members.pop("records.db")), "damaged"),
        (lambda path: rewritten(path, in_manifest(sha256={"../outside": ""})), "damaged"),
        (lambda path: rewritten(path, in_manifest(format=4)), "newer software"),
        (Path.unlink, "no file"),
    ],
)
def test_a_bad_backup_is_refused_and_adds_nothing(saved, other, spoil, message):
    spoil(saved)
    with pytest.raises(InputError, match=message):
        backup.restore(other, saved)
    assert listed(other) == []
    assert not [*other.journals.iterdir(), *other.folder.glob(".*")]


@pytest.mark.parametrize(("locked", "place"), [(False, 200), (True, 500), (True, 1500)])
def test_a_backup_that_does_not_read_back_is_not_left_to_be_trusted(
    store, tmp_path, monkeypatch, locked, place
):
    def on_a_bad_stick(path, forget=False):
        if forget:
            with path.open("r+b") as file:
                file.seek(place)
                file.write(b"rot")

    if locked:
        give_code(store.folder)
    monkeypatch.setattr(durable, "sync", on_a_bad_stick)
    with pytest.raises(InputError, match="another stick"):
        backup.make(store, tmp_path / "stick", locked)
    assert list((tmp_path / "stick").iterdir()) == []


def test_a_new_card_gets_the_settings_that_were_not_chosen_on_it(store, other, tmp_path):
    update_settings(store.folder, {"clinic_name": "Old", "model": "own", "language": "hi"})
    update_settings(other.folder, {"language": "bn"})
    backup.restore(other, Path(backup.make(store, tmp_path)["file"]))
    settings, problems = load_settings(other.folder)
    assert (settings.clinic_name, settings.model, settings.language) == ("Old", "own", "bn")
    assert not problems


def test_someone_seen_on_a_new_card_before_the_restore_keeps_their_pseudonym(store, saved, other):
    add_open(other, [], patient="a")
    backup.restore(other, saved)
    assert people(other) == people(store)


def test_the_doctors_limits_travel_with_the_backup(store, other, tmp_path):
    (store.folder / "limits.toml").write_text("version = 1\n")
    backup.restore(other, Path(backup.make(store, tmp_path / "stick")["file"]))
    assert (other.folder / "limits.toml").read_text() == "version = 1\n"
