"""Putting a record, a visit or all of a person under another ID. Call each inside a transaction."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from hrvscreen.care.patient import LASTING, Patient, could_be_one_person
from hrvscreen.care.person import Person, known
from hrvscreen.care.union import unite_patients, unite_visits
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import check_in, triage
from hrvscreen.errors import InputError
from hrvscreen.store import mirror, patients, records, visits
from hrvscreen.store.database import Store


def move_visit(store: Store, visit: Visit, to: str, *, vouched: bool = False) -> Visit:
    """Put a visit under another ID. `vouched` takes it for theirs even if it does not fit."""
    records.require_ended(store, records.rows_of(store, visit))
    old = visit.patient
    patient = patients.register(store, to, provisional=old is not None)
    leaving = patients.find(store, old) if old != to else None
    if leaving and (leaving.imported or len(visits.under(store, old)) > 1):
        check_in.revert_answers(store, visit)
    held = patient.known(visit.when)
    is_theirs = vouched or could_be_one_person(held, visit.answers)
    # Someone who came under another's ID is still the age that was taken for granted.
    assumed = {name: visit.known[name] for name in ("age", "sex") if name in visit.known}
    visit = replace(visit, patient=to, other_person=not is_theirs, rebuilt=False)
    visit = save_with_records(store, replace(visit, known=assumed | held if is_theirs else {}))
    if leaving and patients.is_unused(store, leaving):
        # The ID was a slip, so it does not go on leading to them.
        _absorb(store, leaving, patient, keep_id=False)
    if visit.owner:
        told = visit.all_answers
        check_in.enrol(store, visit, {name: told[name] for name in told.keys() - held.keys()})
        visit = _join_same_day(store, check_in.add_answers(store, visit, {}, visit.when))
    visit = triage.reevaluate(store, visit)
    for each in {old, to}:
        triage.refresh(store, each)
    return visit


def merge_people(store: Store, gone: Patient, kept: Patient) -> Patient:
    """Make two entries one. Past visits keep their actions, unless two of one day become one."""
    if gone.uid == kept.uid:
        raise InputError("the two IDs are the same person's already; give the other one")
    moved = visits.under(store, gone.id)
    records.require_ended(store, [row for each in moved for row in records.rows_of(store, each)])
    kept = _absorb(store, gone, kept, keep_id=True)
    relink_visits(store, gone.id, kept.id)
    for visit in (visits.get(store, each.id) for each in moved if each.owner):
        if (joined := _join_same_day(store, visit)) is not visit:
            triage.reevaluate(store, joined)
    # What either entry knew was true of the person at their last visit too.
    yeses = {name: yes for name, yes in {**kept.answers, **kept.confirmed}.items() if yes is True}
    for last in visits.history(store, kept.id)[-1:]:
        answers = {name: v for name, v in last.answers.items() if name not in yeses or v is True}
        visits.save(store, replace(last, answers=answers, known={**last.known, **yeses}))
    triage.refresh(store, kept.id)
    return kept


def relink_visits(store: Store, old: str, new: str) -> None:
    for visit in visits.under(store, old):
        save_with_records(store, replace(visit, patient=new))


def join_visits(store: Store, host: Visit, other: Visit) -> Visit:
    """Make two visits one, with the readings and records of both. The action is the host's."""
    visits.remove(store, other)
    joined = replace(unite_visits(host, other), position=max(host.position, other.position))
    return save_with_records(store, joined, other)


