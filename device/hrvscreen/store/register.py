"""What the register remembers of a person, so that it is not asked again."""

import json
import math
from collections.abc import Mapping
from typing import Any

from hrvscreen.care.questions import QUESTIONS
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.store import patients
from hrvscreen.store.database import Store
from hrvscreen.store.mirror import Row

LASTING = {name: question for name, question in QUESTIONS.items() if question.kept == "person"}
# Ours. Many people know their age only roughly, and round it to a decade.
_AGE_SLACK = 10
_DIAGNOSED = {"diabetes": "known_diabetes", "retinopathy": "eye_disease"}


def age_at(row: Row, when: Timestamp) -> float | None:
    """It moves by whole years, and not at all while the date is in doubt."""
    age: float | None = row["age"]
    if age is None or row["birth_year"] is None or when.year is None:
        return age
    # A visit on the day on which the age was given, even an hour before, finds it unchanged.
    years = math.floor(when.year - row["birth_year"] - age + 1 / 365)
    return min(max(age + years, 0), QUESTIONS["age"].high)


def confirmed(row: Row | None) -> dict[str, bool]:
    """The answers that a doctor's diagnosis settles."""
    diagnosis = json.loads(row["diagnosis"] or "{}") if row else {}
    return {answer: True for name, answer in _DIAGNOSED.items() if diagnosis.get(name)}


def known(row: Row | None, when: Timestamp) -> dict[str, Any]:
    if not row:
        return {}
    answers = {"age": age_at(row, when), "sex": row["sex"], **json.loads(row["answers"])}
    return {name: value for name, value in answers.items() if value is not None} | confirmed(row)


def fits(held: Mapping[str, Any], given: Mapping[str, Any]) -> bool:
    """Whether two sets of answers can be of one person."""
    ages = [each["age"] for each in (held, given) if "age" in each]
    sexes = {each["sex"] for each in (held, given) if "sex" in each}
    return len(sexes) < 2 and (not ages or max(ages) - min(ages) <= _AGE_SLACK)


def learn(store: Store, row: Row, given: Mapping[str, Any], when: Timestamp) -> None:
    """Take the lasting ones among these answers. None takes one back."""
    answers = json.loads(row["answers"]) | {n: v for n, v in given.items() if n in LASTING}
    if given.get("diabetes_years"):
        answers["known_diabetes"] = True
    age, sex = answers.pop("age", age_at(row, when)), answers.pop("sex", row["sex"])
    birth_year = row["birth_year"]
    if birth_year is None or age != age_at(row, when):
        birth_year = None if when.year is None or age is None else when.year - age
    text = json.dumps({n: v for n, v in answers.items() if v is not None}, sort_keys=True)
    patients.change(store, row, {"age": age, "sex": sex, "birth_year": birth_year, "answers": text})
