"""The rows to learn from, and their cross-validation splits by person or by group."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Sample:
    x: Floats
    """One row for each recording; NaN where a value is missing."""
    y: Ints
    """Classes count from 0, which is the control class."""
    people: Ints
    """Rows with the same number are the same person, and are never split apart."""
    n_classes: int
    groups: Ints | None = None
    """Districts or clinics. Where given, folds hold whole groups, and each person is in one."""

    @property
    def weights(self) -> Floats:
        """A weight for each row, such that each person counts once."""
        _, person, n_rows = np.unique(self.people, return_inverse=True, return_counts=True)
        return 1 / n_rows[person]

    @property
    def units(self) -> tuple[Ints, Ints]:
        """For each row, what is dealt out or drawn whole, and the class that it is taken within."""
        if self.groups is None or len(np.unique(self.groups)) < 2:
            return self.people, self.y
        return self.groups, np.zeros_like(self.y)

    def take(self, rows: Ints | Bools) -> Self:
        groups = None if self.groups is None else self.groups[rows]
        return replace(
            self, x=self.x[rows], y=self.y[rows], people=self.people[rows], groups=groups
        )


Fold = tuple[Ints, Ints]
"""The rows to train on, and the rows to test."""


def folds(sample: Sample, n_folds: int | None, seed: int = 0) -> list[Fold]:
    """Deal groups, or else people class by class, into folds. `n_folds=None` leaves one out.

    scikit-learn's StratifiedGroupKFold refuses a class with fewer people than folds.
    """
    units, classes = sample.units
    _, first_row, unit = np.unique(units, return_index=True, return_inverse=True)
    count = min(n_folds or len(first_row), len(first_row))
    shuffled = np.random.default_rng(seed).permutation(len(first_row))
    order = shuffled[np.argsort(classes[first_row][shuffled], kind="stable")]
    fold = (np.argsort(order) % count)[unit]
    return [(np.flatnonzero(fold != i), np.flatnonzero(fold == i)) for i in range(count)]
