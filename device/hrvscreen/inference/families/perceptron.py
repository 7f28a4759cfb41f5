"""Multi-layer perceptrons: linear layers with one activation between them."""

from collections.abc import Callable

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.families.linear import Linear

_MAX_LAYERS = 16
_ACTIVATIONS: dict[str, Callable[[Floats], Floats]] = {
    "identity": lambda x: x,
    "logistic": lambda x: 1 / (1 + np.exp(-x)),
    "tanh": np.tanh,
    "relu": lambda x: np.maximum(x, 0),
}


class Perceptron:
    def __init__(self, part: Section, width: int) -> None:
        self._activation = _ACTIVATIONS[part.choice("activation", _ACTIVATIONS)]
        self._layers = []
        for layer in part.sections("layers", _MAX_LAYERS):
            self._layers.append(Linear(layer, width))
            width = self._layers[-1].n_outputs
        if not self._layers:
            part.refuse("layers", "are missing")
        self.n_outputs = width

    def __call__(self, x: Floats) -> Floats:
        for layer in self._layers[:-1]:
            x = self._activation(layer(x))
        return self._layers[-1](x)
