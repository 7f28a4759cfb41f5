"""Simulated arrhythmias that each give one finding."""

import math
from collections.abc import Callable

import numpy as np

NextInterval = Callable[[float], float]
"""Gives the interval, in seconds, that starts at the beat at a time."""

EPISODE_AT_S = 40.0
PAUSE_S = 6.0
RUN_S, RUN_BPM = 45.0, 165
# An episode comes again, so that one who only watches the signal sees it too.
_EVERY_S = 300
_BREATH_S, _DRIFT_S = 4.0, 37.0
_EARLY_SHARE, _COUPLING = 0.15, 0.65


def _sinus(rate_bpm: float, random: np.random.Generator) -> NextInterval:
    def next_rr_s(time_s: float) -> float:
        waves = math.sin(2 * math.pi * time_s / _BREATH_S) + math.sin(
            2 * math.pi * time_s / _DRIFT_S
        )
        return 60 / rate_bpm * (1 + 0.025 * waves + 0.005 * random.standard_normal())

    return next_rr_s


def _pause(random: np.random.Generator) -> NextInterval:
    usual = _sinus(70, random)
    return lambda t: PAUSE_S if 0 <= t % _EVERY_S - EPISODE_AT_S < 1 else usual(t)


def _fast_run(random: np.random.Generator) -> NextInterval:
    usual, fast = _sinus(75, random), _sinus(RUN_BPM, random)
    return lambda t: fast(t) if 0 <= t % _EVERY_S - EPISODE_AT_S < RUN_S else usual(t)


def _fibrillation(random: np.random.Generator) -> NextInterval:
    return lambda _: float(np.clip(0.7 * random.lognormal(0, 0.2), 0.35, 1.5))


def _ectopics(random: np.random.Generator) -> NextInterval:
    usual, owed_s = _sinus(70, random), 0.0

    def next_rr_s(time_s: float) -> float:
        nonlocal owed_s
        rr_s = usual(time_s)
        if owed_s:
            rr_s, owed_s = rr_s + owed_s, 0.0
        elif random.random() < _EARLY_SHARE:
            rr_s, owed_s = _COUPLING * rr_s, (1 - _COUPLING) * rr_s
        return rr_s

    return next_rr_s


HEARTS: dict[str, Callable[[np.random.Generator], NextInterval]] = {
    "pause": _pause,
    "fast-run": _fast_run,
    "fast-pulse": lambda random: _sinus(112, random),
    "slow-pulse": lambda random: _sinus(36, random),
    "fibrillation": _fibrillation,
    "ectopics": _ectopics,
    "paced": lambda _: lambda _: 60 / 70,
}
