"""A simulated heart that a test can stop, and start again."""

import numpy as np

from hrvscreen.ecg.stream import Chunk
from hrvscreen.link.players import PersonPlayer

FS_HZ = 250


class Collapse(PersonPlayer):
    """Plays a healthy ECG or, while `instead` is set, `hiss` or the waves of `fibrillation`."""

    instead = None

    def __init__(self):
        super().__init__("healthy", FS_HZ)
        self._random, self._phase, self._hz = np.random.default_rng(0), 0.0, 5.0

    def read(self, n_samples):
        samples, instead = super().read(n_samples).samples, self.instead
        if instead == "hiss":
            samples = 340 + self._random.normal(0, 60, n_samples)
        elif instead == "fibrillation":
            phases = self._phase + np.arange(1, n_samples + 1) / FS_HZ
            self._phase = phases[-1]
            wave = np.sin(2 * np.pi * (5 * phases + 0.3 * np.sin(3.1 * phases)))
            samples = 340 + (90 + 25 * np.sin(phases)) * wave
        return Chunk(np.rint(samples).astype(np.int16))
