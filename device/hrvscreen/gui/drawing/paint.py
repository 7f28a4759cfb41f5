"""Turns a page, or only the part of it that changed, into pixels."""

import math

from PIL import Image, ImageDraw

from hrvscreen.geometry import Box
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import Page, Shape, TextLine
from hrvscreen.raster.typeset import draw_line

Region = tuple[int, int, int, int]

# Pillow does not smooth the edges of shapes, so they are drawn larger and reduced.
_OVERSAMPLE = 3
# A whole screen at that size would take 20 MB, so it is done a band at a time.
_BAND_PX = 80
# Ink can stand a little outside a line's box.
_OVERHANG = 6
# Under this width, a line's corners need no rounding.
_THICK = 2


def changes(old: Page | None, new: Page) -> list[Region]:
    """The regions that differ, so that a ticking countdown repaints only its own corner."""
    if old is None:
        return [(0, 0, *new.size_px)]
    marks: set[Shape | TextLine] = {*old.shapes, *old.lines}
    marks ^= {*new.shapes} | {*new.lines}
    boxes: list[Box] = []
    for box in (mark.bounds.inset(-_OVERHANG) for mark in marks):
        while met := next((other for other in boxes if other.meets(box)), None):
            boxes.remove(met)
            box = Box.holding([box.at(0, 0), box.at(1, 1), met.at(0, 0), met.at(1, 1)])
        boxes.append(box)
    return [_region(new, box) for box in boxes if box.meets(new.box)]


def _region(page: Page, box: Box) -> Region:
    return (
        max(0, math.floor(box.x * page.scale)),
        max(0, math.floor(box.y * page.scale)),
        min(page.size_px[0], math.ceil(box.right * page.scale)),
        min(page.size_px[1], math.ceil(box.bottom * page.scale)),
    )


def paint(page: Page, region: Region | None = None) -> Image.Image:
    left, top, right, bottom = region = region or (0, 0, *page.size_px)
    image = Image.new("RGB", (right - left, bottom - top))
    for y in range(top, bottom, _BAND_PX):
        image.paste(_shapes(page, (left, y, right, min(y + _BAND_PX, bottom))), (0, y - top))
    pen, seen = ImageDraw.Draw(image), _box(page, region).inset(-_OVERHANG)
    for line in page.lines:
        if line.bounds.meets(seen):
            start = line.bounds.x * page.scale - left, line.bounds.centre[1] * page.scale - top
            draw_line(pen, start, line.text, line.size_px, line.bold, line.colour)
    return image


def _box(page: Page, region: Region) -> Box:
    left, top, right, bottom = (px / page.scale for px in region)
    return Box(left, top, right - left, bottom - top)


def _shapes(page: Page, region: Region) -> Image.Image:
    left, top, right, bottom = region
    size = (right - left) * _OVERSAMPLE, (bottom - top) * _OVERSAMPLE
    image = Image.new("RGB", size, theme.PAPER)
    pen, seen = ImageDraw.Draw(image), _box(page, region).inset(-1)
    for shape in page.shapes:
        if shape.bounds.meets(seen):
            _paint_shape(pen, shape, page.scale, left, top)
    return image.reduce(_OVERSAMPLE)


def _paint_shape(pen: ImageDraw.ImageDraw, shape: Shape, scale: float, left: int, top: int) -> None:
    zoom = scale * _OVERSAMPLE
    corners = shape.points or (shape.bounds.at(0, 0), shape.bounds.at(1, 1))
    points = [
        (round(x * zoom) - left * _OVERSAMPLE, round(y * zoom) - top * _OVERSAMPLE)
        for x, y in corners
    ]
    size = round(shape.size * zoom)
    if shape.kind == "rect":
        (x0, y0), (x1, y1) = points
        pen.rounded_rectangle((x0, y0, max(x0, x1 - 1), max(y0, y1 - 1)), size, shape.colour)
    elif shape.kind == "polygon":
        pen.polygon(points, shape.colour)
    else:
        pen.line(points, shape.colour, size)
        radius = (size - 1) // 2
        for x, y in points if shape.size >= _THICK else ():
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), shape.colour)
