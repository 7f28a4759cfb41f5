"""Scores for people that the fit never saw, for one method or a contest of several."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

from hrvscreen.arrays import Floats, Ints
from hrvscreen_export.training.fitting import fit, tuned
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.sample import Fold, Sample


@dataclass(frozen=True)
class HeldOut:
    scores: Floats
    """By repeat, tested row and class."""
    decided: Ints
    """By repeat and tested row."""


def cross_validate(
    methods: Sequence[Method],
    sample: Sample,
    repeats: Sequence[Sequence[Fold]],
    jobs: int = 1,
    progress: Callable[[float], None] | None = None,
) -> list[HeldOut]:
    """Score each method on held-out people, and lastly whichever each fold's own rows favoured.

    The best of several results flatters itself. The last result does not.
    """
    tasks = [(repeat, fold) for repeat, splits in enumerate(repeats) for fold in splits]
    scores = np.zeros((len(methods) + 1, len(repeats), len(sample.y), sample.n_classes))
    decided = np.zeros(scores.shape[:-1], np.int64)
    results = Parallel(jobs, return_as="generator")(
        delayed(_one_fold)(methods, sample, fold) for _, fold in tasks
    )
    for done, ((repeat, (_, test)), result) in enumerate(zip(tasks, results, strict=True), 1):
        for i, (method, outputs) in enumerate(result):
            scores[i, repeat, test], decided[i, repeat, test] = outputs, method.decide(outputs)
        if progress:
            progress(done / len(tasks))
    rows = tested_rows(repeats)
    return [HeldOut(s[:, rows], d[:, rows]) for s, d in zip(scores, decided, strict=True)]


def tested_rows(repeats: Sequence[Sequence[Fold]]) -> Ints:
    return np.sort(np.concatenate([test for _, test in repeats[0]]))


def _one_fold(methods: Sequence[Method], sample: Sample, fold: Fold) -> list[tuple[Method, Floats]]:
    train, test = sample.take(fold[0]), sample.x[fold[1]]
    rated = [tuned(method, train) for method in methods] if methods[1:] else [(methods[0], 0.0)]
    results = [(method, fit(method, train).scores(test)) for method, _ in rated]
    return [*results, results[int(np.argmax([merit for _, merit in rated]))]]
