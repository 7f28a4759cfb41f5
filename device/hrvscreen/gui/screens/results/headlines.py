"""What the three kinds of result share: their headline, their cautions, and a refusal."""

from collections.abc import Sequence

from hrvscreen.gui.drawing import Box, Page, theme, widgets
from hrvscreen.i18n import CodedMessageJson, _
from hrvscreen.screening import presentation
from hrvscreen.screening.results import Result


def draw_cautions(page: Page, box: Box, remarks: Sequence[CodedMessageJson], most: int) -> Box:
    """Draw the first few cautions at the foot; Details has them all. Returns the space left."""
    found = presentation.cautions(remarks)
    lines = [_(remark["message"]) for remark in found[:most]]
    if len(found) > most:
        lines[-1] += f"  (+{len(found) - most})"
    for text in reversed(lines):
        box = widgets.footnote(page, box, text, theme.CAUTION.ink, "caution")
    return box.cut_bottom(0, 4)[1] if lines else box


def draw_headline(page: Page, box: Box, headline: presentation.Headline, height: float) -> Box:
    """Draw the headline at the top, and its evidence at the foot. Returns the space between."""
    top, box = box.cut_top(height, 8)
    title = f"{headline.subject}: {headline.text}"
    widgets.banner(page, top, theme.TONES[headline.tone], title, headline.advice, theme.TITLE)
    if headline.evidence:
        box = widgets.footnote(page, box, headline.evidence, theme.MUTED).cut_bottom(0, 4)[1]
    return box


def draw_refusal(page: Page, box: Box, result: Result) -> None:
    top, box = box.cut_top(84)
    text = _("This recording cannot give a number that can be trusted.")
    headline = presentation.headline(result)
    widgets.banner(page, top, theme.TONES[headline.tone], headline.text, text, theme.TITLE)
    box = draw_cautions(page, box, presentation.notes_of(result), 1)
    reasons = result["reasons"][:2]
    inside = widgets.card(page, box, _("Why, and what to do"))
    for reason, row in zip(reasons, inside.rows(len(reasons), 0), strict=True):
        page.text(row, _(reason["message"]), theme.LARGE)
