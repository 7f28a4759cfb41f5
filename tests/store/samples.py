"""Records made from simulated ECG without a daemon, at a low rate to keep tests quick."""

import json
import uuid
import zlib
from contextlib import suppress
from functools import cache

import numpy as np

from hrvscreen.clinic import reanalysis, rebuilding, recordings
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.link.events import Samples
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.store import records
from hrvscreen.store.database import open_or_replace
from hrvscreen.store.journal.journal_file import JournalHeader, JournalWriter

FS_HZ = 125


@cache
def counts(seconds=300, swing_ms=30):
    beats_s = [0.4]
    while (now_s := beats_s[-1]) < seconds + 1:
        swing = np.sin(2 * np.pi * 0.25 * now_s) + np.sin(2 * np.pi * 0.09 * now_s)
        beats_s.append(now_s + 0.85 + swing * swing_ms / 1000)
    mv = ecg_from_beats(np.array(beats_s), FS_HZ, duration_s=seconds)
    return to_counts(mv).astype(np.int16)


def header(number=1, patient="1", protocol="quick", origin="replay", at="2026-03-02", **person):
    plan = Plan(protocol, Person(**{"age": 50, "sex": "f", **person}), hours=1, clock_s=36_000)
    source = SignalSource(FS_HZ, (0, 1023), origin)
    model = "" if protocol == "long" else "t2dm-gpc"
    return JournalHeader(number, patient, f"{at}T10:00:00+05:30", True, plan, source, model)


def add_open(store, entries, **about):
    """What a kill leaves behind."""
    uid, head = uuid.uuid4().hex, header(store.next_number("records"), **about)
    writer = JournalWriter(store.journal(uid), head)
    for entry in entries:
        writer.append(entry)
    writer.close()
    with store.transaction():
        return recordings.add(store, uid, head)


def add_record(store, patient="1", seconds=300, swing_ms=30, **about):
    record = add_open(store, [Samples(counts(seconds, swing_ms), False)], patient=patient, **about)
    reanalysis.recover(store, record)
    return record


def listed(store, key="id", **filters):
    return [line[key] for line in records.page(store, **filters)["records"]]


def codes(result):
    return [note["code"] for note in result["notes"]]


def people(store):
    rows = store.db.execute("SELECT patient, pseudonym, diagnosis FROM patients")
    return {patient: (name, json.loads(found or "null")) for patient, name, found in rows}


def rebuilt(folder):
    """Ruins the database, and does what the daemon then does."""
    (folder / "records.db").write_bytes(b"rot" * 5000)
    store = open_or_replace(folder)
    rebuilding.rebuild(store)
    for record in records.unfinished(store):
        reanalysis.recover(store, record)
    return store


def spoil(path):
    """Zeroes a stretch in the middle, and keeps the size."""
    data = path.read_bytes()
    third = len(data) // 3
    path.write_bytes(data[:third] + bytes(third) + data[2 * third :])


def see(store, patient="1", **answers):
    """A visit with no ECG. By default it is of the person of `header`."""
    is_new = patient not in people(store)
    given = {"age": 50, "sex": "f"} if is_new else {}
    return visit_ops.visit(store.folder, patient=patient, **given | answers)["visit"]


def visit_numbered(store, number):
    return visit_ops.visit(store.folder, visit=number)["visit"]


def grounds(visit):
    return [ground["code"] for ground in visit["action"]["because"]]


def waiting(store):
    entries = visit_ops.due(store.folder)["visits"]
    return [(entry["patient"], entry["action"]["level"], entry["due"]) for entry in entries]


def files_holding(folder, text):
    """Dossiers are compressed, so each file is searched both ways."""

    def holds(data):
        with suppress(zlib.error):
            data += zlib.decompress(data)
        return any(form.encode() in data for form in (text, json.dumps(text)[1:-1]))

    return [path.name for path in folder.rglob("*") if path.is_file() and holds(path.read_bytes())]
