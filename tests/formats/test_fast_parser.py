import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.formats.read.text.dialect import Dialect
from hrvscreen.formats.read.text.fast_parser import parse_regular_rows
from hrvscreen.formats.time_of_day import seconds_of_day

CELL = st.from_regex(r"-?([0-9]{1,8}\.?[0-9]{0,7}|\.[0-9]{1,9})", fullmatch=True)


@given(st.lists(st.tuples(CELL, CELL), min_size=1, max_size=9))
def test_the_values_are_exactly_those_of_float(rows):
    text = "".join(f"{a};word;{b}\n" for a, b in rows).replace(".", ",")
    expected = [[float(b), float(a)] for a, b in rows]
    np.testing.assert_array_equal(parse_regular_rows(text, Dialect(";", ","), 3, [2, 0]), expected)


@pytest.mark.parametrize("decimal", ".,")
@pytest.mark.parametrize("style", ["{:.18e}", "{:+.3E}", '"{:.3f}"', "{:14.2f} ", "{!r}"])
@given(values=st.lists(st.floats(-1e9, 1e9).map(lambda x: round(x, 20)), min_size=1, max_size=8))
def test_what_programs_write_is_read_to_the_last_bits(style, decimal, values):
    cells = [style.format(value) for value in values]
    text = "".join(f"0;{cell}\n" for cell in cells).replace(".", decimal)
    expected = [[float(cell.strip('"'))] for cell in cells]
    np.testing.assert_allclose(
        parse_regular_rows(text, Dialect(";", decimal), 2, [1]), expected, 1e-15
    )


def test_whole_numbers_saved_by_numpy_stay_whole():
    stamps = 1_700_000_000_123 + np.arange(500)
    text = "".join(f"{stamp:.18e}\n" for stamp in stamps)
    np.testing.assert_array_equal(
        parse_regular_rows(text, Dialect(",", "."), 1, [0]).ravel(), stamps
    )


@pytest.mark.parametrize(
    "style", ["%H:%M:%S.%f", '"%Y-%m-%dT%H:%M:%S+05:30"', "%-m/%d/%Y %-I:%M:%S %p", "%M:%S,%f"]
)
@given(moments=st.lists(st.datetimes(), min_size=1, max_size=8))
def test_times_of_day_are_those_of_the_slow_reader(style, moments):
    cells = [moment.strftime(style) for moment in moments]
    rows = parse_regular_rows(
        "".join(f"{cell};1\n" for cell in cells), Dialect(";", "."), 2, [0], [0]
    )
    np.testing.assert_array_equal(rows.ravel(), [seconds_of_day(cell) for cell in cells])


@pytest.mark.parametrize(
    "line",
    ["", "1", "1,", "1,-", "1,.", "1,2,3\n4", "1,1.2.3", "1,2-", "1,1e", '1,"2', "1,1e999"],
)
def test_anything_else_is_left_to_the_slower_readers(line):
    assert parse_regular_rows(f"1,2\n{line}\n3,4\n", Dialect(",", "."), 2, [0, 1]) is None
