"""What is asked before anything is measured, with pictures: danger signs, then the rest."""

from collections.abc import Callable, Sequence
from dataclasses import field
from functools import partial

from hrvscreen.care.doubts import doubts
from hrvscreen.care.person import may_be_pregnant
from hrvscreen.care.questions import DANGER_SYMPTOMS, DIABETES_SYMPTOMS, QUESTIONS, SYMPTOMS
from hrvscreen.gui.drawing import Button, OnTap, Page, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.gui.screens.notices import Confirm
from hrvscreen.i18n import _
from hrvscreen.json_types import Json

_COLUMNS, _ROWS = 4, 2


def query_doubts(flow: Flow, given: Json, known: Json, go_on: OnTap) -> None:
    """Go on at once, or if an entry is doubtful, when staff have said that it is right."""
    if not (found := doubts(given, known)):
        go_on()
        return
    text = "\n".join(": ".join(filter(None, [_(each.message), each.detail])) for each in found)
    flow.open(Confirm(flow, _("Is this right?"), text, _("It is right"), go_on, danger=False))


class _Asking(SubScreen):
    answers: Json
    """Who it is, and what is answered so far."""
    then: Callable[[Json], object]
    answered: Sequence[str] = ()
    """The questions whose answers the register holds."""
    correcting: bool = False
    then_pressure: Callable[[Json], object] | None = field(default=None, kw_only=True)
    """In place of `then`, for someone who came for a pressure and no ECG."""

    def symptom(self, name: str, action: Callable[[str], object]) -> tuple[Button, bool]:
        button = Button(f"symptom:{name}", _(SYMPTOMS[name]), partial(action, name), icon=name)
        return button, name in self.answers.get("symptoms", ())

    def toggle_symptom(self, name: str) -> None:
        self.answers["symptoms"] = sorted({*self.answers.get("symptoms", ())} ^ {name})


class DangerSigns(_Asking):
    alone: bool = False
    """Whether the other questions are left out, having been asked today."""

    def draw(self, page: Page) -> None:
        tiles = [self.symptom(name, self._danger) for name in DANGER_SYMPTOMS]
        tiles.append(self.symptom("headache", self.toggle_symptom))
        label = _("Next") if any(chosen for _button, chosen in tiles) else _("None of these")
        body = self.header(page, _("Any of these now?"), words.who(self.answers))
        # Not where the last screen's button was, so that a double tap cannot skip these.
        body = widgets.button_bar(
            page, body, Button("none", label, self._go_on, "primary"), None, None
        )
        for (button, chosen), cell in zip(tiles, body.grid(_COLUMNS, _ROWS, 8), strict=True):
            widgets.picture_tile(page, cell, button, chosen)

    def _danger(self, name: str) -> None:
        self.toggle_symptom(name)
        if not self.correcting and name in self.answers["symptoms"]:
            self.then(self.answers)

    def _go_on(self) -> None:
        if self.alone:
            self.then(self.answers)
        else:
            rest = AboutThem(self.flow, self.answers, self.then, self.answered, self.correcting)
            rest.then_pressure = self.then_pressure
            self.flow.open(rest)


class AboutThem(_Asking):
    changed: bool = False
    """Whether the questions that the register has answers to are shown too."""

    def draw(self, page: Page) -> None:
        tiles = [
            (
                Button(f"answer:{name}", _(QUESTIONS[name].label), partial(self._toggle, name),
                       icon=QUESTIONS[name].icon),
                bool(self.answers.get(name)),
            )
            for name in self._names()
            if self.changed or name not in self.answered
        ]  # fmt: skip
        tiles += [self.symptom(name, self.toggle_symptom) for name in (*DIABETES_SYMPTOMS, "dizzy")]
        label = _("Next") if any(chosen for _button, chosen in tiles) else _("None of these")
        label = _("Save") if self.correcting else label
        hidden = not self.changed and set(self._names()) & set(self.answered)
        body = widgets.button_bar(
            page,
            self.header(page, _("Tap all that are true"), words.who(self.answers)),
            Button("changed", _("Something is new"), self._show_all) if hidden else None,
            Button("next", label, partial(self._finish, self.then), "primary"),
            self._pressure_button(),
        )
        # One more column saves a second page, but leaves no room for the keys that turn one.
        columns = _COLUMNS + (_ROWS * _COLUMNS < len(tiles) <= _ROWS * (_COLUMNS + 1))
        for (button, chosen), cell in self.pager.rows(page, body, tiles, _ROWS, columns):
            widgets.picture_tile(page, cell, button, chosen)

    def _names(self) -> list[str]:
        may_bear = may_be_pregnant(self.answers) or "pregnant" in self.answers
        return [
            question.name
            for question in QUESTIONS.values()
            if question.kind == "yes_no"
            and (question.asked == "everyone" or (question.asked == "women" and may_bear))
        ]

    def _toggle(self, name: str) -> None:
        self.answers[name] = not self.answers.get(name)

    def _show_all(self) -> None:
        self.changed = True

    def _pressure_button(self) -> Button | None:
        if not (then := self.then_pressure):
            return None
        return Button("pressure", _("Pressure only"), partial(self._finish, then), icon="gauge")

    def _finish(self, then: Callable[[Json], object]) -> None:
        denied = {name: False for name in self._names() if name not in self.answered}
        answers: Json = {"symptoms": []} | denied | self.answers
        query_doubts(self.flow, answers, {}, partial(then, answers))
