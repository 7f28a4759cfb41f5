"""A4 pages, drawn on in millimetres from the top left corner. Text is never read as markup."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from hrvscreen.exports.pdf.fonts import SHAPING_PX, runs
from hrvscreen.exports.pdf.typeset import Block, Style, fit
from hrvscreen.geometry import SHARE_BEFORE, Align, Box
from hrvscreen.icons import Stroke

WIDTH, HEIGHT = 210.0, 297.0

_INVISIBLE = 3  # PDF's text rendering mode


class Sheet:
    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        self._canvas = Canvas(self._buffer, pagesize=A4, lang="en")
        self._canvas.setTitle(title)
        self._canvas.setAuthor("hrvscreen")
        self._canvas.setCreator("hrvscreen")
        self._canvas.setSubject("")
        # The ECG's grid is only true at full size.
        self._canvas.setViewerPreference("PrintScaling", "None")
        self.page = 0
        """The number of the page that is being drawn."""
        self._numbers: dict[int, tuple[Box, str, Style]] = {}

    def begin_page(self) -> None:
        if self.page:
            self._canvas.showPage()
        self.page += 1
        self._canvas.setLineJoin(1)

    def number_page(self, box: Box, before: str, style: Style) -> None:
        """Keeps a place for `page 1 of 3`, which is filled in once the last page is known."""
        self._numbers[self.page] = box, before, style
        self._canvas.doForm(f"number{self.page}")

    def finish(self) -> bytes:
        self._canvas.showPage()
        for page, (box, before, style) in self._numbers.items():
            self._canvas.beginForm(f"number{page}")
            self.write(box, f"{before} · page {page} of {self.page}", style, align="right")
            self._canvas.endForm()
        self._canvas.save()
        return self._buffer.getvalue()

    def rect(
        self, box: Box, fill: str | None = None, stroke: str | None = None, weight: float = 0.2
    ) -> None:
        self._pen(stroke, fill, weight)
        corner = _at(box.x, box.bottom)
        self._canvas.rect(*corner, box.w * mm, box.h * mm, int(bool(stroke)), int(bool(fill)))

    def line(
        self,
        xs: ArrayLike,
        ys: ArrayLike,
        colour: str,
        weight: float = 0.2,
        *,
        dashed: bool = False,
        filled: bool = False,
    ) -> None:
        """Draw a line through the points, broken at each NaN; or the shape that they enclose."""
        path, drawing = self._canvas.beginPath(), False
        for x, y in zip(*np.broadcast_arrays(xs, ys), strict=True):
            if np.isnan(x + y):
                drawing = False
                continue
            (path.lineTo if drawing else path.moveTo)(*_at(x, y))
            drawing = True
        if path.getCode():
            self._pen(colour, colour, weight, dashed)
            self._canvas.drawPath(path, stroke=int(not filled), fill=int(filled))

    def dots(
        self, xs: ArrayLike, ys: ArrayLike, radius: float, fill: str | None, rim: str | None = None
    ) -> None:
        self._pen(rim, fill, 0.3)
        for x, y in np.broadcast(xs, ys):
            if not np.isnan(x + y):
                self._canvas.circle(*_at(x, y), radius * mm, int(bool(rim)), int(bool(fill)))

    def icon(self, strokes: Sequence[Stroke], box: Box, colour: str) -> None:
        unit = box.w / 24
        self._canvas.setLineCap(1)
        for stroke in strokes:
            xs, ys = np.transpose(stroke) * unit
            if len(stroke) == 1:
                self.dots(box.x + xs, box.y + ys, 1.1 * unit, colour)
            else:
                self.line(box.x + xs, box.y + ys, colour, 1.6 * unit)
        self._canvas.setLineCap(0)

    @contextmanager
    def within(self, box: Box) -> Iterator[None]:
        """Clip whatever is drawn meanwhile to the box."""
        self._canvas.saveState()
        path = self._canvas.beginPath()
        path.rect(*_at(box.x, box.bottom), box.w * mm, box.h * mm)
        self._canvas.clipPath(path, stroke=0)
        yield
        self._canvas.restoreState()

    def write(
        self, box: Box, text: str, style: Style, lines: int = 1, align: Align = "left"
    ) -> Box:
        """Fit text into the top of the box, and return the room that is left below it."""
        return self.block(box, fit(text, style, box.w, lines), align)

    def block(self, box: Box, block: Block, align: Align = "left") -> Box:
        style, x = block.style, box.x + box.w * SHARE_BEFORE[align]
        for index, line in enumerate(block.lines):
            self.text(x, box.y + style.em + index * style.leading, line, style, align)
        return box.trim(top=block.height)

    def text(
        self, x: float, baseline: float, text: str, style: Style, align: Align = "left"
    ) -> None:
        """Draw one line that is known to fit."""
        x -= style.width(text) * SHARE_BEFORE[align]
        self._pen(None, style.colour, 0)
        for face, part in runs(text, style.bold):
            self._canvas.saveState()
            pen = self._canvas.beginText(*_at(x, baseline))
            pen.setFont(face.name, style.size)
            if face.shaper:
                self._shaped(x, baseline, part, face.shaper, style)
                # The same letters lie unseen over the picture, for searching and copying.
                pen.setTextRenderMode(_INVISIBLE)
                unshaped = self._canvas.stringWidth(part, face.name, 1)
                pen.setHorizScale(100 * face.width(part) / unshaped if unshaped else 100)
            pen.textOut(part)
            self._canvas.drawText(pen)
            self._canvas.restoreState()
            x += face.width(part) * style.em

    def _shaped(
        self, x: float, baseline: float, text: str, font: ImageFont.FreeTypeFont, style: Style
    ) -> None:
        left, top, right, bottom = (round(edge) for edge in font.getbbox(text, anchor="ls"))
        if right <= left or bottom <= top:
            return
        ink = Image.new("L", (right - left, bottom - top))
        ImageDraw.Draw(ink).text((-left, -top), text, 255, font, anchor="ls")
        picture = Image.new("RGB", ink.size, style.colour)
        picture.putalpha(ink)
        pixel = style.em / SHAPING_PX
        corner = _at(x + left * pixel, baseline + bottom * pixel)
        size = ink.width * pixel * mm, ink.height * pixel * mm
        self._canvas.drawImage(ImageReader(picture), *corner, *size, mask="auto")

    def _pen(
        self, stroke: str | None, fill: str | None, weight: float, dashed: bool = False
    ) -> None:
        if stroke:
            self._canvas.setStrokeColor(stroke)
            self._canvas.setLineWidth(weight * mm)
            self._canvas.setDash([3, 2] if dashed else [])
        if fill:
            self._canvas.setFillColor(fill)


def _at(x: float, y: float) -> tuple[float, float]:
    return round(float(x) * mm, 2), round((HEIGHT - float(y)) * mm, 2)
