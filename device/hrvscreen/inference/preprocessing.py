"""Preprocessing steps. Each does its source's arithmetic in the same order, to the last bit,
so that a value on a tree's split border falls on the same side."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section

MAX_COLUMNS = 512
_MAX_STEPS = 32

Transform = Callable[[Floats], Floats]
_Step = tuple[Transform, int]


def read_steps(owner: Section, width: int, *, may_branch: bool = True) -> _Step:
    """Read the chain under `steps`, and count the columns that it gives."""
    readers = {**_READERS, "branches": _branches} if may_branch else _READERS
    chain = []
    for part in owner.sections("steps", _MAX_STEPS):
        step, width = readers[part.choice("step", readers)](part, width)
        if not 0 < width <= MAX_COLUMNS:
            part.refuse("", f"does not give 1 to {MAX_COLUMNS} columns")
        chain.append(step)
    return lambda x: reduce(lambda rows, step: step(rows), chain, x), width


def _impute(part: Section, width: int) -> _Step:
    values = part.floats("values", width)
    return lambda x: np.where(np.isnan(x), values, x), width


def _mark_missing(part: Section, width: int) -> _Step:
    """Make NaN of the number that stood for a blank in training, compared as XGBoost does."""
    value = np.float32(part.number("value", -1e38, 1e38))
    return lambda x: np.where(x.astype(np.float32) == value, np.nan, x), width


def _standardise(part: Section, width: int) -> _Step:
    centre, spread = part.floats("centre", width), part.floats("spread", width)
    return lambda x: (x - centre) / spread, width


def _rescale(part: Section, width: int) -> _Step:
    factor, offset = part.floats("factor", width), part.floats("offset", width)
    return lambda x: x * factor + offset, width


def _clip(part: Section, width: int) -> _Step:
    low, high = part.number("low"), part.number("high")
    return lambda x: np.clip(x, low, high), width


def _select(part: Section, width: int) -> _Step:
    columns = part.indices("columns", None, 0, width)
    return lambda x: x[:, columns], len(columns)


def _project(part: Section, width: int) -> _Step:
    matrix = part.floats("matrix", width, None)
    return lambda x: x @ matrix, matrix.shape[1]


def _encode(part: Section, width: int) -> _Step:
    """A category encoder: each column picks a row of its own table, and the rows are added."""
    sizes = part.indices("sizes", width, 1, MAX_COLUMNS)
    rows = part.floats("rows", int(sizes.sum()), None)
    starts = np.cumsum(sizes) - sizes

    def encode(x: Floats) -> Floats:
        known = (x >= 0) & (x < sizes) & (x == np.floor(x))
        picked = (starts + np.where(known, x, 0)).astype(np.int64)
        total = sum(rows[column] for column in picked.T)
        return np.where(known.all(axis=1, keepdims=True), total, np.nan)

    return encode, rows.shape[1]


def _branches(part: Section, width: int) -> _Step:
    chains = [read_steps(b, width, may_branch=False) for b in part.sections("branches", _MAX_STEPS)]
    return lambda x: np.hstack([chain(x) for chain, _ in chains]), sum(n for _, n in chains)


_READERS: dict[str, Callable[[Section, int], _Step]] = {
    "impute": _impute,
    "mark-missing": _mark_missing,
    "standardise": _standardise,
    "rescale": _rescale,
    "clip": _clip,
    "select": _select,
    "project": _project,
    "encode": _encode,
    "log": lambda _, width: (np.log, width),
    "log1p": lambda _, width: (np.log1p, width),
}
