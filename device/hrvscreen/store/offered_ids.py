"""The IDs that the device offers: a serial number and a check digit."""

import re
from itertools import count

from hrvscreen.store.database import Store

# Each store starts somewhere else, so that a second device or a new card seldom offers an ID
# that someone already carries.
_FIRST_SERIALS = range(1000, 8000)
_SHAPE = re.compile("[1-9][0-9]{4,5}")
# With a prime modulus, one wrong digit or two swapped ones always fail the check.
_MODULUS = 11


def next_id(store: Store) -> str:
    identity, last = store.db.execute("SELECT store, serial FROM identity").fetchone()
    first = last + 1 if last else _FIRST_SERIALS[int(identity, 16) % len(_FIRST_SERIALS)]
    query = "SELECT 1 FROM patient_ids WHERE key = ?"
    offers = filter(None, map(_with_check, count(first)))
    return next(offer for offer in offers if not store.db.execute(query, [offer]).fetchone())


def note_taken(store: Store, patient: str) -> None:
    """Never offer this ID again, even after a deletion. Call it before the ID is registered."""
    if _SHAPE.fullmatch(patient) and not is_mistyped(patient) and patient == next_id(store):
        store.db.execute("UPDATE identity SET serial = ?", [int(patient[:-1])])


def is_mistyped(patient: str) -> bool:
    return bool(_SHAPE.fullmatch(patient)) and _with_check(int(patient[:-1])) != patient


def _with_check(serial: int) -> str | None:
    """Append the check digit, or give None if it would be ten."""
    digits = reversed(str(serial))
    check = -sum(weight * int(digit) for weight, digit in enumerate(digits, 2)) % _MODULUS
    return f"{serial}{check}" if check < 10 else None
