"""Drawings of where the electrodes go and how the person lies, sits or stands."""

from collections.abc import Callable
from itertools import pairwise

from hrvscreen.geometry import Box, Point
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import Page
from hrvscreen.i18n import _
from hrvscreen.icons import arc

_SKIN, _SHADE, _HAIR = "#DDB08A", "#C08F68", "#33302F"
_SHIRT, _SLEEVE, _TROUSERS = "#3E97A1", "#2A7E89", "#34505C"
_FURNITURE, _LINEN = "#A9B9C0", "#DDE6EA"


class _Easel:
    """Draws on a grid of its own, as large as fits in the middle of a box."""

    def __init__(self, page: Page, box: Box, width: float, height: float) -> None:
        self.page = page
        self.unit = min(box.w / width, box.h / height)
        self._x = box.centre[0] - width * self.unit / 2
        self._y = box.centre[1] - height * self.unit / 2

    def at(self, x: float, y: float) -> Point:
        return self._x + x * self.unit, self._y + y * self.unit

    def box(self, x: float, y: float, width: float, height: float) -> Box:
        return Box(*self.at(x, y), width * self.unit, height * self.unit)

    def stroke(self, colour: str, width: float, *points: Point) -> None:
        self.page.line([self.at(*point) for point in points], colour, width * self.unit)

    def fill(self, colour: str, *points: Point) -> None:
        self.page.polygon([self.at(*point) for point in points], colour)

    def disc(self, colour: str, x: float, y: float, radius: float) -> None:
        self.page.disc(self.at(x, y), radius * self.unit, colour)


def _smooth(*points: Point) -> list[Point]:
    """Chaikin's corner cutting, keeping both ends."""
    path = list(points)
    for _round in range(3):
        cut = [
            (ax + (bx - ax) * share, ay + (by - ay) * share)
            for (ax, ay), (bx, by) in pairwise(path)
            for share in (0.25, 0.75)
        ]
        path = [path[0], *cut, path[-1]]
    return path


def _mirrored(points: list[Point]) -> list[Point]:
    return [(200 - x, y) for x, y in points]


def electrodes(page: Page, box: Box) -> None:
    """Draw lead II's places from the front: the person's right is on the viewer's left.

    It shows a woman, since whoever sees that her chest stays covered knows that a man's can.
    """
    easel = _Easel(page, box, 200, 226)
    shoulder = _smooth((89, 40), (89, 60), (72, 66), (45, 72), (36, 100), (29, 150), (21, 206))
    arm = _smooth((39, 206), (49, 156), (57, 116))
    flank = _smooth((58, 116), (62, 144), (66, 166), (55, 206))
    half = [*shoulder, *arm, *flank]
    page.rect(easel.box(75, 1, 50, 64), _HAIR, 23 * easel.unit)
    easel.fill(_SKIN, *half, *_mirrored(half)[::-1])
    easel.disc(_SHADE, 100, 39, 14)
    page.rect(easel.box(83, 11, 34, 40), _SKIN, 17 * easel.unit)
    fringe = [(100, 7), *_smooth((100, 12), (94, 23), (80, 28)), (84, 10)]
    easel.fill(_HAIR, *fringe, *_mirrored(fringe)[::-1])
    cloth = [*_smooth((100, 112), (78, 112), (57, 108)), *_smooth((57, 108), (56, 130), (62, 146))]
    easel.fill(_SHIRT, *cloth, *_mirrored(cloth)[::-1])
    easel.fill(_TROUSERS, (58, 196), (142, 196), (145, 207), (55, 207))
    collarbone = _smooth((94, 74), (80, 71), (60, 77))
    ribs = _smooth((92, 149), (84, 157), (70, 160))
    for line in (collarbone, ribs):
        easel.stroke(_SHADE, 1.6, *line)
        easel.stroke(_SHADE, 1.6, *_mirrored(line))
    easel.disc(_SHADE, 100, 184, 1.8)
    easel.stroke(theme.ACCENT, 1.4, (71, 92), (122, 171))
    for name, x, y in (("RA", 71, 92), ("LA", 122, 171), ("RL", 78, 178)):
        easel.disc(theme.CARD, x, y, 16.5)
        easel.disc(theme.HEADER, x, y, 13.5)
        label = easel.box(x - 13, y - 12, 26, 24)
        page.text(label, name, theme.SMALL, theme.CARD, bold=True, align="centre")
    for side, x in ((_("Their right"), 0), (_("Their left"), 104)):
        page.text(easel.box(x, 208, 96, 18), side, theme.SMALL, theme.MUTED, align="centre")


def _head(easel: _Easel, x: float, y: float, hair: Point = (-2.5, -2.5)) -> None:
    easel.disc(_HAIR, x + hair[0], y + hair[1], 12.5)
    easel.disc(_SKIN, x + 0.5, y + 0.5, 11.5)


