"""k nearest neighbours, by Minkowski distance.

Rounded values often tie for the last place. scikit-learn settles that by the order in which its
k-d tree meets the points and by the shape of its heap, and both are followed here. A model that
used another algorithm or distance may still differ on a tie.
"""

from collections.abc import Iterable

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.families import MAX_CLASSES

# Ties are settled point by point in Python. These limits keep a hostile bundle from taking minutes.
MAX_ORDERED_POINTS = 20_000
MAX_LEVELS = 11


class Neighbours:
    def __init__(self, part: Section, width: int) -> None:
        self._points = part.floats("points", None, width)
        self.n_outputs = part.integer("classes", 2, MAX_CLASSES)
        self._labels = part.indices("labels", len(self._points), 0, self.n_outputs)
        self._count = part.integer("count", 1, len(self._points))
        self._power = part.number("power", 1, 32)
        self._by_distance = part.flag("by_distance")
        # The points lie in the order of a tree that halves them at each level. Without a tree,
        # the earlier of two equally near points counts.
        self._levels = part.integer("levels", 1, MAX_LEVELS) if part.has("levels") else None
        if self._levels and not 2 ** (self._levels - 1) <= len(self._points) <= MAX_ORDERED_POINTS:
            part.refuse("levels", "do not suit the number of points")

    def __call__(self, x: Floats) -> Floats:
        return np.array([self._votes(row) for row in x])

    def _votes(self, row: Floats) -> Floats:
        reach = self._powered(self._points - row)
        nearest = np.argsort(reach, kind="stable")[: self._count]
        if not np.isfinite(reach[nearest]).all():
            return np.full(self.n_outputs, np.nan)
        if self._levels and (reach <= reach[nearest[-1]]).sum() > self._count:
            met = self._search_order(row, 0, len(reach), self._levels)
            nearest = np.array(_kept(zip(reach[met].tolist(), met, strict=True), self._count))
        near = reach[nearest] ** (1 / self._power)
        weights = np.ones(self._count)
        if self._by_distance:
            weights = 1 / near if near.min() > 0 else (near == 0).astype(float)
        return np.bincount(self._labels[nearest], weights, self.n_outputs).astype(float)

    def _powered(self, offsets: Floats) -> Floats:
        """Distance to the power, summed from the left so that it rounds as the source's does."""
        return np.asarray((np.abs(offsets) ** self._power).cumsum(axis=-1)[..., -1])

    def _search_order(self, row: Floats, start: int, stop: int, levels: int) -> list[int]:
        """The order in which a k-d tree meets the points: depth first, nearer half first."""
        if levels == 1:
            return list(range(start, stop))

        def gap(half: tuple[int, int]) -> float:
            points = self._points[slice(*half)]
            return float(self._powered(row - row.clip(points.min(axis=0), points.max(axis=0))))

        middle = (start + stop) // 2
        halves = sorted([(start, middle), (middle, stop)], key=gap)
        return [i for half in halves for i in self._search_order(row, *half, levels - 1)]


def _kept(met: Iterable[tuple[float, int]], count: int) -> list[int]:
    """What is left in a max-heap of `count` distances, where a tie never displaces anything."""
    heap = [(np.inf, 0)] * count
    for distance, index in met:
        if distance >= heap[0][0]:
            continue
        place = 0
        while (child := 2 * place + 1) < count:
            child += child + 1 < count and heap[child + 1][0] > heap[child][0]
            if heap[child][0] <= distance:
                break
            heap[place], place = heap[child], child
        heap[place] = (distance, index)
    return [index for _, index in heap]
