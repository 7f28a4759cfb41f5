"""`hrvscreen-export simulate-cohort`: the circadian studies where the right answer is known."""

import argparse
from pathlib import Path

from hrvscreen.cli.printing import ProgressLog, print_json, warn
from hrvscreen_export.cli import circadian_options as shared

# As with a test runner: the work was done, and its outcome is wrong.
_EXIT_MISSED = 1


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--out",
        type=Path,
        default=Path("simulated-cohort"),
        metavar="DIR",
        help="default: %(default)s",
    )
    add("--effects", choices=["planted", "none"], help="one cohort only (default: both)")
    add("--tables-only", action="store_true", help="write the tables, and run no study")
    # Lighter than the paper's settings, so that the example takes minutes and not hours.
    shared.add_training(parser, "svm", copies=50, folds="5")
    shared.add_shuffles(parser, default=499)


def run(args: argparse.Namespace) -> int:
    from hrvscreen_export.circadian import simulated_study

    summary, missed = {}, False
    for effects in [args.effects] if args.effects else ["planted", "none"]:
        folder, planted = args.out / effects, effects == "planted"
        warn(f"Simulating a cohort with {'planted' if planted else 'no'} effects, in {folder}")
        simulated_study.write_cohort(folder, planted=planted, seed=args.seed)
        if args.tables_only:
            continue
        methods, design = shared.methods_of(args), shared.design_of(args)
        checks = simulated_study.run_example(folder, planted, methods, design, ProgressLog)
        summary[effects] = [check.to_json() for check in checks]
        missed |= not all(check.passed for check in checks)
        if not args.json:
            print(f"Simulated cohort, effects {effects} (reports in {folder}):")
            shared.print_lines(f"  {check}" for check in checks)
    if args.json:
        print_json({"simulated": True, "cohorts": summary})
    return _EXIT_MISSED if missed else 0
