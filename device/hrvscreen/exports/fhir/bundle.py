"""Writes a record or a visit as a FHIR R4 bundle: a collection, or a transaction for a server.

Each resource's ID follows from the uid of what it stands for. It is the same in every export, so a
second import updates what the first one made, whatever was deleted or renamed in between.
"""

import json
import uuid
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from hrvscreen.care.action import REFERRED, Action, rank
from hrvscreen.care.readings import Reading
from hrvscreen.durable import writing
from hrvscreen.exports.case import NO_ACTION, Case
from hrvscreen.exports.fhir import visit_resources
from hrvscreen.exports.fhir.recording_resources import findings_of, pulse_of, values_of
from hrvscreen.exports.fhir.terminology import HL7, LOCAL, coding, concept, notes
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
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_URL, LOCAL)
_ABSENT = "http://hl7.org/fhir/StructureDefinition/data-absent-reason"
_WITHDRAWN = {"status": "entered-in-error"}


def write_fhir(
    path: Path, document: Document | VisitDocument, *, transaction: bool = False
) -> None:
    shown = document.visit.action if document.visit else None
    if document.visit:
        document = replace(document, visit=action_text.as_followed_up(document.visit))
    case = Case.of_record(document) if isinstance(document, Document) else Case.of_visit(document)
    bundle = _Bundle(case, document.store_uid, transaction)
    for recording in case.recordings:
        bundle.add_recording(recording)
    bundle.add_readings()
    bundle.add_advice(shown)
    whole = bundle.whole(
        _record_key(document) if isinstance(document, Document) else document.visit.uid
    )
    text = json.dumps(_pruned(whole), indent=2, ensure_ascii=False, allow_nan=False)
    with writing(path) as file:
        file.write(f"{text}\n".encode(errors="replace"))


