"""The patient's slip as a black and white picture, for a 58 mm thermal printer.

Such printers have no Indian scripts of their own, so the text is drawn too. Sizes are in dots.
"""

from PIL import Image, ImageDraw

from hrvscreen.exports.slip import Slip, SlipItem
from hrvscreen.i18n import _, spoken
from hrvscreen.icons import ICONS
from hrvscreen.raster import fonts, typeset
from hrvscreen.screening import presentation

WIDTH = 384
_LONGEST = 4000
_BLACK, _WHITE = 0, 255
_SMALL, _PLAIN, _LARGE, _TITLE = 19, 24, 30, 36
_ICON, _GAP = 60, 10
# Grey that is darker than this is burnt, which keeps the thin strokes of small letters.
_THRESHOLD = 150
_OVERSAMPLE = 4


def slip_picture(slip: Slip, name: str, clinic: str) -> Image.Image:
    """Draw the slip in the language being spoken, as long as its words need."""
    roll = _Roll()
    for mark in slip.marks:
        roll.row(SlipItem("caution", mark), _PLAIN, side=36, inverted=True)
    roll.text(_drawable(clinic), _PLAIN, bold=True)
    roll.text(slip.seen_on, _PLAIN)
    roll.rule()
    roll.text(_drawable(name), _LARGE, bold=True)
    roll.row(SlipItem("person", slip.patient), _TITLE, side=36)
    roll.row(SlipItem(slip.picture, slip.title), _TITLE, inverted=slip.level == "urgent")
    for step in slip.steps:
        roll.row(step, _PLAIN)
    if when := "\n".join(filter(None, [slip.due, slip.due_on])):
        roll.row(SlipItem("calendar", when), _LARGE)
    if hospital := _drawable(slip.hospital):
        roll.row(SlipItem("hospital", hospital), _PLAIN)
    roll.rule()
    for why in slip.every_why:
        roll.text(why, _SMALL + 2)
    for each in slip.readings:
        words = f"{each.text}\n{each.value} {each.unit}".strip()
        roll.row(SlipItem(each.picture, words), _PLAIN, side=44)
    if slip.why or slip.readings:
        roll.rule()
    roll.text(slip.warning, _PLAIN + 2, bold=True)
    for sign in slip.danger_signs:
        roll.row(sign, _PLAIN, bold=False)
    roll.rule()
    roll.text(_(presentation.NOT_VALIDATED), _SMALL)
    roll.text(_("Machine-translated") if spoken().machine_translated else "", _SMALL)
    return roll.picture()


def _drawable(typed: str) -> str:
    """The text, or nothing if no font has its letters: question marks would name nobody."""
    return typed if fonts.runs(typed, True)[1] else ""


def _fit(text: str, width: int, size: int, bold: bool) -> typeset.FittedText:
    """Wrap the text, and shrink it for a long word. What still does not fit is broken, not cut."""
    least = min(size, _SMALL)

    def broken(word: str) -> str:
        end = len(word)
        while end > 1 and typeset.width_px(word[:end], least, bold) > width:
            end -= 1
        return word if end == len(word) else f"{word[:end]} {broken(word[end:])}"

    whole = "\n".join(" ".join(map(broken, line.split(" "))) for line in text.split("\n"))
    return typeset.fit(whole, (width, _LONGEST), range(size, least - 1, -1), bold)


class _Roll:
    """Paper that is written from the top down."""

    def __init__(self) -> None:
        self._image = Image.new("L", (WIDTH, _LONGEST), _WHITE)
        self._pen = ImageDraw.Draw(self._image)
        self._y = 0

    def text(self, text: str, size: int, *, bold: bool = False) -> None:
        if text:
            block = _fit(text, WIDTH - 4, size, bold)
            self._write(block, 2, self._y, bold, _BLACK)
            self._y += round(block.height_px) + 4

    def row(
        self,
        item: SlipItem,
        size: int,
        *,
        side: int = _ICON,
        bold: bool = True,
        inverted: bool = False,
    ) -> None:
        """Write words beside their picture, or both in white on a black band."""
        margin, ink = (8, _WHITE) if inverted else (2, _BLACK)
        left = margin + side + _GAP
        block = _fit(item.text, WIDTH - left - margin, size, bold)
        height = max(side, round(block.height_px)) + 2 * margin
        if inverted:
            self._pen.rectangle((0, self._y, WIDTH, self._y + height), _BLACK)
        self._image.paste(ink, (margin, self._y + (height - side) // 2), _icon(item.picture, side))
        self._write(block, left, self._y + (height - block.height_px) / 2, bold, ink)
        self._y += height + _GAP

    def rule(self) -> None:
        self._pen.rectangle((0, self._y + 2, WIDTH, self._y + 3), _BLACK)
        self._y += 4 + _GAP

    def picture(self) -> Image.Image:
        used = self._image.crop((0, 0, WIDTH, self._y))
        return used.point(lambda grey: _WHITE * (grey > _THRESHOLD), "1")

    def _write(self, block: typeset.FittedText, x: int, y: float, bold: bool, ink: int) -> None:
        for i, line in enumerate(block.lines):
            middle = y + (i + 0.5) * block.line_px
            typeset.draw_line(self._pen, (x, middle), line, block.size_px, bold, ink)


def _icon(name: str, side: int) -> Image.Image:
    """An icon's strokes as a mask, with one unit of its grid to spare on each side."""
    mask = Image.new("L", (side * _OVERSAMPLE,) * 2)
    pen, unit = ImageDraw.Draw(mask), mask.width / 26
    for stroke in ICONS[name]:
        points = [((x + 1) * unit, (y + 1) * unit) for x, y in stroke]
        radius = unit * (1.1 if len(points) == 1 else 0.7)
        pen.line(points, _WHITE, round(2 * radius))
        for x, y in points:
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), _WHITE)
    return mask.reduce(_OVERSAMPLE)
