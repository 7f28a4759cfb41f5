"""Starts a recording: asks what it needs, then shows where the electrodes go, with the signal."""

from functools import partial

from hrvscreen.care.questions import COVARIATES
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.config.settings import Settings
from hrvscreen.daemon.hardware.power import UNPLUG_FIRST, on_charger
from hrvscreen.gui.drawing import Box, Button, Page, illustrations, theme
from hrvscreen.gui.drawing.widgets import banner, button_bar, card
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import battery, words
from hrvscreen.gui.screens.forms import InputField, NumberForm
from hrvscreen.gui.screens.lists import Menu, SubScreen
from hrvscreen.gui.screens.notices import Confirm, message
from hrvscreen.gui.screens.recording import live_ecg
from hrvscreen.gui.screens.recording.reflex_setup import ReflexSetup
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json
from hrvscreen.screening import action_text
from hrvscreen.screening.protocols import PROTOCOLS

_HOURS = (1, 2, 4, 8, 12, 24)


def resting_protocol(flow: Flow) -> str:
    usual: str = flow.status["settings"]["protocol"]
    return usual if PROTOCOLS[usual].kind == "rest" else "quick"


def order_recording(flow: Flow, visit: VisitChart, protocol: str | None = None) -> None:
    protocol = protocol or flow.status["settings"]["protocol"]
    order = words.identity(visit) | {"protocol": protocol, "visit": visit.id}
    kind = PROTOCOLS[protocol].kind
    if kind == "long":
        _ask_hours(flow, order)
    elif kind == "reflex":
        flow.open(ReflexSetup(flow, _known(visit), partial(_go_on, flow, order)))
    elif kind == "rest" and flow.status["settings"]["model"] != Settings.model:
        # A model that will not load must not stop a recording: the result says so.
        ask = partial(_ask_model_inputs, flow, visit, order)
        flow.ask("model", ask, lambda _error: prepare(flow, order))
    else:
        prepare(flow, order)


def _known(visit: VisitChart) -> Json:
    """What decides which reflex tests are offered, as the daemon will decide it."""
    pressure = action_text.last_pressure(visit.counted, visit.results)
    barred = {"no_strain": True} if action_text.is_urgent(visit.action) else {}
    return {**visit.all_answers, **barred, "patient": visit.patient, "bp": pressure}


def _go_on(flow: Flow, order: Json, more: Json) -> None:
    flow.back()
    prepare(flow, order | more)


def _ask_hours(flow: Flow, order: Json) -> None:
    entries = [
        Button(f"hours:{h}", str(h), partial(_go_on, flow, order, {"hours": h}), icon="clock")
        for h in _HOURS
    ]
    flow.open(Menu(flow, _("Length in hours"), entries, columns=2))


def _ask_model_inputs(flow: Flow, visit: VisitChart, order: Json, model: Json) -> None:
    """Ask for any value that a clinic's own model needs before the recording ends."""
    held = {*visit.all_answers, *(reading.name for reading in visit.counted)}
    wanted = [COVARIATES.get(each["name"]) for each in model["inputs"] if each["name"] not in held]
    if entries := [InputField.of(asked) for asked in wanted if asked and asked.kind == "number"]:
        title, submit = _("The model also uses"), partial(_go_on, flow, order)
        flow.open(NumberForm(flow, title, entries, submit, _("Next"), words.who(visit)))
    else:
        prepare(flow, order)


_PLACES = {
    "RA": N_("Below the right collarbone"),
    "LA": N_("Below the left ribs"),
    "RL": N_("Low on the right of the belly"),
}
_PRIVACY = N_("Draw the curtain. The chest stays covered. Offer a woman a female helper.")
_BOARD_WAIT_S = 5


def prepare(flow: Flow, visit: Json) -> None:
    """Open the placement, once the daemon has checked the entries and disk and armed the button."""
    flow.ask("prepare", lambda _data: flow.open(Placement(flow, visit)), **visit)


class Placement(SubScreen):
    visit: Json
    live = True
    _charger_allowed = False

    def draw(self, page: Page) -> None:
        status = self.flow.status
        marks = [*words.marks(self.flow.origin), *battery.marks(status)]
        body = self.header(page, _("Place the electrodes"), words.who(self.visit), *marks)
        if on_charger(status) and not self._charger_allowed:
            self._draw_charger(page, body)
            return
        picture, body = body.cut_left(322)
        safety, picture = picture.cut_bottom(58)
        privacy, picture = card(page, picture).cut_bottom(48, 2)
        illustrations.electrodes(page, picture)
        page.text(privacy, _(_PRIVACY), theme.SMALL, align="centre")
        banner(page, safety, theme.CAUTION, _("Battery only: unplug the charger."), size=17)
        tone, advice = live_ecg.advice_for(status)
        action = self.start if tone in (theme.GOOD, theme.URGENT) else self._start_anyway
        ready = status["link"]["state"] == "streaming"
        start = Button("start", _("Start"), action if ready else None, "primary", "pulse")
        bar, body = body.cut_bottom(58)
        key, bar = bar.cut_right(270)
        start.draw(page, key)
        Button("no-ecg", _("No ECG"), self.flow.back).draw(page, bar)
        legend, body = body.cut_top(128)
        *rows, last = card(page, legend).rows(4, 0)
        for (name, place), row in zip(_PLACES.items(), rows, strict=True):
            tag, row = row.cut_left(36)
            page.text(tag, name, theme.BODY - 1, theme.ACCENT, bold=True)
            page.text(row, _(place), theme.BODY - 1)
        page.text(last, _("Lie flat and still, without talking."), theme.BODY - 1, bold=True)
        verdict, body = body.cut_bottom(72)
        live_ecg.trace(page, body, status)
        banner(page, verdict, tone, advice)

    def _draw_charger(self, page: Page, box: Box) -> None:
        """Warn of the charger, in place of the picture that invites putting electrodes on."""
        anyway = Button("anyway", _("Continue anyway"), self._allow_charger)
        # Not at the right, where a finger goes by habit.
        box = button_bar(page, box, Button("no-ecg", _("No ECG"), self.flow.back), anyway, None)
        message(page, box, theme.BAD, _("The charger is plugged in"), _(UNPLUG_FIRST), "")

    def _allow_charger(self) -> None:
        """Go on under a warning: the kernel may be wrong, or the charger medically isolated."""
        self._charger_allowed = True

    def start(self) -> None:
        self.flow.ask("start", wait_s=_BOARD_WAIT_S, **self.visit)

    def _start_anyway(self) -> None:
        title, text = _("The signal is not good yet"), live_ecg.advice_for(self.flow.status)[1]
        if on_charger(self.flow.status):
            title = _("The charger is plugged in")
        self.flow.open(Confirm(self.flow, title, text, _("Start anyway"), self.start, danger=False))

    def reconnected(self) -> None:
        self.flow.connection.send("prepare", **self.visit)

    def leave(self) -> None:
        self.flow.connection.send("prepare")
