"""`hrvscreen analyze`: the resting result of a recorded file."""

import argparse

from hrvscreen.cli import file_options, options
from hrvscreen.cli.printing import ProgressLog
from hrvscreen.cli.result_text import show_result
from hrvscreen.hrv.catalogue import CORRECTIONS
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.screening.plan import Person


def configure(parser: argparse.ArgumentParser) -> None:
    file_options.add_file(parser, "an ECG, or RR intervals")
    options.add_questions(parser)
    parser.add_argument(
        "--protocol",
        choices=("quick", "rhythm"),
        help="rhythm: the pulse of one minute and the findings, with no HRV (default: quick)",
    )
    span = parser.add_mutually_exclusive_group()
    span.add_argument(
        "--start",
        type=options.not_negative,
        metavar="S",
        help="where the five minutes begin (default: the last five)",
    )
    span.add_argument("--whole", action="store_true", help="analyse all of it as one window")
    parser.add_argument(
        "--detrend", type=options.positive, metavar="LAMBDA", help="smoothness-priors detrending"
    )
    parser.add_argument("--correction", choices=CORRECTIONS, help="default: lipponen")
    parser.add_argument("--model", metavar="NAME|PATH", help=f"default: {DEFAULT_MODEL}")
    file_options.add_report(parser)
    options.add_json(parser)
    options.add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.analysis import analyze_recording

    person = Person.of(**options.answers(args))
    file_options.check_outputs(args.file, args.report)
    recording = file_options.read(args)
    choices = args.start, args.whole, args.detrend, args.correction, args.model
    progress, rhythm_only = ProgressLog("Finding beats"), args.protocol == "rhythm"
    result = analyze_recording(
        recording, person, *choices, args.data_dir, progress, rhythm_only=rhythm_only
    )
    file_options.write_report(args, result, recording)
    return show_result(result, as_json=args.json)
