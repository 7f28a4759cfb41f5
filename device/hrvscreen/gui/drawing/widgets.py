"""Buttons, cards, banners and the other pieces that screens are made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeVar

from hrvscreen.geometry import Box, Point
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import OnTap, Page
from hrvscreen.i18n import _, spoken
from hrvscreen.icons import ICONS

_Value = TypeVar("_Value")

RADIUS = 10
_BAR_HEIGHT = 58
_HEADER_HEIGHT = 56
_HEADER_KEY_WIDTH = 64
_NOTE = 24
_SLACK = 0.01  # so that rounding never makes text miss the height that was measured for it
# Fill, edge and ink.
_STYLES = {
    "plain": (theme.CARD, theme.FAINT, theme.INK),
    "primary": (theme.ACCENT, None, theme.CARD),
    "danger": (theme.BAD.ink, None, theme.CARD),
    "off": (theme.PAPER, theme.RULE, theme.FAINT),
}


@dataclass(frozen=True)
class Button:
    name: str
    label: str
    action: OnTap | None
    """None greys the button out."""
    style: Literal["plain", "primary", "danger"] = "plain"
    icon: str | None = None
    typed: bool = False
    """Its words are a person's own, of any length, and may be cut short."""
    note: str = ""
    """Shown under the label of a `tile`."""

    def draw(self, page: Page, box: Box, size: float = theme.BODY) -> None:
        fill, edge, ink = _STYLES[self.style if self.action else "off"]
        page.rect(box, fill, RADIUS, edge)
        room = box.inset(min(8, box.w / 16), 3)
        if self.icon and self.label:
            room = room.cut_left(24, 6)[1]
            taken = page.text(room, self.label, size, ink, bold=True, align="centre")
            icon(page, self.icon, (taken.x - 18, box.centre[1]), 22, ink)
        elif self.icon:
            icon(page, self.icon, box.centre, 26, ink)
        else:
            page.text(room, self.label, size, ink, bold=True, align="centre")
        if self.action:
            page.target(self.name, box, self.action)


def icon(page: Page, name: str, centre: Point, size: float, colour: str) -> None:
    unit = size / 24
    for stroke in ICONS[name]:
        points = [(centre[0] + (x - 12) * unit, centre[1] + (y - 12) * unit) for x, y in stroke]
        page.line(points, colour, min(5, max(2, 2 * unit)) * (1.25 if len(points) == 1 else 1))


def option(name: str, label: str, choose: OnTap, chosen: bool, note: str) -> Button:
    """One of a menu's alternatives. The chosen one is ticked as well as coloured."""
    icon = "tick" if chosen else "next"
    return Button(name, label, choose, "primary" if chosen else "plain", icon, True, note)


def button_bar(page: Page, box: Box, *buttons: Button | None) -> Box:
    """Draw buttons along the foot of the box; None keeps a place. Returns what is left."""
    bar, rest = box.cut_bottom(_BAR_HEIGHT)
    for button, cell in zip(buttons, bar.columns(len(buttons)), strict=True):
        if button:
            button.draw(page, cell)
    return rest


def card(page: Page, box: Box, title: str = "") -> Box:
    """Draw a white card, and return the space inside."""
    page.rect(box, theme.CARD, RADIUS)
    inside = box.inset(14, 8)
    if title:
        heading, inside = inside.cut_top(24, 2)
        page.text(heading, title, theme.SMALL, theme.MUTED, bold=True)
    return inside


def titled(
    page: Page,
    box: Box,
    title: str,
    text: str,
    sizes: tuple[float, float],
    colours: tuple[str, str],
    elide: bool = False,
) -> None:
    """Draw a bold line and a plain one beneath, together in the middle of the box."""
    if not text:
        page.text(box, title, sizes[0], colours[0], bold=True, elide=elide)
        return
    lower = page.measure(box._replace(h=box.h * 0.62), text, sizes[1])[1] + _SLACK
    upper = page.measure(box._replace(h=box.h - lower), title, sizes[0], bold=True)[1] + _SLACK
    heading, rest = box.inset(0, (box.h - upper - lower) / 2).cut_top(upper, 0)
    page.text(heading, title, sizes[0], colours[0], bold=True, elide=elide)
    page.text(rest, text, sizes[1], colours[1], elide=elide)


