"""Finds the line above the data that names the columns."""

import re
from collections import Counter
from collections.abc import Sequence

from hrvscreen.formats.read.text.columns import is_known_name, names_intervals
from hrvscreen.formats.read.text.dialect import SPACES, Dialect, to_number

_NEAR_LINES, _FAR_LINES = 4, 12  # further up, only names that are known make a heading
_SETTING = re.compile(r"[=:]\s*-?[0-9]")  # `Interval= 0.008 s`
_UNITS = {"s", "sec", "seconds", "ms", "us", "µs", "v", "mv", "uv", "µv", "hh:mm:ss.mmm"}


def column_names(
    above: Sequence[str], dialect: Dialect, width: int, widths: Counter[int]
) -> tuple[str, ...]:
    """A name for each of the usual `width` columns, and for any that most rows leave out.

    The nearest row with a known name is taken, else the nearest that fits. A row of units joins it.
    """
    rows = [_cells(line, dialect, width) for line in reversed(above[-_FAR_LINES:])]
    fitting = [at for at, cells in enumerate(rows) if len(cells) == width]
    if rows and _is_ragged(rows[0], dialect, width, widths):
        fitting = [0]
    near = [at for at in fitting if at < _NEAR_LINES]
    known = [at for at in fitting if width > 1 and any(map(is_known_name, rows[at]))]
    named = [at for at in known if not _are_units(rows[at])]
    if not named and not near:
        return ("",) * width
    at = named[0] if named else near[1] if len(near) > 1 and _are_units(rows[near[0]]) else near[0]
    below = [rows[i] for i in fitting if i < at and _are_units(rows[i])][-1:]
    parts = zip(rows[at], *(units for units in below if len(units) == len(rows[at])), strict=True)
    names = tuple(" ".join(part).strip() for part in parts)
    return names + ("",) * (width - len(names))


def _cells(line: str, dialect: Dialect, width: int) -> list[str]:
    """Split a possible heading into names; none for a setting or a damaged row of numbers."""
    cells = [cell.strip("'") for cell in dialect.split(line.lstrip("#%/ "))]
    numbered = any(to_number(cell, dialect.decimal) is not None for cell in cells)
    if numbered or not any(c.isalpha() for c in line) or (width == 1 and _SETTING.search(line)):
        return []
    if cells and cells[0].endswith("="):  # a key, and then a value for each signal
        return [] if all(c[:1].isdigit() for c in cells[1:]) else ["", *cells[1:]][-width:]
    return cells if any(cells[width:]) else cells[:width]


def _is_ragged(cells: Sequence[str], dialect: Dialect, width: int, widths: Counter[int]) -> bool:
    """Whether the heading fits rows that omit their last cells, or hold extra intervals."""
    longer = len(cells) > width and dialect.separator != SPACES
    overflows = any(map(names_intervals, cells[-1:])) and widths[width - 1] + widths[width + 1] > 2
    shorter = len(cells) < width and (widths[len(cells)] > 2 or overflows)
    return (longer or shorter) and width > 1 and any(map(is_known_name, cells[:width]))


def _are_units(cells: Sequence[str]) -> bool:
    units = [cell.strip("()[]").lower() in _UNITS for cell in cells]
    return any(units) and 2 * (sum(units) + cells.count("")) >= len(cells)
