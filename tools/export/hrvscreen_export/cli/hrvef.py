"""`hrvscreen-export hrvef`: ejection-fraction cut-offs from each feature and hour."""

import argparse
from pathlib import Path

from hrvscreen.cli.printing import ProgressLog, print_json, warn
from hrvscreen.errors import InputError
from hrvscreen_export.circadian.imputers import IMPUTERS
from hrvscreen_export.cli import circadian_options as shared
from hrvscreen_export.cli.preflight import prepare_outputs
from hrvscreen_export.cli.studies import write_text

_LVEF_HEADERS = ("lvef", "ef", "ejectionfraction")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("table", type=Path, metavar="TABLE", help="hours.csv of `hourly`, or a row for each person")
    add("--lvef", metavar="COLUMN", help="ejection fraction in percent (default: by its name)")
    add("--features", type=shared.names(), default=(), metavar="A,B", help="default: the paper's")
    add("--imputer", choices=list(IMPUTERS), help="default: compare all five and take the best")
    add("--csv", type=Path, metavar="CSV", help="also write a row for each feature and hour")
    shared.add_report(parser)
    shared.add_shuffles(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen_export.circadian import hrvef_report
    from hrvscreen_export.circadian.cohort_tables import read_cohort_table
    from hrvscreen_export.circadian.hrvef import study_hrvef
    from hrvscreen_export.cohort.cells import numbers
    from hrvscreen_export.cohort.columns import header_of

    prepare_outputs((args.report, args.csv), [args.table])
    cohort = read_cohort_table(args.table, args.features)
    for note in cohort.notes:
        warn(f"Note: {note}")
    if args.lvef:
        header = header_of(cohort.table, args.lvef)
        lvef = cohort.per_person(numbers(cohort.table, cohort.table.index(header)), header)
    elif (found := cohort.fact(_LVEF_HEADERS)) is not None:
        lvef = found
    else:
        raise InputError("the table has no `lvef` column; name the ejection fraction's with --lvef")
    study = study_hrvef(
        cohort.cube,
        lvef,
        imputer=args.imputer,
        shuffles=args.shuffles,
        seed=args.seed,
        progress=ProgressLog,
    )
    if args.report:
        write_text(args.report, hrvef_report.hrvef_page(study))
    if args.csv:
        hrvef_report.write_cells(args.csv, study)
        warn(f"Wrote {args.csv}")
    if args.json:
        print_json(hrvef_report.hrvef_json(study))
    else:
        shared.print_lines(hrvef_report.hrvef_lines(study))
    return 0
