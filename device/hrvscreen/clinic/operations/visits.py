"""The operations on visits. No reply that anyone may ask for holds a name."""

import sqlite3
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hrvscreen.care.patient import Patient
from hrvscreen.care.questions import OUTCOMES, given_in
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import charts, check_in, close_follow_up, reassigning, triage, unfinished
from hrvscreen.clinic.operations.records import LONGEST_PAGE, PAGE, ecg
from hrvscreen.config import clock
from hrvscreen.errors import InputError, Refusal
from hrvscreen.i18n import N_
from hrvscreen.json_types import Json
from hrvscreen.store import audit, offered_ids, patients, records, visits
from hrvscreen.store.database import Store

_HAS_DIED = N_(
    "the person with this ID is recorded as dead; check the ID, or say that they are alive"
)


@dataclass(frozen=True)
class RequestContext:
    """What the daemon knows of a request."""

    is_staff: bool = True
    simulated: bool = False
    """Whether the board's signal is."""
    in_hand: int | None = None
    """The visit of the recording or result that is on the screen, which may be yesterday's."""

    def admit(self, visit: Visit, now: Timestamp) -> Visit:
        """Give the visit, unless it is a past one and the PIN has not been entered."""
        if not (self.is_staff or visit.id == self.in_hand or visit.is_current(now)):
            raise Refusal("locked", "this is for staff; enter the PIN")
        return visit


_STAFF = RequestContext()


def lookup(
    folder: Path,
    *,
    patient: str | None = None,
    reserve: bool = False,
    name: str | None = None,
    village: str | None = None,
    phone: str | None = None,
    age: float | None = None,
    sex: str | None = None,
) -> Json:
    """Find who has an ID, or offer the next. With `reserve` that one is offered to nobody else."""
    contact = patients.clean_contact(name=name, village=village, phone=phone)
    given, now = given_in(age=age, sex=sex), clock.now(folder)
    with Store(folder) as store:
        typed = offered_ids.next_id(store) if patient is None else patients.clean_id(patient)
        if reserve:
            # A disk that takes nothing must not keep anyone from the danger signs.
            with suppress(sqlite3.Error, OSError, InputError), store.transaction():
                offered_ids.note_taken(store, typed)
        found = patients.best_match(store, typed, given, now)
        near = patients.matching(store, typed) if found else patients.with_similar_id(store, typed)
        described = replace(found or Patient(typed), **contact).learn(given, now)
        alike = patients.likely_duplicates(store, described, now) if name else []
        return {
            "patient": found.id if found else typed,
            "person": found and charts.lookup_reply(store, found),
            "mistyped": not found and offered_ids.is_mistyped(typed),
            "similar": [each.id for each in near if each != found],
            **({"likely_duplicates": [each.id for each in alike]} if contact else {}),
        }


def visit(
    folder: Path,
    context: RequestContext = _STAFF,
    *,
    patient: str | None = None,
    visit: int | None = None,
    remove: int | None = None,
    alive: bool = False,
    name: str | None = None,
    village: str | None = None,
    phone: str | None = None,
    **answers: Any,
) -> Json:
    """Open a person's visit, add to one or only read it. `remove` strikes a reading out."""
    given = given_in(**answers)
    contact = patients.clean_contact(name=name, village=village, phone=phone)
    if (patient is None) == (visit is None):
        raise InputError("it is not clear what is meant; give either a visit or a patient")
    with Store(folder) as store:
        now = clock.now(folder)
        if visit is not None:
            context.admit(visits.get(store, visit), now)
            if not (given or contact or remove is not None):
                return {"visit": charts.visit_reply(store, visit)}
        with store.transaction():
            holder = patients.best_match(store, patient, given, now) if patient else None
            if holder and holder.died and alive:
                close_follow_up.revoke_death(store, holder.id)
                audit.note(store, "revoke_death")
            found = _visit_meant(store, patient, visit, given, now)
            if given or remove is not None or (found.is_current(now) and not found.action):
                found = _add(store, _struck_out(found, remove), given, now, context.simulated)
            # Nothing keeps an emergency out: it is saved as another person's under that ID.
            is_urgent = found.action and found.action["level"] == "urgent"
            if holder and holder.died and not (alive or is_urgent):
                raise InputError(_HAS_DIED)
            if owner := patients.find(store, found.owner):
                taken = {
                    k: v
                    for k, v in contact.items()
                    if v and (context.is_staff or not getattr(owner, k))
                }
                patients.save(store, replace(owner, **taken))
        return {"visit": charts.visit_reply(store, found.id)}


