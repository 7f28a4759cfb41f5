"""Unpacks rows that hold several intervals, as a chest strap sends those of the last second."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hrvscreen.formats.read.intervals import ms_per_unit
from hrvscreen.formats.read.samples_or_intervals import may_be_samples
from hrvscreen.formats.read.text.columns import LARGEST, names_intervals
from hrvscreen.formats.read.text.dialect import to_number

_BETWEEN = {False: re.compile(r",?[\s;|/]+"), True: re.compile(r"[\s;|/,]+")}
_LIST = re.compile(r"[0-9.]+(?:[\s;|/,]+[0-9.]+)+[;|,]?")
# Neighbours are within this ratio, even around an early beat; 812 and 5 of `812,5` are not.
_ALIKE, _ALIKE_SHARE = 3.0, 0.9
_FEW_ROWS = 5  # fewer decimals could all resemble their whole parts by chance


@dataclass(frozen=True)
class Packets:
    column: int
    stop: int | None
    """Further intervals stand in the cells up to this one, or to the end of the row."""
    commas_separate: bool

    def intervals(self, cells: Sequence[str]) -> list[str]:
        """The intervals in a row, without the zeros that fill unused cells."""
        first, *more = cells[self.column : self.stop] or [""]
        text = " ".join([first, *(cell for cell in more if cell.strip("0.,"))])
        return [part for part in _BETWEEN[self.commas_separate].split(text) if part]

    def rows(self, cells: Sequence[str]) -> list[list[str]]:
        """Split a row into one for each interval. A packet without any keeps its row."""
        before = [*cells[: self.column], *[""] * (self.column - len(cells))]
        after = [] if self.stop is None else [""] * (self.stop - self.column - 1)
        after += [] if self.stop is None else cells[self.stop :]
        return [[*before, interval, *after] for interval in self.intervals(cells) or [""]]


def is_list(cell: str) -> bool:
    return bool(_LIST.fullmatch(cell))


def find_packets(
    rows: Sequence[Sequence[str]], names: Sequence[str], decimal: str
) -> Packets | None:
    """Detect packets: rows differ in their number of intervals, and those in one row are alike."""
    named = [index for index, name in enumerate(names) if names_intervals(name)]
    if not rows or (not named and len(names) > 1 and any(names)):
        return None
    # Without headings, intervals begin in the last cell of the shorter rows.
    column = named[0] if named else min(sorted(map(len, rows))[len(rows) // 10], len(names)) - 1
    stem = _stem(names[column])
    others = (at for at in range(column + 1, len(names)) if _stem(names[at]) not in ("", stem))
    stop = next(others, None)
    for commas in (True, False):
        packets, mark = Packets(column, stop, commas), "." if commas else decimal
        found = [packet for cells in rows if (packet := packets.intervals(cells))]
        if len(set(map(len, found))) < 2:
            continue
        values = [[to_number(text, mark) or 0.0 for text in packet] for packet in found]
        may_be_decimals = commas and decimal == ","
        ratio = _ALIKE if may_be_decimals or not named else 3 * _ALIKE
        alike = [max(packet) < ratio * min(packet) for packet in values if len(packet) > 1]
        needed = _FEW_ROWS if may_be_decimals else 1
        if sum(alike) >= max(needed, _ALIKE_SHARE * len(alike) - 1):
            return packets if named or _are_intervals([packet[0] for packet in values]) else None
    return None


def _stem(name: str) -> str:
    """A heading without its number, so that `rr1`, `rr2` and `rr3` belong together."""
    return re.sub("[0-9]", "", name).strip("_ ")


def _are_intervals(values: Sequence[float]) -> bool:
    scale = ms_per_unit(array := np.clip(values, -LARGEST, LARGEST))
    return bool(scale and not may_be_samples(array * scale))
