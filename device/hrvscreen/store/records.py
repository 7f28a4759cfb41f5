"""Records: one row and one journal for each recording, and its result once it is analysed.

A row is born `interrupted` and open, and only the saving of its result says otherwise. So whenever
the power fails, the list is already true.
"""

import json
import sqlite3
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from hrvscreen import durable
from hrvscreen.care.person import known
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.clinic import check_in, triage
from hrvscreen.errors import Refusal
from hrvscreen.screening.protocols import protocol_named
from hrvscreen.screening.results import Result
from hrvscreen.store import mirror, patients, results, visits
from hrvscreen.store.database import Store
from hrvscreen.store.records import RecordLine
from hrvscreen.store.summary import summarise
from hrvscreen.store.visits import StoredVisit, rank

if TYPE_CHECKING:  # the journal needs numpy, which listing records does not
    from hrvscreen.store.journal.journal_file import JournalHeader

_LARGEST_ID = 2**63 - 1


@dataclass(frozen=True)
class Analysis:
    status: str
    duration_s: float
    result: Result


def next_number(store: Store) -> int:
    return store.next_number("records")


def add(store: Store, uid: str, header: "JournalHeader", *, rebuilt: bool = False) -> int:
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
        "patient": header.patient,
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


def _visit_from(store: Store, uid: str, header: "JournalHeader", rebuilt: bool) -> StoredVisit:
    """For a journal whose visit is lost, or that is from version 0.1 and names none."""
    when, given = Timestamp(header.recorded_at, header.clock_ok), header.plan.person
    answers = {n: v for n, v in known(given.to_json()).items() if v is not None and v is not False}
    visit = check_in.visit_for(store, header.patient, answers, when)
    if rebuilt and (migrated := visits.with_uid(store, uid)) and migrated.patient == header.patient:
        return migrated
    if rebuilt and visit.id:
        visit = replace(StoredVisit.opened(header.patient, when), other_person=visit.other_person)
    if not visit.id:
        free = [each for each in (header.visit, uid) if each and not visits.with_uid(store, each)]
        visit.uid, visit.rebuilt = next(iter(free), visit.uid), rebuilt
    visit.simulated |= header.source.origin == "simulated"
    check_in.take_for_recording(store, visit, answers, when)
    check_in.enrol(store, visit, answers, provisional=rebuilt)
    visits.write(store, visit)
    return visit


def save(
    store: Store, record: int, outcome: Analysis, *, if_open: bool = False, resumable: bool = False
) -> None:
    """`if_open` yields to a result that is final."""
    with store.transaction():
        before = row_of(store, record)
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
        triage.settle(visit, advice)
        visits.write(store, visit)
    results.add(store, before, result)
    summary = summarise(result) | ({"revised": True} if results.is_revised(result) else {})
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
    """A record could not be analysed. It stays listed, and its visit must not seem complete."""
    with store.transaction() as db:
        row_of(store, record)
        db.execute("UPDATE records SET open = open AND NOT ? WHERE id = ?", [for_good, record])
        triage.revise(store, visits.of_record(store, record))


def require_ended(store: Store, record: int) -> None:
    if durable.is_locked(journal_of(store, record)):
        raise Refusal("busy", "that recording is still under way; stop it first")


def get(store: Store, record: int) -> RecordLine:
    return _to_json(store, row_of(store, record))


def result(store: Store, record: int) -> Result | None:
    return results.current(store, record)


def journal_of(store: Store, record: int) -> Path:
    return store.journal(row_of(store, record)["uid"])


def unfinished(store: Store) -> list[int]:
    """Open records that nothing is writing to, the oldest first."""
    return [record for record, live in _open(store).items() if not live]


def latest_made_here(store: Store) -> int | None:
    """Not the highest number, which a restored record may have."""
    query = "SELECT id FROM records WHERE store = ? ORDER BY position DESC LIMIT 1"
    row = store.db.execute(query, [store.identity]).fetchone()
    return int(row[0]) if row else None


def unlisted(store: Store) -> list[str]:
    """The uids with a file and no row: the database was lost, or the power failed in between."""
    uids = {path.stem for path in store.journals.glob("*.journal")}
    uids -= {uid for (uid,) in store.db.execute("SELECT uid FROM records")}
    uids |= {path.stem for path in mirror.unlisted(store, "record")}
    return [uid for uid in uids if not durable.is_locked(store.journal(uid))]


def has_strays(store: Store) -> bool:
    """Whether any file of a record, a visit or a person has no row."""
    return any([unlisted(store), *(mirror.unlisted(store, kind) for kind in ("visit", "person"))])


def of_visit(store: Store, visit: StoredVisit) -> list[RecordLine]:
    """The oldest first. One that is under way is not yet history."""
    rows = visits.record_rows(store, visit)
    ended = [r for r in rows if not (r["open"] and durable.is_locked(store.journal(r["uid"])))]
    return [_to_json(store, row) for row in ended]


def page(
    store: Store, *, patient: str | None = None, search: str = "", limit: int = -1, offset: int = 0
) -> dict[str, Any]:
    """The latest first, by the order of recording. One that is under way is not yet history."""
    live = [record for record, live in _open(store).items() if live]
    terms = ["id NOT IN (SELECT value FROM json_each(:live))"]
    terms += ["patient = :patient"] * (patient is not None)
    terms += ["instr(lower(patient), lower(:search))"] * bool(search)
    source = f"FROM records WHERE {' AND '.join(terms)}"
    values = {
        "live": json.dumps(live),
        "patient": patients.tidy(patient or ""),
        "search": patients.tidy(search),
    }
    rows = store.db.execute(
        f"SELECT * {source} ORDER BY position DESC LIMIT :limit OFFSET :offset",
        values | {"limit": min(limit, _LARGEST_ID), "offset": offset},
    )
    found = [_to_json(store, row) for row in rows]
    total = store.db.execute(f"SELECT count(*) {source}", values).fetchone()[0]
    return {"total": total, "records": found}


def _open(store: Store) -> dict[int, bool]:
    rows = store.db.execute("SELECT id, uid FROM records WHERE open ORDER BY id").fetchall()
    return {record: durable.is_locked(store.journal(uid)) for record, uid in rows}


def row_of(store: Store, record: int) -> sqlite3.Row:
    row: sqlite3.Row | None = None
    if 0 < record <= _LARGEST_ID:
        row = store.db.execute("SELECT * FROM records WHERE id = ?", [record]).fetchone()
    if row is None:
        raise Refusal("not_found", "there is no such record; look up its number in the list")
    return row


def _to_json(store: Store, row: sqlite3.Row) -> RecordLine:
    query = "SELECT id, action FROM visits WHERE uid = ?"
    visit, action = store.db.execute(query, [row["visit"]]).fetchone()
    line = {name: value for name, value in dict(row).items() if name in RecordLine.__annotations__}
    line |= {"visit": visit, "action": json.loads(action)}
    line |= {"clock_ok": bool(row["clock_ok"]), "summary": json.loads(row["summary"])}
    return cast(RecordLine, line | {"kind": protocol_named(row["protocol"]).kind})
