"""Support vector machines: one margin for each pair of classes, or one for a single class."""

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.families.kernels import read_kernel

_MAX_CLASSES = 10
# libsvm's own limits: matching its probabilities means stopping where it stops.
_LEAST_CHANCE = 1e-7
_COUPLING_ROUNDS = 100
_COUPLING_ERROR = 0.005


class SupportVectors:
    """`output` is `margins` as they are, `votes` for each class, or `coupled` probabilities.
    For the last two, a pair's margin is positive for the first of its classes."""

    def __init__(self, part: Section, width: int) -> None:
        self._points = part.floats("points", None, width)
        self._kernel = read_kernel(part.section("kernel"), width)
        self._weights = part.floats("weights", None, len(self._points))
        self.n_outputs = n_pairs = len(self._weights)
        self._bias = part.floats("bias", n_pairs)
        self._output = part.choice("output", ("margins", "votes", "coupled"))
        if self._output != "margins":
            self.n_outputs = part.integer("classes", 2, _MAX_CLASSES)
            self._pairs = np.triu_indices(self.n_outputs, 1)
            if len(self._pairs[0]) != n_pairs:
                part.refuse("weights", "do not hold one row for each pair of classes")
        if self._output == "coupled":
            self._platt = part.floats("platt", 2, n_pairs)

    def __call__(self, x: Floats) -> Floats:
        similarity = np.array([self._kernel(self._points, row) for row in x])
        margins: Floats = similarity @ self._weights.T + self._bias
        if self._output == "margins":
            return margins
        combine = self._votes if self._output == "votes" else self._coupled
        return np.array([combine(row) for row in margins])

    def _by_pair(self, first: Floats, second: Floats) -> Floats:
        table = np.zeros((self.n_outputs, self.n_outputs))
        table[self._pairs], table.T[self._pairs] = first, second
        return table

    def _votes(self, margins: Floats) -> Floats:
        """Wins, with the summed margins squeezed in to break ties."""
        won = (margins >= 0).astype(float)
        lead = self._by_pair(margins, -margins).sum(axis=1)
        votes: Floats = self._by_pair(won, 1 - won).sum(axis=1) + lead / (3 * (np.abs(lead) + 1))
        return votes

    def _coupled(self, margins: Floats) -> Floats:
        """The second method of Wu, Lin and Weng (2004), from Platt's pairwise chances."""
        chance = 1 / (1 + np.exp(self._platt[0] * margins + self._platt[1]))
        chance = np.clip(chance, _LEAST_CHANCE, 1 - _LEAST_CHANCE)
        pairwise = self._by_pair(chance, 1 - chance)
        cost = np.diag((pairwise**2).sum(axis=0)) - pairwise * pairwise.T
        p = np.full(self.n_outputs, 1 / self.n_outputs)
        for _ in range(_COUPLING_ROUNDS):
            if not np.abs(cost @ p - p @ cost @ p).max() >= _COUPLING_ERROR / self.n_outputs:
                break
            for i in range(self.n_outputs):
                p[i] += (p @ cost @ p - cost[i] @ p) / cost[i, i]
                p /= p.sum()
        return p
