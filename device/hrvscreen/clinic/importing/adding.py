"""Adds a register's people to the store. It only fills blanks, so a repeat changes nothing."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hrvscreen import progress
from hrvscreen.care.matching import id_key, name_keys, phone_key
from hrvscreen.care.patient import CONTACT, Patient, could_be_one_person
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.clinic import triage
from hrvscreen.clinic.importing.register_file import Row, read_register
from hrvscreen.config import clock
from hrvscreen.json_types import Json
from hrvscreen.store import audit, mirror, offered_ids, patients, records
from hrvscreen.store.database import Store

# Syncing a dossier for each of thousands would lock the records for minutes. Upkeep files the rest.
_FILED_AT_ONCE = 100
# More than this could keep the records locked while a recording's result waits to be saved.
_BRIEF_ROWS = 1000
_KEYS: dict[str, Callable[[Any], object]] = {
    "name": lambda text: sorted(name_keys(text)),
    "village": lambda text: (name_keys(text), phone_key(text)),  # Ward 2 is not Ward 3
    "phone": phone_key,
}


def import_file(store: Store, path: Path, limit: int) -> Json:
    """Take a file's good rows in one transaction, and report on the others."""
    now = clock.now(store.folder)
    register = read_register(path, now.date if now.clock_ok else None)
    importer, good = _Importer(store, now), [row for row in register.rows if not row.problem]
    if len(good) > _BRIEF_ROWS:
        records.require_ended(
            store, store.db.execute("SELECT * FROM records WHERE open").fetchall()
        )
    counts = importer.counts
    with store.transaction():
        # These go first, so that no ID is offered which a later row holds.
        for row in progress.track([row for row in good if row.id], 0, 0.5):
            importer.take_by_id(row)
        importer.take_by_details([row for row in good if not row.id])
        audit.note(store, "import_register", "{added} added, {updated} updated".format(**counts))
    reports = [
        {"row": row.number, "sheet": row.sheet, "id": row.id, **row.problem.to_json()}
        for row in register.rows
        if row.problem
    ]
    return {
        "rows": len(register.rows),
        **counts,
        "not_taken": [each for each in reports if each["code"] != "differs"][:limit],
        "conflicts": [each for each in reports if each["code"] == "differs"][:limit],
        "ignored_columns": register.ignored_columns,
        "ignored_sheets": register.ignored_sheets,
    }


