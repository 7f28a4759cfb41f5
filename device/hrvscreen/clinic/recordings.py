"""Listing a recording under its visit, and saving its result with the visit's new action."""

import json
import sqlite3
from dataclasses import replace

from hrvscreen.care.action import rank
from hrvscreen.care.person import known
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import check_in, triage
from hrvscreen.store import mirror, records, results, visits
from hrvscreen.store.database import Store
from hrvscreen.store.journal.journal_file import JournalHeader
from hrvscreen.store.journal.playback import Analysis


def add(store: Store, uid: str, header: JournalHeader, *, rebuilt: bool = False) -> int:
    """List a journal as an open record. Call it inside a transaction."""
    record, person = store.free_number("records", header.number), header.plan.person
    visit = visits.with_uid(store, header.visit)
    if not visit or visit.patient != header.patient:
        visit = _visit_from(store, uid, header, rebuilt)
    row = {
        "id": record,
        "uid": uid,
        "store": store.identity,
        "position": record,
        "patient": visit.patient,
        "visit": visit.uid,
        "age": person.age,
        "sex": person.sex,
        "protocol": header.plan.protocol,
        "origin": header.source.origin,
        "recorded_at": header.recorded_at,
        "clock_ok": header.clock_ok,
        "rebuilt": rebuilt,
        "status": "interrupted",
        "open": True,
        "duration_s": 0,
        "summary": "{}",
    }
    store.insert("records", row)
    return record


def _visit_from(store: Store, uid: str, header: JournalHeader, rebuilt: bool) -> Visit:
    """Find or make the visit of a journal whose own is lost, or that is from version 0.1."""
    when, given = Timestamp(header.recorded_at, header.clock_ok), header.plan.person
    answers = {n: v for n, v in known(given.to_json()).items() if v is not None and v is not False}
    if rebuilt and (migrated := visits.with_uid(store, uid)) and migrated.patient == header.patient:
        return migrated
    visit = check_in.visit_for(store, header.patient, answers, when)
    if rebuilt and visit.id:
        visit = replace(Visit.opened(visit.patient, when), other_person=visit.other_person)
    if not visit.id:
        free = [each for each in (header.visit, uid) if each and not visits.with_uid(store, each)]
        visit = replace(visit, uid=next(iter(free), visit.uid), rebuilt=rebuilt)
    visit = replace(visit, simulated=visit.simulated or header.source.origin == "simulated")
    visit = check_in.add_for_recording(store, visit, answers, when)
    check_in.enrol(store, visit, answers, provisional=rebuilt)
    return visits.save(store, visit)


def save(
    store: Store, record: int, outcome: Analysis, *, if_open: bool = False, resumable: bool = False
) -> None:
    """Save a result in a transaction of its own. With `if_open` it yields to one that is final."""
    with store.transaction():
        before = records.row_of(store, record)
        if before["open"] or not if_open:
            keep(store, before, outcome, resumable=resumable)


def keep(store: Store, before: sqlite3.Row, outcome: Analysis, *, resumable: bool = False) -> None:
    """Keep a result and any that it replaces, and bring its visit's action up to date."""
    record, result = before["id"], outcome.result
    visit = visits.of_record(store, record)
    advice = triage.advise_result(store, visit, record, result)
    # Working a lost result out again changes what was shown only where that was too mild.
    is_redone = before["rebuilt"] and before["open"]
    if not is_redone or rank(advice["action"]) > (rank(visit.action) if visit.action else 1):
        visits.save(store, visit.with_advice(advice))
    results.add(store, before, result)
    summary = results.summarise(result) | ({"revised": True} if results.is_revised(result) else {})
    store.db.execute(
        "UPDATE records SET age = ?, sex = ?, status = ?, open = ?, duration_s = ?,"
        " summary = ?, rebuilt = rebuilt AND open WHERE id = ?",
        [
            *(result["person"]["age"], result["person"]["sex"], outcome.status, resumable),
            *(outcome.duration_s, json.dumps(summary), record),
        ],
    )
    mirror.file(store, "record", before["uid"])


def note_failure(store: Store, record: int, *, for_good: bool) -> None:
    """Note that a record could not be analysed, so that its visit does not seem complete."""
    with store.transaction() as db:
        records.row_of(store, record)
        db.execute("UPDATE records SET open = open AND NOT ? WHERE id = ?", [for_good, record])
        triage.reevaluate(store, visits.of_record(store, record))
