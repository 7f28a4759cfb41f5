"""Reading whole visits, people and lists from the store, as the socket and commands reply."""

import json
from dataclasses import replace

from hrvscreen.care.patient import CONTACT, Patient
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic.record_json import (
    PatientChart,
    RecordingOutcome,
    VisitChart,
    chart_json,
    line_json,
    patient_json,
)
from hrvscreen.config import clock
from hrvscreen.json_types import Json
from hrvscreen.store import follow_ups, patients, records, results, visits
from hrvscreen.store.database import Store

_LATEST = """SELECT (SELECT count(*) FROM records WHERE patient = :id),
    coalesce((SELECT recorded_at FROM records WHERE patient = :id ORDER BY position DESC),
             (SELECT opened_at FROM visits WHERE patient = :id ORDER BY position DESC)),
    (SELECT iif(review = 'null', action, review) FROM visits
     WHERE patient = :id AND NOT other_person
     ORDER BY EXISTS (SELECT 1 FROM follow_ups WHERE visit = visits.uid AND +listed) DESC,
              position DESC)"""


def visit_reply(store: Store, number: int) -> Json:
    visit = visits.get(store, number)
    lines, is_today = records.of_visit(store, visit), visit.is_current(clock.now(store.folder))
    analysed = [results.current(store, line["id"]) for line in lines]
    chart = VisitChart(**vars(visit), records=lines, results=analysed, is_today=is_today)
    owner = patients.find(store, visit.owner)
    missing = [name for name in CONTACT if owner and not getattr(owner, name)]
    return chart_json(replace(chart, contact_missing=missing))


def recording_outcome(store: Store, record: int) -> RecordingOutcome:
    """The outcome of a record that has a result."""
    line, result = records.get(store, record), results.current(store, record)
    assert result
    return {"record": line, "result": result, "visit": visit_reply(store, line["visit"])}


def patient_reply(store: Store, typed_id: str) -> Json:
    patient, now = patients.get(store, typed_id), clock.now(store.folder)
    history = visits.history(store, patient.id)
    chart = PatientChart(
        patient,
        patient.known(now),
        visits.under(store, patient.id)[::-1],
        [reading for visit in history for reading in visit.counted],
        [line for visit in history for line in records.of_visit(store, visit)],
        [each.id for each in patients.likely_duplicates(store, patient, now)],
    )
    return patient_json(chart)


def lookup_reply(store: Store, patient: Patient) -> Json:
    """What anyone at the device may learn from an ID. `visit` is today's, if they have one."""
    now, history = clock.now(store.folder), visits.history(store, patient.id)
    known, today = patient.known(now), visits.current(store, patient.id, now)
    return {
        "age": known.get("age"),
        "sex": patient.sex,
        "last_visit": history[-1].when.at if history and history[-1].when.clock_ok else None,
        "answered": list(known),
        "visit": today.id if today and not patient.died else None,
        "died": bool(patient.died),
    }


def register_line(store: Store, patient: Patient, now: Timestamp) -> Json:
    """A person as the register's list shows them, with the action that they are awaited for."""
    count, last_at, action = store.db.execute(_LATEST, {"id": patient.id}).fetchone()
    return {
        "patient": patient.id,
        **{name: getattr(patient, name) for name in (*CONTACT, "sex")},
        "age": patient.age_at(now),
        "diagnosed": bool(patient.diagnosis),
        "records": count,
        "last_recorded_at": last_at,
        "action": json.loads(action or "null"),
        "died": bool(patient.died),
    }


def list_reply(store: Store, which: str, limit: int, offset: int) -> Json:
    """A page of `today` or `due`. In the second, the action and its date are the follow-up's."""
    total, numbers = follow_ups.page(store, which, limit, offset)
    today = follow_ups.believed_date(store)
    lines = [_list_line(store, visits.get(store, each), which, today) for each in numbers]
    return {"total": total, "visits": lines}


def _list_line(store: Store, visit: Visit, which: str, today: str) -> Json:
    line, patient = line_json(visit), patients.find(store, visit.owner)
    if which == "due" and (entry := visit.listed):
        due = None if str(entry.since.date) > today else entry.date
        line |= {"action": entry.why, "due": due, "outcome": None}
        line["follow_up"]["due"] = due
    is_late = line["due"] and line["due"] < today and not line["outcome"]
    return (
        line | {name: getattr(patient, name, "") for name in CONTACT} | {"overdue": bool(is_late)}
    )
