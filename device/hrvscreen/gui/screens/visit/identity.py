"""Asks who is here: the ID, age and sex, and optionally the name, village and phone."""

from collections.abc import Callable, Mapping
from dataclasses import field
from functools import partial
from typing import Any, Literal

from hrvscreen.care.questions import QUESTIONS, SEXES
from hrvscreen.clinic.record_json import PatientChart
from hrvscreen.gui.drawing import Box, Button, Page, keypads, theme, widgets
from hrvscreen.gui.drawing.widgets import icon
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.forms import TextForm
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json

LONGEST_ID = 24
_TITLES = {"new": N_("New person"), "returning": N_("Returning person"), "correct": N_("Patient")}

Identified = Callable[[Json, Json | None], object]
"""Is given the ID, age and sex, and what the register knows of that person."""


def new_person(flow: Flow, then: Identified) -> None:
    def offer(found: Json) -> None:
        form = IdentityForm(flow, then, {"patient": found["patient"]}, "new", "age")
        flow.open(form)

    flow.ask("lookup", offer, reserve=True)


class IdentityForm(SubScreen):
    then: Identified
    person: Json = field(default_factory=dict)
    purpose: Literal["new", "returning", "correct"] = "returning"
    active: str = "patient"
    problem: str = ""

    def __post_init__(self) -> None:
        age = self.person.get("age")
        self.texts = {
            "patient": self.person.get("patient") or "",
            "age": "" if age is None else f"{age:.0f}",
        }
        # An ID that was offered, is on the record already or was queried once is not looked up.
        self._trusted = self.texts["patient"]
        self._unknown = self._has_typed = False

    def draw(self, page: Page) -> None:
        pad, body = self.header(page, _(_TITLES[self.purpose])).cut_right(keypads.PAD_WIDTH, 14)
        foot, body = body.cut_bottom(76)
        first, second, third = body.rows(3)
        if self.purpose == "new":
            key, first = first.cut_right(170)
            label = self.person.get("name") or _("Add a name")
            widgets.tile(page, key, Button("contact", label, self._contact, typed=True))
        self._draw_field(page, first, "patient", _("Patient ID"))
        if self.purpose != "returning":
            self._draw_field(page, second, "age", _("Age in years"))
            sexes = {code: _(label) for code, label in SEXES.items()}
            widgets.choices(page, third, "sex", sexes, self.person.get("sex"), self._choose_sex)
        elif self._unknown:
            register = Button("register", _("New person with this ID"), self._register)
            register.draw(page, second)
        hint = _("Write this ID on their card, or tap it to type the clinic's own.")
        hint = hint if self.purpose == "new" else _("Type the ID from their card or slip.")
        widgets.banner(
            page, foot, theme.BAD if self.problem else theme.NEUTRAL, self.problem or hint
        )
        letters = Button("letters", "ABC", self._spell) if self.active == "patient" else None
        go = Button("next", _("Next"), self._next, "primary")
        keypads.number_pad(page, pad, self._press, letters, go)

    def _draw_field(self, page: Page, box: Box, name: str, label: str) -> None:
        choose, active = partial(self._choose_field, name), name == self.active
        widgets.field(page, box, f"field:{name}", label, self.texts[name], choose, active=active)

    def _choose_field(self, name: str) -> None:
        if self.purpose == "new" and name == "patient" and self.texts[name] == self._trusted:
            self.texts[name] = ""
        self._activate(name)

    def _activate(self, name: str, problem: str = "") -> None:
        self.active, self.problem, self._unknown = name, problem, False

    def _press(self, key: str) -> None:
        if self.active == "patient" and key != keypads.ERASE:
            self.texts["patient"] = self._own_typing()
        longest = LONGEST_ID if self.active == "patient" else 3
        self.texts[self.active] = keypads.typed(self.texts[self.active], key, longest)
        self._activate(self.active)

    def _own_typing(self) -> str:
        """The ID to type on from: empty at first, so that it replaces the form's own."""
        text = self.texts["patient"]
        is_untouched = self.purpose == "correct" and not self._has_typed
        self._has_typed = True
        return "" if is_untouched and text == self.person.get("patient") else text

    def _choose_sex(self, sex: str) -> None:
        self.person["sex"], self.problem = sex, ""

    def _contact(self) -> None:
        self.flow.open(ContactForm(self.flow, self.person, self.person.update))

    def _spell(self) -> None:
        def spelt(text: str) -> None:
            self.texts["patient"] = text
            self._next()

        text = self._own_typing()
        self.flow.open(TextForm(self.flow, _("Patient ID"), text, spelt, LONGEST_ID))

    def _register(self) -> None:
        self.purpose, self._trusted = "new", self.texts["patient"]
        self._activate("age")

    def _next(self) -> None:
        patient, age = self.texts["patient"], self.texts["age"]
        if not patient:
            self._activate("patient", _("Enter the patient ID."))
        elif patient != self._trusted:
            self.flow.ask("lookup", self._looked_up, patient=patient)
        elif not age and self.active == "patient":
            self._activate("age")
        elif not age or not 0 < int(age) <= QUESTIONS["age"].high:
            self._activate("age", _("Enter an age from 1 to 120."))
        elif not self.person.get("sex"):
            self.problem = _("Choose female or male.")
        else:
            self.then(self.person | {"patient": patient, "age": int(age)}, None)

    def _looked_up(self, found: Json) -> None:
        patient = self.texts["patient"]
        mistyped = _("A digit of this ID looks wrong. Check it.")
        if known := found["person"]:
            self.flow.open(SamePerson(self.flow, found["patient"], known, self._answered))
        elif self.purpose == "returning":
            self._activate("patient", mistyped if found["mistyped"] else _("Nobody has this ID."))
            self._unknown = True
        else:
            self._trusted = patient
            if found["mistyped"]:
                self._activate("patient", mistyped)
            else:
                self._next()

    def _answered(self, patient: str, known: Json, same: bool) -> None:
        if not same:
            self._activate("patient", _("That ID is someone else's. Check it, or use a new one."))
        elif known["age"] is None or known["sex"] is None:
            self._register()
        else:
            self.then({"patient": patient, "age": known["age"], "sex": known["sex"]}, known)