class _Bundle:
    def __init__(self, case: Case, store_uid: str, is_transaction: bool) -> None:
        self._case, self._store_uid, self._is_transaction = case, store_uid, is_transaction
        self._entries: dict[str, Json] = {}
        self._repeats: Counter[str] = Counter()
        self._visit_key = case.visit.uid if case.visit else _record_key(case.recordings[0])
        self._opened = case.visit.when.time if case.visit else case.when
        tags = [coding(origin, mark_of(origin)) for origin in case.origins]
        self._meta = {"security": [_TEST_DATA], "tag": tags} if tags else None
        clinic = (
            self._add("Organization", store_uid, {"name": case.clinic})
            if case.clinic.strip()
            else None
        )
        self._clinic = [clinic]
        whose = case.person.uid if case.person else self._visit_key
        self._subject = self._add("Patient", whose, _patient(case, self._system("patients")))

    def whole(self, key: str) -> Json:
        head = {"resourceType": "Bundle", "id": _id_of("Bundle", key), "meta": self._meta}
        kind = "transaction" if self._is_transaction else "collection"
        return {**head, "type": kind, "entry": list(self._entries.values())}

    def add_recording(self, document: Document) -> None:
        result, about, key = (
            document.result,
            self._about(document.recorded_at),
            _record_key(document),
        )
        name = {"name": "hrvscreen", "type": "model-name"}
        software = {"deviceName": [name], "version": [{"value": result["software"]}]}
        device = self._add("Device", f"{self._store_uid} {result['software']}", software)
        made = {**about, "device": device}
        results = [self._observe(key, made | o) for o in (*values_of(result), *findings_of(result))]
        pulse = [self._observe(key, made | observation) for observation in pulse_of(result)]
        # Receivers drop a cancelled report, and a refused recording can hold the gravest finding.
        status = "final" if document.status == "ok" else "partial"
        number = {"system": self._system("records"), "value": document.record_id}
        report = {
            "identifier": [number] if document.record_id else None,
            "status": status if results else "cancelled",
            "code": concept(result["kind"], _TITLES[result["kind"]]),
            **about,
            "result": results and results + pulse,
            "conclusion": " ".join(_conclusion(self._case, document)),
        }
        self._add("DiagnosticReport", key, report)

    def add_readings(self) -> None:
        case = self._case
        for reading in case.readings:
            self._add_reading(reading)
        # A server may hold a reading from before it was struck out.
        for reading in case.visit.readings if case.visit and self._is_transaction else ():
            if reading.voided:
                self._add_reading(reading)
        for key, answer in visit_resources.answers_of(case.answers):
            self._observe(f"{self._visit_key} {key}", self._about(self._opened) | answer)

    def _add_reading(self, reading: Reading) -> None:
        about = self._about(reading.when.time if reading.when else self._case.when)
        content = about | visit_resources.observation_of(reading)
        # One that came with a result of version 0.1 was never stored, and has no lasting uid.
        key = reading.uid if reading.when else f"{self._visit_key} reading"
        self._observe(key, content | _WITHDRAWN if reading.voided else content)

    def add_advice(self, shown: Action | None) -> None:
        """Add the action as it is followed up, which may be graver than the one `shown`."""
        case, visit, subject = self._case, self._case.visit, {"subject": self._subject}
        if not case.action:
            return
        earlier = [advice["action"] for advice in visit.earlier] if visit else []
        referrals = [action for action in earlier if rank(action) >= REFERRED]
        request = None
        if case.action["level"] != "routine":
            request = visit_resources.request_of(
                case.action, case.due, visit.outcome if visit else None
            )
            if shown and shown != case.action:
                request["note"] += notes(f"Shown at the time: {shown['message']}")
        elif referrals and self._is_transaction:
            # A server may hold the referral from before a correction took it away.
            request = visit_resources.request_of(referrals[-1], None, None) | _WITHDRAWN
        if request:
            request |= subject | {"authoredOn": _time(self._opened)}
            self._add("ServiceRequest", self._visit_key, request)
        if case.risk and (said := action_text.risk_text(case.risk, case.action)):
            assessment = visit_resources.assessment_of(case.risk, said) | subject
            self._add("RiskAssessment", self._visit_key, assessment)

    def _system(self, numbered: str) -> str:
        """The clinic's own namespace for the IDs of its patients, or of its records."""
        return f"urn:uuid:{_id_of(numbered, self._store_uid)}"

    def _about(self, when: datetime | None) -> Json:
        whose = {"subject": self._subject, "performer": self._clinic}
        unknown = {"extension": [{"url": _ABSENT, "valueCode": "unknown"}]}
        return whose | (
            {"effectiveDateTime": _time(when)} if when else {"_effectiveDateTime": unknown}
        )

    def _observe(self, source: str, content: Json) -> Json:
        """Add an observation, known by its source and its code. Findings may repeat a code."""
        key = f"{source} {content['code']['coding'][-1]['code']}"
        self._repeats[key] += 1
        return self._add(
            "Observation", f"{key} {self._repeats[key]}", {"status": "final", **content}
        )

    def _add(self, kind: str, key: str, content: Json) -> Json:
        """Add a resource, and return a reference to it."""
        name = _id_of(kind, key)
        resource = {"resourceType": kind, "id": name, "meta": self._meta, **content}
        if "status" in content and self._case.visit and self._case.visit.voided:
            resource |= _WITHDRAWN
        request = {"method": "PUT", "url": f"{kind}/{name}"} if self._is_transaction else None
        self._entries[name] = {
            "fullUrl": f"urn:uuid:{name}",
            "resource": resource,
            "request": request,
        }
        return {"reference": request["url"] if request else f"urn:uuid:{name}"}


def _id_of(kind: str, key: str) -> str:
    return str(uuid.uuid5(_NAMESPACE, f"{kind} {key}"))


def _record_key(document: Document) -> str:
    """A result that was never stored has no uid, and is known by its content."""
    return document.record_uid or json.dumps([document.patient, document.result])


def _patient(case: Case, system: str) -> Json:
    """The register's entry where there is one, so that every visit's bundle says the same."""
    person, age = case.person, case.answers.get("age")
    sex = (person and person.sex) or case.answers.get("sex")
    stated_in = case.when.year if case.when else None
    if person and person.age and person.age.on:
        age, stated_in = person.age.years, int(person.age.on[:4])
    # Another person's visit under this ID must not be matched to its holder.
    is_theirs = case.patient and not (case.visit and case.visit.other_person)
    identifiers = [{"system": system, "value": case.patient}] if is_theirs else []
    patient: Json = {
        "identifier": identifiers,
        "gender": {"f": "female", "m": "male"}.get(sex or "", "unknown"),
        "birthDate": None if age is None or not stated_in else str(stated_in - int(age)),
    }
    if person:
        identifiers += [{"use": "old", "system": system, "value": each} for each in person.old_ids]
        phone = [{"system": "phone", "value": person.phone}] if person.phone.strip() else []
        patient |= {"name": [{"text": person.name}], "telecom": phone}
        patient |= {
            "address": [{"city": person.village}],
            "deceasedBoolean": bool(person.died) or None,
        }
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
