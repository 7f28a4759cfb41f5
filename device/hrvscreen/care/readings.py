"""A reading: one value that staff measured and typed, such as a pressure or a glucose."""

import math
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hrvscreen.care.questions import QUESTIONS
from hrvscreen.care.timestamp import Timestamp

_METER_WORDS = {"LO": -math.inf, "HI": math.inf}


def new_uid() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True)
class Reading:
    """Two readings are the same only if their uids are: equal values are measured all the time."""

    name: str
    value: Any
    """A number, a meter's LO or HI, or a pressure's two numbers."""
    kind: str | None = None
    """The kind of glucose test."""
    when: Timestamp | None = None
    """None for one that came with a file or a command, and was never stored."""
    uid: str = field(default_factory=new_uid)
    visit: str = ""
    """The uid of its visit."""
    id: int = 0
    """Its number within that visit, from 1."""
    voided: bool = False
    """Whether staff struck it out. It is then kept, and counts for nothing."""

    @property
    def number(self) -> float:
        return float(_METER_WORDS.get(self.value, self.value))


def readings_in(answers: Mapping[str, Any], when: Timestamp | None = None) -> list[Reading]:
    """Pick the readings out of a set of answers."""
    kind = answers.get("glucose_kind", "random")
    return [
        Reading(name, answers[name], kind if name == "glucose" else None, when)
        for name, question in QUESTIONS.items()
        if question.kept == "reading" and answers.get(name) is not None
    ]


def in_time_order(readings: Sequence[Reading]) -> list[Reading]:
    """Sort readings by time if every one has a trusted time, and else leave them in sequence."""
    if all(each.when and each.when.clock_ok for each in readings):
        return sorted(readings, key=lambda each: each.when.wall_s if each.when else 0)
    return list(readings)


def body_mass_index(readings: Sequence[Reading]) -> float | None:
    """The latest BMI, whether it was typed or comes from a height and a weight."""
    latest: dict[str, float] = {}
    for reading in readings:
        if reading.name in ("bmi", "height_cm", "weight_kg"):
            latest[reading.name] = reading.value
            if reading.name != "bmi" and {"height_cm", "weight_kg"} <= latest.keys():
                latest["bmi"] = round(latest["weight_kg"] / (latest["height_cm"] / 100) ** 2, 1)
    return latest.get("bmi")
