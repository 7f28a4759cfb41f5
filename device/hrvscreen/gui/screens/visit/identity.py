"""Asks who is here: the ID, age and sex, and optionally the name, village and phone."""

from collections.abc import Callable, Sequence
from dataclasses import field
from functools import partial
from typing import Literal

from hrvscreen.care.patient import CONTACT
from hrvscreen.care.questions import QUESTIONS, SEXES
from hrvscreen.clinic.record_json import PatientChart
from hrvscreen.gui.drawing import Box, Button, OnTap, Page, keypads, theme, widgets
from hrvscreen.gui.drawing.widgets import icon
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.forms import TextForm
from hrvscreen.gui.screens.lists import ROWS, Menu, PagedList, SubScreen
from hrvscreen.gui.screens.notices import Confirm
from hrvscreen.gui.screens.visit.contact import ContactForm
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json

LONGEST_ID = 24
_MOST_ASKED = 3
_PHONE_DIGITS = 10
_TITLES = {"new": N_("New person"), "returning": N_("Returning person"), "correct": N_("Patient")}

Identified = Callable[[Json, Json | None], object]
"""Is given the ID, age and sex, and what the register knows of that person."""


def new_person(flow: Flow, then: Identified) -> None:
    def offer(found: Json) -> None:
        form = IdentityForm(flow, then, {"patient": found["patient"]}, "new", "age")
        flow.open(form)

    flow.ask("lookup", offer, reserve=True)


def known_person(flow: Flow, then: Identified, patient: str) -> None:
    """Go on with someone whom staff have picked from the register."""

    def take(found: Json) -> None:
        if found["person"]:
            IdentityForm(flow, then).accept(found)
        else:
            flow.refresh()

    flow.ask("lookup", take, patient=patient)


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
        self._accepted = ""

    @property
    def _is_registered(self) -> bool:
        return bool(self._accepted) and self._accepted == self.texts["patient"]

    def draw(self, page: Page) -> None:
        pad, body = self.header(
            page, _(_TITLES["correct" if self._is_registered else self.purpose])
        ).cut_right(keypads.PAD_WIDTH, 14)
        foot, body = body.cut_bottom(76)
        first, second, third = body.rows(3)
        if self.purpose == "new" and not self._is_registered:
            key, first = first.cut_right(170)
            label = self.person.get("name") or _("Add a name")
            widgets.tile(page, key, Button("contact", label, self._contact, typed=True))
        self._draw_field(page, first, "patient", _("Patient ID"))
        if self.purpose != "returning":
            self._draw_field(page, second, "age", _("Age in years"))
            sexes = {code: _(label) for code, label in SEXES.items()}
            widgets.choices(page, third, "sex", sexes, self.person.get("sex"), self._choose_sex)
        else:
            label = _("No card? Find by name or phone")
            Button("find", label, self._ask_search, icon="search").draw(page, third)
            if self._unknown:
                Button("register", _("New person with this ID"), self._register).draw(page, second)
        hint = _("Write this ID on their card, or tap it to type the clinic's own.")
        hint = hint if self.purpose == "new" else _("Type the ID from their card or slip.")
        hint = _("The register lacks their age or sex.") if self._is_registered else hint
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
        if self.purpose == "new" and self.texts["age"]:
            self._next()

    def _ask_search(self) -> None:
        title, text = _("Name, village, phone or ID"), self.texts["patient"]
        self.flow.open(TextForm(self.flow, title, text, self._search, LONGEST_ID, prose=True))

    def _search(self, text: str) -> None:
        PersonList(self.flow, text, self._picked).open()

    def _picked(self, person: Json) -> None:
        def show(found: Json) -> None:
            if found["person"]:
                yes, name = partial(self.accept, found), words.joined(*map(person.get, CONTACT))
                self.flow.open(SamePerson(self.flow, found, yes, lambda: None, "search", name))

        self.flow.ask("lookup", show, patient=person["patient"])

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
            self._finish(self.person | {"patient": patient, "age": int(age)})

    def _finish(self, who: Json) -> None:
        """Go on, unless the name or phone is that of someone in the register."""
        contact = {name: who[name] for name in CONTACT if who.get(name)}
        if not contact or self._is_registered:
            self.then(who, None)
            return
        # A search that fails must not keep anyone from the danger signs.
        self.flow.ask(
            "lookup",
            lambda found: self._ask_if_registered(who, found["likely_duplicates"][:_MOST_ASKED]),
            lambda _error: self.then(who, None),
            **contact,
            **{key: who[key] for key in ("patient", "age", "sex")},
        )

    def _ask_if_registered(self, who: Json, others: Sequence[str]) -> None:
        """Show each likely duplicate in turn. A new person is made only if it is none of them."""

        def show(found: Json) -> None:
            no = partial(self._ask_if_registered, who, others[1:])
            self.flow.open(
                SamePerson(self.flow, found, partial(self.accept, found), no, "duplicate")
            )

        if others:
            self.flow.ask("lookup", show, patient=others[0])
        else:
            self.then(who, None)

    def _looked_up(self, found: Json) -> None:
        if found["person"]:
            text = _("That ID is someone else's. Check it, or use a new one.")
            no = partial(self._offer_similar, found, partial(self._activate, "patient", text))
            self.flow.open(SamePerson(self.flow, found, partial(self.accept, found), no))
        else:
            self._offer_similar(found, partial(self._nobody_has_it, found["mistyped"]))

    def _offer_similar(self, found: Json, otherwise: OnTap) -> None:
        """Ask whether another ID was meant, such as 0042 for 42, if there is such an ID."""

        def choose(patient: str | None) -> None:
            self.flow.back()
            if patient:
                self.flow.ask("lookup", show, patient=patient)
            else:
                otherwise()

        def show(other: Json) -> None:
            # Two IDs are similar to each other, so they must not be offered in a circle.
            self._looked_up(other | {"similar": []})

        entries = [
            Button(f"meant:{each}", _("Did you mean {id}?").format(id=each), partial(choose, each),
                   icon="person")
            for each in found["similar"][:_MOST_ASKED]
        ]  # fmt: skip
        if entries:
            no = Button("no", _("No, someone else"), partial(choose, None), icon="back")
            self.flow.open(Menu(self.flow, _("Check the ID"), [*entries, no]))
        else:
            otherwise()

    def _nobody_has_it(self, is_mistyped: bool) -> None:
        mistyped = _("A digit of this ID looks wrong. Check it.")
        if self.purpose == "returning":
            self._activate("patient", mistyped if is_mistyped else _("Nobody has this ID."))
            self._unknown = True
            if (typed := self.texts["patient"]).isdigit() and len(typed) >= _PHONE_DIGITS:
                self._search(typed)
            return
        self._trusted = self.texts["patient"]
        if is_mistyped:
            self._activate("patient", mistyped)
        else:
            self._next()

    def accept(self, found: Json, **said: bool) -> None:
        """Go on with the person whom a lookup found, asking first if they are recorded as dead."""
        patient, known = found["patient"], found["person"]
        held = {key: known[key] for key in ("age", "sex") if known[key] is not None}
        if known["died"] and self.purpose != "correct" and not said:
            title = _("This person is recorded as dead")
            text = _("Check the ID. Go on only if this person is here and alive.")
            alive, who = partial(self.accept, found, alive=True), {"patient": patient, **held}
            self.flow.open(
                Confirm(self.flow, title, text, _("They are alive"), alive, words.who(who), False)
            )
        elif len(held) == 2:
            self.then({"patient": patient, **held, **said}, known)
        else:
            self._ask_the_rest(patient, held, said)

    def _ask_the_rest(self, patient: str, held: Json, said: Json) -> None:
        """Ask for an age or a sex that the register lacks. It keeps its own name and phone."""
        self.person = {"sex": held.get("sex") or self.person.get("sex"), **said}
        self.texts["patient"] = self._accepted = patient
        if "age" in held:
            self.texts["age"] = f"{held['age']:.0f}"
        self._register()
        if self not in self.flow.screens:
            self.flow.open(self)


