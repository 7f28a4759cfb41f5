"""Unpacks rows that hold several intervals, as a chest strap sends those of the last second."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.formats.read.intervals import ms_per_unit
from hrvscreen.formats.read.samples_or_intervals import may_be_samples
from hrvscreen.formats.read.text.columns import LARGEST, names_intervals
from hrvscreen.formats.read.text.dialect import to_number

_BETWEEN = {False: re.compile(r",?[\s;|/]+"), True: re.compile(r"[\s;|/,]+")}
# What fills a packet's unused places. Garmin's is the highest 16-bit number, in ms or seconds.
_FULL_SCALE = re.compile(r"65[.,]?535(?:\.0*)?")
_PADDING = re.compile(rf"{_FULL_SCALE.pattern}|0*[.,]?0*|-1(?:\.0*)?|none|null|nan?", re.IGNORECASE)
_LIST = re.compile(r"[0-9.]+(?:[\s;|/,]+(?:-?[0-9.]+|none|null|nan?))+[;|,]?", re.IGNORECASE)
# Neighbours are within this ratio, even around an early beat; 812 and 5 of `812,5` are not.
_ALIKE, _ALIKE_SHARE = 3.0, 0.9
_SPACED = re.compile(r"^([1-3]|65)[\s'’]([0-9]{3})$")  # `1 012` is one value, not two
_PARTED = re.compile(r"[\s;|]")
_SAME_LEVEL = 0.03
_FEW_ROWS = 5  # fewer decimals could all resemble their whole parts by chance


@dataclass(frozen=True)
class Packets:
    column: int
    stop: int | None
    """Further intervals stand in the cells up to this one, or to the end of the row."""
    commas_separate: bool

    def places(self, cells: Sequence[str]) -> list[str]:
        """The texts in a row's places for intervals, padding included."""
        text = " ".join(_SPACED.sub(r"\1\2", cell) for cell in cells[self.column : self.stop])
        return [part for part in _BETWEEN[self.commas_separate].split(text) if part]

    def intervals(self, cells: Sequence[str]) -> list[str]:
        """The intervals in a row. A first place that holds 0 or NaN may be a lost beat."""
        places = self.places(cells)
        first = [place for place in places[:1] if not is_full_scale(place)]
        return first + [place for place in places[1:] if not _PADDING.fullmatch(place)]

    def rows(self, cells: Sequence[str]) -> list[list[str]]:
        """Split a row into one for each interval. An empty row stays; one of padding goes."""
        before = [*cells[: self.column], *[""] * (self.column - len(cells))]
        after = [] if self.stop is None else [""] * (self.stop - self.column - 1)
        after += [] if self.stop is None else cells[self.stop :]
        intervals = self.intervals(cells) if self.places(cells) else [""]
        return [[*before, interval, *after] for interval in intervals]


def is_full_scale(cell: str) -> bool:
    return bool(_FULL_SCALE.fullmatch(cell))


def is_list(cell: str) -> bool:
    return bool(_LIST.fullmatch(cell))


def find_packets(
    rows: Sequence[Sequence[str]], names: Sequence[str], decimal: str
) -> Packets | None:
    """Detect packets: rows differ in their number of intervals, and those in one row are alike."""
    named = [index for index, name in enumerate(names) if names_intervals(name)]
    in_cells = _list_columns(rows, names)
    listed = named or in_cells
    if not rows or (not listed and len(names) > 1 and any(names)):
        return None
    # Without headings, intervals begin in the last cell of the shorter rows.
    widths = sorted(len(row) - sum(map(is_full_scale, row)) for row in rows)
    column = listed[0] if listed else min(max(widths[len(rows) // 10], 1), len(names)) - 1
    stem = _stem(names[column])
    others = (at for at in range(column + 1, len(names)) if _stem(names[at]) not in ("", stem))
    stop = next(others, None)
    padding = _PADDING if column in in_cells else _FULL_SCALE  # `812,0` may be a decimal
    for commas in (True, False):
        packets, mark = Packets(column, stop, commas), "." if commas else decimal
        found = [packet for cells in rows if (packet := packets.intervals(cells))]
        values = [[to_number(text, mark) or 0.0 for text in packet] for packet in found]
        is_padded = any(padding.fullmatch(p) for r in rows for p in packets.places(r)[1:])
        if len(set(map(len, found))) < 2 and not is_padded and not (listed and _runs_on(values)):
            continue
        may_be_decimals = commas and decimal == ","
        ratio = _ALIKE if may_be_decimals or not named else 3 * _ALIKE
        alike = [max(packet) < ratio * min(packet) for packet in values if len(packet) > 1]
        needed = 0 if is_padded else _FEW_ROWS if may_be_decimals else 1
        if sum(alike) >= max(needed, _ALIKE_SHARE * len(alike) - 1):
            _check_order(names[column:stop])
            return packets if named or _are_intervals([packet[0] for packet in values]) else None
    return None


def _list_columns(rows: Sequence[Sequence[str]], names: Sequence[str]) -> list[int]:
    """The headed columns that often hold several values in one cell, as in `0.87|0.85`."""
    counts = Counter(
        at for row in rows for at, cell in enumerate(row) if is_list(cell) and _PARTED.search(cell)
    )
    return [at for at, name in enumerate(names) if name and counts[at] > len(rows) / 20]


def _runs_on(packets: Sequence[Sequence[float]]) -> bool:
    """Whether full rows are one series: a row leads into the next as smoothly as its cells."""
    values = np.clip(packets, -LARGEST, LARGEST)
    if values.ndim < 2 or len(values) < _FEW_ROWS or values.shape[1] < 2:
        return False
    within = np.median(np.abs(np.diff(values)))
    across = np.median(np.abs(values[1:, 0] - values[:-1, -1]))
    levels = np.median(values, axis=0)
    return bool(0 < across < 2 * within and np.ptp(levels) < _SAME_LEVEL * levels.mean())


def _check_order(names: Sequence[str]) -> None:
    numbers = [int(match[0]) for name in names if (match := re.search("[0-9]{1,9}", name))]
    if numbers != sorted(numbers):
        raise InputError("its numbered columns of intervals are out of order; sort them by number")


def _stem(name: str) -> str:
    """A heading without its number, so that `rr1`, `rr2` and `rr3` belong together."""
    return re.sub("[0-9]", "", name).strip("_ ")


def _are_intervals(values: Sequence[float]) -> bool:
    scale = ms_per_unit(array := np.clip(values, -LARGEST, LARGEST))
    return bool(scale and not may_be_samples(array * scale))
