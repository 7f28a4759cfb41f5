"""Screens for typing: a form of numbers, and a line of text."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from hrvscreen.care.questions import DIASTOLIC_MMHG, SEXES, SYSTOLIC_MMHG, Question
from hrvscreen.gui.drawing import Box, Button, Page, keypads, theme, widgets
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json

_LONGEST_NUMBER = 10
_ROWS = 4


@dataclass(frozen=True)
class InputField:
    name: str
    label: str
    unit: str
    low: float
    high: float
    required: bool = True
    whole: bool = False
    moves_on: bool = False
    """Whether the form goes to the next entry once this one can take no more digits."""

    @classmethod
    def of_input(cls, described: Json) -> "InputField":
        keys = ("name", "label", "unit", "low", "high", "required")
        return cls(*(described[key] for key in keys))

    @classmethod
    def of(cls, question: Question) -> "InputField":
        return cls(question.name, question.label, question.unit, question.low, question.high, False)

    @property
    def hint(self) -> str:
        if self.name == "sex":
            return _("Choose female or male.")
        if self.high - self.low > 10**_LONGEST_NUMBER:
            return _("Type a number.")
        text = _("From {low} to {high}").format(low=f"{self.low:.10g}", high=f"{self.high:.10g}")
        return f"{text} {words.unit(self.unit)}".strip()

    def value(self, text: str) -> float | str | None:
        """Parse what was typed. Raises ValueError for what may not be sent."""
        if not text and not self.required:
            return None
        if self.name == "sex" and text:
            return text
        number = int(text) if self.whole else float(text)
        if not self.low <= number <= self.high:
            raise ValueError("out of range")
        return number


CUFF = [
    InputField(
        "systolic",
        N_("Systolic, the upper number"),
        "mmHg",
        *SYSTOLIC_MMHG,
        whole=True,
        moves_on=True,
    ),
    InputField("diastolic", N_("Diastolic, the lower number"), "mmHg", *DIASTOLIC_MMHG, whole=True),
]


class NumberForm(SubScreen):
    title: str
    entries: list[InputField]
    submit: Callable[[Json], object]
    """Is given the values by name; those left empty are absent."""
    verb: str
    subtitle: str = ""
    marks: list[str] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)
    active: int = 0
    problem: str = ""
    blames_entry: bool = True
    """Whether the problem is with the active entry alone, so that its range is a help."""
    any_order: bool = False
    """Whether a few entries out of many are enough, so that it can be saved at any time."""

    def draw(self, page: Page) -> None:
        body = self.header(page, self.title, self.subtitle, *self.marks)
        pad, body = body.cut_right(keypads.PAD_WIDTH, 14)
        foot, body = body.cut_bottom(76)
        numbered = list(enumerate(self.entries))
        for (index, entry), cell in self.pager.rows(page, body, numbered, _ROWS, self._columns):
            self._draw_entry(page, cell, index, entry)
        entry = self.entries[self.active]
        hint = entry.hint if entry.required else words.joined(entry.hint, _("Optional"))
        tone = theme.BAD if self.problem else theme.NEUTRAL
        widgets.banner(
            page, foot, tone, self.problem or _(entry.label), hint if self.blames_entry else ""
        )
        self._draw_pad(page, pad, entry)

    def refuse(self, problem: str) -> None:
        """Show a problem with the values together, though each is in its range."""
        self.problem, self.blames_entry = problem, False

    @property
    def _columns(self) -> int:
        return 1 if len(self.entries) <= _ROWS else 2

    def _draw_entry(self, page: Page, box: Box, index: int, entry: InputField) -> None:
        text = self.texts.get(entry.name, "")
        label = f"{_(entry.label)} ({words.unit(entry.unit)})" if entry.unit else _(entry.label)
        shown = _(SEXES[text]) if text in SEXES else text
        choose = partial(self._activate, index)
        name = f"field:{entry.name}"
        widgets.field(page, box, name, label, shown, choose, active=index == self.active)

    def _draw_pad(self, page: Page, box: Box, entry: InputField) -> None:
        last = self.active == len(self.entries) - 1
        finished = last or all(self.texts.get(each.name) for each in self.entries)
        step = (self.verb, self._finish) if finished else (_("Next"), self._next)
        go = Button("next", *step, "primary")
        if entry.name == "sex":
            sexes = {sex: _(label) for sex, label in SEXES.items()}
            row = widgets.button_bar(page, box, go).cut_top(76)[0]
            choose = partial(self.texts.__setitem__, "sex")
            widgets.choices(page, row, "sex", sexes, self.texts.get("sex"), choose)
            return
        point = None if entry.whole else Button("key:.", ".", partial(self._press, "."))
        sign = [Button("key:-", "+/-", partial(self._press, "-"))] if entry.low < 0 else []
        if self.any_order and not finished:
            sign = [replace(go, style="plain")]
            go = Button("save", self.verb, self._finish, "primary")
        keypads.number_pad(page, box, self._press, point, *sign, go)

    def _press(self, key: str) -> None:
        is_empty = not self.texts.get(self.entries[self.active].name)
        before = self.entries[max(0, self.active - 1)]
        if key == keypads.ERASE and is_empty and before.moves_on:
            self.active = self.entries.index(before)
        entry = self.entries[self.active]
        text = self.texts.get(entry.name, "")
        if key == "-":
            text = text[1:] if text.startswith("-") else "-" + text
        elif key != "." or "." not in text:
            text = keypads.typed(text, key, _LONGEST_NUMBER)
        self.texts[entry.name] = text
        self._activate(self.active)
        if entry.moves_on and key.isdigit() and 10 * int(text) > entry.high:
            self._next()

    def _activate(self, index: int) -> None:
        self.active, self.problem, self.blames_entry = index, "", True
        self.pager.index = index // (_ROWS * self._columns)

    def _check(self, index: int) -> bool:
        entry = self.entries[index]
        text = self.texts.get(entry.name, "")
        try:
            entry.value(text)
        except ValueError:
            self._activate(index)
            self.problem = _("That value is not possible.") if text else _("This one is needed.")
            return False
        return True

    def _next(self) -> None:
        if self._check(self.active):
            self._activate(self.active + 1)

    def _finish(self) -> None:
        if all(self._check(index) for index in range(len(self.entries))):
            values = {e.name: e.value(self.texts.get(e.name, "")) for e in self.entries}
            self.submit({name: value for name, value in values.items() if value is not None})


class TextForm(SubScreen):
    title: str
    text: str
    submit: Callable[[str], object]
    longest: int
    prose: bool = False
    """Small letters and spaces are allowed."""
    capitals: bool = True

    def draw(self, page: Page) -> None:
        line, keys = self.header(page, self.title).cut_top(76)
        widgets.field(page, line, "field:text", self.title, self.text, lambda: None, active=True)
        done = Button("next", _("Done"), self._finish, "primary")
        shift = self._shift if self.prose else None
        keypads.keyboard(page, keys, self._press, done, shift, self.capitals)

    def _press(self, key: str) -> None:
        self.text = keypads.typed(self.text, key, self.longest)
        self.capitals = not self.prose or self.text[-1:] in ("", " ")

    def _shift(self) -> None:
        self.capitals = not self.capitals

    def _finish(self) -> None:
        self.flow.back()
        self.submit(self.text.strip())
