"""Draws, for Home, who waits for a second reading and whose visit was interrupted."""

from functools import partial

from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.daemon.api.messages import WaitingJson
from hrvscreen.gui.drawing import Box, Button, Page, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens.lists import Menu
from hrvscreen.gui.screens.visit.overview import VisitScreen
from hrvscreen.gui.screens.visit.readings import ask_reading
from hrvscreen.i18n import N_, _

_ROW_HEIGHT, _COLUMNS = 62, 3
_READINGS = {"bp": N_("Blood pressure"), "glucose": N_("Blood sugar"), "pulse": N_("Pulse")}


def draw_waiting(page: Page, box: Box, flow: Flow) -> Box:
    """Draw a tile for each person who waits along the foot of the box. Returns what is left."""
    if not (buttons := [_button(flow, each) for each in flow.status["waiting"]]):
        return box
    if len(buttons) > _COLUMNS:
        every = partial(flow.open, Menu(flow, _("Waiting"), buttons, columns=2))
        label = _("{count} more").format(count=len(buttons) - _COLUMNS + 1)
        more = Button("waiting", label, every, icon="more", note=_("Waiting"))
        buttons = [*buttons[: _COLUMNS - 1], more]
    row, box = box.cut_bottom(_ROW_HEIGHT)
    for button, cell in zip(buttons, row.columns(max(2, len(buttons))), strict=False):
        widgets.tile(page, cell, button)
    return box


def _button(flow: Flow, wait: WaitingJson) -> Button:
    def show(visit: VisitChart) -> None:
        flow.start_over(VisitScreen(flow, visit))
        ask_reading(flow, visit, wait["reading"])

    minutes = wait["minutes_left"]
    when = _("{reading} in {minutes} min") if minutes else _("{reading} now")
    return Button(
        f"waiting:{wait['visit']}",
        wait["patient"] or _("No patient ID yet"),
        partial(flow.ask_visit, "visit", show, visit=wait["visit"]),
        "danger" if wait["emergency"] or not minutes else "plain",
        "bell" if wait["emergency"] else "clock",
        typed=True,
        note=when.format(reading=_(_READINGS[wait["reading"]]), minutes=minutes),
    )


def draw_interrupted(page: Page, box: Box, flow: Flow) -> None:
    """Draw the latest interrupted visit as a banner that leads to it."""

    def show(visit: VisitChart) -> None:
        flow.start_over(screen := VisitScreen(flow, visit))
        screen.announce()

    cut = flow.status["interrupted"][0]
    text = _("Check {id} now. Tap here to open the visit.").format(id=cut["patient"] or "?")
    widgets.banner(page, box, theme.BAD, _("A visit was interrupted"), text)
    open_it = partial(flow.ask_visit, "acknowledge", show, record=cut["record"])
    page.target("interrupted", box, open_it)
