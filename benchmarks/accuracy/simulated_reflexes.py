"""How the reflex scorer copes with bad beats and noise, beside taking the plain extremes."""

from collections import Counter
from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.support.public_data import public_path
from benchmarks.support.simulated_manoeuvres import FLAWS, START_S, beats_of, body_with, spoil
from hrvscreen.arrays import Floats
from hrvscreen.ecg.simulation.reflexes import Physiology
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.ecg.track import Beats, Track
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.screening.reflex import extremes
from hrvscreen.screening.reflex.definitions import GRADED_BY, GRADES, HEART_RATE_TESTS, grade
from hrvscreen.screening.reflex.scoring import score
from hrvscreen.screening.reflex.tachogram import Tachogram

_AGE = 42
_FS_HZ = 360.0  # that of the recorded noise
_RATIOS = (1.0, 1.025, 1.06, 1.15, 1.3, 1.6)
_RR_MS = (650, 850, 1050)
_RANKS = list(GRADES)


def _cases(repeats: int) -> Iterator[tuple[str, Physiology, Floats, np.random.Generator]]:
    grid = product(HEART_RATE_TESTS, _RATIOS, _RR_MS, range(repeats))
    for seed, (test, ratio, rr_ms, _) in enumerate(grid):
        body = body_with(ratio, rr_ms)
        yield test, body, beats_of(body, test, seed), np.random.default_rng(seed)


def _from_times(time_s: Floats) -> Track:
    return Track(Beats.at(time_s), np.zeros(int(time_s[-1]) + 1, np.uint8), 0.0, time_s[-1])


def _from_ecg(mv: Floats) -> Track:
    return track_of([Chunk(to_counts(mv).astype(float))], _FS_HZ)


def _plain_ratio(track: Track, test: str) -> float:
    """The same search with every beat believed."""
    time_s = track.beats.time_s
    count = len(time_s) - 1
    believed = np.ones(count, bool)
    curve = Tachogram(
        time_s[1:] - START_S, np.diff(time_s) * 1000, believed, np.zeros(count), ~believed
    )
    return extremes.find_response(test, curve)[0].measures[GRADED_BY[test]]


def _compare(tally: Counter[str], test: str, true: Track, spoilt: Track) -> None:
    name = GRADED_BY[test]
    truth = _plain_ratio(true, test)
    rank = _RANKS.index(grade(name, truth, _AGE))
    outcome = score(spoilt, test, START_S, _AGE)
    tally["cases"] += 1
    tally["plain better"] += _RANKS.index(grade(name, _plain_ratio(spoilt, test), _AGE)) < rank
    if outcome.grade is None:
        tally["repeat"] += 1
        return
    found = _RANKS.index(outcome.grade)
    tally["same" if found == rank else "better" if found < rank else "worse"] += 1
    tally["within 0.01"] += abs(outcome.measures[name] - truth) <= 0.01


def _noise(name: str) -> Floats:
    recording = read_recording(public_path(f"nstdb/{name}.hea"), channel="0")
    assert isinstance(recording, EcgRecording)
    samples = np.concatenate([chunk.samples for chunk in recording.chunks()])
    unit: Floats = (samples - samples.mean()) / samples.std()
    return unit


def main() -> None:
    tallies: dict[str, Counter[str]] = {}

    def tally(row: str) -> Counter[str]:
        return tallies.setdefault(row, Counter())

    for test, _, time_s, random in _cases(repeats=8):
        first = int(np.searchsorted(time_s, START_S))
        for flaw in FLAWS:
            at, early = first + int(random.integers(1, 45)), random.uniform(0.08, 0.35)
            spoilt = _from_times(spoil(time_s, flaw, at, early)[0])
            _compare(tally(f"RR, one {flaw}"), test, _from_times(time_s), spoilt)
    noises = {"electrode motion": _noise("em"), "muscle": _noise("ma")}
    for test, body, time_s, random in _cases(repeats=2):
        true = _from_times(time_s)
        mv = ecg_from_beats(time_s, _FS_HZ, breaths_per_min=6)
        _compare(tally("ECG, clean"), test, true, _from_ecg(mv))
        at = int(np.searchsorted(time_s, START_S)) + int(random.integers(1, 45))
        early_s, ventricular = spoil(time_s, "ventricular", at, min(0.3, 1 - 300 / body.rr_ms))
        early_mv = ecg_from_beats(early_s, _FS_HZ, ectopic=ventricular, breaths_per_min=6)
        _compare(tally("ECG, one ventricular"), test, true, _from_ecg(early_mv))
        for (name, noise), rms_mv in product(noises.items(), (0.05, 0.15, 0.4)):
            start = int(random.integers(len(noise) - len(mv)))
            noisy = _from_ecg(mv + rms_mv * noise[start : start + len(mv)])
            _compare(tally(f"ECG, {name} noise, {rms_mv} mV"), test, true, noisy)
    columns = ("cases", "same", "within 0.01", "repeat", "worse", "better", "plain better")
    print(f"{'simulated responses':<38}" + "".join(f"{column:>13}" for column in columns))
    for row, counts in tallies.items():
        print(f"{row:<38}" + "".join(f"{counts[column]:>13}" for column in columns))


if __name__ == "__main__":
    main()
