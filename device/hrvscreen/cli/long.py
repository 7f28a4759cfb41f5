"""`hrvscreen long`: windows, hours and the daily rhythm of a Holter ECG or RR file."""

import argparse
from pathlib import Path

from hrvscreen.cli import file_options, options
from hrvscreen.cli.printing import ProgressLog, warn
from hrvscreen.cli.result_text import show_result
from hrvscreen.config import paths
from hrvscreen.config.limits import clinic_context
from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import CORRECTIONS, Options
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.file_advice import reworded_for_file
from hrvscreen.screening.plan import Person, start_time_s


def configure(parser: argparse.ArgumentParser) -> None:
    file_options.add_file(parser, "an ECG, or RR intervals, of an hour or more")
    parser.add_argument(
        "--start-time",
        metavar="HH:MM",
        help="when the recording began (default: the file's own time, or else an estimate)",
    )
    options.add_questions(parser)
    settings = parser.add_mutually_exclusive_group()
    settings.add_argument("--correction", choices=CORRECTIONS, help="default: lipponen")
    settings.add_argument("--model", metavar="NAME|PATH", help="a four-test hierarchy to run")
    parser.add_argument("--csv", type=Path, metavar="CSV", help="also write windows and hours")
    file_options.add_report(parser)
    options.add_json(parser)
    options.add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.inference.hierarchy import Hierarchy
    from hrvscreen.inference.library import ModelLibrary
    from hrvscreen.screening.long.assessment import assess_long

    person = Person.of(**options.answers(args))
    clock_s = None if args.start_time is None else start_time_s(args.start_time)
    file_options.check_outputs(args.file, args.csv, args.report)
    model = None
    if args.model:
        library = ModelLibrary(paths.models_dir(paths.data_dir(args.data_dir)))
        if not isinstance(loaded := library.load_any(args.model), Hierarchy):
            raise InputError(f"{loaded.name} is for five minutes at rest; use `hrvscreen analyze`")
        model = loaded
    context = clinic_context(paths.data_dir(args.data_dir))
    recording = file_options.read(args)
    result = assess_long(
        recording.track(ProgressLog("Finding beats")),
        person,
        clock_s=recording.clock_s if clock_s is None else clock_s,
        model=model,
        options=Options(correction=args.correction) if args.correction else None,
        origin="simulated" if recording.simulated else "file",
        notes=recording.notes,
        progress=ProgressLog("Measuring windows"),
    )
    reworded_for_file(with_action(result, context))
    if args.csv:
        from hrvscreen.exports.result_csv import write_result_csv
        from hrvscreen.formats.write.document import Document

        write_result_csv(args.csv, Document(result, args.file.name))
        warn(f"Wrote {args.csv}")
    file_options.write_report(args, result, recording)
    return show_result(result, as_json=args.json)
