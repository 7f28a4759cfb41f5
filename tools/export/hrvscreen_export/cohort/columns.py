"""Which columns a model takes, and whether each may stand for what the device measures."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.read.text.table import Table
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.inference.inputs import CATALOGUE

# A few impossible values are typing slips. More than this share is another unit.
_SLIPS = 0.2
# No cohort's median is this small in the device's units: these are seconds, or s².
_LEAST_MEDIAN = {"ms": 1.0, "ms²": 0.5}
# The one feature that the device often declines to give.
_OFTEN_NULL = "breathing_rate"


@dataclass(frozen=True)
class InputColumn:
    name: str
    """The catalogue's name where the device can supply the value; else any other."""
    header: str = ""
    """What the table calls it."""
    optional: bool = False
    referenced: bool = False
    trained: tuple[float, float] | None = None


def named(header: str, mapping: Mapping[str, str]) -> InputColumn:
    """The input for a header. `SDNN` is the device's `sdnn`; `SDNN (ms)` only once it is mapped."""
    name = mapping.get(header) or (header.lower() if header.lower() in CATALOGUE else header)
    return InputColumn(name, header, optional=name == _OFTEN_NULL)


def unmeasured(column: InputColumn) -> InputColumn:
    return replace(column, name=f"{column.header} (table)")


def header_of(table: Table, name: str) -> str:
    try:
        return table.columns[table.index(name)]
    except InputError:
        by_case = {header.casefold(): header for header in table.columns}
        close = difflib.get_close_matches(name.casefold(), by_case, 3)
        if not close or name.casefold() in by_case:
            raise
        hints = " or ".join(repr(by_case[each]) for each in close)
        raise InputError(f"there is no column {name!r}; did you mean {hints}?") from None


def rejoined(pieces: Sequence[str], headers: Sequence[str]) -> list[str]:
    """Undo the splitting at commas where a header holds one: `Q-waves (necrosis, yes=1)`."""
    known = {header.replace(" ", ""): header for header in headers if "," in header}
    names, start = [], 0
    while start < len(pieces):
        spans = {
            ",".join(pieces[start:n]).replace(" ", ""): n for n in range(start + 2, len(pieces) + 1)
        }
        whole = next((text for text in spans if text in known), None)
        names.append(known[whole] if whole else pieces[start])
        start = spans[whole] if whole else start + 1
    return names


def check_mapping(mapping: Mapping[str, str]) -> None:
    for header, name in mapping.items():
        if name not in CATALOGUE:
            raise InputError(
                f"{header!r} is mapped to {name!r}, which the device does not know; "
                "docs/features.md lists the names"
            )


def check_distinct(columns: Sequence[InputColumn]) -> None:
    names = [column.name for column in columns]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"the feature {twice!r} is given twice; give it once")


def needs_resting_values(column: InputColumn) -> bool:
    return column.name in FEATURES and not column.referenced


def impossible(name: str, values: Floats) -> np.ndarray:
    return (values < CATALOGUE[name].low) | (values > CATALOGUE[name].high)


def scale_problem(name: str, values: Floats) -> str | None:
    """Why these cannot be the device's values of a feature, if they cannot."""
    feature, known = CATALOGUE[name], values[~np.isnan(values)]
    if not len(known):
        return None
    if impossible(name, known).mean() > _SLIPS:
        return (
            f"its values lie outside {feature.low:.7g} to {feature.high:.7g} {feature.unit}".strip()
        )
    if name != "sem" and np.median(known) < _LEAST_MEDIAN.get(feature.unit, -np.inf):
        return f"its values are too small for {feature.unit}"
    if feature.unit in ("%", "n.u.") and 0 < known.max() <= 1:
        return "its values are fractions, not percentages"
    return None
