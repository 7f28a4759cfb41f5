"""The reflex scorer on real hearts: real tests, shifted and spoilt, and rest offered as a test."""

import csv
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.support.public_data import public_path
from benchmarks.support.simulated_manoeuvres import FLAWS, START_S, beats_over, body_with, spoil
from hrvscreen.arrays import Floats
from hrvscreen.ecg.track import Track
from hrvscreen.formats.reading import read_recording
from hrvscreen.screening.reflex.definitions import GRADED_BY, GRADES, HEART_RATE_TESTS, grade
from hrvscreen.screening.reflex.scoring import BASELINE_S, SCORED_S, ReflexScore, score
from hrvscreen.screening.reflex.tachogram import tachogram_of

_CLOSE = 0.05
_SHIFTS_S = (-3, -2, -1, 1, 2, 3)
_AGE = 42
# The MIT-BIH records in sinus rhythm with at most six ectopic beats.
_SINUS_RECORDS = (101, 103, 111, 112, 113, 115, 117, 121, 122, 123, 212, 230)
# SDNN at rest, and the ratios of deep breathing, Valsalva and standing.
_WEAK = {"lost": (8, (1.03, 1.05, 1.0)), "blunted": (15, (1.06, 1.09, 1.02))}
_RANKS = list(GRADES)


@dataclass(frozen=True)
class RealManoeuvre:
    """A real test. `ratio` is model-labelled, and None where a refusal is right."""

    name: str
    test: str
    start_s: float
    age: float
    ratio: float | None
    track: Track

    def scored(self, shift_s: float = 0) -> ReflexScore:
        return score(self.track, self.test, self.start_s + shift_s, self.age)

    def verdict(self, outcome: ReflexScore) -> str:
        name = GRADED_BY[self.test]
        if outcome.grade is None:
            return "repeat" if self.ratio else "rightly refused"
        if self.ratio is None:
            return "wrongly graded"
        better = _RANKS.index(grade(name, self.ratio, self.age)) - _RANKS.index(outcome.grade)
        if better:
            return "better" if better > 0 else "worse"
        close = abs(outcome.measures[name] / self.ratio - 1) <= _CLOSE
        return "within 5%" if close else "same grade only"


def _rows(table: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(table.read_text().splitlines()))


def cases(folder: Path) -> list[RealManoeuvre]:
    """Read each real test as `hrvscreen reflex` does, with room to shift its start."""
    found = []
    for row in _rows(folder / "cases.csv"):
        recording = read_recording(folder / row["file"])
        test, start_s = row["test"], float(row["start_s"])
        end_s = min(start_s + SCORED_S[test] + max(_SHIFTS_S), recording.duration_s)
        track = recording.window(max(start_s - BASELINE_S + min(_SHIFTS_S), 0), end_s)
        ratio = float(row["ratio"]) if row["ratio"] else None
        found.append(RealManoeuvre(row["file"], test, start_s, float(row["age"]), ratio, track))
    return found


def healthy_people(folder: Path) -> list[tuple[float, Floats]]:
    """The age and the resting intervals of each healthy person."""
    rows = _rows(folder / "people.csv")
    return [(float(row["age"]), np.loadtxt(folder / row["file"])) for row in rows]


def _track(time_s: Floats) -> Track:
    return Track.from_rr(np.diff(time_s, prepend=0) * 1000)


def _show(title: str, found: Iterable[str]) -> None:
    counts = Counter(found)
    shares = (f"{name} {n} ({n / counts.total():.1%})" for name, n in counts.most_common())
    print(f"{title}, {counts.total()}: {', '.join(shares)}")


def _named(outcome: ReflexScore) -> str:
    return outcome.grade or "repeat"


def _spoilt(case: RealManoeuvre, flaw: str, random: np.random.Generator) -> str:
    """One bad beat, in the beat times alone: no shape gives it away."""
    time_s = case.track.beats.time_s
    at = int(np.searchsorted(time_s, case.start_s + random.uniform(2, 35)))
    spoilt_s = np.sort(spoil(time_s, flaw, at, random.uniform(0.08, 0.35))[0])
    return case.verdict(replace(case, track=_track(spoilt_s)).scored())


def _real_tests() -> None:
    real = cases(public_path("manoeuvres"))
    _show("real tests", (case.verdict(case.scored()) for case in real))
    shifted = [(c, s) for c, s in product(real, _SHIFTS_S) if c.start_s + s >= 0]
    _show("start 1 to 3 s off", (case.verdict(case.scored(s)) for case, s in shifted))
    random = np.random.default_rng(0)
    spoilt = product([case for case in real if case.ratio], FLAWS, range(10))
    _show("one bad beat", (_spoilt(case, flaw, random) for case, flaw, _ in spoilt))


def _rest_as_tests(people: list[tuple[float, Floats]]) -> None:
    tracks = [(age, Track.from_rr(rr_ms)) for age, rr_ms in people]
    minutes = (tachogram_of(t.cut(s, s + 60), s) for _, t in tracks for s in range(0, 240, 60))
    _show("healthy minutes", ("whole" if c.valid.all() else "beats hidden" for c in minutes))
    ecgs = [read_recording(public_path(f"mitdb/{name}.hea")).track() for name in _SINUS_RECORDS]
    for test in HEART_RATE_TESTS:
        outcomes = (score(t, test, s, age) for age, t in tracks for s in (40, 130, 220))
        _show(f"healthy rest as {test}", map(_named, outcomes))
        outcomes = (score(t, test, s, _AGE) for t in ecgs for s in range(30, 1700, 90))
        _show(f"MIT-BIH rest as {test}", map(_named, outcomes))


def _weak_responses(people: list[tuple[float, Floats]]) -> None:
    """Count how simulated weak responses are graded, over real variation scaled down."""
    for kind, (sdnn_ms, ratios) in _WEAK.items():
        for test, ratio in zip(HEART_RATE_TESTS, ratios, strict=True):
            body = body_with(ratio, 750, 1.5)
            beats = (
                beats_over(rr_ms * sdnn_ms / rr_ms.std(), body, test, seed)
                for seed, (_, rr_ms) in enumerate(people)
            )
            outcomes = (score(_track(time_s), test, START_S, _AGE) for time_s in beats)
            _show(f"simulated {kind} reflex, {test} of {ratio}", map(_named, outcomes))


def main() -> None:
    _real_tests()
    people = healthy_people(public_path("healthy_rr"))
    _rest_as_tests(people)
    _weak_responses(people)


if __name__ == "__main__":
    main()
