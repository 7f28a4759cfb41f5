"""CSV and xlsx that a spreadsheet opens as data, never as formulas."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from string import ascii_uppercase

from hrvscreen.durable import writing

# Where semicolons or tabs separate cells, a formula can also start after one of those.
_BOUNDARY, _SIGN = r"(^|[;\t\r\n])", r"(?=[\s\"]{0,64}[-=+@＝＋－＠])"
_FORMULA = re.compile(rf"{_BOUNDARY}{_SIGN}|^(?=\s)")
_GUARD = re.compile(f"{_BOUNDARY}'{_SIGN}")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLUMN_WIDTH = 18


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Numbers go as numbers, None and NaN as empty cells, and text stays text."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in chain([header], rows))
    content = text.getvalue()
    with writing(path) as file:
        # Without a byte-order mark Excel garbles Hindi; with a needless one, scripts trip.
        file.write(content.encode("ascii" if content.isascii() else "utf-8-sig", "replace"))


def write_xlsx(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write one sheet whose text stays text, also when it is typed again: 007 keeps its zeros."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.freeze_panes = "A2"

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return int(value) if isinstance(value, bool) else value
        text = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", value))
        text.data_type, text.number_format = "s", "@"
        return text

    for letter in ascii_uppercase[: len(header)]:
        sheet.column_dimensions[letter].width = _COLUMN_WIDTH
    for row in chain([header], rows):
        sheet.append([cell(value) for value in row])
    book.save(content := io.BytesIO())
    with writing(path) as file:
        file.write(content.getvalue())


def unguarded(cell: str) -> str:
    """Take out the apostrophes by which `write_csv` kept a cell from being a formula."""
    return _GUARD.sub(r"\1", cell)


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, bool):
        return str(int(value))
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else str(value)
