"""Tables from CSV or xlsx, and the person that each row belongs to."""

import csv
import re
import tempfile
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import compress
from pathlib import Path

from hrvscreen.errors import InputError
from hrvscreen.formats.files import errors_named_after
from hrvscreen.formats.read.text.table import Table, is_missing, read_table
from hrvscreen.formats.read.workbook import is_workbook, read_workbook
from hrvscreen.inference.bundle import looks_like_bundle

# The surest first: beside `patient`, a bare `id` is more likely the row's own.
_PERSON_HEADERS = (
    r"(person|subject|patient|participant)(id|number|no|code)?|pseudonym|pid",
    r"id",
    r"(study|record)id|mrn",
)


def read_sheet(path: Path) -> Table:
    with errors_named_after(path):
        is_xlsx = is_workbook(path)
        if looks_like_bundle(path):
            raise InputError("this is a model, not a table; name a bundle with --model")
        rows = next(iter(read_workbook(path).values()), []) if is_xlsx else None
    if rows is None:
        return read_table(path)
    # Through CSV, so that titles, footnotes and blank rows are treated alike in both.
    with tempfile.TemporaryDirectory() as folder:
        with (copy := Path(folder, path.name)).open("w", encoding="utf-8-sig", newline="") as out:
            csv.writer(out, delimiter="\t").writerows(rows)
        return read_table(copy)


def rows_of(table: Table, kept: Iterable[bool]) -> Table:
    pairs = list(compress(zip(table.rows, table.lines, strict=True), kept))
    return replace(table, rows=tuple(r for r, _ in pairs), lines=tuple(n for _, n in pairs))


def plain_name(header: str) -> str:
    """A header without its unit, case, spaces or marks: `Age (years)` gives `age`."""
    return re.sub(r"[\W_]+", "", re.sub(r"\(.*\)|\[.*\]", "", header).casefold())


def find_column(table: Table, names: Collection[str]) -> int | None:
    return next((i for i, each in enumerate(table.columns) if plain_name(each) in names), None)


def person_column(table: Table, given: str | None) -> int | None:
    if given is not None:
        return table.index(given)
    names = list(enumerate(map(plain_name, table.columns)))
    return next((i for p in _PERSON_HEADERS for i, name in names if re.fullmatch(p, name)), None)


def person_ids(table: Table, given: str | None) -> list[str] | None:
    """Each row's ID, folded so that `p1` and `P1` are one person; None if there is no column."""
    if (column := person_column(table, given)) is None:
        return None
    for line, row in zip(table.lines, table.rows, strict=True):
        if is_missing(row[column]):
            raise InputError(f"line {line} has no {table.columns[column]}; give every row its ID")
    return [row[column].upper() for row in table.rows]


def respelt(cell: str, table: Table, decimal: str) -> str:
    """A table's cell with another decimal mark. Plain digits may be an ID, and stay as they are."""
    if cell.isdecimal() or decimal == table.decimal or (number := table.number(cell)) is None:
        return cell
    return repr(number).replace(".", decimal)


def joined(table: Table, other: Table, id_column: str | None) -> Table:
    """`table` with those columns of `other` that it lacks, matched by person."""
    ours = person_ids(table, id_column)
    theirs = person_ids(other, id_column if id_column in other.columns else None)
    if ours is None or theirs is None:
        raise InputError("--join needs an ID column in both tables; name it with --id")
    rows = dict(zip(theirs, other.rows, strict=True))
    if repeated := next(
        (i for i, row in zip(theirs, other.rows, strict=True) if rows[i] != row), None
    ):
        raise InputError(f"the ID {repeated} is repeated in the joined table; keep one row for it")
    if not rows.keys() & set(ours):
        raise InputError("the joined table has none of the same IDs; check both ID columns")
    known = {name.casefold() for name in table.columns}
    added = [i for i, name in enumerate(other.columns) if name.casefold() not in known]

    def cell(person: str, column: int) -> str:
        return respelt(rows[person][column], other, table.decimal) if person in rows else ""

    return replace(
        table,
        columns=(*table.columns, *(other.columns[i] for i in added)),
        rows=tuple(
            (*row, *(cell(person, i) for i in added))
            for person, row in zip(ours, table.rows, strict=True)
        ),
    )
