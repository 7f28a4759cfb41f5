"""All that the rules may know: one visit, and what matters of the person's history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hrvscreen.care.limits import Limits
from hrvscreen.care.questions import reading_text
from hrvscreen.care.readings import Reading, in_time_order

ADULT_AGE = 18
# From this age the adult limits of pulse and low pressure hold.
OLDER_CHILD_AGE = 12
YEAR_DAYS = 365


@dataclass(frozen=True)
class PatientHistory:
    """Of the visits before this one."""

    readings: Sequence[Reading] = ()
    """The oldest first, less those that are surely over a year old. Any can raise a concern."""
    recent: Sequence[Reading] = ()
    """Those that are surely under a year old. Only these can settle one."""
    reflex_days_ago: int | None = None
    """When the reflex tests last gave a result."""
    lowest_percentile: float | None = None
    """Of SDNN and RMSSD, since those tests."""
    referred: bool = False
    """An urgent or doctor's action that staff have not closed."""
    glucose_in_pregnancy: bool = False
    """Whether a glucose was measured since the present pregnancy was first answered."""


@dataclass(frozen=True)
class HeartFacts:
    """What this visit's recordings showed."""

    findings: Mapping[str, str] = field(default_factory=dict)
    """The detail of each, by its code."""
    pulses: Sequence[Reading] = ()
    """Every resting pulse that a recording measured. Those of one recording share a uid."""
    fastest_run_bpm: float | None = None
    """The highest rate among the fast runs."""
    longest_wide_run_s: float = 0
    pressures: Sequence[Reading] = ()
    """Those that the reflex tests took at rest."""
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

    def is_aged(self, years: float) -> bool:
        """Whether they are known to be at least this old."""
        return (self.answers.get("age") or 0) >= years

    @property
    def is_child(self) -> bool:
        return self.answers.get("age") is not None and not self.is_aged(ADULT_AGE)

    @property
    def is_young_child(self) -> bool:
        return self.is_child and not self.is_aged(OLDER_CHILD_AGE)

    @property
    def hypertensive(self) -> bool:
        return bool(self.answers.get("known_hypertension"))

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
        return [reading for reading in self.history.readings if reading.name == name]

    def recently(self, name: str) -> list[Reading]:
        return [reading for reading in self.history.recent if reading.name == name]

    @property
    def pulses(self) -> list[Reading]:
        """The typed and the recorded pulses, the oldest first."""
        return in_time_order([*self.today("pulse"), *self.heart.pulses])

    @property
    def pressures(self) -> list[Reading]:
        """Those that count: the last typed, which had the most rest, and the reflex tests' own."""
        return [*self.today("bp")[-1:], *self.heart.pressures]

    @property
    def pressure_repeated(self) -> bool:
        return len(self.today("bp")) > 1

    @property
    def sugar_today(self) -> bool:
        return bool(self.today("glucose") or self.today("hba1c"))

    @property
    def reflex_is_recent(self) -> bool:
        days = self.history.reflex_days_ago
        return self.heart.reflex_done or (days is not None and days < YEAR_DAYS)

    def text(self, reading: Reading) -> str:
        return reading_text(reading.name, reading.value, self.glucose_unit)


def has_diabetes(answers: Mapping[str, Any]) -> bool:
    return any(answers.get(name) for name in ("known_diabetes", "diabetes_years", "insulin"))


def is_chronic(answers: Mapping[str, Any]) -> bool:
    """Whether they have a condition that brings their next check forward."""
    return has_diabetes(answers) or bool(answers.get("known_hypertension"))
