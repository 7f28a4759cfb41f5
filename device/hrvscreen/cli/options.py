"""Arguments that several commands share. Light: it imports no numpy."""

import argparse
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvscreen.care.action import decide, is_emergency
from hrvscreen.care.doubts import EITHER_UNIT_BELOW, doubts
from hrvscreen.care.facts import Facts
from hrvscreen.care.questions import MG_DL_PER_MMOL_L, MOST_MMOL_L, QUESTIONS
from hrvscreen.care.readings import readings_in
from hrvscreen.cli.printing import warn
from hrvscreen.errors import InputError

_TYPED = re.compile(r"(.*?)\s*(?:(mmol)(?:/l)?|(mg)(?:/dl)?)?", re.IGNORECASE | re.DOTALL)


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
    return _glucose_mg_dl(typed) if name == "glucose" and typed is not None else typed


def _glucose_mg_dl(typed: str) -> float | str:
    """Convert a typed blood sugar. A bare number is mg/dL, and is queried if it may be mmol/L."""
    if typed.isalpha():
        return typed.upper()
    parts = _TYPED.fullmatch(typed.strip())
    assert parts
    number, in_mmol, in_mg = parts.groups()
    try:
        value = float(number)
    except ValueError:
        raise InputError(
            f"{typed!r} is not a blood sugar; write 162, 9.0mmol/L, LO or HI"
        ) from None
    if in_mmol:
        if not 0 < value <= MOST_MMOL_L:
            raise InputError(f"{typed} is not plausible; check the meter's unit")
        return float(round(value * MG_DL_PER_MMOL_L))
    # Meters show a point in mmol/L only.
    has_point = "." in number
    if in_mg or not 0 < value < (MOST_MMOL_L if has_point else EITHER_UNIT_BELOW):
        return value
    cure = f"the meter shows mmol/L, give it again as {value:g}mmol/L"
    if value < QUESTIONS["glucose"].low:
        raise InputError(f"a glucose of {value:g} mg/dL is not plausible; if {cure}")
    if has_point and value < EITHER_UNIT_BELOW:
        raise InputError(
            f"a glucose of {number} needs its unit; give {number}mmol/L or {number}mg/dL"
        )
    warn(
        f"WARNING: THE BLOOD SUGAR WAS READ AS {value:g} mg/dL, WHICH IS DANGEROUSLY LOW.\n"
        f"If {cure} before you act on the result.\n"
    )
    return value
