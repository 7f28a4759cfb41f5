"""A board's signal that a test can hold at a point, however fast or loaded the machine is."""

import math
import time

from hrvscreen.link.players import PersonPlayer

FS_HZ = 250


class HeldPlayer(PersonPlayer):
    """From `hold_s` after the start it trickles, until the test moves `hold_s` on."""

    def __init__(self, hold_s=math.inf, kind="healthy", fs_hz=FS_HZ):
        super().__init__(kind, fs_hz)
        self.hold_s = hold_s
        self._played = math.inf

    def read(self, n_samples):
        if self._played >= self.hold_s * self.fs_hz:
            time.sleep(0.02)
            n_samples = 2
        self._played += n_samples
        return super().read(n_samples)

    def cue(self, name):
        super().cue(name)
        if name == "start":
            self._played = 0
