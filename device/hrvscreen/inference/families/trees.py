"""Sums of decision trees: forests, RUSBoost, GBDT, XGBoost and CatBoost."""

import numpy as np

from hrvscreen.arrays import Floats, Ints
from hrvscreen.inference.bundle_section import Section

LEAF = -1
_MAX_DEPTH = 256
_MAX_SYMMETRIC_DEPTH = 16


class Trees:
    """A sum of trees, all nodes in one set of arrays. A value at or under its border goes left."""

    def __init__(self, part: Section, width: int) -> None:
        self._values = part.floats("values", None, None)
        count, self.n_outputs = self._values.shape
        self._bias = part.floats("bias", self.n_outputs)
        self._columns = part.indices("columns", count, LEAF, width)
        self._borders = part.floats("borders", count)
        self._missing_left = part.indices("missing_left", count, 0, 2) == 1
        self._left = part.indices("left", count, 0, count)
        self._right = part.indices("right", count, 0, count)
        self._roots = part.indices("roots", None, 0, count)
        self._single = part.flag("single_precision")
        self._check_shape(part)

    def _check_shape(self, part: Section) -> None:
        """Refuse nodes with two ways in, so that no walk from a root can loop or be shared."""
        splits = self._columns != LEAF
        entered = np.concatenate([self._roots, self._left[splits], self._right[splits]])
        if np.bincount(entered).max() > 1:
            part.refuse("", "has a node that is reached twice, so it is not a set of trees")
        level = self._roots
        for _ in range(_MAX_DEPTH + 1):
            if not len(level := level[splits[level]]):
                return
            level = np.concatenate([self._left[level], self._right[level]])
        part.refuse("", f"has a tree deeper than {_MAX_DEPTH}")

    def __call__(self, x: Floats) -> Floats:
        rows = _as_single(x) if self._single else x
        sums: Floats = np.array([self._values[self._leaves(row)].sum(axis=0) for row in rows])
        return sums + self._bias

    def _leaves(self, row: Floats) -> Ints:
        leaves, nodes = [], self._roots
        while len(nodes):
            ended = self._columns[nodes] == LEAF
            leaves.append(nodes[ended])
            nodes = nodes[~ended]
            value = row[self._columns[nodes]]
            left = (value <= self._borders[nodes]) | (np.isnan(value) & self._missing_left[nodes])
            nodes = np.where(left, self._left[nodes], self._right[nodes])
        return np.concatenate(leaves)


class SymmetricTrees:
    """CatBoost's trees. Each level asks one question, which gives a bit of the leaf's number."""

    def __init__(self, part: Section, width: int) -> None:
        depths = part.indices("depths", None, 1, _MAX_SYMMETRIC_DEPTH + 1)
        n_splits, n_leaves = int(depths.sum()), 2**depths
        self._columns = part.indices("columns", n_splits, 0, width)
        self._borders = part.floats("borders", n_splits)
        self._missing_left = part.indices("missing_left", n_splits, 0, 2) == 1
        self._values = part.floats("values", int(n_leaves.sum()), None)
        self.n_outputs = self._values.shape[1]
        self._bias = part.floats("bias", self.n_outputs)
        self._first_split = np.cumsum(depths) - depths
        self._first_leaf = np.cumsum(n_leaves) - n_leaves
        self._bits = 2 ** (np.arange(n_splits) - np.repeat(self._first_split, depths))

    def __call__(self, x: Floats) -> Floats:
        return np.array([self._sum(row) for row in _as_single(x)]) + self._bias

    def _sum(self, row: Floats) -> Floats:
        value = row[self._columns]
        right = np.where(np.isnan(value), ~self._missing_left, value > self._borders)
        leaves = self._first_leaf + np.add.reduceat(right * self._bits, self._first_split)
        total: Floats = self._values[leaves].sum(axis=0)
        return total


def _as_single(x: Floats) -> Floats:
    """Round to float32, as the libraries do before they compare a value with a border."""
    return x.astype(np.float32).astype(np.float64)
