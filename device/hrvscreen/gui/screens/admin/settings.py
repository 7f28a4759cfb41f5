"""The settings, and the choice of language."""

from dataclasses import field
from functools import partial

from hrvscreen.care.questions import GLUCOSE_UNITS
from hrvscreen.config.settings import LONGEST_NUMBER
from hrvscreen.gui.drawing import Button, OnTap, Page, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.admin.first_start import open_first_start
from hrvscreen.gui.screens.admin.maintenance import clinic_form, date_form, open_activity_log
from hrvscreen.gui.screens.admin.models import model_menu
from hrvscreen.gui.screens.admin.pin_pad import NewPin, make_code
from hrvscreen.gui.screens.forms import TextForm
from hrvscreen.gui.screens.lists import Menu, SubScreen
from hrvscreen.gui.screens.notices import Confirm, Notice
from hrvscreen.i18n import LANGUAGES, Language, _
from hrvscreen.json_types import Json
from hrvscreen.raster.fonts import can_draw
from hrvscreen.screening.protocols import PROTOCOLS

_LONGEST_HOSPITAL = 60
_TYPED = ("clinic", "hospital", "ambulance")


def _change(flow: Flow, leave: bool, **changes: object) -> None:
    def done(_data: Json) -> None:
        if leave:
            flow.back()
        flow.refresh()

    flow.ask("set_settings", done, settings=changes)


def _option(flow: Flow, name: str, value: str, label: str, now: str, note: str = "") -> Button:
    choose = partial(_change, flow, True, **{name: value})
    return widgets.option(f"{name}:{value}", label, choose, value == now, note)


def missing_language(language: Language) -> str:
    """Say that a language cannot be drawn. In English, which may be all that this machine has."""
    return f"{language.english_name} cannot be shown on this device. Call a technician."


def language_menu(flow: Flow) -> Menu:
    def entry(language: Language) -> Button:
        code, name = language.code, language.english_name
        if not can_draw(language):
            return Button(
                code, name, None, icon="caution", note="Not available. Call a technician."
            )
        note = words.joined(name, _("Machine-translated")) if language.machine_translated else ""
        now = flow.status["settings"]["language"]
        return _option(flow, "language", code, language.own_name, now, note)

    return Menu(flow, _("Language"), [entry(language) for language in LANGUAGES.values()])


