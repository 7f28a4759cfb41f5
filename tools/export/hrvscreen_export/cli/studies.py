"""What `train` and `evaluate` share: a recipe's flags, and running and printing a study."""

import argparse
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hrvscreen import durable
from hrvscreen.cli.options import add_json
from hrvscreen.cli.printing import ProgressLog, print_json, warn
from hrvscreen.errors import InputError
from hrvscreen_export.cli.preflight import add_jobs
from hrvscreen_export.recipe import Recipe, make_recipe

if TYPE_CHECKING:
    from hrvscreen_export.evaluation.study import Study

_GROUPS = {"table": "the table", "learner": "the method", "folds": "the test", "name": "the bundle"}


def add_study_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [TABLE ...] --label COLUMN --features A,B [options]"
    parser.add_argument("--recipe", type=Path, metavar="TOML", help="settings; flags override them")
    parser.add_argument("--report", type=Path, metavar="HTML", help="also write a full report")
    add_jobs(parser, 1)
    add_json(parser)
    for field in fields(Recipe):
        if field.name in _GROUPS:
            group = parser.add_argument_group(_GROUPS[field.name])
        flag, about = f"--{field.name.replace('_', '-')}", field.metadata
        default = ",".join(field.default) if isinstance(field.default, tuple) else field.default
        shown = f" (default: {default})" if default and type(default) in (str, int, float) else ""
        settings: dict[str, Any] = {"help": about["help"] + shown, "metavar": about["metavar"]}
        if field.name == "table":
            group.add_argument("table", nargs="?", **settings)
        elif field.name == "more_tables":
            group.add_argument("more_tables", nargs="*", **settings)
        elif isinstance(field.default, bool):
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=about["help"])
        else:
            group.add_argument(
                flag, action="append" if "=" in about["metavar"] else "store", **settings
            )


def recipe_of(args: argparse.Namespace, *, needs_features: bool = True) -> tuple[Recipe, Path]:
    given = {field.name: getattr(args, field.name) for field in fields(Recipe)}
    recipe = make_recipe(args.recipe, {k: v for k, v in given.items() if v not in (None, [])})
    if recipe.table is None:
        raise InputError("no table is given; name a CSV or xlsx file")
    if not recipe.label:
        raise InputError("no label is given; name its column with --label")
    if needs_features and not recipe.features:
        raise InputError("no features are given; name their columns with --features A,B")
    return recipe, recipe.table


def study_of(recipe: Recipe, path: Path, jobs: int) -> "Study":
    from hrvscreen_export.cohort.dataset import read_cohort
    from hrvscreen_export.cohort.feature_columns import check_units
    from hrvscreen_export.cohort.loading import load_cohort, load_table
    from hrvscreen_export.evaluation.study import run_study

    cohort, outside = load_cohort(path, recipe), None
    if other := recipe.test_table:
        ungrouped = replace(recipe, more_tables=(), group=None)
        table = load_table(other, ungrouped)
        try:
            check_units(table, cohort.columns)
            outside = read_cohort(table, other.name, ungrouped, cohort.columns, cohort.labels, [])
        except InputError as error:
            raise InputError(f"{other.name}: {error}") from None
        for note in outside.notes:
            warn(f"{other.name}: {note}")
    return run_study(cohort, recipe, outside, jobs, ProgressLog("Testing"))


def show_study(
    study: "Study", args: argparse.Namespace, outside: "Study | None" = None, **extra: Any
) -> None:
    from hrvscreen_export.evaluation.study_warnings import outside_warnings
    from hrvscreen_export.report.study_summary import summary_json, summary_text

    summary = summary_json(study)
    texts = [summary_text(study)]
    if outside is not None:
        summary["outside"] = summary_json(outside)
        summary["warnings"] += outside_warnings(outside)
        texts.append(f"Outside test: {summary_text(outside)}")
    if args.report:
        from hrvscreen_export.report.study_page import study_page

        write_text(args.report, study_page(study, outside))
    for note in summary["notes"]:
        warn(f"Note: {note}")
    if args.json:
        print_json(summary | extra)
    else:
        print("\n\n".join(texts), flush=True)
    for warning in summary["warnings"]:
        warn(f"WARNING: {warning}")


def write_text(path: Path, text: str) -> None:
    durable.write_text(path, text)
    warn(f"Wrote {path}")
