"""Checking what a client sent, and putting any failure into words that may be sent back."""

import errno
import inspect
import json
import logging
import math
import sqlite3
import traceback
import typing
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path
from types import UnionType
from typing import Any

from hrvscreen.care.questions import QUESTIONS, Question
from hrvscreen.daemon.api.messages import VERSION
from hrvscreen.errors import InputError, Refusal
from hrvscreen.json_types import Json

_log = logging.getLogger(__name__)

# Whole numbers beyond this are exact in neither JSON's other readers nor a float.
_LARGEST = 2**53
_LONGEST_TEXT = 1024
# A question that takes more than one type checks the type itself.
_ANSWERS: dict[str, object] = {"yes_no": bool, "number": float, "choice": str, "choices": list}
_NAMES = {
    str: f"text of up to {_LONGEST_TEXT} characters",
    Path: "an absolute path",
    int: "a whole number, 0 or more",
    float: "a number",
    bool: "true or false",
    dict: "an object",
    list: "a list",
}


def parse(line: bytes) -> Json:
    try:
        message = json.loads(line.decode(), parse_constant=_finite, parse_float=_finite)
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict):
        raise Refusal("bad_request", "the request is not understood; send one JSON object a line")
    return message


def command_of(request: Json) -> tuple[str, Json]:
    """A parsed request's command and arguments."""
    if request.get("v") != VERSION:
        raise Refusal("version", f"this daemon speaks version {VERSION}; send that as v")
    command, args = request.get("command"), request.get("args") or {}
    if not isinstance(command, str) or not isinstance(args, dict):
        raise Refusal("bad_request", "the request is incomplete; send command and args")
    return command, args


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def bind(handler: Callable[..., object], args: Json) -> Json:
    """Check arguments against a handler's keyword-only parameters and their annotations.

    A handler with `**answers` also takes every question.
    """
    parameters = inspect.signature(handler).parameters
    named = {name: p for name, p in parameters.items() if p.kind is p.KEYWORD_ONLY}
    wanted = {name: parameter.annotation for name, parameter in named.items()}
    if "answers" in parameters.keys() - named.keys():
        wanted |= {"covariates": dict} | {q.name: _type_of(q) for q in QUESTIONS.values()}
    bound = {}
    for name, value in args.items():
        if name not in wanted:
            known = ", ".join(wanted) or "none"
            raise Refusal("bad_request", f"there is no argument {name[:40]!r}; it takes {known}")
        if value is not None:
            bound[name] = _checked(name, value, wanted[name])
    for name, parameter in named.items():
        if name not in bound and parameter.default is parameter.empty:
            raise Refusal("bad_request", f"{name} is missing; give it")
    return bound


def _type_of(question: Question) -> object:
    return (
        Any if question.kind == "number" and question.choices else _ANSWERS.get(question.kind, Any)
    )


def _checked(name: str, value: Any, annotation: Any) -> Any:
    if annotation is Any:
        return value
    if isinstance(annotation, UnionType):
        annotation = typing.get_args(annotation)[0]
    kind = typing.get_origin(annotation) or annotation
    if kind in (str, Path):
        fits = isinstance(value, str) and _is_sound_text(value)
        fits = fits and (kind is str or value.startswith("/"))
    elif kind is int:
        fits = type(value) is int and 0 <= value <= _LARGEST
    elif kind is float:
        fits = type(value) in (int, float) and abs(value) <= _LARGEST
    else:
        fits = type(value) is kind
    if not fits:
        raise Refusal("bad_request", f"{name} is not usable; give {_NAMES[kind]}")
    return Path(value) if kind is Path else value


def _is_sound_text(text: str) -> bool:
    unpaired = any("\ud800" <= letter <= "\udfff" for letter in text[:_LONGEST_TEXT])
    return len(text) <= _LONGEST_TEXT and "\0" not in text and not unpaired


def as_refusal(error: BaseException) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, CancelledError):
        return Refusal("aborted", "the work was stopped; ask again if it is wanted")
    number = getattr(error, "errno", None)
    if number in (errno.ENOSPC, errno.EDQUOT) or (
        getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
    ):
        return Refusal("disk_full", "the disk or stick is full; make room and try again")
    if number == errno.EFBIG:
        return Refusal("disk_full", "the file is too large for this stick; format it as exFAT")
    if isinstance(error, InputError):
        return Refusal("bad_input", str(error)[:_LONGEST_TEXT])
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return Refusal("bad_input", f"{place}{error.strerror}; check the place and its rights")
    log_defect(error)
    if isinstance(error, sqlite3.Error):
        return Refusal("failed", f"the records cannot be used ({error}); run `hrvscreen doctor`")
    return Refusal("failed", f"the software failed ({type(error).__name__}); see the daemon's log")


def log_defect(error: BaseException) -> None:
    """Log an error's type and place, but not its message, which may quote a patient's details."""
    where = "".join(traceback.format_tb(error.__traceback__))
    _log.error("%s at\n%s", type(error).__name__, where)


def error_json(error: BaseException) -> Json:
    refusal = as_refusal(error)
    wait = {"wait_s": refusal.wait_s} if refusal.code in ("wrong_pin", "locked_out") else {}
    return {"code": refusal.code, "message": str(refusal), **wait}
