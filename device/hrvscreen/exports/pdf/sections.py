"""The headings, tables and panels that the pages are built of."""

from collections.abc import Sequence
from dataclasses import replace

from hrvscreen.exports.pdf import styles
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.exports.pdf.typeset import Block, Style, fit
from hrvscreen.geometry import Box
from hrvscreen.screening.presentation import Headline

ROW = 4.7
"""The height of a row in a table of values."""
HEADING = 6.4
BULLET = 3.5


def figure(value: float | None, decimals: int = 0) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def duration_text(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02d} min"
    return f"{minutes} min" + f" {rest} s" * bool(rest) if minutes else f"{rest} s"


def headline_panel(sheet: Sheet, room: Box, headline: Headline) -> Box:
    """Draw the headline at the top, quieter than the action, and return the room that is left."""
    left, right = room.trim(5, 2, 4).split(60, 105)
    colour = styles.TONES[headline.tone]
    subject = fit(headline.subject, replace(styles.BODY, colour=styles.MUTED), left.w, 2)
    text = fit(headline.text, Style(11, True, colour), left.w, 2)
    advice = fit(headline.advice, styles.BODY, right.w, 6)
    evidence = fit(headline.evidence, styles.SMALL, right.w, 3)
    height = max(subject.height + text.height, advice.height + evidence.height + 0.6)
    panel, rest = room.cut_top(height + 4, 3.5)
    sheet.rect(panel, styles.PANEL)
    sheet.rect(panel._replace(w=1.8), colour)
    sheet.block(sheet.block(left, subject), text)
    sheet.block(sheet.block(right, advice).trim(top=0.6), evidence)
    return rest


def section(sheet: Sheet, box: Box, title: str, caption: str = "") -> Box:
    """Draw a heading with a rule under it, and return the room below."""
    # A finding's words can be long. They give way to the caption, which has the strip's scale.
    width = max(box.w - styles.TICK.width(caption) - 3, 0.6 * box.w)
    heading = fit(title, styles.HEADING, width)
    sheet.block(box.trim(top=3.3 - heading.style.em), heading)
    beside = box.trim(left=heading.style.width(heading.lines[0]) + 3, top=0.8)
    sheet.write(beside, caption, styles.SMALL, align="right")
    sheet.line([box.x, box.right], box.y + 4.8, styles.RULE)
    return box.trim(top=HEADING)


def bullet(sheet: Sheet, box: Box, block: Block) -> Box:
    """Draw a bulleted paragraph, and return the room below."""
    sheet.dots(box.x + 0.8, box.y + 0.68 * block.style.em, 0.4, styles.MUTED)
    sheet.block(box.trim(left=BULLET), block)
    return box.trim(top=block.height)


def value_rows(sheet: Sheet, box: Box, rows: Sequence[tuple[str, str, str]]) -> Box:
    """Draw rows of label, value and unit, with the values lined up. Returns the room below."""
    units = max((styles.SMALL.width(unit) for _, _, unit in rows), default=0) + 1.5
    for index, (label, value, unit) in enumerate(rows):
        row, box = box.cut_top(ROW, 0)
        if index % 2:
            sheet.rect(row, styles.PANEL)
        end, baseline = row.right - units - 0.5, row.y + 3.4
        sheet.write(row.trim(1, 0.4, units + styles.STRONG.width(value) + 2), label, styles.BODY)
        sheet.text(end, baseline, value, styles.STRONG, "right")
        sheet.text(end + 1, baseline, unit, styles.SMALL)
    return box


def blank(sheet: Sheet, box: Box, why: str) -> None:
    """Draw a pale box in place of what cannot be shown."""
    sheet.rect(box, styles.PANEL)
    block = fit(why, replace(styles.BODY, colour=styles.MUTED), box.w - 6, 3)
    sheet.block(box.trim(3, (box.h - block.height) / 2, 3), block, "centre")
