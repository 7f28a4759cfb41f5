"""The 1-D network of Alkhodari et al. (2021), trained with numpy.

One convolution of 96 filters, half as long as the input, with stride 1 and no padding; then a
dense softmax layer, under weighted cross-entropy. The paper names no activation or optimiser:
these are ReLU and Adam, with weight decay, since cohorts are small.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import softmax

from hrvscreen.arrays import Floats, Ints

_Array = NDArray[np.floating[Any]]
_BATCH = 32
_ADAM_FIRST, _ADAM_SECOND = 0.9, 0.999


@dataclass
class Cnn:
    filters: int = 96
    steps: int = 200
    learning_rate: float = 0.003
    decay: float = 0.01
    seed: int = 0
    weights: list[_Array] = field(init=False, repr=False)
    """Kernels (length, filters), their biases, dense weights (classes, all maps), their biases."""

    def fit(self, x: Floats, y: Ints, sample_weight: Floats | None = None) -> Self:
        rng = np.random.default_rng(self.seed)
        length, n_classes = (x.shape[1] + 1) // 2, int(y.max()) + 1
        n_maps = (x.shape[1] - length + 1) * self.filters
        kernels = rng.normal(0, (2 / length) ** 0.5, (length, self.filters))
        start = [
            kernels,
            np.zeros(self.filters),
            np.zeros((n_classes, n_maps)),
            np.zeros(n_classes),
        ]
        self.weights = [part.astype(np.float32) for part in start]
        # Adam moves every weight about as far, so a wider dense layer must take smaller steps.
        rates = self.learning_rate * np.array([1, 1, min(1, 2 * self.filters / n_maps) ** 0.5, 1])
        moments = [(np.zeros_like(w), np.zeros_like(w)) for w in self.weights]
        rows, targets = x.astype(np.float32), np.eye(n_classes, dtype=np.float32)[y]
        share = (np.ones(len(y)) if sample_weight is None else sample_weight).astype(np.float32)
        for step in range(1, self.steps + 1):
            batch = rng.permutation(len(y))[:_BATCH]
            slopes = self.gradients(rows[batch], targets[batch], share[batch])
            cooling = 1 - (step - 1) / self.steps
            for part in zip(self.weights, slopes, moments, rates * cooling, strict=True):
                _adam_step(*part, step)
        return self

    def predict_proba(self, x: Floats) -> Floats:
        return np.asarray(self._forward(x)[2], np.float64)

    def gradients(self, x: _Array, targets: _Array, share: _Array) -> list[_Array]:
        """Gradients of the weighted cross-entropy, plus `decay` / 2 times the squared weights."""
        kernels, _, dense, _ = self.weights
        windows, maps, chances = self._forward(x)
        error = (chances - targets) * (share / share.sum())[:, None]
        back = ((error @ dense) * (maps > 0)).reshape(-1, self.filters)
        return [
            windows.T @ back + self.decay * kernels,
            back.sum(axis=0),
            error.T @ maps + self.decay * dense,
            error.sum(axis=0),
        ]

    def _forward(self, x: _Array) -> tuple[_Array, _Array, _Array]:
        kernels, kernel_bias, dense, dense_bias = self.weights
        windows = sliding_window_view(x, len(kernels), axis=1).reshape(-1, len(kernels))
        maps = np.maximum(windows @ kernels + kernel_bias, 0).reshape(len(x), -1)
        return windows, maps, softmax(maps @ dense.T + dense_bias, axis=1)


def _adam_step(
    weight: _Array, slope: _Array, moments: tuple[_Array, _Array], rate: float, step: int
) -> None:
    first, second = moments
    first += (1 - _ADAM_FIRST) * (slope - first)
    second += (1 - _ADAM_SECOND) * (slope**2 - second)
    size = float(rate) * (1 - _ADAM_SECOND**step) ** 0.5 / (1 - _ADAM_FIRST**step)
    weight -= size * first / (np.sqrt(second) + 1e-8)
