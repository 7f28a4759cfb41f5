"""All that the rules may know: one visit, and what matters of the person's history."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hrvscreen.care.limits import Limits
from hrvscreen.care.questions import QUESTIONS, reading_text

ADULT_AGE = 18
_YEAR_DAYS = 365
_METER_WORDS = {"LO": -math.inf, "HI": math.inf}


class Reading(NamedTuple):
    name: str
    value: Any
    kind: str | None = None
    """Of a glucose test."""
    days_ago: int = 0
    """0 is this visit."""

    @property
    def number(self) -> float:
        return float(_METER_WORDS.get(self.value, self.value))


def readings_in(answers: Mapping[str, Any]) -> list[Reading]:
    kind = answers.get("glucose_kind", "random")
    return [
        Reading(name, answers[name], kind if name == "glucose" else None)
        for name, question in QUESTIONS.items()
        if question.kept == "reading" and answers.get(name) is not None
    ]


@dataclass(frozen=True)
class PatientHistory:
    """Of the visits before this one."""

    readings: Sequence[Reading] = ()
    """The oldest first, each at least a day ago."""
    reflex_days_ago: int | None = None
    """When the reflex tests last gave a result."""
    lowest_percentile: float | None = None
    """Of SDNN and RMSSD, since those tests."""
    referred: bool = False
    """An urgent or doctor's action that staff have not closed."""


@dataclass(frozen=True)
class HeartFacts:
    """What this visit's recordings showed."""

    findings: Mapping[str, str] = field(default_factory=dict)
    """The detail of each, by its code."""
    rates: Sequence[float] = ()
    """Every resting pulse that was measured, a minute."""
    latest_rates: Sequence[float] = ()
    """Those of the last recording, which was made after the most rest."""
    checked: bool = False
    """Whether any recording could be read."""
    unreadable: str | None = None
    """The kind of recording that was refused for its signal, and not made good."""
    only_short: bool = False
    """That recording had a heartbeat, and no fault but its length."""
    hrv_band: str | None = None
    lowest_percentile: float | None = None
    """Of SDNN and RMSSD, in recordings that no reflex tests followed."""
    reflex_done: bool = False
    unconfirmed: bool = False
    """The last reflex tests had an abnormal one that was not repeated."""
    stage: str | None = None
    falls: Sequence[tuple[float, float]] = ()
    """Systolic and diastolic, on standing."""


@dataclass(frozen=True)
class Facts:
    answers: Mapping[str, Any]
    readings: Sequence[Reading] = ()
    """This visit's, the oldest first."""
    heart: HeartFacts = field(default_factory=HeartFacts)
    history: PatientHistory = field(default_factory=PatientHistory)
    risk_band: str | None = None
    limits: Limits = field(default_factory=Limits)
    glucose_unit: str = "mg/dL"
    """For the words only. Values are always in mg/dL."""

    @property
    def is_child(self) -> bool:
        age = self.answers.get("age")
        return age is not None and age < ADULT_AGE

    @property
    def diabetic(self) -> bool:
        return has_diabetes(self.answers)

    @property
    def pregnant(self) -> bool:
        return bool(self.answers.get("pregnant"))

    @property
    def symptoms(self) -> Sequence[str]:
        return self.answers.get("symptoms") or ()

    def today(self, name: str) -> list[Reading]:
        return [reading for reading in self.readings if reading.name == name]

    def before(self, name: str) -> list[Reading]:
        """Within a year."""
        return [r for r in self.history.readings if r.name == name and r.days_ago < _YEAR_DAYS]

    @property
    def sugar_is_known(self) -> bool:
        return any(self.today(name) or self.before(name) for name in ("glucose", "hba1c"))

    @property
    def reflex_is_recent(self) -> bool:
        days = self.history.reflex_days_ago
        return self.heart.reflex_done or (days is not None and days < _YEAR_DAYS)

    def text(self, reading: Reading) -> str:
        return reading_text(reading.name, reading.value, self.glucose_unit)


def has_diabetes(answers: Mapping[str, Any]) -> bool:
    return bool(answers.get("known_diabetes") or answers.get("diabetes_years"))


def body_mass_index(readings: Sequence[Reading]) -> float | None:
    """The latest, whether it was typed or comes from a height and a weight."""
    latest: dict[str, float] = {}
    for reading in readings:
        if reading.name in ("bmi", "height_cm", "weight_kg"):
            latest[reading.name] = reading.value
            if reading.name != "bmi" and {"height_cm", "weight_kg"} <= latest.keys():
                latest["bmi"] = round(latest["weight_kg"] / (latest["height_cm"] / 100) ** 2, 1)
    return latest.get("bmi")
