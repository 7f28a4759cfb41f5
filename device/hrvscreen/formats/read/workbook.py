"""Reads the cells of an xlsx workbook as text, within limits of size."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen.formats.files import size_of
from hrvscreen.formats.read.size_limits import GZIP_FREE_BYTES, MAX_GZIP_RATIO
from hrvscreen.i18n import N_

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES = 100 * 2**20
MAX_ROWS, _LAST_ROW = 50_000, 2**20
# Empty cells count too, since a sheet may be formatted far beyond what it holds.
_MAX_CELLS = 5_000_000
_TOO_LARGE = N_("the workbook is over 50,000 rows or 100 MB; split it")
_UNSAVED = "#FORMULA!"
# A number format that pads an ID or a phone, as 000 or "P-"0000 does.
_PADDED = re.compile(r'((?:"[^"]*"|\\.)*)(0+)')


def is_workbook(path: Path) -> bool:
    size_of(path)
    with path.open("rb") as file:
        start = file.read(len(_ZIP))
    if start == _OLD_EXCEL:
        raise InputError(N_("this is an old or locked Excel file; save it as .xlsx or CSV"))
    return start == _ZIP


def read_workbook(path: Path) -> dict[str, list[list[str]]]:
    """The rows of each sheet that holds anything, all of one width.

    A formula gives its saved value, or `#FORMULA!` if none was saved.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
        likely = max(GZIP_FREE_BYTES, MAX_GZIP_RATIO * size_of(path))
        if unpacked > min(likely, _MAX_UNPACKED_BYTES):
            raise InputError(_TOO_LARGE)
        sheets = dict(_sheets(path, computed=False))
        # openpyxl gives either formulas or values, and an unsaved value looks like an empty cell.
        if any(_UNSAVED in row for row in chain(*sheets.values())):
            for title, rows in _sheets(path, computed=True):
                for row, values in zip(sheets[title], rows, strict=False):
                    row[: len(values)] = [new or old for old, new in zip(row, values, strict=False)]
    except InputError:
        raise
    except Exception:  # openpyxl fails in many ways on a damaged file.
        raise InputError(
            N_("this is not a readable .xlsx workbook; save it again, or as CSV")
        ) from None
    return sheets


def _sheets(path: Path, computed: bool) -> Iterator[tuple[str, list[list[str]]]]:
    import openpyxl

    cells = 0
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=computed).worksheets:
            sheet.reset_dimensions()
            filled: dict[int, list[str]] = {}
            for number, row in enumerate(sheet.iter_rows()):
                cells += len(row)
                if row and any(texts := [_text(cell) for cell in row]):
                    filled[number] = texts
                if cells > _MAX_CELLS or number > (MAX_ROWS if number in filled else _LAST_ROW):
                    raise InputError(_TOO_LARGE)
            if filled:
                width, height = max(map(len, filled.values())), max(filled) + 1
                if width * height > _MAX_CELLS:
                    raise InputError(_TOO_LARGE)
                rows = (filled.get(number, []) for number in range(height))
                yield sheet.title, [row + [""] * (width - len(row)) for row in rows]


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "f":
        return _UNSAVED
    if value is None:
        return " " if cell.data_type == "str" else ""  # a formula whose value is empty text
    if cell.data_type != "n":
        return str(value).removesuffix(" 00:00:00")
    # A spreadsheet keeps 15 digits, so a longer whole number has lost its end.
    if not (abs(value) < 1e15 and value == int(value)):
        return repr(float(value))
    if value >= 0 and (padded := _PADDED.fullmatch(cell.number_format)):
        return re.sub(r'["\\]', "", padded[1]) + str(int(value)).zfill(len(padded[2]))
    return str(int(value))
