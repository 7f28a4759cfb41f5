"""A simulated lead II ECG whose beat times are known exactly, for demonstrations and tests."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints

# An AD8232 board on 3.3 V, read by a 10-bit converter with a 5 V reference.
_BASELINE_COUNTS = 338
_COUNTS_PER_MV = 225
_TOP_COUNT = 1023

_NOISE_MV = 0.01
_BREATHS_PER_MIN = 15.0
_BREATHING_DEPTH = 0.06
"""Share by which a breath changes the height of the complexes."""
_WANDER_MV = 0.04
_USUAL_RR_S = 0.85
_BEFORE_S, _AFTER_S = 0.25, 0.7
"""How far a beat's waves reach on either side of its R peak."""


class _Wave(NamedTuple):
    """A bell curve. P and T are given at 60 beats a minute, and draw in as the heart speeds up."""

    height_mv: float
    at_s: float
    width_s: float
    follows_rate: bool = False


# Q and S are placed so that their slopes cancel at time 0, which is then the exact R peak.
_NORMAL = (
    _Wave(0.12, -0.16, 0.02, follows_rate=True),
    _Wave(-0.12, -0.028, 0.008),
    _Wave(1.1, 0.0, 0.01),
    _Wave(-0.25, 0.03, 0.008),
    _Wave(0.28, 0.27, 0.05, follows_rate=True),
)
_VENTRICULAR = (
    _Wave(0.3, -0.05, 0.016),
    _Wave(-1.5, 0.0, 0.024),
    _Wave(0.5, 0.27, 0.06, follows_rate=True),
)


class EcgSynth:
    """An endless ECG in mV, the same however it is split into reads.

    `next_rr_s(t)` gives the interval that starts at the beat at time `t`. It is asked only once
    the signal has reached that beat, so it can respond to whatever happened before.
    """

    def __init__(
        self,
        fs_hz: float,
        next_rr_s: Callable[[float], float],
        seed: int = 0,
        *,
        noise_mv: float = _NOISE_MV,
        breaths_per_min: float = _BREATHS_PER_MIN,
        first_beat_s: float = 0.5,
    ) -> None:
        self._fs_hz = fs_hz
        self._next_rr_s = next_rr_s
        self._random = np.random.default_rng(seed)
        self._noise_mv = noise_mv
        self.breaths_per_min = breaths_per_min
        """May be changed between reads; the breath in progress carries on at the new rate."""
        self._breathing = (0.0, 0.0, breaths_per_min)
        self._position = 0
        self._beats = deque([(first_beat_s, _USUAL_RR_S)])

    def read(self, n: int) -> Floats:
        time_s = (self._position + np.arange(n)) / self._fs_hz
        breaths = self._count_breaths(time_s)
        self._position += n
        end_s = self._position / self._fs_hz
        while (last_s := self._beats[-1][0]) < end_s:
            rr_s = self._next_rr_s(last_s)
            if not rr_s > 0:
                raise ValueError(f"an interval must be positive, not {rr_s}")
            self._beats.append((last_s + rr_s, rr_s))
        mv = np.zeros(n)
        for beat_s, rr_s in self._beats:
            _add_beat(mv, time_s, beat_s, rr_s, _NORMAL)
        while self._beats[0][0] + _AFTER_S < end_s:
            self._beats.popleft()
        noise = self._noise_mv * self._random.standard_normal(n)
        return _breathe(mv, breaths) + noise

    def _count_breaths(self, time_s: Floats) -> Floats:
        since_s, breaths, per_min = self._breathing
        if per_min != self.breaths_per_min:
            now_s = self._position / self._fs_hz
            breaths += (now_s - since_s) * per_min / 60
            since_s, per_min = now_s, self.breaths_per_min
            self._breathing = since_s, breaths, per_min
        return breaths + (time_s - since_s) * per_min / 60


def ecg_from_beats(
    time_s: Floats,
    fs_hz: float,
    *,
    duration_s: float | None = None,
    ectopic: Bools | None = None,
    noise_mv: float = _NOISE_MV,
    breaths_per_min: float = _BREATHS_PER_MIN,
    seed: int = 0,
) -> Floats:
    """An ECG in mV with an R peak at each time; beats marked `ectopic` are ventricular.

    It ends a second after the last beat, unless a duration is given.
    """
    if duration_s is None:
        duration_s = float(time_s[-1]) + 1
    sample_s = np.arange(round(duration_s * fs_hz)) / fs_hz
    mv = np.zeros(len(sample_s))
    for i, beat_s in enumerate(time_s):
        rr_s = beat_s - time_s[i - 1] if i else _USUAL_RR_S
        waves = _VENTRICULAR if ectopic is not None and ectopic[i] else _NORMAL
        _add_beat(mv, sample_s, beat_s, rr_s, waves)
    noise = noise_mv * np.random.default_rng(seed).standard_normal(len(mv))
    return _breathe(mv, sample_s * breaths_per_min / 60) + noise


def to_counts(mv: Floats) -> Ints:
    """What a 10-bit converter reads from an AD8232 board."""
    counts = np.rint(_BASELINE_COUNTS + _COUNTS_PER_MV * mv)
    return np.clip(counts, 0, _TOP_COUNT).astype(np.int64)


def _add_beat(
    mv: Floats, time_s: Floats, beat_s: float, rr_s: float, waves: tuple[_Wave, ...]
) -> None:
    first, last = time_s.searchsorted((beat_s - _BEFORE_S, beat_s + _AFTER_S))
    if first == last:
        return
    since_s = time_s[first:last] - beat_s
    for wave in waves:
        # Bazett's rule: the slow waves scale with the root of the interval.
        scale = math.sqrt(min(rr_s, 1.1)) if wave.follows_rate else 1.0
        widths = (since_s - wave.at_s * scale) / (wave.width_s * scale)
        mv[first:last] += wave.height_mv * np.exp(-0.5 * np.minimum(widths**2, 200))


def _breathe(mv: Floats, breaths: Floats) -> Floats:
    chest = np.sin(2 * np.pi * breaths)
    return mv * (1 + _BREATHING_DEPTH * chest) + _WANDER_MV * chest
