"""A visit as one row, and the columns for its answers and its action, which a record has too."""

from collections.abc import Mapping
from pathlib import Path

from hrvscreen import __version__
from hrvscreen.care.questions import QUESTIONS
from hrvscreen.exports.case import Case
from hrvscreen.exports.tables import write_csv
from hrvscreen.formats.write.document import VisitDocument
from hrvscreen.screening.results import PulseJson

FORMAT_VERSION = 1

Row = dict[str, object]
# A result remembers the readings that it began with, and one may have been struck out since.
_OF_READINGS = {"glucose_kind", *(n for n, q in QUESTIONS.items() if q.kept == "reading")}


def write_visit_csv(path: Path, document: VisitDocument) -> None:
    case = Case.of_visit(document)
    row = {
        "patient": case.patient,
        "opened_at": case.when and case.when.isoformat(timespec="seconds"),
        "marks": " ".join(case.origins),
        "record_ids": " ".join(recording.record_id for recording in case.recordings),
        **picked(case.answers, "age", "sex"),
        **case_columns(case, case.pulse),
        "clinic": case.clinic,
        "software": __version__,
        "format_version": FORMAT_VERSION,
    }
    write_csv(path, list(row), [list(row.values())])


def case_columns(case: Case, pulse: PulseJson | None) -> Row:
    """Make a visit's columns. Each reading has its last value, and `readings` has them all."""
    answers = {name: value for name, value in case.answers.items() if name not in _OF_READINGS}
    taken = []
    for reading in case.readings:
        name, kind = reading.name, reading.kind
        answers |= {name: reading.value} | ({"glucose_kind": kind} if kind else {})
        value = QUESTIONS[name].text(reading.value)
        taken.append(f"{name}:{kind}={value}" if kind else f"{name}={value}")
    action = case.action
    return {
        **{n: q.text(answers.get(n)) for n, q in QUESTIONS.items() if n not in ("age", "sex")},
        "readings": " ".join(taken),
        **picked(pulse, "mean", "lowest", "highest", prefix="pulse_"),
        "findings": " ".join(dict.fromkeys(found["code"] for _, found in case.findings)),
        **picked(case.risk, "model", "score", "band", prefix="risk_"),
        **picked(action, "level", "message", "due_days", prefix="action_"),
        "action_because": action and " ".join(ground["code"] for ground in action["because"]),
        "action_unchecked": action and " ".join(action["unchecked"]),
        "due": case.due,
        "visit_id": case.visit and case.visit.id,
        "visit_outcome": case.visit and case.visit.outcome,
    }


def picked(values: Mapping[str, object] | None, *names: str, prefix: str = "") -> Row:
    return {prefix + name: (values or {}).get(name) for name in names}
