"""Runs one subcommand, and turns its failures into one line and an exit status."""

import argparse
import importlib
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NoReturn

from hrvscreen import __version__
from hrvscreen.errors import InputError

EXIT_BAD_INPUT = 2
EXIT_REFUSED = 3
EXIT_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    _is_intermixing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Parse with flags allowed between positional words, and refuse any stray word."""
        parsed, stray = super().parse_known_args(args, namespace)
        if self._is_intermixing:  # Some versions of Python come back here for each pass.
            return parsed, stray
        if stray:
            self._is_intermixing = True
            with suppress(TypeError):  # A parser with subcommands cannot intermix.
                parsed, stray = self.parse_known_intermixed_args(args, namespace)
            self._is_intermixing = False
        if stray:
            self.error(f"unrecognized arguments: {' '.join(stray)}")
        return parsed, stray

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def dispatch(
    program: str,
    description: str,
    package: str,
    commands: Mapping[str, str],
    argv: Sequence[str] | None,
) -> int:
    """Run one of `commands`: each is a module of `package` with `configure` and `run`."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _Parser(prog=program, description=description)
    parser.add_argument("--version", action="version", version=f"{program} {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    words = _command_first(words)
    chosen = next((word for word in words if word in commands), None)
    try:
        for name, summary in commands.items():
            subparser = subparsers.add_parser(name, help=summary, description=summary)
            if name == chosen:
                module = importlib.import_module(f"{package}.{name.replace('-', '_')}")
                module.configure(subparser)
                subparser.set_defaults(run=module.run)
        args = parser.parse_args(words)
        status: int = args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader (`head`, say) has had enough; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except InputError as error:
        return _fail(program, str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(program, f"{place}{error.strerror or error}; check the path and its rights")
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    return status


def _command_first(words: list[str]) -> list[str]:
    """Move a leading `--data-dir` behind the command, so that it may stand on either side."""
    option = words[0].partition("=") if words else ("", "", "")
    taken = (1 if option[1] else 2) if option[0] == "--data-dir" else 0
    return words[taken : taken + 1] + words[:taken] + words[taken + 1 :]


def _fail(program: str, message: str) -> int:
    print(f"{program}: {' '.join(message.splitlines())}", file=sys.stderr)
    return EXIT_BAD_INPUT
