"""A page is a list of marks and touch targets. It is cheap to make, compare and test."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from hrvscreen.geometry import SHARE_BEFORE, Align, Box, Point
from hrvscreen.gui.drawing import theme
from hrvscreen.raster import fonts, typeset

OnTap = Callable[[], object]

_DESIGN_SIZE = (800, 480)
# Text may shrink this far to fit a longer language, and never below what can be read.
_SHRINK, _SMALLEST = 0.7, 13


class Shape(NamedTuple):
    kind: Literal["rect", "line", "polygon"]
    bounds: Box
    colour: str
    points: tuple[Point, ...] = ()
    size: float = 0
    """A rectangle's corner radius, or a line's width."""


class TextLine(NamedTuple):
    bounds: Box
    colour: str
    text: str
    size_px: int
    bold: bool


@dataclass(frozen=True)
class Target:
    name: str
    """The same in every language."""
    box: Box
    action: OnTap


class Page:
    def __init__(self, size_px: tuple[int, int]) -> None:
        self.size_px = size_px
        self.scale = min(real / made for real, made in zip(size_px, _DESIGN_SIZE, strict=True))
        self.box = Box(0, 0, size_px[0] / self.scale, size_px[1] / self.scale)
        self.shapes: list[Shape] = []
        self.lines: list[TextLine] = []
        self.targets: list[Target] = []
        self.faults: list[str] = []
        """Text that was cut short, or that has a character which no font holds."""
        self.plots: list[Box] = []
        """The areas that plots draw in, which no text may enter."""
        self.sweep: Box | None = None
        self.pacer: Box | None = None
        """Where the window is to animate."""

    def rect(self, box: Box, colour: str, radius: float = 0, edge: str | None = None) -> None:
        if edge:
            self.rect(box, edge, radius)
            box, radius = box.inset(1.5), max(0, radius - 1.5)
        if box.w > 0 and box.h > 0:
            self.shapes.append(Shape("rect", box, colour, size=min(radius, box.w / 2, box.h / 2)))

    def disc(self, centre: Point, radius: float, colour: str, edge: str | None = None) -> None:
        self.rect(Box.around(centre, radius), colour, radius, edge)

    def line(self, points: Iterable[Point], colour: str, width: float = 1) -> None:
        if path := tuple(points):
            self.shapes.append(Shape("line", Box.holding(path).inset(-width), colour, path, width))

    def polygon(self, points: Iterable[Point], colour: str) -> None:
        path = tuple(points)
        self.shapes.append(Shape("polygon", Box.holding(path).inset(-1), colour, path))

    def text(
        self,
        box: Box,
        text: str,
        size: float = theme.BODY,
        colour: str = theme.INK,
        *,
        bold: bool = False,
        align: Align = "left",
        top: bool = False,
        elide: bool = False,
    ) -> Box:
        """Set text in the box, and return the space that it took.

        `elide` is for text that people typed, which may be cut short without being a fault.
        """
        block = self._fit(box, text, size, bold)
        if block.clipped and not elide:
            self.faults.append(f"clipped: {text}")
        if not fonts.runs(text.replace("\n", " "), bold)[1]:
            self.faults.append(f"no font for: {text}")
        height, step = block.height_px / self.scale, block.line_px / self.scale
        y = box.y if top else box.y + (box.h - height) / 2
        widths = [typeset.width_px(line, block.size_px, bold) / self.scale for line in block.lines]
        for i, (line, width) in enumerate(zip(block.lines, widths, strict=True)):
            bounds = Box(box.x + (box.w - width) * SHARE_BEFORE[align], y + i * step, width, step)
            if line:
                self.lines.append(TextLine(bounds, colour, line, block.size_px, bold))
        return Box(box.x + (box.w - max(widths)) * SHARE_BEFORE[align], y, max(widths), height)

    def measure(self, box: Box, text: str, size: float, *, bold: bool = False) -> Point:
        """The width and height that `text` would take in the box."""
        block = self._fit(box, text, size, bold)
        width = max(typeset.width_px(line, block.size_px, bold) for line in block.lines)
        return width / self.scale, block.height_px / self.scale

    def _fit(self, box: Box, text: str, size: float, bold: bool) -> typeset.FittedText:
        least = round(min(size, max(_SMALLEST, size * _SHRINK)) * self.scale)
        sizes = range(round(size * self.scale), least - 1, -1)
        return typeset.fit(text, (box.w * self.scale, box.h * self.scale), sizes, bold)

    def target(self, name: str, box: Box, action: OnTap) -> None:
        self.targets.append(Target(name, box, action))

    def target_at(self, x_px: float, y_px: float) -> Target | None:
        point = x_px / self.scale, y_px / self.scale
        return next((target for target in self.targets if target.box.holds(point)), None)
