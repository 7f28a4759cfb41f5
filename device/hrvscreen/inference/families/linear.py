"""Discriminants: logistic regression and LDA are linear; QDA and naive Bayes are quadratic."""

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section


class Linear:
    def __init__(self, part: Section, width: int) -> None:
        self._weights = part.floats("weights", None, width)
        self.n_outputs = len(self._weights)
        self._bias = part.floats("bias", self.n_outputs)

    def __call__(self, x: Floats) -> Floats:
        return x @ self._weights.T + self._bias


class Quadratic:
    """The log density of one Gaussian for each class, plus its log prior."""

    def __init__(self, part: Section, width: int) -> None:
        self._means = part.floats("means", None, width)
        self.n_outputs = len(self._means)
        self._whitening = part.floats("whitening", self.n_outputs, width, width)
        self._bias = part.floats("bias", self.n_outputs)

    def __call__(self, x: Floats) -> Floats:
        white = (x - self._means[:, None, :]) @ self._whitening
        distance: Floats = (white**2).sum(axis=2).T
        return self._bias - 0.5 * distance
