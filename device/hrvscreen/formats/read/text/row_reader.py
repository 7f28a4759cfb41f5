"""Parses lines of text into rows of numbers, at numpy's speed where the lines are sound."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import length_hint

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.channels import words_of
from hrvscreen.formats.read.text.columns import is_known_name
from hrvscreen.formats.read.text.dialect import SPACES
from hrvscreen.formats.read.text.fast_parser import parse_regular_rows
from hrvscreen.formats.read.text.layout import Layout, says_lead_off, says_missing
from hrvscreen.formats.read.text.packets import is_list
from hrvscreen.formats.read.text.table import is_missing
from hrvscreen.formats.time_of_day import seconds_of_day
from hrvscreen.i18n import CodedMessage

LEAD_OFF = -math.inf
"""Stands in every cell of a line that reports a lead off in place of a sample."""
COMMENT, HEADING, MESSAGE = -1e300, -2e300, -3e300
"""Stand in every cell of a line of text. A heading is one that could stand beside the first."""

# These stand in a value's place.
_FAILURE = re.compile(r"\b(err|error|ovf|overflow|inf|invalid|fail\w*|time ?out|lost)\b", re.I)
_NUMERAL = re.compile(r"[-+.,]*\d")
_MAX_UNREADABLE_SHARE = 0.2
_MAX_EMPTY_LINES = 50_000
_LINES_A_RETRY = 40  # restarting numpy's parser costs as much as reading this many lines in Python
_SWAPPED = str.maketrans(".,", ",.")


class RowReader:
    """Reads chosen columns. A missing or unreadable cell is NaN; an empty line is no row."""

    def __init__(self, layout: Layout, columns: Sequence[int]) -> None:
        self._layout = layout
        self._columns = list(columns)
        self._lines_before = layout.first_line
        self._rows = 0
        self._unreadable = 0
        self._example = ""
        self._texts = 0
        self._messages = 0
        self._first_message = ""
        self._is_titled = any(layout.names) and not any(map(is_known_name, layout.names))
        self._heading = set(words_of(" ".join(layout.names)))

    def read(self, text: str) -> Floats:
        """Parse a block of lines. A line of text among the values takes no time, so is no row."""
        before = self._texts
        rows = self.read_with_text(text)
        if self._texts == before:
            return rows
        return rows[~np.isin(rows[:, 0], (COMMENT, HEADING, MESSAGE))]

    def read_with_text(self, text: str) -> Floats:
        layout, before = self._layout, self._texts
        text = layout.tidy(text)
        shape = layout.dialect, len(layout.names), self._columns, layout.clocks
        if not layout.packets and (rows := parse_regular_rows(text, *shape)) is not None:
            self._lines_before += len(rows)
        else:
            lines = text.split("\n")
            parts = (
                [self._by_python(lines, 0, len(lines))] if layout.packets else self._parts(lines)
            )
            rows = np.concatenate(parts)
            self._lines_before += len(lines) - 1
        self._rows += len(rows) - (self._texts - before)
        return rows

    @property
    def unreadable_share(self) -> float:
        return self._unreadable / max(self._rows, 1)

    def check(self) -> None:
        if self._lines_before > _MAX_EMPTY_LINES + 10 * self._rows:
            raise InputError("it is over the limit of lines without data; remove them")
        if self._unreadable > max(2, _MAX_UNREADABLE_SHARE * self._rows):
            raise InputError(
                f"{self._unreadable} of {self._rows} lines cannot be read, first {self._example}; "
                "give every line the same columns, or check the baud rate and record again"
            )

    def notes(self) -> list[CodedMessage]:
        message = "Some lines could not be read, and were left out."
        detail = f"{self._unreadable} in all, first {self._example}."
        notes = [CodedMessage("unreadable_lines", message, detail)] if self._unreadable else []
        message = "Lines of text among the values were left out."
        detail = f"{self._messages} in all, first {self._first_message}."
        return notes + ([CodedMessage("text_lines", message, detail)] if self._messages else [])

    def _parts(self, lines: list[str]) -> list[Floats]:
        """Parse with numpy until a line stops it, read that line in Python, and go on."""
        dialect, plain = self._layout.dialect, lines
        if dialect.decimal == ",":
            plain = "\n".join(lines).translate(_SWAPPED).split("\n")
        parts: list[Floats] = []
        done, rest = 0, iter(plain)
        for _ in range(2 + len(lines) // _LINES_A_RETRY):
            if (rows := self._by_numpy(rest)) is not None:
                return [*parts, rows]
            stop = len(lines) - length_hint(rest)
            if stop <= done or (rows := self._by_numpy(plain[done : stop - 1])) is None:
                break
            parts += [rows, self._by_python(lines, stop - 1, stop)]
            done = stop
        return [*parts, self._by_python(lines, done, len(lines))]

    def _by_numpy(self, lines: Iterable[str]) -> Floats | None:
        layout = self._layout
        separator = layout.dialect.separator
        if layout.dialect.decimal == ",":
            separator = separator.translate(_SWAPPED)
        try:
            # A row of zeros goes first, so that the input is never empty.
            rows: Floats = np.loadtxt(
                chain([separator.join("0" * len(layout.names))], lines),
                delimiter=None if separator == SPACES else separator,
                usecols=self._columns,
                converters={c: _clock for c in layout.clocks if c in self._columns},
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except (ValueError, TypeError):
            return None
        return rows[1:]

    def _by_python(self, lines: list[str], start: int, stop: int) -> Floats:
        layout, rows = self._layout, []
        for index in range(start, stop):
            line = lines[index]
            cells = layout.dialect.split(line)
            if says_missing(line):
                rows.append([math.nan] * len(self._columns))
            elif not any(cells):
                continue
            elif line.startswith("#") or tuple(cells) == layout.names[: len(cells)]:
                self._texts += 1
                rows.append([COMMENT] * len(self._columns))
            elif says_lead_off(cells[-1]) or says_lead_off(line):
                rows.append([LEAD_OFF] * len(self._columns))
            elif mark := self._text_mark(lines, index, cells):
                self._texts += 1
                rows.append([mark] * len(self._columns))
            else:
                each = layout.packets.rows(cells) if layout.packets else [cells]
                rows += [self._row(lines, index, one) for one in each]
        return np.array(rows, np.float64).reshape(-1, len(self._columns))

    def _text_mark(self, lines: list[str], index: int, cells: list[str]) -> float | None:
        """HEADING or MESSAGE for a line of text; None if it stands for a missing value."""
        layout, line = self._layout, lines[index]
        first_cell = "".join(cells[layout.monitor : layout.monitor + 1])
        if (
            not first_cell
            or _NUMERAL.match(first_cell)
            or is_missing(first_cell)
            or _FAILURE.search(line)
        ):
            return None
        if line in lines[max(index - 1, 0) : index] + lines[index + 1 : index + 2]:
            return None
        if any(layout.value(cells, column) is not None for column in layout.numbers[:1]):
            return None
        if layout.packets and any(map(is_list, cells[layout.packets.column :][:1])):
            return None
        self._messages += 1
        self._first_message = self._first_message or self._place(lines, index)
        return HEADING if self._is_titled or self._heading & set(words_of(line)) else MESSAGE

    def _row(self, lines: list[str], index: int, cells: list[str]) -> list[float]:
        row = [self._layout.value(cells, column) for column in self._columns]
        failed = (c for c, value in zip(self._columns, row, strict=True) if value is None)
        if any(column >= len(cells) or not is_missing(cells[column]) for column in failed):
            self._unreadable += 1
            self._example = self._example or self._place(lines, index)
        return [math.nan if value is None else value for value in row]

    def _place(self, lines: list[str], index: int) -> str:
        return f"line {self._lines_before + index + 1} ({printable(lines[index])!r})"


def _clock(cell: str) -> float:
    seconds = seconds_of_day(cell)
    return math.nan if seconds is None else seconds
