"""`hrvscreen-export convert`: a bundle from a model that was trained elsewhere."""

import argparse
import warnings
from pathlib import Path

from hrvscreen.cli.options import add_json, finite, positive
from hrvscreen.cli.printing import print_json, warn
from hrvscreen.hrv.catalogue import CORRECTIONS, Options
from hrvscreen.inference.sentences import WORDINGS
from hrvscreen_export.cli.preflight import prepare_outputs
from hrvscreen_export.recipe import sex_codes

_EVIDENCE = "Trained elsewhere. Its accuracy and its bands have not been tested here."
_WORDINGS = [name for name, wording in WORDINGS.items() if wording.evidence is None]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _limits(text: str) -> list[float]:
    limits = [finite(each) for each in text.split(",")]
    if len(limits) != 2 or limits[0] > limits[1]:
        raise argparse.ArgumentTypeError("give two scores, the lower first, such as 0.2,0.8")
    return limits


def _sex(text: str) -> dict[str, str]:
    try:
        return sex_codes(text)
    except ValueError:
        raise argparse.ArgumentTypeError("give a value for each, such as f=0,m=1") from None


def _marker(text: str) -> float:
    return float(text) if text.lower() == "nan" else finite(text)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file", type=Path, metavar="MODEL_FILE", help=".skops, .cbm, XGBoost .json or .ubj, .tflite"
    )
    add(
        "--features",
        type=_names,
        default=[],
        metavar="A,B",
        help="the inputs, in the model's order",
    )
    add("--out", type=Path, required=True, metavar="BUNDLE", help="file to write")
    add("--run-pickled-code", action="store_true", help="open a joblib file, which RUNS CODE in it")
    add("--table", type=Path, help="the training table, for the range of each input")
    add("--sex", type=_sex, default={}, metavar="CODES", help="how it codes sex, such as f=0,m=1")
    add("--unscaled", action="store_true", help="declare that it learned from unscaled values")
    add("--missing", type=_marker, metavar="N", help="XGBoost's `missing` in training, such as 0")
    add("--positive", type=_names, default=[], metavar="A,B", help="the classes that are cases")
    add("--bands", type=_limits, metavar="LOW,HIGH", help="the limits of `uncertain` (0.2,0.8)")
    add("--name", help="the model's name (default: from --out)")
    add("--title", default="", metavar="TEXT", help="what it screens for")
    add("--evidence", default=_EVIDENCE, metavar="TEXT", help="a sentence on how it was tested")
    add("--wording", choices=_WORDINGS, default="general", help="the advice that results carry")
    add("--demonstration", action="store_true", help="mark every result as a demonstration")
    add("--detrend", type=positive, metavar="LAMBDA", help="how its features were detrended")
    add("--correction", choices=CORRECTIONS, default=CORRECTIONS[0], help="and its beats corrected")
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.inference.bundle import bundle_file
    from hrvscreen_export.bundling.content import ModelMetadata
    from hrvscreen_export.bundling.converted import converted_content
    from hrvscreen_export.bundling.writing import model_name, write_bundle
    from hrvscreen_export.cohort.sheets import read_sheet
    from hrvscreen_export.evaluation.bands import UNTESTED, Bands
    from hrvscreen_export.sources import scikit_versions
    from hrvscreen_export.sources.missing_marker import declare_missing
    from hrvscreen_export.sources.model_file import open_model
    from hrvscreen_export.sources.spec import SourceModelError

    about = ModelMetadata(
        model_name(args.name, args.out), args.title, args.evidence, args.demonstration,
        args.wording, Bands(*args.bands) if args.bands else UNTESTED,
        options=Options(args.detrend, args.correction), positive=args.positive,
    )  # fmt: skip
    prepare_outputs([bundle_file(args.out)], (args.file, args.table))
    opened = open_model(args.file, len(args.features), may_run_code=args.run_pickled_code)
    notes: list[str] = []
    table = read_sheet(args.table) if args.table else None
    declare_missing(opened.model, args.missing, args.features, table, notes)
    try:
        with warnings.catch_warnings(action="ignore"):
            content, proof = converted_content(
                opened.model, args.features, about, table, args.sex, notes, unscaled=args.unscaled
            )
    except SourceModelError:
        if opened.saved_by:
            raise scikit_versions.refusal(opened.saved_by) from None
        raise
    if opened.saved_by:
        notes.append(f"scikit-learn {opened.saved_by} saved it. Its parts mean the same here.")
    path = write_bundle(args.out, content)
    for note in notes:
        warn(f"Note: {note}")
    if args.json:
        parity = {"rows": proof.rows, "error": proof.error, "tolerance": proof.tolerance}
        print_json(
            {"schema": 1, "bundle": str(path), "name": about.name, "parity": parity, "notes": notes}
        )
    else:
        print(f"Wrote {path}. It matches the source within {proof.error:.1g} on {proof.rows} rows.")
    return 0
