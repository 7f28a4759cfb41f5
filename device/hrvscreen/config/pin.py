"""The staff PIN and its recovery code. Only their salted slow hashes are kept.

They share a lock-out, which no restart or change of date shortens.
"""

import fcntl
import hashlib
import hmac
import json
import math
import os
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hrvscreen import durable
from hrvscreen.config.clock import ClockReading
from hrvscreen.config.recovery_code import clean_code
from hrvscreen.errors import InputError, Refusal

_RECOVERY = "recovery.json"
_DIGITS = (4, 12)
# scrypt with 32 MB: a block so large goes straight back to the system afterwards.
_COST = {"n": 2**15, "r": 8, "p": 1}
_MOST_MEMORY = 2**26
_FREE_TRIES = 5
_FIRST_WAIT_S = 60
_LONGEST_WAIT_S = 3600
# The count is rewritten in place, so that staff can still get in to make room on a full disk.
_COUNT_BYTES = 256


@dataclass(frozen=True)
class BackupKey:
    public: str
    """It locks, and cannot open."""
    locked: bytes
    """The half that opens, locked by the recovery code."""

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.public.encode() + self.locked).hexdigest()


def is_set(folder: Path) -> bool:
    return (folder / "pin.json").exists()


def change(folder: Path, pin: str | None) -> None:
    """Set the PIN, or with None remove it. The caller has checked the old one."""
    if pin is None:
        (folder / "pin.json").unlink(missing_ok=True)
        durable.sync(folder)
        return
    _require_usable(pin)
    with _count_file(folder) as count:
        saved = _hashed(pin)
        _write_count(count, 0)
    durable.write_text(folder / "pin.json", json.dumps(saved), private=True)


def check(folder: Path, pin: str) -> None:
    """Return only if the PIN is right, or none is set."""
    if is_set(folder):
        _try(folder, "pin.json", pin, "the PIN is wrong; try again")


def has_recovery_code(folder: Path) -> bool:
    return (folder / _RECOVERY).exists()


def change_recovery_code(folder: Path, code: str) -> None:
    """Backups that an earlier code locked still need that one."""
    from hrvscreen import encryption

    code = clean_code(code)
    # Or anyone could leave a code of their own, to undo the PIN that is set later.
    if not is_set(folder):
        raise InputError("a recovery code goes with a PIN; set the PIN first")
    secret, public = encryption.new_key()
    key = BackupKey(public, encryption.lock_key(secret, code))
    saved = {"public": key.public, "locked": key.locked.hex(), "checksum": key.checksum}
    durable.write_text(folder / _RECOVERY, json.dumps(_hashed(code) | saved), private=True)


def reset(folder: Path, code: str, pin: str) -> None:
    """Replace a forgotten PIN. A slip that the code itself shows does not count as a try."""
    _require_usable(pin)
    _require_recovery_code(folder)
    _try(folder, _RECOVERY, clean_code(code), "that is not this device's recovery code; try again")
    change(folder, pin)


def backup_key(folder: Path) -> BackupKey:
    """Checked, since nothing could open what a damaged key had locked."""
    _require_recovery_code(folder)
    with _saved(folder / _RECOVERY) as saved:
        key = BackupKey(str(saved["public"]), bytes.fromhex(saved["locked"]))
        if key.checksum != saved["checksum"]:
            raise ValueError
        return key


def _require_usable(pin: str) -> None:
    if not (pin.isdecimal() and _DIGITS[0] <= len(pin) <= _DIGITS[1]):
        raise InputError("the PIN is not usable; give {} to {} digits".format(*_DIGITS))


def _require_recovery_code(folder: Path) -> None:
    if not has_recovery_code(folder):
        raise InputError("this device has no recovery code; make one under Staff PIN in Settings")


def _try(folder: Path, file_name: str, digits: str, if_wrong: str) -> None:
    with _count_file(folder) as count:
        failures, since = _read_count(count)
        if (wait_s := math.ceil(_wait_s(failures) - ClockReading.now().at_least_since(since))) > 0:
            message = f"there were too many wrong PINs; try again in {wait_s} s"
            raise Refusal("locked_out", message, wait_s)
        # Counted before it is judged, so that pulling the plug in time earns no free try.
        _write_count(count, failures + 1)
        if not _matches(folder / file_name, digits):
            raise Refusal("wrong_pin", if_wrong, _wait_s(failures + 1))
        _write_count(count, 0)


def _wait_s(failures: int) -> int:
    if failures < _FREE_TRIES:
        return 0
    return min(_FIRST_WAIT_S << min(failures - _FREE_TRIES, 16), _LONGEST_WAIT_S)


def _hashed(digits: str) -> dict[str, Any]:
    salt = secrets.token_bytes(16)
    return {"version": 1, "cost": _COST, "salt": salt.hex(), "hash": _hash(digits, salt, _COST)}


def _hash(pin: str, salt: bytes, cost: dict[str, int]) -> str:
    # A keypad in Hindi or Bengali gives the same PIN.
    digits = "".join(str(unicodedata.decimal(letter, "x")) for letter in pin)
    return hashlib.scrypt(digits.encode(), salt=salt, maxmem=_MOST_MEMORY, **cost).hex()


def _matches(path: Path, digits: str) -> bool:
    with _saved(path) as saved:
        given = _hash(digits, bytes.fromhex(saved["salt"]), saved["cost"])
        return hmac.compare_digest(given, saved["hash"])


@contextmanager
def _saved(path: Path) -> Iterator[dict[str, Any]]:
    what = "recovery code" if path.name == _RECOVERY else "PIN"
    try:
        saved = json.loads(path.read_bytes())
        if saved["version"] > 1:
            raise InputError(f"the {what} was set by newer software; upgrade this device")
        yield saved
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; remove it and set a new {what}") from None


@contextmanager
def _count_file(folder: Path) -> Iterator[int]:
    """Locked, so that parallel guesses are counted one by one, and one hash runs at a time."""
    descriptor = os.open(folder / "pin.tries", os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield descriptor
    finally:
        os.close(descriptor)


def _read_count(descriptor: int) -> tuple[int, ClockReading]:
    try:
        saved = json.loads(os.pread(descriptor, _COUNT_BYTES, 0))
        return int(saved["failures"]), ClockReading(**saved["at"])
    except (ValueError, KeyError, TypeError):
        # A count that is lost may have been high.
        _write_count(descriptor, _FREE_TRIES)
        return _FREE_TRIES, ClockReading.now()


def _write_count(descriptor: int, failures: int) -> None:
    text = json.dumps({"failures": failures, "at": vars(ClockReading.now())})
    os.pwrite(descriptor, text.encode().ljust(_COUNT_BYTES), 0)
    os.fsync(descriptor)
