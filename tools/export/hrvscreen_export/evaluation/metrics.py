"""Figures of merit with 95% intervals. Each person counts once, however many rows they have.

An interval spans both a bootstrap over people (or groups) and Wilson's interval, because the
bootstrap alone claims certainty when a small sample happens to hold no mistake.
"""

from collections.abc import Iterator

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.inference.estimates import Estimate, share_of
from hrvscreen_export.training.ranking import scored_classes
from hrvscreen_export.training.sample import Sample

_DRAWS = 1000
# Each draw weighs every row. A large cohort gets fewer draws, to stay within a laptop's memory.
_MOST_WEIGHTS = 10**7


def figures(
    sample: Sample, scores: Floats, decided: Ints, prevalence: float = 0.1
) -> dict[str, Estimate]:
    """Compute each figure as a mean over the repeats, and over the classes if three or more."""
    weights = _resampled(sample)
    parts: dict[str, list[tuple[Floats, float]]] = {}
    for repeat_scores, calls in zip(scores, decided, strict=True):
        for k in scored_classes(sample.n_classes):
            actual = sample.y == k
            parts.setdefault("auc", []).append(_auc(weights, actual, repeat_scores[:, k]))
            for name, top, bottom in _shares(actual, calls == k, calls == sample.y):
                parts.setdefault(name, []).append(_ratio(weights @ top, weights @ bottom))
    found = {name: _estimate(part) for name, part in parts.items()}
    if sample.n_classes == 2:
        found |= _at_prevalence(found["sensitivity"], found["specificity"], prevalence)
    return found


def auc_gain(sample: Sample, scores: Floats, others: Floats) -> Estimate:
    """How far one AUC lies above another on the same people."""
    weights, classes = _resampled(sample), scored_classes(sample.n_classes)
    ours, theirs = (
        np.mean([_auc(weights, sample.y == k, s[:, k])[0] for s in each for k in classes], axis=0)
        for each in (scores, others)
    )
    return Estimate(float((ours - theirs)[0]), *_middle((ours - theirs)[1:]))


def _resampled(sample: Sample) -> Floats:
    """Row weights: first as observed, then for each draw of groups, or of people by class."""
    rng, draws = np.random.default_rng(0), min(_DRAWS, _MOST_WEIGHTS // len(sample.y))
    units, classes = sample.units
    _, first_row, unit = np.unique(units, return_index=True, return_inverse=True)
    times = np.ones((draws + 1, len(first_row)))
    for k in np.unique(classes):
        count = int((members := classes[first_row] == k).sum())
        times[1:, members] = rng.multinomial(count, np.full(count, 1 / count), draws)
    return times[:, unit] * sample.weights


def _shares(actual: Bools, called: Bools, right: Bools) -> Iterator[tuple[str, Bools, np.ndarray]]:
    yield "accuracy", right, np.ones(len(right))
    yield "sensitivity", actual & called, actual
    yield "specificity", ~actual & ~called, ~actual
    yield "ppv", actual & called, called
    yield "npv", ~actual & ~called, ~called
    yield "f1", actual & called, actual / 2 + called / 2


def _ratio(top: Floats, bottom: Floats) -> tuple[Floats, float]:
    """The share in each draw, and the number of people that it rests on."""
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0), float(bottom[0])


def _auc(weights: Floats, actual: Bools, scores: Floats) -> tuple[Floats, float]:
    cases, controls = weights[:, actual], weights[:, ~actual]
    order = np.argsort(scores[~actual])
    below = np.pad(controls[:, order].cumsum(axis=1), ((0, 0), (1, 0)))
    ranked, wanted = scores[~actual][order], scores[actual]
    beaten = below[:, ranked.searchsorted(wanted)] + below[:, ranked.searchsorted(wanted, "right")]
    n_cases, n_controls = cases.sum(axis=1), controls.sum(axis=1)
    areas, n_pairs = _ratio((cases * beaten).sum(axis=1) / 2, n_cases * n_controls)
    # The number of coin tosses whose share of heads varies as much as an AUC does by chance.
    return areas, 3 * n_pairs / (n_cases[0] + n_controls[0])


def _estimate(parts: list[tuple[Floats, float]]) -> Estimate:
    draws = np.ma.masked_invalid([part for part, _ in parts]).mean(axis=0).filled(np.nan)
    value, count = float(draws[0]), float(np.mean([count for _, count in parts]))
    if np.isnan(value):
        return Estimate(np.nan, np.nan, np.nan)
    value = min(value, 1.0)
    low, high = _middle(draws[1:])
    wilson = share_of(value * count, count)
    return Estimate(value, max(0, min(low, wilson.low)), min(1, max(high, wilson.high)))


def _middle(draws: Floats) -> tuple[float, float]:
    low, high = np.nanpercentile(draws, [2.5, 97.5])
    return float(low), float(high)


def _at_prevalence(sensitive: Estimate, specific: Estimate, share: float) -> dict[str, Estimate]:
    """PPV and NPV at a prevalence. Both rise with sensitivity and specificity, which bound them."""
    found = np.array([sensitive.value, sensitive.low, sensitive.high])
    cleared = np.array([specific.value, specific.low, specific.high])
    hits, misses = share * found, share * (1 - found)
    passes, alarms = (1 - share) * cleared, (1 - share) * (1 - cleared)
    return {
        "ppv_at_prevalence": Estimate(*_ratio(hits, hits + alarms)[0].tolist()),
        "npv_at_prevalence": Estimate(*_ratio(passes, passes + misses)[0].tolist()),
    }
