"""The one action that ends a visit: a pure function of the facts and the table of rules."""

from typing import TypedDict

from hrvscreen.care.facts import Facts
from hrvscreen.care.rules import RULES, Level, Next, Rule
from hrvscreen.i18n import N_, CodedMessageJson

LEVELS: tuple[Level, ...] = ("routine", "test", "doctor", "urgent")
REFERRED = LEVELS.index("doctor")
TITLES = {
    "urgent": N_("Needs care today"),
    "doctor": N_("See a doctor"),
    "test": N_("One more test"),
    "routine": N_("Nothing found today"),
}
CHECKS = {"ecg": N_("Heartbeat"), "bp": N_("Blood pressure"), "glucose": N_("Blood sugar")}
_NOTED = N_("No action today")
_COME_BACK = N_("Come back on the date given, or sooner if unwell.")
_CHECK_TITLE = N_("Due for a check")
_CHECK_STEP = N_("Ask them to come for a new visit.")
_CHILD_TITLE = N_("Not judged: under 18 years")
_CHILD = N_(
    "Under 18, only danger signs, pauses and extreme blood sugar are judged. "
    "Ask a doctor about anything else."
)
_CHILD_NOTE = N_("Under 18: the limits for adults were not applied")
_CHILD_IN_DOUBT = N_("An adult with these results would need a doctor. Ask one today.")
_CHILD_NAMED = N_("Not judged under 18")


class FiredRule(CodedMessageJson):
    """A rule that fired."""

    level: Level


class Action(TypedDict):
    level: Level
    message: str
    """`title`, `step` and, where it is routine, what was not checked."""
    title: str
    step: str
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


def grounds(action: Action | None) -> set[tuple[str, str]]:
    """The code and detail of each rule that raised the level."""
    because = action["because"] if action else []
    return {(each["code"], each["detail"]) for each in because if each["level"] != "routine"}


def next_check_action(due_days: int) -> Action:
    """The action of someone whose last follow-up is closed."""
    return {
        "level": "routine",
        "message": f"{_CHECK_TITLE}. {_CHECK_STEP}",
        "title": _CHECK_TITLE,
        "step": _CHECK_STEP,
        "because": [],
        "due_days": due_days,
        "next": None,
        "unchecked": [],
    }


def decide(facts: Facts) -> Action:
    """The highest level wins, and every rule that fired is listed."""
    fired = [
        (rule, "" if found is True else found)
        for rule in RULES
        if _applies(rule, facts) and (found := rule.test(facts))
    ]
    fired.sort(key=lambda pair: -LEVELS.index(pair[0].level))
    because: list[FiredRule] = [
        {"code": rule.code, "level": rule.level, "message": rule.why, "detail": detail}
        for rule, detail in fired
    ]
    level = fired[0][0].level if fired else "routine"
    unchecked = _unchecked(facts)
    if level != "routine":
        first = fired[0][0]
        title, step, following = TITLES[level], first.step, first.next
        if facts.heart.only_short:
            step = first.step_if_short or step
        if sum(rule.level == level for rule, _ in fired) > 1:
            step = first.step_among_others or step
        due_days = facts.limits.days_doctor if level == "doctor" else first.due_days
    else:
        title, step, following = _NOTED if fired else TITLES[level], _COME_BACK, None
        limits = facts.limits
        due_days = limits.days_routine_diabetes if facts.diabetic else limits.days_routine
    if facts.is_child:
        named = _grave_in_an_adult(facts)
        note, advice = (_CHILD_NAMED, _CHILD_IN_DOUBT) if named else (_CHILD_NOTE, _CHILD)
        because.append({"code": "under_18", "level": "routine", "message": note, "detail": named})
        if level == "routine":
            title, step, due_days = _CHILD_TITLE, advice, 0 if named else due_days
    message = f"{title}. {step}"
    if level == "routine" and unchecked:
        message += f" Not checked: {', '.join(CHECKS[name].lower() for name in unchecked)}."
    return {
        "level": level,
        "message": message,
        "title": title,
        "step": step,
        "because": because,
        "due_days": due_days,
        "next": following,
        "unchecked": unchecked,
    }


def _applies(rule: Rule, facts: Facts) -> bool:
    """The pressure limits of pregnancy hold at any age."""
    return rule.children or not facts.is_child or (facts.pregnant and rule.about == "bp")


def _grave_in_an_adult(facts: Facts) -> str:
    """We have no limits for children, but silence about a glucose of 300 would reassure."""
    return "; ".join(
        rule.why
        for rule in RULES
        if rule.level in ("doctor", "urgent") and not _applies(rule, facts) and rule.test(facts)
    )


def _unchecked(facts: Facts) -> list[str]:
    done = {
        "ecg": facts.heart.checked,
        "bp": facts.today("bp"),
        "glucose": facts.today("glucose") or facts.today("hba1c"),
    }
    return [name for name in CHECKS if not done[name]]
