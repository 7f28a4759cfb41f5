"""A cohort's features by person, hour and window."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import Options
from hrvscreen.inference.hierarchy_stages import hour_name, window_input
from hrvscreen.screening.long.hours import MIN_WINDOWS_AN_HOUR

# Table 1 of both papers. Their "Norm" is a share of the total power.
PAPER_FEATURES = (
    "mean_rr", "sdnn", "rmssd", "pnn50", "sem",
    "beta", "hf_percent", "hf_peak", "hf_power", "lf_percent", "lf_peak", "lf_power", "lf_hf",
    "total_power", "vlf_percent", "vlf_power",
    "sd1", "sd2", "dfa_alpha1", "dfa_alpha2", "sampen",
    "pip", "ials", "pss", "pas",
)  # fmt: skip


@dataclass(frozen=True)
class Cube:
    people: tuple[str, ...]
    hours: tuple[int | None, ...]
    """Hours of the clock; a lone None in a table that has no hours."""
    features: tuple[str, ...]
    values: Floats
    """People x hours x windows x features; NaN where missing. An hour has 12 windows, or 1."""
    simulated: bool = False
    options: Options = field(default_factory=Options)

    def hourly(self) -> Floats:
        """People x hours x features: means over the windows, by the device's rule."""
        count = np.isfinite(self.values).sum(axis=2)
        enough = count >= min(MIN_WINDOWS_AN_HOUR, self.values.shape[2])
        return np.where(enough, np.nansum(self.values, axis=2) / np.maximum(count, 1), np.nan)

    def at_hours(self, hours: Collection[int]) -> Self:
        if not (kept := [i for i, hour in enumerate(self.hours) if hour in hours]):
            raise InputError(
                "the table has none of these hours; choose others, or leave out --hours"
            )
        return replace(self, hours=tuple(self.hours[i] for i in kept), values=self.values[:, kept])

    def single_window(self) -> Self:
        """Only the first accepted window of each hour."""
        first = np.isfinite(self.values).any(axis=3, keepdims=True).argmax(axis=2, keepdims=True)
        return replace(self, values=np.take_along_axis(self.values, first, axis=2))

    def inputs(self, hour: int) -> Floats:
        """A row for each person at the hour with this index, in the order of `input_names`."""
        return self.values[:, hour].reshape(len(self.people), -1)

    @property
    def input_names(self) -> list[str]:
        if (windows := self.values.shape[2]) == 1:
            return list(self.features)
        return [window_input(name, window) for window in range(windows) for name in self.features]


def hour_label(hour: int | None) -> str:
    return "any time" if hour is None else hour_name(hour)
