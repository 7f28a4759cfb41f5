"""Setting and checking the staff PIN."""

import json
from pathlib import Path

from hrvscreen import durable
from hrvscreen.config.lockout import RECOVERY_FILE, hashed_afresh, verify
from hrvscreen.errors import InputError

_DIGITS = (4, 12)


def is_set(folder: Path) -> bool:
    return (folder / "pin.json").exists()


def change(folder: Path, pin: str | None) -> None:
    """Set the PIN, or with None remove it. The caller has checked the old one."""
    if pin is None:
        (folder / "pin.json").unlink(missing_ok=True)
        durable.sync(folder)
        return
    require_usable(pin)
    saved = hashed_afresh(folder, pin)
    durable.write_text(folder / "pin.json", json.dumps(saved), private=True)


def check(folder: Path, pin: str) -> None:
    """Return only if the PIN is right, or none is set."""
    if is_set(folder):
        verify(folder, "pin.json", pin, "the PIN is wrong; try again")


def has_recovery_code(folder: Path) -> bool:
    return (folder / RECOVERY_FILE).exists()


def require_usable(pin: str) -> None:
    if not (pin.isdecimal() and _DIGITS[0] <= len(pin) <= _DIGITS[1]):
        raise InputError("the PIN is not usable; give {} to {} digits".format(*_DIGITS))
