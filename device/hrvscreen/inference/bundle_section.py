"""Checked reading of a bundle's JSON, which may have come from anywhere."""

import base64
import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hrvscreen.arrays import Floats, Ints
from hrvscreen.errors import InputError

MAX_TEXT = 1000
# A model's name becomes a file name, and stands in records and on the screen.
NAME = re.compile(r"[a-z0-9][a-z0-9._-]{0,63}")
# Control characters could rewrite a terminal; a lone surrogate cannot be printed at all.
UNPRINTABLE = ("Cc", "Cs", "Zl", "Zp")
_FLOAT, _INTEGER = "<f8", "<i4"


def pack_array(values: ArrayLike) -> dict[str, Any]:
    """Encode an array for a bundle: exact, and far smaller than JSON numbers once parsed."""
    array = np.asarray(values)
    kind = _FLOAT if array.dtype.kind == "f" else _INTEGER
    data = base64.b64encode(array.astype(kind).tobytes()).decode("ascii")
    return {"type": kind, "shape": list(array.shape), "base64": data}


class Section:
    """One JSON object. Each getter gives a value of the promised type, or an InputError."""

    def __init__(self, data: object, place: str = "content") -> None:
        self._place = place
        if not isinstance(data, dict):
            self.refuse("", "is not an object")
        self._data: Mapping[str, object] = data

    def refuse(self, key: str, problem: str) -> NoReturn:
        place = f"{self._place}.{key}" if key else self._place
        raise InputError(f"the bundle's {place} {problem}; export the model again")

    def has(self, key: str) -> bool:
        return self._data.get(key) is not None

    def text(self, key: str) -> str:
        return self._checked_text(key, self._data.get(key))

    def texts(self, key: str, most: int) -> tuple[str, ...]:
        return tuple(self._checked_text(key, item) for item in self._list(key, most))

    def name(self, key: str) -> str:
        if not NAME.fullmatch(name := self.text(key)):
            self.refuse(key, "may hold only a-z, 0-9, dots, hyphens and underscores, 64 at most")
        return name

    def choice(self, key: str, options: Collection[str]) -> str:
        if (value := self.text(key)) not in options:
            self.refuse(key, f"is {value[:40]!r}, which this version does not know")
        return value

    def flag(self, key: str) -> bool:
        if not isinstance(value := self._data.get(key), bool):
            self.refuse(key, "is not true or false")
        return value

    def number(self, key: str, low: float = -1e300, high: float = 1e300) -> float:
        value = self._data.get(key)
        if isinstance(value, bool) or not isinstance(value, int | float):
            self.refuse(key, "is not a number")
        if not low <= value <= high:
            self.refuse(key, f"is not between {low:g} and {high:g}")
        return float(value)

    def integer(self, key: str, low: int, high: int) -> int:
        if not (value := self.number(key, low, high)).is_integer():
            self.refuse(key, "is not a whole number")
        return int(value)

    def section(self, key: str) -> "Section":
        return Section(self._data.get(key), f"{self._place}.{key}")

    def sections(self, key: str, most: int) -> "list[Section]":
        items = self._list(key, most)
        return [Section(item, f"{self._place}.{key}[{i}]") for i, item in enumerate(items)]

    def blob(self, key: str) -> bytes:
        value = self._data.get(key)
        try:
            return base64.b64decode(value if isinstance(value, str) else "?", validate=True)
        except ValueError:
            self.refuse(key, "is not base64")

    def floats(self, key: str, *shape: int | None, finite: bool = True) -> Floats:
        """An array of the given shape; None allows any length but 0."""
        array = self._array(key, _FLOAT, shape)
        if finite and not np.isfinite(array).all():
            self.refuse(key, "holds a value that is not finite")
        return array

    def indices(self, key: str, length: int | None, low: int, stop: int) -> Ints:
        array = self._array(key, _INTEGER, (length,))
        if array.min() < low or array.max() >= stop:
            self.refuse(key, "holds an index out of range")
        return array.astype(np.int64)

    def _array(self, key: str, kind: str, wanted: tuple[int | None, ...]) -> NDArray[Any]:
        part = self.section(key)
        part.choice("type", [kind])
        data = part.blob("base64")
        shape = [n if type(n) is int else 0 for n in part._list("shape", len(wanted))]
        if len(shape) != len(wanted) or any(
            n < 1 or want not in (None, n) for n, want in zip(shape, wanted, strict=True)
        ):
            self.refuse(key, "has the wrong shape")
        if math.prod(shape) * np.dtype(kind).itemsize != len(data):
            self.refuse(key, "does not hold as many values as its shape says")
        return np.frombuffer(data, kind).reshape(shape)

    def _list(self, key: str, most: int) -> list[object]:
        if not isinstance(value := self._data.get(key), list) or len(value) > most:
            self.refuse(key, f"is not a list of at most {most}")
        return value

    def _checked_text(self, key: str, value: object) -> str:
        if not isinstance(value, str) or len(value) > MAX_TEXT:
            self.refuse(key, f"is not a text of at most {MAX_TEXT} characters")
        if any(unicodedata.category(letter) in UNPRINTABLE for letter in value):
            self.refuse(key, "holds a control character")
        return value
