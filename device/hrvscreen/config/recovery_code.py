"""The recovery code: five groups of five digits, for a sheet of paper and a number pad.

Each group leaves its own place in the code as the remainder after division by 11. That shows any
one wrong digit, any two neighbours swapped and any group out of place, and says which group it is.
The 9,090 values of a group make 65 bits in all.
"""

import hashlib
import json
import secrets
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from hrvscreen import durable
from hrvscreen.config.lockout import RECOVERY_FILE, hashed, read_saved, verify
from hrvscreen.config.pin import change, has_recovery_code, is_set, require_usable
from hrvscreen.errors import InputError

GROUPS, GROUP_DIGITS = 5, 5
_MODULUS = 11


def new_code() -> str:
    values = 10**GROUP_DIGITS // _MODULUS
    numbers = (secrets.randbelow(values) * _MODULUS + place for place in range(1, GROUPS + 1))
    return "".join(f"{number:0{GROUP_DIGITS}}" for number in numbers)


def groups_of(digits: str) -> list[str]:
    return [digits[i : i + GROUP_DIGITS] for i in range(0, len(digits), GROUP_DIGITS)]


def fits(group: str, place: int) -> bool:
    """Whether a group passes the check for its place, which counts from 1."""
    return len(group) == GROUP_DIGITS and int(group) % _MODULUS == place


def clean_code(typed: str) -> str:
    """The bare digits of a code that was typed in any script, with or without spaces or dashes."""
    bare = "".join(typed.replace("-", " ").split())
    if not bare.isdecimal() or len(bare) != GROUPS * GROUP_DIGITS:
        raise InputError(f"that is not a recovery code; give its {GROUPS * GROUP_DIGITS} digits")
    code = "".join(str(unicodedata.decimal(letter)) for letter in bare)
    for place, group in enumerate(groups_of(code), 1):
        if not fits(group, place):
            raise InputError(f"group {place} of the recovery code has a slip; read it again")
    return code


@dataclass(frozen=True)
class BackupKey:
    public: str
    """It locks, and cannot open."""
    locked: bytes
    """The half that opens, locked by the recovery code."""

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.public.encode() + self.locked).hexdigest()


def change_code(folder: Path, code: str) -> None:
    """Set a new recovery code. Backups that an earlier one locked still need that one."""
    from hrvscreen import encryption

    code = clean_code(code)
    # Or anyone could leave a code of their own, to undo the PIN that is set later.
    if not is_set(folder):
        raise InputError("a recovery code goes with a PIN; set the PIN first")
    secret, public = encryption.new_key()
    key = BackupKey(public, encryption.lock_key(secret, code))
    saved = {"public": key.public, "locked": key.locked.hex(), "checksum": key.checksum}
    durable.write_text(folder / RECOVERY_FILE, json.dumps(hashed(code) | saved), private=True)


def reset_pin(folder: Path, code: str, pin: str) -> None:
    """Replace a forgotten PIN. A slip that the code itself shows does not count as a try."""
    require_usable(pin)
    _require_recovery_code(folder)
    verify(
        folder,
        RECOVERY_FILE,
        clean_code(code),
        "that is not this device's recovery code; try again",
    )
    change(folder, pin)


def backup_key(folder: Path) -> BackupKey:
    """Read and check the key for backups: nothing could open what a damaged one locked."""
    _require_recovery_code(folder)
    with read_saved(folder / RECOVERY_FILE) as saved:
        key = BackupKey(str(saved["public"]), bytes.fromhex(saved["locked"]))
        if key.checksum != saved["checksum"]:
            raise ValueError
        return key


def _require_recovery_code(folder: Path) -> None:
    if not has_recovery_code(folder):
        raise InputError("this device has no recovery code; make one under Staff PIN in Settings")
