"""One question asked at every hour, by every learner, and an honest figure for the best of them.

The best of 24 hours, picked on the people who are then scored, flatters itself. So people are also
dealt into blocks, and each block is scored at the hour and by the learner that did best without
it. A fit without two blocks serves both, which makes that choice cost ten more fits an hour.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.errors import InputError
from hrvscreen.inference.estimates import Estimate
from hrvscreen.inference.model import MOST_MISSING
from hrvscreen_export.circadian.cube import Cube
from hrvscreen_export.circadian.significance import ALPHA, family_p, shuffle
from hrvscreen_export.evaluation.metrics import figures
from hrvscreen_export.training.fitting import out_of_fold
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.ranking import auc
from hrvscreen_export.training.sample import Fold, Sample, folds

# The paper's smallest class.
MIN_PEOPLE = 4
# Two blocks are set aside at once, and someone must be left to learn from.
_MIN_PEOPLE_AN_HOUR = 3
# An hour that few people have could win by luck.
_MIN_SHARE_AN_HOUR = 0.5
_BLOCKS = 5
# Where several hours classify everyone alike, the AUC decides.
_TIE_WEIGHT = 1e-3
LEFT_OUT = -1


@dataclass(frozen=True)
class Contrast:
    name: str
    title: str
    classes: tuple[str, ...]
    labels: Ints
    """Each person's class, or LEFT_OUT."""
    methods: Sequence[Method]

    @property
    def counts(self) -> dict[str, int]:
        return {name: int((self.labels == k).sum()) for k, name in enumerate(self.classes)}


@dataclass(frozen=True)
class Design:
    folds: int | None = None
    """None leaves one person out at a time."""
    shuffles: int = 999
    seed: int = 0
    jobs: int = 1


@dataclass(frozen=True)
class HeldOutCalls:
    """Held-out scores of some people, and the classes that they point to."""

    people: Ints
    y: Ints
    scores: Floats
    decided: Ints

    def take(self, rows: Bools) -> "HeldOutCalls":
        return HeldOutCalls(self.people[rows], self.y[rows], self.scores[rows], self.decided[rows])

    @property
    def accuracy(self) -> float:
        return float(np.mean(self.decided == self.y))

    @property
    def balanced(self) -> float:
        """The mean of the classes' accuracies, which always naming the largest cannot raise."""
        return _balanced(self.y, self.decided)

    @property
    def merit(self) -> float:
        whole = len(np.unique(self.y)) == self.scores.shape[1]
        return self.balanced + _TIE_WEIGHT * (auc(self.y, self.scores) if whole else 0)

    @property
    def confusion(self) -> Ints:
        classes = np.eye(self.scores.shape[1], dtype=np.int64)
        return np.asarray(classes[self.y].T @ classes[self.decided])

    def figures(self) -> dict[str, Estimate]:
        sample = Sample(self.scores, self.y, self.people, self.scores.shape[1])
        return figures(sample, self.scores[None], self.decided[None])


@dataclass(frozen=True)
class HourEntry:
    """One learner at one hour."""

    hour: int
    """An index into the cube's hours."""
    method: Method
    calls: HeldOutCalls
    merits: Floats
    """For each block, how well it did in cross-validation among the other blocks alone."""


@dataclass(frozen=True)
class HourlyStudy:
    question: Contrast
    entries: Sequence[HourEntry]
    choices: Sequence[HourEntry]
    """What each block was scored by."""
    honest: HeldOutCalls
    p_calls: float
    """Of the honest balanced accuracy, against shuffled labels."""
    p_features: Floats
    """Hours x features: that the classes differ, allowing for all hours, features and questions."""

    @property
    def flattering(self) -> HourEntry:
        """The paper's figure: the highest accuracy of all."""
        return max(self.entries, key=lambda entry: (entry.calls.accuracy, entry.calls.merit))

    @property
    def best(self) -> HourEntry:
        return max(self.entries, key=lambda entry: entry.calls.merit)

    @property
    def found(self) -> bool:
        """Whether an effect is shown. Held-out calls share training rows, so it takes two tests."""
        return bool(self.p_calls <= ALPHA and self.p_features.min() <= ALPHA)


@dataclass(frozen=True)
class HourlyResults:
    cube: Cube
    design: Design
    studies: Sequence[HourlyStudy]
    skipped: Mapping[str, str]
    """The title of each question that could not be asked, and why."""
    age: Floats | None

    def age_auc(self, study: HourlyStudy) -> float | None:
        """How well age alone parts a study's classes, in whichever direction suits it."""
        if self.age is None:
            return None
        known = np.isfinite(self.age) & (study.question.labels != LEFT_OUT)
        age, y = self.age[known], study.question.labels[known]
        if len(classes := np.unique(y)) < 2:
            return None
        areas = [auc((y == k).astype(np.int64), np.column_stack([age, age])) for k in classes]
        return float(np.mean([max(area, 1 - area) for area in areas]))


