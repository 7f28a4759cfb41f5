"""The limits of the lower and higher bands, from scores of people that the fit never saw."""

from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.inference.model import BANDS

# The share of cases that may land in the lower band, and of controls in the higher.
_MISPLACED = 0.1


@dataclass(frozen=True)
class Bands:
    lower_below: float
    higher_above: float

    def index(self, scores: Floats) -> Ints:
        return (scores >= self.lower_below).astype(np.int64) + (scores > self.higher_above)

    def around(self, threshold: float) -> "Bands":
        """These bands, with `uncertain` widened as far as it takes to hold a threshold."""
        return Bands(min(self.lower_below, threshold), max(self.higher_above, threshold))

    def shares(self, scores: Floats) -> dict[str, float]:
        index = self.index(scores)
        return {band: float((index == i).mean()) for i, band in enumerate(BANDS)}


# Past 0 and 1, since a sum of chances can overstep them by a rounding error.
ALL_UNCERTAIN = Bands(-0.001, 1.001)
UNTESTED = Bands(0.2, 0.8)
UNTESTED_MARGINS = Bands(-1.0, 1.0)


def bands_from(scores: Floats, is_case: Bools) -> Bands:
    """Set the bands from scores by repeat and row. The weaker the model, the wider `uncertain`."""
    low = float(np.quantile(scores[:, is_case], _MISPLACED, method="lower"))
    high = float(np.quantile(scores[:, ~is_case], 1 - _MISPLACED, method="higher"))
    if low <= high:
        return Bands(low, high)
    # The classes barely overlap, and few were seen between them: its middle half is uncertain.
    return Bands(high + (low - high) / 4, low - (low - high) / 4)
