"""Parses a block of text in which every line has all its cells, faster than `numpy.loadtxt`.

A day at 1000 Hz is 86 million lines, and `numpy.loadtxt` would spend most of a minute on them.
For plain decimals all lines advance together, a character at a time, and the values are those of
`float`. Other cells (quoted, with exponents, or times of day) are read by their shape: with every
digit set to 0 a column has few, such as `-0.000e+00`, and one matrix product reads all of a shape.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from hrvscreen.arrays import Bytes, Floats, Ints
from hrvscreen.formats.read.text.dialect import Dialect
from hrvscreen.formats.time_of_day import TIME_OF_DAY
from hrvscreen.screening.plan import SECONDS_A_DAY

_PLAIN = re.compile(rb"[-0-9.,]+")
_MAX_CHARACTERS = 17
_EXACT = 2.0**53  # whole numbers below this are exact, so one division rounds correctly
_MAX_SHAPED_CHARACTERS = 40
_MAX_SHAPES = 8  # of one length; more, and no program wrote them
_EXACT_DIGITS = 15  # a float holds this many; the rest are added, to within its last bit
_NUMBER = re.compile(r'( *|")([-+]?)(0*)\.?(0*)(?:[eE]([-+]?)(00?))?("?) *')
_POWERS = np.array([float(10**power) for power in range(100 + _MAX_SHAPED_CHARACTERS)])

_ShapeParser = Callable[[str, Bytes], Floats | None]
"""From a shape, and the digits of each cell that has it, to their values."""


def parse_regular_rows(
    text: str, dialect: Dialect, width: int, columns: Sequence[int], clocks: Sequence[int] = ()
) -> Floats | None:
    """Parse the chosen columns of whole lines; None if any of their cells needs a closer look."""
    if not (text.isascii() and dialect.separator.isascii() and text.endswith("\n")):
        return None
    data = np.frombuffer(text.encode("ascii") + bytes(_MAX_CHARACTERS), np.uint8)
    line_ends = data == ord("\n")
    ends = np.flatnonzero(line_ends | (data == ord(dialect.separator)))
    count = int(np.count_nonzero(line_ends))
    if len(ends) != count * width or not line_ends[ends[width - 1 :: width]].all():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    rows = np.empty((len(columns), count))
    for row, column in zip(rows, columns, strict=True):
        cells = data, starts[column::width], ends[column::width]
        values = _by_shape(*cells, _shaped_times) if column in clocks else _numbers(*cells, dialect)
        if values is None:
            return None
        row[:] = values
    return rows.T


def _numbers(data: Bytes, starts: Ints, ends: Ints, dialect: Dialect) -> Floats | None:
    if _PLAIN.fullmatch(data[starts[0] : ends[0]].tobytes()):
        values = _decimals(data, starts, ends, ord(dialect.decimal))
        if values is not None:
            return values
    return _by_shape(data, starts, ends, partial(_shaped_numbers, decimal=dialect.decimal))


def _decimals(data: Bytes, starts: Ints, ends: Ints, point: int) -> Floats | None:
    negative = data[starts] == ord("-")
    starts = starts + negative
    if (longest := int((ends - starts).max())) > _MAX_CHARACTERS:
        return None
    lengths = (ends - starts).astype(np.uint8)
    whole = np.zeros(len(starts))
    digits, points, decimals = np.zeros((3, len(starts)), np.uint8)
    for place in range(longest):
        character, inside = data[place:].take(starts), lengths > place
        digit = character - np.uint8(ord("0"))
        is_digit = ((digit < 10) & inside).view(np.uint8)
        whole *= is_digit * np.uint8(9) + np.uint8(1)
        whole += digit * is_digit
        digits += is_digit
        decimals += is_digit & points
        points += ((character == point) & inside).view(np.uint8)
    sound = (digits > 0) & (points <= 1) & (digits + points == lengths) & (whole < _EXACT)
    if not sound.all():
        return None
    if decimals.any():
        whole /= _POWERS[decimals]
    return np.negative(whole, where=negative, out=whole)


def _by_shape(data: Bytes, starts: Ints, ends: Ints, parse: _ShapeParser) -> Floats | None:
    """Parse each cell by its shape; None if any is beyond the parser."""
    lengths = ends - starts
    if lengths.min() < 1 or lengths.max() > _MAX_SHAPED_CHARACTERS:
        return None
    values = np.empty(len(starts))
    for length in np.flatnonzero(np.bincount(lengths)):
        rows = np.flatnonzero(lengths == length)
        from_each_byte = np.ndarray(len(data) - length + 1, f"V{length}", data, strides=(1,))
        cells = from_each_byte[starts[rows]].view(np.uint8).reshape(-1, length)
        if (found := _of_one_length(cells, parse)) is None:
            return None
        values[rows] = found
    return values


def _of_one_length(cells: Bytes, parse: _ShapeParser) -> Floats | None:
    digits = cells - np.uint8(ord("0"))
    digits *= (digits < 10).view(np.uint8)
    shapes = cells - digits
    if np.array_equal(shapes[1:], shapes[:-1]):
        return parse(shapes[0].tobytes().decode(), digits)
    names = shapes.view(f"S{cells.shape[1]}").ravel()
    values, left = np.empty(len(cells)), np.ones(len(cells), bool)
    for _ in range(_MAX_SHAPES):
        first = left.argmax()
        rows = np.flatnonzero(names == names[first])
        if (found := parse(shapes[first].tobytes().decode(), digits.take(rows, 0))) is None:
            return None
        values[rows], left[rows] = found, False
        if not left.any():
            return values
    return None


def _shaped_numbers(shape: str, digits: Bytes, *, decimal: str) -> Floats | None:
    if decimal == ",":
        shape = shape.translate(str.maketrans(".,", ",."))
    match = _NUMBER.fullmatch(shape)
    if not match or not (match[3] or match[4]) or match[1].strip() != match[7]:
        return None
    places = [*range(*match.span(3)), *range(*match.span(4))]
    rest = places[_EXACT_DIGITS:]
    high, low, exponent = _fields(digits, places[:_EXACT_DIGITS], rest, [*range(*match.span(6))])
    power = (-exponent if match[5] == "-" else exponent).astype(np.intp) - len(match[4])
    values = _scaled(high, power + len(rest)) + (_scaled(low, power) if rest else 0)
    return -values if match[2] == "-" else values


def _shaped_times(shape: str, digits: Bytes) -> Floats | None:
    if not (match := TIME_OF_DAY.search(shape)):
        return None
    hours, minutes, seconds, fraction = ([*range(*match.span(group))] for group in (1, 2, 3, 4))
    hour, minute, second = _fields(digits, hours, minutes, seconds + fraction)
    if half := match[5]:
        hour = hour % 12 + 12 * (half in "Pp")
    total_s: Floats = hour * 3600 + minute * 60 + second / _POWERS[len(fraction)]
    return total_s if total_s.max() < SECONDS_A_DAY else total_s % SECONDS_A_DAY


def _fields(digits: Bytes, *fields: list[int]) -> Floats:
    """For each list of places, the whole numbers that the digits there spell."""
    weights = np.zeros((len(fields), digits.shape[1]))
    for row, places in zip(weights, fields, strict=True):
        row[places] = _POWERS[: len(places)][::-1]
    return weights @ digits.astype(np.float64).T


def _scaled(whole: Floats, power: Ints) -> Floats:
    """`whole` times 10 to the `power`. Dividing by 10 rounds correctly; times 0.1 does not."""
    scaled: Floats = whole * _POWERS[np.maximum(power, 0)] / _POWERS[np.maximum(-power, 0)]
    return scaled