def sample_at(cube: Cube, question: Contrast, hour: int) -> Sample:
    """The people of the question who have enough of this hour."""
    x = cube.inputs(hour)
    measured = np.isfinite(x).any(axis=0)
    enough = np.isnan(x[:, measured]).sum(axis=1) <= MOST_MISSING * measured.sum()
    everyone = Sample(x, question.labels, np.arange(len(x)), len(question.classes))
    return everyone.take((question.labels != LEFT_OUT) & enough & measured.any())


def study_by_hour(
    cube: Cube,
    question: Contrast,
    design: Design,
    progress: Callable[[float], None],
    questions: int = 1,
) -> HourlyStudy:
    """Test a contrast at every hour, allowing for the number of `questions` asked of the cohort."""
    if min(question.counts.values()) < MIN_PEOPLE:
        sizes = ", ".join(f"{count} {name}" for name, count in question.counts.items())
        raise InputError(f"there are too few people ({sizes}); give {MIN_PEOPLE} or more in each")
    asked = np.flatnonzero(question.labels != LEFT_OUT)
    block = np.full(len(cube.people), LEFT_OUT)
    dealt = Sample(np.empty((len(asked), 0)), question.labels[asked], asked, len(question.classes))
    for number, (_, members) in enumerate(folds(dealt, _BLOCKS, design.seed + 1)):
        block[asked[members]] = number
    entries = _entries(cube, question, block, design, progress)
    choices = [max(entries, key=lambda e: float(e.merits[b])) for b in range(_BLOCKS)]
    honest = _joined([e.calls.take(block[e.calls.people] == b) for b, e in enumerate(choices)])
    calls = shuffle(
        lambda y: np.array([_balanced(y, honest.decided)]), honest.y, design.shuffles, design.seed
    )
    hourly = cube.hourly()[asked]
    p = family_p(dealt.y, hourly.reshape(len(asked), -1), design.shuffles, design.seed)
    p_features = np.minimum(p * questions, 1).reshape(hourly.shape[1:])
    return HourlyStudy(question, entries, choices, honest, float(calls.p[0]), p_features)


def _entries(
    cube: Cube, question: Contrast, block: Ints, design: Design, progress: Callable[[float], None]
) -> list[HourEntry]:
    least = _MIN_SHARE_AN_HOUR * sum(question.counts.values())
    samples = {hour: sample_at(cube, question, hour) for hour in range(len(cube.hours))}
    tasks = [
        delayed(_entry)(hour, method, sample, block[sample.people], design)
        for hour, sample in samples.items()
        for method in question.methods
        if len(sample.y) >= least
        and np.bincount(sample.y, minlength=sample.n_classes).min() >= _MIN_PEOPLE_AN_HOUR
    ]
    if not tasks:
        raise InputError("no hour has usable windows for half of the people; add fuller recordings")
    outcomes = []
    for outcome in Parallel(design.jobs, return_as="generator")(tasks):
        outcomes.append(outcome)
        progress(len(outcomes) / len(tasks))
    if not (entries := [each for each in outcomes if isinstance(each, HourEntry)]):
        raise outcomes[0]
    return entries


def _entry(
    hour: int, method: Method, sample: Sample, block: Ints, design: Design
) -> HourEntry | InputError:
    """Cross-validate one learner at one hour. If it cannot be fitted, that hour drops out."""

    def held_out(splits: Sequence[Fold]) -> HeldOutCalls:
        scores = out_of_fold(method, sample, splits)
        tested = np.isfinite(scores[:, 0])
        return HeldOutCalls(sample.people, sample.y, scores, method.decide(scores)).take(tested)

    try:
        calls = held_out(folds(sample, design.folds, design.seed))
        inner: list[list[HeldOutCalls]] = [[] for _ in range(_BLOCKS)]
        for pair in itertools.combinations(range(_BLOCKS), 2):
            if (aside := np.isin(block, pair)).any():
                both = held_out([(np.flatnonzero(~aside), np.flatnonzero(aside))])
                for outer in pair:
                    inner[outer].append(both.take(block[aside] != outer))
    except InputError as error:
        return error
    return HourEntry(hour, method, calls, np.array([_joined(parts).merit for parts in inner]))


def _joined(parts: Sequence[HeldOutCalls]) -> HeldOutCalls:
    return HeldOutCalls(
        np.concatenate([part.people for part in parts]),
        np.concatenate([part.y for part in parts]),
        np.concatenate([part.scores for part in parts]),
        np.concatenate([part.decided for part in parts]),
    )


def _balanced(y: Ints, decided: Ints) -> float:
    return float(np.mean([np.mean(decided[y == k] == k) for k in np.unique(y)]))
