"""From a learner's score to the share of such people who are cases, by Platt's method."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from hrvscreen.arrays import Floats
from hrvscreen.inference.estimator import log_odds
from hrvscreen_export.training.sample import Sample


@dataclass(frozen=True)
class Calibration:
    """A straight line in log-odds. It never falls, so it keeps the order of the scores."""

    slope: float
    offset: float

    @classmethod
    def of(cls, sample: Sample, scores: Floats) -> Self:
        """Fit the line to `scores`, which must come from fits that never saw these people."""
        x, weights = log_odds(scores[:, 1]), sample.weights
        cases, controls = weights @ (sample.y == 1), weights @ (sample.y == 0)
        # Platt's targets stop short of 0 and 1, so classes that lie apart give a finite slope.
        target = np.where(sample.y == 1, (cases + 1) / (cases + 2), 1 / (controls + 2))

        def loss(line: Floats) -> tuple[float, list[float]]:
            z = line[0] * x + line[1]
            error = weights * (expit(z) - target)
            return weights @ (np.logaddexp(0, z) - target * z), [error @ x, error.sum()]

        found = minimize(loss, [1.0, 0.0], jac=True, bounds=[(0, None), (None, None)], tol=1e-12)
        return cls(*found.x.tolist())

    def __call__(self, scores: Floats) -> Floats:
        share = expit(self.slope * log_odds(scores[:, 1]) + self.offset)
        return np.column_stack([1 - share, share])
