"""Simulated ECGs whose waves mislead a detector, each drawn at random from its kind."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks.support import rhythms
from hrvscreen.arrays import Floats

FS_HZ = 250

Wave = tuple[float, float, float]
"""A bell curve: its height in mV, and its place and standard deviation in seconds."""

_P: Wave = (0.12, -0.16, 0.02)
_QRS: list[Wave] = [(-0.1, -0.028, 0.008), (1.0, 0.0, 0.01), (-0.25, 0.03, 0.008)]


class SimulatedEcg(NamedTuple):
    ecg: Floats
    true_s: Floats


def wide_ectopics(seed: int, duration_s: float = 60) -> SimulatedEcg:
    """Every second or third beat is early and wide, 0.7 to 2 times as tall, with its own T wave."""
    random = np.random.default_rng(seed)
    time_s, rr_s = _sinus_times(seed, random.uniform(50, 100), duration_s)
    every = (2, 2, 3)[seed % 3]
    at = np.arange(_onset(random) + 1, len(time_s), every)
    time_s[at] = time_s[at - 1] + max(random.uniform(0.5, 0.7) * rr_s, 0.36)
    height, width_s = random.choice([-1, 1]) * random.uniform(0.7, 2), random.uniform(0.02, 0.04)
    ectopic = [
        (height, 0.0, width_s),
        (-random.uniform(0, 0.3) * height, 2.5 * width_s, 0.02),
        (-random.uniform(0.25, 0.5) * height, random.uniform(0.22, 0.3), 0.06),
    ]
    beats = [ectopic if i in at else _normal(rr_s) for i in range(len(time_s))]
    return _draw(time_s, beats, random)


def alternating_heights(seed: int, duration_s: float = 60) -> SimulatedEcg:
    """Every second beat has 0.2 to 0.7 of the others' height."""
    random = np.random.default_rng(seed)
    time_s, rr_s = _sinus_times(seed, random.uniform(45, 130), duration_s)
    share, small = random.uniform(0.2, 0.7), range(_onset(random), len(time_s), 2)
    beats = [
        [(mv * (share if i in small else 1), at_s, width_s) for mv, at_s, width_s in _normal(rr_s)]
        for i in range(len(time_s))
    ]
    return _draw(time_s, beats, random)


def tall_t_waves(seed: int, duration_s: float = 60) -> SimulatedEcg:
    """A narrow T wave of either sign, 1 to 3.5 times as tall as the R wave."""
    random = np.random.default_rng(seed)
    time_s, rr_s = _sinus_times(seed, random.uniform(45, 110), duration_s)
    height = random.choice([-1, 1, 1]) * random.uniform(1, 3.5)
    t_wave = (height, random.uniform(0.28, 0.36) * rr_s**0.5, random.uniform(0.022, 0.045))
    return _draw(time_s, [[_P, *_QRS, t_wave]] * len(time_s), random)


def blocked_p_waves(seed: int, duration_s: float = 60) -> SimulatedEcg:
    """Heart block: P waves of up to 0.4 of the R wave, every second of which has no beat."""
    random = np.random.default_rng(seed)
    time_s, rr_s = _sinus_times(seed, random.uniform(60, 100), duration_s)
    p_wave = (random.uniform(0.1, 0.4), -random.uniform(0.14, 0.3), random.uniform(0.018, 0.028))
    beats = [[p_wave] if i % 2 else [p_wave, *_normal(rr_s)[1:]] for i in range(len(time_s))]
    return SimulatedEcg(_draw(time_s, beats, random).ecg, time_s[::2])


KINDS: tuple[Callable[[int], SimulatedEcg], ...] = (
    wide_ectopics,
    alternating_heights,
    tall_t_waves,
    blocked_p_waves,
)


def _sinus_times(seed: int, bpm: float, duration_s: float) -> tuple[Floats, float]:
    rr_ms = rhythms.sinus(seed, mean_ms=60_000 / bpm, swing_ms=20, duration_s=duration_s)
    return np.cumsum(rr_ms) / 1000, 60 / bpm


def _onset(random: np.random.Generator) -> int:
    """Draw when the odd shapes begin: from the outset, or once the detector has settled."""
    return int(random.choice([0, 1, 20]))


def _normal(rr_s: float) -> list[Wave]:
    return [_P, *_QRS, (0.28, 0.27 * rr_s**0.5, 0.045)]


def _draw(time_s: Floats, beats: list[list[Wave]], random: np.random.Generator) -> SimulatedEcg:
    sample_s = np.arange(round((time_s[-1] + 0.6) * FS_HZ)) / FS_HZ
    mv = np.zeros(len(sample_s))
    for beat_s, waves in zip(time_s, beats, strict=True):
        near = slice(*sample_s.searchsorted((beat_s - 0.45, beat_s + 0.65)))
        for height, at_s, width_s in waves:
            widths = (sample_s[near] - beat_s - at_s) / width_s
            mv[near] += height * np.exp(-0.5 * np.minimum(widths**2, 200))
    chest = np.sin(2 * np.pi * 0.25 * sample_s)
    noise = random.uniform(0.005, 0.03) * random.standard_normal(len(mv))
    return SimulatedEcg(mv * (1 + 0.08 * chest) + 0.1 * chest + noise, time_s)
