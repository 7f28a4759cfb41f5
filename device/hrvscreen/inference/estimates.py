"""A figure with its interval, and the interval of a proportion. Light: it imports no numpy."""

import math
from dataclasses import dataclass

_Z = 1.96


@dataclass(frozen=True)
class Estimate:
    """A figure and its interval. NaN where undefined, like a PPV with no positives."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "undefined"
        return f"{self.value:.2f} ({self.low:.2f} to {self.high:.2f})"


def share_of(hits: float, count: float) -> Estimate:
    """A proportion, with Wilson's 95% interval."""
    centre = (hits + _Z**2 / 2) / (count + _Z**2)
    reach = _Z * (max(0, hits * (1 - hits / count)) + _Z**2 / 4) ** 0.5 / (count + _Z**2)
    return Estimate(hits / count, max(0, centre - reach), min(1, centre + reach))
