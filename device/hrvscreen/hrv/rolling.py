"""Running order statistics of a series of intervals, in linear time and memory.

They equal `scipy.ndimage`'s filters. Importing those would cost the daemon 30 MB.
"""

import numpy as np

from hrvscreen.arrays import Bools, Floats, sliding

# Windows sorted at once, which bounds the memory.
_BATCH = 1024


def running_quantile(values: Floats, share: float, width: int) -> Floats:
    """The quantile of the `width` values around each one; the ends are mirrored."""
    [quantile] = _quantiles(values, [share], width)
    return quantile


def trailing_quantile(values: Floats, share: float, width: int) -> Floats:
    """The quantile of the odd `width` of values up to each one. The first stands in for a past."""
    padded = np.concatenate((values[:1].repeat(width - 1), values))
    return (
        running_quantile(padded, share, width)[width // 2 :][: len(values)]
        if len(values)
        else values
    )


def quartile_deviation(values: Floats, width: int) -> Floats:
    lower, upper = _quantiles(values, [0.25, 0.75], width)
    return (upper - lower) / 2


def _quantiles(values: Floats, shares: list[float], width: int) -> list[Floats]:
    width = min(width, len(values))
    before, after = width // 2, (width - 1) // 2
    mirrored = np.concatenate([values[before:0:-1], values, values[-2 : -2 - after : -1]])
    windows = sliding(mirrored, width)
    found = [np.empty_like(values) for _ in shares]
    for start in range(0, len(values), _BATCH):
        ordered = np.sort(windows[start : start + _BATCH])
        for quantile, share in zip(found, shares, strict=True):
            quantile[start : start + _BATCH] = ordered[:, round(share * (width - 1))]
    return found


def running_count(marks: Bools, width: int) -> Floats:
    """How many of the `width` elements around each one are marked."""
    if not marks.any():
        return np.zeros(len(marks))
    counts: Floats = np.convolve(marks, np.ones(width))[width // 2 :][: len(marks)]
    return counts


def shifted(values: Floats, by: int, fill: float) -> Floats:
    """Each element's neighbour, `by` places later (or earlier, if negative)."""
    result = np.full(len(values), fill, np.float64)
    if by > 0:
        result[:-by] = values[by:]
    else:
        result[-by:] = values[:by]
    return result
