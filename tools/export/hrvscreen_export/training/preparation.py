"""Steps on the training rows: control-referencing, outlier rejection and augmentation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.errors import InputError
from hrvscreen_export.training.sample import Sample

_SIGMAS = 3
_IQR_FENCE = 1.5
# With thirty skewed columns nearly every row is an outlier in one of them. The worst go first,
# and each class keeps at least this share, and this many.
_LEAST_SHARE_KEPT = 0.5
_LEAST_KEPT = 3
# Alkhodari et al. ask for "slight changes" and give no size. A share of the column's SD.
_JITTER_SD = 0.1
_SMOTE_NEIGHBOURS = 5


@dataclass(frozen=True)
class ControlReference:
    """The mean and SD of some columns' logarithms among the controls."""

    columns: list[int]
    mean: Floats
    sd: Floats

    @classmethod
    def of(cls, sample: Sample, columns: tuple[int, ...]) -> Self:
        logs = np.log(sample.x[sample.y == 0][:, list(columns)])
        if any(len(np.unique(column[~np.isnan(column)])) < 2 for column in logs.T):
            raise InputError("the controls' values do not vary; add controls to refer to")
        return cls(list(columns), np.nanmean(logs, axis=0), np.nanstd(logs, axis=0, ddof=1))

    def __call__(self, x: Floats) -> Floats:
        z = x.copy()
        z[:, self.columns] = (np.log(x[:, self.columns]) - self.mean) / self.sd
        return z


def inliers(sample: Sample, rule: str) -> Bools:
    """Mark the rows to train on. Test rows are never rejected: the device meets outliers too."""
    if rule == "none":
        return np.ones(len(sample.y), bool)
    # The rarer answer of a yes-or-no column is no outlier.
    n_values = 1 + (np.diff(np.sort(sample.x, axis=0), axis=0) > 0).sum(axis=0)
    x = sample.x[:, n_values > 2]
    excess = np.zeros(len(x))
    for low, high in _fences(x, rule):
        beyond = np.maximum(low - x, x - high) / np.where(high > low, high - low, np.inf)
        excess = np.maximum(excess, np.nanmax(beyond, axis=1, initial=0))
    kept: Bools = excess <= 0
    for label in np.unique(sample.y):
        rows = np.flatnonzero(sample.y == label)
        least = max(_LEAST_KEPT, round(_LEAST_SHARE_KEPT * len(rows)))
        kept[rows[np.argsort(excess[rows], kind="stable")[:least]]] = True
    return kept


def _fences(x: Floats, rule: str) -> Iterator[tuple[Floats, Floats]]:
    if rule in ("3-sigma", "both"):
        mean, reach = np.nanmean(x, axis=0), _SIGMAS * np.nanstd(x, axis=0, ddof=1)
        yield mean - reach, mean + reach
    if rule in ("iqr", "both"):
        lower, upper = quantile(x, 0.25), quantile(x, 0.75)
        yield lower - _IQR_FENCE * (upper - lower), upper + _IQR_FENCE * (upper - lower)


def quantile(x: Floats, share: float) -> Floats:
    """Of each column's known values, or 0. numpy's `nanquantile` loops over the columns in Python,
    which would take most of the time of a study with thousands of fits."""
    place = share * np.maximum((~np.isnan(x)).sum(axis=0) - 1, 0)
    sides = np.array([np.floor(place), np.ceil(place)], int)
    below, above = np.take_along_axis(np.sort(x, axis=0), sides, axis=0)
    return np.asarray(np.nan_to_num(below + place % 1 * (above - below)))


def jittered(x: Floats, y: Ints, copies: int, seed: int) -> tuple[Floats, Ints]:
    rng = np.random.default_rng(seed)
    rows = np.concatenate(
        [np.resize(rng.permutation(np.flatnonzero(y == k)), copies) for k in np.unique(y)]
    )
    noise = rng.normal(0, _JITTER_SD, (len(rows), x.shape[1])) * np.ma.masked_invalid(x).std(axis=0)
    return np.vstack([x, x[rows] + np.ma.filled(noise, 0)]), np.concatenate([y, y[rows]])


def oversampled(x: Floats, y: Ints, seed: int) -> tuple[Floats, Ints]:
    from imblearn.over_sampling import SMOTE

    neighbours = min(_SMOTE_NEIGHBOURS, int(np.bincount(y).min()) - 1)
    if neighbours < 1:
        return x, y
    x, y = SMOTE(k_neighbors=neighbours, random_state=seed).fit_resample(x, y)
    return x, y


def untied(x: Floats, seed: int) -> Floats:
    """Rows moved by a hair. The device repeats the library's choice between equally near
    neighbours only for its k-d tree, and only in a cohort of limited size."""
    return np.asarray(x + np.random.default_rng(seed).normal(0, 1e-7, x.shape) * (1 + np.abs(x)))
