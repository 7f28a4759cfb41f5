"""Finds the layout of a text recording: what stands above the data, and the columns' names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from hrvscreen.errors import InputError
from hrvscreen.formats.read.text.columns import is_known_name, names_intervals
from hrvscreen.formats.read.text.dialect import Dialect, sniff, to_number, usual_width
from hrvscreen.formats.read.text.headings import column_names
from hrvscreen.formats.read.text.packets import Packets, find_packets, is_list
from hrvscreen.formats.read.text.table import is_missing
from hrvscreen.formats.time_of_day import seconds_of_day

_HEAD_LINES = 1500
_SNIFFED_LINES = 500
_PACKET_LINES = 3000
_MAX_COLUMNS = 256
_MAX_LINE = 8192
_MONITOR = " -> "  # after the Arduino Serial Monitor's time stamp
_LABELLED = r"(?<![\w.])>?({}) ?[:=] ?(?=-?[0-9])"  # `ecg:512`
_LABEL = re.compile(_LABELLED.format(r"[A-Za-z_][\w+-]{0,30}"))
# Python's `[749, 768]` and `(0.75, None)`
_BRACKETS = re.compile(r"[\[\]]|\((?=[0-9.]+,)|(?:(?<=[0-9,])|(?<=None))\)")
_BYTES = re.compile(r"^b'|(?:(?:\\r)?\\n'|(?<=[0-9])')$", re.MULTILINE)  # pyserial's `b'512\r\n'`
_UNIT = re.compile(r"(?<=[0-9])(?:ms|mV)\b")  # `812ms`
_LEAD_OFF_LINE = re.compile(r"!|leads?.?off\W*", re.IGNORECASE)
_TRUTH = {"true": 1.0, "false": 0.0}
_NUMERAL = re.compile(r"\W*\d")
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    names: tuple[str, ...]
    """One for each column; empty without a header."""
    numbers: tuple[int, ...]
    clocks: tuple[int, ...]
    """The columns that hold numbers, and those that hold times of day."""
    first_line: int
    preamble: str
    monitor: bool
    wrappings: tuple[re.Pattern[str], ...]
    """What stands around the numbers on each line."""
    packets: Packets | None = None

    def tidy(self, text: str) -> str:
        """Turn what sketches and loggers add around the numbers into plain columns."""
        if self.monitor:
            text = text.replace(_MONITOR, self.dialect.separator)
        return _unwrapped(text, self.wrappings)

    def value(self, cells: Sequence[str], column: int) -> float | None:
        if column >= len(cells):
            return None
        if column in self.clocks:
            return seconds_of_day(cells[column])
        return _number(cells[column], self.dialect)


def says_lead_off(line: str) -> bool:
    """Whether the line reports a loose lead, as the `!` of common AD8232 sketches does."""
    return bool(_LEAD_OFF_LINE.fullmatch(line.rpartition(_MONITOR)[2].strip()))


def says_missing(line: str) -> bool:
    """Whether the line stands for a missing value, as `NaN`, `#N/A` or `""` does."""
    line = line.strip()
    return bool(line) and is_missing(line.strip('"'))


def one_a_line(text: str) -> str:
    """Turn a list that was pasted as one line into a column. Any other text is left as it is."""
    head, _, last = text.rstrip().rpartition("\n")
    if head.count("\n") > 1 or len(last) < 40:
        return text
    cells = re.split(r"[;\s]+" if ";" in last else r"\s*,\s*|\s+", last.strip("[] "))
    if ", " not in last and "," in last and ";" not in last and len(last.split()) > 1:
        cells = last.split()
    return text if len(cells) < 10 or len(head) > len(last) / 3 else "\n".join([head, *cells])


def find_layout(text: str) -> Layout:
    lines = _head(text)
    sample = [line for _, line in lines if _DIGIT.search(line)]
    sample = sample[:: (1 + len(sample) // _SNIFFED_LINES) | 1]  # odd, since lines may alternate
    if not sample:
        raise InputError("there are no numbers in it; give an ECG or a list of RR intervals")
    monitor = sum(_MONITOR in line for line in sample) > len(sample) / 2
    bare = [line.rpartition(_MONITOR)[2] for line in sample]
    wrappings = _wrappings(bare)
    if labels := _labels(bare):
        wrappings += (re.compile(_LABELLED.format("|".join(map(re.escape, labels)))),)
        sample = [x for x in sample if tuple(_LABEL.findall(x.rpartition(_MONITOR)[2])) == labels]
        bare = [line.rpartition(_MONITOR)[2] for line in sample]
    top = takewhile(lambda line: not _NUMERAL.match(line), (line for _, line in lines[:20]))
    known = [line for line in top if "," in line and any(map(is_known_name, line.split(",")))]
    titles = known[-1:] or [line for _, line in lines if not _DIGIT.search(line)][-1:]
    dialect = sniff([_unwrapped(line, wrappings) for line in bare] if wrappings else titles + bare)
    draft = Layout(dialect, (), (), (), 0, "", monitor, wrappings)
    rows = [dialect.split(draft.tidy(line)) for _, line in lines]
    sampled = [dialect.split(draft.tidy(line)) for line in sample]
    width, numbers, clocks = _kinds(sampled, dialect)
    draft = replace(draft, numbers=numbers, clocks=clocks)
    first = _first_data_row(rows, draft)
    above = [draft.tidy(line) for _, line in lines[:first]]
    names = column_names(above, dialect, width, Counter(map(len, rows[first:])))
    if labels and monitor + len(labels) == width:
        names = ("",) * monitor + labels
    first_line = _with_missing_above(text, lines[first][0])
    layout = replace(draft, names=names, first_line=first_line, preamble="\n".join(above))
    return _with_packets(layout, text)


def _with_packets(layout: Layout, text: str) -> Layout:
    lines = text.split("\n")[layout.first_line :]
    # The heart may speed up only later, but unnamed values are known only by their order.
    stride = 1 + len(lines) // _PACKET_LINES if any(map(names_intervals, layout.names)) else 1
    rows = [
        layout.dialect.split(layout.tidy(line[:_MAX_LINE]))
        for line in lines[::stride][:_PACKET_LINES]
        if _DIGIT.match(line.lstrip('"[ ')) or (0 not in layout.numbers and _DIGIT.search(line))
    ]
    if not (packets := find_packets(rows, layout.names, layout.dialect.decimal)):
        return layout
    further = range(packets.column + 1, packets.stop or len(layout.names))
    numbers = sorted({packets.column, *layout.numbers} - {*further})
    dialect = replace(layout.dialect, decimal=".") if packets.commas_separate else layout.dialect
    return replace(layout, dialect=dialect, numbers=tuple(numbers), packets=packets)


def _wrappings(lines: list[str]) -> tuple[re.Pattern[str], ...]:
    finders = {_BYTES: re.compile("b'").match, _BRACKETS: _BRACKETS.search, _UNIT: _UNIT.search}
    most = len(lines) / 2
    return tuple(p for p, find in finders.items() if sum(bool(find(x)) for x in lines) > most)


def _labels(lines: list[str]) -> tuple[str, ...]:
    """The labels of the data lines, as in `ecg:512`. Others (`BPM: 72`) mark a message."""
    found = Counter(tuple(_LABEL.findall(line)) for line in lines if _LABEL.match(line))
    if found.total() <= len(lines) / 2:
        return ()
    frequent = [labels for labels, count in found.most_common() if 4 * count > max(found.values())]
    return next((labels for labels in frequent if any(map(is_known_name, labels))), frequent[0])


def _unwrapped(text: str, wrappings: Sequence[re.Pattern[str]]) -> str:
    for pattern in wrappings:
        text = pattern.sub("", text)
    return text


def _with_missing_above(text: str, first_line: int) -> int:
    """Move the first line up over any missing values, since they take time too."""
    above = text.split("\n", first_line)
    while first_line and says_missing(above[first_line - 1]):
        first_line -= 1
    return first_line


def _head(text: str) -> list[tuple[int, str]]:
    """The first lines that say anything, each with its index."""
    lines = []
    for index, line in enumerate(text.split("\n")):
        if line.strip(' \t,;|"\u00a0') and not says_lead_off(line) and not says_missing(line):
            lines.append((index, line[:_MAX_LINE]))
            if len(lines) == _HEAD_LINES:
                break
    return lines


def _number(cell: str, dialect: Dialect) -> float | None:
    value = to_number(cell, dialect.decimal)
    return _TRUTH.get(cell.lower()) if value is None else value


def _kinds(rows: list[list[str]], dialect: Dialect) -> tuple[int, tuple[int, ...], tuple[int, ...]]:
    width, _ = usual_width(rows)
    if width > _MAX_COLUMNS:
        raise InputError(f"it has over {_MAX_COLUMNS} columns; save one sample a row")
    columns = list(zip(*[row for row in rows if len(row) == width][-100:], strict=True))
    numbers, clocks = [], []
    for index, cells in enumerate(columns):
        if sum(_number(c, dialect) is not None or is_list(c) for c in cells) >= len(cells) / 2:
            numbers.append(index)
        elif sum(seconds_of_day(cell) is not None for cell in cells) >= len(cells) / 2:
            clocks.append(index)
    if not numbers:
        raise InputError("it has no column of numbers; give an ECG or a list of RR intervals")
    return width, tuple(numbers), tuple(clocks)


def _first_data_row(rows: list[list[str]], layout: Layout) -> int:
    columns = layout.numbers + layout.clocks

    def is_data(row: list[str]) -> bool:
        known = [
            layout.value(row, c) is not None or any(map(is_list, row[c : c + 1])) for c in columns
        ]
        # A cell may be empty, as a first difference is; words make it a heading.
        worded = any(not ok and any(row[c : c + 1]) for c, ok in zip(columns, known, strict=True))
        return not worded and (sum(known) > len(columns) / 2 or 1 < sum(known) == len(row))

    def is_heading(row: list[str]) -> bool:
        named = [c for c in row if c[:1].isalpha() and not is_missing(c)]
        return len(named) >= max(2, len(columns))

    for index, row in enumerate(rows):
        # Numbers just above the headings are a title: a date, or a subject and a visit.
        if is_data(row) and not any(
            is_heading(r) and not is_data(r) for r in rows[index + 1 :][:2]
        ):
            return index
    raise InputError("no row holds only numbers; give an ECG or a list of RR intervals")
