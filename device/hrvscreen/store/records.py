"""Records: one row and one journal for each recording, and its result once it is analysed.

A row is born `interrupted` and open, and only the saving of its result says otherwise. So whenever
the power fails, the list is already true.
"""

import json
import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict, cast

from hrvscreen import durable
from hrvscreen.care.action import Action
from hrvscreen.care.visit import Visit
from hrvscreen.errors import Refusal
from hrvscreen.screening.protocols import protocol_named
from hrvscreen.screening.results import Origin
from hrvscreen.store import mirror, patients
from hrvscreen.store.database import Row, Store

_LARGEST_ID = 2**63 - 1


class RecordLine(TypedDict):
    """A record as lists show it."""

    id: int
    patient: str | None
    protocol: str
    kind: str
    status: str
    recorded_at: str
    clock_ok: bool
    duration_s: float
    age: float | None
    sex: str | None
    origin: Origin
    summary: dict[str, Any]
    """The figures of `results.summarise` that have a value."""
    visit: int
    action: Action | None
    """Its visit's present one."""


def number_of(store: Store, uid: str) -> int | None:
    row = store.db.execute("SELECT id FROM records WHERE uid = ?", [uid]).fetchone()
    return int(row[0]) if row else None


def rows_of(store: Store, visit: Visit) -> list[sqlite3.Row]:
    """The rows of a visit's records, the oldest first."""
    query = "SELECT * FROM records WHERE visit = ? ORDER BY position"
    return store.db.execute(query, [visit.uid]).fetchall()


def insert_copy(store: Store, dossier: Row, visit: Visit) -> None:
    """List a record from a backup or a dossier, with its results."""
    record = store.free_number("records", dossier["id"])
    store.insert("records", dossier | {"id": record, "visit": visit.uid, "patient": visit.patient})
    if dossier["result"]:
        store.insert("results", dossier["result"] | {"record": record})
    for row in dossier["earlier_results"]:
        store.insert("earlier_results", row | {"id": None, "record": record})


def is_under_way(store: Store, row: sqlite3.Row) -> bool:
    return durable.is_locked(store.journal(row["uid"]))


def require_ended(store: Store, rows: Sequence[sqlite3.Row]) -> None:
    if any(is_under_way(store, row) for row in rows):
        raise Refusal("busy", "that recording is still under way; stop it first")


def get(store: Store, record: int) -> RecordLine:
    return _to_json(store, row_of(store, record))


def journal_of(store: Store, record: int) -> Path:
    return store.journal(row_of(store, record)["uid"])


def unfinished(store: Store) -> list[int]:
    """List the open records that nothing is writing to, the oldest first."""
    return [record for record, live in _open(store).items() if not live]


def latest_made_here(store: Store) -> int | None:
    """The number of this store's own latest record. A restored one may have a higher."""
    query = "SELECT id FROM records WHERE store = ? ORDER BY position DESC LIMIT 1"
    row = store.db.execute(query, [store.identity]).fetchone()
    return int(row[0]) if row else None


def unlisted(store: Store) -> list[str]:
    """List the uids with a file and no row, as after a lost database or a power cut."""
    uids = {path.stem for path in store.journals.glob("*.journal")}
    uids -= {uid for (uid,) in store.db.execute("SELECT uid FROM records")}
    uids |= {path.stem for path in mirror.unlisted(store, "record")}
    return [uid for uid in uids if not durable.is_locked(store.journal(uid))]


def has_strays(store: Store) -> bool:
    """Whether any file of a record, a visit or a person has no row."""
    return any([unlisted(store), *(mirror.unlisted(store, kind) for kind in ("visit", "person"))])


def of_visit(store: Store, visit: Visit) -> list[RecordLine]:
    """List a visit's records, the oldest first. One that is under way is not yet history."""
    ended = [r for r in rows_of(store, visit) if not (r["open"] and is_under_way(store, r))]
    return [_to_json(store, row) for row in ended]


def page(
    store: Store, *, patient: str | None = None, search: str = "", limit: int = -1, offset: int = 0
) -> dict[str, Any]:
    """List records, the latest first. One that is under way is not yet history."""
    live = [record for record, live in _open(store).items() if live]
    terms = ["id NOT IN (SELECT value FROM json_each(:live))"]
    terms += ["patient = :patient"] * (patient is not None)
    terms += ["instr(lower(patient), lower(:search))"] * bool(search)
    source = f"FROM records WHERE {' AND '.join(terms)}"
    values = {
        "live": json.dumps(live),
        "patient": patient and patients.resolve_id(store, patient),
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
