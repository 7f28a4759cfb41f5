"""What the commands for 24-hour cohorts share."""

import argparse
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from hrvscreen.cli.options import add_json
from hrvscreen_export.cli.preflight import add_jobs
from hrvscreen_export.training.method import LEARNER_NAMES

if TYPE_CHECKING:
    from hrvscreen_export.circadian.by_hour import Design
    from hrvscreen_export.training.method import Method

PAPER_COPIES = 500
# With fewer, no p could pass once five questions are allowed for.
_FEWEST_SHUFFLES = 199
_LEAVE_ONE_OUT = "loo"


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"give a whole number from {low} to {high}")
        return int(text)

    return read


def names(choices: Collection[str] | None = None) -> Callable[[str], tuple[str, ...]]:
    def read(text: str) -> tuple[str, ...]:
        given = tuple(dict.fromkeys(name.strip() for name in text.split(",")))
        if choices is not None and not set(given) <= set(choices):
            raise argparse.ArgumentTypeError(f"choose from {', '.join(choices)}")
        return given

    return read


def _folds(text: str) -> int | None:
    return None if text == _LEAVE_ONE_OUT else whole_number(2, 100)(text)


def add_shuffles(parser: argparse.ArgumentParser, default: int = 999) -> None:
    parser.add_argument(
        "--shuffles",
        type=whole_number(_FEWEST_SHUFFLES, 20_000),
        default=default,
        metavar="N",
        help="of the permutation tests (default: %(default)s)",
    )
    parser.add_argument("--seed", type=whole_number(0, 2**30), default=0, metavar="N")
    add_json(parser)


def add_training(
    parser: argparse.ArgumentParser, learners: str, copies: int, folds: str = _LEAVE_ONE_OUT
) -> None:
    add = parser.add_argument
    add(
        "--learner",
        type=names([name for name in LEARNER_NAMES if name != "one-class-svm"]),
        default=learners,
        metavar="A,B",
        help="default: %(default)s",
    )
    add(
        "--folds",
        type=_folds,
        default=folds,
        metavar="N|loo",
        help="folds by person, or leave-one-out (default: %(default)s)",
    )
    add(
        "--jitter",
        type=whole_number(0, 5000),
        default=copies,
        metavar="N",
        help="noisy copies to add to each class (default: %(default)s)",
    )
    add("--tune", action="store_true", help="search each learner's grid, inside each fold")
    add_jobs(parser, -1)


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, metavar="HTML", help="also write a full report")


def design_of(args: argparse.Namespace) -> "Design":
    from hrvscreen_export.circadian.by_hour import Design

    return Design(args.folds, args.shuffles, args.seed, args.jobs)


def methods_of(args: argparse.Namespace) -> "list[Method]":
    from hrvscreen_export.circadian.hierarchy_training import paper_method

    return [paper_method(name, args.jitter, args.seed, tune=args.tune) for name in args.learner]


def print_lines(lines: Iterable[str]) -> None:
    print("\n".join(lines), flush=True)
