"""Changing what is kept: whose a record is, a diagnosis, and deleting."""

from pathlib import Path
from typing import Any

from hrvscreen.care.questions import given_in
from hrvscreen.clinic import charts, check_in, erasure
from hrvscreen.errors import InputError
from hrvscreen.json_types import Json
from hrvscreen.store import patients, records, register, visits
from hrvscreen.store.database import Store


def assign(
    folder: Path,
    *,
    record: int,
    patient: str,
    **answers: Any,
) -> Json:
    """What is not given stays as it was."""
    from hrvscreen.clinic import reanalysis

    patient, given = patients.clean_id(patient), given_in(**answers)
    with Store(folder) as store:
        person, visit = reanalysis.person_of(store, record), visits.of_record(store, record)
        known = register.known(patients.find(store, patient), visit.stamp)
        # A recording that the button made is completed from the register.
        if visit.patient is None and register.fits(known, given):
            person = person.changed(**known)
        reanalysis.assign(store, record, patient, person.changed(**answers))
        return {
            "record": records.get(store, record),
            "result": records.result(store, record),
            "visit": charts.whole_visit(store, visits.of_record(store, record)),
        }


def diagnose(folder: Path, *, patient: str, diagnosis: dict[str, Any]) -> Json:
    patient = patients.tidy(patient)
    with Store(folder) as store, store.transaction():
        patients.diagnose(store, patient, diagnosis)
        check_in.catch_up(store, patient)
        return {"diagnosis": patients.diagnosis(store, patient)}


def delete(
    folder: Path, *, record: int | None = None, patient: str | None = None, visit: int | None = None
) -> Json:
    """`deleted` counts records."""
    if [record, patient, visit].count(None) != 2:
        raise InputError("it is not clear what is meant; give a record, a visit or a patient")
    with Store(folder) as store:
        if record is not None:
            erasure.delete_records(store, [record])
            return {"deleted": 1}
        if visit is not None:
            chosen = [visits.get(store, visit)]
            patient = chosen[0].patient
        else:
            patient = patients.get(store, patients.tidy(patient or ""))["patient"]
            chosen = visits.under(store, patient)
        return {"deleted": erasure.delete_visits(store, chosen, patient)}
