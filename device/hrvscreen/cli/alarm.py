"""`hrvscreen alarm`: shows the alarm that waits, or answers it, where there is no touchscreen."""

import argparse

from hrvscreen.care.questions import ALARM_ANSWERS
from hrvscreen.cli.live_view import alarm_lines
from hrvscreen.cli.options import add_data_dir, add_json
from hrvscreen.cli.printing import print_json
from hrvscreen.daemon.client import Client


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "answer",
        nargs="?",
        choices=ALARM_ANSWERS,
        help="what was found; after no-response, ended stops the beat",
    )
    add_json(parser)
    add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    with Client(args.data_dir) as client:
        if args.answer:
            client.call("answer_alarm", answer=args.answer)
        alarm = client.call("status")["alarm"]
    if args.json:
        print_json({"alarm": alarm})
    else:
        print("\n".join(alarm_lines(alarm)) if alarm else "No alarm is waiting.")
    return 0
