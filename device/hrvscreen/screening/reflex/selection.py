"""Selects a person's reflex tests, and says why one is left out. Light: it imports no numpy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from hrvscreen.care.limits import Limits
from hrvscreen.care.person import may_be_pregnant
from hrvscreen.care.questions import QUESTIONS
from hrvscreen.errors import InputError
from hrvscreen.i18n import N_
from hrvscreen.screening.reflex.definitions import TESTS

VERSION = 2
STRAINS = ("valsalva", "handgrip")
USELESS_IF_PACED = ("deep-breathing", "valsalva")

# Asked one by one before Valsalva, unless the record has the answer. `bp` takes a cuff reading.
SAFETY_QUESTIONS = {
    "pregnant": N_("Is she pregnant?"),
    "eye_disease": N_("Do they have diabetic eye disease or glaucoma?"),
    "eye_surgery": N_("Have they had a recent eye operation?"),
    "heart_attack": N_("Have they had a recent heart attack or stroke?"),
    "valve": N_("Has a doctor said that they have a narrow heart valve?"),
    "bp": N_("Measure the blood pressure, to see that blowing is safe."),
}
# Why a person must not strain.
CONTRAINDICATIONS = {
    "pregnant": N_("Not done: straining is not safe in pregnancy."),
    "eye_disease": N_("Not done: straining is not safe with eye disease."),
    "eye_surgery": N_("Not done: straining is not safe after an eye operation."),
    "heart_attack": N_("Not done: straining is not safe after a heart attack or stroke."),
    "valve": N_("Not done: straining is not safe with a narrow heart valve."),
    "bp": N_("Not done: straining is not safe with this high blood pressure."),
    "no_strain": N_("Not done: straining is not safe after what was found today."),
    "answer": N_("Not done: it is not safe for this person."),
}


@dataclass(frozen=True)
class ReflexSelection:
    """The tests to do. They are journalled, so that a corrected patient replays alike."""

    tests: Sequence[str]
    checks: Sequence[str] = ()
    bar: str | None = None
    version: int = VERSION

    @classmethod
    def of(cls, known: Mapping[str, Any], *, short: bool = False, handgrip: bool = False) -> Self:
        """Select by the person's `known` answers. The short form has no Valsalva."""
        wanted = {"valsalva": not short, "handgrip": handgrip}
        answers = {name: known.get(name) for name in (*SAFETY_QUESTIONS, "no_strain")}
        if answers["pregnant"] is None and not may_be_pregnant(known):
            answers["pregnant"] = False
        if answers["bp"]:
            answers["bp"] = too_high_to_strain(*QUESTIONS["bp"].checked(answers["bp"]))
        return cls(
            tests=[test for test in TESTS if wanted.get(test, True)],
            checks=[name for name in SAFETY_QUESTIONS if answers[name] is None],
            bar=next((name for name, answer in answers.items() if answer), None),
        )

    @classmethod
    def from_json(cls, data: Mapping[str, Any] | None) -> Self:
        """Read a journalled selection. None is version 1: four tests, one question, no repeats."""
        if data is None:
            return cls(list(TESTS), version=1)
        if data["version"] > VERSION:
            raise InputError("the recording was made by newer software; upgrade this device")
        return cls(**data)

    def possible(self, *, pacemaker: bool) -> list[str]:
        """The tests that nothing known rules out."""
        out = [*(STRAINS if self.bar else ()), *(USELESS_IF_PACED if pacemaker else ())]
        return [test for test in self.tests if test not in out]


def too_high_to_strain(systolic: float, diastolic: float) -> bool:
    limits = Limits()
    return systolic >= limits.systolic_high or diastolic >= limits.diastolic_high
