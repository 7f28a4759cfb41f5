"""What anyone at the device may do for the person in front of them. No reply holds a name."""

import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hrvscreen.care.questions import given_in
from hrvscreen.clinic import charts, check_in, triage
from hrvscreen.clinic.operations import history
from hrvscreen.errors import InputError, Refusal
from hrvscreen.json_types import Json
from hrvscreen.store import days, offered_ids, patients, records, visits
from hrvscreen.store.database import Store
from hrvscreen.store.visits import StoredVisit


@dataclass(frozen=True)
class RequestContext:
    """What the daemon knows of a request."""

    is_staff: bool = True
    simulated: bool = False
    """Whether the board's signal is."""
    in_hand: int | None = None
    """The visit of the recording or result that is on the screen, which may be yesterday's."""

    def admit(self, visit: StoredVisit, now: days.Timestamp) -> None:
        if not (self.is_staff or visit.id == self.in_hand or visit.stamp.is_same_day(now)):
            raise Refusal("locked", "this is for staff; enter the PIN")


_STAFF = RequestContext()


def lookup(folder: Path, *, patient: str | None = None, reserve: bool = False) -> Json:
    """With `reserve` the next ID is offered to nobody else: it may be on a card by then."""
    with Store(folder) as store:
        patient = offered_ids.next_id(store) if patient is None else patients.clean_id(patient)
        if reserve:
            # A disk that takes nothing must not keep anyone from the danger signs.
            with suppress(sqlite3.Error, OSError, InputError), store.transaction():
                offered_ids.note_taken(store, patient)
        person = charts.acquaintance(store, patient)
    mistyped = not person and offered_ids.is_mistyped(patient)
    return {"patient": patient, "person": person, "mistyped": mistyped}


def visit(
    folder: Path,
    bedside: RequestContext = _STAFF,
    *,
    patient: str | None = None,
    visit: int | None = None,
    remove: int | None = None,
    name: str | None = None,
    village: str | None = None,
    phone: str | None = None,
    **answers: Any,
) -> Json:
    given = given_in(**answers)
    contact = patients.clean_contact(name=name, village=village, phone=phone)
    if (patient is None) == (visit is None):
        raise InputError("it is not clear what is meant; give either a visit or a patient")
    with Store(folder) as store:
        now = days.now(folder)
        if visit is not None:
            bedside.admit(found := visits.get(store, visit), now)
            if not (given or contact or remove is not None):
                return {"visit": charts.whole_visit(store, found)}
        with store.transaction():
            if patient is None:
                found = visits.get(store, visit or 0)
            else:
                found = check_in.visit_for(store, patients.clean_id(patient), given, now)
            is_today = found.stamp.is_same_day(now)
            if given or remove is not None or (is_today and not found.action):
                _strike_out(found, remove)
                # What is added to a past visit was measured on its day.
                check_in.take(store, found, given, now if is_today else found.stamp)
                check_in.enrol(store, found, given)
                found.simulated |= bedside.simulated and is_today
                found.standalone, found.rebuilt = True, False
                triage.conclude(store, found)
                if not is_today:
                    check_in.catch_up(store, found.owner)
            if row := patients.find(store, found.owner):
                taken = {
                    key: text for key, text in contact.items() if bedside.is_staff or not row[key]
                }
                patients.change(store, row, {key: text for key, text in taken.items() if text})
        return {"visit": charts.whole_visit(store, found)}


def strip(
    folder: Path,
    bedside: RequestContext = _STAFF,
    *,
    record: int,
    start_s: float = 0,
    duration_s: float = 10,
) -> Json:
    with Store(folder) as store:
        bedside.admit(visits.get(store, records.get(store, record)["visit"]), days.now(folder))
    return history.ecg(folder, record=record, start_s=start_s, duration_s=duration_s)


def _strike_out(visit: StoredVisit, reading: int | None) -> None:
    if reading is not None:
        if not 0 < reading <= len(visit.readings):
            raise Refusal("not_found", "there is no such reading; look up its id in the visit")
        visit.readings[reading - 1]["removed"] = True
