"""From windows to hours, and to the measures of the whole day."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from hrvscreen.inference.hierarchy_stages import WINDOWS_AN_HOUR
from hrvscreen.screening.long.windows import WindowSummary
from hrvscreen.screening.measurement import WINDOW_S

HOUR_S = 3600

WINDOWS_A_DAY = 24 * WINDOWS_AN_HOUR
# Fewer than 20 minutes do not speak for an hour.
MIN_WINDOWS_AN_HOUR = 4


@dataclass(frozen=True)
class Hour:
    start_s: float
    middle_s: float
    """The mean time of its accepted windows."""
    clock_hour: int | None
    windows: int
    features: Mapping[str, float | None] | None
    """Each is the mean over the accepted windows, and so compares with a 5-minute value."""


def slot_of(start_s: float, clock_s: float) -> int:
    """Which five minutes after the first midnight hold the middle of this window."""
    return math.floor((clock_s + start_s) / WINDOW_S + 0.5)


def hours_of(windows: Sequence[WindowSummary], clock_s: float | None) -> list[Hour]:
    """Group the windows by hours of the clock if it is known, and otherwise from the start."""
    hours = []
    for number, run in itertools.groupby(
        windows, lambda window: slot_of(window.start_s, clock_s or 0) // WINDOWS_AN_HOUR
    ):
        members = list(run)
        accepted = [window for window in members if window.features is not None]
        hours.append(
            Hour(
                start_s=members[0].start_s,
                middle_s=fmean(window.start_s for window in accepted or members) + WINDOW_S / 2,
                clock_hour=None if clock_s is None else number % 24,
                windows=len(accepted),
                features=_means([window.features or {} for window in accepted]),
            )
        )
    return hours


def _means(rows: Sequence[Mapping[str, float | None]]) -> dict[str, float | None] | None:
    if len(rows) < MIN_WINDOWS_AN_HOUR:
        return None
    known = {name: [v for row in rows if (v := row[name]) is not None] for name in rows[0]}
    return {
        name: fmean(values) if len(values) >= MIN_WINDOWS_AN_HOUR else None
        for name, values in known.items()
    }


def whole_day(windows: Sequence[WindowSummary]) -> dict[str, float | None]:
    """SDNN of all intervals, SDANN and the SDNN index, over the accepted windows."""
    moments = [window.moments for window in windows if window.features is not None]
    if len(moments) < 2:
        return dict.fromkeys(("sdnn", "sdann", "sdnn_index"))
    count, mean, squares = np.array(moments).T
    between = count @ (mean - np.average(mean, weights=count)) ** 2
    return {
        "sdnn": math.sqrt((squares.sum() + between) / (count.sum() - 1)),
        "sdann": float(mean.std(ddof=1)),
        "sdnn_index": float(np.sqrt(squares / (count - 1)).mean()),
    }
