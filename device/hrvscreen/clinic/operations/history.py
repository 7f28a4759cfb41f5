"""Looking up patients, records and the audit trail."""

from pathlib import Path

from hrvscreen.errors import InputError
from hrvscreen.json_types import Json
from hrvscreen.store import audit as trail
from hrvscreen.store import identity, results
from hrvscreen.store import patients as people
from hrvscreen.store import records as kept
from hrvscreen.store.database import Store

PAGE = 50
LONGEST_PAGE = 1000
_LONGEST_VIEW_S = 60


def patients(folder: Path, *, search: str = "", limit: int = PAGE, offset: int = 0) -> Json:
    with Store(folder) as store:
        return people.page(store, people.tidy(search), min(limit, LONGEST_PAGE), offset)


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
        found = line["patient"] and people.diagnosis(store, line["patient"])
        return {
            "record": line,
            "result": kept.result(store, record),
            "diagnosis": found,
            "earlier_results": results.earlier(store, record),
            "earlier_diagnoses": identity.earlier_diagnoses(store, line["patient"]),
        }


def ecg(folder: Path, *, record: int, start_s: float = 0, duration_s: float = 10) -> Json:
    from hrvscreen.store.journal.waveform import stretch

    if not 0 < duration_s <= _LONGEST_VIEW_S:
        raise InputError(f"the stretch is out of range; give up to {_LONGEST_VIEW_S} seconds")
    with Store(folder) as store:
        return stretch(kept.journal_of(store, record), start_s, duration_s)


def diagnosis(folder: Path, *, patient: str) -> Json:
    with Store(folder) as store:
        return {"diagnosis": people.diagnosis(store, people.tidy(patient))}


def audit(folder: Path, *, limit: int = PAGE, offset: int = 0) -> Json:
    with Store(folder) as store:
        return trail.page(store, min(limit, LONGEST_PAGE), offset)
