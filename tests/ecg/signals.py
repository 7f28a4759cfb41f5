"""Simulated signals with known beats, and checks on what is found in them."""

import numpy as np

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.stream import Chunk, track_of


def beat_times(duration_s=60, bpm=70, swing=0.05):
    random, times = np.random.default_rng(0), [0.6]
    while times[-1] < duration_s:
        rr = 60 / bpm * (1 + swing * np.sin(0.63 * times[-1]) + 0.01 * random.standard_normal())
        times.append(times[-1] + rr)
    return np.array(times)


def simulated(fs_hz=500, duration_s=60, bpm=70, **options):
    """The ECG, the time of each sample, and the true beat times."""
    true_s = beat_times(duration_s, bpm)
    ecg = ecg_from_beats(true_s, fs_hz, **options)
    return ecg, np.arange(len(ecg)) / fs_hz, true_s


def bumps(time_s, centres_s, width_s):
    return np.exp(-0.5 * np.minimum(((time_s[:, None] - centres_s) / width_s) ** 2, 99)).sum(axis=1)


def detect(ecg, fs_hz=500, lead_off=False, rails=None):
    return track_of([Chunk(ecg, lead_off)], fs_hz, rails)


def assert_timed(found_s, true_s, jitter_ms=0.3, offset_ms=2):
    assert len(found_s) == len(true_s)
    error_ms = 1000 * (found_s - true_s)
    assert error_ms.std() < jitter_ms
    assert abs(error_ms.mean()) < offset_ms


def marked(track, fault=255):
    return np.flatnonzero(track.faults & fault).tolist()
