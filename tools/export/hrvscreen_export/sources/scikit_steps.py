"""scikit-learn's transformers, as a bundle's steps."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from hrvscreen_export.sources.spec import Spec, floats, unsupported

THRESHOLDED = ("TunedThresholdClassifierCV", "FixedThresholdClassifier")
"""These change which class is called, and leave the scores as they are."""


def decision_threshold(model: Any) -> float | None:
    """The score of the second class from which a thresholded model calls it; else None."""
    while type(model).__name__ == "Pipeline":
        model = model.steps[-1][1]
    if type(model).__name__ not in THRESHOLDED:
        return None
    threshold = getattr(model, "best_threshold_", None) or getattr(model, "threshold", "auto")
    on_chances = hasattr(model, "predict_proba")
    if threshold == "auto" or (on_chances and model.response_method == "decision_function"):
        return None
    if getattr(model, "pos_label", None) == model.classes_[0]:
        return on_chances - float(threshold)
    return float(threshold)


def flattened(parts: Iterable[Any]) -> Iterator[Any]:
    """The parts that act when predicting: nested pipelines opened, resamplers left out."""
    for part in parts:
        if type(part).__name__ == "Pipeline":
            yield from flattened(step for _, step in part.steps)
        elif hasattr(part, "best_estimator_"):
            yield from flattened([part.best_estimator_])
        elif type(part).__name__ in THRESHOLDED:
            yield from flattened([getattr(part, "estimator_", part.estimator)])
        elif type(part).__name__ == "FrozenEstimator":
            yield from flattened([part.estimator])
        elif part not in (None, "passthrough") and not hasattr(part, "fit_resample"):
            yield part


def leading_parts(model: Any) -> list[Any]:
    """The model's parts, as its input meets them. Calibration comes after them all."""
    parts = [*flattened([model])]
    members = getattr(parts[0], "calibrated_classifiers_", None)
    return leading_parts(members[0].estimator) if members else parts


def leading_encoder(parts: Iterable[Any]) -> Any:
    """The encoder of categories that the input meets first, if there is one."""
    first = next((part for part in parts if type(part).__name__ != "SimpleImputer"), None)
    return first if type(first).__name__ in _ENCODERS else None


def branches_of(step: Any) -> Iterator[tuple[Any, list[int]]]:
    """Each part of a ColumnTransformer that is not dropped, with its columns."""
    for name, part, _ in step.transformers_:
        if part != "drop" and len(columns := step._transformer_to_input_indices[name]):
            yield part, list(columns)


def read_steps(transformers: Iterable[Any]) -> list[Spec]:
    steps = []
    parts = [*flattened(transformers)]
    # The device demands every category, so an imputer in front of their encoder has no work.
    for step in parts[parts.index(encoder) :] if (encoder := leading_encoder(parts)) else parts:
        name = type(step).__name__
        if name not in _READERS and not hasattr(step, "get_support"):
            unsupported(f"the step {name}", f"use only {', '.join(_READERS)} and feature selectors")
        steps += _READERS.get(name, _selector)(step)
    return steps


def _imputer(step: Any) -> list[Spec]:
    if step.add_indicator or not (step.missing_values is None or np.isnan(step.missing_values)):
        unsupported("SimpleImputer with add_indicator, or with missing_values other than NaN,")
    values = floats(step.statistics_)
    known = np.flatnonzero(~np.isnan(values))
    dropped = [{"step": "select", "columns": known}] if len(known) < len(values) else []
    return [*dropped, {"step": "impute", "values": values[known]}]


def _standardise(step: Any, centre: Any, spread: Any) -> list[Spec]:
    width = step.n_features_in_
    centre = np.zeros(width) if centre is None else floats(centre)
    spread = np.ones(width) if spread is None else floats(spread)
    return [{"step": "standardise", "centre": centre, "spread": spread}]


def _min_max(step: Any) -> list[Spec]:
    low, high = map(float, step.feature_range)
    clip = [{"step": "clip", "low": low, "high": high}] if step.clip else []
    return [{"step": "rescale", "factor": floats(step.scale_), "offset": floats(step.min_)}, *clip]


def _max_abs(step: Any) -> list[Spec]:
    clip = [{"step": "clip", "low": -1.0, "high": 1.0}] if getattr(step, "clip", False) else []
    return [*_standardise(step, None, step.scale_), *clip]


def _pca(step: Any) -> list[Spec]:
    matrix = floats(step.components_).T / (np.sqrt(step.explained_variance_) if step.whiten else 1)
    return [*_standardise(step, step.mean_, None), {"step": "project", "matrix": matrix}]


def _function(step: Any) -> list[Spec]:
    if step.func is None:
        return []
    if step.func not in (np.log, np.log1p):
        unsupported("FunctionTransformer of anything but numpy's log or log1p")
    return [{"step": step.func.__name__}]


def _encoder(step: Any) -> list[Spec]:
    """Read a category encoder, by asking it what each category adds to a row."""
    import pandas as pd

    names = getattr(step, "feature_names_in_", range(step.n_features_in_))
    sizes = np.array([len(each) for each in step.categories_])
    owner = np.repeat(np.arange(len(sizes)), sizes)
    numbers = np.concatenate([np.arange(size) for size in sizes])
    pairs = enumerate(zip(names, step.categories_, strict=True))
    asked = {name: known[np.where(owner == i, numbers, 0)] for i, (name, known) in pairs}
    rows = floats(step.transform(pd.DataFrame(asked)))
    rows = np.nan_to_num(rows - np.outer(owner > 0, rows[0]))
    return [{"step": "encode", "sizes": sizes, "rows": rows}]


def _selector(step: Any) -> list[Spec]:
    return [{"step": "select", "columns": step.get_support(indices=True)}]


def _by_column(step: Any) -> list[Spec]:
    if step.transformer_weights:
        unsupported("ColumnTransformer with transformer_weights")
    branches = []
    for part, columns in branches_of(step):
        own = read_steps([part])
        if any(each["step"] == "branches" for each in own):
            unsupported("a ColumnTransformer inside another")
        branches.append({"steps": [{"step": "select", "columns": np.array(columns)}, *own]})
    return [{"step": "branches", "branches": branches}]


_ENCODERS = ("OneHotEncoder", "OrdinalEncoder", "TargetEncoder")
_READERS: dict[str, Callable[[Any], list[Spec]]] = {
    "SimpleImputer": _imputer,
    "StandardScaler": lambda s: _standardise(s, s.mean_ if s.with_mean else None, s.scale_),
    "RobustScaler": lambda s: _standardise(s, s.center_, s.scale_),
    "MinMaxScaler": _min_max,
    "MaxAbsScaler": _max_abs,
    "PCA": _pca,
    "FunctionTransformer": _function,
    "ColumnTransformer": _by_column,
    **dict.fromkeys(_ENCODERS, _encoder),
}
