"""The register's rows: finding a patient by an ID or a search, and saving one."""

import json
import sqlite3
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from hrvscreen.care.matching import id_key, loose_id_key, name_keys, phone_key
from hrvscreen.care.patient import Patient, StatedAge, could_be_one_person, new_pseudonym
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.union import with_changes_counted
from hrvscreen.errors import InputError, Refusal
from hrvscreen.formats.files import JOINERS, is_plain_text
from hrvscreen.i18n import N_
from hrvscreen.store import mirror, offered_ids, search
from hrvscreen.store.database import Row, Store

_LONGEST_ID = 64
_LONGEST_CONTACT = 80
_MOST_DUPLICATES = 5
_PLAIN = ("uid", "name", "village", "phone", "sex", "pseudonym")
_TUPLES = ("old_ids", "earlier_diagnoses", "absorbed")
_JSON = ("answers", "diagnosis", "revisions", *_TUPLES)


def tidy(text: str) -> str:
    """Give text one spelling, however it was composed and whatever was pasted unseen with it."""
    seen = "".join(c for c in text if c in JOINERS or unicodedata.category(c) != "Cf")
    return unicodedata.normalize("NFC", seen).strip()


def clean_id(text: str) -> str:
    patient = tidy(text)
    if not 0 < len(patient) <= _LONGEST_ID or not is_plain_text(patient):
        raise InputError(N_("the patient ID is not usable; give 1 to 64 letters or digits"))
    return patient


def clean_contact(**given: str | None) -> dict[str, Any]:
    """Check those of the name, village and phone that were given."""
    contact = {name: tidy(text) for name, text in given.items() if text is not None}
    for name, text in contact.items():
        if len(text) > _LONGEST_CONTACT or not is_plain_text(text):
            raise InputError(f"the {name} is not usable; give up to {_LONGEST_CONTACT} characters")
    return contact


def from_row(row: Row) -> Patient:
    values = {name: row[name] for name in _PLAIN} | {name: json.loads(row[name]) for name in _JSON}
    values |= {name: tuple(values[name]) for name in _TUPLES}
    values |= {name: bool(row[name]) for name in ("provisional", "imported")}
    age = None if row["age"] is None else StatedAge(row["age"], row["age_on"])
    died = Timestamp(*json.loads(row["died"])) if row.get("died") else None
    return Patient(row["patient"], age=age, died=died, last_seen=row.get("last_seen"), **values)


def select(store: Store, condition: str, *values: object) -> Iterator[Patient]:
    rows = store.db.execute(f"SELECT * FROM patients WHERE {condition}", values).fetchall()
    return (from_row(dict(row)) for row in rows)


def everyone(store: Store) -> Iterator[Patient]:
    return select(store, "1 ORDER BY patient")


def find(store: Store, patient: str | None) -> Patient | None:
    """The patient whose present ID is exactly this."""
    return next(select(store, "patient = ?", patient), None)


def with_similar_id(store: Store, text: str) -> list[Patient]:
    """Everyone with an ID, present or old, that differs from this only in spelling or in zeros."""
    among = "patient IN (SELECT patient FROM patient_ids WHERE key = ?) ORDER BY patient != ?"
    return list(select(store, among, loose_id_key(text), text))


def matching(store: Store, text: str) -> list[Patient]:
    """Everyone to whom an ID leads. An exact match shuts out those in another case or script."""
    similar = with_similar_id(store, text)
    exact = [each for each in similar if text in (each.id, *each.old_ids)]
    return exact or [p for p in similar if id_key(text) in map(id_key, (p.id, *p.old_ids))]


def best_match(
    store: Store, text: str, given: Mapping[str, Any] | None = None, when: Timestamp | None = None
) -> Patient | None:
    """The one to whom an ID leads. After a clash of IDs, age and sex tell which it is."""
    found = matching(store, text := tidy(text))
    fitting = [
        p for p in found if not (given and when) or could_be_one_person(p.known(when), given)
    ]
    found = fitting or found
    holders = [each.id for each in found if id_key(each.id) == id_key(text)]
    if len(holders) > 1:
        raise InputError(f"that ID could be {' or '.join(holders)}; type it exactly as on the card")
    return next((each for each in found if each.id in holders), found[0] if found else None)


def get(store: Store, text: str) -> Patient:
    if not (patient := best_match(store, text)):
        raise Refusal("not_found", "there is no such patient; check the ID")
    return patient


def resolve_id(store: Store, text: str) -> str:
    """The present ID of whoever has this one, or the text itself if nobody has."""
    return found.id if (found := best_match(store, text)) else clean_id(text)


