"""The Toronto stage of cardiac autonomic neuropathy, from the tests that were valid."""

from collections.abc import Sequence
from dataclasses import dataclass

from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.plan import Person
from hrvscreen.screening.reflex.definitions import (
    EI_AGES,
    HEART_RATE_TESTS,
    OLDER_AGE,
    has_hypotension,
)
from hrvscreen.screening.reflex.scoring import UNCONFIRMED, ReflexScore
from hrvscreen.screening.results import StageJson, StageName

# From this age the tests can exclude neuropathy, but cannot confirm it (Piha 1991).
_UNCONFIRMABLE_AGE = 65

# Label and advice.
STAGES = {
    "none": (
        N_("No autonomic neuropathy found"),
        N_("No heart-rate test was abnormal. Repeat the tests in a year."),
    ),
    "possible": (
        N_("Possible autonomic neuropathy"),
        N_("One heart-rate test was abnormal. Repeat the tests on another day to confirm."),
    ),
    "definite": (
        N_("Definite autonomic neuropathy"),
        N_("Two or more heart-rate tests were abnormal. Refer to a doctor."),
    ),
    "severe": (
        N_("Severe autonomic neuropathy"),
        N_("Blood pressure also falls on standing. Refer to a doctor soon, and warn about falls."),
    ),
    None: (
        N_("No stage: tests are missing"),
        N_("Neuropathy cannot be ruled out. It takes all three heart-rate tests to do that."),
    ),
}

_TOO_OLD_TO_CONFIRM = N_("From 65 years these tests cannot confirm neuropathy. Refer to a doctor.")
_INCOMPLETE = CodedMessage(
    "incomplete", N_("Some tests are missing, so the true stage may be higher.")
)
_BORDERLINE = CodedMessage("borderline", N_("A borderline test does not count towards the stage."))
_HYPOTENSION = CodedMessage(
    "hypotension", N_("Blood pressure falls on standing. Ask a doctor to look for the cause.")
)
_BETA_BLOCKER = CodedMessage(
    "beta_blocker", N_("A beta-blocker can blunt these reflexes and make a test abnormal.")
)
_PACEMAKER = CodedMessage(
    "pacemaker", N_("With a pacemaker, only the blood pressure tests are valid.")
)
_OLDER = CodedMessage(
    "older_age", N_("The standing and Valsalva limits ignore age, and over-call in older people.")
)
_NEAREST_AGE = CodedMessage(
    "nearest_age_band", N_("This age is outside the E:I table. The nearest age group is used.")
)


@dataclass(frozen=True)
class Stage:
    name: StageName | None
    complete: bool
    """Whether no missing test could have raised it."""
    rests_on: tuple[str, ...]
    notes: tuple[CodedMessage, ...]
    capped: bool = False
    """Whether the person's age keeps it from rising above `possible`."""

    def to_json(self) -> StageJson:
        label, advice = STAGES[self.name]
        return {
            "stage": self.name,
            "complete": self.complete,
            "rests_on": list(self.rests_on),
            "label": label,
            "advice": _TOO_OLD_TO_CONFIRM if self.capped else advice,
        }


def stage(outcomes: Sequence[ReflexScore]) -> Stage:
    counted = [o for o in outcomes if UNCONFIRMED not in o.notes]
    grades = {o.test: o.grade for o in counted if o.test in HEART_RATE_TESTS and o.grade}
    abnormal = list(grades.values()).count("abnormal")
    falls = [has_hypotension(o.measures) for o in outcomes if "systolic_fall" in o.measures]
    rests_on = list(grades)
    name: StageName | None
    capped = abnormal > 0 and any(o.age >= _UNCONFIRMABLE_AGE for o in outcomes)
    if capped:
        name, complete = "possible", True
    elif abnormal >= 2:
        name, complete = "severe" if any(falls) else "definite", bool(falls)
        rests_on += ["standing"] if falls and "standing" not in grades else []
    else:
        complete = len(grades) == len(HEART_RATE_TESTS)
        name = "possible" if abnormal else "none" if complete else None
    notes = {
        UNCONFIRMED: len(counted) < len(outcomes),
        _INCOMPLETE: name is not None and not complete,
        _BORDERLINE: "borderline" in grades.values(),
        _HYPOTENSION: any(falls) and name != "severe",
    }
    said = tuple(note for note, due in notes.items() if due)
    return Stage(name, complete, tuple(rests_on), said, capped)


def caveats(person: Person, tests: Sequence[str]) -> list[CodedMessage]:
    """What the reader of these tests must know about this person."""
    age = person.age or 0
    notes = {
        _PACEMAKER: person.pacemaker,
        _BETA_BLOCKER: person.beta_blocker,
        _OLDER: age >= OLDER_AGE and not {"standing", "valsalva"}.isdisjoint(tests),
        _NEAREST_AGE: "deep-breathing" in tests and not EI_AGES[0] <= age < EI_AGES[1],
    }
    return [note for note, due in notes.items() if due]