def move_record(store: Store, record: int, to: str, was: Person, person: Person) -> None:
    """Correct a record's person. A visit goes with its only record, and otherwise stays."""
    visit, before = visits.of_record(store, record), known(was.to_json())
    if visit.patient != to and len(rows := records.rows_of(store, visit)) > 1:
        records.require_ended(store, rows)
        left = visit
        told = {
            n: v for n, v in before.items() if v is not None and v is not False and n != "no_strain"
        }
        visit = Visit.opened(left.patient, left.when).add(told, left.when)
        visit = replace(visit, simulated=left.simulated, action=left.action, position=left.position)
        visit = visits.save(store, replace(visit, other_person=True))
        store.db.execute("UPDATE records SET visit = ? WHERE id = ?", [visit.uid, record])
        triage.reevaluate(store, left)
    after = known(person.to_json())
    changes = {n: after.get(n) for n in before | after if before.get(n) != after.get(n)}
    visit = _corrected(visit, before, changes)
    if visit.patient != to:
        move_visit(store, visit, to)
    elif changes:
        lasting = {name: value for name, value in changes.items() if name in LASTING}
        given = {name: value for name, value in lasting.items() if value is not None}
        visit = check_in.add_answers(store, visit, given, visit.updated)
        check_in.enrol(store, visits.save(store, visit), lasting)
        reclaim_visits(store, to)


def reclaim_visits(store: Store, patient_id: str) -> None:
    """Take back the visits that seemed another person's, and fit the corrected entry."""
    for visit in visits.under(store, patient_id):
        patient = patients.get(store, patient_id)
        fits = not patient.died and could_be_one_person(patient.known(visit.when), visit.answers)
        if visit.other_person and fits:
            move_visit(store, visit, patient_id)


def _absorb(store: Store, gone: Patient, kept: Patient, *, keep_id: bool) -> Patient:
    patients.remove(store, gone)
    united = unite_patients(kept, gone)
    if keep_id:
        united = replace(united, old_ids=(*united.old_ids, gone.id))
    elif not kept.provisional:
        # On another device the mistyped ID may be a real person, whom a restore must keep apart.
        united = replace(united, absorbed=kept.absorbed)
    return patients.save(store, united)


def _corrected(visit: Visit, before: dict[str, object], changes: dict[str, object]) -> Visit:
    """Apply changed answers. A reading that is corrected is struck out, and the right one added."""
    if "glucose_kind" in changes or "glucose" in changes:
        changes = {name: before.get(name) for name in ("glucose", "glucose_kind")} | changes
    wrong = [r for r in visit.counted if r.name in changes and r.value == before.get(r.name)]
    answers = {name: value for name, value in visit.answers.items() if name not in changes}
    visit = replace(visit.without_readings(wrong), answers=answers, rebuilt=False)
    return visit.add({n: v for n, v in changes.items() if v is not None}, visit.updated)


def _join_same_day(store: Store, visit: Visit) -> Visit:
    """Join a visit to the person's other one of that day. Those of version 0.1 stay apart."""
    for other in reversed(visits.history(store, visit.patient)):
        is_near = other.is_current(visit.when) or visit.is_current(other.when)
        if (
            other.uid != visit.uid
            and is_near
            and visit.action
            and other.action
            and not visit.voided
        ):
            return join_visits(store, other, visit)
    return visit


def save_with_records(store: Store, visit: Visit, *absorbed: Visit, is_copy: bool = False) -> Visit:
    """Save a visit, and file its records under it and its patient, in their journals too."""
    visit = visits.save(store, visit, is_copy=is_copy)
    for row in (row for each in (visit, *absorbed) for row in records.rows_of(store, each)):
        if (row["visit"], row["patient"]) != (visit.uid, visit.patient):
            query = "UPDATE records SET visit = ?, patient = ? WHERE id = ?"
            store.db.execute(query, [visit.uid, visit.patient, row["id"]])
            mirror.file(store, "record", row["uid"])
            store.before_commit(row["uid"], partial(_amend_journal, store, row["uid"], visit))
    return visit


def _amend_journal(store: Store, uid: str, visit: Visit) -> None:
    from hrvscreen.store.journal import journal_file

    with suppress(journal_file.DamagedJournal):
        header = journal_file.outline(path := store.journal(uid)).header
        journal_file.amend(path, replace(header, patient=visit.patient, visit=visit.uid))
