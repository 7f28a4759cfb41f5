"""Orders a recording for a visit, asking first for whatever that recording needs."""

from functools import partial

from hrvscreen.care.questions import COVARIATES
from hrvscreen.config.settings import Settings
from hrvscreen.gui.drawing.widgets import Button
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.forms import InputField, NumberForm
from hrvscreen.gui.screens.lists import Menu
from hrvscreen.gui.screens.recording.placement import prepare
from hrvscreen.gui.screens.recording.reflex_setup import ReflexSetup
from hrvscreen.i18n import _
from hrvscreen.json_types import Json
from hrvscreen.screening import action_text
from hrvscreen.screening.protocols import PROTOCOLS
from hrvscreen.store.visit_line import Visit

_HOURS = (1, 2, 4, 8, 12, 24)


def resting_protocol(flow: Flow) -> str:
    usual: str = flow.status["settings"]["protocol"]
    return usual if PROTOCOLS[usual].kind == "rest" else "quick"


def order_recording(flow: Flow, visit: Visit, protocol: str | None = None) -> None:
    protocol = protocol or flow.status["settings"]["protocol"]
    order = {key: visit.get(key) for key in ("patient", "age", "sex")} | {"protocol": protocol}
    order["visit"] = visit["id"]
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


def _known(visit: Visit) -> Json:
    """What decides which reflex tests are offered, as the daemon will decide it."""
    pressure = action_text.last_pressure(visit["readings"], visit["results"])
    barred = {"no_strain": True} if action_text.is_urgent(visit["action"]) else {}
    return {**visit["answers"], **barred, "patient": visit["patient"], "bp": pressure}


def _go_on(flow: Flow, order: Json, more: Json) -> None:
    flow.back()
    prepare(flow, order | more)


def _ask_hours(flow: Flow, order: Json) -> None:
    entries = [
        (Button(f"hours:{h}", str(h), partial(_go_on, flow, order, {"hours": h}), icon="clock"), "")
        for h in _HOURS
    ]
    flow.open(Menu(flow, _("Length in hours"), entries, columns=2))


def _ask_model_inputs(flow: Flow, visit: Visit, order: Json, model: Json) -> None:
    """Ask for any value that a clinic's own model needs before the recording ends."""
    held = {*visit["answers"], *(reading["name"] for reading in visit["readings"])}
    wanted = [COVARIATES.get(each["name"]) for each in model["inputs"] if each["name"] not in held]
    if entries := [InputField.of(asked) for asked in wanted if asked and asked.kind == "number"]:
        title, submit = _("The model also uses"), partial(_go_on, flow, order)
        flow.open(NumberForm(flow, title, entries, submit, _("Next"), words.who(visit)))
    else:
        prepare(flow, order)
