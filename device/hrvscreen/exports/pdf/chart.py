"""Axes on a sheet."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hrvscreen.arrays import Floats
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.exports.pdf.styles import MUTED, RULE, TICK
from hrvscreen.geometry import Box, Range

_GRID = "#e4e9ed"
_LEFT, _BELOW = 9.0, 7.5  # room for the numbers and the axis's name
_TICK_SPACING = (14.0, 8.0)


@dataclass(frozen=True)
class Chart:
    sheet: Sheet
    box: Box
    xs: Range
    ys: Range

    @classmethod
    def inside(
        cls, sheet: Sheet, box: Box, xs: Range, ys: Range, *, square: bool = False
    ) -> "Chart":
        plot = box.trim(_LEFT, 1, 0, _BELOW)
        if square:
            plot = Box(plot.x, plot.y, min(plot.w, plot.h), min(plot.w, plot.h))
        return cls(sheet, plot, xs, ys)

    def x(self, values: ArrayLike) -> Floats:
        share = (np.asarray(values, np.float64) - self.xs[0]) / (self.xs[1] - self.xs[0])
        return self.box.x + share * self.box.w

    def y(self, values: ArrayLike) -> Floats:
        share = (np.asarray(values, np.float64) - self.ys[0]) / (self.ys[1] - self.ys[0])
        return self.box.bottom - share * self.box.h

    def axes(
        self,
        name: str,
        ticks: Sequence[float] | None = None,
        label: Callable[[float], str] = "{:g}".format,
    ) -> None:
        """Draw the grid, numbers and frame. Shade first, then call this, then draw the data."""
        sheet, box = self.sheet, self.box
        for value in _ticks(self.xs, box.w / _TICK_SPACING[0]) if ticks is None else ticks:
            x = float(self.x(value))
            sheet.line(x, [box.y, box.bottom], _GRID, 0.15)
            if x + TICK.width(label(value)) / 2 < box.right + 2:
                sheet.text(x, box.bottom + 3, label(value), TICK, "centre")
        for value in _ticks(self.ys, box.h / _TICK_SPACING[1]):
            y = float(self.y(value))
            sheet.line([box.x, box.right], y, _GRID, 0.15)
            sheet.text(box.x - 1.2, y + 0.8, _short(value), TICK, "right")
        sheet.rect(box, stroke=RULE)
        sheet.write(Box(box.x, box.bottom + 4, box.w, 3), name, TICK, align="centre")

    def shade(self, start: float, stop: float, colour: str, name: str = "") -> None:
        left, right = np.clip(self.x([start, stop]), self.box.x, self.box.right)
        self.sheet.rect(Box(left, self.box.y, right - left, self.box.h), colour)
        if name and right - left > TICK.width(name):
            self.sheet.text((left + right) / 2, self.box.y + 2.8, name, TICK, "centre")

    def line(
        self, xs: ArrayLike, ys: ArrayLike, colour: str = MUTED, weight: float = 0.25, **how: bool
    ) -> None:
        with self.sheet.within(self.box):
            self.sheet.line(self.x(xs), self.y(ys), colour, weight, **how)

    def dots(
        self, xs: ArrayLike, ys: ArrayLike, radius: float, fill: str | None, rim: str | None = None
    ) -> None:
        with self.sheet.within(self.box):
            self.sheet.dots(self.x(xs), self.y(ys), radius, fill, rim)


def span_of(values: ArrayLike, at_least: float) -> Range:
    """An axis range that holds the values. `at_least` keeps a flat series looking flat."""
    known = np.asarray(values, np.float64)
    known = known[np.isfinite(known)]
    if not len(known):
        return 0.0, at_least
    middle, half = (known.max() + known.min()) / 2, max(1.14 * np.ptp(known), at_least) / 2
    return max(0.0, float(middle - half)), float(middle + half)


def _ticks(span: Range, most: float) -> list[float]:
    rough = (span[1] - span[0]) / max(most, 2.5)
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= 0.8 * rough)
    first, last = math.ceil(span[0] / step - 1e-9), math.floor(span[1] / step + 1e-9)
    return [round(step * index, 9) for index in range(first, last + 1)]


def _short(value: float) -> str:
    return f"{value / 1000:g}k" if value >= 10_000 else f"{value:g}"
