"""The baselines that a model must beat: what can be had without it, on the very same people."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hrvscreen.care.facts import ADULT_AGE
from hrvscreen.hrv.catalogue import Options
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.sentences import RISK_WORDING
from hrvscreen.inference.shipped import DEFAULT_MODEL, RISK_MODEL
from hrvscreen_export.cohort.dataset import Cohort
from hrvscreen_export.cohort.labels import names_diabetes
from hrvscreen_export.evaluation.crossval import HeldOut, cross_validate, tested_rows
from hrvscreen_export.recipe import Recipe
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.sample import Fold

_REGRESSIONS = {"age": ("age",), "age + BMI": ("age", "bmi")}
_HRV_INPUTS = ("age", "sex", "sdnn", "rmssd")
_RISK_INPUTS = ("age", "sex", "bmi", "mean_hr")
# A baseline that is mostly filled-in values would be too easy to beat.
_LEAST_KNOWN = 0.5


def baseline_scores(
    cohort: Cohort, repeats: Sequence[Sequence[Fold]], recipe: Recipe
) -> dict[str, HeldOut]:
    """Score logistic regressions in the study's own folds, and the shipped models as they are."""
    known = {k for k, v in cohort.background.items() if np.isfinite(v).mean() > _LEAST_KNOWN}
    base_rate = cohort.base_rate if recipe.calibrate else None
    method, found = Method("logistic", priors=recipe.priors, base_rate=base_rate), {}
    for name, needed in _REGRESSIONS.items():
        if known >= set(needed):
            x = np.column_stack([cohort.background[each] for each in needed])
            found[name] = cross_validate([method], replace(cohort.sample, x=x), repeats)[0]
    is_itself = recipe.wording == RISK_WORDING
    shipped = {} if is_itself else {RISK_MODEL: _RISK_INPUTS}
    if recipe.more_tables and names_diabetes(cohort.label) and cohort.options == Options():
        shipped[DEFAULT_MODEL] = _HRV_INPUTS
    for name, inputs in shipped.items():
        if known >= set(inputs) and cohort.sample.n_classes == 2:
            found[name] = _shipped_scores(name, inputs, cohort, repeats)
    return found


def _shipped_scores(
    model_name: str, inputs: Sequence[str], cohort: Cohort, repeats: Sequence[Sequence[Fold]]
) -> HeldOut:
    model, columns = ModelLibrary().load(model_name), {}
    for name in inputs:
        values = cohort.background[name]
        middle = np.nanquantile(values, 0.5, method="lower")
        columns[name] = np.nan_to_num(values, nan=middle)[tested_rows(repeats)]
    columns["age"] = np.maximum(columns["age"], ADULT_AGE)
    rows = np.column_stack([*columns.values()]).tolist()
    outputs = model.outputs([dict(zip(columns, row, strict=True)) for row in rows])
    scores = np.tile(outputs, (len(repeats), 1, 1))
    return HeldOut(scores, Method("", base_rate=model.base_rate).decide(scores))
