"""Detects how a text file separates its cells and spells its numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hrvscreen.formats.read.text.columns import is_known_name

SPACES = " "
"""The separator that stands for any run of spaces and tabs."""

_NONE = "\x1f"  # the separator of a file with one column
_AGREEMENT = 0.6  # of lines, for a separator: titles and broken lines make up the rest
_MANY_STAMPS = 100
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_LOOSE = re.compile(r"[-+−]?[.,]?[0-9][0-9.,:]*(?:[eE][-+]?[0-9]+)?")
_TWO_CELLS = re.compile(r",$|[.:][0-9]+,")
_PAIR = re.compile(r"(-?[0-9]+)(?:,([0-9]+(?:[eE][-+]?[0-9]+)?))?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:(?:_[0-9]{2})*_[0-9]{3})+(?:\.[0-9]*)?")
_THOUSAND = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WIDE = {"．": ".", "，": ",", "－": "-"}
_GROUP_MARKS = "'’ \u00a0\u202f"


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str

    def split(self, line: str) -> list[str]:
        return _split(line, self.separator)


def to_number(text: str, decimal: str = ".") -> float | None:
    """Parse a cell as a finite number, or None. Thousands may be grouped, the Indian way too."""
    text = text.strip().removeprefix("'").replace("−", "-")
    if not text.isascii():
        text = "".join(str(int(c)) if c.isdecimal() else _WIDE.get(c, c) for c in text)
    if decimal == ",":
        text = text.translate({ord(","): ".", ord("."): ","})
    if not _PLAIN.fullmatch(text):
        grouped = text.translate(dict.fromkeys(map(ord, "," + _GROUP_MARKS), "_"))
        if "_" in text or not _GROUPED.fullmatch(grouped):
            return None
        text = grouped
    value = float(text)
    return value if math.isfinite(value) else None


def declared_separator(line: str) -> str | None:
    """The separator that Excel's `sep=;` line declares, or None for any other line."""
    return match[1] if (match := _DECLARED.fullmatch(line)) else None


def sniff(lines: Sequence[str]) -> Dialect:
    """Detect a file's dialect from some hundreds of its first lines."""
    lines = [line for line in lines if line.strip() and not line.startswith("#")] or [""]
    separator = declared_separator(lines[0]) or _separator(lines)
    return Dialect(separator, decimal_mark(_split(line, separator) for line in lines))


def decimal_mark(rows: Iterable[Sequence[str]]) -> str:
    """The decimal mark that most numbers prove. `1,234` proves nothing, unless among `987`s."""
    votes: Counter[str] = Counter()
    doubtful: Counter[tuple[int, str]] = Counter()
    hundreds: Counter[int] = Counter()
    units: list[tuple[int, str]] = []
    for row in rows:
        for column, cell in enumerate(row):
            if ":" in cell or not _LOOSE.fullmatch(cell):
                continue
            last = max(cell.rfind("."), cell.rfind(","))
            if last < 0:
                hundreds[column] += len(cell.lstrip("-")) == 3
            elif _THOUSAND.fullmatch(cell):
                doubtful[column, cell[last]] += 1
                # 812.125 among 812s is a decimal; only 1.012 can be their neighbour.
                if len(cell.lstrip("-")) == 5:
                    units.append((column, cell[last]))
            elif cell.count(cell[last]) == 1:
                votes[cell[last]] += 1
    grouping = [mark for column, mark in units if hundreds[column] > doubtful[column, mark] / 20]
    if not votes and grouping:
        return "." if grouping[0] == "," else ","
    if not votes:
        for (_, mark), count in doubtful.items():
            votes[mark] += count
    return "," if votes[","] > votes["."] else "."


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES and '"' not in line:
        return line.split()
    cells = line.split(separator)
    if '"' in line and separator not in '"\r\n':
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return cells
    return [cell.strip() for cell in cells]


def usual_width(rows: Iterable[Sequence[str]]) -> tuple[int, float]:
    """The commonest number of cells (the larger, in a tie), and the share of rows with it."""
    widths = Counter(len(row) for row in rows)
    width = max(widths, key=lambda w: (widths[w], w), default=0)
    return width, widths[width] / max(widths.total(), 1)


def _separator(lines: Sequence[str]) -> str:
    def divides(separator: str) -> bool:
        return sum(len(_split(line, separator)) > 1 for line in lines) > _AGREEMENT * len(lines)

    # Under a heading with commas, a bar parts the values within one cell.
    for separator in ";\t" if "," in lines[0] and "|" not in lines[0] and divides(",") else ";\t|":
        if divides(separator):
            return separator
    spaced = sum(
        len(cells := line.split()) > 1
        and all(_LOOSE.fullmatch(cell) and not _TWO_CELLS.search(cell) for cell in cells)
        for line in lines
    )
    if spaced > _AGREEMENT * len(lines):
        return SPACES
    if divides(","):
        return _NONE if _commas_are_decimal(lines) else ","
    if divides(SPACES):
        return SPACES
    # A short table under a long title.
    return next((s for s in ";\t" if s in lines[-1] and s in lines[len(lines) // 2]), _NONE)


def _commas_are_decimal(lines: Sequence[str]) -> bool:
    """Whether `12,5` is one number. It is two under two headings, or beside a count or stamp."""
    matches = [_PAIR.fullmatch(line.strip()) for line in lines]
    pairs = [match for match in matches if match]
    if len(pairs) < _AGREEMENT * len(lines):
        return False
    if sum(bool(re.match("0[0-9]", pair[2] or "")) for pair in pairs) > len(pairs) / 50:
        return True
    first = matches.index(pairs[0])
    above = [_split(line, ",") for line in lines[:first]]
    if above and (len(above[-1]) == 2 or (len(above[0]) > 1 and any(map(is_known_name, above[0])))):
        return False
    wholes, parts = ([float(pair[side] or 0) for pair in pairs] for side in (1, 2))
    # The decimals of a few values, or of nearly constant ones, can rise by chance.
    return not (_counts_up(wholes) or (_counts_up(parts) and len(set(parts)) > _MANY_STAMPS))


def _counts_up(values: Sequence[float]) -> bool:
    falls = sum(b < a for a, b in pairwise(values))
    return falls <= len(values) / 15 and values[-1] != values[0] and max(values) > 9
