"""`hrvscreen screen`: one screening through the running daemon."""

import argparse
import sys

from hrvscreen.cli import live_view, options
from hrvscreen.cli import live_view as operators
from hrvscreen.cli.result_text import show_result
from hrvscreen.daemon.client import Client
from hrvscreen.screening.protocols import PROTOCOLS

_DAEMON_START_S = 5.0  # a script may start the daemon on the line before


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--patient", required=True, metavar="ID")
    options.add_questions(parser, required=True)
    parser.add_argument("--protocol", choices=PROTOCOLS, help="default: the device's setting")
    parser.add_argument("--hours", type=options.positive, help="of a long recording (default: 24)")
    parser.add_argument("--short", action="store_true", help="reflex tests without Valsalva")
    parser.add_argument("--handgrip", action="store_true", help="reflex tests with handgrip too")
    options.add_json(parser)
    options.add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    with Client(args.data_dir, wait_s=_DAEMON_START_S) as client:
        result = live_view.record(
            client,
            operators.at_keyboard if sys.stdin.isatty() else operators.unattended,
            patient=args.patient,
            protocol=args.protocol,
            hours=args.hours,
            short=args.short,
            handgrip=args.handgrip,
            **options.answers(args),
        )
    return show_result(result, as_json=args.json)
