"""A model's inputs, and the checks on the values that it is given."""

import math
from dataclasses import dataclass
from typing import Any, Self

from hrvscreen.care.questions import COVARIATES, Question
from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import FEATURES, Feature
from hrvscreen.inference.bundle_section import Section

CATALOGUE: dict[str, Feature | Question] = {**FEATURES, **COVARIATES}
# The range of a column that the catalogue does not know. It still fits float32 when squared.
_ANY = 1e15
# "Far outside": past the training range by this share of its width. The range of 40 people
# spans about 4 SD, so this is about 3 SD from their mean.
_FAR = 0.25
SEXES = {"f": 0.0, "female": 0.0, "m": 1.0, "male": 1.0}
YES_NO = {"no": 0.0, "false": 0.0, "n": 0.0, "yes": 1.0, "true": 1.0, "y": 1.0}

Value = float | str | None


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    unit: str
    low: float
    high: float
    required: bool = True
    measured: bool = True
    """False for a table's column that the device cannot supply: its value must be typed."""
    column: str = ""
    """What the training table called it."""
    referenced: bool = False
    """Whether the estimator takes its z-score for age and sex, in place of the value."""
    trained: tuple[float, float] | None = None
    """The range that the estimator saw in training, where known."""

    @classmethod
    def named(cls, name: str, **details: Any) -> Self:
        if known := CATALOGUE.get(name):
            return cls(name, known.label, known.unit, known.low, known.high, **details)
        return cls(name, name, "", -_ANY, _ANY, measured=False, **details)

    @classmethod
    def read(cls, part: Section) -> Self:
        trained = None
        if part.has("trained"):
            low = part.section("trained").number("low")
            trained = (low, part.section("trained").number("high", low))
        if not (name := part.text("name")).strip():
            part.refuse("name", "is blank")
        if part.flag("measured") and name not in CATALOGUE:
            part.refuse("name", f"is {name[:40]!r}, which this version cannot measure")
        if not part.flag("measured") and name in CATALOGUE:
            part.refuse("name", "belongs to a measured feature")
        if (referenced := part.flag("referenced")) and name not in FEATURES:
            part.refuse("referenced", "is set for something that has no norms")
        required, column = part.flag("required"), part.text("column")
        return cls.named(
            name, required=required, column=column, referenced=referenced, trained=trained
        )

    def number(self, value: Value) -> float:
        """Check a value and convert it to the estimator's number; NaN if it is missing."""
        if value is None:
            return math.nan
        words = SEXES if self.name == "sex" else {} if self.measured else YES_NO
        try:
            number = words.get(value.strip().lower(), value) if isinstance(value, str) else value
            number = float(number)
        except (TypeError, ValueError, OverflowError):
            number = math.inf
        if self.name == "sex" and number not in (0, 1) and not math.isnan(number):
            raise InputError("the sex is not understood; give f or m")
        if isinstance(value, bool) or number < self.low or number > self.high:
            wanted = f" from {self.low:g} to {self.high:g} {self.unit}" if self.measured else ""
            raise InputError(f"the value of {self.name} is not possible; give a number{wanted}")
        return number

    def as_given(self, value: Value) -> Value:
        """The value as it was understood, to repeat beside a result."""
        if math.isnan(number := self.number(value)):
            return None
        return "fm"[int(number)] if self.name == "sex" else number

    def is_far(self, number: float) -> bool:
        if self.trained is None:
            return False
        low, high = self.trained
        margin = _FAR * (high - low)
        return number < low - margin or number > high + margin
