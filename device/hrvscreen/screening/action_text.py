"""What an action says, in the language being spoken. Light: it imports no numpy."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from hrvscreen.care.action import CHECKS, Action, RiskJson, rank
from hrvscreen.care.readings import Reading
from hrvscreen.care.rules import RULES, Level
from hrvscreen.care.visit import Visit
from hrvscreen.i18n import N_, _
from hrvscreen.inference.sentences import SHARE, one_in
from hrvscreen.screening.advice import with_cuff_readings
from hrvscreen.screening.results import Result

_V = TypeVar("_V", bound=Visit)
_FIGURES = {
    r"([\d.]+) s": N_("{} s"),
    r"(\d+) (?:a minute|/min)": N_("{} a minute"),
    r"(\d+) a minute for (\d+) s": N_("{} a minute for {} s"),
    r"(\d+) a minute for (\d+) min": N_("{} a minute for {} min"),
}


def reasons_in_words(action: Action) -> list[tuple[Level, str]]:
    """Why, the gravest first. Two rules with the same words are said once."""
    said: dict[str, Level] = {}
    for ground in action["because"]:
        detail = figures(ground["detail"])
        text = f"{_(ground['message'])}: {detail}" if detail else _(ground["message"])
        said.setdefault(text, ground["level"])
    return [(level, text) for text, level in said.items()]


def figures(detail: str) -> str:
    """A detail is stored in English. Its fixed parts and its common words are translated."""
    for pattern, form in _FIGURES.items():
        if found := re.fullmatch(pattern, detail):
            return _(form).format(*found.groups())
    return "; ".join(_(part) for part in detail.split("; "))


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


def level_of(action: Action | None, about: str) -> Level | None:
    """The gravest level that this reading led to, if it led to any or was noted."""
    codes = {rule.code for rule in RULES if rule.about == about}
    return next(
        (g["level"] for g in (action["because"] if action else ()) if g["code"] in codes), None
    )


def last_pressure(
    readings: Sequence[Reading], results: Sequence[Result | None]
) -> Sequence[float] | None:
    """The blood pressure that the rules went by, of those typed and those of the reflex tests."""
    typed = [each for each in readings if each.name == "bp"]
    found = with_cuff_readings(typed, [result for result in results if result])
    return found[-1].value if found else None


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
        return _("Tomorrow") if days else _("Now") if action["level"] == "urgent" else _("Today")
    within = action["level"] == "doctor"
    return (_("Within {days} days") if within else _("In {days} days")).format(days=days)
