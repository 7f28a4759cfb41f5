"""A record or a visit as a FHIR R4 collection."""

import json
import uuid
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from hrvscreen.durable import writing
from hrvscreen.exports.case import NO_ACTION, Case
from hrvscreen.exports.fhir import visit_resources
from hrvscreen.exports.fhir.recording_resources import findings_of, pulse_of, values_of
from hrvscreen.exports.fhir.terminology import HL7, LOCAL, coding, concept
from hrvscreen.formats.files import printable
from hrvscreen.formats.origin import mark_of
from hrvscreen.formats.write.document import Document, VisitDocument
from hrvscreen.json_types import Json
from hrvscreen.screening import action_text, presentation

_TEST_DATA = {"system": f"{HL7}/v3-ActReason", "code": "HTEST", "display": "test health data"}
_TITLES = {
    "rest": "Resting heart rate variability screening",
    "reflex": "Cardiovascular autonomic reflex tests",
    "long": "Long-term heart rate variability",
}
_MAX_TEXT = 2000


def write_fhir(path: Path, document: Document) -> None:
    whose = [document.patient, document.clinic, document.record_id, str(document.recorded_at)]
    _write(path, Case.of_record(document), [whose, document.result])


def write_visit_fhir(path: Path, document: VisitDocument) -> None:
    visit = document.visit
    whose = [visit.patient, document.clinic, visit.id, visit.when.at]
    _write(path, Case.of_visit(document), whose)


def _write(path: Path, case: Case, identity: list[Any]) -> None:
    # The same record or visit gives the same IDs, so that a second import can be recognised.
    bundle = _Bundle(case, uuid.uuid5(uuid.NAMESPACE_URL, json.dumps([LOCAL, *identity])))
    for recording in case.recordings:
        bundle.add_recording(recording)
    bundle.add_readings()
    bundle.add_advice()
    text = json.dumps(_pruned(bundle.whole()), indent=2, ensure_ascii=False, allow_nan=False)
    with writing(path) as file:
        file.write(f"{text}\n".encode(errors="replace"))


class _Bundle:
    def __init__(self, case: Case, seed: uuid.UUID) -> None:
        self._case, self._seed = case, seed
        self._entries: list[Json] = []
        tags = [coding(origin, mark_of(origin)) for origin in case.origins]
        self._meta = {"security": [_TEST_DATA], "tag": tags} if tags else None
        self._subject = self._add("Patient", _patient(case))
        named = case.clinic.strip()
        self._clinic = [self._add("Organization", {"name": case.clinic})] if named else []

    def whole(self) -> Json:
        head = {"resourceType": "Bundle", "id": str(self._seed), "meta": self._meta}
        return {**head, "type": "collection", "entry": self._entries}

    def add_recording(self, document: Document) -> None:
        result, about = document.result, self._about(document.recorded_at)
        name = {"name": "hrvscreen", "type": "model-name"}
        version = {"value": result["software"]}
        device = self._add("Device", {"deviceName": [name], "version": [version]})
        made = {"status": "final", **about, "device": device}
        results = [
            self._add("Observation", made | observation)
            for observation in (*values_of(result), *findings_of(result))
        ]
        pulse = [self._add("Observation", made | observation) for observation in pulse_of(result)]
        # Receivers drop a cancelled report, and a refused recording can hold the gravest finding.
        status = "final" if document.status == "ok" else "partial"
        report = {
            "identifier": [{"value": document.record_id}],
            "status": status if results else "cancelled",
            "code": concept(result["kind"], _TITLES[result["kind"]]),
            **about,
            "result": results and results + pulse,
            "conclusion": " ".join(_conclusion(self._case, document)),
        }
        self._add("DiagnosticReport", report)

    def add_readings(self) -> None:
        case = self._case
        for reading in case.readings:
            about = self._about(reading.when.time if reading.when else case.when)
            observation = {"status": "final", **about, **visit_resources.observation_of(reading)}
            self._add("Observation", observation, f"reading {reading.id}")
        for key, answer in visit_resources.answers_of(case.answers):
            self._add("Observation", {"status": "final", **self._about(case.when), **answer}, key)

    def add_advice(self) -> None:
        case, subject = self._case, {"subject": self._subject}
        if not case.action:
            return
        request = visit_resources.request_of(
            case.action, case.due, case.visit.outcome if case.visit else None
        )
        self._add("ServiceRequest", request | subject | {"authoredOn": _time(case.when)}, "action")
        if case.risk and (said := action_text.risk_text(case.risk, case.action)):
            self._add(
                "RiskAssessment", visit_resources.assessment_of(case.risk, said) | subject, "risk"
            )

    def _about(self, when: datetime | None) -> Json:
        whose = {"subject": self._subject, "performer": self._clinic}
        return {**whose, "effectiveDateTime": _time(when)}

    def _add(self, kind: str, content: Json, key: str = "") -> Json:
        """What comes and goes as a visit grows has a `key`, and so keeps its ID."""
        name = str(uuid.uuid5(self._seed, key or str(len(self._entries))))
        resource = {"resourceType": kind, "id": name, "meta": self._meta, **content}
        self._entries.append({"fullUrl": f"urn:uuid:{name}", "resource": resource})
        return {"reference": f"urn:uuid:{name}"}


def _patient(case: Case) -> Json:
    gender = {"f": "female", "m": "male"}.get(case.answers.get("sex") or "", "unknown")
    patient: Json = {"identifier": [{"value": case.patient}], "gender": gender}
    if person := case.person:
        phone = [{"system": "phone", "value": person.phone}] if person.phone.strip() else []
        address = [{"city": person.village}]
        patient |= {"name": [{"text": person.name}], "telecom": phone, "address": address}
    return patient


def _time(when: datetime | None) -> str | None:
    when = when.astimezone() if when and when.tzinfo is None else when
    return when.isoformat(timespec="seconds") if when else None


def _conclusion(case: Case, document: Document) -> Iterator[str]:
    result, headline = document.result, presentation.headline(document.result)
    yield from [f"{document.mark}."] if document.mark else []
    if action := case.action:
        yield action["message"]
        yield from (f"{text}." for _, text in action_text.reasons_in_words(action))
    else:
        yield NO_ACTION
    yield from ["Interrupted."] if document.status == "interrupted" else []
    yield from (f"{headline.subject}: {headline.text}.", headline.advice, headline.evidence)
    yield from (
        f"{test['label']}: {presentation.reflex_verdict(test)[1]}." for test in document.tests
    )
    yield from (remark["message"] for remark in presentation.notes_of(result))
    yield presentation.NOT_VALIDATED


def _pruned(value: Any) -> Any:
    """FHIR allows no null, no empty text, list or object, and no control character."""
    if isinstance(value, dict):
        pairs = ((key, _pruned(item)) for key, item in value.items())
        return {key: item for key, item in pairs if item is not None} or None
    if isinstance(value, list):
        return [item for item in map(_pruned, value) if item is not None] or None
    return printable(value, _MAX_TEXT) or None if isinstance(value, str) else value
