"""What an export says of the person, whether it is of one record or of a whole visit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Self

from hrvscreen.care.action import Action, RiskJson
from hrvscreen.care.facts import has_diabetes
from hrvscreen.care.person import known
from hrvscreen.care.readings import readings_in
from hrvscreen.formats.write.document import Document, VisitDocument
from hrvscreen.formats.write.visit_parts import PersonParts, TakenReading, VisitParts
from hrvscreen.screening.presentation import marked_origins
from hrvscreen.screening.results import FindingJson, PulseJson

NO_ACTION = "No action was worked out for this record. That does not mean that none is needed."


@dataclass(frozen=True)
class Case:
    patient: str
    clinic: str
    when: datetime | None
    answers: Mapping[str, Any]
    readings: Sequence[TakenReading]
    """The oldest first."""
    action: Action | None
    risk: RiskJson | None
    recordings: Sequence[Document]
    visit: VisitParts | None
    person: PersonParts | None
    glucose_unit: str

    @classmethod
    def of_record(cls, document: Document) -> Self:
        result, visit = document.result, document.visit
        answers = known(result["person"])
        readings: list[TakenReading] = [
            {"id": i, "name": r.name, "value": r.value, "kind": r.kind, "at": "", "clock_ok": False}
            for i, r in enumerate(readings_in(answers))
        ]
        action, risk = result.get("action"), result.get("risk")
        if visit:
            # The norms and the model were given the result's own age and sex.
            answers = answers | visit["answers"] | {"age": answers["age"], "sex": answers["sex"]}
            if visit["action"]:
                readings, action, risk = visit["readings"], visit["action"], visit["risk"]
        return cls(
            document.patient, document.clinic, document.recorded_at, answers, readings, action,
            None if has_diabetes(answers) else risk, [_knowing(document, answers)], visit,
            document.person, document.glucose_unit,
        )  # fmt: skip

    @classmethod
    def of_visit(cls, document: VisitDocument) -> Self:
        visit, answers, unit = document.visit, document.visit["answers"], document.glucose_unit
        recordings = [
            _knowing(replace(each, visit=visit, person=document.person, glucose_unit=unit), answers)
            for each in document.recordings
        ]
        when = datetime.fromisoformat(visit["opened_at"]) if visit["clock_ok"] else None
        return cls(
            visit["patient"] or "", document.clinic, when, answers, visit["readings"],
            visit["action"], None if has_diabetes(answers) else visit["risk"], recordings, visit,
            document.person, unit,
        )  # fmt: skip

    @property
    def origins(self) -> list[str]:
        """`simulated` and `replay`, where any of it is."""
        origins = (recording.origin for recording in self.recordings)
        return marked_origins(origins, simulated=bool(self.visit and self.visit["simulated"]))[::-1]

    @property
    def due(self) -> str | None:
        return self.visit["due"] if self.visit and self.action else None

    @property
    def findings(self) -> list[tuple[Document, FindingJson]]:
        return [(r, found) for r in self.recordings for found in r.result.get("findings", [])]

    @property
    def pulse(self) -> PulseJson | None:
        """That of the last resting recording that has one."""
        pulses = (r.result.get("pulse") for r in self.recordings if r.result["kind"] == "rest")
        return next(filter(None, reversed(list(pulses))), None)

    @property
    def earlier_readings(self) -> list[TakenReading]:
        """Those taken before this visit, the latest first. One with no date could be from after."""
        own = {reading["id"] for reading in self.readings}
        return [
            reading
            for reading in reversed(self.person["readings"] if self.person else [])
            if reading["id"] not in own
            and not (self.when and (at := time_of(reading)) and _is_after(at, self.when))
        ]


def time_of(reading: TakenReading) -> datetime | None:
    return datetime.fromisoformat(reading["at"]) if reading["clock_ok"] else None


def _is_after(one: datetime, other: datetime) -> bool:
    return one.timestamp() > other.timestamp()


def _knowing(document: Document, answers: Mapping[str, Any]) -> Document:
    """Diabetes that was told of after the recording hides its band too."""
    result: Any = document.result
    if not has_diabetes(answers):
        return document
    told = result["person"].get("answers", {}) | {"known_diabetes": True}
    return replace(document, result=result | {"person": result["person"] | {"answers": told}})
