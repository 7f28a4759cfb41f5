"""Typing a visit's readings: pressure, sugar and the rest. Each changes the action at once."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from hrvscreen.care.doubts import EITHER_UNIT_BELOW
from hrvscreen.care.questions import (
    GLUCOSE_KINDS,
    GLUCOSE_UNITS,
    MG_DL_PER_MMOL_L,
    MOST_MMOL_L,
    QUESTIONS,
)
from hrvscreen.care.readings import Reading, readings_in
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.drawing import Button, Page, keypads, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.forms import CUFF, InputField, NumberForm
from hrvscreen.gui.screens.lists import Menu, SubScreen
from hrvscreen.gui.screens.notices import Confirm
from hrvscreen.gui.screens.visit.questions import query_doubts
from hrvscreen.i18n import _
from hrvscreen.json_types import Json

_LONGEST_GLUCOSE = 4
# The rules take a second one of these for a recheck. Nobody rests and measures again in a minute.
_REPEATED, _SLIP_S = ("bp", "glucose", "pulse"), 60


def _save(
    flow: Flow, visit: VisitChart, refuse: Callable[[str], object], /, **answers: Any
) -> None:
    """Query what is doubtful, send the answers, and close the form once the daemon has them."""

    def saved(changed: VisitChart) -> None:
        flow.back()
        flow.tell_visit(changed)

    def refused(error: DaemonError) -> None:
        wrong = error.code == "bad_input"
        refuse(
            _("That value is not possible.") if wrong else _("It could not be saved. Try again.")
        )

    send = partial(flow.ask_visit, "visit", saved, refused, visit=visit.id, **answers)
    query_doubts(flow, answers, visit.all_answers, partial(_query_slip, flow, visit, answers, send))


def _query_slip(flow: Flow, visit: VisitChart, answers: Json, send: Callable[..., object]) -> None:
    """Send a reading, asking first whether it mends one that was typed a moment ago."""
    new = next((each for each in readings_in(answers) if each.name in _REPEATED), None)
    old = next((each for each in visit.counted[::-1] if new and each.name == new.name), None)
    if not (new and old and old.when and 0 <= time.time() - old.when.wall_s < _SLIP_S):
        send()
        return

    def choose(**more: int) -> None:
        flow.back()
        send(**more)

    was, now = (words.reading(each, words.glucose_unit(flow)) for each in (old, new))
    strike, only = partial(choose, remove=old.id), _("Only {value} will count.").format(value=now)
    buttons = [
        Button("mistake", _("Yes, strike it out"), strike, icon="bin", note=only),
        Button("both", _("No, I measured twice"), choose, icon="tick", note=_("Both will count.")),
    ]
    flow.open(Menu(flow, _("Was {value} a typing mistake?").format(value=was), buttons))


def ask_reading(flow: Flow, visit: VisitChart, name: str) -> None:
    """Open the keypad for `bp`, `pulse` or `glucose`."""
    if name == "glucose":
        flow.open(SugarForm(flow, visit))
    else:
        (ask_pressure if name == "bp" else ask_pulse)(flow, visit)


def ask_pressure(flow: Flow, visit: VisitChart) -> None:
    def submit(values: Json) -> None:
        _save(flow, visit, form.refuse, bp=[values["systolic"], values["diastolic"]])

    form = NumberForm(flow, _("Blood pressure"), CUFF, submit, _("Save"), words.who(visit))
    flow.open(form)


def ask_pulse(flow: Flow, visit: VisitChart) -> None:
    def submit(values: Json) -> None:
        _save(flow, visit, form.refuse, **values)

    entry = replace(InputField.of(QUESTIONS["pulse"]), required=True, whole=True)
    form = NumberForm(flow, _("Pulse"), [entry], submit, _("Save"), words.who(visit))
    flow.open(form)


def ask_others(flow: Flow, visit: VisitChart) -> None:
    def submit(values: Json) -> None:
        _save(flow, visit, form.refuse, **values)

    entries = [
        InputField.of(question)
        for question in QUESTIONS.values()
        if question.kind == "number" and question.name not in ("age", "glucose")
    ]
    entries.sort(key=lambda entry: entry.name not in ("height_cm", "weight_kg"))
    form = NumberForm(flow, _("Other readings"), entries, submit, _("Save"), words.who(visit))
    form.any_order = True
    flow.open(form)


class SugarForm(SubScreen):
    """Takes a blood sugar. The button that saves it gives its kind, so none is kept by default."""

    visit: VisitChart
    text: str = ""
    problem: str = ""

    def draw(self, page: Page) -> None:
        unit = words.glucose_unit(self.flow)
        body = self.header(page, _("Blood sugar"), words.who(self.visit))
        pad, body = body.cut_right(keypads.PAD_WIDTH, 14)
        top, body = body.cut_top(96)
        label = f"{_('Blood sugar')} ({unit})"
        widgets.field(page, top, "field:glucose", label, self.text, lambda: None, active=True)
        hint, body = body.cut_top(62)
        said = self.problem or _("Type what the meter shows, then tap the kind of test.")
        widgets.banner(page, hint, theme.BAD if self.problem else theme.NEUTRAL, said, size=17)
        for (kind, name), row in zip(GLUCOSE_KINDS.items(), body.rows(3, 8), strict=True):
            save = partial(self._finish, kind) if self.text else None
            label = _("Save: {kind}").format(kind=_(name))
            Button(f"save:{kind}", label, save, "primary").draw(page, row, theme.LARGE)
        # In mg/dL too: without it, a meter's 11.1 mmol/L would be typed as a normal 111.
        point = Button("key:.", ".", partial(self._press, "."))
        words_shown = [Button(f"key:{w}", w, partial(self._press, w)) for w in ("LO", "HI")]
        keypads.number_pad(page, pad, self._press, point, *words_shown)

    def _press(self, key: str) -> None:
        self.problem = ""
        if key.isalpha() or self.text.isalpha():
            self.text = "" if key == keypads.ERASE else key
        elif key != "." or "." not in self.text:
            self.text = keypads.typed(self.text, key, _LONGEST_GLUCOSE)

    def _finish(self, kind: str) -> None:
        """Save it, asking the unit if it could be in the other: only mmol/L shows a point."""
        unit = words.glucose_unit(self.flow)
        looks_like = "mmol/L" if "." in self.text else "mg/dL"
        if self.text.isalpha() or not (
            (unit != looks_like and self._value(looks_like) is not None)
            or (unit == "mg/dL" and float(f"0{self.text}") < EITHER_UNIT_BELOW)
        ):
            self._keep(kind, unit)
            return

        def choose(chosen: str) -> None:
            self.flow.back()
            self._keep(kind, chosen)

        buttons = [
            Button(f"unit:{each}", f"{self.text} {each}", partial(choose, each), icon="drop")
            for each in GLUCOSE_UNITS
        ]
        self.flow.open(Menu(self.flow, _("Which unit does the meter show?"), buttons))

    def _value(self, unit: str) -> float | str | None:
        """The typed value in mg/dL; None if it cannot be in that unit."""
        if self.text.isalpha():
            return self.text
        value = float(f"0{self.text}")
        if unit == "mmol/L":
            value = round(value * MG_DL_PER_MMOL_L) if value <= MOST_MMOL_L else 0
        return value if value >= QUESTIONS["glucose"].low else None

    def _keep(self, kind: str, unit: str) -> None:
        if (value := self._value(unit)) is None:
            self._refuse(_("That value is not possible."))
        else:
            _save(self.flow, self.visit, self._refuse, glucose=value, glucose_kind=kind)

    def _refuse(self, problem: str) -> None:
        self.problem = problem


class ReadingsScreen(SubScreen):
    visit: VisitChart

    def notice_visit(self, visit: VisitChart) -> None:
        self.visit = visit

    def draw(self, page: Page) -> None:
        flow, visit = self.flow, self.visit
        top, body = self.header(page, _("Readings"), words.who(visit)).cut_top(92)
        others, sugar = partial(ask_others, flow, visit), partial(flow.open, SugarForm(flow, visit))
        buttons = [
            Button("bp", _("Blood pressure"), partial(ask_pressure, flow, visit), icon="gauge"),
            Button("others", _("Height, weight, others"), others, icon="person"),
            Button("glucose", _("Blood sugar"), sugar, icon="drop"),
        ]
        for button, cell in zip(buttons, top.columns(3), strict=True):
            widgets.tile(page, cell, button)
        if not visit.counted:
            page.text(body, _("No readings yet."), theme.LARGE, theme.MUTED, align="centre")
        for reading, row in self.pager.rows(page, body, visit.counted[::-1], 5):
            key, row = row.cut_right(190, 6)
            page.text(widgets.card(page, row), self._text(reading), theme.BODY + 1, bold=True)
            strike = partial(self._strike, reading)
            Button(f"remove:{reading.id}", _("Mistyped"), strike, icon="bin").draw(page, key)

    def _text(self, reading: Reading) -> str:
        value = words.reading(reading, words.glucose_unit(self.flow))
        kind = _(GLUCOSE_KINDS[reading.kind]) if reading.kind else ""
        return words.joined(f"{_(QUESTIONS[reading.name].label)}: {value}", kind)

    def _strike(self, reading: Reading) -> None:
        flow, title = self.flow, _("Was this reading mistyped?")
        text = _("It will no longer count. If it was real, keep it and add the new one.")
        remove = partial(
            flow.ask_visit, "visit", flow.tell_visit, visit=self.visit.id, remove=reading.id
        )
        flow.open(Confirm(flow, title, text, _("Yes, strike it out"), remove, self._text(reading)))
