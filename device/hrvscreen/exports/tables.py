"""CSV that a spreadsheet opens as data, never as formulas."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from hrvscreen.durable import writing

# Where semicolons or tabs separate cells, a formula can also start after one of those.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]{0,64}[-=+@＝＋－＠])|^(?=\s)")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Numbers go as numbers, None and NaN as empty cells, and text stays text."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in chain([header], rows))
    content = text.getvalue()
    with writing(path) as file:
        # Without a byte-order mark Excel garbles Hindi; with a needless one, scripts trip.
        file.write(content.encode("ascii" if content.isascii() else "utf-8-sig", "replace"))


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, bool):
        return str(int(value))
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else str(value)
