"""The pseudonymised table that `hrvscreen-export train` reads: one row for each person."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from hrvscreen.care.patient import Patient
from hrvscreen.care.person import known
from hrvscreen.care.questions import DIAGNOSIS, QUESTIONS
from hrvscreen.care.readings import body_mass_index
from hrvscreen.care.visit import Visit
from hrvscreen.errors import InputError
from hrvscreen.exports import cohort_labels, summary_reports
from hrvscreen.exports.tables import write_csv
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.store import patients, visits
from hrvscreen.store.database import Store

_REASONS = ("simulated", "pacemaker", "no_valid_recording")
_READINGS = [name for name, question in QUESTIONS.items() if question.kept == "reading"]


class _Found(NamedTuple):
    origin: str
    definitions: int
    summary: dict[str, Any]
    result: Any
    visit: Visit


def export(store: Store, to: Path, *, simulated: bool = False) -> dict[str, Any]:
    """Write the table. `to` is a folder, or the name of a CSV file."""
    rows = []
    left_out = dict.fromkeys(_REASONS, 0)
    # In the pseudonyms' order, so that not even the order of visits shows.
    for patient in patients.select(store, "1 ORDER BY pseudonym"):
        theirs = visits.history(store, patient.id)
        results = [found for visit in reversed(theirs) for found in _results(store, visit)]
        usable = [found for found in results if simulated or found.origin != "simulated"]
        said = [patient.answers, *(visit.all_answers for visit in theirs)]
        # One mention is enough: at another visit it may only have gone unrecorded.
        if any(each.get("pacemaker") for each in (*said, *(r.result["person"] for r in results))):
            left_out["pacemaker"] += 1
        elif rest := _latest(usable, "sdnn"):
            # A simulated visit's readings never label a real recording.
            alike = [v for v in theirs if rest.origin == "simulated" or not v.simulated]
            rows.append(_row(patient, alike, rest, _latest(usable, "stage")))
        else:
            left_out["simulated" if _latest(results, "sdnn") else "no_valid_recording"] += 1
    if not rows:
        hint = "add --simulated to take them" if left_out["simulated"] else "record someone first"
        raise InputError(f"no patient has a valid resting recording to export; {hint}")
    path = summary_reports.place(store, to, "cohort", "export_cohort", f"{len(rows)} people")
    write_csv(path, _columns(), rows)
    return {"file": str(path), "people": len(rows), "left_out": left_out}


def _columns() -> list[str]:
    released = ("id", "age", "sex", *DIAGNOSIS, "can_stage", "can_stage_complete", "beta_blocker")
    analysis = ("origin", "definitions_version", "detrend", "correction", *FEATURES)
    # Nobody with a pacemaker is in the table.
    asked = [name for name in QUESTIONS if name not in (*released, "pacemaker")]
    return [*released, *analysis, "label_source", *asked]


def _results(store: Store, visit: Visit) -> list[_Found]:
    """Read a visit's results, the latest first."""
    rows = store.db.execute(
        "SELECT origin, definitions, summary, result FROM records JOIN results ON record = id"
        " WHERE visit = ? ORDER BY position DESC",
        [visit.uid],
    )
    return [
        _Found(
            "simulated" if visit.simulated else origin,
            version,
            json.loads(summary),
            json.loads(result),
            visit,
        )
        for origin, version, summary, result in rows
    ]


def _latest(results: list[_Found], figure: str) -> _Found | None:
    return next((found for found in results if figure in found.summary), None)


def _row(patient: Patient, theirs: list[Visit], rest: _Found, reflex: _Found | None) -> list[Any]:
    stage = reflex.result["stage"] if reflex else {}
    diagnosis, readings = patient.diagnosis or {}, rest.visit.counted
    heights = [r for visit in theirs for r in visit.counted if r.name == "height_cm"]
    # Readings are the visit's, since they may have been typed or struck out after the recording.
    answers = {n: v for n, v in known(rest.result["person"]).items() if n not in _READINGS}
    answers |= rest.visit.all_answers | {reading.name: reading.value for reading in readings}
    answers["bmi"] = body_mass_index([*heights, *readings])
    values = {
        **diagnosis,
        **{n: QUESTIONS[n].text(v) for n, v in answers.items() if n in QUESTIONS and v is not None},
        **cohort_labels.labelled(rest.visit, theirs, {**patient.answers, **diagnosis}),
        **rest.result["options"],
        **rest.result["features"],
        "id": patient.pseudonym,
        "can_stage": stage.get("stage"),
        "can_stage_complete": stage.get("complete"),
        "origin": "simulated" if reflex and reflex.origin == "simulated" else rest.origin,
        "definitions_version": rest.definitions,
    }
    return [values.get(name) for name in _columns()]
