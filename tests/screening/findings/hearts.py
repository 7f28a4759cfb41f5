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
