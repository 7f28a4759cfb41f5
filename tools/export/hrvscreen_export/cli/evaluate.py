"""`hrvscreen-export evaluate`: a study that writes no bundle, or the test of a finished one."""

import argparse

from hrvscreen_export.cli import studies
from hrvscreen_export.cli.preflight import prepare_outputs


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", metavar="NAME|PATH", help="test this bundle, and train nothing")
    studies.add_study_options(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.inference.library import ModelLibrary
    from hrvscreen_export.bundling.final_model import fit_final_model
    from hrvscreen_export.bundling.writing import as_model
    from hrvscreen_export.evaluation.bundle_test import evaluate_bundle, outside_study

    recipe, table = studies.recipe_of(args, needs_features=args.model is None)
    prepare_outputs([args.report], (args.recipe, *recipe.input_paths))
    if args.model is None:
        study = studies.study_of(recipe, table, args.jobs)
        model = as_model(fit_final_model(study, recipe, "model")[1]) if recipe.outside else None
    else:
        model = ModelLibrary().load(args.model)
        study = evaluate_bundle(model, table, recipe)
    studies.show_study(study, args, None if model is None else outside_study(model, recipe))
    return 0
