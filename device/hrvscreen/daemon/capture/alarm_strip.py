"""Keeps the ECG around an alarm that sounds in the signal check, when nothing is recorded."""

from collections import deque

from hrvscreen.care.findings import FindingCode
from hrvscreen.link.events import Gap, Samples
from hrvscreen.screening.plan import SignalSource
from hrvscreen.screening.protocols import RHYTHM_S
from hrvscreen.store.journal.journal_file import length_of

PROTOCOL = "rhythm"
"""The strip is saved as a recording of this protocol, and is as long as one."""
AFTER_S = 10


class AlarmStrip:
    """Holds the last minute, and sets it aside until ten seconds after the gravest alarm began."""

    def __init__(self, source: SignalSource) -> None:
        self.source = source
        self.signal: list[Samples | Gap] = []
        """Empty until an alarm sounds."""
        self._length = round(RHYTHM_S * source.fs_hz)
        self._latest: deque[Samples | Gap] = deque()
        self._held = self._wanted = 0
        self._gravest: int | None = None

    def add(self, signal: Samples | Gap, alarm: FindingCode | None) -> None:
        """Take the next signal, and the alarm that shows after it."""
        self._latest.append(signal)
        self._held += length_of(signal)
        while len(self._latest) > 1 and self._held - length_of(self._latest[0]) >= self._length:
            self._held -= length_of(self._latest.popleft())
        rank = None if alarm is None else list(FindingCode).index(alarm)
        if rank is not None and (self._gravest is None or rank < self._gravest):
            self._gravest, self._wanted = rank, round(AFTER_S * self.source.fs_hz)
        elif rank is None:
            self._gravest = None
        if self._wanted > 0:
            self.signal = list(self._latest)
            self._wanted -= length_of(signal)
