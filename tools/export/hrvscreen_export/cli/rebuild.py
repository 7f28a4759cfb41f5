"""`hrvscreen-export rebuild`: each shipped model's bundle and card, from its recipe."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen_export.cli.studies import write_text
from hrvscreen_export.recipe import make_recipe


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", type=Path, metavar="FOLDER", help="the checkout's models/")
    parser.add_argument(
        "--cohorts", type=Path, required=True, metavar="DIR", help="where the recipes' tables are"
    )


def run(args: argparse.Namespace) -> int:
    if not (recipes := sorted(args.models.glob("*/recipe.toml"))):
        raise InputError(f"{args.models} holds no NAME/recipe.toml; give the checkout's models/")
    for path in recipes:
        _rebuild(path, args.cohorts)
    return 0


def _rebuild(path: Path, cohorts: Path) -> None:
    from hrvscreen_export.bundling.final_model import fit_final_model
    from hrvscreen_export.bundling.writing import as_model, write_bundle
    from hrvscreen_export.cohort.dataset import training_cohort
    from hrvscreen_export.cohort.loading import load_cohort
    from hrvscreen_export.cohort.simulated_shashikant import simulated_table
    from hrvscreen_export.evaluation.bundle_test import outside_study
    from hrvscreen_export.evaluation.study import run_study
    from hrvscreen_export.report.card import card

    recipe = make_recipe(path, {})
    if recipe.table is None:
        source = "a table drawn from the paper's figures"
        cohort = training_cohort(simulated_table(recipe.seed), source, recipe)
    else:
        source = recipe.table.name
        others: dict[str, Any] = {k: cohorts / p.name for k, p in recipe.other_tables.items()}
        recipe = replace(recipe, **others)
        cohort = load_cohort(cohorts / source, recipe)
    study = run_study(cohort, recipe)
    model = as_model(content := fit_final_model(study, recipe, path.parent.name)[1])
    text = card(model, study, recipe, outside_study(model, recipe))
    write_bundle(path.parent, content)
    write_text(path.with_name("README.md"), text)
