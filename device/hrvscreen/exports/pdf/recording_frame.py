"""What each recording's page has: the action if it comes first, the headline and the notes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hrvscreen.exports.case import Case
from hrvscreen.exports.pdf import case_text, styles
from hrvscreen.exports.pdf.action_panel import draw_action
from hrvscreen.exports.pdf.doctor_pages import Pages
from hrvscreen.exports.pdf.ecg_strip import draw_findings
from hrvscreen.exports.pdf.sections import HEADING, bullet, figure, headline_panel, section
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.exports.pdf.typeset import Block, Style, fit
from hrvscreen.formats.time_of_day import clock_text
from hrvscreen.formats.write.document import Document
from hrvscreen.geometry import Box
from hrvscreen.inference.result_types import HierarchyJson
from hrvscreen.screening import presentation

_MAX_NOTES_HEIGHT = 34.0
# A form and its headline. With less room than this, they start a page of their own.
_LEAST_FORM_HEIGHT = 160.0
_BANNERED = {"simulated", "replay", "interrupted"}


def draw_frame(sheet: Sheet, document: Document, title: str, subtitle: str) -> Box:
    """Begin a recording's page with its headline and notes, and return the room that is left."""
    pages = Pages(sheet, Case.of_record(document), title, subtitle, document)
    hierarchy = presentation.hierarchy_of(document.result)
    notes = _fitted(list(_remarks(document)), pages.room.w - 4)
    notes_height = HEADING + sum(block.height for block in notes) if notes else 0
    if sheet.page == 1:
        _lead(pages, document)
        pages.need(_LEAST_FORM_HEIGHT + notes_height + path_height(hierarchy))
    room = pages.room
    if notes:
        box = section(sheet, room.trim(top=room.h - notes_height), "Notes")
        for block in notes:
            box = bullet(sheet, box, block)
        room = room.trim(bottom=notes_height + 3)
    room = headline_panel(sheet, room, presentation.headline(document.result))
    return draw_path(sheet, room, hierarchy)


def _lead(pages: Pages, document: Document) -> None:
    """Draw what the referral page would say, for a recording that has none before it."""
    case = pages.case
    draw_action(pages)
    rows = [("Pulse", case_text.pulse_text(document.result))] if "pulse" in document.result else []
    rows += [case_text.reading_row(case, r) for r in case.readings] + case_text.size_rows(case)
    for text, style in (
        (" · ".join(f"{label}: {value}" for label, value in rows), styles.STRONG),
        (" · ".join(case_text.history(case)), styles.BODY),
        (case_text.risk_line(case), styles.BODY),
    ):
        block = fit(text, style, pages.room.w, 12)
        pages.sheet.block(pages.take(block.height), block)
    pages.take(0, 3)
    draw_findings(pages)


def _remarks(document: Document) -> Iterator[str]:
    """The notes as sentences. Cautions on the result come first, since the last may not fit."""
    result = document.result
    remarks = presentation.notes_of(result)
    if prediction := presentation.prediction_of(result):
        model = f"Model {prediction['model']} ({prediction['checksum'][:8]})."
        yield f"{model} {presentation.score_text(prediction)}"
    codes = {remark["code"] for remark in remarks}
    for name, words in (("pacemaker", "has a pacemaker"), ("beta_blocker", "takes a beta-blocker")):
        if result["person"].get(name) and name not in codes:
            yield f"The patient {words}."
    said = _BANNERED | ({"ended_early"} if document.status == "interrupted" else set())
    yield from dict.fromkeys(presentation.sentence(r) for r in remarks if r["code"] not in said)


def _fitted(notes: Sequence[str], width: float) -> list[Block]:
    for size in (8, 7):
        blocks = [fit(note, Style(size), width, 2) for note in notes]
        if sum(block.height for block in blocks) <= _MAX_NOTES_HEIGHT:
            return blocks
    style = Style(7)
    return [fit(" • ".join(notes), style, width, int(_MAX_NOTES_HEIGHT / style.leading))]


_PATH_HEIGHT = 24.0
_STAGES = 4


def path_height(hierarchy: HierarchyJson | None) -> float:
    return _PATH_HEIGHT if hierarchy and hierarchy["path"] else 0


def draw_path(sheet: Sheet, room: Box, hierarchy: HierarchyJson | None) -> Box:
    """Draws the path, if there is one, and gives the room that is left."""
    if not hierarchy or not hierarchy["path"]:
        return room
    box, room = room.cut_top(_PATH_HEIGHT, 3)
    caption = "" if hierarchy["complete"] else "stopped early: see the notes"
    box = section(sheet, box, "Path through the hierarchy", caption)
    cells = box.columns(max(_STAGES, len(hierarchy["path"])), 5)
    for index, (cell, step) in enumerate(zip(cells, hierarchy["path"], strict=False)):
        sheet.rect(cell, styles.PANEL, styles.RULE)
        if index:
            xs, y = cell.x - np.array([3.6, 1.4, 3.6]), cell.y + cell.h / 2
            sheet.line(xs, [y - 1.6, y, y + 1.6], styles.ACCENT, filled=True)
        inside = cell.trim(2, 1.5, 2, 1.5)
        title = f"{index + 1}. {step['label']}"
        below = sheet.write(inside, title, replace(styles.STRONG, colour=styles.ACCENT))
        sheet.write(below, step["outcome"], replace(styles.BODY, size=8), 2)
        hour = "" if step["hour"] is None else f" · hour from {clock_text(step['hour'] * 3600)}"
        foot = inside.trim(top=inside.h - styles.SMALL.leading)
        sheet.write(foot, f"score {figure(step['score'], 2)}{hour}", styles.SMALL)
    return room