def footnote(page: Page, box: Box, text: str, colour: str, mark: str | None = None) -> Box:
    """Draw a small line along the foot of the box, or two if it must. Returns what is left."""
    room = box.cut_left(22, 6)[1] if mark else box
    one_line = page.measure(room._replace(w=10 * room.w, h=_NOTE), text, theme.TINY)[0] <= room.w
    line, rest = box.cut_bottom(_NOTE if one_line else 1.7 * _NOTE, 0)
    if mark:
        side, line = line.cut_left(22, 6)
        icon(page, mark, side.centre, 17, colour)
    page.text(line, text, theme.SMALL, colour, elide=True)
    return rest


def banner(
    page: Page, box: Box, tone: theme.Tone, title: str, text: str = "", size: float = theme.BODY
) -> None:
    page.rect(box, tone.tint, RADIUS)
    side = min(48, box.h * 0.55, size * 1.7)
    mark, words = box.inset(14, 3).cut_left(side, 12)
    icon(page, tone.icon, mark.centre, side, tone.ink)
    sizes = size, min(theme.BODY - 1, size - 3)
    titled(page, words, title, text, sizes, (tone.ink, theme.INK))


def chip(page: Page, box: Box, text: str, fill: str, ink: str) -> Box:
    """Draw a small label against the right of the box. Returns the space that it took."""
    width = page.measure(box.inset(9, 0), text, theme.TINY, bold=True)[0]
    pill = box.cut_right(width + 18.1)[0]
    page.rect(pill, fill, pill.h / 2)
    page.text(pill.inset(9, 0), text, theme.TINY, ink, bold=True, align="centre")
    return pill


def field(
    page: Page, box: Box, name: str, label: str, value: str, action: OnTap, *, active: bool = False
) -> None:
    """Draw a named value that is changed by tapping it."""
    page.rect(box, theme.ACCENT if active else theme.FAINT, RADIUS)
    page.rect(box.inset(3.5 if active else 1.5), theme.CARD, RADIUS - 2)
    upper, lower = box.inset(12, 3).cut_top(max(21, box.h * 0.36), 0)
    page.text(upper, label, theme.SMALL, theme.MUTED)
    taken = page.text(lower, value, min(theme.TITLE, lower.h / 1.4), bold=True, elide=True)
    if active:
        page.rect(Box(taken.right + 2, lower.y + 3, 2, lower.h - 8), theme.ACCENT)
    page.target(name, box, action)


def choices(
    page: Page,
    box: Box,
    name: str,
    options: Mapping[_Value, str],
    chosen: _Value | None,
    choose: Callable[[_Value], object],
) -> None:
    """Draw a few options side by side. The chosen one is ticked as well as coloured."""
    for (value, label), cell in zip(options.items(), box.columns(len(options), 6), strict=True):
        on = value == chosen
        style: Literal["primary", "plain"] = "primary" if on else "plain"
        action = partial(choose, value)
        Button(f"{name}:{value}", label, action, style, "tick" if on else None).draw(page, cell)


def tile(page: Page, box: Box, button: Button) -> None:
    """Draw a large button, with its icon beside its label and its note."""
    fill, edge, ink = _STYLES[button.style if button.action else "off"]
    page.rect(box, fill, RADIUS, edge and theme.RULE)
    words = box.inset(14, 3)
    plain = fill == theme.CARD
    large = box.h > 130 and box.w > 300
    if button.icon:
        side = 64 if large else min(36, box.h * 0.45)
        mark, words = words.inset(8 if large else 0, 0).cut_left(side, 20 if large else 12)
        icon(page, button.icon, mark.centre, side, theme.ACCENT if plain else ink)
    sizes = (32, theme.BODY) if large else (theme.BODY + 1, theme.SMALL)
    colours = ink, theme.MUTED if plain else ink
    titled(page, words, button.label, button.note, sizes, colours, button.typed)
    if button.action:
        page.target(button.name, box, button.action)


