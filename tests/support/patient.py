"""Simulated patients whose time a test moves on, so that no screen can pass unseen."""

import time

from benchmarks.support.daemon_rig import PacedPlayer
from hrvscreen.ecg.stream import Chunk
from hrvscreen.link.players import PersonPlayer


class Patient(PacedPlayer):
    """Plays in real time, except when hurried."""

    lead_off = False

    def __init__(self, length_s):
        super().__init__(250, length_s)

    def hurry_to(self, seconds):
        self._rush = round(seconds * self.fs_hz)

    def read(self, n_samples):
        return Chunk(super().read(n_samples).samples, self.lead_off)


class Responder(PersonPlayer):
    """Does the reflex tests: in real time, except when hurried. On a board that is simply sped
    up, the hours after which a battery is abandoned would pass while a slow machine taps."""

    def __init__(self, kind):
        super().__init__(kind, 250)
        self._played = self._rush = 0

    def hurry(self, seconds):
        self._rush = self._played + seconds * self.fs_hz

    def read(self, n_samples):
        if self._played >= self._rush:
            n_samples = self.fs_hz // 10
            time.sleep(0.1)
        self._played += n_samples
        return super().read(n_samples)
