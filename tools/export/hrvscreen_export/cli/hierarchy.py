"""`hrvscreen-export hierarchy`: the four tests, hour by hour, and their bundle."""

import argparse
from pathlib import Path

from hrvscreen.cli.dispatch import EXIT_REFUSED
from hrvscreen.cli.printing import ProgressLog, print_json, warn
from hrvscreen.inference.bundle import bundle_file
from hrvscreen_export.cli import circadian_options as shared
from hrvscreen_export.cli.preflight import prepare_outputs
from hrvscreen_export.cli.studies import write_text


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "table",
        type=Path,
        metavar="TABLE",
        help="windows.csv of `hourly`, or a row for each person",
    )
    add("--out", type=Path, metavar="BUNDLE", help="the four tests as one model")
    add("--name", help="the model's name (default: from --out)")
    add(
        "--features", type=shared.names(), default=(), metavar="A,B", help="default: the paper's 25"
    )
    add("--hours", type=_hours, metavar="H,H", help="try only these hours of the day, 0 to 23")
    add("--single-window", action="store_true", help="train on one window of each hour, not twelve")
    add("--fourth", choices=["simple", "deep"], help="which fourth test to export (default: deep)")
    add("--keep-unproven", action="store_true", help="also export tests that did not beat chance")
    shared.add_training(parser, "svm,random-forest,rusboost,cnn", shared.PAPER_COPIES)
    shared.add_report(parser)
    shared.add_shuffles(parser)


def _hours(text: str) -> list[int]:
    return [shared.whole_number(0, 23)(hour) for hour in shared.names()(text)]


def run(args: argparse.Namespace) -> int:
    from hrvscreen_export.bundling.writing import model_name, write_bundle
    from hrvscreen_export.circadian import hierarchy_training, hour_report
    from hrvscreen_export.circadian.cohort_tables import read_cohort_table

    name = model_name(args.name, args.out) if args.out else ""
    prepare_outputs((args.out and bundle_file(args.out), args.report), [args.table])
    cohort = read_cohort_table(args.table, args.features, for_device=True)
    cube = cohort.cube.at_hours(args.hours) if args.hours else cohort.cube
    cube = cube.single_window() if args.single_window else cube
    has, design = hierarchy_training.conditions(cohort), shared.design_of(args)
    notes = [*cohort.notes]
    if absent := [each for each in hierarchy_training.CONDITIONS if each not in has]:
        notes.append(
            f"The table has no column for {', '.join(absent)}, so nobody is taken to have it."
        )
    for note in notes:
        warn(f"Note: {note}")
    found = hierarchy_training.study_tests(
        cube, has, shared.methods_of(args), design, ProgressLog, cohort.fact(["age"])
    )
    if args.report:
        write_text(
            args.report, hour_report.studies_page(hierarchy_training.REPORT_TITLE, found, notes)
        )
    stages = hierarchy_training.stages_to_export(
        found.studies, args.fourth, keep_unproven=args.keep_unproven
    )
    exported = [study.question.name for study in stages] if args.out else []
    if exported:
        path = write_bundle(args.out, hierarchy_training.hierarchy_content(cube, stages, name))
        warn(f"Wrote {path}: {name}, with the tests {', '.join(exported)}")
    elif args.out:
        warn("No bundle was written: the first test did not beat chance (see --keep-unproven).")
    if args.json:
        print_json({**hour_report.studies_json(found), "exported": exported})
    else:
        shared.print_lines(hour_report.studies_lines(found))
    return EXIT_REFUSED if args.out and not exported else 0
