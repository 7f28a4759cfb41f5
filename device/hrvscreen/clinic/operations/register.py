"""The operations on the register: finding, changing, merging and deleting people."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from hrvscreen.care.patient import LASTING
from hrvscreen.care.questions import DIAGNOSIS, checked
from hrvscreen.clinic import charts, erasure, reassigning, triage
from hrvscreen.clinic.operations.records import LONGEST_PAGE, PAGE, require_one_of
from hrvscreen.config import clock
from hrvscreen.json_types import Json
from hrvscreen.store import audit, visits
from hrvscreen.store import patients as people
from hrvscreen.store.database import Store


def patients(folder: Path, *, search: str = "", limit: int = PAGE, offset: int = 0) -> Json:
    with Store(folder) as store:
        total, found = people.page(store, people.tidy(search), min(limit, LONGEST_PAGE), offset)
        now = clock.now(folder)
        return {"total": total, "patients": [charts.register_line(store, p, now) for p in found]}


def person(folder: Path, *, patient: str) -> Json:
    with Store(folder) as store:
        return {"person": charts.patient_reply(store, patient)}


def set_person(
    folder: Path,
    *,
    patient: str,
    name: str | None = None,
    village: str | None = None,
    phone: str | None = None,
    **answers: Any,
) -> Json:
    """Change a person's entry. What is not given stays, and an empty text takes a detail away."""
    contact = people.clean_contact(name=name, village=village, phone=phone)
    given = checked(answers, LASTING)
    with Store(folder) as store:
        with store.transaction():
            found = replace(people.get(store, patient), **contact).learn(given, clock.now(folder))
            people.save(store, found)
            if given:
                triage.refresh(store, found.id, given)
                reassigning.reclaim_visits(store, found.id)
            audit.note(store, "set_person", ", ".join([*contact, *given]))
        store.empty_log()
        return {"person": charts.patient_reply(store, found.id)}


def import_register(folder: Path, *, path: Path, limit: int = LONGEST_PAGE) -> Json:
    """Add the people of a CSV or xlsx file. Each list of rows in the answer stops at `limit`."""
    from hrvscreen.clinic.importing.adding import import_file

    with Store(folder) as store:
        return import_file(store, path, limit)


def merge(folder: Path, *, patient: str, into: str) -> Json:
    with Store(folder) as store:
        with store.transaction():
            kept = reassigning.merge_people(store, *(people.get(store, i) for i in (patient, into)))
            audit.note(store, "merge")
        return {"person": charts.patient_reply(store, kept.id)}


def diagnosis(folder: Path, *, patient: str) -> Json:
    with Store(folder) as store:
        return {"diagnosis": people.get(store, patient).diagnosis}


def diagnose(folder: Path, *, patient: str, diagnosis: dict[str, Any]) -> Json:
    """Replace what a doctor has confirmed of a person."""
    values = checked(diagnosis, DIAGNOSIS) or None
    with Store(folder) as store, store.transaction():
        found = people.save(store, replace(people.get(store, patient), diagnosis=values))
        audit.note(store, "diagnose")
        triage.refresh(store, found.id)
    return {"diagnosis": values}


def delete(
    folder: Path, *, record: int | None = None, patient: str | None = None, visit: int | None = None
) -> Json:
    """Delete a record, a visit or a person for good. `deleted` counts records."""
    require_one_of(record, patient, visit)
    with Store(folder) as store:
        if record is not None:
            erasure.delete_record(store, record)
            return {"deleted": 1}
        if visit is not None:
            return {"deleted": erasure.delete_visits(store, [visits.get(store, visit)])}
        found = people.get(store, patient or "")
        return {"deleted": erasure.delete_visits(store, visits.under(store, found.id), found)}
