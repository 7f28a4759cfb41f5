"""What an action says, in the language being spoken. Light: it imports no numpy."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from hrvscreen.care.action import CHECKS, Action, RiskJson, is_emergency, rank
from hrvscreen.care.readings import Reading
from hrvscreen.care.rules import RULES, Level
from hrvscreen.care.visit import Visit
from hrvscreen.i18n import N_, _
from hrvscreen.inference.sentences import SHARE, one_in
from hrvscreen.screening.advice import resting_pressures
from hrvscreen.screening.results import Result

_V = TypeVar("_V", bound=Visit)
_FIGURES = {
    r"([\d.]+) s": N_("{} s"),
    r"(\d+) (?:a minute|/min)": N_("{} a minute"),
    r"(\d+) a minute for (\d+) s": N_("{} a minute for {} s"),
    r"(\d+) a minute for (\d+) min": N_("{} a minute for {} min"),
}


def steps_in_words(action: Action) -> list[str]:
    """Every step, the most pressing first. An action that version 0.2 stored has only one."""
    steps = [step["message"] for step in action.get("steps", [])]
    return [_(text) for text in dict.fromkeys([*steps, action["step"]])]


def numbered(steps: Sequence[str]) -> list[str]:
    return [f"{n}. {text}" if len(steps) > 1 else text for n, text in enumerate(steps, 1)]


def reasons_in_words(action: Action, *, for_doctor: bool = False) -> list[tuple[Level, str]]:
    """Why, the gravest first. Only a doctor is told what a finding may be."""
    may_be = {rule.code: f" ({rule.may_be})" for rule in RULES if rule.may_be and for_doctor}
    said: dict[str, Level] = {}
    for ground in action["because"]:
        detail = figures(ground["detail"])
        text = f"{_(ground['message'])}: {detail}" if detail else _(ground["message"])
        said.setdefault(text + may_be.get(ground["code"], ""), ground["level"])
    return [(level, text) for text, level in said.items()]


def figures(detail: str) -> str:
    """Translate the fixed parts and common words of a detail, which is stored in English."""
    return "; ".join(map(_figure, detail.split("; ")))


def _figure(part: str) -> str:
    for pattern, form in _FIGURES.items():
        if found := re.fullmatch(pattern, part):
            return _(form).format(*found.groups())
    return _(part)


def as_followed_up(visit: _V) -> _V:
    """The visit with its follow-up's reason for its action, where the action would understate it.

    That happens when records are joined or the rules are corrected after the action was shown.
    """
    entry = visit.listed
    if not entry or entry.why["level"] == "routine":
        return visit
    if visit.outcome or rank(entry.why) >= rank(visit.action):
        return replace(visit, action=entry.why, follow_ups=(entry,))
    return visit


def is_urgent(action: Action | None) -> bool:
    return action is not None and action["level"] == "urgent"


def urgency(action: Action | None) -> int:
    """2 for an emergency, 1 for any other urgent action, and else 0."""
    return is_urgent(action) + is_emergency(action)


def level_of(action: Action | None, about: str) -> Level | None:
    """The gravest level that this reading led to, if it led to any or was noted."""
    codes = {rule.code for rule in RULES if rule.about == about}
    return next(
        (g["level"] for g in (action["because"] if action else ()) if g["code"] in codes), None
    )


def last_pressure(
    readings: Sequence[Reading], results: Sequence[Result | None]
) -> Sequence[float] | None:
    """The pressure to show: of those that the rules went by, the furthest from normal."""
    typed = [each.value for each in readings if each.name == "bp"]
    cuff = [each.value for result in results if result for each in resting_pressures(result)]
    return max([*typed[-1:], *cuff], key=_gravity, default=None)


def _gravity(pressure: Sequence[float]) -> float:
    """A pressure on the systolic scale, where the standard limits stand at 140, 160 and 180.

    The diastolic ones stand at 90, 100 and 110, and a systolic of 80 is as grave as one of 180.
    """
    systolic, diastolic = pressure
    return max(systolic, 2 * diastolic - 40, 500 - 4 * systolic)


def risk_text(risk: RiskJson | None, action: Action) -> str:
    """It orders the queue for a blood test. Once there is one, or an emergency, it is not said."""
    if not risk or action["level"] == "urgent" or "glucose" not in action["unchecked"]:
        return ""
    return _(SHARE).format(n=one_in(risk["score"]))


def unchecked_text(action: Action) -> str:
    names = ", ".join(_(CHECKS[name]).lower() for name in action["unchecked"])
    return _("Not checked: {what}").format(what=names) if names else ""


def due_text(action: Action) -> str:
    days = action["due_days"]
    if days <= 1:
        return _("Tomorrow") if days else _("Now") if is_emergency(action) else _("Today")
    within = action["level"] == "doctor"
    return (_("Within {days} days") if within else _("In {days} days")).format(days=days)
