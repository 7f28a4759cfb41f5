"""Stored visits and people, as the types of `store.visit_line`."""

from hrvscreen.clinic.record_json import RecordingOutcome
from hrvscreen.formats.write.visit_parts import TakenReading
from hrvscreen.store import days, patients, records, register, visits
from hrvscreen.store.database import Store
from hrvscreen.store.visit_line import PatientLookup, PersonFile, Visit, VisitLine
from hrvscreen.store.visits import StoredVisit


def visit_line(visit: StoredVisit) -> VisitLine:
    answers = visit.all_answers
    return {
        "id": visit.id,
        "patient": visit.patient,
        "age": answers.get("age"),
        "sex": answers.get("sex"),
        "opened_at": visit.opened_at,
        "clock_ok": visit.clock_ok,
        "simulated": visit.simulated,
        "action": visit.action,
        "due": visit.due if visit.clock_ok else None,
        "outcome": visit.outcome,
        "other_person": visit.other_person,
    }


def whole_visit(store: Store, visit: StoredVisit) -> Visit:
    lines = records.of_visit(store, visit)
    return {
        **visit_line(visit),
        "answers": visit.all_answers,
        "readings": _readings(visit),
        "records": lines,
        "risk": visit.risk,
        "results": [records.result(store, line["id"]) for line in lines],
        "is_today": visit.stamp.is_same_day(days.now(store.folder)),
        "earlier_actions": [version["action"] for version in visit.earlier if version["action"]],
    }


def screened(store: Store, record: int) -> RecordingOutcome:
    """Of a record that has a result."""
    line, result = records.get(store, record), records.result(store, record)
    assert result
    return {
        "record": line,
        "result": result,
        "visit": whole_visit(store, visits.get(store, line["visit"])),
    }


def acquaintance(store: Store, patient: str) -> PatientLookup | None:
    if not (row := patients.find(store, patient)):
        return None
    now, theirs = days.now(store.folder), visits.own(store, patient)
    known, today = register.known(row, now), visits.on_day(store, patient, now)
    return {
        "age": known.get("age"),
        "sex": known.get("sex"),
        "last_visit": theirs[-1].opened_at if theirs and theirs[-1].clock_ok else None,
        "answered": list(known),
        "visit": today.id if today else None,
    }


def person_file(store: Store, patient: str) -> PersonFile:
    """Another person's visit under this ID is listed, so that staff can move it, and no more."""
    row, every = patients.get(store, patient), visits.under(store, patient)
    known = register.known(row, days.now(store.folder))
    theirs = [visit for visit in every if not visit.other_person]
    return {
        "patient": patient,
        "name": row["name"],
        "village": row["village"],
        "phone": row["phone"],
        "age": known.get("age"),
        "sex": known.get("sex"),
        "answers": known,
        "visits": [visit_line(visit) for visit in reversed(every)],
        "readings": [reading for visit in theirs for reading in _readings(visit)],
        "records": [line for visit in theirs for line in records.of_visit(store, visit)],
    }


def _readings(visit: StoredVisit) -> list[TakenReading]:
    return [
        {
            "id": number,
            "name": each["name"],
            "value": each["value"],
            "kind": each["kind"],
            "at": each["at"],
            "clock_ok": each["clock_ok"],
        }
        for number, each in enumerate(visit.readings, 1)
        if not each["removed"]
    ]
