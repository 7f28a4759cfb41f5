"""What an export says of the person, whether it is of one record or of a whole visit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Self

from hrvscreen.care.action import Action, RiskJson
from hrvscreen.care.facts import has_diabetes
from hrvscreen.care.patient import Patient
from hrvscreen.care.person import known
from hrvscreen.care.readings import Reading, readings_in
from hrvscreen.care.visit import Visit
from hrvscreen.formats.write.document import Document, VisitDocument
from hrvscreen.screening.presentation import (
    findings_to_show,
    gravity,
    marked_origins,
    pulse_misleads,
)
from hrvscreen.screening.results import FindingJson, PulseJson

NO_ACTION = "No action was worked out for this record. That does not mean that none is needed."


@dataclass(frozen=True)
class Case:
    patient: str
    clinic: str
    when: datetime | None
    answers: Mapping[str, Any]
    readings: Sequence[Reading]
    """The oldest first."""
    action: Action | None
    risk: RiskJson | None
    recordings: Sequence[Document]
    visit: Visit | None
    person: Patient | None
    glucose_unit: str
    earlier: Sequence[Reading]
    """The readings of their earlier visits, the oldest first."""

    @classmethod
    def of_record(cls, document: Document) -> Self:
        result, visit = document.result, document.visit
        answers = known(result["person"])
        readings = [replace(each, id=i) for i, each in enumerate(readings_in(answers))]
        action, risk = result.get("action"), result.get("risk")
        if visit:
            # The norms and the model were given the result's own age and sex.
            answers = answers | visit.all_answers | {"age": answers["age"], "sex": answers["sex"]}
            if visit.action:
                readings, action, risk = visit.counted, visit.action, visit.risk
        return cls(
            document.patient, document.clinic, document.recorded_at, answers, readings, action,
            None if has_diabetes(answers) else risk, [_knowing(document, answers)], visit,
            document.person, document.glucose_unit, document.earlier,
        )  # fmt: skip

    @classmethod
    def of_visit(cls, document: VisitDocument) -> Self:
        visit, answers, unit = document.visit, document.visit.all_answers, document.glucose_unit
        recordings = [
            _knowing(replace(each, visit=visit, person=document.person, glucose_unit=unit), answers)
            for each in document.recordings
        ]
        return cls(
            visit.patient or "", document.clinic, visit.when.time, answers, visit.counted,
            visit.action, None if has_diabetes(answers) else visit.risk, recordings, visit,
            document.person, unit, document.earlier,
        )  # fmt: skip

    @property
    def origins(self) -> list[str]:
        """The marks `simulated` and `replay`, where any part of the case is."""
        origins = (recording.origin for recording in self.recordings)
        return marked_origins(origins, simulated=bool(self.visit and self.visit.simulated))[::-1]

    @property
    def due(self) -> str | None:
        return self.visit.due if self.visit and self.action else None

    @property
    def findings(self) -> list[tuple[Document, FindingJson]]:
        """Each with its recording, the gravest first."""
        every = [(r, f) for r in self.recordings for f in findings_to_show(r.result, self.answers)]
        return sorted(every, key=lambda pair: gravity(pair[1]))

    @property
    def pulse(self) -> PulseJson | None:
        """The pulse of the last resting recording that has one, unless it would mislead."""
        if pulse_misleads([each.result for each in self.recordings], self.answers):
            return None
        pulses = (r.result.get("pulse") for r in self.recordings if r.result["kind"] == "rest")
        return next(filter(None, reversed(list(pulses))), None)


def _knowing(document: Document, answers: Mapping[str, Any]) -> Document:
    """Hide a recording's band if diabetes was told of afterwards."""
    result: Any = document.result
    if not has_diabetes(answers):
        return document
    told = result["person"].get("answers", {}) | {"known_diabetes": True}
    return replace(document, result=result | {"person": result["person"] | {"answers": told}})
