"""The hierarchy's tests, their outcomes and its notes. Light: it imports no numpy."""

from collections.abc import Mapping
from dataclasses import dataclass

from hrvscreen.i18n import N_, CodedMessage

WINDOWS_AN_HOUR = 12


@dataclass(frozen=True)
class StageTest:
    label: str
    outcomes: Mapping[str, str]
    """The classes in their order, each with its sentence."""
    goes_on: str | None = None
    """The class that leads to the next test."""
    cut: float | None = None
    """The score from which the second class is chosen; None to take the highest."""


_NERVES = N_("Like people with CAN and nerve damage in the limbs")
_FURTHER = N_("Which further complications")

TESTS: Mapping[str, StageTest] = {
    "diabetes": StageTest(
        N_("Diabetes"),
        {
            "no-diabetes": N_("Like people without diabetes"),
            "diabetes": N_("Like people with diabetes"),
        },
        goes_on="diabetes",
    ),
    "complications": StageTest(
        N_("Complications"),
        {
            "no-complications": N_("Like people with diabetes and no complications"),
            "complications": N_("Like people with complications of diabetes"),
        },
        goes_on="complications",
    ),
    "can-only": StageTest(
        N_("CAN only"),
        {
            "can-and-more": N_("Not like people with CAN alone"),
            "can-only": N_("Like people with CAN alone"),
        },
        goes_on="can-and-more",
        cut=0.7,
    ),
    "further-simple": StageTest(
        _FURTHER,
        {"neuropathy": _NERVES, "others": N_("Like people with CAN and kidney or eye disease")},
    ),
    "further-deep": StageTest(
        _FURTHER,
        {
            "neuropathy": _NERVES,
            "nephropathy": N_("Like people with CAN and kidney disease"),
            "both": N_("Like people with CAN, nerve damage in the limbs and kidney disease"),
        },
    ),
}
# What may stand at each place of a bundle.
SEQUENCE = (("diabetes",), ("complications",), ("can-only",), ("further-simple", "further-deep"))

TITLE = N_("Four tests for cardiac autonomic neuropathy (CAN)")
UNFINISHED = N_("The tests could not be finished")
NOT_RUN = N_("The tests could not be run")

RESEARCH = CodedMessage(
    "research", N_("These tests are for research. Confirm with a blood test and the reflex tests.")
)
SIMULATED = CodedMessage(
    "demonstration", N_("This model was trained on simulated people. Do not use it on patients.")
)
NO_FURTHER_TEST = CodedMessage("no_further_test", N_("This model has no further test."))
CLOCK_ESTIMATED = CodedMessage(
    "clock_estimated",
    N_("The time of day is only estimated, so the wrong hours may have been used."),
)
NOT_AT_REST = CodedMessage(
    "not_at_rest",
    N_("This model was trained on five minutes at rest. Here its scores are averaged over hours."),
)
HOUR_MISSING = N_("The next test needs an hour of the day that this recording lacks.")
NO_CLOCK = N_("The next test needs a certain hour, and this recording's time of day is not known.")
OTHER_HOUR = N_("This model was trained for a certain hour, and may not hold at other times.")
NO_ANSWER = N_("The next test could not be used for this person.")
UNPROVEN = N_("A test on this path did no better than chance when it was trained.")
FAR_FROM_TRAINING = N_("This person's values are far from those that a test was trained on.")


def window_input(feature: str, window: int) -> str:
    """The name of a feature in one of an hour's windows, counted from 0."""
    return f"{feature}_w{window + 1:02d}"


def hour_name(hour: int) -> str:
    return f"{hour:02d}:00-{hour + 1:02d}:00"
