"""Opening a person's visit of the day, and adding to it."""

from collections.abc import Mapping
from typing import Any

from hrvscreen.care import conditions
from hrvscreen.care.facts import Facts
from hrvscreen.care.person import Person
from hrvscreen.care.readings import readings_in
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.clinic import triage
from hrvscreen.config.limits import context_in_force
from hrvscreen.store import days, patients, register, visits
from hrvscreen.store.database import Store
from hrvscreen.store.visits import StoredVisit

Answers = Mapping[str, Any]


def visit_for(store: Store, patient: str | None, given: Answers, when: Timestamp) -> StoredVisit:
    """The visit of that day to which these answers belong, or a new one that is not yet written."""
    known = register.known(patients.find(store, patient), when)
    is_other = not register.fits(known, given)
    for visit in reversed(visits.under(store, patient)):
        is_theirs = not is_other or register.fits(visit.all_answers, given)
        if visit.other_person == is_other and is_theirs and visit.stamp.is_same_day(when):
            return visit
    visit = StoredVisit.opened(patient, when)
    visit.other_person, visit.known = is_other, {} if is_other else known
    return visit


def take(store: Store, visit: StoredVisit, given: Answers, when: Timestamp) -> None:
    """Add answers to a visit. Nothing is written."""
    visit.take(given, when)
    row = patients.find(store, visit.patient)
    others = [each for each in visits.own(store, visit.patient) if each.uid != visit.uid]
    # The only visit that a person has cannot be someone else's: it corrects the register.
    if given.keys() & {"age", "sex"} and (others or visit.other_person):
        known = register.known(row, visit.stamp)
        if register.fits(known, visit.answers) == visit.other_person:
            visit.other_person = not visit.other_person
            visit.known = {} if visit.other_person else known
    for name in () if visit.other_person else register.confirmed(row):
        visit.answers.pop(name, None)
        visit.known[name] = True


def take_for_recording(store: Store, visit: StoredVisit, given: Answers, when: Timestamp) -> None:
    """A reading that is given again with a second recording is the same reading."""
    latest = {reading.name: reading for reading in visit.counted()}
    again = [reading.name for reading in readings_in(given) if latest.get(reading.name) == reading]
    take(store, visit, {name: value for name, value in given.items() if name not in again}, when)


def enrol(store: Store, visit: StoredVisit, given: Answers, *, provisional: bool = False) -> None:
    """Register the visit's person, and remember the lasting ones among these answers."""
    if not visit.owner:
        return
    row = patients.register(store, visit.owner, provisional=provisional)
    later = [each for each in visits.own(store, visit.owner) if each.position > visit.position]
    if visit.id and later:
        held = register.known(row, visit.stamp)
        given = {name: value for name, value in given.items() if name not in held}
    register.learn(store, row, given, visit.stamp)


def person_of(store: Store, visit: StoredVisit) -> Person:
    """Whom a recording in this visit is of, as far as the analysis may know."""
    answers, readings = visit.all_answers, visit.counted()
    for reading in readings:
        answers[reading.name] = reading.value
        answers |= {"glucose_kind": reading.kind} if reading.kind else {}
    facts = Facts(answers, readings, limits=context_in_force(store.folder)[0].limits)
    is_urgent = triage.advice_for(store, visit)["action"]["level"] == "urgent"
    if is_urgent or conditions.high_pressure(facts):
        answers["no_strain"] = True
    return Person.of(**answers)


def catch_up(store: Store, patient: str | None, changed: Answers | None = None) -> None:
    """Staff have changed the register or the history, which today's visit must know."""
    row, now = patients.find(store, patient), days.now(store.folder)
    if visit := visits.on_day(store, patient, now):
        for name in (*(changed or ()), *register.confirmed(row)):
            visit.answers.pop(name, None)
        known = register.known(row, now)
        visit.known |= {name: known[name] for name in known.keys() - visit.answers.keys()}
        for name in visit.known.keys() - known.keys():
            del visit.known[name]
        triage.revise(store, visit)