def strip(
    folder: Path,
    context: RequestContext = _STAFF,
    *,
    record: int,
    start_s: float = 0,
    duration_s: float = 10,
) -> Json:
    """Read a stretch of ECG, with no PIN if it is of today's visit."""
    with Store(folder) as store:
        records.row_of(store, record)
        context.admit(visits.of_record(store, record), clock.now(folder))
    return ecg(folder, record=record, start_s=start_s, duration_s=duration_s)


def acknowledge(folder: Path, context: RequestContext = _STAFF, *, record: int) -> Json:
    """Open an interrupted recording's visit, and stop pointing to it."""
    with Store(folder) as store:
        records.row_of(store, record)
        found = context.admit(visits.of_record(store, record), clock.now(folder))
        # A disk that takes nothing must not keep the action from being seen.
        with suppress(sqlite3.Error, OSError, InputError):
            unfinished.acknowledge(store, record)
        return {"visit": charts.visit_reply(store, found.id)}


def today(folder: Path, *, limit: int = PAGE, offset: int = 0) -> Json:
    with Store(folder) as store:
        return charts.list_reply(store, "today", min(limit, LONGEST_PAGE), offset)


def due(folder: Path, *, limit: int = PAGE, offset: int = 0) -> Json:
    with Store(folder) as store:
        return charts.list_reply(store, "due", min(limit, LONGEST_PAGE), offset)


def close_visit(folder: Path, *, visit: int, outcome: str | None = None) -> Json:
    """Close a visit's follow-up with an outcome, or with none reopen it."""
    chosen = next((each for each in OUTCOMES if each == outcome), None)
    if chosen != outcome:
        raise InputError(f"there is no such outcome; choose from {', '.join(OUTCOMES)}")
    with Store(folder) as store:
        with store.transaction():
            close_follow_up.close(store, visits.get(store, visit), chosen, clock.now(folder))
            audit.note(store, "close_visit" if outcome else "reopen_visit", f"visit {visit}")
        return {"visit": charts.visit_reply(store, visit)}


def move_visit(folder: Path, *, visit: int, patient: str) -> Json:
    with Store(folder) as store:
        with store.transaction():
            found, to = visits.get(store, visit), patients.resolve_id(store, patient)
            moved = reassigning.move_visit(store, found, to, vouched=True)
            audit.note(store, "move_visit", f"visit {visit}")
        return {"visit": charts.visit_reply(store, moved.id)}


def _visit_meant(
    store: Store, patient: str | None, number: int | None, given: Json, now: Timestamp
) -> Visit:
    if patient is not None:
        return check_in.visit_for(store, patients.clean_id(patient), given, now)
    found = visits.get(store, number or 0)
    # What is measured now must count, so it does not go into a visit that was a mistake.
    if given and found.voided and found.is_current(now):
        return check_in.visit_for(store, found.patient, given, now)
    return found


def _add(store: Store, visit: Visit, given: Json, now: Timestamp, simulated: bool) -> Visit:
    is_today = visit.is_current(now)
    # What is added to a past visit was measured on its day.
    visit = check_in.add_answers(store, visit, given, now if is_today else visit.updated)
    check_in.enrol(store, visit, given)
    simulated = visit.simulated or (simulated and is_today)
    visit = replace(visit, simulated=simulated, standalone=True, rebuilt=False)
    visit = triage.evaluate_and_save(store, visit)
    if not is_today:
        triage.refresh(store, visit.owner)
    return visit


def _struck_out(visit: Visit, number: int | None) -> Visit:
    wrong = [reading for reading in visit.readings if reading.id == number]
    if number is not None and not wrong:
        raise Refusal("not_found", "there is no such reading; look up its id in the visit")
    return visit.without_readings(wrong)
