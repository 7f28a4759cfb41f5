"""Checks made before long work starts, so that none is wasted and no input is overwritten."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from hrvscreen import durable
from hrvscreen.errors import InputError

_MOST_JOBS = 256


def add_jobs(parser: argparse.ArgumentParser, default: int) -> None:
    def jobs(text: str) -> int:
        if not (text.isdecimal() and 1 <= int(text) <= _MOST_JOBS):
            raise argparse.ArgumentTypeError(f"give a number from 1 to {_MOST_JOBS}")
        return int(text)

    summary = f"processes to work in (default: {'one a core' if default < 0 else default})"
    parser.add_argument("--jobs", type=jobs, default=default, metavar="N", help=summary)


def prepare_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice, and would be overwritten; give another name")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device; name a file to write")
        taken.add(path.resolve())
        durable.make_folder(path.parent, 0o777)