class PersonList(PagedList):
    """The people whom a search found, to pick the one who is here. It needs the PIN."""

    search: str
    pick: Callable[[Json], object]
    found: Json = field(default_factory=dict)

    def request(self) -> tuple[str, str, Json]:
        return "patients", "patients", {"search": self.search or None}

    def draw(self, page: Page) -> None:
        body = self.header(page, _("Who is it?"), self.search)
        if not self.found["total"]:
            page.text(body, _("Nobody was found."), theme.LARGE, theme.MUTED, align="centre")
        for person, row in zip(self.found["patients"], self.cells(page, body, ROWS), strict=False):
            name, pick = f"patient:{person['patient']}", partial(self.pick, person)
            label = words.joined(person["patient"], person["name"])
            note = words.joined(words.age_and_sex(person), person["village"], person["phone"])
            widgets.tile(page, row, Button(name, label, pick, icon="person", typed=True, note=note))


class SamePerson(SubScreen):
    """Confirms who an ID belongs to before anything is recorded, since it may be mistyped."""

    found: Json
    """The reply to `lookup`."""
    yes: OnTap
    no: OnTap
    by: Literal["id", "search", "duplicate"] = "id"
    """How they were found. A `duplicate` was about to be registered as a new person."""
    name: str = ""

    def draw(self, page: Page) -> None:
        patient, known = self.found["patient"], self.found["person"]
        body = widgets.button_bar(
            page,
            self.header(page, _("Same person?"), patient),
            Button("name", _("Show the name"), None if self.name else self._ask_name, icon="lock"),
            Button("yes", _("Yes, it is them"), partial(self._answer, self.yes), "primary"),
            Button("no", _("No, someone else"), partial(self._answer, self.no)),
        )
        if self.by != "id":
            top, body = body.cut_top(72)
            text = _("If it is them, write {id} on their card.").format(id=patient)
            if self.by == "duplicate":
                title = _("They may be in the register already")
                widgets.banner(page, top, theme.CAUTION, title, text)
            else:
                widgets.banner(page, top, theme.CAUTION, text)
        mark, inside = widgets.card(page, body).inset(16, 24).cut_left(170, 24)
        page.disc(mark.centre, 80, theme.ACCENT_TINT)
        icon(page, "person", mark.centre, 100, theme.ACCENT)
        name, who, when = inside.rows(3, 0)
        page.text(name, self.name or patient, theme.TITLE, theme.MUTED, bold=True, elide=True)
        page.text(who, words.age_and_sex(known), 44, bold=True)
        if known["died"]:
            page.text(
                when, _("This person is recorded as dead"), theme.LARGE, theme.BAD.ink, bold=True
            )
        elif last := known["last_visit"]:
            date = words.date_time(last, "%Y-%m-%d")
            page.text(when, _("Last visit: {date}").format(date=date), theme.LARGE)

    def _ask_name(self) -> None:
        def show(chart: PatientChart) -> None:
            person = chart.patient
            self.name = words.joined(person.name, person.village) or _("No name was given")

        self.flow.ask_person("person", show, patient=self.found["patient"])

    def _answer(self, then: OnTap) -> None:
        self.flow.back()
        then()
