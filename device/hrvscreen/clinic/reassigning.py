"""Putting a record, a visit or all of a person under another ID. Call each inside a transaction."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from hrvscreen import durable
from hrvscreen.care.person import Person, known
from hrvscreen.clinic import check_in, triage
from hrvscreen.errors import InputError, Refusal
from hrvscreen.store import identity, mirror, patients, register, visits
from hrvscreen.store.database import Store
from hrvscreen.store.visits import StoredVisit, rank


def move_visit(
    store: Store, visit: StoredVisit, patient: str, *, vouched: bool = False
) -> StoredVisit:
    """Gives the visit as it is then. `vouched` takes it for theirs even if it does not fit."""
    require_ended(store, visit)
    old, was_theirs = visit.patient, visit.owner
    row = patients.register(store, patient, provisional=old is not None)
    if was_theirs not in (None, patient) and len(visits.under(store, old)) > 1:
        _unlearn(store, visit)
    held = register.known(row, visit.stamp)
    fits = register.fits(held, visit.answers)
    visit.patient, visit.other_person, visit.rebuilt = patient, not (fits or vouched), False
    # Someone who came under another's ID is still the age that was taken for granted.
    assumed = {name: visit.known[name] for name in ("age", "sex") if name in visit.known}
    visit.known = {} if visit.other_person else assumed | held
    visits.write(store, visit)
    _refile(store, visit, visit)
    visits.list_again(store, old)
    identity.follow(store, old, patient)
    if visit.owner:
        visit.known |= register.confirmed(patients.find(store, patient))
        told = visit.all_answers
        check_in.enrol(store, visit, {name: told[name] for name in told.keys() - held.keys()})
        check_in.take(store, visit, {}, visit.stamp)
        visit = _joined(store, visit)
    triage.revise(store, visit)
    for each in {old, patient}:
        check_in.catch_up(store, each)
    return visits.get(store, visit.id)


def merge_people(store: Store, patient: str, into: str) -> None:
    """Past visits keep their actions, unless two of one day become one."""
    if patients.get(store, patient) == patients.get(store, into):
        raise InputError("the two IDs are the same; give the other one")
    moved = visits.under(store, patient)
    for visit in moved:
        require_ended(store, visit)
    for visit in moved:
        visit.patient = into
        visits.write(store, visit)
        _refile(store, visit, visit)
        if visit.owner and (joined := _joined(store, visit)).absorbed != visit.absorbed:
            triage.revise(store, joined)
    identity.follow(store, patient, into)
    check_in.catch_up(store, into)


def move_record(store: Store, record: int, patient: str, was: Person, person: Person) -> None:
    """A visit goes with its only record. Otherwise the record takes along what it knew."""
    visit, before = visits.of_record(store, record), known(was.to_json())
    rows = visits.record_rows(store, visit)
    if visit.patient != patient and len(rows) > 1:
        require_ended(store, visit)
        left, visit = visit, StoredVisit.opened(visit.patient, visit.stamp)
        visit.take(
            {name: value for name, value in before.items() if value is not False}, left.stamp
        )
        visit.answers.pop("no_strain", None)
        visit.simulated, visit.action, visit.other_person = left.simulated, left.action, True
        visits.write(store, visit)
        visit.store, visit.position = left.store, left.position
        store.db.execute("UPDATE records SET visit = ? WHERE id = ?", [visit.uid, record])
        triage.revise(store, left)
    after = known(person.to_json())
    changes = {
        name: after.get(name) for name in before | after if before.get(name) != after.get(name)
    }
    _correct(visit, before, changes)
    if visit.patient != patient:
        move_visit(store, visit, patient)
    elif changes:
        given = {name: value for name, value in changes.items() if name in register.LASTING}
        check_in.take(store, visit, {n: v for n, v in given.items() if v is not None}, visit.stamp)
        check_in.enrol(store, visit, given)
        visits.write(store, visit)
        welcome(store, patient)


def welcome(store: Store, patient: str) -> None:
    """The register was corrected, so visits that seemed another person's may fit after all."""
    for visit in visits.under(store, patient):
        held = register.known(patients.find(store, patient), visit.stamp)
        if visit.other_person and register.fits(held, visit.answers):
            move_visit(store, visit, patient)


