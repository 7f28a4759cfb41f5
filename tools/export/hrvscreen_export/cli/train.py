"""`hrvscreen-export train`: a study, and the bundle of its best learner."""

import argparse
from pathlib import Path

from hrvscreen.cli.printing import warn
from hrvscreen.inference.bundle import bundle_file
from hrvscreen_export.cli import studies
from hrvscreen_export.cli.preflight import prepare_outputs


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="BUNDLE", help="file to write")
    parser.add_argument("--card", type=Path, metavar="MD", help="also write a model card")
    studies.add_study_options(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen_export.bundling.final_model import fit_final_model
    from hrvscreen_export.bundling.writing import as_model, model_name, write_bundle
    from hrvscreen_export.evaluation.bundle_test import outside_study
    from hrvscreen_export.report.card import card

    recipe, table = studies.recipe_of(args)
    name = model_name(recipe.name, args.out)
    inputs = (args.recipe, *recipe.input_paths)
    prepare_outputs((bundle_file(args.out), args.report, args.card), inputs)
    study = studies.study_of(recipe, table, args.jobs)
    fitted, content = fit_final_model(study, recipe, name)
    model = as_model(content)
    outside = outside_study(model, recipe)
    path = write_bundle(args.out, content)
    inputs_kept = [each["name"] for each in content["inputs"]]
    settings = dict(fitted.method.params)
    studies.show_study(
        study, args, outside, bundle=str(path), name=name, title=model.title, inputs=inputs_kept,
        params=settings,
    )  # fmt: skip
    if not recipe.title and recipe.wording == "general":
        warn(f"Note: from the label's name, results are titled {model.title!r}; --title sets it.")
    if args.card:
        studies.write_text(args.card, card(model, study, recipe, outside))
    warn(f"Wrote {path}: {name}, {fitted.method.learner} on {', '.join(inputs_kept)}")
    return 0
