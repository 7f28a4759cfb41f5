"""The files of records and of whole visits. It imports every writer, which is costly."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from hrvscreen import durable, progress
from hrvscreen.care.visit import Visit
from hrvscreen.config.settings import load_settings
from hrvscreen.errors import InputError
from hrvscreen.exports.fhir.bundle import write_fhir
from hrvscreen.exports.file_names import safe_name
from hrvscreen.exports.pdf.writer import write_report, write_visit_report
from hrvscreen.exports.result_csv import write_result_csv
from hrvscreen.exports.visit_csv import write_visit_csv
from hrvscreen.formats.write.document import Document, VisitDocument
from hrvscreen.formats.write.edf import write_edf
from hrvscreen.formats.write.rr_text import write_rr_text
from hrvscreen.json_types import Json
from hrvscreen.store import audit, patients, records, results, visits
from hrvscreen.store.database import Store
from hrvscreen.store.journal.integrity import has_lost_ecg
from hrvscreen.store.journal.journal_file import DamagedJournal
from hrvscreen.store.journal.waveform import ecg_of
from hrvscreen.store.records import RecordLine

_Writers = dict[str, Callable[[Path, Any], object]]
_ENDINGS = {"pdf": ".pdf", "csv": ".csv", "rr": "-rr.txt", "edf": ".edf", "fhir": "-fhir.json"}
_USUAL = tuple(_ENDINGS)
_ENDINGS["fhir-transaction"] = "-fhir-transaction.json"
_FHIR: _Writers = {"fhir": write_fhir, "fhir-transaction": partial(write_fhir, transaction=True)}
_OF_RECORD: _Writers = {
    "pdf": write_report,
    "csv": write_result_csv,
    "rr": write_rr_text,
    "edf": write_edf,
    **_FHIR,
}
_OF_VISIT: _Writers = {"pdf": write_visit_report, "csv": write_visit_csv, **_FHIR}
# A visit's PDF and FHIR bundle hold its recordings, and its CSV does not.
_BESIDE_VISIT = {name: _OF_RECORD[name] for name in ("csv", "rr", "edf")}


class Export:
    """One export. What a record cannot give, such as intervals of a flat line, is skipped."""

    def __init__(self, store: Store, to: Path, formats: Sequence[str] | None) -> None:
        if not all(isinstance(name, str) and name in _ENDINGS for name in formats or ()):
            raise InputError(f"there is no such format; choose from {', '.join(_ENDINGS)}")
        self._store, self._to = store, to
        self._names = list(dict.fromkeys(formats or _USUAL))
        self._settings = load_settings(store.folder)[0]
        self._files: list[str] = []
        self._skipped: list[str] = []

    def of(self, ids: Sequence[int], whole_visits: Sequence[int]) -> Json:
        lines = [records.get(self._store, record) for record in ids]
        chosen = [visits.get(self._store, visit) for visit in whole_visits]
        durable.make_folder(self._to)
        share = len(lines) / max(len(lines) + len(chosen), 1)
        for line in progress.track(lines, end=share):
            if document := self._document(line, visits.get(self._store, line["visit"])):
                self._write_record(line, document, _OF_RECORD)
        for visit in progress.track(chosen, start=share):
            self._visit(visit)
        if not self._files:
            raise InputError(
                [*self._skipped, "there is nothing to export; record someone first"][0]
            )
        return {"files": self._files, "skipped": self._skipped}

    def _about(self, visit: Visit) -> dict[str, Any]:
        """What every document says. Another person's visit gets nothing of the ID's holder."""
        return {
            "visit": visit,
            "person": patients.find(self._store, visit.owner),
            "earlier": [r for each in visits.before(self._store, visit) for r in each.counted],
            "clinic": self._settings.clinic_name,
            "store_uid": self._store.identity,
            "glucose_unit": self._settings.glucose_unit,
        }

    def _visit(self, visit: Visit) -> None:
        found = [
            (line, self._document(line, visit)) for line in records.of_visit(self._store, visit)
        ]
        recordings, language = [each for _, each in found if each], self._settings.language
        whole = VisitDocument(
            recordings=recordings,
            language=language,
            hospital=self._settings.hospital,
            **self._about(visit),
        )
        stem = _stem(visit.patient, visit.when.at, visit.when.clock_ok)
        self._write(f"visit {visit.id}", stem, whole, _OF_VISIT)
        for line, document in found:
            if document:
                self._write_record(line, document, _BESIDE_VISIT)
        if not (found or _OF_VISIT.keys() & self._names):
            self._skipped.append(f"visit {visit.id} has no ECG; ask for pdf, csv or fhir")

    def _document(self, line: RecordLine, visit: Visit) -> Document | None:
        record = line["id"]
        if (result := results.current(self._store, record)) is None:
            self._skipped.append(f"record {record} has no result; try again once it is analysed")
            return None
        if {"pdf", "edf"} & set(self._names) and has_lost_ecg(self._store, record):
            self._skipped.append(
                f"record {record}'s ECG, or part of it: it is lost; restore a backup"
            )
        try:
            ecg = ecg_of(records.journal_of(self._store, record))
        except DamagedJournal:
            ecg = None
        return Document(
            result,
            patient=line["patient"] or "",
            recorded_at=datetime.fromisoformat(line["recorded_at"]) if line["clock_ok"] else None,
            record_id=str(record),
            record_uid=records.row_of(self._store, record)["uid"],
            ecg=ecg,
            interrupted=line["status"] == "interrupted",
            **self._about(visit),
        )

    def _write_record(self, line: RecordLine, document: Document, writers: _Writers) -> None:
        stem = _stem(line["patient"], line["recorded_at"], line["clock_ok"])
        self._write(f"record {line['id']}", stem, document, writers)

    def _write(self, what: str, stem: str, document: object, writers: _Writers) -> None:
        if not (names := [name for name in self._names if name in writers]):
            return
        # Noted first, so that nothing leaves without its entry.
        audit.note(self._store, "export", f"{what} as {', '.join(names)} to {self._to}")
        for name in names:
            path = durable.unused_path(self._to / f"{stem}-{what.replace(' ', '')}{_ENDINGS[name]}")
            try:
                writers[name](path, document)
                self._files.append(str(path))
            except durable.WriteError:
                # A stick that is full or gone is a failure, lest the rest be taken for exported.
                raise
            except InputError as error:
                self._skipped.append(f"{what} as {name}: {error}")


def _stem(patient: str | None, at: str, clock_ok: bool) -> str:
    day = at[:10].replace("-", "") if clock_ok else "undated"
    return f"{safe_name(patient) if patient else 'unnamed'}-{day}"
