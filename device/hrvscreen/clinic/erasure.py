"""Deleting records, visits and people, so that nothing of them stays in the data folder."""

from collections.abc import Sequence
from dataclasses import replace

from hrvscreen import durable
from hrvscreen.care.patient import Patient
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import triage
from hrvscreen.store import audit, mirror, patients, records, scrubbing, visits
from hrvscreen.store.database import Store


def delete_record(store: Store, record: int, action: str = "delete") -> None:
    """Delete a record. A visit that was opened only for its recordings goes with the last."""
    records.require_ended(store, [records.row_of(store, record)])
    with store.transaction():
        visit = visits.of_record(store, record)
        _delete_record(store, record, action)
        # Cancelling a recording does not take back what was measured or said before it.
        has_more = visit.readings or visit.answers.get("symptoms") or visit.is_open_referral
        visit = replace(
            visit, standalone=visit.standalone or (action == "cancel" and bool(has_more))
        )
        if visit.standalone or records.rows_of(store, visit):
            triage.reevaluate(store, visit)
        else:
            visits.remove(store, visit)
        gone = _remove_if_unused(store, visit.patient)
    _scrub(store, gone)


def delete_visits(store: Store, chosen: Sequence[Visit], person: Patient | None = None) -> int:
    """Delete one person's visits, and `person` too if given. Gives the number of their records."""
    rows = [row for visit in chosen for row in records.rows_of(store, visit)]
    records.require_ended(store, rows)
    with store.transaction():
        for row in rows:
            _delete_record(store, row["id"], "delete")
        for visit in chosen:
            visits.remove(store, visit)
            if visit.standalone:
                audit.note(store, "delete_visit", f"visit {visit.id}")
        if person:
            patients.remove(store, person)
        gone = person or _remove_if_unused(store, chosen[0].patient)
    _scrub(store, gone)
    return len(rows)


def _delete_record(store: Store, record: int, action: str) -> None:
    """Shred the signal first: a power cut may leave a row to delete again, never a hidden ECG."""
    uid = records.row_of(store, record)["uid"]
    durable.shred(store.journal(uid))
    store.db.execute("DELETE FROM records WHERE id = ?", [record])
    mirror.file(store, "record", uid)
    audit.note(store, action, f"record {record}")


def _remove_if_unused(store: Store, patient_id: str | None) -> Patient | None:
    """A person goes with their last visit. One who stays has their latest visit judged again."""
    if (patient := patients.find(store, patient_id)) and patients.is_unused(store, patient):
        patients.remove(store, patient)
        return patient
    triage.refresh(store, patient_id)
    return None


def _scrub(store: Store, gone: Patient | None) -> None:
    if gone:
        scrubbing.scrub(store, gone)
    else:
        store.empty_log()
