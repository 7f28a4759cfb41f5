"""A patient: one person's entry in the register."""

import math
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

from hrvscreen.care.questions import QUESTIONS
from hrvscreen.care.readings import new_uid
from hrvscreen.care.timestamp import Timestamp

CONTACT = ("name", "village", "phone")
LASTING = {name: question for name, question in QUESTIONS.items() if question.kept == "person"}
# Ours. Many people know their age only roughly, and round it to a decade.
AGE_SLACK_YEARS = 10
_SETTLED_BY_DIAGNOSIS = {"diabetes": "known_diabetes", "retinopathy": "eye_disease"}


def new_pseudonym() -> str:
    """Make a random name for the research table, from which nothing leads back to the ID."""
    return f"p{secrets.token_hex(6)}"


@dataclass(frozen=True)
class StatedAge:
    years: float
    on: str | None = None
    """The date on which it was stated, or None if the clock was not trusted."""


@dataclass(frozen=True)
class Patient:
    id: str
    """The ID on their card. No two people in a store have exactly the same."""
    uid: str = field(default_factory=new_uid)
    old_ids: tuple[str, ...] = ()
    """Further IDs that lead to them."""
    name: str = ""
    village: str = ""
    phone: str = ""
    sex: str | None = None
    age: StatedAge | None = None
    answers: Mapping[str, Any] = field(default_factory=dict)
    """The lasting answers other than age and sex."""
    diagnosis: Mapping[str, Any] | None = None
    earlier_diagnoses: tuple[Mapping[str, Any], ...] = ()
    """Those that gave way when two entries proved to be one person."""
    pseudonym: str = field(default_factory=new_pseudonym)
    provisional: bool = False
    """Whether they may have an earlier pseudonym, which takes this one's place if it is found."""
    imported: bool = False
    """Whether they came from the clinic's own register, and so stay although they have no visit."""
    absorbed: tuple[str, ...] = ()
    """The uids of the entries that proved to be this person."""
    revisions: Mapping[str, int] = field(default_factory=dict)
    died: Timestamp | None = None
    """When their death was recorded. Like `last_seen`, it follows from their visits."""
    last_seen: str | None = None
    """The latest trusted date among their visits."""

    def age_at(self, when: Timestamp) -> float | None:
        """Their age in whole years since it was stated. It never runs backwards, nor past death."""
        if not (self.age and self.age.on):
            return self.age.years if self.age else None
        day = when.date
        if not when.clock_ok:
            day = min(day, date.fromisoformat(self.last_seen or self.age.on))
        day = min(day, self.died.date) if self.died else day
        years = math.floor(((day - date.fromisoformat(self.age.on)).days + 1) / 365.25)
        return min(self.age.years + max(years, 0), QUESTIONS["age"].high)

    @property
    def confirmed(self) -> dict[str, bool]:
        """The answers that a doctor's diagnosis settles."""
        found = self.diagnosis or {}
        return {answer: True for name, answer in _SETTLED_BY_DIAGNOSIS.items() if found.get(name)}

    def known(self, when: Timestamp) -> dict[str, Any]:
        """The answers that need not be asked of them again."""
        answers = {"age": self.age_at(when), "sex": self.sex, **self.answers}
        return {name: v for name, v in answers.items() if v is not None} | self.confirmed

    def learn(self, given: Mapping[str, Any], when: Timestamp) -> Self:
        """Take the lasting ones among these answers. None takes one back."""
        answers = {**self.answers, **{name: v for name, v in given.items() if name in LASTING}}
        if given.get("diabetes_years"):
            answers["known_diabetes"] = True
        years, sex = answers.pop("age", self.age_at(when)), answers.pop("sex", self.sex)
        age, today = self.age, str(when.date) if when.clock_ok else None
        # An age with no date, or with one from a wrong year to come, starts counting now.
        needs_date = age and today and not (age.on and age.on <= today)
        if years != self.age_at(when) or needs_date:
            age = None if years is None else StatedAge(years, today)
        kept = {name: answers[name] for name in sorted(answers) if answers[name] is not None}
        return replace(self, age=age, sex=sex, answers=kept)


def could_be_one_person(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Whether two sets of answers agree in sex, and roughly in age."""
    ages = [each["age"] for each in (first, second) if each.get("age") is not None]
    sexes = {each["sex"] for each in (first, second) if each.get("sex")}
    return len(sexes) < 2 and (not ages or max(ages) - min(ages) <= AGE_SLACK_YEARS)
