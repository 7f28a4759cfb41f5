"""The operations on recordings, and on the audit trail."""

from pathlib import Path
from typing import Any

from hrvscreen.care.patient import could_be_one_person
from hrvscreen.care.questions import given_in
from hrvscreen.clinic import charts
from hrvscreen.errors import InputError
from hrvscreen.json_types import Json
from hrvscreen.store import audit as trail
from hrvscreen.store import patients, results, visits
from hrvscreen.store import records as kept
from hrvscreen.store.database import Store

PAGE = 50
LONGEST_PAGE = 1000
_LONGEST_VIEW_S = 60


def require_one_of(record: int | None, patient: str | None, visit: int | None) -> None:
    if [record, patient, visit].count(None) != 2:
        raise InputError("it is not clear what is meant; give a record, a visit or a patient")


def records(
    folder: Path,
    *,
    patient: str | None = None,
    search: str = "",
    limit: int = PAGE,
    offset: int = 0,
) -> Json:
    with Store(folder) as store:
        limit = min(limit, LONGEST_PAGE)
        return kept.page(store, patient=patient, search=search, limit=limit, offset=offset)


def record(folder: Path, *, record: int) -> Json:
    with Store(folder) as store:
        line = kept.get(store, record)
        patient = patients.find(store, line["patient"])
        return {
            "record": line,
            "result": results.current(store, record),
            "diagnosis": patient and patient.diagnosis,
            "earlier_results": results.earlier(store, record),
            "earlier_diagnoses": list(patient.earlier_diagnoses) if patient else [],
        }


def ecg(folder: Path, *, record: int, start_s: float = 0, duration_s: float = 10) -> Json:
    from hrvscreen.store.journal.waveform import stretch

    if not 0 < duration_s <= _LONGEST_VIEW_S:
        raise InputError(f"the stretch is out of range; give up to {_LONGEST_VIEW_S} seconds")
    with Store(folder) as store:
        return stretch(kept.journal_of(store, record), start_s, duration_s)


def assign(folder: Path, *, record: int, patient: str, **answers: Any) -> Json:
    """Name a record's person, or correct them. What is not given stays as it was."""
    from hrvscreen.clinic import reanalysis

    typed, given = patients.clean_id(patient), given_in(**answers)
    with Store(folder) as store:
        person, visit = reanalysis.person_of(store, record), visits.of_record(store, record)
        found = patients.best_match(store, typed, given, visit.when)
        known = found.known(visit.when) if found else {}
        # A recording that the button made is completed from the register.
        if visit.patient is None and could_be_one_person(known, given):
            person = person.changed(**known)
        reanalysis.assign(store, record, found.id if found else typed, person.changed(**answers))
        line = kept.get(store, record)
        shown = charts.visit_reply(store, line["visit"])
        return {"record": line, "result": results.current(store, record), "visit": shown}


def audit(folder: Path, *, limit: int = PAGE, offset: int = 0) -> Json:
    with Store(folder) as store:
        return trail.page(store, min(limit, LONGEST_PAGE), offset)
