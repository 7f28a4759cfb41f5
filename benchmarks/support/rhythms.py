"""Simulated series of intervals (ms), for rhythms that the public recordings have too few of."""

import math

import numpy as np

from hrvscreen.arrays import Floats


def sinus(
    seed: int,
    *,
    mean_ms: float = 850,
    swing_ms: float = 30,
    breaths_per_min: float = 15,
    slow_ms: float = 20,
    noise_ms: float = 5,
    unevenness: float = 0.15,
    duration_s: float = 300,
) -> Floats:
    """Sinus rhythm: breaths of wandering depth and pace move each interval by up to `swing_ms`."""
    random = np.random.default_rng(seed)
    phase, time_s = random.uniform(0, 2 * math.pi), 0.0
    depth = pace = slow = 0.0
    rr_ms = []
    while time_s < duration_s:
        steps = random.standard_normal(4)
        depth, pace = 0.8 * depth + 0.6 * steps[0], 0.8 * pace + 0.6 * steps[1]
        slow = 0.9 * slow + 0.44 * steps[2]
        breath = swing_ms * (1 + unevenness * depth) * math.sin(phase)
        rr_ms.append(mean_ms + breath + slow_ms * slow + noise_ms * steps[3])
        time_s += rr_ms[-1] / 1000
        phase += 2 * math.pi * breaths_per_min * (1 + unevenness * pace) * rr_ms[-1] / 60_000
    return np.array(rr_ms)


def flat(seed: int) -> Floats:
    """Severe neuropathy: a fast pulse with an RMSSD of 1 to 5 ms, timed to the millisecond."""
    size = 0.5 + seed % 5 / 2
    return sinus(seed, mean_ms=640, swing_ms=size, slow_ms=size, noise_ms=size / 2).round()


def paced_breathing(seed: int) -> Floats:
    """Six breaths a minute, with an E:I ratio of 1.3 to 1.9."""
    return sinus(
        seed, mean_ms=900, swing_ms=120 + seed % 5 * 40, breaths_per_min=6, unevenness=0.05
    )


def young(seed: int) -> Floats:
    """A slow pulse with large beat-to-beat swings: RMSSD is about 90 to 170 ms."""
    return sinus(
        seed,
        mean_ms=1050,
        swing_ms=90 + seed % 4 * 15,
        breaths_per_min=11 + seed % 7,
        slow_ms=40,
        noise_ms=20,
    )


def sawtooth(seed: int) -> Floats:
    """A slow pulse that each deep, uneven breath speeds up by steps and slows at once."""
    random = np.random.default_rng(seed)
    mean_ms, breath_s = 1000 + seed % 4 * 80, 4.5 + seed % 3
    ends_s = np.cumsum(breath_s * np.exp(random.normal(0, 0.22, 120)))
    depths = random.uniform(0.3, 0.6, len(ends_s))
    rr_ms, time_s = [], 0.0
    while time_s < 300:
        breaths = float(np.interp(time_s, ends_s, np.arange(len(ends_s))))
        swing = depths[int(breaths)] * (0.5 - breaths % 1)
        rr_ms.append(mean_ms * (1 + swing + random.normal(0, 0.025)))
        time_s += rr_ms[-1] / 1000
    return np.array(rr_ms)


def fibrillation(seed: int) -> Floats:
    """Independent intervals at 65 to 125 a minute, with an SD of 12 to 24%."""
    random = np.random.default_rng(seed)
    mean_ms = 60_000 / (65 + seed % 7 * 10)
    return mean_ms * np.exp(random.normal(0, 0.12 + seed % 4 * 0.04, math.ceil(3e5 / mean_ms)))


def with_ectopics(rr_ms: Floats, at: slice | list[int], coupling: float = 0.65) -> Floats:
    """Make the intervals `at` end early, and the next ones make up for it."""
    early_ms = np.zeros(len(rr_ms))
    early_ms[at] = (1 - coupling) * rr_ms[at]
    changed: Floats = rr_ms - early_ms + np.append(0, early_ms[:-1])
    return changed


def bigeminy(seed: int) -> Floats:
    """Every second, third, fourth or fifth beat is 25 to 40% early."""
    return with_ectopics(sinus(seed), slice(1, -1, 2 + seed % 4), 0.6 + seed // 4 % 4 * 0.05)
