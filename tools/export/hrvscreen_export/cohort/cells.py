"""A table's column as numbers."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.text.table import Table, is_missing
from hrvscreen.inference.inputs import SEXES, YES_NO
from hrvscreen_export.cohort.columns import impossible
from hrvscreen_export.cohort.sheets import find_column, plain_name

# Public tables hide rare values so: an age of ">89".
_BOUND = re.compile(r"[<>≤≥]=?|\+$")
_LARGEST = 1e15
_CODING = re.compile(
    r"^(?:is_?)?(female|male)$|^(?:sex|gender)_(f|m|female|male)$|1=(female|male)|(female|male)=1"
)
SEX_CURE = "say which value is which, with --sex f=0,m=1 or the like"
# What tables call the covariates that can mean only one thing, without case, spaces or marks.
_USUAL_HEADERS = {
    "age": re.compile(r"age(in)?(years?|yrs?|y)?"),
    "bmi": re.compile(r"(bmi|bodymassindex)(kgm[2²])?"),
}


def numbers(table: Table, column: int) -> Floats:
    """Parse a column as numbers, NaN where blank. Yes and no are 1 and 0, as are m and f."""
    header = table.columns[column]
    words = {**YES_NO, **SEXES} if is_sex_header(header) else YES_NO
    values = np.full(len(table.rows), np.nan)
    for i, row in enumerate(table.rows):
        if not is_missing(cell := row[column]):
            number = words.get(cell.lower(), table.number(_BOUND.sub("", cell)))
            if number is None or abs(number) > _LARGEST:
                raise InputError(
                    f"line {table.lines[i]} has {printable(cell)!r} under {header!r}, which is not "
                    "a number; mend it, leave it blank, or choose another column"
                )
            values[i] = number
    return values


def sexes(table: Table, column: int) -> Floats | None:
    """Parse a column as 1 for male and 0 for female; None if it does not say how it is coded."""
    cells = [row[column].lower() for row in table.rows]
    if all(cell in SEXES or is_missing(cell) for cell in cells):
        return np.array([SEXES.get(cell, np.nan) for cell in cells])
    if (one := one_means(table.columns[column])) is None:
        return None
    ones = np.where(np.isnan(values := numbers(table, column)), np.nan, values == 1)
    return 1 - ones if one == "f" else ones


def one_means(header: str) -> str | None:
    """Which sex is 1, where a header says so: `female`, `sex_M`, `Gender (male=1)`."""
    found = _CODING.search(header.casefold().replace(" ", ""))
    return None if found is None else found[found.lastindex or 0][0]


def with_sexes(table: Table, codes: Mapping[str, str]) -> Table:
    """The table with `f` and `m` in place of the user's codes."""
    found = [i for i, header in enumerate(table.columns) if plain_name(header) in ("sex", "gender")]
    if not (codes and found):
        return table

    def key(cell: str) -> float | str:
        return cell.casefold() if (number := table.number(cell)) is None else number

    words, column = {key(code): sex for sex, code in codes.items()}, found[0]
    rows = [list(row) for row in table.rows]
    for line, row in zip(table.lines, rows, strict=True):
        row[column] = words.get(key(cell := row[column]), cell)
        if not (row[column].lower() in SEXES or is_missing(cell)):
            raise InputError(f"line {line} has the sex {printable(cell)!r}; check --sex")
    return replace(table, rows=tuple(map(tuple, rows)))


def covariate_headers(table: Table) -> dict[str, str]:
    """The columns of age, BMI and sex, under headers such as `Age (years)` or `Gender`."""
    found: dict[str, str] = {}
    for column, header in enumerate(table.columns):
        letters = re.sub(r"[\W_]+", "", header.casefold())
        names = [name for name, usual in _USUAL_HEADERS.items() if usual.fullmatch(letters)]
        if is_sex_header(header) and sexes(table, column) is not None:
            names.append("sex")
        found |= {name: header for name in names if name not in found or name == header.lower()}
    return found


def background(table: Table, chosen: Mapping[str, Floats]) -> dict[str, Floats]:
    """The ages, sexes and so on that baselines need, from the chosen inputs or else the table."""
    found, usual = {}, covariate_headers(table)
    if "sex" in usual and (coded := sexes(table, table.columns.index(usual["sex"]))) is not None:
        found["sex"] = coded
    for name in ("age", "bmi", "sdnn", "rmssd", "mean_hr"):
        plain = [plain_name(name)]
        column = table.columns.index(usual[name]) if name in usual else find_column(table, plain)
        if column is not None:
            cells = (table.number(_BOUND.sub("", row[column])) for row in table.rows)
            values = np.array([np.nan if each is None else each for each in cells])
            found[name] = np.where(impossible(name, values), np.nan, values)
    return found | {name: chosen[name] for name in ("sex", "mean_hr") if name in chosen}


def is_sex_header(header: str) -> bool:
    return plain_name(header) in ("sex", "gender", "female", "male")
