"""The action, with its reasons. Only an emergency is white on dark, to stand out in a copy."""

from dataclasses import replace

from hrvscreen.care.action import Action, is_emergency, rank
from hrvscreen.care.questions import OUTCOMES
from hrvscreen.exports.case import NO_ACTION, Case
from hrvscreen.exports.pdf import styles
from hrvscreen.exports.pdf.doctor_pages import Pages
from hrvscreen.exports.pdf.sections import BULLET, bullet
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.exports.pdf.typeset import Style, fit
from hrvscreen.exports.slip import picture_of
from hrvscreen.geometry import Box
from hrvscreen.icons import ICONS
from hrvscreen.screening import action_text

_MARGIN = 4.0
_STEP = Style(10, True)


def action_in_force(case: Case) -> tuple[Action | None, str | None]:
    """The action and its date: the one that was shown, unless its follow-up has become graver."""
    now = action_text.as_followed_up(case.visit) if case.visit else None
    if now and rank(now.action) > rank(case.action):
        return now.action, now.due
    return case.action, case.due


def draw_action(pages: Pages) -> None:
    sheet, case = pages.sheet, pages.case
    action, due = action_in_force(case)
    if not action:
        box = pages.take(9, 3)
        sheet.rect(box, stroke=styles.MUTED, weight=0.3)
        sheet.write(box.trim(_MARGIN, 2.3, _MARGIN), NO_ACTION, styles.STRONG)
        return
    emergency, width = is_emergency(action), pages.room.w - 2 * _MARGIN
    said = action_text.numbered(action_text.steps_in_words(action))
    steps = [fit(text, _STEP, width, 3) for text in said]
    grounds = [
        fit(text, Style(9, level == "urgent"), width - BULLET, 3)
        for level, text in action_text.reasons_in_words(action, for_doctor=True)
    ]
    more = fit(_remarks(case, action), styles.BODY, width, 3)
    head_height = 16.0 if emergency else 10.0
    body_height = sum(block.height for block in (*steps, *grounds, more))
    box = pages.take(head_height + body_height + (5 if emergency else 2.5), 3)
    head, body = box.cut_top(head_height, 2 if emergency else 0)
    _draw_head(sheet, head, action, due)
    colour, weight = styles.LEVELS[action["level"]]
    sheet.rect(box, stroke=colour, weight=weight)
    body = body.trim(_MARGIN, 0, _MARGIN)
    for block in steps:
        body = sheet.block(body, block)
    for block in grounds:
        body = bullet(sheet, body, block)
    sheet.block(body, more)


def _draw_head(sheet: Sheet, head: Box, action: Action, due: str | None) -> None:
    colour, icon = styles.LEVELS[action["level"]][0], picture_of(action)
    title = Style(15, True, colour)
    if is_emergency(action):
        sheet.rect(head, colour)
        title = Style(24, True, styles.WHITE)
    side, middle = 1.25 * title.em, head.y + head.h / 2
    sheet.icon(ICONS[icon], Box(head.x + _MARGIN, middle - side / 2, side, side), title.colour)
    sheet.text(head.x + _MARGIN + side + 2.5, middle + 0.36 * title.em, action["title"], title)
    when = " · ".join(filter(None, [action_text.due_text(action), due]))
    style = replace(title, size=11)
    sheet.text(head.right - _MARGIN, middle + 0.36 * style.em, when, style, "right")


def _remarks(case: Case, action: Action) -> str:
    said = [action_text.unchecked_text(action)]
    if case.action and action is not case.action:
        said.append(f"Judged again since. At the visit it said: {case.action['title']}")
    if case.visit and (outcome := case.visit.outcome):
        said.append(f"Closed since by staff: {OUTCOMES[outcome].lower()}")
    return " · ".join(filter(None, said))
