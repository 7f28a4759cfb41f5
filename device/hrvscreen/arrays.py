"""The array types that the packages hand to each other, and a few operations on them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]


def sliding(values: Floats, width: int) -> Floats:
    """A view of contiguous values, with a row for each run of `width` of them.

    It is what `sliding_window_view` gives, whose checks cost more than our work on the rows.
    """
    shape = len(values) - width + 1, width
    rows: Floats = np.ndarray(shape, values.dtype, values, 0, 2 * values.strides)
    return rows


def true_runs(mask: Bools) -> tuple[Ints, Ints]:
    """Find where each run of true values starts, and where it stops (exclusive)."""
    padded = np.concatenate(([False], mask, [False]))
    [edges] = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]


def count_before(marks: Bools) -> Ints:
    """Count the true values before each index, up to and including the length."""
    return np.concatenate(([0], marks.cumsum()))
