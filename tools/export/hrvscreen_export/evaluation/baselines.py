"""The baselines that a model must beat: what can be had without it, on the very same people."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hrvscreen.care.facts import ADULT_AGE
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.sentences import RISK_WORDING
from hrvscreen.inference.shipped import RISK_MODEL
from hrvscreen_export.cohort.dataset import Cohort
from hrvscreen_export.evaluation.crossval import HeldOut, cross_validate, tested_rows
from hrvscreen_export.recipe import Recipe
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.sample import Fold

_REGRESSIONS = {"age": ("age",), "age + BMI": ("age", "bmi")}
_RISK_INPUTS = ("age", "sex", "bmi", "mean_hr")
# A baseline that is mostly filled-in values would be too easy to beat.
_LEAST_KNOWN = 0.5


def baseline_scores(
    cohort: Cohort, repeats: Sequence[Sequence[Fold]], recipe: Recipe
) -> dict[str, HeldOut]:
    """Score logistic regressions in the study's own folds, and the shipped risk model as it is."""
    known = {k for k, v in cohort.background.items() if np.isfinite(v).mean() > _LEAST_KNOWN}
    base_rate = cohort.base_rate if recipe.calibrate else None
    method, found = Method("logistic", priors=recipe.priors, base_rate=base_rate), {}
    for name, needed in _REGRESSIONS.items():
        if known >= set(needed):
            x = np.column_stack([cohort.background[each] for each in needed])
            found[name] = cross_validate([method], replace(cohort.sample, x=x), repeats)[0]
    is_itself = recipe.wording == RISK_WORDING
    if known >= set(_RISK_INPUTS) and cohort.sample.n_classes == 2 and not is_itself:
        found[RISK_MODEL] = _risk(cohort, repeats)
    return found


def _risk(cohort: Cohort, repeats: Sequence[Sequence[Fold]]) -> HeldOut:
    model, columns = ModelLibrary().load(RISK_MODEL), {}
    for name in _RISK_INPUTS:
        values = cohort.background[name]
        middle = np.nanquantile(values, 0.5, method="lower")
        columns[name] = np.nan_to_num(values, nan=middle)[tested_rows(repeats)]
    columns["age"] = np.maximum(columns["age"], ADULT_AGE)
    rows = np.column_stack([*columns.values()]).tolist()
    outputs = model.outputs([dict(zip(columns, row, strict=True)) for row in rows])
    scores = np.tile(outputs, (len(repeats), 1, 1))
    return HeldOut(scores, Method("", base_rate=model.base_rate).decide(scores))
