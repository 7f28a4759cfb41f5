"""`hrvscreen reflex`: score one recorded reflex test."""

import argparse

from hrvscreen.cli import file_options, options
from hrvscreen.cli.result_text import show_result
from hrvscreen.config import paths
from hrvscreen.config.limits import clinic_context
from hrvscreen.errors import InputError
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.file_advice import reworded_for_file
from hrvscreen.screening.reflex.definitions import HEART_RATE_TESTS


def configure(parser: argparse.ArgumentParser) -> None:
    file_options.add_file(parser, "an ECG, or RR intervals")
    parser.add_argument("--test", required=True, choices=HEART_RATE_TESTS)
    parser.add_argument(
        "--start",
        type=options.not_negative,
        default=0.0,
        metavar="S",
        help="when the manoeuvre begins (default: 0)",
    )
    options.add_questions(parser, "age", "beta_blocker", "pacemaker", required=True)
    options.add_data_dir(parser)
    file_options.add_report(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.screening.reflex.scoring import BASELINE_S, SCORED_S
    from hrvscreen.screening.reflex.single_test import assess_test

    file_options.check_outputs(args.file, args.report)
    context = clinic_context(paths.data_dir(args.data_dir))
    recording = file_options.read(args)
    if args.start >= recording.duration_s:
        lasts = f"the recording lasts {recording.duration_s:.0f} s"
        raise InputError(f"--start {args.start:g} is past the end; {lasts}")
    end_s = min(args.start + SCORED_S[args.test], recording.duration_s)
    result = assess_test(
        recording.window(max(args.start - BASELINE_S, 0.0), end_s),
        args.test,
        args.start,
        args.age,
        beta_blocker=bool(args.beta_blocker),
        pacemaker=bool(args.pacemaker),
        origin="simulated" if recording.simulated else "file",
        notes=recording.notes,
    )
    file_options.write_report(args, reworded_for_file(with_action(result, context)), recording)
    return show_result(result, as_json=args.json)
