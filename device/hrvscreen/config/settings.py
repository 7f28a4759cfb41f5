"""The settings file. Each line is read by itself, so a broken one costs only its own setting."""

import codecs
import json
import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hrvscreen import durable
from hrvscreen.care.questions import GLUCOSE_UNITS, is_within
from hrvscreen.errors import InputError
from hrvscreen.formats.files import is_plain_text
from hrvscreen.i18n import LANGUAGES
from hrvscreen.inference.shipped import DEFAULT_MODEL, RISK_MODEL
from hrvscreen.screening.protocols import PROTOCOLS

FILE_NAME = "settings.toml"
LONGEST_NUMBER = 20
# A file with no `version` line is of version 1.
_VERSION = 1
_PINS = ("button_pin", "led_pin", "buzzer_pin")
_SWITCHES = ("sound", "upside_down")
_LARGEST_FILE = 1 << 16


@dataclass(frozen=True)
class Settings:
    language: str = "en"
    protocol: str = "quick"
    model: str = DEFAULT_MODEL
    long_model: str = ""
    """The hierarchy to run on long recordings, if any."""
    clinic_name: str = ""
    hospital: str = ""
    """Where people are sent, as the slip names it."""
    printer: str = ""
    """The path of the slip's printer, or "" for the first on USB."""
    glucose_unit: str = "mg/dL"
    """The unit of the clinic's glucometer. Readings are stored in mg/dL whatever it is."""
    ambulance: str = ""
    """The number to ring, which is shown when someone does not respond."""
    sound: bool = True
    """Whether the lesser tunes play. An alarm always does."""
    upside_down: bool = False
    """Turns the touchscreen's picture and touch half round, for a panel mounted the other way."""
    button_pin: int = 17
    led_pin: int = 27
    buzzer_pin: int = 18
    board_wait_s: float = 45
    """How long a recording waits for a silent board: time enough to find a loose cable."""


_Rule = tuple[Callable[[Any], bool], str]


def _one_of(*choices: str) -> _Rule:
    return (lambda value: value in choices), " or ".join(f'"{choice}"' for choice in choices)


def _text(shortest: int, longest: int) -> _Rule:
    def fits(value: object) -> bool:
        return isinstance(value, str) and shortest <= len(value) <= longest and is_plain_text(value)

    return fits, f"up to {longest} characters in quotes"


def _is_model(value: object) -> bool:
    return _text(1, 200)[0](value) and value != RISK_MODEL


def _is_pin(value: object) -> bool:
    return value is False or (type(value) is int and 2 <= value <= 27)


_RULES: dict[str, _Rule] = {
    "language": _one_of(*LANGUAGES),
    "protocol": _one_of(*PROTOCOLS),
    "model": (_is_model, f"the name of a model of HRV in quotes; {RISK_MODEL} is always in use"),
    "long_model": _text(0, 200),
    "clinic_name": _text(0, 80),
    "hospital": _text(0, 80),
    "printer": _text(0, 200),
    "ambulance": _text(0, LONGEST_NUMBER),
    "glucose_unit": _one_of(*GLUCOSE_UNITS),
    **dict.fromkeys(_SWITCHES, (lambda value: isinstance(value, bool), "true or false")),
    **dict.fromkeys(_PINS, (_is_pin, "a BCM number from 2 to 27, or false for none")),
    "board_wait_s": (lambda value: is_within(value, 1, 3600), "1 to 3600 seconds"),
}


def load_settings(folder: Path) -> tuple[Settings, list[str]]:
    """The settings, and a sentence for each line that had to be passed over."""
    try:
        lines = _read_lines(folder)
    except OSError as error:
        return Settings(), [f"{FILE_NAME} cannot be read ({error.strerror}); check its rights"]
    values: dict[str, Any] = {}
    numbers: dict[str, int] = {}
    problems = []
    for number, line in enumerate(lines, 1):
        try:
            found = _parse(line)
        except InputError as error:
            problems.append(f"{FILE_NAME} line {number}: {error}")
        else:
            values |= found
            numbers |= dict.fromkeys(found, number)
    settings = Settings(**values)
    if shared := _shared_pins(settings):
        number = max(numbers.get(name, 0) for name in shared)
        problems.append(f"{FILE_NAME} line {number}: {_clash(shared)}")
        # Driving a pin that the button shorts to ground could harm it, so neither is used.
        unused: dict[str, Any] = dict.fromkeys(shared, False)
        settings = replace(settings, **unused)
    return settings, problems


def update_settings(folder: Path, changes: Mapping[str, Any]) -> None:
    """Rewrite the lines of these settings and leave the rest, comments too, as they are."""
    _check(changes)
    if shared := _shared_pins(replace(load_settings(folder)[0], **changes)):
        raise InputError(_clash(shared))
    lines = _read_lines(folder)
    if not any(re.match(r"\s*version\b", line) for line in lines):
        lines.insert(0, f"version = {_VERSION}")
    for name, value in changes.items():
        new = f"{name} = {json.dumps(value, ensure_ascii=False)}"
        old = [re.match(rf"\s*{name}\b", line) for line in lines]
        lines = [new if match else line for match, line in zip(old, lines, strict=True)]
        lines += [new] * (not any(old))
    durable.write_text(folder / FILE_NAME, "".join(f"{line}\n" for line in lines), private=True)


def fill_settings(folder: Path, other: Path) -> None:
    """Take from another folder's file each setting that has not been chosen here."""
    chosen = chosen_settings(folder)
    offered = {name: value for name, value in chosen_settings(other).items() if name not in chosen}
    wiring = {name: offered.pop(name) for name in _PINS if name in offered}
    for changes in filter(None, (offered, wiring)):
        if not _shared_pins(replace(load_settings(folder)[0], **changes)):
            update_settings(folder, changes)


def chosen_settings(folder: Path) -> dict[str, Any]:
    """Read the settings that the file names, without the defaults."""
    values: dict[str, Any] = {}
    for line in _read_lines(folder):
        with suppress(InputError):
            values |= _parse(line)
    return values


def _read_lines(folder: Path) -> list[str]:
    try:
        with (folder / FILE_NAME).open("rb") as file:
            data = file.read(_LARGEST_FILE)
    except FileNotFoundError:
        return []
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace").splitlines()


def _parse(line: str) -> dict[str, Any]:
    try:
        values = tomllib.loads(line)
    except (ValueError, RecursionError):
        raise InputError('it is not understood; write name = "text", a number or true') from None
    if "\ufffd" in str(values):
        raise InputError("it has letters that cannot be read; save the file as UTF-8")
    if values.pop("version", _VERSION) != _VERSION:
        raise InputError(f"this software reads version {_VERSION} only; upgrade this device")
    _check(values)
    return values


def _check(values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if name not in _RULES:
            raise InputError(f"{name[:40]!r} is not a setting; choose from {', '.join(_RULES)}")
        fits, wanted = _RULES[name]
        if not fits(value):
            raise InputError(f"{name} is not usable; give {wanted}")


def _shared_pins(settings: Settings) -> list[str]:
    pins = [getattr(settings, name) for name in _PINS]
    return [name for name, pin in zip(_PINS, pins, strict=True) if pin and pins.count(pin) > 1]


def _clash(names: list[str]) -> str:
    return f"{' and '.join(names)} are the same pin; give each its own"
