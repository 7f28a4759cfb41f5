"""The one action that ends a visit: a pure function of the facts and the table of rules."""

import re
from collections.abc import Sequence
from typing import NotRequired, TypedDict

from hrvscreen.care.facts import Facts, is_chronic
from hrvscreen.care.rules import RULES, Level, Rule
from hrvscreen.care.steps import Next, steps_for
from hrvscreen.i18n import N_, CodedMessageJson

LEVELS: tuple[Level, ...] = ("routine", "test", "doctor", "urgent")
REFERRED = LEVELS.index("doctor")
TITLES = {
    "urgent": N_("Needs a doctor today"),
    "doctor": N_("See a doctor"),
    "test": N_("One more test"),
    "routine": N_("Nothing found today"),
}
EMERGENCY = N_("Emergency: get help now")
CHECKS = {"ecg": N_("Heartbeat"), "bp": N_("Blood pressure"), "glucose": N_("Blood sugar")}
_NOTED = N_("Noted today")
_COME_BACK = N_("Come back on the date given, or sooner if unwell.")
_CHECK_TITLE = N_("Due for a check")
_CHECK_STEP = N_("Ask them to come for a new visit.")


class FiredRule(CodedMessageJson):
    """A rule that fired."""

    level: Level


class StepJson(TypedDict):
    code: str
    message: str


class Action(TypedDict):
    """One that version 0.2 stored has no `emergency` or `steps`."""

    level: Level
    emergency: NotRequired[bool]
    message: str
    """The title and the steps. A routine one also says what was noted, and what was not checked."""
    title: str
    step: str
    """The most pressing step, or where it is routine, when to come back."""
    steps: NotRequired[list[StepJson]]
    """All that is to be done today, the most pressing first."""
    because: list[FiredRule]
    """The gravest first."""
    due_days: int
    next: Next | None
    """What the device can do about it now."""
    unchecked: list[str]
    """Keys of `CHECKS`."""


class RiskJson(TypedDict):
    model: str
    score: float
    """The share of such people who had a high fasting glucose."""
    band: str
    evidence: str


class Advice(TypedDict):
    risk: RiskJson | None
    action: Action


def rank(graded: Action | FiredRule | None) -> int:
    """The place of its level in `LEVELS`, or -1 for nothing."""
    return LEVELS.index(graded["level"]) if graded else -1


def is_emergency(action: Action | None) -> bool:
    """Whether it is an emergency. Version 0.2 showed every urgent action as one."""
    return action is not None and action.get("emergency", action["level"] == "urgent")


def grounds(action: Action | None) -> set[tuple[str, str]]:
    """The code and detail of each rule that raised the level."""
    because = action["because"] if action else []
    return {(each["code"], each["detail"]) for each in because if each["level"] != "routine"}


def next_check_action(due_days: int) -> Action:
    """The action of someone whose last follow-up is closed."""
    return {
        "level": "routine",
        "emergency": False,
        "message": f"{_CHECK_TITLE}. {_CHECK_STEP}",
        "title": _CHECK_TITLE,
        "step": _CHECK_STEP,
        "steps": [],
        "because": [],
        "due_days": due_days,
        "next": None,
        "unchecked": [],
    }


def decide(facts: Facts) -> Action:
    """Judge a visit. The highest level wins, and every reason and every step is listed."""
    fired = _fired(facts)
    rules = [rule for rule, _detail in fired]
    level = rules[0].level if rules else "routine"
    emergency = any(rule.emergency for rule in rules)
    steps = steps_for({code for rule in rules for code in rule.steps}, level)
    unchecked, said = _unchecked(facts), [step.message for step in steps]
    title = heading = EMERGENCY if emergency else TITLES[level]
    if level == "routine":
        if fired:
            notes = (f"{rule.why} ({detail})" if detail else rule.why for rule, detail in fired)
            title, heading = _NOTED, f"{_NOTED}: {'; '.join(notes)}"
        said.insert(0, _COME_BACK)
        if unchecked:
            said.append(f"Not checked: {', '.join(CHECKS[name].lower() for name in unchecked)}.")
    return {
        "level": level,
        "emergency": emergency,
        "message": f"{heading}. {' '.join(said)}",
        "title": title,
        "step": said[0],
        "steps": [{"code": step.code, "message": step.message} for step in steps],
        "because": [
            {"code": rule.code, "level": rule.level, "message": rule.why, "detail": detail}
            for rule, detail in fired
        ],
        "due_days": _due_days(facts, level, [rule for rule in rules if rule.level == level]),
        "next": next((step.next for step in steps if step.next), None),
        "unchecked": unchecked,
    }


def _fired(facts: Facts) -> list[tuple[Rule, str]]:
    """Each rule that applies, with its figures, the gravest first."""
    fired = [
        (rule, "" if found is True else found)
        for rule in RULES
        if not rule.last_resort and (found := rule.test(facts))
    ]
    fired.sort(key=lambda pair: (-LEVELS.index(pair[0].level), not pair[0].emergency))
    if all(rule.level == "routine" for rule, _detail in fired):
        named = {part for _rule, detail in fired for part in re.split("[,;] ", detail)}
        for rule in (rule for rule in RULES if rule.last_resort):
            parts = str(rule.test(facts) or "").split("; ")
            if detail := "; ".join(part for part in parts if part not in named):
                fired.append((rule, detail))
    return fired


def _due_days(facts: Facts, level: Level, rules: Sequence[Rule]) -> int:
    limits = facts.limits
    if level == "routine":
        return limits.days_routine_diabetes if is_chronic(facts.answers) else limits.days_routine
    if level == "doctor":
        soon = any(rule.soon for rule in rules)
        return min(limits.days_doctor, limits.days_doctor_soon) if soon else limits.days_doctor
    return min(rule.due_days for rule in rules)


def _unchecked(facts: Facts) -> list[str]:
    done = {
        "ecg": facts.heart.checked,
        "bp": facts.pressures,
        "glucose": facts.sugar_today,
    }
    return [name for name in CHECKS if not done[name]]
