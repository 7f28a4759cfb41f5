"""Entries that are possible but probably slips. They are queried, and never refused."""

from collections.abc import Mapping
from typing import Any

from hrvscreen.care.person import may_be_pregnant
from hrvscreen.care.questions import QUESTIONS
from hrvscreen.i18n import N_, CodedMessage

# Under this, a glucose could as well be in mmol/L: such meters read to 33.3.
EITHER_UNIT_BELOW = 35
# The range that the app of simple.org accepts.
_SYSTOLIC_MMHG, _DIASTOLIC_MMHG = (70, 300), (40, 180)
# Ours, and wide on purpose. By the age at which each group begins.
_SIZES = {
    18: {"height_cm": (120, 220), "weight_kg": (25, 250)},
    12: {"height_cm": (110, 210), "weight_kg": (18, 180)},
    5: {"height_cm": (80, 180), "weight_kg": (9, 100)},
    1: {"height_cm": (55, 130), "weight_kg": (4, 35)},
    0: {"height_cm": (40, 90), "weight_kg": (2, 16)},
}
_RARE_PRESSURE = N_("This blood pressure is very rare")
_RARE_SIZE = {
    "height_cm": N_("This height does not fit their age"),
    "weight_kg": N_("This weight does not fit their age"),
}
_PREGNANT = N_("A pregnancy does not fit their sex or age")


def doubts(given: Mapping[str, Any], known: Mapping[str, Any] | None = None) -> list[CodedMessage]:
    """What to query among checked answers, of a person of whom `known` was answered earlier."""
    answers, found = {**(known or {}), **given}, []

    def query(name: str, message: str) -> None:
        found.append(CodedMessage(name, message, QUESTIONS[name].with_unit(given[name])))

    if bp := given.get("bp"):
        pairs = zip(bp, (_SYSTOLIC_MMHG, _DIASTOLIC_MMHG), strict=True)
        if not all(low <= value <= high for value, (low, high) in pairs):
            query("bp", _RARE_PRESSURE)
    if (age := answers.get("age")) is not None:
        sizes = next(sizes for start, sizes in _SIZES.items() if age >= start)
        for name, (low, high) in sizes.items():
            if not low <= given.get(name, low) <= high:
                query(name, _RARE_SIZE[name])
    is_new = given.keys() & {"pregnant", "sex", "age"}
    if is_new and answers.get("pregnant") and not may_be_pregnant(answers):
        found.append(CodedMessage("pregnant", _PREGNANT))
    return found
