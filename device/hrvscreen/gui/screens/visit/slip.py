"""The patient's slip on one screen, to be printed, copied or photographed."""

from datetime import date

from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.exports.slip import Slip, SlipItem, slip_of
from hrvscreen.gui.drawing import Box, Button, Page, theme, widgets
from hrvscreen.gui.drawing.widgets import icon
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.i18n import _
from hrvscreen.screening import action_text, presentation

_GAP, _PRINT_KEY = 6, 116
_ID, _VALUE, _UNIT = 40, 26, 13


def open_slip(flow: Flow, visit: VisitChart) -> None:
    flow.open(SlipScreen(flow, visit))


class SlipScreen(SubScreen):
    visit: VisitChart
    printed: bool = False

    def notice_visit(self, visit: VisitChart) -> None:
        if visit.id == self.visit.id:
            self.visit, self.printed = action_text.as_followed_up(visit), False

    def draw(self, page: Page) -> None:
        settings = self.flow.status["settings"]
        results = [result for result in self.visit.results if result]
        unit, hospital = settings["glucose_unit"], settings["hospital"]
        slip = slip_of(self.visit, results, unit, date.today(), hospital)
        subtitle = words.joined(slip.seen_on, settings["clinic_name"])
        body = self.header(page, slip.patient, subtitle, *slip.marks).inset(-4, -4)
        top, body = body.cut_top(64, _GAP)
        if slip.hospital:
            line, body = body.cut_bottom(22, 2)
            room = _picture(page, line.inset(10, 0), "hospital", 18, theme.INK)
            page.text(room, slip.hospital, theme.SMALL, bold=True, elide=True)
        signs, body = body.cut_bottom(126, _GAP)
        key, top = top.cut_left(_PRINT_KEY, _GAP)
        label = _("Print again") if self.printed else _("Print")
        Button("print", label, self._print, "primary", "printer").draw(page, key)
        _draw_id(page, _draw_readings(page, top, slip.readings), slip.patient)
        _draw_action(page, body, slip)
        _draw_danger_signs(page, signs, slip)

    def _print(self) -> None:
        self.flow.ask("print_slip", lambda _: setattr(self, "printed", True), visit=self.visit.id)


def _picture(page: Page, box: Box, name: str, side: float, colour: str) -> Box:
    """Draw a picture at the left of the box, and return the space beside it."""
    mark, rest = box.cut_left(side, side / 4)
    icon(page, name, mark.centre, side, colour)
    return rest


def _draw_readings(page: Page, box: Box, readings: list[SlipItem]) -> Box:
    """Draw the readings from the right, each as wide as it needs. Returns the space left."""
    for reading in reversed(readings):
        label = page.measure(page.box, reading.text, theme.TINY)[0]
        value = page.measure(page.box, reading.value, _VALUE, bold=True)[0]
        unit = page.measure(page.box, reading.unit, _UNIT)[0]
        cell, box = box.cut_right(max(label, value + unit + 34) + 14, _GAP)
        _draw_reading(page, cell, reading)
    return box


def _draw_id(page: Page, box: Box, patient: str) -> None:
    """Draw the ID large, if it fits whole: cut short, it could be another's. The header has it."""
    if 0.75 * page.measure(page.box, patient, _ID, bold=True)[0] < box.w - 52:
        page.rect(box, theme.CARD, widgets.RADIUS)
        page.text(_picture(page, box.inset(8, 2), "person", 28, theme.INK), patient, _ID, bold=True)


def _draw_reading(page: Page, box: Box, reading: SlipItem) -> None:
    page.rect(box, theme.CARD, widgets.RADIUS)
    label, value = box.inset(6, 2).cut_top(21, 0)
    page.text(label, reading.text, theme.TINY, theme.MUTED)
    value = _picture(page, value, reading.picture, 24, theme.INK)
    taken = page.text(value, reading.value, _VALUE, bold=True)
    page.text(value.cut_left(taken.w, 2)[1], reading.unit, _UNIT, theme.MUTED)


def _draw_action(page: Page, box: Box, slip: Slip) -> None:
    tone = theme.level_tone(slip.level or "routine", slip.emergency)
    heading, ink = (theme.CARD, theme.CARD) if slip.emergency else (tone.ink, theme.INK)
    page.rect(box, tone.ink if slip.emergency else tone.tint, widgets.RADIUS)
    why, inside = box.inset(12, 4).cut_bottom(42, 0)
    page.text(why, words.joined(*slip.why), theme.SMALL - 1, ink)
    if slip.due or slip.due_on:
        when, inside = inside.inset(0, 4).cut_right(200, 8)
        _draw_due(page, when, slip)
    title, inside = inside.cut_top(48 if len(slip.steps) <= 2 else 38, 0)
    page.text(
        _picture(page, title, slip.picture, title.h - 8, heading),
        slip.title,
        34,
        heading,
        bold=True,
    )
    for step, row in zip(slip.steps, inside.rows(len(slip.steps), 0), strict=True):
        side = min(64, row.h - 4)
        room = _picture(page, row, step.picture, side, ink)
        page.text(room, step.text, theme.LARGE if len(slip.steps) == 1 else 20, ink, bold=True)


def _draw_due(page: Page, box: Box, slip: Slip) -> None:
    page.rect(box, theme.CARD, widgets.RADIUS)
    mark, inside = box.inset(6, 8).cut_top(44, 2)
    icon(page, "calendar", mark.centre, 42, theme.INK)
    lines = [line for line in (slip.due, slip.due_on) if line]
    for line, row in zip(lines, inside.rows(len(lines), 0), strict=True):
        page.text(row._replace(h=min(row.h, 38)), line, 25, bold=True, align="centre")


def _draw_danger_signs(page: Page, box: Box, slip: Slip) -> None:
    page.rect(box, theme.CARD, widgets.RADIUS)
    heading, inside = box.inset(4, 2).cut_top(26, 0)
    room = _picture(page, heading.inset(6, 0), "hospital", 20, theme.INK)
    notice = page.text(room, _(presentation.NOT_VALIDATED), _UNIT, theme.MUTED, align="right")
    page.text(room.cut_right(notice.w)[1], slip.warning, theme.BODY - 1, bold=True)
    cells = inside.columns(len(slip.danger_signs), 2)
    for sign, cell in zip(slip.danger_signs, cells, strict=True):
        mark, label = cell.cut_top(41, 0)
        icon(page, sign.picture, mark.centre, 38, theme.INK)
        page.text(label, sign.text, theme.TINY, align="centre", top=True)
