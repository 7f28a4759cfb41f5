"""The area under the ROC curve (AUC) of scores, and the gain of one score over another.

Variances are DeLong's (DeLong, DeLong and Clarke-Pearson 1988). They are too small with few cases,
so intervals take Student's t for the smaller class, and an AUC's also spans Wilson's interval.
"""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.inference.estimates import Estimate, share_of


def auc_of(scores: Floats, is_case: Bools, groups: Ints | None = None) -> Estimate:
    """How often a case scores above a control of its own group, with a 95% interval."""
    # Equal scores have an AUC of exactly one half, with no variance.
    gain = gain_over(scores, np.zeros(len(scores)), is_case, groups)
    if math.isnan(gain.value):
        return gain
    tosses = 3 * is_case.sum() * np.mean(~is_case)  # whose share of heads varies as much by chance
    wilson = share_of((gain.value + 0.5) * tosses, tosses)
    low, high = min(gain.low + 0.5, wilson.low), max(gain.high + 0.5, wilson.high)
    return Estimate(gain.value + 0.5, float(max(low, 0)), float(min(high, 1)))


def gain_over(
    scores: Floats, others: Floats, is_case: Bools, groups: Ints | None = None, alpha: float = 0.05
) -> Estimate:
    """The AUC of `scores` less that of `others` on the same people, with a 1 - `alpha` interval.

    With `groups`, people are compared only within their own. A group needs two cases and two
    controls to count, and with no such group the result is NaN.
    """
    parts = []
    for rows in _comparable(is_case, groups):
        ours, theirs = (_placements(each[rows], is_case[rows]) for each in (scores, others))
        cases, controls = ours[0] - theirs[0], ours[1] - theirs[1]
        variance = cases.var(ddof=1) / len(cases) + controls.var(ddof=1) / len(controls)
        weight = len(cases) * len(controls) / rows.sum()
        parts.append((weight, cases.mean(), variance, min(len(cases), len(controls)) - 1))
    if not parts:
        return Estimate(math.nan, math.nan, math.nan)
    weights, gains, variances, freedom = np.array(parts).T
    weights /= weights.sum()
    gain = float(weights @ gains)
    reach = _student_t(1 - alpha / 2, freedom.sum()) * math.sqrt(weights**2 @ variances)
    return Estimate(gain, gain - reach, gain + reach)


def roc_curve(scores: Floats, is_case: Bools, most: int = 50) -> list[tuple[float, float]]:
    """The shares of controls and of cases at or above each of up to `most` scores, from the top."""
    cuts = np.unique(np.quantile(scores, np.linspace(0, 1, most), method="lower"))[::-1]
    above = scores >= cuts[:, None]
    shares = (above[:, rows].mean(axis=1).round(3).tolist() for rows in (~is_case, is_case))
    return [(0.0, 0.0), *zip(*shares, strict=True)]


def _comparable(is_case: Bools, groups: Ints | None) -> Iterator[Bools]:
    groups = np.zeros(len(is_case), np.int64) if groups is None else groups
    for group in np.unique(groups):
        if min(np.bincount(is_case[groups == group], minlength=2)) >= 2:
            yield groups == group


def _placements(scores: Floats, is_case: Bools) -> tuple[Floats, Floats]:
    """For each case the share of controls below it, and for each control that of cases above."""

    def below(values: Floats, among: Floats) -> Floats:
        ranked = np.sort(among)
        twice = ranked.searchsorted(values) + ranked.searchsorted(values, "right")
        return np.asarray(twice / (2 * len(among)))

    cases, controls = scores[is_case], scores[~is_case]
    return below(cases, controls), 1 - below(controls, cases)


def _student_t(share: float, freedom: float) -> float:
    """Its quantile by the Cornish-Fisher series, since the device has no scipy."""
    z = NormalDist().inv_cdf(share)
    return float(z + (z**3 + z) / 4 / freedom + (5 * z**5 + 16 * z**3 + 3 * z) / 96 / freedom**2)
