"""How people, times and results are put into words, the same on every screen."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from hrvscreen.care.action import Action
from hrvscreen.care.questions import SEXES, reading_text
from hrvscreen.formats.write.visit_parts import TakenReading
from hrvscreen.gui.flow import Flow
from hrvscreen.i18n import N_, _
from hrvscreen.screening import action_text, presentation
from hrvscreen.screening.presentation import marks as marks
from hrvscreen.screening.protocols import PROTOCOLS
from hrvscreen.store.records import RecordLine
from hrvscreen.store.visit_line import Visit, VisitLine

_DATE_TIME = "%Y-%m-%d %H:%M"
_NOTHING = "–"
_UNITS = {"years": N_("years"), "/min": N_("/min"), "bpm": N_("/min")}


def protocol(name: str) -> str:
    return _(PROTOCOLS[name].label)


def joined(*parts: str | None) -> str:
    return "  ·  ".join(part for part in parts if part)


def unit(name: str) -> str:
    return _(_UNITS[name]) if name in _UNITS else name


def amount(value: float | None, decimals: int = 0, unit_name: str = "") -> str:
    return _NOTHING if value is None else f"{value:.{decimals}f} {unit(unit_name)}".strip()


def age_and_sex(person: Mapping[str, Any]) -> str:
    age, sex = person.get("age"), person.get("sex")
    return joined(None if age is None else amount(age, 0, "years"), sex and _(SEXES[sex]))


def who(person: Mapping[str, Any]) -> str:
    return joined(person.get("patient") or _("No patient ID yet"), age_and_sex(person))


def date_time(moment: str, form: str = _DATE_TIME) -> str:
    return datetime.fromisoformat(moment).strftime(form)


def when(line: RecordLine | VisitLine, form: str = _DATE_TIME) -> str:
    moment = line.get("recorded_at") or line.get("opened_at")
    return date_time(str(moment), form) if line["clock_ok"] else _("Date unknown")


def due(visit: VisitLine, action: Action) -> str:
    """When the action is due, as a date where "tomorrow" would be wrong a week later."""
    if not visit["due"]:
        return action_text.due_text(action)
    days = (date.fromisoformat(visit["due"]) - date.today()).days
    is_fresh = days == action["due_days"] <= 1
    return action_text.due_text(action) if is_fresh else _("By {date}").format(date=visit["due"])


def visit_marks(visit: Visit) -> list[str]:
    origins = {line["origin"] for line in visit["records"]}
    origin = "simulated" if visit["simulated"] else "replay" if "replay" in origins else None
    shown = marks(origin, any(presentation.is_demonstration(r) for r in visit["results"] if r))
    return [*shown, _("Check the ID")] if visit.get("other_person") else shown


def glucose_unit(flow: Flow) -> str:
    return str(flow.status["settings"]["glucose_unit"])


def reading(found: TakenReading, glucose_unit: str) -> str:
    return reading_text(found["name"], found["value"], glucose_unit, unit)


def duration(seconds: float) -> str:
    minutes, second = divmod(int(-(-seconds // 1)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
