"""The scenes of the follow-up lists, the search, a person's history and their diagnosis."""

from dataclasses import replace
from typing import Any

from hrvscreen.care.patient import Patient
from hrvscreen.clinic.record_json import PatientChart, line_json, patient_json
from hrvscreen.gui.gallery import simulated
from hrvscreen.gui.gallery.scenes.visit import visit
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens.records.diagnosis import DiagnosisForm
from hrvscreen.gui.screens.records.follow_up import FollowUpList, ListedVisit
from hrvscreen.gui.screens.records.history import HistoryScreen
from hrvscreen.gui.screens.records.search import RecordSearch

_CONTACT: dict[str, Any] = {"name": "Simulated", "village": "Demo village", "phone": ""}


def lists() -> Scenes:
    healthy = simulated.rest("healthy")
    cases: list[dict[str, Any]] = [
        {"glucose": 35}, {"bp": [164, 96], "glucose": 121, "glucose_kind": "fasting"},
        {"glucose": 162, "bp": [146, 88]}, {"bp": [132, 84]}, {"glucose": 96, "bp": [128, 80]},
    ]  # fmt: skip
    visits = [
        replace(visit(healthy, at=f"2026-{9 - i:02}-02T10:15:00+05:30", **answers), id=i)
        for i, answers in enumerate(cases)
    ]
    listed = [
        ListedVisit(replace(each, patient=f"{1042 + 17 * i}"), **_CONTACT, overdue=i == 1)
        for i, each in enumerate(visits)
    ]
    yield "due", FollowUpList(new_flow(), "due", {"total": 12, "visits": listed})
    yield "due-none", FollowUpList(new_flow(), "due", {"total": 0, "visits": []})
    patients = [
        line_json(each.visit)
        | _CONTACT
        | {"last_recorded_at": each.visit.when.at}
        | {"records": 2, "diagnosed": i % 2, "died": i == 3}
        for i, each in enumerate(listed)
    ]
    yield "patients", RecordSearch(new_flow(), found={"total": 20_000, "patients": patients})
    yield "patients-none", RecordSearch(new_flow(), search="X1", found={"total": 0, "patients": []})
    records: list[Any] = [each.records[0] | {"id": each.id} for each in visits]
    records[2]["status"] = "interrupted"
    yield "recordings", RecordSearch(new_flow(), "records", found={"total": 5, "records": records})
    readings = [reading for each in visits[::-1] for reading in each.readings]
    patient = Patient("DEMO-1042", sex="f", **_CONTACT)
    person = PatientChart(patient, {"age": 52, "sex": "f"}, visits, readings, records, [])
    yield "history", HistoryScreen(new_flow(), person)
    yield "history-pressure", after(HistoryScreen(new_flow(), person), "trend")
    mixed = replace(
        person, visits=[replace(visits[0], answers={"age": 70, "sex": "m"}), *visits[1:]]
    )
    yield "history-two-people", HistoryScreen(new_flow(), mixed)
    dead = replace(patient, old_ids=("7", "DEMO-88"), died=visits[0].when)
    remarked = replace(person, patient=dead, likely_duplicates=["DEMO-1077"])
    yield "history-remarks", HistoryScreen(new_flow(), remarked)
    imported = replace(person, visits=[], readings=[], records=[])
    yield "history-imported", HistoryScreen(new_flow(), imported)
    yield "history-more", after(HistoryScreen(new_flow(), person), "more")
    yield "history-delete", after(HistoryScreen(new_flow(), person), "more", "delete")
    merging = "more", "merge", "key:7", "next"
    yield (
        "history-merge",
        after(HistoryScreen(new_flow(), person), *merging, answer={"person": patient_json(person)}),
    )
    known = {"diabetes": True, "can": False, "hba1c": 7.9}
    yield "diagnosis", DiagnosisForm(new_flow(), "DEMO-1042", known)
    yield "diagnosis-values", after(DiagnosisForm(new_flow(), "DEMO-1042", known), "next")
