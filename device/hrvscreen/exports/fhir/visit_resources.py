"""The action, the risk, the answers and the readings, as the content of FHIR resources."""

from collections.abc import Iterator, Mapping
from typing import Any

from hrvscreen.care.action import Action, RiskJson
from hrvscreen.care.questions import GLUCOSE_KINDS, QUESTIONS
from hrvscreen.care.readings import Reading
from hrvscreen.exports.fhir.terminology import (
    HL7,
    concept,
    measured,
    notes,
    observed,
    pressure,
)
from hrvscreen.json_types import Json
from hrvscreen.screening import action_text, presentation

_OFF_SCALE = {"LO": ("<", "Off scale low"), "HI": (">", "Off scale high")}


def request_of(action: Action, due: str | None, outcome: str | None) -> Json:
    """A proposal: the device orders nothing."""
    status = "completed" if outcome in ("seen", "done") else "revoked" if outcome else "active"
    return {
        "status": status,
        "intent": "proposal",
        # FHIR's own `urgent` is the second lowest of its four priorities.
        "priority": "stat" if action["level"] == "urgent" else "routine",
        "code": concept(action["level"], action["title"]),
        "occurrenceDateTime": due,
        "reasonCode": [
            concept(ground["code"], ground["message"]) | {"text": presentation.sentence(ground)}
            for ground in action["because"]
        ],
        "note": notes(action["message"], f"Due: {action_text.due_text(action)}"),
    }


def assessment_of(risk: RiskJson, said: str) -> Json:
    prediction = {
        "outcome": concept("high_glucose", "High fasting glucose, among people like this"),
        "probabilityDecimal": round(risk["score"], 4),
        "qualitativeRisk": concept(risk["band"], presentation.BANDS[risk["band"]][1]),
    }
    return {
        "status": "final",
        "method": {"text": f"Model {risk['model']}"},
        "prediction": [prediction],
        "note": notes(said, risk["evidence"]),
    }


def observation_of(reading: Reading) -> Json:
    name, value = reading.name, reading.value
    label, unit = QUESTIONS[name].label, QUESTIONS[name].unit
    if name == "bp":
        return pressure(name, label, value)
    if name == "glucose":
        kind = reading.kind or "random"
        name, label = f"{name}_{kind}", f"{label}, {GLUCOSE_KINDS[kind].lower()}"
    if not isinstance(value, str):
        return measured(name, label, value, unit)
    code, display = _OFF_SCALE[value]
    beyond = {"system": f"{HL7}/v3-ObservationInterpretation", "code": code, "display": display}
    return {**observed(name, label), "valueString": value, "interpretation": [{"coding": [beyond]}]}


def answers_of(answers: Mapping[str, Any]) -> Iterator[tuple[str, Json]]:
    """Each with a key. A no is left out, since it may only be a question that was not asked."""
    for name, question in QUESTIONS.items():
        if not (value := answers.get(name)) or question.kept == "reading" or name == "age":
            continue
        if question.kind == "yes_no":
            yield name, {**observed(name, question.label), "valueBoolean": True}
        elif question.kind == "number":
            yield name, measured(name, question.label, value, question.unit)
        for word in value if question.kind == "choices" else ():
            chosen = concept(word, question.choices[word])
            yield word, {**observed(name, question.label), "valueCodeableConcept": chosen}
