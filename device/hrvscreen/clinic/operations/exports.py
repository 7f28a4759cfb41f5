"""Writing what is stored out as files, each synced so that the stick can be pulled at once."""

from collections.abc import Sequence
from pathlib import Path

from hrvscreen.clinic.operations.records import require_one_of
from hrvscreen.json_types import Json
from hrvscreen.store import patients, records, visits
from hrvscreen.store.database import Store


def export(
    folder: Path,
    *,
    to: Path,
    record: int | None = None,
    patient: str | None = None,
    visit: int | None = None,
    formats: list[str] | None = None,
) -> Json:
    require_one_of(record, patient, visit)
    with Store(folder) as store:
        if patient is not None:
            ids, whole = all_of(store, patient)
        else:
            ids, whole = [] if record is None else [record], [] if visit is None else [visit]
        return export_records(store, ids, to, formats, whole)


def export_cohort(folder: Path, *, to: Path, simulated: bool = False) -> Json:
    from hrvscreen.exports import cohort

    with Store(folder) as store:
        return cohort.export(store, to, simulated=simulated)


def export_counts(folder: Path, *, to: Path, period: str = "day", simulated: bool = False) -> Json:
    from hrvscreen.exports import summary_reports

    with Store(folder) as store:
        return summary_reports.export_counts(store, to, period, simulated=simulated)


def export_register(folder: Path, *, to: Path, format: str | None = None) -> Json:
    from hrvscreen.exports import summary_reports

    with Store(folder) as store:
        return summary_reports.export_register(store, to, format)


def all_of(store: Store, patient: str | None) -> tuple[list[int], list[int]]:
    """List one patient's records, or everyone's, and the visits that have none."""
    if patient is not None:
        patient = patients.get(store, patient).id
    has_none = "NOT EXISTS (SELECT 1 FROM records WHERE visit = visits.uid)"
    bare = visits.select(store, f"patient IS coalesce(?, patient) AND {has_none}", patient)
    lines = records.page(store, patient=patient)["records"]
    return [line["id"] for line in lines], [visit.id for visit in bare]


def export_records(
    store: Store,
    ids: Sequence[int],
    to: Path,
    formats: Sequence[str] | None = None,
    whole_visits: Sequence[int] = (),
) -> Json:
    from hrvscreen.exports.record_files import Export

    return Export(store, to, formats).of(ids, whole_visits)
