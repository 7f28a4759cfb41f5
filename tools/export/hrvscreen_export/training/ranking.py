"""How well each column parts the classes by itself, and feature selection by that."""

import numpy as np
from scipy import stats
from scipy.spatial.distance import cdist

from hrvscreen.arrays import Floats, Ints

_SIGNIFICANT = 0.05
# MATLAB's fscchi2, which Alkhodari et al. used, cuts a column into ten bins. With few rows
# most would be empty, so there are only as many as keep about five rows a class in each.
_MOST_BINS = 10
_ROWS_A_CELL = 5
_NEIGHBOURS = 5


def auc(y: Ints, scores: Floats) -> float:
    """Area under the ROC curve; over two classes, the mean of each against the rest."""
    ranks = stats.rankdata(scores, axis=0)
    return float(np.mean([_areas(ranks[:, k], y == k) for k in scored_classes(scores.shape[1])]))


def scored_classes(n_classes: int) -> range:
    return range(1 if n_classes == 2 else 0, n_classes)


def selected(how: str, x: Floats, y: Ints, keep: int | None) -> Ints:
    """The columns to keep, in their own order. `x` has no missing values."""
    merit = {"chi-square": _chi_square, "laplacian": _laplacian, "rank": _separation}[how](x, y)
    if keep is None and how == "chi-square":
        keep = max(1, int((merit > -np.log(_SIGNIFICANT)).sum()))
    return np.sort(np.argsort(-merit, kind="stable")[: keep or (x.shape[1] + 1) // 2])


def _areas(ranks: Floats, chosen: np.ndarray) -> Floats:
    n_chosen, n_rest = chosen.sum(), (~chosen).sum()
    area: Floats = (ranks[chosen].mean(axis=0) - (n_chosen + 1) / 2) / n_rest
    return area


def _separation(x: Floats, y: Ints) -> Floats:
    ranks = stats.rankdata(x, axis=0)
    merit: Floats = np.max([np.abs(_areas(ranks, y == k) - 0.5) for k in np.unique(y)], axis=0)
    return merit


def _chi_square(x: Floats, y: Ints) -> Floats:
    """-log p of the test that a column's bin and the class are independent."""
    members = (y[:, None] == np.unique(y)).astype(float)
    n_classes = members.shape[1]
    n_bins = int(np.clip(len(y) // (_ROWS_A_CELL * n_classes), 2, _MOST_BINS))
    bins = ((stats.rankdata(x, axis=0) - 0.5) * n_bins / len(y)).astype(int)
    observed = np.array([(bins == i).T @ members for i in range(n_bins)])
    in_bin = observed.sum(axis=2, keepdims=True)
    expected = in_bin * members.mean(axis=0)
    statistic = ((observed - expected) ** 2 / np.maximum(expected, 1e-12)).sum(axis=(0, 2))
    freedom = ((in_bin > 0).sum(axis=(0, 2)) - 1) * (n_classes - 1)
    merit: Floats = -stats.chi2.logsf(statistic, np.maximum(freedom, 1))
    return merit


def _laplacian(x: Floats, _: Ints) -> Floats:
    """The Laplacian score (He, Cai and Niyogi 2005): a good column is alike among neighbours."""
    spread = x.std(axis=0)
    z = (x - x.mean(axis=0)) / np.where(spread > 0, spread, 1)
    distance = cdist(z, z, "sqeuclidean")
    reach = np.sort(distance, axis=1)[:, min(_NEIGHBOURS, len(z) - 1)]
    near = distance <= np.maximum(reach, reach[:, None])
    similarity = near * np.exp(-distance / max(reach.mean(), 1e-12))
    degree = similarity.sum(axis=1)
    z -= degree @ z / degree.sum()
    smooth, total = (z * (similarity @ z)).sum(axis=0), degree @ z**2
    return np.where(spread > 0, smooth / np.maximum(total, 1e-12), -np.inf)
