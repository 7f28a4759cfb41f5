"""HRV norms for a healthy person's age and sex. Light: it imports no numpy."""

import csv
import math
from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from statistics import NormalDist
from typing import Self

from hrvscreen.care.questions import COVARIATES
from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import N_, CodedMessage

_SEXES = {"f": "f", "female": "f", "m": "m", "male": "m"}
_HEADER = "sex,age_min,age_max,rmssd_mean,rmssd_sd,sdnn_mean,sdnn_sd"
_MAX_CHARACTERS = 100_000
# A perfectly steady pulse has no logarithm. No ECG times a beat more finely than this.
_SMALLEST_VALUE = 0.1

_GERMAN = CodedMessage(
    "german_norms",
    N_("The comparison is with healthy people in Germany. What is usual here may differ."),
)
_CLINICS = CodedMessage("clinic_norms", N_("The comparison is with the clinic's own norms."))

# Healthy Germans, five minutes supine, in ms. From 35 years the rows are those of Voss et al. 2015,
# PLoS ONE 10(3):e0118308; they come from a transcription, and were not checked against the paper.
# `benchmarks.accuracy.norms` fits the younger rows to Autonomic Aging (Schumann and Bär 2021,
# PhysioNet).
_SHIPPED = f"""{_HEADER}
f,18,24,55.4,37.0,58.3,28.0
f,25,34,54.1,37.0,57.4,28.2
f,35,44,35.4,18.5,45.4,20.5
f,45,54,26.3,13.6,36.9,13.8
f,55,64,21.4,11.9,30.6,12.4
f,65,74,19.1,11.8,27.8,11.8
m,18,24,55.4,37.0,58.3,28.0
m,25,34,50.7,34.7,58.4,28.7
m,35,44,32.0,16.5,44.6,16.8
m,45,54,23.0,10.9,36.8,14.6
m,55,64,19.9,11.1,32.8,14.7
m,65,74,19.1,10.7,29.6,13.2
"""


@dataclass(frozen=True)
class _Band:
    age_min: float
    age_max: float
    logs: Mapping[str, tuple[float, float]]
    """Mean and SD of each feature's logarithm."""

    @property
    def middle(self) -> float:
        return (self.age_min + self.age_max) / 2


@dataclass(frozen=True)
class Norms:
    """Log-normal distributions, interpolated between the middles of the age bands."""

    whose: CodedMessage
    """Says on a result whom the person is compared with."""
    features: tuple[str, ...]
    _bands: Mapping[str, Sequence[_Band]]

    @classmethod
    def from_csv(cls, text: str, whose: CodedMessage = _CLINICS) -> Self:
        """Read rows of `sex`, `age_min`, `age_max`, and each feature's `_mean` and `_sd`."""
        rows = _rows(text)
        columns = rows[0][1]
        features = tuple(n for n in FEATURES if {f"{n}_mean", f"{n}_sd"} <= columns.keys())
        bands: dict[str, list[_Band]] = {"f": [], "m": []}
        for line, row in rows:
            if (sex := _SEXES.get(row["sex"])) is None:
                raise InputError(f"line {line} of the norms has an unknown sex; write f or m")
            bands[sex].append(_band(line, row, features))
        for sex, own in bands.items():
            own.sort(key=lambda band: band.middle)
            if not own:
                raise InputError(f"the norms have no row for sex {sex}; give both f and m")
            if any(a.age_max > b.age_min or a.middle == b.middle for a, b in pairwise(own)):
                raise InputError(f"the norms' age bands for sex {sex} overlap; give each age once")
        return cls(whose, features, bands)

    @property
    def ages(self) -> tuple[float, float]:
        """The youngest and oldest age, in whole years, that the table has for both sexes."""
        return (
            max(bands[0].age_min for bands in self._bands.values()),
            min(bands[-1].age_max for bands in self._bands.values()),
        )

    def covers(self, age: float) -> bool:
        """Whether the table has this age. If not, the nearest band stands in."""
        youngest, oldest = self.ages
        return youngest <= age < oldest + 1

    def z(self, feature: str, value: float, age: float, sex: str) -> float:
        """How many SDs the value's logarithm lies above the healthy mean."""
        mean, sd = self._log_normal(feature, age, sex)
        return (math.log(max(value, _SMALLEST_VALUE)) - mean) / sd

    def percentile(self, feature: str, value: float, age: float, sex: str) -> float:
        return 100 * NormalDist().cdf(self.z(feature, value, age, sex))

    def value_at(self, feature: str, z: float, age: float, sex: str) -> float:
        mean, sd = self._log_normal(feature, age, sex)
        return math.exp(mean + z * sd)

    def _log_normal(self, feature: str, age: float, sex: str) -> tuple[float, float]:
        if feature not in self.features:
            raise InputError(f"the norms lack {feature}; add {feature}_mean and {feature}_sd")
        if sex not in self._bands:
            raise InputError("the sex is not understood; give f or m")
        bands = self._bands[sex]
        place = bisect([band.middle for band in bands], age)
        younger, older = bands[max(place - 1, 0)], bands[min(place, len(bands) - 1)]
        share = 0 if younger is older else (age - younger.middle) / (older.middle - younger.middle)
        (mean, sd), (next_mean, next_sd) = younger.logs[feature], older.logs[feature]
        return mean + share * (next_mean - mean), sd + share * (next_sd - sd)


@cache
def default_norms() -> Norms:
    return Norms.from_csv(_SHIPPED, _GERMAN)


def _rows(text: str) -> list[tuple[int, dict[str, str]]]:
    """Each row below the header, with its line number. Titles and blank lines are skipped."""
    if len(text) > _MAX_CHARACTERS:
        raise InputError("the norms table is too large; give one row for each sex and age band")
    lines = text.lstrip("\ufeff").lower().splitlines()
    top = next((i for i, line in enumerate(lines) if "age_min" in line), None)
    if top is None:
        raise InputError(f"the norms table has no header; begin it with {_HEADER}")
    separator = max(",;\t", key=lines[top].count)
    header, *body = (
        [cell.strip() for cell in next(csv.reader([line.strip(" ")], delimiter=separator))]
        for line in lines[top:]
    )
    if missing := [name for name in _HEADER.split(",") if name not in header]:
        raise InputError(f"the norms table lacks {', '.join(missing)}; its header needs {_HEADER}")
    rows = []
    for line, cells in enumerate(body, top + 2):
        if any(cells) and not cells[0].startswith("#"):
            if any(cells[len(header) :]):
                raise InputError(f"line {line} of the norms has too many values; match the header")
            rows.append((line, dict(zip(header, cells + [""] * len(header), strict=False))))
    if not rows:
        raise InputError("the norms table is empty; give one row for each sex and age band")
    return rows


def _band(line: int, row: Mapping[str, str], features: Sequence[str]) -> _Band:
    def number(column: str, low: float, high: float) -> float:
        try:
            value = float(row[column].replace(",", "."))
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise InputError(
                f"line {line} of the norms has a bad {column}; give {low:g} to {high:g}"
            )
        return value

    age_min = number("age_min", 0, COVARIATES["age"].high)
    logs = {}
    for name in features:
        # The floor of 1 catches a table of intervals in seconds.
        lowest = 1 if FEATURES[name].unit == "ms" else 0.001
        mean = number(f"{name}_mean", lowest, FEATURES[name].high)
        variance = math.log1p((number(f"{name}_sd", mean / 100, mean * 100) / mean) ** 2)
        logs[name] = (math.log(mean) - variance / 2, math.sqrt(variance))
    return _Band(age_min, number("age_max", age_min, COVARIATES["age"].high), logs)