def require_ended(store: Store, visit: StoredVisit) -> None:
    if any(durable.is_locked(store.journal(r["uid"])) for r in visits.record_rows(store, visit)):
        raise Refusal("busy", "that recording is still under way; stop it first")


def _correct(visit: StoredVisit, before: dict[str, object], changes: dict[str, object]) -> None:
    """A reading that is corrected is struck out, and the right one added."""
    if "glucose_kind" in changes or "glucose" in changes:
        changes = {name: before.get(name) for name in ("glucose", "glucose_kind")} | changes
    for name in changes:
        visit.answers.pop(name, None)
        for reading in visit.readings:
            reading["removed"] |= (reading["name"], reading["value"]) == (name, before.get(name))
    visit.take({name: value for name, value in changes.items() if value is not None}, visit.stamp)
    visit.rebuilt = False


def _unlearn(store: Store, visit: StoredVisit) -> None:
    """What only this visit told the register was not about that person."""
    row = patients.find(store, visit.patient)
    others = [each for each in visits.own(store, visit.patient) if each.uid != visit.uid]
    held = register.known(row, visit.stamp)
    told = visit.answers | ({"known_diabetes": True} if visit.answers.get("diabetes_years") else {})
    wrong = {
        name: visit.known.get(name)
        for name, value in told.items()
        if held.get(name) == value and all(each.answers.get(name) != value for each in others)
    }
    if row and others:
        register.learn(store, row, wrong, visit.stamp)


def _joined(store: Store, visit: StoredVisit) -> StoredVisit:
    """A person has one visit a day. Two from version 0.1 stay as they were."""
    same_day = [
        each
        for each in visits.own(store, visit.patient)
        if each.uid != visit.uid and each.stamp.is_same_day(visit.stamp)
    ]
    if not same_day or not (visit.action and same_day[-1].action):
        return visit
    host = same_day[-1]
    host.take_from(visit)
    host.readings.sort(key=lambda reading: reading["at"])
    first, second = sorted((host, visit), key=lambda each: each.position)
    symptoms = [*host.answers.get("symptoms", ()), *visit.answers.get("symptoms", ())]
    # Between a yes and a no, the yes is the more careful.
    yeses = {name: True for name, value in first.answers.items() if value is True}
    host.answers = first.answers | second.answers | yeses
    host.answers |= {"symptoms": list(dict.fromkeys(symptoms))} if symptoms else {}
    host.known = visit.known | host.known
    host.store, host.position = second.store, second.position
    host.absorbed += [visit.uid, *visit.absorbed]
    host.simulated |= visit.simulated
    host.standalone |= visit.standalone
    if not visit.outcome and rank(visit.action) > 0:
        host.outcome = None
    elif rank(visit.action) > rank(host.action):
        host.earlier.append(host.version())
        host.action, host.risk, host.outcome = visit.action, visit.risk, visit.outcome
    visits.write(store, host)
    _refile(store, visit, host)
    visits.remove(store, visit)
    return host


def _refile(store: Store, source: StoredVisit, target: StoredVisit) -> None:
    """A journal names its patient and visit too, for the day when nothing else is left."""
    for row in visits.record_rows(store, source):
        query = "UPDATE records SET visit = ?, patient = ? WHERE id = ?"
        store.db.execute(query, [target.uid, target.patient, row["id"]])
        mirror.file(store, "record", row["uid"])
        store.before_commit(row["uid"], partial(_amend, store, row["uid"], target))


def _amend(store: Store, uid: str, visit: StoredVisit) -> None:
    from hrvscreen.store.journal import journal_file

    path = store.journal(uid)
    with suppress(journal_file.DamagedJournal):
        header = journal_file.outline(path).header
        journal_file.amend(path, replace(header, patient=visit.patient, visit=visit.uid))
