"""How people, times and results are put into words, the same on every screen."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from hrvscreen.care.action import Action
from hrvscreen.care.questions import SEXES, reading_text
from hrvscreen.care.readings import Reading
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.flow import Flow
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json
from hrvscreen.screening import action_text, presentation
from hrvscreen.screening.presentation import marks as marks
from hrvscreen.screening.protocols import PROTOCOLS
from hrvscreen.store.records import RecordLine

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


def identity(visit: Visit) -> Json:
    """The ID, age and sex, as the forms and the requests hold them."""
    return {"patient": visit.patient} | {key: visit.all_answers.get(key) for key in ("age", "sex")}


def who(whose: Visit | Mapping[str, Any]) -> str:
    person = identity(whose) if isinstance(whose, Visit) else whose
    return joined(person.get("patient") or _("No patient ID yet"), age_and_sex(person))


def date_time(moment: str, form: str = _DATE_TIME) -> str:
    return datetime.fromisoformat(moment).strftime(form)


def day(moment: Timestamp | None, form: str = "%Y-%m-%d") -> str:
    return date_time(moment.at, form) if moment and moment.clock_ok else _("Date unknown")


def when(of: RecordLine | Visit, form: str = _DATE_TIME) -> str:
    return day(
        of.when if isinstance(of, Visit) else Timestamp(of["recorded_at"], of["clock_ok"]), form
    )


def due(visit: Visit, action: Action) -> str:
    """When the action is due, as a date where "tomorrow" would be wrong a week later."""
    on = entry.date if (entry := visit.listed) and entry.why == action else visit.due
    if not on or (date.fromisoformat(on) - date.today()).days == action["due_days"] <= 1:
        return action_text.due_text(action)
    return _("By {date}").format(date=on)


def visit_marks(visit: VisitChart) -> list[str]:
    origins = {line["origin"] for line in visit.records}
    origin = "simulated" if visit.simulated else "replay" if "replay" in origins else None
    shown = marks(origin, any(presentation.is_demonstration(r) for r in visit.results if r))
    return [*shown, _("Check the ID")] if visit.other_person else shown


def glucose_unit(flow: Flow) -> str:
    return str(flow.status["settings"]["glucose_unit"])


def reading(found: Reading, glucose_unit: str) -> str:
    return reading_text(found.name, found.value, glucose_unit, unit)


def duration(seconds: float) -> str:
    minutes, second = divmod(int(-(-seconds // 1)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
