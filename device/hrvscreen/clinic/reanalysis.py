"""Analysing from the journal: after a kill or a power cut, and when a patient is corrected."""

from dataclasses import replace
from pathlib import Path

from hrvscreen.clinic import reassigning, recordings
from hrvscreen.errors import InputError
from hrvscreen.i18n import N_
from hrvscreen.screening.plan import Person
from hrvscreen.store import audit, records, results
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file
from hrvscreen.store.journal.integrity import has_lost_ecg
from hrvscreen.store.journal.journal_file import JournalHeader, JournalOutline
from hrvscreen.store.journal.playback import ENDINGS, Analysis, Playback, in_blocks, load_resources

_ECG_LOST = N_(
    "the ECG is damaged, so the result cannot be worked out again;"
    " restore a backup first, or change only the ID"
)


def replay(folder: Path, path: Path, header: JournalHeader) -> Analysis:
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
        recordings.note_failure(store, record, for_good=True)
        return
    resumable = leave_resumable and can_resume(outline)
    length_s = outline.samples / outline.header.source.fs_hz
    if not (resumable and records.get(store, record)["duration_s"] == length_s):
        try:
            outcome = replay(store.folder, path, outline.header)
        except Exception:
            recordings.note_failure(store, record, for_good=False)
            raise
        # Another process may have analysed it meanwhile, and staff corrected its patient.
        recordings.save(store, record, outcome, if_open=True, resumable=resumable)


def person_of(store: Store, record: int) -> Person:
    """Describe the record's person as its result has them, or will."""
    if result := results.current(store, record):
        return Person(**result["person"])
    if outline := journal_file.outline_if_sound(records.journal_of(store, record)):
        return outline.header.plan.person
    line = records.get(store, record)
    return Person(line["age"], line["sex"])


def assign(store: Store, record: int, patient: str, person: Person) -> None:
    """Correct whose a record is. Only a change in what the analysis knew brings a new result."""
    records.require_ended(store, [records.row_of(store, record)])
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
            recordings.keep(store, before, outcome)
        audit.note(store, "assign", f"record {record}")
