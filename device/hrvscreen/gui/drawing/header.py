"""The header that every screen has."""

from collections.abc import Sequence

from hrvscreen.geometry import Box
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import OnTap, Page
from hrvscreen.gui.drawing.widgets import chip, icon
from hrvscreen.gui.language import spoken
from hrvscreen.i18n import _

_HEIGHT = 56
_KEY = 64


def header(
    page: Page,
    title: str,
    subtitle: str = "",
    *,
    left: tuple[str, OnTap] | None = None,
    right: tuple[str, OnTap] | None = None,
    marks: Sequence[str] = (),
) -> Box:
    """Draw the header and return the space below it. `left` and `right` are named by icon."""
    bar, body = page.box.cut_top(_HEIGHT, 0)
    page.rect(bar, theme.HEADER)
    if left:
        key, bar = bar.cut_left(_KEY, 0)
        _key(page, key, *left)
    if right:
        key, bar = bar.cut_right(_KEY, 0)
        _key(page, key, *right)
    words = _marks(page, bar.inset(12, 3), marks)
    if subtitle:
        words, lower = words.cut_top(30, 0)
        page.text(lower, subtitle, theme.TINY, theme.ON_HEADER, elide=True)
    page.text(words, title, theme.LARGE, theme.CARD, bold=True)
    return body.inset(12, 10)


def _key(page: Page, box: Box, name: str, action: OnTap) -> None:
    page.rect(box.inset(5), theme.HEADER_KEY, 8)
    icon(page, name, box.centre, 26, theme.CARD)
    page.target(name, box, action)


def _marks(page: Page, box: Box, marks: Sequence[str]) -> Box:
    """Draw the warnings that must stay in sight, two to a column. Returns the space left."""
    chips = [(mark, theme.MARK, theme.INK) for mark in marks]
    if spoken().machine_translated:
        chips.append((_("Machine-translated"), theme.HEADER_KEY, theme.ON_HEADER))
    for first in range(0, len(chips), 2):
        pair = chips[first : first + 2]
        cells = box.rows(2, 3) if len(pair) == 2 else [box.inset(0, 11)]
        widest = max(chip(page, cell, *each).w for cell, each in zip(cells, pair, strict=True))
        box = box.cut_right(widest, 6)[1]
    return box
