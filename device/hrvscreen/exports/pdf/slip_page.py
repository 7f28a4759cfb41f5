"""The patient's slip as a page, with large pictures and large type."""

from dataclasses import replace
from datetime import date

from hrvscreen.care.visit import Visit
from hrvscreen.exports.case import Case
from hrvscreen.exports.pdf import styles
from hrvscreen.exports.pdf.doctor_pages import PAGE
from hrvscreen.exports.pdf.fonts import runs
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.exports.pdf.typeset import INK, Style, fit
from hrvscreen.exports.slip import Slip, SlipItem, slip_of
from hrvscreen.geometry import Box
from hrvscreen.i18n import ENGLISH, LANGUAGES, _, speaking, spoken
from hrvscreen.icons import ICONS
from hrvscreen.screening import action_text, presentation

_PLAIN, _LARGE = Style(12), Style(17, True)
_MARGIN, _STEP, _READING, _SIGN = 6.0, 24.0, 26.0, 31.0
_SIGNS_A_ROW, _FULL_ROWS = 4, 3


def draw_slip(sheet: Sheet, case: Case, visit: Visit, language: str, hospital: str) -> None:
    wanted = LANGUAGES[language]
    # Without the fonts, every letter would be printed as its code.
    is_printable = all("[U+" not in part for _face, part in runs(wanted.own_name, False))
    with speaking(wanted if is_printable else ENGLISH):
        results = [recording.result for recording in case.recordings]
        followed = action_text.as_followed_up(visit)
        slip = slip_of(followed, results, case.glucose_unit, date.today(), hospital)
        sheet.begin_page()
        room = _head(sheet, PAGE, slip, case.clinic)
        room = _action(sheet, room, slip)
        room = _readings(sheet, room, slip.readings)
        _danger_signs(sheet, room, slip)
        _foot(sheet, PAGE.trim(top=PAGE.h - 6))


def _beside(sheet: Sheet, box: Box, text: str, style: Style, lines: int = 2) -> None:
    """Write text in the middle of the box's height."""
    block = fit(text, style, box.w, lines)
    sheet.block(box.trim(top=(box.h - block.height) / 2), block)


def _picture(sheet: Sheet, box: Box, name: str, side: float, colour: str = INK) -> Box:
    """Draw a picture at the left of the box, and return the room beside it."""
    sheet.icon(ICONS[name], Box(box.x, box.y + (box.h - side) / 2, side, side), colour)
    return box.trim(left=side + 4)


def _head(sheet: Sheet, room: Box, slip: Slip, clinic: str) -> Box:
    head, room = room.cut_top(17, 3)
    left, right = head.split(105, 69)
    _beside(sheet, _picture(sheet, left, "person", 13), slip.patient, Style(30, True), 1)
    below = sheet.write(right.trim(top=2), clinic, replace(_PLAIN, bold=True), align="right")
    sheet.write(below, slip.seen_on, _PLAIN, align="right")
    if slip.hospital:
        line, room = room.trim(top=-2).cut_top(7, 2)
        _beside(sheet, _picture(sheet, line, "hospital", 6), slip.hospital, Style(13, True), 1)
    machine = [_("Machine-translated")] if spoken().machine_translated else []
    if marks := slip.marks + machine:
        banner, room = room.cut_top(7, 3)
        sheet.rect(banner, styles.CAUTION_PALE if slip.marks else styles.PANEL, styles.CAUTION, 0.3)
        sheet.write(banner.trim(2, 1, 2), " · ".join(marks), Style(11, True), align="centre")
    return room


def _action(sheet: Sheet, room: Box, slip: Slip) -> Box:
    colour, weight = styles.LEVELS[slip.level or "routine"]
    why = fit(" · ".join(slip.why), Style(11), room.w - 2 * _MARGIN, 3)
    due = [SlipItem("calendar", " · ".join(filter(None, [slip.due, slip.due_on])))]
    rows = slip.steps + (due if slip.due or slip.due_on else [])
    row_height = _STEP * min(1, _FULL_ROWS / len(rows))
    box, room = room.cut_top(26 + len(rows) * row_height + why.height + 3, 5)
    head, body = box.cut_top(24, 2)
    ink = colour
    if slip.emergency:
        sheet.rect(head, colour)
        ink = styles.WHITE
    sheet.rect(box, stroke=colour, weight=weight)
    words = _picture(sheet, head.trim(_MARGIN, 0, _MARGIN), slip.picture, 18, ink)
    _beside(sheet, words, slip.title, Style(30, True, ink), 1)
    for step in rows:
        row, body = body.cut_top(row_height, 0)
        words = _picture(sheet, row.trim(_MARGIN, 0, _MARGIN), step.picture, 0.75 * row_height)
        _beside(sheet, words, step.text, _LARGE)
    sheet.block(body.trim(_MARGIN, 0, _MARGIN), why)
    return room


def _readings(sheet: Sheet, room: Box, readings: list[SlipItem]) -> Box:
    if not readings:
        return room
    box, room = room.cut_top(_READING, 5)
    cells = box.columns(max(3, len(readings)), 3)
    for cell, reading in zip(cells, readings, strict=False):
        sheet.rect(cell, stroke=styles.MUTED)
        inside = sheet.write(cell.trim(2.5, 1.5, 2, 1), reading.text, Style(10))
        words = _picture(sheet, inside, reading.picture, 10).trim(left=-1.5, top=1)
        value = fit(reading.value, Style(22, True), words.w, 1)
        sheet.block(words.trim(top=max(0, 10.5 - value.height) / 2), value)
        sheet.write(words.trim(top=10.5), reading.unit, Style(10))
    return room


def _danger_signs(sheet: Sheet, room: Box, slip: Slip) -> None:
    head, room = room.cut_top(11, 2)
    _beside(sheet, _picture(sheet, head, "hospital", 10), slip.warning, _LARGE, 1)
    for first in range(0, len(slip.danger_signs), _SIGNS_A_ROW):
        row, room = room.cut_top(_SIGN, 0)
        cells = row.columns(_SIGNS_A_ROW, 3)
        for cell, sign in zip(cells, slip.danger_signs[first:], strict=False):
            sheet.icon(ICONS[sign.picture], Box(cell.x + cell.w / 2 - 8.5, cell.y, 17, 17), INK)
            sheet.write(cell.trim(top=18), sign.text, Style(11), 2, "centre")


def _foot(sheet: Sheet, foot: Box) -> None:
    sheet.line([foot.x, foot.right], foot.y, styles.RULE)
    left, right = foot.trim(top=1).split(135, 39)
    sheet.write(left, _(presentation.NOT_VALIDATED), Style(8, False, styles.MUTED))
    sheet.number_page(right, "hrvscreen", styles.TICK)
