"""Checking the PIN and the recovery code, of which only salted slow hashes are kept.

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
from pathlib import Path
from typing import Any

from hrvscreen.config.clock import ClockReading
from hrvscreen.errors import InputError, Refusal

RECOVERY_FILE = "recovery.json"
# scrypt with 32 MB: a block so large goes straight back to the system afterwards.
_COST = {"n": 2**15, "r": 8, "p": 1}
_MOST_MEMORY = 2**26
_FREE_TRIES = 5
_FIRST_WAIT_S = 60
_LONGEST_WAIT_S = 3600
# The count is rewritten in place, so that staff can still get in to make room on a full disk.
_COUNT_BYTES = 256


def verify(folder: Path, file_name: str, digits: str, if_wrong: str) -> None:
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


def hashed(digits: str) -> dict[str, Any]:
    salt = secrets.token_bytes(16)
    return {"version": 1, "cost": _COST, "salt": salt.hex(), "hash": _hash(digits, salt, _COST)}


def hashed_afresh(folder: Path, digits: str) -> dict[str, Any]:
    """Hash a new PIN, and forget the wrong tries."""
    with _count_file(folder) as count:
        saved = hashed(digits)
        _write_count(count, 0)
    return saved


def _hash(pin: str, salt: bytes, cost: dict[str, int]) -> str:
    # A keypad in Hindi or Bengali gives the same PIN.
    digits = "".join(str(unicodedata.decimal(letter, "x")) for letter in pin)
    return hashlib.scrypt(digits.encode(), salt=salt, maxmem=_MOST_MEMORY, **cost).hex()


def _matches(path: Path, digits: str) -> bool:
    with read_saved(path) as saved:
        given = _hash(digits, bytes.fromhex(saved["salt"]), saved["cost"])
        return hmac.compare_digest(given, saved["hash"])


@contextmanager
def read_saved(path: Path) -> Iterator[dict[str, Any]]:
    what = "recovery code" if path.name == RECOVERY_FILE else "PIN"
    try:
        saved = json.loads(path.read_bytes())
        if saved["version"] > 1:
            raise InputError(f"the {what} was set by newer software; upgrade this device")
        yield saved
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; remove it and set a new {what}") from None


@contextmanager
def _count_file(folder: Path) -> Iterator[int]:
    """Open and lock the count of wrong tries, so that parallel guesses go one by one."""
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
