"""Reads a blood sugar that is given as text or a number, with or without its unit."""

import re
from collections.abc import Callable

from hrvscreen.care.doubts import EITHER_UNIT_BELOW
from hrvscreen.care.questions import MG_DL_PER_MMOL_L, MOST_MMOL_L, QUESTIONS
from hrvscreen.errors import InputError

_TYPED = re.compile(r"(.*?)\s*(?:(mmol)(?:/l)?|(mg)(?:/dl)?)?", re.IGNORECASE | re.DOTALL)


def glucose_mg_dl(
    typed: str, warn: Callable[[str], None], *, refuse_point: bool = False
) -> float | str:
    """Convert a typed blood sugar. A bare number is mg/dL, with a warning if it looks otherwise.

    `refuse_point` refuses a bare number that has a decimal point and could be in either unit.
    """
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
    if in_mg or not 0 < value < (EITHER_UNIT_BELOW if value.is_integer() else MOST_MMOL_L):
        return value
    cure = f"the meter shows mmol/L, give it again as {value:g}mmol/L"
    if value < QUESTIONS["glucose"].low:
        raise InputError(f"a glucose of {value:g} mg/dL is not plausible; if {cure}")
    if refuse_point and "." in number and value < EITHER_UNIT_BELOW:
        raise InputError(
            f"a glucose of {number} needs its unit; give {number}mmol/L or {number}mg/dL"
        )
    warn(
        f"WARNING: THE BLOOD SUGAR WAS READ AS {value:g} mg/dL, WHICH IS DANGEROUSLY LOW.\n"
        f"If {cure} before you act on the result.\n"
    )
    return value
