"""Visits and people as the socket and the commands give them, and back again for the screens."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypedDict

from hrvscreen.care.patient import CONTACT, Patient, StatedAge
from hrvscreen.care.readings import Reading
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import FollowUp, Visit
from hrvscreen.json_types import Json
from hrvscreen.screening.results import Result

if TYPE_CHECKING:
    from hrvscreen.store.records import RecordLine


@dataclass(frozen=True)
class VisitChart(Visit):
    """A visit with its recordings."""

    records: Sequence["RecordLine"] = ()
    """The oldest first."""
    results: Sequence[Result | None] = ()
    """One for each record; None where it has not been analysed."""
    is_today: bool = False
    """Only the current visit takes more answers and recordings."""
    contact_missing: Sequence[str] = ()
    """Which of the person's name, village and phone the register lacks."""


@dataclass(frozen=True)
class PatientChart:
    """A person with their history."""

    patient: Patient
    known: Mapping[str, Any]
    """The lasting answers, with today's age."""
    visits: Sequence[Visit]
    """The latest first. Another person's under this ID is there too, so that staff can move it."""
    readings: Sequence[Reading]
    """All that count, the oldest first."""
    records: Sequence["RecordLine"]
    likely_duplicates: Sequence[str]


class RecordingOutcome(TypedDict):
    """What the `result` event holds."""

    record: "RecordLine"
    result: Result
    visit: Json | None
    """For `chart_from`. It is None only if the result could not be saved."""


def line_json(visit: Visit) -> Json:
    """A visit as lists show it."""
    answers, entry = visit.all_answers, visit.listed
    return {
        "id": visit.id,
        "patient": visit.patient,
        "age": answers.get("age"),
        "sex": answers.get("sex"),
        "opened_at": visit.when.at,
        "clock_ok": visit.when.clock_ok,
        "simulated": visit.simulated,
        "action": visit.action,
        "due": visit.due,
        "outcome": visit.outcome,
        "other_person": visit.other_person,
        "follow_up": entry and {"action": entry.why, "due": entry.date},
    }


def chart_json(chart: VisitChart) -> Json:
    return line_json(chart) | {
        "answers": chart.all_answers,
        "readings": _readings_json(chart.counted),
        "records": chart.records,
        "risk": chart.risk,
        "results": chart.results,
        "is_today": chart.is_today,
        "contact_missing": chart.contact_missing,
        "earlier_actions": [advice["action"] for advice in chart.earlier],
    }


def patient_json(chart: PatientChart) -> Json:
    patient = chart.patient
    return {
        "patient": patient.id,
        **{name: getattr(patient, name) for name in CONTACT},
        "age": chart.known.get("age"),
        "sex": patient.sex,
        "answers": chart.known,
        "visits": [line_json(visit) for visit in chart.visits],
        "readings": _readings_json(chart.readings),
        "records": chart.records,
        "old_ids": list(patient.old_ids),
        "died": bool(patient.died),
        "likely_duplicates": chart.likely_duplicates,
    }


def chart_from(data: Json) -> VisitChart:
    """Read a visit, whole or as a line of a list. The socket gives no uids."""
    when = Timestamp(data["opened_at"], data["clock_ok"])
    chart = VisitChart(
        data["patient"],
        when,
        when,
        data["id"],
        answers=data.get("answers") or {n: data[n] for n in ("age", "sex") if data[n] is not None},
        readings=_readings_from(data.get("readings", ())),
        action=data["action"],
        risk=data.get("risk"),
        simulated=data["simulated"],
        other_person=data["other_person"],
        records=data.get("records", ()),
        results=data.get("results", ()),
        is_today=data.get("is_today", False),
        contact_missing=data.get("contact_missing", ()),
    )
    entries = []
    if data["outcome"]:
        why = data["action"]
        entries.append(FollowUp("", chart.patient, chart.uid, why, when, "", data["outcome"]))
    if entry := data["follow_up"]:
        since, due = replace(when, clock_ok=bool(entry["due"])), entry["due"] or ""
        why = entry["action"]
        entries.append(FollowUp("", chart.patient, chart.uid, why, since, due, listed=True))
    return replace(chart, follow_ups=tuple(entries))


def patient_from(data: Json) -> PatientChart:
    patient = Patient(
        data["patient"],
        old_ids=tuple(data["old_ids"]),
        **{name: data[name] for name in (*CONTACT, "sex")},
        age=None if data["age"] is None else StatedAge(data["age"]),
        died=Timestamp("", clock_ok=False) if data["died"] else None,
    )
    visits, readings = list(map(chart_from, data["visits"])), _readings_from(data["readings"])
    return PatientChart(
        patient, data["answers"], visits, readings, data["records"], data["likely_duplicates"]
    )


def _readings_json(readings: Sequence[Reading]) -> list[Json]:
    return [
        {"id": r.id, "name": r.name, "value": r.value, "kind": r.kind}
        | {"at": r.when and r.when.at, "clock_ok": r.when and r.when.clock_ok}
        for r in readings
    ]


def _readings_from(data: Sequence[Json]) -> tuple[Reading, ...]:
    return tuple(
        Reading(r["name"], r["value"], r["kind"], Timestamp(r["at"], r["clock_ok"]), id=r["id"])
        for r in data
    )
