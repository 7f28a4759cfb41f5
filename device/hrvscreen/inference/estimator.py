"""From a row of numbers to one output for each class: steps, then a family, then a link."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.families import MAX_CLASSES
from hrvscreen.inference.families.gaussian_process import GaussianProcess
from hrvscreen.inference.families.linear import Linear, Quadratic
from hrvscreen.inference.families.neighbours import Neighbours
from hrvscreen.inference.families.neural import Neural
from hrvscreen.inference.families.perceptron import Perceptron
from hrvscreen.inference.families.support_vectors import SupportVectors
from hrvscreen.inference.families.trees import SymmetricTrees, Trees
from hrvscreen.inference.preprocessing import Transform, read_steps

_MAX_MEMBERS = 20
# Forests and neighbours give chances of exactly 0 and 1, which have no log-odds.
_SUREST = 1e-3


class _Family(Protocol):
    n_outputs: int

    def __call__(self, x: Floats) -> Floats: ...


class Estimator:
    """Evaluates a bundle's estimator. Failed arithmetic gives NaN, which callers check for."""

    def __init__(self, part: Section, width: int, *, among: int = 0) -> None:
        """Read it from the bundle. `among` counts the members of its calibrated model, if any."""
        self._steps, width = read_steps(part, width)
        families = {0: _FAMILIES, 1: _SINGLE}.get(among, _PLAIN)
        self._family = families[part.choice("family", families)](part, width)
        self._link = _LINKS[part.choice("link", _LINKS)]
        if not 0 < self._family.n_outputs <= MAX_CLASSES:
            part.refuse("", f"does not give 1 to {MAX_CLASSES} outputs")
        self.n_classes = max(2, self._family.n_outputs)
        self._priors = part.floats("priors", self.n_classes) if part.has("priors") else None

    def __call__(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            outputs = self._link(self._family(self._steps(x)))
            return outputs if self._priors is None else _shares(outputs * self._priors)


class _Calibrated:
    """The mean of estimators whose outputs each pass through a fitted curve."""

    def __init__(self, part: Section, width: int) -> None:
        self.n_outputs = part.integer("classes", 2, MAX_CLASSES)
        self._members: list[tuple[Estimator, list[Transform]]] = []
        members = part.sections("members", _MAX_MEMBERS)
        for member in members:
            estimator = Estimator(member, width, among=len(members))
            curves = [_curve(curve) for curve in member.sections("curves", MAX_CLASSES)]
            wanted = 1 if self.n_outputs == 2 else self.n_outputs
            if (estimator.n_classes, len(curves)) != (self.n_outputs, wanted):
                member.refuse("curves", "do not match the classes")
            self._members.append((estimator, curves))
        if not self._members:
            part.refuse("members", "are missing")

    def __call__(self, x: Floats) -> Floats:
        total = np.zeros((len(x), self.n_outputs))
        for estimator, curves in self._members:
            columns = estimator(x).T[-len(curves) :]
            total += _shares(np.column_stack([f(c) for f, c in zip(curves, columns, strict=True)]))
        return total


def _curve(part: Section) -> Transform:
    kind = part.choice("curve", ("sigmoid", "log-odds", "isotonic"))
    if kind == "isotonic":
        knots = part.floats("knots", 2, None)
        return lambda x: np.interp(x, knots[0], knots[1])
    slope, offset = part.number("slope"), part.number("offset")
    return lambda x: 1 / (1 + np.exp(slope * (x if kind == "sigmoid" else log_odds(x)) + offset))


def log_odds(chances: Floats) -> Floats:
    held = np.clip(chances, _SUREST, 1 - _SUREST)
    return np.asarray(np.log(held / (1 - held)))


def _shares(weights: Floats) -> Floats:
    """Scale each row to sum to 1. A single column is taken as the second class's chance."""
    if weights.shape[1] == 1:
        return np.hstack([1 - weights, weights])
    total = weights.sum(axis=1, keepdims=True)
    return np.asarray(np.where(total == 0, 1 / weights.shape[1], weights / total))


def _softmax(logits: Floats) -> Floats:
    if logits.shape[1] == 1:
        return _logistic(logits)
    return _shares(np.exp(logits - logits.max(axis=1, keepdims=True)))


def _logistic(logits: Floats) -> Floats:
    return _shares(1 / (1 + np.exp(-logits)))


def _margin(margins: Floats) -> Floats:
    return np.hstack([-margins, margins]) if margins.shape[1] == 1 else margins


_LINKS: dict[str, Transform] = {
    "shares": _shares,
    "softmax": _softmax,
    "logistic": _logistic,
    "margin": _margin,
}
_PLAIN: dict[str, Callable[[Section, int], _Family]] = {
    "linear": Linear,
    "quadratic": Quadratic,
    "perceptron": Perceptron,
    "support-vectors": SupportVectors,
    "neighbours": Neighbours,
    "trees": Trees,
    "symmetric-trees": SymmetricTrees,
}
# These are too costly to allow twenty times over, as members of a calibrated model.
_SINGLE = {**_PLAIN, "gaussian-process": GaussianProcess, "neural": Neural}
_FAMILIES = {**_SINGLE, "calibrated": _Calibrated}
