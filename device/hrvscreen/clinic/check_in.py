"""Opening a person's visit, and adding to it what they answer and what is measured."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hrvscreen.care import conditions
from hrvscreen.care.facts import Facts
from hrvscreen.care.patient import could_be_one_person
from hrvscreen.care.person import Person
from hrvscreen.care.readings import readings_in
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import triage
from hrvscreen.config.limits import context_in_force
from hrvscreen.store import patients, visits
from hrvscreen.store.database import Store

Answers = Mapping[str, Any]


def visit_for(store: Store, typed_id: str | None, given: Answers, when: Timestamp) -> Visit:
    """Find the current visit to which these answers belong, or make one that is not yet saved."""
    patient = patients.best_match(store, typed_id, given, when) if typed_id else None
    known = patient.known(when) if patient else {}
    is_other = bool(patient and patient.died) or not could_be_one_person(known, given)
    new = Visit.opened(patient.id if patient else typed_id, when)
    for visit in reversed(visits.under(store, new.patient)):
        is_theirs = not is_other or could_be_one_person(visit.all_answers, given)
        is_open = visit.is_current(when) and not visit.voided
        if visit.other_person == is_other and is_theirs and is_open:
            return visit
    return replace(new, other_person=is_other, known={} if is_other else known)


def add_answers(store: Store, visit: Visit, given: Answers, when: Timestamp) -> Visit:
    """Add answers and readings to a visit, and see if it still fits the ID. Nothing is saved."""
    visit = visit.add(given, when)
    if not (patient := patients.find(store, visit.patient)):
        return visit
    # The only visit that a person has cannot be someone else's: it corrects the register.
    has_past = patient.imported or any(
        v.uid != visit.uid for v in visits.history(store, patient.id)
    )
    if given.keys() & {"age", "sex"} and (has_past or visit.other_person) and not patient.died:
        known = patient.known(visit.when)
        if (fits := could_be_one_person(known, visit.answers)) == visit.other_person:
            visit = replace(visit, other_person=not fits, known=known if fits else {})
    confirmed = {} if visit.other_person else patient.confirmed
    answers = {name: value for name, value in visit.answers.items() if name not in confirmed}
    return replace(visit, answers=answers, known={**visit.known, **confirmed})


def add_for_recording(store: Store, visit: Visit, given: Answers, when: Timestamp) -> Visit:
    """As `add_answers`, but a reading that comes again with a second recording is added once."""
    latest = {reading.name: (reading.value, reading.kind) for reading in visit.counted}
    again = [r.name for r in readings_in(given) if latest.get(r.name) == (r.value, r.kind)]
    visit = add_answers(store, visit, {n: v for n, v in given.items() if n not in again}, when)
    return replace(visit, updated=when)


def enrol(store: Store, visit: Visit, given: Answers, *, provisional: bool = False) -> None:
    """Register the visit's person, and remember the lasting ones among these answers."""
    if not visit.owner:
        return
    patient = patients.register(store, visit.owner, provisional=provisional)
    if visit.id and any(v.position > visit.position for v in visits.history(store, visit.owner)):
        held = patient.known(visit.when)
        given = {name: value for name, value in given.items() if name not in held}
    patients.save(store, patient.learn(given, visit.when))


def revert_answers(store: Store, visit: Visit) -> None:
    """Take back from the register what only this visit told it."""
    if not (patient := patients.find(store, visit.owner)):
        return
    others = [each for each in visits.history(store, patient.id) if each.uid != visit.uid]
    held, told = patient.known(visit.when), dict(visit.answers)
    told |= {"known_diabetes": True} if told.get("diabetes_years") else {}
    wrong = {
        name: visit.known.get(name)
        for name, value in told.items()
        if held.get(name) == value and all(each.answers.get(name) != value for each in others)
    }
    # An age or a sex that was the first to be stated is still the best that is known.
    wrong = {n: v for n, v in wrong.items() if v is not None or n not in ("age", "sex")}
    patients.save(store, patient.learn(wrong, visit.when))


def person_of(store: Store, visit: Visit) -> Person:
    """Describe whom a recording in this visit is of, as far as the analysis may know."""
    # What was found at an alarm changes after this, and stays with the visit alone.
    answers = {n: v for n, v in visit.all_answers.items() if n not in ("alarm_for", "at_alarm")}
    for reading in visit.counted:
        answers[reading.name] = reading.value
        answers |= {"glucose_kind": reading.kind} if reading.kind else {}
    facts = Facts(answers, visit.counted, limits=context_in_force(store.folder)[0].limits)
    is_urgent = triage.evaluate(store, visit)["action"]["level"] == "urgent"
    if is_urgent or conditions.high_pressure(facts):
        answers["no_strain"] = True
    return Person.of(**answers)
