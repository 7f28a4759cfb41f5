"""Fits a method to rows. All that is learned from data is learned here, so a fold holds it all."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.impute import SimpleImputer
from sklearn.model_selection import ParameterGrid
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from hrvscreen.arrays import Floats, Ints
from hrvscreen.errors import InputError
from hrvscreen_export.training import ranking
from hrvscreen_export.training.calibration import Calibration
from hrvscreen_export.training.learners import LEARNERS, Task
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.preparation import (
    ControlReference,
    inliers,
    jittered,
    oversampled,
    quantile,
    untied,
)
from hrvscreen_export.training.sample import Fold, Sample, folds

_INNER_FOLDS = 3
# RUSBoost gives up when its first tree, on one random draw, is no better than chance.
_RUSBOOST_DRAWS = 10
_SCALERS = {"standard": StandardScaler, "min-max": MinMaxScaler}


@dataclass(frozen=True)
class Fitted:
    method: Method
    """With the settings that tuning chose."""
    reference: ControlReference
    columns: Ints
    steps: Sequence[Any]
    estimator: Any
    priors: Floats | None
    """Class weights for the outputs of a learner that takes none for its rows."""
    calibration: Calibration | None = None

    def inputs(self, x: Floats) -> Floats:
        """The rows as a bundle's estimator takes them."""
        return self.reference(x)[:, self.columns]

    def outputs(self, inputs: Floats) -> Floats:
        outputs = np.asarray(self.estimator.predict_proba(_through(self.steps, inputs)), float)
        if self.priors is not None:
            outputs = outputs * self.priors / (outputs @ self.priors)[:, None]
        return self.calibration(outputs) if self.calibration else outputs

    def scores(self, x: Floats) -> Floats:
        return self.outputs(self.inputs(x))


def fit(method: Method, sample: Sample) -> Fitted:
    if method.tune or method.grid:
        method, _ = tuned(method, sample)
    _check(method, sample)
    if method.is_calibrated:
        plain = replace(method, base_rate=None)
        # By person: a fit that lacks a group with many cases scores that very group too low, and
        # pooling such folds flattens the line.
        inner = folds(replace(sample, groups=None), _INNER_FOLDS, method.seed)
        calibration = Calibration.of(sample, out_of_fold(plain, sample, inner))
        return replace(fit(plain, sample), method=method, calibration=calibration)
    reference = ControlReference.of(sample, method.referenced)
    sample = _rows_to_learn(method, replace(sample, x=reference(sample.x)))
    columns = np.arange(sample.x.shape[1])
    if method.select != "none":
        whole = np.where(np.isnan(sample.x), quantile(sample.x, 0.5), sample.x)
        columns = ranking.selected(method.select, whole, sample.y, method.keep)
    steps = _fitted_steps(method, sample.x[:, columns])
    x, y = _through(steps, sample.x[:, columns]), sample.y
    if method.smote and not method.is_one_class:
        x, y = oversampled(x, y, method.seed)
    if method.jitter:
        x, y = jittered(x, y, method.jitter, method.seed)
    how = LEARNERS[method.learner].priors if method.priors else "none"
    priors = 1 - np.bincount(y) / len(y)
    weights = priors[y] / priors[y].mean() if how == "weights" else None
    estimator = _learn(method, x, y, weights)
    return Fitted(
        method, reference, columns, steps, estimator, priors if how == "outputs" else None
    )


def out_of_fold(method: Method, sample: Sample, splits: Sequence[Fold]) -> Floats:
    """Each row's scores from a fit that never saw its person; NaN for rows that no fold tests."""
    scores = np.full((len(sample.y), sample.n_classes), np.nan)
    for train, test in splits:
        scores[test] = fit(method, sample.take(train)).scores(sample.x[test])
    return scores


def tuned(method: Method, sample: Sample) -> tuple[Method, float]:
    """The grid's best settings and their AUC, by cross-validation within these rows alone."""
    grid = method.grid or (LEARNERS[method.learner].grid if method.tune else {})
    grid = {k: list(v) for k, v in grid.items() if method.grid or k not in method.params}
    candidates = [
        replace(method, params={**method.params, **point}, tune=False, grid={})
        for point in ParameterGrid(grid)
    ]
    inner = folds(sample, _INNER_FOLDS, method.seed)
    merits = np.zeros(len(candidates))
    for i, candidate in enumerate(candidates):
        # An inner fold may be too small for a learner that the whole fold suits.
        with suppress(InputError):
            scores = out_of_fold(replace(candidate, base_rate=None), sample, inner)
            merits[i] = ranking.auc(sample.y, scores)
    return candidates[int(merits.argmax())], float(merits.max())


def _check(method: Method, sample: Sample) -> None:
    if method.is_one_class and sample.n_classes != 2:
        raise InputError("one-class-svm needs two classes; name the one to learn with --positive")
    if method.is_one_class and method.select not in ("none", "laplacian"):
        raise InputError("one-class-svm sees a single class; use --select laplacian, or none")
    if method.missing == "native" and (method.smote or not LEARNERS[method.learner].takes_missing):
        raise InputError("--missing native needs xgboost or catboost, without SMOTE; use median")
    present = np.bincount(sample.y, minlength=sample.n_classes) > 0
    if not present[int(method.is_one_class) :].all():
        raise InputError("a training fold lacks one of the classes; add people to the smallest")


def _rows_to_learn(method: Method, sample: Sample) -> Sample:
    if method.is_one_class:
        sample = sample.take(sample.y == 1)
    return sample.take(inliers(sample, method.outliers))


def _fitted_steps(method: Method, x: Floats) -> list[Any]:
    steps: list[Any] = []
    if method.missing in ("median", "mean"):
        # The mean of one row of medians is those medians, and far quicker than asking for them.
        rows = quantile(x, 0.5)[None] if method.missing == "median" else x
        steps.append(SimpleImputer(keep_empty_features=True).fit(rows))
    if method.scale != "none" and method.missing != "native":
        steps.append(_SCALERS[method.scale]().fit(_through(steps, x)))
    return steps


def _through(steps: Sequence[Any], x: Floats) -> Floats:
    return reduce(lambda rows, step: step.transform(rows), steps, x)


def _learn(method: Method, x: Floats, y: Ints, weights: Floats | None) -> Any:
    if method.learner == "knn":
        x = untied(x, method.seed)
    options = {} if weights is None else {"sample_weight": weights}
    # Standardised columns and z-scores have a spread of 1 by construction.
    is_unit = method.scale == "standard" or method.missing == "native" or method.referenced
    spread = 1.0 if is_unit else float(x.var(axis=0).mean()) ** 0.5 or 1.0
    for draw in range(_RUSBOOST_DRAWS if method.learner == "rusboost" else 1):
        task = Task(len(y), x.shape[1], method.seed + draw, spread)
        try:
            with warnings.catch_warnings():
                # An unfinished search still gives a model, and cross-validation judges it.
                warnings.simplefilter("ignore", ConvergenceWarning)
                estimator = LEARNERS[method.learner].make(task, **method.params)
                estimator.fit(x, y, **options)
            return estimator
        except Exception as error:  # Each library has failures of its own kind.
            reason = (str(error).strip().splitlines() or [type(error).__name__])[0][:200]
    reason = re.sub(r".* unexpected keyword argument", "it has no setting", reason)
    raise InputError(f"{method.learner} cannot be fitted ({reason}); check its settings and rows")
