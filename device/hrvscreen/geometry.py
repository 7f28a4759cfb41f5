"""Rectangles for laying out screens (in an 800x480 panel's pixels) and pages (in millimetres)."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Point = tuple[float, float]
Range = tuple[float, float]
Align = Literal["left", "centre", "right"]
SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}
GAP = 10


class Box(NamedTuple):
    x: float
    y: float
    w: float
    h: float

    @classmethod
    def around(cls, centre: Point, radius: float) -> "Box":
        return cls(centre[0] - radius, centre[1] - radius, 2 * radius, 2 * radius)

    @classmethod
    def holding(cls, points: Sequence[Point]) -> "Box":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))

    @property
    def right(self) -> float:
        return self.x + self.w

    @property
    def bottom(self) -> float:
        return self.y + self.h

    @property
    def centre(self) -> Point:
        return self.at(0.5, 0.5)

    def at(self, across: float, down: float) -> Point:
        return self.x + across * self.w, self.y + down * self.h

    def holds(self, point: Point) -> bool:
        return self.x <= point[0] <= self.right and self.y <= point[1] <= self.bottom

    def meets(self, other: "Box") -> bool:
        across = self.x < other.right and other.x < self.right
        return across and self.y < other.bottom and other.y < self.bottom

    def inset(self, across: float, down: float | None = None) -> "Box":
        down = across if down is None else down
        return Box(self.x + across, self.y + down, self.w - 2 * across, self.h - 2 * down)

    def trim(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Box":
        return Box(self.x + left, self.y + top, self.w - left - right, self.h - top - bottom)

    def cut_top(self, height: float, gap: float = GAP) -> tuple["Box", "Box"]:
        """Split off a strip, and return it and what is left. So too the other cuts."""
        rest = Box(self.x, self.y + height + gap, self.w, self.h - height - gap)
        return self._replace(h=height), rest

    def cut_bottom(self, height: float, gap: float = GAP) -> tuple["Box", "Box"]:
        return self.cut_top(self.h - height - gap, gap)[::-1]

    def cut_left(self, width: float, gap: float = GAP) -> tuple["Box", "Box"]:
        rest = Box(self.x + width + gap, self.y, self.w - width - gap, self.h)
        return self._replace(w=width), rest

    def cut_right(self, width: float, gap: float = GAP) -> tuple["Box", "Box"]:
        return self.cut_left(self.w - width - gap, gap)[::-1]

    def columns(self, count: int, gap: float = GAP) -> list["Box"]:
        width = (self.w - gap * (count - 1)) / count
        return [self._replace(x=self.x + i * (width + gap), w=width) for i in range(count)]

    def rows(self, count: int, gap: float = GAP) -> list["Box"]:
        height = (self.h - gap * (count - 1)) / count
        return [self._replace(y=self.y + i * (height + gap), h=height) for i in range(count)]

    def split(self, *weights: float, gap: float = 6) -> list["Box"]:
        """Columns whose widths are in proportion to the weights."""
        unit = (self.w - gap * (len(weights) - 1)) / sum(weights)
        return [
            self._replace(x=self.x + sum(weights[:i]) * unit + i * gap, w=weight * unit)
            for i, weight in enumerate(weights)
        ]

    def split_down(self, upper: float, lower: float, gap: float) -> tuple["Box", "Box"]:
        """Two rows whose heights are in that proportion."""
        return self.cut_top((self.h - gap) / (upper + lower) * upper, gap)

    def grid(self, columns: int, rows: int, gap: float = GAP) -> list["Box"]:
        return [cell for row in self.rows(rows, gap) for cell in row.columns(columns, gap)]
