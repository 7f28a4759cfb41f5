"""Kernels, as expressions that Gaussian processes and support vector machines share."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section

# Real kernels have two or three terms. Limits keep a hostile one from taking minutes.
_MAX_DEPTH = 4
_MAX_TERMS = 4

Kernel = Callable[[Floats, Floats], Floats]
"""From stored points and one row, to a value for each point."""


def read_kernel(part: Section, width: int) -> Kernel:
    return _read(part, width, 0, count(1))


def _read(part: Section, width: int, depth: int, terms: Iterator[int]) -> Kernel:
    if depth > _MAX_DEPTH:
        part.refuse("", "is nested too deeply")

    def inner(key: str) -> Kernel:
        return _read(part.section(key), width, depth + 1, terms)

    kind = part.choice("kernel", _KINDS)
    if kind in ("sum", "product"):
        left, right = inner("left"), inner("right")
        join = np.add if kind == "sum" else np.multiply
        return lambda points, row: join(left(points, row), right(points, row))
    if kind == "power":
        base, exponent = inner("base"), part.number("exponent", 0, 32)
        return lambda points, row: base(points, row) ** exponent
    if kind == "tanh":
        base = inner("base")
        return lambda points, row: np.tanh(base(points, row))
    if kind == "constant":
        value = part.number("value")
        return lambda points, _: np.full(len(points), value)
    if next(terms) > _MAX_TERMS:
        part.refuse("", f"is one term too many (the limit is {_MAX_TERMS}, besides constants)")
    if kind == "dot":
        gain, offset = part.number("gain"), part.number("offset")
        return lambda points, row: gain * (points @ row) + offset
    length = part.floats("length", width)
    profile = _RADIAL.get(kind) or _rational(part.number("alpha", 1e-12))
    return lambda points, row: profile(np.sqrt((((points - row) / length) ** 2).sum(axis=1)))


def _rational(alpha: float) -> Callable[[Floats], Floats]:
    return lambda d: (1 + d**2 / (2 * alpha)) ** -alpha


_RADIAL: dict[str, Callable[[Floats], Floats]] = {
    "rbf": lambda d: np.exp(-0.5 * d**2),
    "matern-0.5": lambda d: np.exp(-d),
    "matern-1.5": lambda d: (1 + 3**0.5 * d) * np.exp(-(3**0.5) * d),
    "matern-2.5": lambda d: (1 + 5**0.5 * d + 5 / 3 * d**2) * np.exp(-(5**0.5) * d),
}
_KINDS = ("sum", "product", "power", "constant", "dot", "tanh", "rational", *_RADIAL)
