"""What a fitted model remembers of the values that it was trained on.

A range is two rows, the lowest and the highest values, with NaN where nothing is known.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen_export.sources.scikit_steps import branches_of, flattened, leading_parts
from hrvscreen_export.sources.spec import Spec, floats

_ROWS = 100
# Half the range of a small sample, in SDs and in interquartile ranges.
_SDS, _IQRS = 2.5, 2.0


def training_range(model: Any, width: int) -> Floats:
    """The range of the training values, as a scaler or stored points tell it."""
    return _range(leading_parts(model), width)


def _range(parts: Sequence[Any], width: int) -> Floats:
    first = next((part for part in parts if type(part).__name__ != "SimpleImputer"), None)
    span = np.full((2, width), np.nan)
    if type(first).__name__ == "ColumnTransformer":
        for part, columns in branches_of(first):
            span[:, columns] = _range([*flattened([part])], len(columns))
    found = _stored_range(first)
    return found if found is not None and found.shape == span.shape else span


def _stored_range(first: Any) -> Floats | None:
    if hasattr(first, "data_min_"):
        return floats([first.data_min_, first.data_max_])
    for centre, reach in (("mean_", _SDS), ("center_", _IQRS)):
        if all(getattr(first, name, None) is not None for name in (centre, "scale_")):
            return floats(getattr(first, centre) + np.outer([-reach, reach], first.scale_))
    inner = getattr(first, "base_estimator_", first)
    inner = getattr(inner, "estimators_", [inner])[0] if hasattr(first, "kernel_") else inner
    for name in ("_fit_X", "X_train_", "support_vectors_"):
        if hasattr(inner, name):
            points = floats(getattr(inner, name))
            return floats([points.min(axis=0), points.max(axis=0)])
    return None


def border_range(spec: Spec, width: int) -> Floats:
    """The range of the trees' split borders, which lies within the training range."""
    span = np.full((2, width), np.nan)
    if "borders" in spec and all(
        step["step"] in ("impute", "mark-missing") for step in spec["steps"]
    ):
        for column in range(width):
            own = spec["borders"][(spec["columns"] == column) & (abs(spec["borders"]) < 1e30)]
            span[:, column] = (own.min(), own.max()) if len(own) else np.nan
    return span


def typical_rows(span: Floats) -> Floats:
    shares = np.random.default_rng(0).beta(3, 3, (_ROWS, span.shape[1]))
    return floats(span[0] + shares * (span[1] - span[0]))


def filled(rows: Floats) -> Floats:
    """Replace each NaN by a guess, of any order of magnitude that a feature might have."""
    rng = np.random.default_rng(0)
    guesses = 10 ** (rng.uniform(-2, 2.5, (len(rows), 1)) + rng.uniform(-0.5, 0.5, rows.shape))
    return np.where(np.isnan(rows), guesses, rows)
