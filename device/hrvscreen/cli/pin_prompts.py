"""Asks for the staff PIN and the recovery code in a terminal, with the touchscreen's lock-out."""

import getpass
import os
import sys
from pathlib import Path

from hrvscreen.cli.printing import warn
from hrvscreen.clinic.operations import settings, upkeep
from hrvscreen.config import pin, recovery_code
from hrvscreen.errors import InputError, Refusal
from hrvscreen.json_types import Json


def secret(variable: str, prompt: str, what: str = "PIN") -> str:
    """Read a secret from the environment or the terminal. An argument would show in `ps`."""
    if (value := os.environ.get(variable)) is not None:
        return value
    if not sys.stdin.isatty():
        raise InputError(f"a {what} is needed; set {variable}, or run this in a terminal")
    try:
        return getpass.getpass(prompt)
    except EOFError:
        raise InputError(f"no {what} was typed; run this again") from None


def require_pin(folder: Path) -> None:
    if pin.is_set(folder):
        pin.check(folder, secret("HRVSCREEN_PIN", "Staff PIN: "))


def change_pin(folder: Path, *, remove: bool, forgotten: bool) -> Json:
    """Set or remove the PIN. The caller has asked for the old one, unless it is `forgotten`."""
    if remove:
        settings.set_pin(folder, pin=None)
    elif forgotten:
        settings.reset_pin(folder, code=_code(), pin=_new_pin())
    else:
        settings.set_pin(folder, pin=_new_pin())
    return {"pin_set": not remove}


def make_recovery_code(folder: Path) -> Json:
    """Make and store a recovery code. At a terminal it must be typed back; a script is trusted."""
    code = recovery_code.new_code()
    spaced = " ".join(recovery_code.groups_of(code))
    if sys.stdin.isatty() and pin.is_set(folder):
        warn(f"Write this on paper, and keep it away from the device and its sticks: {spaced}")
        if recovery_code.clean_code(_code()) != code:
            raise InputError("that is not the code that was shown; run this again")
    settings.set_recovery_code(folder, code=code)
    return {"recovery_code": spaced}


def restore(folder: Path, path: Path) -> Json:
    """Restore a backup, asking for the recovery code only if it is locked."""
    try:
        return upkeep.restore(folder, path=path)
    except Refusal as refusal:
        if refusal.code != "code_needed":
            raise
    return upkeep.restore(folder, path=path, code=_code())


def _code() -> str:
    return secret("HRVSCREEN_RECOVERY_CODE", "Recovery code: ", "recovery code")


def _new_pin() -> str:
    new = secret("HRVSCREEN_NEW_PIN", "New PIN: ")
    if new != secret("HRVSCREEN_NEW_PIN", "New PIN again: "):
        raise InputError("the two PINs differ; run this again")
    return new
