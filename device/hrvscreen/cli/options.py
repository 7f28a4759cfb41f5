"""Arguments that several commands share. Light: it imports no numpy."""

import argparse
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvscreen.care.action import decide, is_emergency
from hrvscreen.care.doubts import doubts
from hrvscreen.care.facts import Facts
from hrvscreen.care.questions import QUESTIONS
from hrvscreen.care.readings import readings_in
from hrvscreen.care.typed_glucose import glucose_mg_dl
from hrvscreen.cli.printing import warn
from hrvscreen.errors import InputError


def finite(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number")
    return value


def positive(text: str) -> float:
    if (value := finite(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text} must be above 0")
    return value


def not_negative(text: str) -> float:
    if (value := finite(text)) < 0:
        raise argparse.ArgumentTypeError(f"{text} must be 0 or more")
    return value


def absolute_path(text: str) -> Path:
    return Path(text).absolute()


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data-dir",
        type=Path,
        metavar="DIR",
        help="folder of the records, settings and socket (default: $HRVSCREEN_DATA_DIR)",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_signal_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fs", type=positive, metavar="HZ", help="sample rate, where the file does not give it"
    )
    parser.add_argument("--channel", metavar="C", help="the ECG's name, or its index from 0")


def add_questions(parser: argparse.ArgumentParser, *names: str, required: bool = False) -> None:
    """Add a flag for each question named, or for all. `required` is about age and sex."""
    for question in (QUESTIONS[name] for name in names or QUESTIONS):
        is_glucose = question.name == "glucose"
        unit = "mg/dL, or with its unit as 9.0mmol/L" if is_glucose else question.unit
        how: dict[str, dict[str, Any]] = {
            "yes_no": {"action": "store_true", "default": None},
            "number": {"type": str if is_glucose else not_negative, "metavar": "N"},
            "choices": {"action": "append", "type": str.lower, "choices": list(question.choices)},
            "pressure": {"metavar": "150/95"},
            "choice": {"type": str.lower, "choices": list(question.choices)},
        }
        flag = question.name.replace("_", "-")
        parser.add_argument(
            f"--{flag.removesuffix('s') if question.kind == 'choices' else flag}",
            dest=question.name,
            required=required and question.name in ("age", "sex"),
            help=", ".join(filter(None, [question.label, unit])).replace("%", "%%"),
            **how[question.kind],
        )


def answers(args: argparse.Namespace) -> dict[str, Any]:
    """The checked answers, with a warning of each that is doubtful.

    An impossible one stops the command, unless the others make an emergency: it is then left out.
    """
    given, faults = {}, []
    for name, question in QUESTIONS.items():
        try:
            if (typed := getattr(args, name, None)) is not None:
                given[name] = question.checked(in_stored_unit(name, typed))
        except InputError as fault:
            faults.append(fault)
    if faults and not is_emergency(decide(Facts(given, readings_in(given)))):
        raise faults[0]
    for left_out in faults:
        warn(f"Warning: {left_out}. It is left out, so as not to hold up an emergency.")
    warn_of_doubts(given)
    return dict.fromkeys(QUESTIONS) | given


def warn_of_doubts(given: Mapping[str, Any], known: Mapping[str, Any] | None = None) -> None:
    """Warn of what is doubtful. With `known`, warn only of what it makes doubtful."""
    told = doubts(given) if known else []
    for doubt in (doubt for doubt in doubts(given, known) if doubt not in told):
        said = ": ".join(filter(None, [doubt.message, doubt.detail]))
        warn(f"Warning: is this right? {said}. It is taken as it was typed.")


def in_stored_unit(name: str, typed: Any) -> Any:
    """Convert a value that may be typed with its unit. Any other is returned as it is."""
    if name != "glucose" or typed is None:
        return typed
    return glucose_mg_dl(typed, warn, refuse_point=True)
