"""Turns the rows of format 2 into those of format 3, for the database and for old dossiers.

Every uid follows from what the row held, so a store and its backups migrate to the same rows.
It works on plain rows, and must not change when the types do.
"""

import json
import sqlite3
import uuid
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from typing import Any

from hrvscreen.care.matching import loose_id_key
from hrvscreen.store.search import index_text

_Row = dict[str, Any]
_YEAR_S = 365.25 * 86_400


def patient(old: _Row) -> _Row:
    age_on = None
    if old["age"] is not None and old["birth_year"] is not None:
        stated_s = (old["birth_year"] + old["age"] - 1970) * _YEAR_S
        age_on = str(datetime.fromtimestamp(stated_s, UTC).date())
    changed = [
        name for name in ("name", "village", "phone", "sex", "age", "diagnosis") if old[name]
    ]
    return old | {
        "uid": _uid("patient", old["pseudonym"]),
        "age_on": age_on,
        "diagnosis": old["diagnosis"] or "null",
        "search": index_text([old["patient"]], old["name"], old["village"], old["phone"]),
        "old_ids": "[]",
        "absorbed": "[]",
        "imported": False,
        "revisions": _revisions(old, changed, ["answers"]),
    }


def visit(old: _Row, closed_at: str | None = None) -> _Row:
    """The visit's row, with the rows of its `readings` and `follow_ups` in it."""
    readings, equal = [], Counter[str]()
    for number, each in enumerate(json.loads(old["readings"]), 1):
        content = json.dumps([each[name] for name in ("name", "value", "kind", "at")])
        equal[content] += 1
        place = {
            "uid": _uid(old["uid"], content, equal[content]),
            "visit": old["uid"],
            "id": number,
        }
        readings.append(
            each | place | {"value": json.dumps(each["value"]), "voided": each["removed"]}
        )
    last_at = max([old["opened_at"], *(each["at"] for each in readings)])
    updated = [last_at, bool(old["clock_ok"]), old["boot"], old["uptime_s"]]
    earlier = json.loads(old["earlier"])
    # One that was reopened keeps its revision, or an older backup would close it again.
    was_closed = old["outcome"] or any(each["outcome"] for each in earlier)
    action = json.loads(old["action"])
    follow_up = {
        "uid": _uid(old["uid"], "follow-up"),
        "visit": old["uid"],
        "number": old["id"],
        "why": old["action"],
        "level": -1 if old["level"] is None else old["level"],
        "since": old["opened_at"],
        "clock_ok": old["clock_ok"],
        "due": str(
            date.fromisoformat(old["opened_at"][:10])
            + timedelta(action["due_days"] if action else 0)
        ),
        "outcome": old["outcome"],
        "closed": json.dumps([closed_at or last_at, *updated[1:]]) if old["outcome"] else None,
        "revision": max(old["revision"], 1) if was_closed else 0,
        "listed": old["waiting"],
    }
    shown = [{"action": v["action"], "risk": v["risk"]} for v in earlier if v["action"]]
    return old | {
        "level": follow_up["level"],
        "updated": json.dumps(updated),
        "earlier": json.dumps(shown),
        "review": "null",
        "revisions": _revisions(old, ["patient", "other_person", "action"], ["answers", "known"]),
        "readings": readings,
        "follow_ups": [follow_up] if was_closed or old["waiting"] else [],
    }


def migrate(db: sqlite3.Connection) -> None:
    """Copy `old_patients` and `old_visits` into the new tables."""
    tables = ("patients", "visits", "readings", "follow_ups")
    columns = {t: [each["name"] for each in db.execute(f"PRAGMA table_info({t})")] for t in tables}

    def insert(table: str, row: _Row) -> None:
        names = [name for name in columns[table] if name in row]
        db.execute(f"INSERT INTO {table} ({', '.join(names)}) VALUES (:{', :'.join(names)})", row)

    for row in db.execute("SELECT * FROM old_patients"):
        insert("patients", patient(dict(row)))
        db.execute("INSERT INTO patient_ids VALUES (?, ?)", [loose_id_key(row[0]), row[0]])
    # A death had no date. It closed every visit that was open, so it followed the last closed one.
    last_closed = "SELECT max(opened_at) FROM old_visits WHERE patient = ? AND outcome NOT NULL"
    for row in db.execute("SELECT * FROM old_visits"):
        died = row["outcome"] == "died" and db.execute(last_closed, [row["patient"]]).fetchone()[0]
        insert("visits", new := visit(dict(row), died or None))
        for table in ("readings", "follow_ups"):
            for child in new[table]:
                insert(table, child)


def _uid(*parts: object) -> str:
    return uuid.uuid5(uuid.NAMESPACE_OID, json.dumps(parts)).hex


def _revisions(old: _Row, fields: list[str], keyed: list[str]) -> str:
    """Give the row's one revision to each field that has a value."""
    keys = [f"{name}.{key}" for name in keyed for key in json.loads(old[name])]
    return json.dumps(dict.fromkeys([*fields, *keys], old["revision"]))
