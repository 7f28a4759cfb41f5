"""What the link hands on, in the order of the board's own sample counter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hrvscreen.screening.plan import SignalSource


@dataclass(frozen=True)
class Connected:
    """A board has answered: the first, or one whose constants differ from the last."""

    source: SignalSource


@dataclass(frozen=True, eq=False)
class Samples:
    values: NDArray[np.int16]
    lead_off: bool


@dataclass(frozen=True)
class Gap:
    n_samples: int
    exact: bool = True
    """False after a reset or a replug, when only the host's clock can tell the length."""


@dataclass(frozen=True)
class Cue:
    """The point in the signal from which a cue holds."""

    name: str


LinkEvent = Connected | Samples | Gap | Cue
