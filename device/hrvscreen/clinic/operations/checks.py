"""The doctor's checks of the store. Each says what is wrong and what to do about it."""

import sqlite3
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from hrvscreen import progress
from hrvscreen.config import paths, pin
from hrvscreen.config.settings import load_settings
from hrvscreen.errors import InputError
from hrvscreen.i18n import N_
from hrvscreen.json_types import Json
from hrvscreen.store import disk_space
from hrvscreen.store.database import Store

# Staff are waiting, so on a full card only a sample of the ECGs is read. A backup reads them all.
_READING_S = 15
_MOST_NAMED = 10
LABELS = {
    "board": N_("ECG board"),
    "sample_rate": N_("Sample rate"),
    "disk": N_("Disk"),
    "clock": N_("Clock"),
    "power": N_("Power"),
    "sound": N_("Sound"),
    "models": N_("Models"),
    "records": N_("Records"),
    "settings": N_("Settings"),
    "limits": N_("Limits"),
    "pin": N_("Staff PIN"),
}


@dataclass(frozen=True)
class Check:
    name: str
    state: Literal["ok", "warning", "fault"]
    message: str
    detail: str = ""

    def to_json(self) -> Json:
        return {**asdict(self), "label": LABELS[self.name]}


def check_store(folder: Path) -> Json:
    """Run the slow checks, which load every model and read the whole database."""
    found = [_check_records(folder), _check_models(folder), _check_pin(folder), check_disk(folder)]
    return {"checks": [check.to_json() for check in found]}


def _check_pin(folder: Path) -> Check:
    if not pin.is_set(folder):
        return Check("pin", "warning", N_("Anyone can open the records. Set a staff PIN."))
    if not pin.has_recovery_code(folder):
        message = N_("A forgotten PIN cannot be reset. Make a recovery code under Staff PIN.")
        return Check("pin", "warning", message)
    return Check("pin", "ok", N_("The records are guarded by a PIN."))


def check_disk(folder: Path) -> Check:
    free = disk_space.free_bytes(folder)
    detail = f"{free >> 20} MB free"
    if free < disk_space.FULL_BYTES:
        return Check("disk", "fault", N_("The disk is full. Back up, then delete records."), detail)
    if free < disk_space.LOW_BYTES:
        message = N_("The disk is nearly full. Back up, then delete old records.")
        return Check("disk", "warning", message, detail)
    return Check("disk", "ok", N_("There is room for recordings."), detail)


def _check_records(folder: Path) -> Check:
    damaged = N_("The records are damaged. Call a technician, and keep the latest backup safe.")
    try:
        with Store(folder) as store:
            if not store.is_sound():
                return Check("records", "fault", damaged)
            lost, read, total = _look_for_losses(store)
    except (InputError, sqlite3.Error) as error:
        return Check("records", "fault", damaged, str(error))
    if lost:
        message = N_("Some records have lost their ECG. Restore a backup.")
        named = ", ".join(map(str, lost[:_MOST_NAMED])) + (" …" if lost[_MOST_NAMED:] else "")
        return Check("records", "warning", message, f"{len(lost)} of {total}: record {named}")
    detail = f"{total} kept" if read == total else f"{total} kept, {read} ECGs read through"
    return Check("records", "ok", N_("The records are sound."), detail)


def _look_for_losses(store: Store) -> tuple[list[int], int, int]:
    """The records that have lost ECG, how many were read through, and how many there are."""
    from hrvscreen.store.journal.integrity import has_lost_ecg

    query = "SELECT id, uid, suspect FROM records ORDER BY suspect DESC, random()"
    rows, lost, read = store.db.execute(query).fetchall(), [], 0
    until_s = time.monotonic() + _READING_S
    for record, uid, suspect in progress.track(rows):
        if time.monotonic() < until_s:
            read += 1
            is_lost = has_lost_ecg(store, record)
        else:
            is_lost = suspect or not store.journal(uid).exists()
        if is_lost:
            lost.append(record)
    return sorted(lost), read, len(rows)


def _check_models(folder: Path) -> Check:
    from hrvscreen.inference.library import ModelLibrary
    from hrvscreen.store.journal.playback import load_resources

    settings = load_settings(folder)[0]
    for protocol, name in (("quick", settings.model), ("long", settings.long_model)):
        for note in load_resources(folder, protocol, name).notes:
            return Check("models", "fault", note.message, note.detail)
    listed = ModelLibrary(paths.models_dir(folder)).list()
    if broken := [entry["name"] for entry in listed if "error" in entry]:
        message = N_("A model that is not in use is damaged. Install it again.")
        return Check("models", "warning", message, ", ".join(broken))
    detail = f"{len(listed)} checked, {settings.model} in use"
    return Check("models", "ok", N_("The models pass their self-tests."), detail)