def _arm(easel: _Easel, shoulder: Point, elbow: Point, hand: Point) -> None:
    easel.stroke(_SKIN, 8, elbow, hand)
    easel.stroke(_SLEEVE, 10.5, shoulder, elbow)
    easel.disc(_SKIN, *hand, 5.2)


def _lying(easel: _Easel) -> None:
    easel.stroke(_FURNITURE, 5, (16, 112), (16, 140))
    easel.stroke(_FURNITURE, 5, (184, 112), (184, 140))
    easel.stroke(_FURNITURE, 10, (8, 110), (192, 110))
    easel.stroke(_LINEN, 10, (16, 100), (42, 100))
    easel.stroke(_SKIN, 9, (34, 88), (52, 92))
    _head(easel, 30, 84, (-3, 1.5))
    easel.stroke(_SKIN, 7.5, (177, 98), (183, 85))
    easel.stroke(_TROUSERS, 17, (104, 95), (138, 95), (168, 97))
    easel.stroke(_SHIRT, 25, (60, 92), (98, 92))
    _arm(easel, (60, 95), (84, 99), (112, 98))


def _standing(easel: _Easel) -> None:
    easel.stroke(_LINEN, 4, (14, 176), (186, 176))
    easel.stroke(_FURNITURE, 5, (64, 144), (64, 172))
    easel.stroke(_FURNITURE, 10, (16, 142), (72, 142))
    easel.stroke(theme.ACCENT, 4, *_smooth((40, 118), (44, 70), (86, 56)))
    easel.stroke(theme.ACCENT, 4, (74, 49), (87, 56), (79, 68))
    easel.stroke(_SKIN, 7.5, (125, 170), (139, 170))
    easel.stroke(_TROUSERS, 18, (126, 96), (127, 130), (125, 159))
    easel.stroke(_SKIN, 9, (127, 22), (126, 42))
    _head(easel, 128, 18)
    easel.stroke(_SHIRT, 26, (126, 48), (126, 86))
    _arm(easel, (125, 48), (123, 74), (129, 101))


def _seated(easel: _Easel) -> None:
    easel.stroke(_LINEN, 4, (24, 176), (176, 176))
    easel.stroke(_FURNITURE, 6, (50, 72), (54, 132), (52, 171))
    easel.stroke(_FURNITURE, 6, (54, 132), (100, 132), (102, 171))
    easel.stroke(_SKIN, 7.5, (117, 170), (131, 170))
    easel.stroke(_TROUSERS, 18, (74, 120), (116, 119), (117, 159))
    easel.stroke(_SKIN, 9, (74, 44), (72, 64))
    _head(easel, 75, 40)
    easel.stroke(_SHIRT, 26, (71, 70), (72, 108))


def _breathing(easel: _Easel) -> None:
    _lying(easel)
    for x, tip, tail in ((68, 38, 68), (92, 68, 38)):
        barb = tip + (8 if tip < tail else -8)
        easel.stroke(theme.ACCENT, 3.5, (x, tail), (x, tip))
        easel.stroke(theme.ACCENT, 3.5, (x - 7, barb), (x, tip), (x + 7, barb))


def _blowing(easel: _Easel) -> None:
    _seated(easel)
    easel.stroke(theme.HEADER, 3, *_smooth((96, 47), (126, 48), (128, 92), (158, 92), (158, 66)))
    easel.stroke(theme.HEADER, 6, (87, 46), (106, 47))
    _arm(easel, (71, 70), (93, 84), (103, 53))
    easel.disc(theme.HEADER, 158, 42, 27)
    easel.disc(theme.CARD, 158, 42, 24)
    easel.stroke(_FURNITURE, 2, *arc(158, 42, 19, 180, 360))
    easel.stroke(theme.BAD.ink, 2.5, (158, 41), (149, 27))
    easel.page.text(easel.box(143, 42, 30, 22), "40", theme.SMALL, bold=True, align="centre")


def _gripping(easel: _Easel) -> None:
    _seated(easel)
    easel.stroke(theme.HEADER, 3.5, (108, 80), (126, 80), (126, 106), (108, 106), (108, 80))
    easel.disc(theme.HEADER, 139, 93, 13)
    easel.disc(theme.CARD, 139, 93, 10)
    easel.stroke(theme.BAD.ink, 2.2, (139, 94), (135, 87))
    _arm(easel, (71, 70), (79, 96), (109, 93))
    easel.disc(_SKIN, 111, 93, 8)


def _sitting(easel: _Easel) -> None:
    _seated(easel)
    _arm(easel, (71, 70), (78, 97), (104, 106))


_POSTURES: dict[str, Callable[[_Easel], None]] = {
    "lying": _lying,
    "sitting": _sitting,
    "deep-breathing": _breathing,
    "standing": _standing,
    "valsalva": _blowing,
    "handgrip": _gripping,
}


def posture(page: Page, box: Box, name: str) -> None:
    """Draw the person in a way of resting, or doing a reflex test."""
    _POSTURES[name](_Easel(page, box, 200, 180))