def register(store: Store, patient: str, *, provisional: bool = False) -> Patient:
    """Find the patient with exactly this ID, or make one."""
    if found := find(store, patient):
        return found
    # Someone may return before a rebuild has reached their dossier, which must not be overwritten.
    if filed := mirror.read(mirror.path_of(store, "person", patient)):
        return save(store, from_row(filed), is_copy=True)
    return save(store, Patient(patient, provisional=provisional))


def save(store: Store, patient: Patient, *, is_copy: bool = False) -> Patient:
    """Write a patient, inside a transaction. A copy from elsewhere keeps its own revisions."""
    before = next(select(store, "uid = ?", patient.uid), None)
    if before == patient:
        return patient
    if before and not is_copy:
        patient = with_changes_counted(before, patient)
    if not before or before.id != patient.id:
        offered_ids.note_taken(store, patient.id)
    if before and before.id != patient.id:  # a restore brought their other ID
        store.db.execute("UPDATE patients SET patient = ? WHERE uid = ?", [patient.id, patient.uid])
        mirror.file(store, "person", before.id)
    # A corrected ID may have taken the pseudonym with it, and two people must never share one.
    if any(select(store, "pseudonym = ? AND uid != ?", patient.pseudonym, patient.uid)):
        patient = replace(patient, pseudonym=new_pseudonym())
    ids, age = (patient.id, *patient.old_ids), patient.age
    row = {name: getattr(patient, name) for name in (*_PLAIN, "provisional", "imported")}
    row |= {name: json.dumps(getattr(patient, name)) for name in _JSON}
    row |= {"patient": patient.id, "age": age and age.years, "age_on": age and age.on}
    row["search"] = search.index_text(ids, patient.name, patient.village, patient.phone)
    store.insert("patients", row, updating="uid")
    store.db.execute("DELETE FROM patient_ids WHERE patient = ?", [patient.id])
    keys = [(key, patient.id) for key in set(map(loose_id_key, ids))]
    store.db.executemany("INSERT INTO patient_ids VALUES (?, ?)", keys)
    mirror.file(store, "person", patient.id)
    return patient


def remove(store: Store, patient: Patient) -> None:
    store.db.execute("DELETE FROM patients WHERE uid = ?", [patient.uid])
    mirror.file(store, "person", patient.id)


def is_unused(store: Store, patient: Patient) -> bool:
    """Whether nothing keeps them in the register: no visit, and no import."""
    seen = store.db.execute("SELECT 1 FROM visits WHERE patient = ?", [patient.id]).fetchone()
    return not (seen or patient.imported)


def likely_duplicates(store: Store, patient: Patient, now: Timestamp) -> list[Patient]:
    """Find others with a like name, whose age, sex and phone or village fit too."""
    if not (names := name_keys(patient.name)):
        return []
    village, phone = name_keys(patient.village), phone_key(patient.phone)

    def is_alike(row: sqlite3.Row) -> bool:
        if phone and phone == phone_key(row["phone"]):
            return True
        fewer, more = sorted((set(names), set(name_keys(row["name"]))), key=len)
        return fewer <= more and (not village or name_keys(row["village"]) in (village, []))

    rows = store.db.execute(
        "SELECT uid, name, village, phone FROM patients WHERE instr(search, ?) AND uid != ?"
        " AND (village = '' OR instr(search, ?) OR instr(search, ?)) ORDER BY +seen DESC",
        [search.sound_term(names[0]), patient.uid, search.sound_term(*village), phone or None],
    ).fetchall()
    alike = (p for row in filter(is_alike, rows) for p in select(store, "uid = ?", row["uid"]))
    fitting = (p for p in alike if could_be_one_person(p.known(now), patient.known(now)))
    return list(islice(fitting, _MOST_DUPLICATES))


def page(store: Store, text: str, limit: int, offset: int) -> tuple[int, list[Patient]]:
    """Search the register. The ID comes first, then matches to the letter, then the latest seen."""
    matches, is_exact, values = search.condition(text)
    source = f"FROM patients WHERE {matches}" if text else "FROM patients"
    order = f"patient IS :holder DESC, {is_exact} DESC, seen DESC" if text else "seen DESC"
    holder = next((each.id for each in matching(store, text)), None)
    query = f"SELECT rowid {source} ORDER BY {order} LIMIT :limit OFFSET :offset"
    rows = store.db.execute(query, values | {"holder": holder, "limit": limit, "offset": offset})
    found = [each for (rowid,) in rows.fetchall() for each in select(store, "rowid = ?", rowid)]
    if not offset and len(found) < limit:
        return len(found), found
    return store.db.execute(f"SELECT count(*) {source}", values).fetchone()[0], found