def picture_tile(page: Page, box: Box, button: Button, chosen: bool) -> None:
    """Draw a picture over its words, as a switch. On is ticked as well as coloured."""
    fill, edge, ink = _STYLES["primary" if chosen else "plain"]
    page.rect(box, fill, RADIUS, edge and theme.RULE)
    words, mark = box.inset(4, 6).cut_bottom(62, 2)
    assert button.icon and button.action
    icon(page, button.icon, mark.at(0.5, 0.55), 68, ink if chosen else theme.ACCENT)
    page.text(words, button.label, theme.BODY - 1, ink, bold=True, align="centre")
    if chosen:
        icon(page, "tick", (box.right - 22, box.y + 22), 28, ink)
    page.target(button.name, box, button.action)


def progress(page: Page, box: Box, fraction: float) -> None:
    page.rect(box, theme.RULE, box.h / 2)
    done = round(box.w * min(1, max(0, fraction)))
    page.rect(box._replace(w=max(box.h, done)), theme.ACCENT, box.h / 2)


def figure(page: Page, box: Box, label: str, value: str, size: float = theme.HUGE) -> None:
    """Draw a number to be read from across the room."""
    page.text(card(page, box, label), value, size, bold=True, align="centre")


class Pager:
    """Shows a long list a page at a time. Dragging is unreliable on cheap panels."""

    def __init__(self, turned: OnTap = lambda: None) -> None:
        self.index = 0
        self._turned = turned

    def draw(self, page: Page, box: Box, pages: int) -> Box:
        """Draw arrows down the right of the box, where needed. Returns the space for the list."""
        self.index = max(0, min(self.index, pages - 1))
        if pages <= 1:
            return box
        side, rest = box.cut_right(theme.TARGET + 4)
        up, middle, down = side.rows(3, 0)
        before = partial(self._turn, -1) if self.index else None
        after = partial(self._turn, 1) if self.index < pages - 1 else None
        Button("page-up", "", before, icon="up").draw(page, up)
        Button("page-down", "", after, icon="down").draw(page, down)
        place = f"{self.index + 1}\n/ {pages}" if pages > 9 else f"{self.index + 1} / {pages}"
        page.text(middle, place, theme.SMALL, theme.MUTED, align="centre")
        return rest

    def rows(
        self, page: Page, box: Box, items: Sequence[_Value], rows: int, columns: int = 1
    ) -> list[tuple[_Value, Box]]:
        """The items of the present page, each with its cell."""
        count = rows * columns
        cells = self.draw(page, box, -(-len(items) // count)).grid(columns, rows, 6)
        return list(zip(items[self.index * count :], cells, strict=False))

    def _turn(self, step: int) -> None:
        self.index += step
        self._turned()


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
    bar, body = page.box.cut_top(_HEADER_HEIGHT, 0)
    page.rect(bar, theme.HEADER)
    if left:
        key, bar = bar.cut_left(_HEADER_KEY_WIDTH, 0)
        _header_key(page, key, *left)
    if right:
        key, bar = bar.cut_right(_HEADER_KEY_WIDTH, 0)
        _header_key(page, key, *right)
    words = _header_marks(page, bar.inset(12, 3), marks)
    if subtitle:
        words, lower = words.cut_top(30, 0)
        page.text(lower, subtitle, theme.TINY, theme.ON_HEADER, elide=True)
    page.text(words, title, theme.LARGE, theme.CARD, bold=True)
    return body.inset(12, 10)


def _header_key(page: Page, box: Box, name: str, action: OnTap) -> None:
    page.rect(box.inset(5), theme.HEADER_KEY, 8)
    icon(page, name, box.centre, 26, theme.CARD)
    page.target(name, box, action)


def _header_marks(page: Page, box: Box, marks: Sequence[str]) -> Box:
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
