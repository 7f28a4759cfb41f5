"""Simulated hearts and signals with one thing wrong."""

import numpy as np

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.ecg.track import Track
from hrvscreen.screening.findings.search import resting_findings

FS_HZ = 125


def intervals(*spells, seed=0):
    """In ms, from (seconds, rate) or (seconds, first rate, last rate)."""
    random, rr_ms = np.random.default_rng(seed), []
    for length_s, *rates in spells:
        spent_s = 0.0
        while spent_s < length_s:
            rate = rates[0] + (rates[-1] - rates[0]) * spent_s / length_s
            swing = 0.02 * np.sin(1.4 * len(rr_ms)) + 0.004 * random.standard_normal()
            rr_ms.append(60_000 / rate * (1 + swing))
            spent_s += rr_ms[-1] / 1000
    return np.array(rr_ms)


def listed(*spells):
    return Track.from_rr(intervals(*spells))


def ecg_of(*spells, without=(0, 0)):
    """The ECG and the time of each sample. The beats between two times can be left out."""
    beats_s = np.cumsum(intervals(*spells)) / 1000
    kept = (beats_s < without[0]) | (beats_s > without[1])
    ecg = ecg_from_beats(beats_s[kept], FS_HZ, duration_s=beats_s[-1] + 0.5)
    return ecg, np.arange(len(ecg)) / FS_HZ


def detected(ecg, lead_off=False):
    return track_of([Chunk(ecg, lead_off)], FS_HZ)


def findings(track, **context):
    return resting_findings(track, **context).to_json()["findings"]


def codes(remarks):
    return [remark["code"] for remark in remarks]


def fibrillation(time_s, random):
    wobble = np.convolve(random.standard_normal(len(time_s)), np.ones(60), "same") / 10
    return (0.4 + 0.1 * np.sin(time_s)) * np.sin(2 * np.pi * np.cumsum(5 + wobble) / FS_HZ)


IN_PLACE_OF_BEATS = {
    "fibrillation": fibrillation,
    "a dead input": lambda t, _: 0 * t,
    "a rail": lambda t, _: 0 * t + 3,
    "hum": lambda t, r: r.uniform(0.1, 3) * np.sin(2 * np.pi * 49.8 * t),
    "any wave": lambda t, r: r.uniform(0.1, 2) * np.sin(2 * np.pi * r.uniform(0.3, 12) * t),
    "hiss": lambda t, r: r.uniform(0.02, 1) * r.standard_normal(len(t)),
    "drift": lambda t, r: np.cumsum(r.standard_normal(len(t))) * r.uniform(0.01, 0.1),
}


def replaced(kind, seed=0, length_s=70, until_s=np.inf):
    """An ECG whose beats give way to something else at 30 s."""
    random = np.random.default_rng(seed)
    ecg, time_s = ecg_of((length_s, random.uniform(50, 110)))
    lost = (time_s > 30) & (time_s < until_s)
    return np.where(lost, IN_PLACE_OF_BEATS[kind](time_s, random), ecg), time_s
