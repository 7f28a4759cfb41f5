"""`hrvscreen-export features`: from recordings and a label sheet to a table for `train`."""

import argparse
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from hrvscreen.cli import options
from hrvscreen.cli.dispatch import EXIT_REFUSED
from hrvscreen.cli.printing import ProgressLog, print_json, warn
from hrvscreen.errors import InputError
from hrvscreen.exports.tables import write_csv
from hrvscreen.formats.files import printable
from hrvscreen.hrv.catalogue import CORRECTIONS, DEFINITIONS_VERSION, FEATURES, Options
from hrvscreen_export.cli.preflight import add_jobs, prepare_outputs

if TYPE_CHECKING:
    from hrvscreen_export.cohort.extraction import Extracted
    from hrvscreen_export.cohort.label_sheet import Pairing

_COMPUTED = (*FEATURES, "origin", "definitions_version", "detrend", "correction")
_REFUSAL = ("id", "file", "code", "reason")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="ECG or RR recordings; subfolders count too")
    add(
        "sheet",
        type=Path,
        nargs="?",
        metavar="SHEET",
        help="CSV or xlsx: `id` or `file`, and labels",
    )
    add("--labels", type=Path, metavar="SHEET", help="the same, as a flag")
    add("--out", type=Path, required=True, metavar="CSV", help="the table to write")
    add("--id", metavar="COLUMN", help="the sheet's column of people (default: by its name)")
    options.add_signal_options(parser)
    add("--start", type=options.not_negative, metavar="S", help="default: the last five minutes")
    add("--detrend", type=options.positive, metavar="LAMBDA", help="smoothness-priors detrending")
    add("--correction", choices=CORRECTIONS, default=CORRECTIONS[0], help="default: %(default)s")
    add_jobs(parser, -1)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen_export.cohort.extraction import ExtractionSettings, extract
    from hrvscreen_export.cohort.label_sheet import pair
    from hrvscreen_export.cohort.loading import refusals_beside
    from hrvscreen_export.cohort.sheets import read_sheet

    if (sheet := args.sheet or args.labels) is None:
        raise InputError("no label sheet is given; name a CSV or xlsx file after the folder")
    settings = ExtractionSettings(
        Options(args.detrend, args.correction), args.fs, args.channel, args.start
    )
    refusals = refusals_beside(args.out)
    pairing = pair(read_sheet(sheet), args.folder, args.id, (sheet, args.out, refusals))
    if clash := [name for name in pairing.columns if name.lower() in _COMPUTED]:
        raise InputError(f"the sheet's column {clash[0]!r} is one that is computed; rename it")
    _check_out(args.out, pairing)
    prepare_outputs((args.out, refusals), [sheet])
    outcomes = extract(pairing.entries, settings, args.jobs, ProgressLog("Measuring"))
    rows = _rows(pairing, outcomes, args.folder, settings.options)
    refused = _refused(pairing, outcomes, args.folder)
    # With the sheet's columns, so that a study can say which class lost what.
    header = (*_REFUSAL, *(f"{c} (sheet)" if c.lower() in _REFUSAL else c for c in pairing.columns))
    write_csv(refusals, header, refused)
    if rows:
        write_csv(args.out, ("id", "file", *pairing.columns, *_COMPUTED), rows)
    for _, file, code, reason, *_ in refused:
        warn(f"Refused {printable(file, 120)} ({code}): {reason}")
    if twice := [str(who) for who, count in Counter(row[0] for row in rows).items() if count > 1]:
        names = printable(", ".join(twice), 200)
        warn(f"Note: repeated IDs: {names}. `train` keeps each person's rows together.")
    if args.json:
        reasons = [dict(zip(header, each, strict=True)) for each in refused]
        print_json(
            {
                "schema": 1,
                "table": str(args.out) if rows else None,
                "rows": len(rows),
                "refused": reasons,
            }
        )
    else:
        wrote = f"Wrote {len(rows)} rows to {args.out}." if rows else "No recording was usable."
        print(f"{wrote} {len(refused)} refused: see {refusals}.")
    return 0 if rows else EXIT_REFUSED


def _check_out(out: Path, pairing: "Pairing") -> None:
    """Refuse an output named like a recording, which the folder scan would leave out."""
    if out.is_file() and any(e.wanted in (out.name, out.stem) for e in pairing.entries):
        raise InputError(f"{out} is one of the recordings; give --out another name")


def _rows(
    pairing: "Pairing", outcomes: "Sequence[Extracted]", folder: Path, settings: Options
) -> list[tuple[object, ...]]:
    return [
        (
            entry.person,
            entry.matches[0].relative_to(folder).as_posix(),
            *entry.cells,
            *(outcome.features[name] for name in FEATURES),
            "simulated" if outcome.simulated else "file",
            *(DEFINITIONS_VERSION, settings.detrend, settings.correction),
        )
        for entry, outcome in zip(pairing.entries, outcomes, strict=True)
        if outcome.features is not None
    ]


def _refused(
    pairing: "Pairing", outcomes: "Sequence[Extracted]", folder: Path
) -> list[tuple[str, ...]]:
    listed: list[tuple[str, ...]] = [
        (entry.person, entry.wanted, outcome.code, outcome.reason, *map(str, entry.cells))
        for entry, outcome in zip(pairing.entries, outcomes, strict=True)
        if outcome.features is None
    ]
    names = (path.relative_to(folder).as_posix() for path in pairing.unlisted)
    reason, blanks = "The label sheet has no row for it.", [""] * len(pairing.columns)
    return listed + [("", name, "no_label", reason, *blanks) for name in names]
