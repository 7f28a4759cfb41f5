"""Checks that the device's evaluator gives what the source model gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.estimator import Estimator
from hrvscreen.inference.model import MAX_TOLERANCE, MAX_VECTORS
from hrvscreen_export.sources.estimators import source_outputs
from hrvscreen_export.sources.input_names import width_of
from hrvscreen_export.sources.spec import SourceModelError, Spec, packed_spec

_TOLERANCE = 1e-6
_FLOAT32_MODELS = ("XGBClassifier", "Cnn", "Network")
_RANDOM_ROWS = 200
_MOST_BORDERS = 400
_MISSING_SHARE = 0.3


@dataclass(frozen=True)
class SourceModel:
    """A fitted model, in its own library and in the bundle's terms."""

    spec: Spec
    outputs: Callable[[Floats], Floats]
    last: Any
    """The classifier after the steps, whose split borders are probed directly."""
    typical: Floats
    """Rows like those that it was trained on, with no value missing."""
    takes_missing: bool
    two_valued: Sequence[int] = ()
    """Columns that are always 0 or 1."""
    as_last_takes: Callable[[Floats], Any] = np.asarray


@dataclass(frozen=True)
class ParityProof:
    rows: int
    error: float
    tolerance: float
    inputs: Floats
    """With `outputs`, the test vectors: answers from the source, never from the device."""
    outputs: Floats


def check_parity(source: SourceModel) -> ParityProof:
    rng = np.random.default_rng(0)
    single = type(source.last).__name__ in _FLOAT32_MODELS
    tolerance = MAX_TOLERANCE if single else _TOLERANCE
    rows = _random_rows(source.typical, rng)
    if source.takes_missing:
        rows[::3] = np.where(rng.random(rows[::3].shape) < _MISSING_SHARE, np.nan, rows[::3])
        one_each = np.where(np.eye(rows.shape[1]), np.nan, rows[1])
        rows = np.vstack([rows, one_each, np.full_like(rows[:1], np.nan)])
    core = _core(source)
    marks = [step for step in core["steps"] if step["step"] == "mark-missing"]
    for mark in marks:
        rows[1::3] = np.where(
            rng.random(rows[1::3].shape) < _MISSING_SHARE, mark["value"], rows[1::3]
        )
    rows = np.vstack([rows, source.typical[:_RANDOM_ROWS]])
    if core["family"] == "neighbours":
        # Typed values are often whole numbers, and those are the ones that tie in distance.
        rounded = source.typical[:_RANDOM_ROWS].round()
        rows = np.vstack([rows, np.where(rounded == 0, source.typical[:_RANDOM_ROWS], rounded)])
    rows[:, list(source.two_valued)] = rng.integers(2, size=(len(rows), len(source.two_valued)))
    expected = source.outputs(rows)
    errors = [_errors(source.spec, rows, expected, tolerance, "random rows and missing values")]
    if "borders" in core:
        edge = _border_rows(core, width_of(source.last), rng)
        bare: Spec = {**core, "steps": marks, "priors": None}
        answers = source_outputs(source.last, source.as_last_takes(edge))
        errors.append(_errors(bare, edge, answers, tolerance, "split borders"))
    found = np.concatenate(errors)
    return ParityProof(
        len(found), float(found.max()), tolerance, rows[:MAX_VECTORS], expected[:MAX_VECTORS]
    )


def _core(source: SourceModel) -> Spec:
    """The part of the spec that stands for `last`, inside any calibration of ours."""
    is_wrapped = "members" in source.spec and not hasattr(source.last, "calibrated_classifiers_")
    core: Spec = source.spec["members"][0] if is_wrapped else source.spec
    return core


def _errors(spec: Spec, rows: Floats, expected: Floats, tolerance: float, where: str) -> Floats:
    ours = Estimator(Section(packed_spec(spec), "estimator"), rows.shape[1])(rows)
    errors = np.abs(ours - expected).max(axis=1) if ours.shape == expected.shape else np.ones(1)
    if not errors.max() <= tolerance:
        hint = " with algorithm='kd_tree'" * (spec["family"] == "neighbours")
        raise SourceModelError(
            f"the device would differ from the source by {errors.max():.2g} on {where}, "
            f"over the limit of {tolerance:g}, so no bundle is written; use `train`, or refit{hint}"
        )
    return errors


def _random_rows(typical: Floats, rng: np.random.Generator) -> Floats:
    """Blends of two typical rows, column by column, reaching a little past both."""
    first, second = typical[rng.integers(len(typical), size=(2, _RANDOM_ROWS))]
    rows: Floats = first + rng.uniform(-0.5, 1.5, first.shape) * (second - first)
    # A logarithm may follow, so what was always positive stays so.
    return np.where((typical.min(axis=0) >= 0) & (rows <= 0), first, rows)


def _border_rows(spec: Spec, width: int, rng: np.random.Generator) -> Floats:
    """Rows made wholly of borders and the floats beside them, so that splits are close calls."""
    count = 5 * min(_MOST_BORDERS, len(spec["borders"]))
    rows = np.zeros((count, width))
    for column in range(width):
        borders = np.unique(spec["borders"][spec["columns"] == column])
        if len(borders := borders[np.abs(borders) < np.finfo(np.float32).max / 2]):
            beside = [
                np.nextafter(borders.astype(kind), kind(towards))
                for kind in (np.float32, np.float64)
                for towards in (-np.inf, np.inf)
            ]
            rows[:, column] = rng.permutation(
                np.resize(rng.permutation(np.concatenate([borders, *beside])), count)
            )
    return rows