class SamePerson(SubScreen):
    """Confirms who an ID belongs to before anything is recorded, since it may be mistyped."""

    patient: str
    known: Json
    answered: Callable[[str, Json, bool], object]
    name: str = ""

    def draw(self, page: Page) -> None:
        body = widgets.button_bar(
            page,
            self.header(page, _("Same person?"), self.patient),
            Button("name", _("Show the name"), None if self.name else self._ask_name, icon="lock"),
            Button("yes", _("Yes, it is them"), partial(self._answer, True), "primary"),
            Button("no", _("No, someone else"), partial(self._answer, False)),
        )
        mark, inside = widgets.card(page, body).inset(16, 24).cut_left(170, 24)
        page.disc(mark.centre, 80, theme.ACCENT_TINT)
        icon(page, "person", mark.centre, 100, theme.ACCENT)
        name, who, when = inside.rows(3, 0)
        page.text(name, self.name or self.patient, theme.TITLE, theme.MUTED, bold=True, elide=True)
        page.text(who, words.age_and_sex(self.known), 44, bold=True)
        last = self.known["last_visit"]
        date = words.date_time(last, "%Y-%m-%d") if last else _("Date unknown")
        page.text(when, _("Last visit: {date}").format(date=date), theme.LARGE)

    def _ask_name(self) -> None:
        def show(chart: PatientChart) -> None:
            person = chart.patient
            self.name = words.joined(person.name, person.village) or _("No name was given")

        self.flow.ask_person("person", show, patient=self.patient)

    def _answer(self, same: bool) -> None:
        self.flow.back()
        self.answered(self.patient, self.known, same)


_CONTACT_FIELDS = {"name": N_("Name"), "village": N_("Village"), "phone": N_("Phone")}
_LONGEST_CONTACT = 40


class ContactForm(SubScreen):
    person: Mapping[str, Any]
    save: Callable[[dict[str, str]], object]

    def __post_init__(self) -> None:
        self.texts = {name: self.person.get(name) or "" for name in _CONTACT_FIELDS}

    def draw(self, page: Page) -> None:
        body = self.header(page, _("Name, village and phone"))
        body = widgets.button_bar(
            page, body, None, Button("save", _("Save"), self._save, "primary")
        )
        *rows, foot = body.rows(len(_CONTACT_FIELDS) + 1)
        for (name, label), row in zip(_CONTACT_FIELDS.items(), rows, strict=True):
            edit = partial(self._edit, name)
            widgets.field(page, row, f"field:{name}", _(label), self.texts[name], edit)
        text = _("Each is optional. Only staff with the PIN can read them.")
        widgets.banner(page, foot, theme.NEUTRAL, text)

    def _edit(self, name: str) -> None:
        take, title = partial(self.texts.__setitem__, name), _(_CONTACT_FIELDS[name])
        form = TextForm(
            self.flow, title, self.texts[name], take, _LONGEST_CONTACT, prose=name != "phone"
        )
        self.flow.open(form)

    def _save(self) -> None:
        self.flow.back()
        self.save(self.texts)
