"""The recovery code: five groups of five digits, for a sheet of paper and a number pad.

Each group leaves its own place in the code as the remainder after division by 11. That shows any
one wrong digit, any two neighbours swapped and any group out of place, and says which group it is.
The 9,090 values of a group make 65 bits in all.
"""

import secrets
import unicodedata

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
    """The first place is 1."""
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
