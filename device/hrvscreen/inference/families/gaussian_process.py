"""Gaussian process classifiers under the Laplace approximation, one for each class if over two."""

import math

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.families import MAX_CLASSES
from hrvscreen.inference.families.kernels import read_kernel


class GaussianProcess:
    """Williams and Barber write the logistic function as a sum of error functions, whose mean
    under a Gaussian is known. The bundle brings the slopes and weights that its source used."""

    def __init__(self, part: Section, width: int) -> None:
        points = part.floats("points", None, width)
        self._latents = [_Latent(p, points) for p in part.sections("processes", MAX_CLASSES)]
        self.n_outputs = len(self._latents)
        self._slopes = part.floats("erf_slopes", 5)
        self._weights = part.floats("erf_weights", 5)

    def __call__(self, x: Floats) -> Floats:
        return np.array([[self._chance(*latent(row)) for latent in self._latents] for row in x])

    def _chance(self, mean: float, variance: float) -> float:
        z = self._slopes * mean / np.sqrt(1 + 2 * self._slopes**2 * variance)
        return float(self._weights @ [(1 + math.erf(value)) / 2 for value in z])


class _Latent:
    def __init__(self, part: Section, points: Floats) -> None:
        count, width = points.shape
        self._points = points
        self._kernel = read_kernel(part.section("kernel"), width)
        self._noise = part.number("noise", 0)
        self._residuals = part.floats("residuals", count)
        lower = part.floats("whitening", count * (count + 1) // 2)
        self._whitening = np.zeros((count, count))
        self._whitening[np.tri(count, dtype=bool)] = lower

    def __call__(self, row: Floats) -> tuple[float, float]:
        similarity = self._kernel(self._points, row)
        explained = self._whitening @ similarity
        prior = self._kernel(row[None], row)[0] + self._noise
        return float(similarity @ self._residuals), float(prior - explained @ explained)