class SettingsScreen(SubScreen):
    settings: Json = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    live = True

    def open(self) -> None:
        def opened(data: Json) -> None:
            self._take(data)
            self.flow.open(self)

        self.flow.ask("settings", opened)

    def refresh(self) -> None:
        self.flow.ask("settings", self._take)

    def _take(self, data: Json) -> None:
        self.settings, self.problems = data["settings"], data["problems"]

    def draw(self, page: Page) -> None:
        body = self.header(page, _("Settings"))
        if self.problems:
            top, body = body.cut_top(76, 8)
            title = _("A line of the settings file was passed over.")
            widgets.banner(page, top, theme.CAUTION, title, self.problems[0])
        entries = self._entries()
        for button, cell in zip(entries, body.grid(3, -(-len(entries) // 3), 6), strict=False):
            widgets.tile(page, cell, button)

    def _entries(self) -> list[Button]:
        flow, settings = self.flow, self.settings
        language = LANGUAGES[settings["language"]]
        toggle = partial(_change, flow, False, sound=not settings["sound"])
        turn = partial(_change, flow, False, upside_down=not settings["upside_down"])
        rows: list[tuple[str, str, str, OnTap, str]] = [
            ("language", _("Language"), "globe", lambda: flow.open(language_menu(flow)),
             language.own_name if can_draw(language) else language.english_name),
            ("protocol", _("Usual recording"), "pulse", self._protocols,
             words.protocol(settings["protocol"])),
            ("model", _("Model"), "chip", self._models, _("For heart rate variability")),
            ("clinic", _("Clinic name"), "home", self._name,
             settings["clinic_name"] or _("Not set")),
            ("hospital", _("Hospital"), "hospital", self._hospital,
             settings["hospital"] or _("Not set")),
            ("glucose", _("Glucose unit"), "drop", self._units, settings["glucose_unit"]),
            ("sound", _("Sound"), "sound", toggle,
             _("On") if settings["sound"] else _("Alarms only")),
            ("ambulance", _("Ambulance number"), "hospital", self._ambulance,
             settings["ambulance"] or _("Not set")),
            ("turn", _("Turn the screen"), "turn", turn, _("If it is upside down")),
            ("date", _("Date and time"), "clock", lambda: flow.open(date_form(flow)),
             words.date_time(flow.status["clock"]["now"])),
            ("pin", _("Staff PIN"), "lock", self._pin, self._guard()),
            ("log", _("Activity log"), "folder", partial(open_activity_log, flow),
             _("Exports and deletions")),
            ("first-start", _("First start"), "list", partial(open_first_start, flow),
             _("Set the device up, step by step")),
        ]  # fmt: skip
        return [
            Button(name, label, action, icon=icon, typed=name in _TYPED, note=note)
            for name, label, icon, action, note in rows
        ]

    def _guard(self) -> str:
        if not self.flow.status["pin_set"]:
            return _("Not set: anyone can open the records")
        return _("On") if self.flow.status["recovery_code_set"] else _("On, with no recovery code")

    def _protocols(self) -> None:
        flow, now = self.flow, self.settings["protocol"]
        entries = [_option(flow, "protocol", name, words.protocol(name), now) for name in PROTOCOLS]
        flow.open(Menu(flow, _("Usual recording"), entries, columns=2))

    def _units(self) -> None:
        now, note = self.settings["glucose_unit"], _("Choose it if your glucometer shows it.")
        entries = [_option(self.flow, "glucose_unit", u, u, now, note) for u in GLUCOSE_UNITS]
        self.flow.open(Menu(self.flow, _("Glucose unit"), entries))

    def _models(self) -> None:
        flow = self.flow
        flow.ask("models", lambda data: flow.open(model_menu(flow, self.settings, data)))

    def _name(self) -> None:
        flow = self.flow
        flow.open(clinic_form(flow, lambda name: _change(flow, False, clinic_name=name)))

    def _hospital(self) -> None:
        def save(name: str) -> None:
            _change(self.flow, False, hospital=name)

        title, now = _("Hospital to name on the slip"), self.settings["hospital"]
        self.flow.open(TextForm(self.flow, title, now, save, _LONGEST_HOSPITAL, prose=True))

    def _ambulance(self) -> None:
        def save(number: str) -> None:
            _change(self.flow, False, ambulance=number)

        title, now = _("Ambulance number"), self.settings["ambulance"]
        self.flow.open(TextForm(self.flow, title, now, save, LONGEST_NUMBER))

    def _pin(self) -> None:
        flow = self.flow
        if not flow.status["pin_set"]:
            flow.open(NewPin(flow))
            return
        remove = partial(flow.ask, "set_pin", lambda _data: flow.back_to(self), pin=None)
        text = _("Anyone will be able to open, export and delete the records.")
        confirm = Confirm(flow, _("Remove the PIN?"), text, _("Remove the PIN"), remove)
        saved = partial(flow.replace, Notice(flow, theme.GOOD, _("The recovery code is set")))
        change, code = partial(flow.replace, NewPin(flow)), partial(make_code, flow, saved)
        why = _("It resets a forgotten PIN and opens locked backups. Fetch a pen and paper.")
        entries = [
            Button("change", _("Choose a new PIN"), change, icon="lock"),
            Button("code", _("Make a recovery code"), code, icon="paper", note=why),
            Button("remove", _("Remove the PIN"), partial(flow.open, confirm), icon="bin"),
        ]
        flow.open(Menu(flow, _("Staff PIN"), entries))
