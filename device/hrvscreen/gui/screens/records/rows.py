"""A visit or a recording as one row of a list. Each leads with its action."""

from collections.abc import Sequence

from hrvscreen.care.action import Action, is_emergency
from hrvscreen.care.questions import OUTCOMES
from hrvscreen.care.visit import Visit
from hrvscreen.gui.drawing import Box, Page, theme, widgets
from hrvscreen.gui.drawing.widgets import icon
from hrvscreen.i18n import _
from hrvscreen.screening import action_text


def action_outcome(action: Action | None) -> tuple[theme.Tone, str]:
    if not action:
        return theme.NEUTRAL, _("No action was given")
    return theme.level_tone(action["level"], is_emergency(action)), _(action["title"])


def visit_outcome(visit: Visit) -> tuple[theme.Tone, str, str, list[str]]:
    """A visit's tone, its action, the first reason for that, and its tags."""
    visit = action_text.as_followed_up(visit)
    grounds = action_text.reasons_in_words(visit.action) if visit.action else []
    why = _(OUTCOMES[visit.outcome]) if visit.outcome else grounds[0][1] if grounds else ""
    tone, title = action_outcome(visit.action)
    tags = [_("Simulated")] if visit.simulated else []
    return theme.NEUTRAL if visit.voided else tone, title, why, tags


def draw_two_lines(page: Page, box: Box, title: str, note: str) -> None:
    upper, lower = box.cut_top(box.h * 0.56, 0)
    page.text(upper, title, theme.BODY, bold=True, elide=True)
    page.text(lower, note, theme.TINY, theme.MUTED, elide=True)


def draw_row_outcome(
    page: Page, box: Box, tone: theme.Tone, title: str, note: str, tags: Sequence[str]
) -> None:
    mark, inside = box.cut_left(30)
    if tone is theme.URGENT:
        page.disc(mark.centre, 19, tone.ink)
    icon(page, tone.icon, mark.centre, 24, theme.CARD if tone is theme.URGENT else tone.ink)
    upper, lower = inside.cut_top(inside.h * 0.56, 0)
    for tag in tags:
        pill = widgets.chip(page, upper.inset(0, upper.h / 2 - 11), tag, theme.MARK, theme.INK)
        upper = upper.cut_right(pill.w, 4)[1]
    page.text(upper, title, theme.BODY, tone.ink, bold=True, elide=True)
    page.text(lower, note, theme.TINY, theme.MUTED, elide=True)
