"""`hrvscreen-export hourly`: long recordings to tables, and groups compared hour by hour."""

import argparse
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hrvscreen.cli import options
from hrvscreen.cli.dispatch import EXIT_REFUSED
from hrvscreen.cli.printing import ProgressLog, print_json, warn
from hrvscreen.errors import InputError
from hrvscreen.exports.tables import write_csv
from hrvscreen.formats.files import printable
from hrvscreen.hrv.catalogue import CORRECTIONS, FEATURES, Options
from hrvscreen_export.cli import circadian_options as shared
from hrvscreen_export.cli.preflight import prepare_outputs
from hrvscreen_export.cli.studies import write_text

if TYPE_CHECKING:
    from hrvscreen_export.cohort.label_sheet import Pairing

_OUTPUTS = ("windows.csv", "hours.csv", "people.csv", "refused.csv", "report.html")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="FOLDER", help="long recordings, or an earlier windows.csv")
    add("sheet", type=Path, nargs="?", metavar="SHEET", help="CSV or xlsx: `id` or `file`, labels")
    add("--labels", type=Path, metavar="SHEET", help="the same, as a flag")
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write into")
    add("--id", metavar="COLUMN", help="the sheet's column of people (default: by its name)")
    add("--label", metavar="COLUMN", help="also compare this column's groups, hour by hour")
    add(
        "--features",
        type=shared.names(FEATURES),
        default=(),
        metavar="A,B",
        help="default: the papers' 25",
    )
    add("--correction", choices=CORRECTIONS, default=CORRECTIONS[0], help="default: %(default)s")
    options.add_signal_options(parser)
    shared.add_training(parser, "svm", shared.PAPER_COPIES)
    shared.add_shuffles(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen_export.circadian import hour_report
    from hrvscreen_export.circadian.cohort_tables import read_cohort_table
    from hrvscreen_export.circadian.groups import study_groups

    summary: dict[str, Any] = {}
    notes: list[str] = []
    table = args.source
    if not table.is_file():
        summary = _write_tables(args, notes)
        table = args.out / "windows.csv"
    elif args.label:
        prepare_outputs([args.out / "report.html"], [table])
    else:
        raise InputError(f"{table} is a file; give a folder of recordings, or --label to study it")
    lines = [*notes]
    if args.label and summary.get("people", 1):
        cohort = read_cohort_table(table, args.features)
        methods, design = shared.methods_of(args), shared.design_of(args)
        found = study_groups(cohort, args.label, methods, design, ProgressLog("Testing each hour"))
        title = f"Hourly study of the column “{args.label}”"
        write_text(args.out / "report.html", hour_report.studies_page(title, found, notes))
        summary |= hour_report.studies_json(found)
        lines += hour_report.studies_lines(found)
    if args.json:
        print_json(summary)
    else:
        shared.print_lines(lines)
    return 0 if summary.get("people", 1) else EXIT_REFUSED


def _pairing(args: argparse.Namespace) -> "Pairing":
    from hrvscreen_export.circadian.cohort_tables import OWN_COLUMNS
    from hrvscreen_export.circadian.day_extraction import SUMMARY
    from hrvscreen_export.cohort.columns import header_of
    from hrvscreen_export.cohort.label_sheet import pair
    from hrvscreen_export.cohort.sheets import read_sheet

    if (path := args.sheet or args.labels) is None:
        raise InputError("no label sheet is given; name a CSV or xlsx file after the folder")
    sheet, outputs = read_sheet(path), [args.out / name for name in _OUTPUTS]
    if args.label:
        header_of(sheet, args.label)
    pairing = pair(sheet, args.source, args.id, [path, *outputs])
    if clash := [n for n in pairing.columns if n.lower() in (*OWN_COLUMNS, *SUMMARY, *FEATURES)]:
        raise InputError(f"the sheet's column {clash[0]!r} is one that is computed; rename it")
    prepare_outputs(outputs, [path])
    return pairing


def _write_tables(args: argparse.Namespace, notes: list[str]) -> dict[str, Any]:
    from hrvscreen_export.circadian.cube import PAPER_FEATURES
    from hrvscreen_export.circadian.day_extraction import measure_cohort, write_cohort
    from hrvscreen_export.cohort.extraction import ExtractionSettings

    pairing, features = _pairing(args), args.features or PAPER_FEATURES
    settings = ExtractionSettings(Options(correction=args.correction), args.fs, args.channel)
    measured = measure_cohort(pairing, features, settings, args.jobs, ProgressLog("Measuring"))
    usable = [each for each in measured if each.values is not None]
    refused = [(each.entry.person, each.reason) for each in measured if each.values is None]
    refused += [(path.name, "The label sheet has no row for it.") for path in pairing.unlisted]
    write_csv(args.out / "refused.csv", ("id", "reason"), refused)
    for who, reason in refused:
        warn(f"Left out {printable(who)}: {reason}")
    notes.append(f"{len(usable)} people were measured, and {len(refused)} left out (refused.csv).")
    if usable:
        write_cohort(args.out, usable, pairing.columns, features, settings.options)
        warn(f"Wrote windows.csv, hours.csv and people.csv in {args.out}")
    clocks = Counter(str(each.summary["clock"]) for each in usable)
    if unknown := len(usable) - clocks["known"]:
        notes.append(
            f"{unknown} start times are estimated from the heart rate ({clocks['guessed']} from a "
            "weak rhythm), so their hours are not true hours of the clock."
        )
    left_out = [{"id": who, "reason": reason} for who, reason in refused]
    return {"people": len(usable), "clocks": dict(clocks), "refused": left_out}
