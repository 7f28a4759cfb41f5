"""Checks a person in: who it is, the questions, and then any recording that is wanted."""

from functools import partial

from hrvscreen.care.rules import OWED_TESTS
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens.recording.placement import order_recording
from hrvscreen.gui.screens.visit.identity import IdentityForm, known_person, new_person
from hrvscreen.gui.screens.visit.overview import VisitScreen
from hrvscreen.gui.screens.visit.questions import DangerSigns
from hrvscreen.gui.screens.visit.readings import ask_pressure
from hrvscreen.json_types import Json


def begin(flow: Flow, *, returning: bool, protocol: str | None = None) -> None:
    """Start a visit. Without a `protocol`, the usual recording follows wherever one is wanted."""
    then = partial(_identified, flow, protocol)
    if returning:
        flow.open(IdentityForm(flow, then))
    else:
        new_person(flow, then)


def begin_for(flow: Flow, patient: str) -> None:
    """Start a visit for someone whom staff have picked from the register."""
    known_person(flow, partial(_identified, flow, None), patient)


def _identified(flow: Flow, protocol: str | None, who: Json, known: Json | None) -> None:
    if known and known["visit"] is not None:
        again = partial(_seen_again, flow, protocol, who)
        flow.ask_visit("visit", again, visit=known["visit"])
    else:
        save = partial(_save, flow, protocol)
        pressure = None if protocol else partial(_save_for_pressure, flow)
        answered = known["answered"] if known else ()
        flow.open(DangerSigns(flow, who, save, answered, then_pressure=pressure))


def _seen_again(flow: Flow, protocol: str | None, who: Json, visit: VisitChart) -> None:
    """Ask the danger signs again on the same day, adding to what the person said earlier."""

    def add(answers: Json) -> None:
        new = answers.get("symptoms", ())
        more = {"symptoms": [*visit.all_answers.get("symptoms", ()), *new]} if new else {}
        _save(flow, protocol, {"visit": visit.id, **more})

    flow.open(DangerSigns(flow, who, add, alone=True))


def _save(flow: Flow, protocol: str | None, answers: Json) -> None:
    flow.ask_visit("visit", partial(_opened, flow, protocol), **answers)


def _save_for_pressure(flow: Flow, answers: Json) -> None:
    def opened(visit: VisitChart) -> None:
        if not _show(flow, visit).is_urgent:
            ask_pressure(flow, visit)

    flow.ask_visit("visit", opened, **answers)


def _show(flow: Flow, visit: VisitChart) -> VisitScreen:
    screen = VisitScreen(flow, visit, begin_next=partial(begin, flow, returning=False))
    flow.start_over(screen)
    screen.announce()
    return screen


def _opened(flow: Flow, protocol: str | None, visit: VisitChart) -> None:
    """Show the visit, and over it any recording that is wanted, so that Back leads to the visit."""
    action = visit.action
    if _show(flow, visit).is_urgent:
        return
    # Someone who came back for a reading alone needs no second ECG.
    owed = action and any(ground["code"] in OWED_TESTS for ground in action["because"])
    if protocol or not (owed or visit.records or visit.counted):
        order_recording(flow, visit, protocol)
