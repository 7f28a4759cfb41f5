"""Notices that the heartbeats have stopped coming, whatever took their place."""

import math

import numpy as np

from hrvscreen.arrays import Bools, Ints
from hrvscreen.ecg.track import CELLS_HZ, Beats, Fault, Track
from hrvscreen.hrv.rolling import trailing_quantile
from hrvscreen.screening.findings.pause_baseline import FAINT

# The beats are lost when this long holds at most one that can be recognised, since noise makes one
# by chance. It takes more to find them.
LOST_S, _BY_CHANCE, _TO_FIND = 9, 1, 4
# After this long with the leads off, they may be on someone else.
_LONGEST_OFF_S = 10
_LEADS_OFF = int(Fault.LEAD_OFF | Fault.GAP)
# A beat is recognised if it has the usual shape, or is no faint copy of the one before. It must
# also rise this far over the envelope of the second before it, as the waves of flutter do not.
_ALIKE, _STANDS_OUT, _HEIGHT_BEATS = 0.87, 2.5, 33


class LostBeats:
    """Follows the count of recognisable beats, one second after another."""

    def __init__(self) -> None:
        self._beating = False
        self._on_s = self._off_s = 0

    def is_lost(self, count: int, contact: int) -> bool:
        """Take the next second, with its `recognised_counts` and its contact faults."""
        if contact & _LEADS_OFF:
            self._on_s, self._off_s = 0, self._off_s + 1
            self._beating &= self._off_s <= _LONGEST_OFF_S
            return False
        self._on_s += 1
        if count >= _TO_FIND:
            self._beating, self._off_s = True, 0
        return self._beating and count <= _BY_CHANCE and self._on_s >= LOST_S - 1


def recognised_counts(track: Track, ends_s: Ints) -> Ints:
    """Count the recognisable beats that became known in the `LOST_S` before each time."""
    first = max(int(track.beats.known_s.searchsorted(ends_s[0] - LOST_S)) - _HEIGHT_BEATS, 0)
    known_s = track.beats.known_s[first:][_recognisable(track, track.beats[first:])]
    return known_s.searchsorted(ends_s) - known_s.searchsorted(ends_s - LOST_S)


def beats_return(track: Track, after_s: float) -> bool:
    """Whether the heartbeats are found again after a time."""
    ends_s = np.arange(int(after_s) + LOST_S, max(int(track.end_s), int(after_s) + LOST_S) + 1)
    return bool((recognised_counts(track, ends_s) >= _TO_FIND).any())


def _recognisable(track: Track, beats: Beats) -> Bools:
    assert track.decimated is not None
    cells = ((beats.time_s - math.floor(track.start_s)) * CELLS_HZ).astype(np.int64)
    around = cells[:, None] + np.arange(2 - CELLS_HZ, 2)
    around = around.clip(0, len(track.decimated) * CELLS_HZ - 1)
    envelope = track.decimated["envelope"][around // CELLS_HZ, around % CELLS_HZ]
    stands_out = envelope[:, -3:].max(axis=1) > _STANDS_OUT * np.sort(envelope)[:, CELLS_HZ // 4]
    tall = beats.amplitude > FAINT * trailing_quantile(beats.amplitude, 0.5, _HEIGHT_BEATS)
    alike = (beats.template_correlation > _ALIKE) | (tall & (beats.neighbour_correlation > _ALIKE))
    recognisable: Bools = alike & stands_out
    return recognisable