class _Importer:
    def __init__(self, store: Store, now: Timestamp) -> None:
        self.store, self.now = store, now
        self.counts = dict.fromkeys(("added", "updated", "already_here", "given_ids"), 0)
        self.row_of: dict[str, Row] = {}
        """The row that stands for each patient, by uid."""
        self._identical: dict[object, Patient] = {}
        self._alike = defaultdict[object, list[Patient]](list)

    def take_by_id(self, row: Row) -> None:
        if mirror.path_of(self.store, "person", row.id).exists():
            patients.register(self.store, row.id)  # a rebuild may not have reached them yet
        similar = patients.with_similar_id(self.store, row.id)
        if not (holders := similar and patients.matching(self.store, row.id)):
            # 7 is not 007, unless the name shows that a spreadsheet dropped the zeros.
            named = [p for p in similar if p.name and "name" in row.contact]
            if same := [p for p in named if p.uid not in self.row_of and self._could_be(p, row)]:
                row.report("look_alike", _described(same[0]))
            else:
                self._add(row, row.id)
            return
        fitting = [each for each in holders if self._could_be(each, row)]
        patient = (fitting or holders)[0]
        earlier = self.row_of.get(patient.uid)
        if earlier and (not fitting or _differing(_details(earlier), _details(row))):
            row.report("id_twice", f"row {earlier.number} {earlier.sheet}".strip())
        elif len(fitting) != 1:
            row.report("id_taken", _described(patient))
        else:
            self._fill_blanks(patient, row)

    def take_by_details(self, rows: Sequence[Row]) -> None:
        """Take the rows with no ID. Each stands for one person, so two namesakes stay two."""
        for each in patients.everyone(self.store) if rows else ():
            self._identical[_signature(held := self._held(each))] = each
            for clue in _clues(held):
                self._alike[clue].append(each)
        rows = sorted(rows, key=lambda row: _signature(_details(row)) not in self._identical)
        left = [row for row in progress.track(rows, 0.5, 1) if not self._take_if_clear(row)]
        # A look-alike may have proved to be the person of a later row.
        while len(left) < len(rows):
            rows, left = left, [row for row in left if not self._take_if_clear(row)]

    def _take_if_clear(self, row: Row) -> bool:
        given, row.problem = _details(row), None
        if (key := _signature(given)) in self._identical:
            found = [self._identical[key]]
        else:
            near = {p.uid: p for clue in _clues(given) for p in self._alike[clue]}.values()
            found = [p for p in near if p.uid not in self.row_of and self._is_alike(p, given)]
        if not found:
            self._identical[key] = self._add(row, offered_ids.next_id(self.store))
            self.counts["given_ids"] += 1
        elif len(found) == 1 and self._is_surely(found[0], row):
            self._fill_blanks(found[0], row)
        else:
            row.report("look_alike", _described(found[0]))
            return False
        return True

    def _held(self, patient: Patient) -> dict[str, Any]:
        """What the device knows of them, with the age as it was stated."""
        contact = {name: text for name in CONTACT if (text := getattr(patient, name))}
        age = {"age": patient.age.years} if patient.age else {}
        return contact | patient.known(self.now) | age

    def _could_be(self, patient: Patient, row: Row) -> bool:
        """Whether sex, age and name allow it. Sita may be Seeta Devi, but not Gita Devi."""
        ours, theirs = (set(name_keys(n)) for n in (patient.name, row.contact.get("name", "")))
        is_named_alike = ours <= theirs or theirs <= ours
        return is_named_alike and could_be_one_person(patient.known(self.now), row.answers)

    def _is_alike(self, patient: Patient, given: dict[str, Any]) -> bool:
        """Whether one of like name or phone may be the row's person: not if both places differ."""
        differ = _differing(self._held(patient), given)
        has_phone = patient.phone and "phone" in given and "phone" not in differ
        is_near = has_phone or "village" not in differ
        return bool(is_near) and could_be_one_person(patient.known(self.now), given)

    def _is_surely(self, patient: Patient, row: Row) -> bool:
        """Whether a row with no ID may speak for them: a namesake's answers must not reach them."""
        held, given = self._held(patient), _details(row)
        is_new = not given.keys() <= held.keys()
        differs = _differing(held, given).keys() & set(CONTACT)
        # An age from a date of birth has moved on since the last import.
        first, latest = held.get("age", 0), patient.known(self.now).get("age", math.inf) + 1
        is_of_age = first <= given.get("age", first) <= latest
        is_free = patient.uid not in self.row_of and (patient.imported or not is_new)
        return is_free and is_of_age and not differs

    def _add(self, row: Row, patient_id: str) -> Patient:
        patient = Patient(patient_id, imported=True, **row.contact).learn(row.answers, self.now)
        patients.save(self.store, patient)
        if self.counts["added"] >= _FILED_AT_ONCE:
            mirror.leave(self.store, "person", patient.id)
        self.counts["added"] += 1
        self.row_of[patient.uid] = row
        return patient

    def _fill_blanks(self, patient: Patient, row: Row) -> None:
        held = self._held(patient)
        contact = {name: text for name, text in row.contact.items() if name not in held}
        answers = {name: value for name, value in row.answers.items() if name not in held}
        if contact or answers:
            patients.save(self.store, replace(patient, **contact).learn(answers, self.now))
            triage.refresh(self.store, patient.id)
        self.counts["updated" if contact or answers else "already_here"] += 1
        self.row_of.setdefault(patient.uid, row)
        differ = _differing(held, _details(row))
        # Ages and names that could be one person's are not worth anyone's time.
        if shown := [f"{name}: {v}" for name, v in differ.items() if name not in ("age", "name")]:
            row.report("differs", "; ".join([patient.id, *shown]))


def _details(row: Row) -> dict[str, Any]:
    return row.contact | row.answers


def _differing(held: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The given details that contradict those held, spelling apart."""

    def key(name: str, value: Any) -> object:
        return _KEYS[name](value) if name in _KEYS else value

    return {
        name: ("yes" if value else "no") if isinstance(value, bool) else value
        for name, value in given.items()
        if name in held and key(name, value) != key(name, held[name])
    }


def _signature(details: dict[str, Any]) -> tuple[object, ...]:
    return *(id_key(details.get(name, "")) for name in CONTACT), *map(details.get, ("age", "sex"))


def _clues(details: dict[str, Any]) -> list[object]:
    """Keys under which to look for someone: their name, and in case it was corrected, the rest."""
    name, phone = frozenset(name_keys(details.get("name", ""))), phone_key(details.get("phone", ""))
    return [name, (phone, details["age"])] if phone and "age" in details else [name]


def _described(patient: Patient) -> str:
    return ", ".join(filter(None, (patient.id, patient.name, patient.village)))
