"""For staff: who was seen, who is waited for, and the register."""

from pathlib import Path
from typing import Any

from hrvscreen.care.questions import checked
from hrvscreen.clinic import charts, check_in, reassigning
from hrvscreen.clinic import follow_up as lists
from hrvscreen.clinic.operations.history import LONGEST_PAGE, PAGE
from hrvscreen.json_types import Json
from hrvscreen.store import audit, days, patients, register, visits
from hrvscreen.store.database import Store


def today(folder: Path, *, limit: int = PAGE, offset: int = 0) -> Json:
    with Store(folder) as store:
        return lists.today(store, min(limit, LONGEST_PAGE), offset)


def due(folder: Path, *, limit: int = PAGE, offset: int = 0) -> Json:
    with Store(folder) as store:
        return lists.due(store, min(limit, LONGEST_PAGE), offset)


def close_visit(folder: Path, *, visit: int, outcome: str | None = None) -> Json:
    with Store(folder) as store:
        lists.close(store, visit, outcome)
        return {"visit": charts.whole_visit(store, visits.get(store, visit))}


def person(folder: Path, *, patient: str) -> Json:
    with Store(folder) as store:
        return {"person": charts.person_file(store, patients.tidy(patient))}


def set_person(
    folder: Path,
    *,
    patient: str,
    name: str | None = None,
    village: str | None = None,
    phone: str | None = None,
    **answers: Any,
) -> Json:
    """What is not given stays as it was. An empty text takes a name, village or phone away."""
    contact = patients.clean_contact(name=name, village=village, phone=phone)
    given, patient = checked(answers, register.LASTING), patients.tidy(patient)
    with Store(folder) as store:
        with store.transaction():
            patients.change(store, patients.get(store, patient), contact)
            if given:
                register.learn(store, patients.get(store, patient), given, days.now(folder))
                check_in.catch_up(store, patient, given)
                reassigning.welcome(store, patient)
            audit.note(store, "set_person", ", ".join([*contact, *given]))
        store.forget_deleted()
    return person(folder, patient=patient)


def merge(folder: Path, *, patient: str, into: str) -> Json:
    with Store(folder) as store, store.transaction():
        reassigning.merge_people(store, patients.tidy(patient), patients.tidy(into))
        audit.note(store, "merge")
    return person(folder, patient=into)


def move_visit(folder: Path, *, visit: int, patient: str) -> Json:
    with Store(folder) as store:
        with store.transaction():
            found = visits.get(store, visit)
            moved = reassigning.move_visit(store, found, patients.clean_id(patient), vouched=True)
            audit.note(store, "move_visit", f"visit {visit}")
        return {"visit": charts.whole_visit(store, moved)}
