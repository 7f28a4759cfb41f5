"""Reads a table with a header row, such as a cohort or a label sheet, as spreadsheets save it."""

import csv
import io
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hrvscreen.errors import InputError
from hrvscreen.formats.files import errors_named_after, printable
from hrvscreen.formats.read.text.decoding import read_text
from hrvscreen.formats.read.text.dialect import (
    SPACES,
    decimal_mark,
    declared_separator,
    sniff,
    to_number,
    usual_width,
)

_SNIFFED_LINES = 400
_MAX_CELLS = 5_000_000
_TOO_LARGE = f"the table is over the limit of {_MAX_CELLS:,} cells; split it"
_MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", "."])
_SUMMARIES = frozenset(["total", "totals", "grand total", "sum", "mean", "average"])
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060"))

_Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    """Trimmed text, one cell for each column."""
    decimal: str
    lines: tuple[int, ...]
    """Where each row starts in the file, from 1."""

    def index(self, name: str) -> int:
        """Find a column by name. Case, spaces, hyphens and underscores only break a tie."""
        found = [i for i, column in enumerate(self.columns) if column == name] or [
            i for i, column in enumerate(self.columns) if _folded(column) == _folded(name)
        ]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {name!r}; rename all but one")
        if not found:
            names = printable(", ".join(self.columns), 400)
            raise InputError(f"there is no column {name!r}; choose from {names}")
        return found[0]

    def number(self, cell: str) -> float | None:
        """A cell's value; None where it is missing or is not a number."""
        return to_number(cell, self.decimal)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def read_table(path: Path) -> Table:
    with errors_named_after(path):
        text = read_text(path)
        separator = sniff(text.split("\n", _SNIFFED_LINES)[:_SNIFFED_LINES]).separator
        return _table(split_records(text, separator))


def _folded(name: str) -> str:
    return "".join(c for c in name.casefold() if c not in " -_")


def split_records(text: str, separator: str) -> list[_Line]:
    """The trimmed cells of each row that holds anything, with the line on which it starts."""
    if text.count(separator) + text.count("\n") > _MAX_CELLS:
        raise InputError(_TOO_LARGE)
    if separator in '"\n':
        raise InputError("the sep= line names no usable separator; remove that line")
    text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    if separator == SPACES:
        text = "\n".join(line.strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    records: list[_Line] = []
    line = 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not (line == 1 and declared_separator(separator.join(row))):
                records.append((line, cells))
            if any(cell.count("\n") > 1 and cell.count(separator) >= 2 * len(row) for cell in row):
                raise csv.Error
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"a quotation mark on line {line} is never closed; remove it") from None
    return records


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _is_footer(cells: Sequence[str], usual: int) -> bool:
    """Whether the row is a footnote, or sums up the others."""
    filled = _filled(cells)
    is_sentence = usual > 2 and len(filled) == 1 and len(filled[0].split()) > 1
    return is_sentence or filled[0].lower().rstrip(":") in _SUMMARIES


def _is_units(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether the row gives units: words where the rows below have numbers, and no number."""

    def is_number(cell: str) -> bool:
        return to_number(cell, ".") is not None or to_number(cell, ",") is not None

    over_numbers = [
        cell
        for cell, *column in zip(cells, *below, strict=False)
        if all(is_number(c) or is_missing(c) for c in column) and any(map(is_number, column))
    ]
    worded = [cell for cell in over_numbers if not is_missing(cell)]
    return len(over_numbers) > 1 and bool(worded) and not any(map(is_number, cells))


def _table(records: list[_Line]) -> Table:
    if len(records) < 2:
        raise InputError("there is no table in it; give a header row, then a row for each entry")
    usual, _ = usual_width(_filled(cells) for _, cells in records)
    # A title fills a cell or two; the header fills most of what the rows do.
    top = next(
        i
        for i, (_, cells) in enumerate(records)
        if len(_filled(cells)) >= min(usual, max(2, 0.7 * usual))
    )
    header = records[top][1]
    body = [
        (line, cells)
        for line, cells in records[top + 1 :]
        if cells != header and not (cells[0].startswith("#") and len(_filled(cells)) < usual / 2)
    ]
    while body and _is_footer(body[-1][1], usual):
        body.pop()
    if len(body) > 2 and _is_units(body[0][1], [cells for _, cells in body[1:20]]):
        del body[0]
    if not body:
        raise InputError("the table has a header and no rows; add a row for each entry")
    for line, cells in body:
        if any(cells[len(header) :]):
            raise InputError(
                f"line {line} has more cells than the header's {len(header)}; "
                "quote any cell that holds the separator"
            )
    if len(header) * len(body) > _MAX_CELLS:
        raise InputError(_TOO_LARGE)
    padded = [cells + [""] * (len(header) - len(cells)) for _, cells in body]
    kept = [i for i, name in enumerate(header) if name or any(row[i] for row in padded)]
    rows = tuple(tuple(row[i] for i in kept) for row in padded)
    columns = tuple(" ".join(header[i].split()) for i in kept)
    return Table(columns, rows, decimal_mark(rows), tuple(line for line, _ in body))
