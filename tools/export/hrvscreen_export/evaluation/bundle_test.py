"""Tests a finished bundle on a table, by the device's own evaluator and norms."""

from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from hrvscreen.care.facts import ADULT_AGE
from hrvscreen.errors import InputError
from hrvscreen.inference.model import Model
from hrvscreen.inference.sentences import RISK_WORDING
from hrvscreen.inference.shipped import RISK_MODEL
from hrvscreen_export.cohort.columns import InputColumn, check_mapping, header_of
from hrvscreen_export.cohort.dataset import LostRecording, read_cohort
from hrvscreen_export.cohort.feature_columns import check_units
from hrvscreen_export.cohort.labels import label_texts, labels_of, labels_of_model
from hrvscreen_export.cohort.loading import load_table, source_name, with_losses
from hrvscreen_export.evaluation.bands import Bands
from hrvscreen_export.evaluation.crossval import HeldOut
from hrvscreen_export.evaluation.study import Study, baselines_of, check_classes, scored, splits_of
from hrvscreen_export.recipe import Recipe
from hrvscreen_export.training.method import Method


def outside_study(model: Model, recipe: Recipe) -> Study | None:
    """Run the recipe's outside test, if any. Nothing of it reaches the bundle, not even bands."""
    if (path := recipe.outside) is None:
        return None
    own = replace(
        recipe, label=recipe.outside_label or recipe.label, where=recipe.outside_where, join=None,
        more_tables=(), group=None, leave_one_out=False,
    )  # fmt: skip
    try:
        return evaluate_bundle(model, path, own)
    except InputError as error:
        raise InputError(f"the outside test on {path.name}: {error}") from None


def evaluate_bundle(model: Model, path: Path, recipe: Recipe) -> Study:
    """Test how well the bundle's score parts a table's cases from its controls."""
    described, table = model.describe(), load_table(path, recipe)
    check_mapping(recipe.map)
    headers = {name: header for header, name in recipe.map.items()}
    columns = [InputColumn(e.name, headers.get(e.name) or e.column or e.name) for e in model.inputs]
    check_units(table, columns)
    labels = labels_of_model(model.classes, model.positive)
    texts = label_texts(table, table.index(header_of(table, recipe.label)))
    if recipe.positive or not {text.casefold() for text in texts if text} <= labels.codes.keys():
        labels = labels_of(texts, recipe.label, recipe.positive, recipe.control)
        if len(labels.classes) > 2:
            raise InputError("the table's classes are not the model's; name cases with --positive")
    notes: list[str] = []
    cohort = with_losses(
        read_cohort(table, source_name(path, recipe), recipe, columns, labels, notes), path, recipe
    )
    rows = [dict(zip((c.name for c in columns), x.tolist(), strict=True)) for x in cohort.sample.x]
    usable = np.array(
        [not model.missing(r) and not r.get("age", np.nan) < ADULT_AGE for r in rows], bool
    )
    if not usable.all():
        notes.append(f"{(~usable).sum()} rows lack an input or are under 18, and are left out.")
    background = {name: values[usable] for name, values in cohort.background.items()}
    ids = cohort.ids and list(compress(cohort.ids, usable))
    losses = [
        *cohort.losses,
        *(LostRecording(k, "no_prediction") for k in cohort.sample.y[~usable].tolist()),
    ]
    sample = cohort.sample.take(usable)
    cohort = replace(cohort, sample=sample, background=background, ids=ids, losses=losses)
    check_classes(cohort)
    if cohort.options != model.options:
        notes.append("The table's features were not computed with the model's options.")
    notes.append("These figures are fair only if the model was not trained on these people.")

    outputs = model.outputs([row for row, keep in zip(rows, usable, strict=True) if keep])
    score = outputs[:, np.isin(model.classes, model.positive)].sum(axis=1)
    scores = np.column_stack([outputs.sum(axis=1) - score, score])[None]
    held_out = HeldOut(
        scores, Method(described["learner"], base_rate=model.base_rate).decide(scores)
    )
    result = scored(model.name, held_out, cohort.sample, recipe)
    calibrated = model.base_rate is not None
    wording = RISK_WORDING if model.name == RISK_MODEL else recipe.wording
    recipe = replace(recipe, calibrate=calibrated, wording=wording)
    baselines = baselines_of(cohort, splits_of(cohort.sample, recipe)[1], recipe)
    design = "the finished bundle on this table; baselines are cross-validated on it"
    bands = Bands(**described["bands"])
    return Study(
        cohort, cohort.sample, design, recipe.prevalence, [result], result, baselines, bands,
        calibrated=calibrated, by_clinic=bool(recipe.more_tables),
    )  # fmt: skip
