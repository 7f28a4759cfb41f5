"""The `reflex` protocol: walks through the script, scoring each test as it ends."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hrvscreen.care.questions import QUESTIONS
from hrvscreen.errors import InputError
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.findings.search import manoeuvre_findings
from hrvscreen.screening.header import ENDED_EARLY, result_header
from hrvscreen.screening.reflex.attempts import Attempts
from hrvscreen.screening.reflex.definitions import BREATH_S, BREATHS, HEART_RATE_TESTS, TESTS
from hrvscreen.screening.reflex.scoring import PACED, Pressure, ReflexScore, score
from hrvscreen.screening.reflex.script import AGAIN, SCRIPT, Step
from hrvscreen.screening.reflex.selection import (
    CONTRAINDICATIONS,
    SAFETY_QUESTIONS,
    STRAINS,
    USELESS_IF_PACED,
    too_high_to_strain,
)
from hrvscreen.screening.reflex.staging import caveats, stage
from hrvscreen.screening.results import LiveStatus, PacerJson, ReflexResult, SafetyQuestionJson
from hrvscreen.screening.session import Session

_ABANDONED_S = 4 * 3600  # a battery that nobody finishes ends by itself, and is saved

_NOT_PLANNED = CodedMessage("not_planned", N_("This test was not asked for."))
_NO_CUFF = CodedMessage("no_cuff", N_("The blood pressure was not measured."))
_NOTHING_VALID = CodedMessage("no_valid_test", N_("No test gave a valid result. Repeat the tests."))


class ReflexSession(Session):
    def _begin(self) -> None:
        assert self.plan.battery
        self._selection = selection = self.plan.battery
        self._age = self.plan.person.age or 0
        self._first_version = selection.version == 1
        confirms = not self._first_version
        self._attempts = {test: Attempts(test, self._age, confirms=confirms) for test in TESTS}
        for test in TESTS.keys() - selection.tests:
            self._attempts[test].leave_out(_NOT_PLANNED)
        self._bar, self._answered = selection.bar, 0
        self._repeated: set[str] = set()
        self._abandoned = False
        self._just_left_out: list[CodedMessage] = []
        self._open_test(selection.tests[0])

    def status(self) -> LiveStatus:
        step = self._step
        spent_s = self.elapsed_s - self._step_from_s
        remaining_s = step.duration_s and max(step.duration_s - spent_s, 0.0)
        paced = (self._test, step.name) == ("deep-breathing", "manoeuvre")
        reviewed = self._attempts[self._test].reviewed() if step.name == "review" else None
        return {
            **super().status(),
            "phase": "recording",
            "remaining_s": remaining_s,
            "total_s": step.duration_s,
            "reasons": [why.to_json() for why in self._just_left_out],
            "reflex": {
                "test": self._test,
                "index": self._selection.tests.index(self._test),
                "count": len(self._selection.tests),
                "step": step.name,
                "instruction": AGAIN if self._is_due_again else step.instruction,
                "remaining_s": remaining_s,
                "step_s": step.duration_s,
                "pacer": _pacer(spent_s) if paced else None,
                "actions": [] if self.done else list(step.actions),
                "outcome": reviewed.to_json() if reviewed else None,
                "question": self._question,
                "again": self._is_due_again,
            },
        }

    def check(self, action: Mapping[str, Any]) -> str | None:
        name = action.get("action")
        if self.done or name not in self._step.actions:
            allowed = ", ".join(self._step.actions)
            raise InputError(f"that action is not possible now; choose from {allowed}")
        if name == "cuff":
            _pressure(action)
        if name == "answer" and not isinstance(action.get("contraindicated"), bool):
            raise InputError("the answer is missing; give contraindicated as true or false")
        return self._test if name == "begin" else None

    def settled(self, action: Mapping[str, Any]) -> dict[str, Any]:
        """Fix the action's choices, since another age or later software could grade otherwise."""
        if "again" in action or self._first_version:
            return dict(action)
        ahead = self._selection.tests[self._selection.tests.index(self._test) :]
        may_strain = not self._bar and any(test in STRAINS for test in ahead)
        return {**action, "again": self._is_due_again, "urgent": may_strain and self._is_urgent()}

    def act(self, action: Mapping[str, Any]) -> None:
        self.check(action)
        action = self.settled(action)
        if action.get("urgent"):
            self._bar = "no_strain"
        question = self._question
        match action["action"]:
            case "skip":
                self._close_test()
            case "answer" if action["contraindicated"]:
                self._bar = None if self._first_version else "answer"
                self._close_test(CodedMessage("contraindicated", CONTRAINDICATIONS["answer"]))
            case "yes" | "no" | "cuff" | "no-cuff" if question:
                self._answer(question, action)
            case "no-cuff" if self._test == "handgrip":
                self._close_test(_NO_CUFF)
            case "next" if action.get("again"):
                self._repeat(with_cuff=len(self._attempts[self._test].pressures) == 1)
            case "next" if self._step.name == "review":
                self._close_test()
            case "repeat":
                self._repeat(with_cuff=True)
            case "begin":
                self._start_s = self.elapsed_s
                self._advance()
            case "cuff":
                self._take_pressure(_pressure(action))
                self._advance()
            case _:
                self._advance()
        # A strain that is over is still shown for review; any other is left out at once.
        if self._bar and self._test in STRAINS and self._step.name != "review" and not self.done:
            self._close_test(CodedMessage("contraindicated", CONTRAINDICATIONS[self._bar]))

    def result(self) -> ReflexResult:
        outcomes = [attempts.counted() for attempts in self._attempts.values()]
        found = stage(outcomes)
        done = [outcome.test for outcome in outcomes if outcome.measures]
        notes = [*found.notes, *caveats(self.plan.person, done)]
        notes += [] if self.done and not self._abandoned else [ENDED_EARLY]
        reasons = [] if done else [_NOTHING_VALID]
        result: ReflexResult = {
            "kind": "reflex",
            **result_header(self.plan.person, self.source.origin, reasons, notes),
            **manoeuvre_findings(self._track()).to_json(),
            "tests": [outcome.to_json() for outcome in outcomes],
            "stage": found.to_json(),
        }
        return with_action(result)

    @property
    def _step(self) -> Step:
        step = self._steps[0]
        if not (question := self._question):
            return step
        answers = ("cuff", "no-cuff") if question["name"] == "bp" else ("yes", "no")
        return replace(step, actions=(*step.actions, *answers))

    @property
    def _question(self) -> SafetyQuestionJson | None:
        checks = self._selection.checks
        if self._steps[0].name != "question" or not checks:
            return None
        name = checks[self._answered]
        number = self._answered + 1
        return {
            "name": name,
            "text": SAFETY_QUESTIONS[name],
            "number": number,
            "count": len(checks),
        }

    @property
    def _is_due_again(self) -> bool:
        due = self._attempts[self._test].is_unconfirmed and self._test not in self._repeated
        return due and self._steps[0].name == "review"

    def _is_urgent(self) -> bool:
        return bool(self.status().get("alarm")) or self.result()["action"]["level"] == "urgent"

    def _open_test(self, test: str) -> None:
        self._test = test
        self._follow(list(SCRIPT[test]))
        if self.plan.person.pacemaker and test in USELESS_IF_PACED:
            self._attempts[test].add(ReflexScore(test, self._age, reasons=(PACED,)))
            self._close_test()
        elif self._bar and test in STRAINS:
            self._close_test(CodedMessage("contraindicated", CONTRAINDICATIONS[self._bar]))

    def _repeat(self, *, with_cuff: bool) -> None:
        if self._attempts[self._test].is_unconfirmed:
            self._repeated.add(self._test)
        needless = ("question",) if with_cuff else ("question", "cuff-before")
        self._follow([step for step in SCRIPT[self._test] if step.name not in needless])

    def _close_test(self, why: CodedMessage | None = None) -> None:
        if why:
            self._attempts[self._test].leave_out(why)
        if later := self._selection.tests[self._selection.tests.index(self._test) + 1 :]:
            self._open_test(later[0])
            self._just_left_out += [why] if why else []
        else:
            self.done = True

    def _follow(self, steps: list[Step]) -> None:
        self._before: Pressure | None = None
        self._enter(steps)

    def _enter(self, steps: list[Step]) -> None:
        """Begin the first of the steps, and keep the rest for later."""
        self._steps, self._just_left_out = steps, []
        self._step_from_s = self.elapsed_s
        duration_s = steps[0].duration_s
        self._due_s = self.elapsed_s + duration_s if duration_s else _ABANDONED_S

    def _advance(self) -> None:
        last_scored = "recover" if self._test == "valsalva" else "manoeuvre"
        if self._test in HEART_RATE_TESTS and self._step.name == last_scored:
            paced = self.plan.person.pacemaker
            outcome = score(self._track(), self._test, self._start_s, self._age, pacemaker=paced)
            self._attempts[self._test].add(outcome)
            if self._before is None:  # no second cuff reading to wait for
                return self._enter(self._steps[-1:])
        return self._enter(self._steps[1:])

    def _wake(self) -> None:
        if self._step.duration_s:
            self._advance()
        else:
            self.done = self._abandoned = True

    def _answer(self, question: SafetyQuestionJson, action: Mapping[str, Any]) -> None:
        if action["action"] == "yes":
            self._bar = question["name"]
        elif action["action"] == "cuff":
            self._take_pressure(_pressure(action))
        if question["number"] < question["count"]:
            self._answered += 1
        else:
            self._follow(self._steps[1:])

    def _take_pressure(self, now: Pressure) -> None:
        readings = (self._before, now) if self._before else (now,)
        self._attempts[self._test].add_pressures(*readings)
        self._before = readings[0]
        if too_high_to_strain(*now) and not self._first_version:
            self._bar = self._bar or "bp"


def _pacer(spent_s: float) -> PacerJson:
    half, fraction = divmod(spent_s / (BREATH_S / 2), 1)
    cycle = min(int(half) // 2 + 1, BREATHS)
    return {"phase": "out" if half % 2 else "in", "fraction": fraction, "cycle": cycle}


def _pressure(action: Mapping[str, Any]) -> Pressure:
    try:
        return Pressure(*QUESTIONS["bp"].checked([action.get("systolic"), action.get("diastolic")]))
    except InputError:
        raise InputError(N_("That blood pressure is not plausible; check both numbers.")) from None
