"""Tests of many features and hours at once: ANOVA, Tukey, and shuffles of the people."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np
from scipy import stats
from scipy.interpolate import CubicSpline

from hrvscreen.arrays import Floats, Ints

ALPHA = 0.05
# Shuffled statistics that equal the observed one but for rounding count against it.
_TIE = 1e-9
# Past the last the ratio of the tails has all but settled, and scipy's loses its digits.
_RANGE_KNOTS = np.linspace(0, 8, 17)

_Labels = TypeVar("_Labels", Floats, Ints)


@dataclass(frozen=True)
class Shuffled:
    """A statistic of each column, as observed and with the people's labels shuffled."""

    observed: Floats
    null: Floats
    """Shuffles x columns."""

    @property
    def p(self) -> Floats:
        """The permutation p of each column taken alone."""
        return self._tail(self.null)

    @property
    def p_family(self) -> Floats:
        """The p against each shuffle's best column (Westfall and Young's maximum statistic).

        The columns must share a scale, as statistics of ranks do.
        """
        return self._tail(self.null.max(axis=1, keepdims=True))

    def _tail(self, null: Floats) -> Floats:
        beaten: Floats = (null >= self.observed - _TIE).sum(axis=0)
        return (beaten + 1) / (len(null) + 1)


def shuffle(
    statistic: Callable[[_Labels], Floats], labels: _Labels, shuffles: int, seed: int
) -> Shuffled:
    rng = np.random.default_rng(seed)
    null = [statistic(rng.permutation(labels)) for _ in range(shuffles)]
    return Shuffled(statistic(labels), np.array(null))


def ranks(columns: Floats) -> Floats:
    """Ranks down each column, centred; a missing value takes the middle and so says nothing."""
    ranked = stats.rankdata(columns, axis=0, nan_policy="omit")
    middle = (np.isfinite(columns).sum(axis=0) + 1) / 2
    return np.asarray(np.nan_to_num(ranked - middle))


def between_share(groups: Ints, columns: Floats) -> Floats:
    """The share of each column's variance that lies between the groups (eta squared)."""
    members = np.unique(groups)[:, None] == groups
    centred = columns - columns.mean(axis=0)
    between = ((members @ centred) ** 2 / members.sum(axis=1, keepdims=True)).sum(axis=0)
    total = np.where(np.ptp(columns, axis=0) > 0, (centred**2).sum(axis=0), np.inf)
    return np.asarray(between / total)


def family_p(groups: Ints, columns: Floats, shuffles: int, seed: int) -> Floats:
    """Whether the groups differ in each column, allowing for all the columns tried."""
    ranked = ranks(columns)
    return shuffle(lambda labels: between_share(labels, ranked), groups, shuffles, seed).p_family


@dataclass(frozen=True)
class Anova:
    p: float | None
    """None with one group, or with no variance within the groups."""
    tukey: dict[tuple[int, int], float]
    """The p of each pair of groups; empty unless the ANOVA is significant."""


def anova(groups: Ints, values: Floats) -> Anova:
    """One-way ANOVA, then Tukey-Kramer. scipy's `tukey_hsd` refuses Jenks's groups of one."""
    names, member, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    means = np.bincount(member, values) / sizes
    count, freedom = len(names), len(values) - len(names)
    within = float(((values - means[member]) ** 2).sum())
    if count < 2 or freedom < 1 or within <= _TIE**2 * float(values @ values):
        return Anova(None, {})
    variance = within / freedom
    between = float(sizes @ (means - values.mean()) ** 2) / (count - 1)
    p = float(stats.f.sf(between / variance, count - 1, freedom))
    tukey = {}
    if p < ALPHA:
        for a, b in itertools.combinations(range(count), 2):
            q = abs(means[a] - means[b]) / np.sqrt(variance / 2 * (1 / sizes[a] + 1 / sizes[b]))
            tukey[int(names[a]), int(names[b])] = _range_tail(float(q), count, freedom)
    return Anova(p, tukey)


def _range_tail(q: float, count: int, freedom: int) -> float:
    """The studentised range's tail, as a smooth multiple of Student's t.

    scipy integrates for 20 ms a value, and a study needs thousands.
    """
    multiple = _tail_ratio(count, freedom)(min(q, _RANGE_KNOTS[-1]))
    return min(1.0, float(multiple * 2 * stats.t.sf(q / 2**0.5, freedom)))


@cache
def _tail_ratio(count: int, freedom: int) -> Callable[[float], float]:
    exact = stats.studentized_range.sf(_RANGE_KNOTS, count, freedom)
    ratio: Callable[[float], float] = CubicSpline(
        _RANGE_KNOTS, exact / (2 * stats.t.sf(_RANGE_KNOTS / 2**0.5, freedom))
    )
    return ratio
