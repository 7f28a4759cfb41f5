"""Patients: their IDs, their pseudonyms and the diagnoses that staff add later."""

import json
import re
import secrets
import unicodedata
from collections.abc import Mapping
from typing import Any

from hrvscreen.care.questions import DIAGNOSIS, checked
from hrvscreen.errors import InputError, Refusal
from hrvscreen.formats.files import JOINERS, is_plain_text
from hrvscreen.i18n import N_
from hrvscreen.store import audit, mirror, offered_ids
from hrvscreen.store.database import Store
from hrvscreen.store.mirror import Row

CONTACT = ("name", "village", "phone")
_LONGEST_ID = 64
_LONGEST_CONTACT = 80


def tidy(text: str) -> str:
    """The one spelling of an ID, however it was composed, and whatever was pasted with it."""
    seen = "".join(c for c in text if c in JOINERS or unicodedata.category(c) != "Cf")
    return unicodedata.normalize("NFC", seen).strip()


def clean_id(text: str) -> str:
    patient = tidy(text)
    if not 0 < len(patient) <= _LONGEST_ID or not is_plain_text(patient):
        raise InputError(N_("the patient ID is not usable; give 1 to 64 letters or digits"))
    return patient


def clean_contact(**given: str | None) -> dict[str, str]:
    """Those of the name, village and phone that were given."""
    contact = {name: tidy(text) for name, text in given.items() if text is not None}
    for name, text in contact.items():
        if len(text) > _LONGEST_CONTACT or not is_plain_text(text):
            raise InputError(f"the {name} is not usable; give up to {_LONGEST_CONTACT} characters")
    return contact


def find(store: Store, patient: str | None) -> Row | None:
    return mirror.gather(store, "person", patient)


def get(store: Store, patient: str) -> Row:
    if not (row := find(store, patient)):
        raise Refusal("not_found", "there is no such patient; check the ID")
    return row


def register(store: Store, patient: str, *, provisional: bool = False) -> Row:
    """A pseudonym is random, so nothing in an export leads back to the ID."""
    if row := find(store, patient):
        return row
    # Someone may return before a rebuild has reached their dossier, which must not be overwritten.
    filed = mirror.read(mirror.path_of(store, "person", patient))
    if filed and not is_taken(store, filed):
        store.insert("patients", filed)
    else:
        offered_ids.note_taken(store, patient)
        fresh = {"pseudonym": f"p{secrets.token_hex(6)}", "provisional": provisional}
        store.insert("patients", (filed or {"patient": patient}) | fresh)
        mirror.file(store, "person", patient)
    return get(store, patient)


def is_taken(store: Store, row: Row) -> bool:
    """A corrected ID may have taken this pseudonym with it, and two people must never share one."""
    query = "SELECT 1 FROM patients WHERE pseudonym = :pseudonym AND patient != :patient"
    return bool(store.db.execute(query, row).fetchone())


def change(store: Store, row: Row, changes: Mapping[str, Any]) -> None:
    if changed := {
        name: changes[name] for name in row if changes.get(name, row[name]) != row[name]
    }:
        changed["revision"] = max(row["revision"] + 1, changed.get("revision", 0))
        columns = ", ".join(f"{name} = :{name}" for name in changed)
        query = f"UPDATE patients SET {columns} WHERE patient = :patient"
        store.db.execute(query, row | changed)
        mirror.file(store, "person", row["patient"])


def drop_if_unseen(store: Store, patient: str | None) -> None:
    if not store.db.execute("SELECT 1 FROM visits WHERE patient = ?", [patient]).fetchone():
        store.db.execute("DELETE FROM patients WHERE patient = ?", [patient])
        mirror.file(store, "person", patient)


def diagnosis(store: Store, patient: str) -> dict[str, Any] | None:
    text = get(store, patient)["diagnosis"]
    return dict(json.loads(text)) if text else None


def diagnose(store: Store, patient: str, given: Mapping[str, Any]) -> None:
    values = checked(given, DIAGNOSIS)
    change(store, get(store, patient), {"diagnosis": json.dumps(values) if values else None})
    audit.note(store, "diagnose")


def page(store: Store, search: str, limit: int, offset: int) -> dict[str, Any]:
    """An exact match comes first, then the latest seen."""
    matches = " OR ".join(f"{name} LIKE :pattern ESCAPE '^'" for name in ("patient", *CONTACT))
    order = "patient = :search DESC, seen DESC" if search else "seen DESC"
    values: dict[str, Any] = {"search": search, "limit": limit, "offset": offset}
    if search:
        # Searching reads the whole register, so it is done once for both the page and the total.
        pattern = "%{}%".format(re.sub("[%_^]", r"^\g<0>", search))
        query = f"SELECT json_group_array(rowid), count(*) FROM patients WHERE {matches}"
        values["found"], total = store.db.execute(query, {"pattern": pattern}).fetchone()
    else:
        (total,) = store.db.execute("SELECT count(*) FROM patients").fetchone()
    among = "rowid IN (SELECT value FROM json_each(:found))" if search else "1"
    theirs = "WHERE patient = found.patient"
    latest = "ORDER BY position DESC LIMIT 1"
    rows = store.db.execute(
        f"""SELECT patient, name, village, phone, age, sex, diagnosis IS NOT NULL AS diagnosed,
                (SELECT count(*) FROM records {theirs}) AS records,
                coalesce((SELECT recorded_at FROM records {theirs} {latest}),
                         (SELECT opened_at FROM visits {theirs} {latest})) AS last_recorded_at,
                (SELECT action FROM visits {theirs} AND NOT other_person
                 ORDER BY waiting DESC, position DESC LIMIT 1) AS action
            FROM (SELECT * FROM patients WHERE {among}
                  ORDER BY {order} LIMIT :limit OFFSET :offset) AS found
            ORDER BY {order}""",
        values,
    )
    found = [
        {**row, "diagnosed": bool(row["diagnosed"]), "action": json.loads(row["action"] or "null")}
        for row in rows
    ]
    return {"total": total, "patients": found}
