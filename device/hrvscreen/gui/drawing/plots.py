"""Axes, and the small plots that results are shown with."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

from hrvscreen.geometry import Box, Point, Range
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import Page


def span(values: Sequence[float], least: float) -> Range:
    """A range round the values. `least` keeps a flat series looking flat."""
    middle = (max(values) + min(values)) / 2
    half = max((max(values) - min(values)) * 1.15, least) / 2
    return middle - half, middle + half


def ticks(limits: Range, most: int) -> dict[float, str]:
    """Round values within the limits: two or more, since one alone gives no scale."""
    rough = (limits[1] - limits[0]) / most
    power = 10.0 ** math.floor(math.log10(rough))
    steps = [multiple * power for multiple in (0.5, 1, 2, 5, 10)]
    coarsest = next(step for step in steps if step >= rough)
    for step in reversed(steps[: steps.index(coarsest) + 1]):
        counts = range(math.ceil(limits[0] / step), math.floor(limits[1] / step) + 1)
        if len(counts) > 1:
            break
    return {i * step: f"{i * step:g}" for i in counts}


class Plot:
    def __init__(self, page: Page, box: Box, across: Range, up: Range) -> None:
        self.page, self.box, self.across, self.up = page, box, across, up
        page.plots.append(box)

    @classmethod
    def with_axes(
        cls, page: Page, box: Box, across: Range, up: Range, labels: Mapping[float, str] | None
    ) -> "Plot":
        """Draw axes, and return the plot inside. `labels` go along the bottom; None numbers it."""
        plot = cls(page, Box(box.x + 40, box.y + 6, box.w - 50, box.h - 26), across, up)
        area = plot.box
        for value, label in ticks(up, max(2, int(area.h // 30))).items():
            y = plot.at(0, value)[1]
            page.line([(area.x, y), (area.right, y)], theme.PAPER, 1.3)
            page.text(Box(box.x - 6, y - 10, 42, 20), label, 13, theme.MUTED, align="right")
        labels = ticks(across, max(2, int(area.w // 55))) if labels is None else labels
        for value, label in labels.items():
            x = plot.at(value, 0)[0]
            page.line([(x, area.bottom), (x, area.bottom + 3)], theme.FAINT)
            page.text(Box(x - 45, area.bottom + 2, 90, 20), label, 13, theme.MUTED, align="centre")
        page.line([area.at(0, 0), area.at(0, 1), area.at(1, 1)], theme.FAINT)
        return plot

    def at(self, x: float, y: float) -> Point:
        (left, right), (low, high) = self.across, self.up
        across, up = (x - left) / (right - left), (y - low) / (high - low)
        return self.box.at(min(1, max(0, across)), 1 - min(1, max(0, up)))

    def curve(
        self, points: Sequence[tuple[float, float | None]], colour: str, width: float = 1.8
    ) -> None:
        """Draw a line that breaks wherever a value is missing."""
        for _missing, group in groupby(points, lambda point: point[1] is None):
            run = [self.at(x, y) for x, y in group if y is not None]
            if len(run) == 1:
                self.page.disc(run[0], width, colour)
            else:
                self.page.line(run, colour, width)

    def dots(self, points: Sequence[Point], colour: str, radius: float) -> None:
        for point in points:
            self.page.disc(self.at(*point), radius, colour)


def poincare(page: Page, box: Box, pairs: Sequence[Point], sd1: float, sd2: float) -> None:
    """Plot each interval against the one before, with the SD1 by SD2 ellipse."""
    intervals = [first for first, _second in pairs]
    limits = span([value for pair in pairs for value in pair], least=300)
    side = min(box.h, box.w - 24)
    square = Box(box.centre[0] - side / 2 - 16, box.y, side + 24, side)
    plot = Plot.with_axes(page, square, limits, limits, None)
    page.line([plot.box.at(0, 1), plot.box.at(1, 0)], theme.RULE)
    plot.dots(pairs, theme.ACCENT_LIGHT, 1.5)
    mean = sum(intervals) / len(intervals)
    turns = [
        (sd2 * math.cos(i * math.tau / 48), sd1 * math.sin(i * math.tau / 48)) for i in range(49)
    ]
    ellipse = [(mean + (a - b) / math.sqrt(2), mean + (a + b) / math.sqrt(2)) for a, b in turns]
    plot.curve(ellipse, theme.HEADER)


def percentile_bar(page: Page, box: Box, percentile: float) -> None:
    """Draw a percentile on a bar, whose thick part is the middle 90% of healthy people."""
    y = box.centre[1]
    page.rect(Box(box.x, y - 1.5, box.w, 3), theme.FAINT, 1.5)
    page.rect(Box(box.at(0.05, 0)[0], y - 5, box.w * 0.9, 10), theme.RULE, 5)
    page.rect(Box(box.centre[0] - 1, y - 7, 2, 14), theme.FAINT)
    place = box.at(percentile / 100, 0.5)
    page.disc(place, 10, theme.CARD)
    page.disc(place, 8, theme.ACCENT)


def zone_bar(page: Page, box: Box, percentile: float, low: float) -> None:
    """Draw a percentile in a low zone or a usual one. The low zone is widened, to be seen."""
    share, y = 0.25, box.centre[1]
    left, right = Box(box.x, y - 4, box.w, 8).cut_left(box.w * share, 2)
    page.rect(left, theme.MARK, 4)
    page.rect(right, theme.RULE, 4)
    within = percentile / low if percentile < low else (percentile - low) / (100 - low)
    place = (left if percentile < low else right).inset(8, 0).at(within, 0.5)
    page.disc(place, 8, theme.INK, theme.CARD)


def monitor(page: Page, box: Box, seconds: float) -> Box:
    """Draw the dark panel behind an ECG, ruled in seconds. Returns the space for the trace."""
    page.rect(box, theme.MONITOR, 10)
    area = box.inset(10, 4)
    for second in range(1, round(seconds)):
        across = second / seconds
        page.line([area.at(across, 0), area.at(across, 1)], theme.MONITOR_GRID)
    for down in (0.25, 0.5, 0.75):
        page.line([area.at(0, down), area.at(1, down)], theme.MONITOR_GRID)
    return area


_EMPTY_LUNGS = 0.3


def pacer_box(ring: Box, level: float) -> Box:
    return Box.around(ring.centre, ring.w / 2 * (_EMPTY_LUNGS + (1 - _EMPTY_LUNGS) * level))
