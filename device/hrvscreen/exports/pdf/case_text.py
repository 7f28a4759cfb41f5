"""The readings and the answers, in English, for the doctor."""

from collections.abc import Iterator

from hrvscreen.care.facts import has_diabetes
from hrvscreen.care.questions import GLUCOSE_KINDS, QUESTIONS, reading_text
from hrvscreen.care.readings import Reading, body_mass_index
from hrvscreen.exports.case import Case
from hrvscreen.formats.write.document import Document
from hrvscreen.screening import action_text
from hrvscreen.screening.reflex.definitions import PRESSURES
from hrvscreen.screening.results import Result

LabelledValue = tuple[str, str]
"""A label and its value."""
NO_PULSE = "none to trust"


def reading_row(case: Case, reading: Reading) -> LabelledValue:
    label, kind = QUESTIONS[reading.name].label, reading.kind
    value = reading_text(reading.name, reading.value, case.glucose_unit)
    return f"{label}, {GLUCOSE_KINDS[kind].lower()}" if kind else label, value


def size_rows(case: Case) -> list[LabelledValue]:
    """The body mass index, where it comes from a height and a weight."""
    bmi = body_mass_index(case.readings)
    typed = any(reading.name == "bmi" for reading in case.readings)
    return [(QUESTIONS["bmi"].label, f"{bmi:g} kg/m²")] if bmi and not typed else []


def pressure_rows(recording: Document) -> Iterator[LabelledValue]:
    """The blood pressures that were taken during the reflex tests."""
    for test in recording.tests:
        for when, (upper, lower) in test.get("pressures", {}).items():
            yield f"Blood pressure, {PRESSURES[when].lower()}", f"{upper:g}/{lower:g} mmHg"


def pulse_text(result: Result) -> str:
    if "pulse" not in result:
        # Version 0.1 stored only the rate of the normal beats.
        features = (result["features"] if result["kind"] == "rest" else None) or {}
        return f"{rate:.0f} /min" if (rate := features.get("mean_hr")) else "not stored"
    if not (pulse := result["pulse"]):
        return NO_PULSE if result.get("alarms") else "not measured"
    return f"{pulse['mean']:.0f} /min ({pulse['lowest']} to {pulse['highest']})"


def history(case: Case) -> Iterator[str]:
    """The symptoms and history that got a yes. A no may be a question that was not asked."""
    answers = {**case.answers, "known_diabetes": has_diabetes(case.answers)}
    for name, question in QUESTIONS.items():
        if not (value := answers.get(name)) or question.kept == "reading" or name == "age":
            continue
        if name == "alarm_for":
            said = (question.choices[word].rstrip(".").lower() for word in value)
            yield f"{question.label}: {'; '.join(said)}"
        elif question.kind == "choices":
            yield from (question.choices[word] for word in value)
        elif question.kind != "choice":
            yield question.label if question.kind == "yes_no" else f"{question.label}: {value:g}"


def risk_line(case: Case) -> str:
    if not (case.risk and case.action):
        return ""
    said = action_text.risk_text(case.risk, case.action).rstrip(".")
    return said and f"{said}. {case.risk['evidence']}"
