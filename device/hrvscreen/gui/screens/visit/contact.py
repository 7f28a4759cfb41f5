"""Asks for a person's name, village and phone, by which staff can reach them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from hrvscreen.care.action import REFERRED, rank
from hrvscreen.care.patient import CONTACT
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.drawing import Button, OnTap, Page, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.forms import TextForm
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.i18n import N_, _

_LABELS = {"name": N_("Name"), "village": N_("Village"), "phone": N_("Phone")}
_LONGEST = 40


def is_wanted(visit: VisitChart) -> bool:
    """Whether the person is referred or must come back for a test, and lacks a name or a phone."""
    action = visit.action
    if not action or visit.outcome or not {"name", "phone"} & set(visit.contact_missing):
        return False
    return rank(action) >= REFERRED or (action["level"] == "test" and action["due_days"] > 0)


def ask_missing(flow: Flow, visit: VisitChart, then: OnTap) -> None:
    """Ask for what the register lacks, and go on whether or not it is given."""

    def saved(changed: VisitChart) -> None:
        flow.tell_visit(changed)
        then()

    def save(texts: dict[str, str]) -> None:
        if given := {name: text for name, text in texts.items() if text}:
            flow.ask_visit("visit", saved, visit=visit.id, **given)
        else:
            then()

    flow.open(ContactForm(flow, {}, save, visit.contact_missing, words.who(visit)))


class ContactForm(SubScreen):
    person: Mapping[str, Any]
    save: Callable[[dict[str, str]], object]
    names: Sequence[str] = CONTACT
    awaited: str = ""
    """Who it is, if the device asks because they are to be followed up."""

    def __post_init__(self) -> None:
        self.texts = {name: self.person.get(name) or "" for name in self.names}

    def draw(self, page: Page) -> None:
        title = _("How can you reach them?") if self.awaited else _("Name, village and phone")
        save = Button("save", _("Save"), self._save, "primary")
        if self.awaited and not any(self.texts.values()):
            save = Button("skip", _("Not now"), self._save)
        body = widgets.button_bar(page, self.header(page, title, self.awaited), save, None)
        *rows, foot = body.rows(len(CONTACT) + 1)
        for name, row in zip(self.names, rows, strict=False):
            edit = partial(self._edit, name)
            widgets.field(page, row, f"field:{name}", _(_LABELS[name]), self.texts[name], edit)
        text = _("Each is optional. Only staff with the PIN can read them.")
        if self.awaited:
            why = _("You will need to ask whether they went, or call them back.")
            widgets.banner(page, foot, theme.CAUTION, why, text)
        else:
            widgets.banner(page, foot, theme.NEUTRAL, text)

    def _edit(self, name: str) -> None:
        take, title = partial(self.texts.__setitem__, name), _(_LABELS[name])
        self.flow.open(
            TextForm(self.flow, title, self.texts[name], take, _LONGEST, name != "phone")
        )

    def _save(self) -> None:
        self.flow.back()
        self.save(self.texts)
