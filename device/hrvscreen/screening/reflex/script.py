"""The steps of the guided battery, as data: what staff are told, for how long, and may do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hrvscreen.i18n import N_
from hrvscreen.screening.reflex.definitions import BREATH_S, BREATHS, STRAIN_S


@dataclass(frozen=True)
class Step:
    """One step of a test. It ends after `duration_s`, or on one of its `actions`."""

    name: str
    instruction: str
    duration_s: float | None = None
    actions: tuple[str, ...] = ("skip",)


def _rest(instruction: str, duration_s: float) -> Step:
    return Step("rest", instruction, duration_s)


def _ready(instruction: str) -> Step:
    return Step("ready", instruction, actions=("begin", "skip"))


def _cuff(name: str, instruction: str) -> Step:
    return Step(name, instruction, actions=("cuff", "no-cuff", "skip"))


_REVIEW = Step("review", N_("Go on, or repeat this test."), actions=("next", "repeat"))
AGAIN = N_("An abnormal test is done once more before it counts.")
_STAFF_S = 20  # allowed for each step that waits for staff

_BED = N_("A bed or couch, with room to stand beside it")
_CUFF = N_("A blood pressure cuff")
_NEEDS = {
    "deep-breathing": (_BED,),
    "valsalva": (_BED, _CUFF, N_("A clean mouthpiece and tube, on a pressure gauge")),
    "standing": (_BED, _CUFF),
    "handgrip": (_CUFF, N_("A handgrip meter")),
}

SCRIPT = {
    "deep-breathing": (
        _rest(N_("Lie still and breathe normally."), 30),
        _ready(N_("Explain: breathe in deeply for 5 seconds, then out for 5, six times.")),
        Step("manoeuvre", N_("Breathe deeply, following the pacer."), BREATHS * BREATH_S),
        _REVIEW,
    ),
    "valsalva": (
        Step(
            "question",
            # For a client that gives one `answer`. Ours ask the safety questions one by one.
            N_(
                "Does the person have diabetic eye disease, glaucoma, recent eye surgery, a recent"
                " heart attack or stroke, a narrow heart valve, or a pregnancy? If unsure, answer"
                " yes."
            ),
            actions=("answer", "skip"),
        ),
        _rest(N_("Rest and breathe normally."), 60),
        _ready(N_("Explain: blow into the tube and hold 40 mmHg for 15 seconds.")),
        Step("manoeuvre", N_("Blow now. Hold 40 mmHg."), STRAIN_S),
        Step("recover", N_("Stop blowing. Keep still and breathe normally."), 30),
        _REVIEW,
    ),
    "standing": (
        _rest(N_("Lie flat and rest."), 120),
        _cuff("cuff-before", N_("Measure the blood pressure while the person is lying down.")),
        _ready(N_("Stay beside the person. Tap Begin as they start to stand up.")),
        Step("manoeuvre", N_("Stand up now, then stand still. Lie down if faint."), 60),
        Step("recover", N_("Keep standing. The blood pressure is due at 2 minutes."), 60),
        _cuff("cuff-after", N_("Measure the blood pressure now, while the person stands.")),
        _REVIEW,
    ),
    "handgrip": (
        _rest(N_("Sit down and rest."), 60),
        _cuff("cuff-before", N_("Measure the blood pressure at rest, on the free arm.")),
        _ready(N_("Explain: squeeze at a third of full strength for up to 5 minutes.")),
        Step(
            "manoeuvre",
            N_("Keep squeezing and breathe normally. Tap Next if the hand tires."),
            300,
            ("next", "skip"),
        ),
        _cuff("cuff-after", N_("Measure the blood pressure before the person lets go.")),
        _REVIEW,
    ),
}


def needs(tests: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(thing for test in tests for thing in _NEEDS[test]))


def minutes(tests: Sequence[str]) -> int:
    """Estimate how long the tests take, with no repeats."""
    steps = (step for test in tests for step in SCRIPT[test])
    return math.ceil(sum(step.duration_s or _STAFF_S for step in steps) / 60)
