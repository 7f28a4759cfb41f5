"""Analysing from the journal: after a kill or a power cut, and when a patient is corrected."""

import json
from dataclasses import replace
from pathlib import Path

from hrvscreen.care.person import known
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.clinic import check_in, reassigning, restoring
from hrvscreen.errors import InputError
from hrvscreen.i18n import N_
from hrvscreen.screening.plan import Person
from hrvscreen.store import audit, disk_space, mirror, patients, records, visits
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file
from hrvscreen.store.journal.integrity import has_lost_ecg
from hrvscreen.store.journal.journal_file import JournalHeader, JournalOutline
from hrvscreen.store.journal.playback import ENDINGS, Playback, in_blocks, load_resources
from hrvscreen.store.mirror import Row
from hrvscreen.store.visits import StoredVisit

_ECG_LOST = N_(
    "the ECG is damaged, so the result cannot be worked out again;"
    " restore a backup first, or change only the ID"
)


def replay(folder: Path, path: Path, header: JournalHeader) -> records.Analysis:
    playback = Playback(header, load_resources(folder, header.plan.protocol, header.model))
    for entry in in_blocks(journal_file.read_entries(path)):
        playback.apply(entry)
    return playback.outcome()


def can_resume(outline: JournalOutline) -> bool:
    return outline.header.plan.descriptor.kind == "long" and outline.last_incident not in ENDINGS


def recover(store: Store, record: int, *, leave_resumable: bool = False) -> None:
    """Analyse an open record. A look from the command line must not end a long recording."""
    path = records.journal_of(store, record)
    try:
        outline = journal_file.outline(path)
    except journal_file.DamagedJournal:
        records.note_failure(store, record, for_good=True)
        return
    resumable = leave_resumable and can_resume(outline)
    length_s = outline.samples / outline.header.source.fs_hz
    if not (resumable and records.get(store, record)["duration_s"] == length_s):
        try:
            outcome = replay(store.folder, path, outline.header)
        except Exception:
            records.note_failure(store, record, for_good=False)
            raise
        # Another process may have analysed it meanwhile, and staff corrected its patient.
        records.save(store, record, outcome, if_open=True, resumable=resumable)


def adopt(store: Store) -> None:
    """List what has no row, from its dossier or else its journal, in the order of making."""
    for path, row in _read(mirror.unlisted(store, "visit")):
        with store.short_transaction():
            # Here and below, another process may have adopted or deleted it meanwhile.
            if path.exists() and not visits.with_uid(store, row["uid"]):
                restoring.add_visit(store, visit := StoredVisit.from_row(_as_made_here(store, row)))
                if visit.id == row["id"]:
                    mirror.leave(store, "visit", visit.uid)
    for path, row in _read(mirror.unlisted(store, "person")):
        with store.short_transaction():
            if path.exists():
                patients.register(store, row["patient"])
    uids = records.unlisted(store)
    filed = _read([mirror.path_of(store, "record", uid) for uid in uids])
    for path, row in filed:
        with store.short_transaction():
            if path.exists() and not restoring.number_of(store, row["uid"]):
                visit = visits.with_uid(store, row["visit"]) or _stand_in(store, row)
                restoring.add(store, _as_made_here(store, row), visit)
    rest = set(uids) - {row["uid"] for _, row in filed}
    outlines = {uid: restoring.outline_of(store.journal(uid)) for uid in rest}
    bare = [(outline.header.number, uid, outline) for uid, outline in outlines.items() if outline]
    with store.transaction():
        for _, uid, outline in sorted(bare):
            if not restoring.number_of(store, uid) and store.journal(uid).exists():
                # A journal with no samples never had a row, nor a result.
                records.add(store, uid, outline.header, rebuilt=outline.samples > 0)
        if filed or any(outline.samples for *_, outline in bare):
            audit.note(store, "rebuild", f"{len(filed) + len(bare)} records")


def _read(paths: list[Path]) -> list[tuple[Path, Row]]:
    """The highest number first, so that one whose number is taken does not take another's."""
    found = [(path, row) for path in paths if (row := mirror.read(path))]
    return sorted(found, key=lambda pair: -pair[1].get("id", 0))


def _as_made_here(store: Store, row: Row) -> Row:
    return row | ({"store": store.identity} if row["position"] > 0 else {})


def _stand_in(store: Store, record: Row) -> StoredVisit:
    """For a visit whose own dossier is lost: what its last record knew and showed."""
    when = Timestamp(record["recorded_at"], bool(record["clock_ok"]))
    visit, answers = StoredVisit.opened(record["patient"], when), {}
    if record["result"]:
        result = json.loads(record["result"]["result"])
        visit.action, visit.risk = result.get("action"), result.get("risk")
        visit.other_person = any(note["code"] == "other_person" for note in result["notes"])
        answers = {name: value for name, value in known(result["person"]).items() if value}
    visit.uid, visit.rebuilt = record["visit"], True
    visit.simulated = record["origin"] == "simulated"
    visit.take(answers, when)
    if visit.patient:
        patients.register(store, visit.patient, provisional=True)
    visits.write(store, visit)
    # It takes its place by its date, which is the best that is known.
    query = "SELECT store, position FROM visits WHERE opened_at <= ? AND id != ? ORDER BY 2 DESC"
    before = store.db.execute(query, [visit.opened_at, visit.id]).fetchone()
    visit.store, visit.position = before or (store.identity, 1)
    visits.write(store, visit)
    check_in.enrol(store, visit, answers)
    return visit


def file_the_rest(store: Store) -> None:
    for kind, key in mirror.unfiled(store):
        if disk_space.free_bytes(store.folder) < disk_space.LOW_BYTES:
            return
        with store.short_transaction():
            mirror.file(store, kind, key)


def person_of(store: Store, record: int) -> Person:
    """As the record's result has them, or will."""
    if result := records.result(store, record):
        return Person(**result["person"])
    if outline := restoring.outline_of(records.journal_of(store, record)):
        return outline.header.plan.person
    line = records.get(store, record)
    return Person(line["age"], line["sex"])


def assign(store: Store, record: int, patient: str, person: Person) -> None:
    """Correct whose a record is. Only a change in what the analysis knew brings a new result."""
    records.require_ended(store, record)
    path, was = records.journal_of(store, record), person_of(store, record)
    outcome = None
    if person != was:
        line = records.get(store, record)
        if line["summary"].get("outcome") == "ok" and has_lost_ecg(store, record):
            raise InputError(_ECG_LOST)
        header = journal_file.outline(path).header
        header = replace(header, plan=replace(header.plan, person=person))
        if header.plan.descriptor.kind == "reflex" and person.pacemaker != was.pacemaker:
            raise InputError("a pacemaker changes which reflex tests are done; repeat the tests")
        outcome = replay(store.folder, path, header)
    with store.transaction():
        before = records.row_of(store, record)
        reassigning.move_record(store, record, patient, was, person)
        if outcome:
            journal_file.amend(path, header)
            records.keep(store, before, outcome)
        audit.note(store, "assign", f"record {record}")
