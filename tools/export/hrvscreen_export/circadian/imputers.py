"""The five imputers of Alkhodari 2021, and their comparison on values hidden for the purpose.

They fill a cube of people x hours x features. A recording loses whole hours, so an hour is
predicted from the same person's other hours; a whole-day table has only the other features to go
by. Unlike the paper's, no imputer is told the ejection fraction: filling within its groups would
plant the very differences that are then tested.

A small scikit-learn network stands in for the paper's DataWig.
"""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import BayesianRidge
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPRegressor

from hrvscreen.arrays import Bools, Floats

MISSING_RATES = (0.05, 0.10, 0.20)
# The paper's settings.
_MOVING_WINDOW = 5
_NEIGHBOURS = 5
_TREES = 50
_ROUNDS = 3
# Chained equations are drawn this many times and averaged.
_DRAWS = 5
# A regression on a handful of predictors gains little from more rows, and hundreds are fitted.
_MAX_ROWS = 600

_Predict = Callable[[Floats, Floats, Floats, np.random.Generator], Floats]


def _moving_mean(cube: Floats, _rng: np.random.Generator) -> Floats:
    """Fill by a moving mean along the hours, round midnight; or down a whole-day table's rows."""
    axis = 1 if cube.shape[1] > 1 else 0
    reach = _MOVING_WINDOW // 2
    around = np.stack([np.roll(cube, shift, axis) for shift in range(-reach, reach + 1)])
    own_mean = _mean(cube, axis, otherwise=0.0)
    return np.where(np.isnan(cube), _mean(around, 0, otherwise=own_mean)[0], cube)


def _mean(values: Floats, axis: int, otherwise: Floats | float) -> Floats:
    count = np.isfinite(values).sum(axis, keepdims=True)
    total = np.nansum(values, axis, keepdims=True)
    return np.where(count > 0, total / np.maximum(count, 1), otherwise)


def _predictors(filled: Floats, feature: int) -> Floats:
    """What may speak for a value, for each person and hour; never the value itself."""
    hours = filled.shape[1]
    if hours == 1:
        others = np.delete(filled, feature, axis=2)
        return others if others.size else np.zeros_like(filled)
    own = filled[:, :, feature]
    near = [np.roll(own, shift, axis=1) for shift in (-2, -1, 1, 2) if shift % hours]
    other_hours = (own.sum(axis=1, keepdims=True) - own) / (hours - 1)
    other_people = (own.sum(axis=0, keepdims=True) - own) / (len(own) - 1)
    return np.stack([*near, other_hours, other_people], axis=2)


def _chain(predict: _Predict, rounds: int, cube: Floats, rng: np.random.Generator) -> Floats:
    missing = np.isnan(cube)
    start = _mean(cube, 1, otherwise=0.0)
    filled = np.where(missing, start, cube)
    for _ in range(rounds):
        for feature in np.flatnonzero(missing.any(axis=(0, 1)) & ~missing.all(axis=(0, 1))):
            holes, values = missing[:, :, feature], filled[:, :, feature]
            known = _predictors(filled, int(feature))
            rows = rng.permutation(np.count_nonzero(~holes))[:_MAX_ROWS]
            values[holes] = predict(known[~holes][rows], values[~holes][rows], known[holes], rng)
    return filled


def _regress(model: Any, x: Floats, y: Floats, wanted: Floats) -> Floats:
    with warnings.catch_warnings():
        # The network's training is cut short on purpose.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return np.asarray(model.fit(x, y).predict(wanted))


def _neighbours(x: Floats, y: Floats, wanted: Floats, _rng: np.random.Generator) -> Floats:
    return _regress(KNeighborsRegressor(min(_NEIGHBOURS, len(y))), x, y, wanted)


def _posterior_draw(x: Floats, y: Floats, wanted: Floats, rng: np.random.Generator) -> Floats:
    mean, spread = BayesianRidge().fit(x, y).predict(wanted, return_std=True)
    return np.asarray(rng.normal(mean, spread))


def _network(x: Floats, y: Floats, wanted: Floats, rng: np.random.Generator) -> Floats:
    seed = int(rng.integers(2**31))
    model = MLPRegressor(
        hidden_layer_sizes=(16,), solver="lbfgs", alpha=3.0, max_iter=40, random_state=seed
    )
    return _regress(model, x, y, wanted)


def _forest(x: Floats, y: Floats, wanted: Floats, rng: np.random.Generator) -> Floats:
    seed = int(rng.integers(2**31))
    model = RandomForestRegressor(_TREES, max_features=0.34, min_samples_leaf=5, random_state=seed)
    return _regress(model, x, y, wanted)


def _mice(cube: Floats, rng: np.random.Generator) -> Floats:
    draws = [_chain(_posterior_draw, _ROUNDS, cube, rng) for _ in range(_DRAWS)]
    return np.asarray(np.mean(draws, axis=0))


IMPUTERS: Mapping[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "moving-mean": _moving_mean,
    "knn": partial(_chain, _neighbours, 1),
    "mice": _mice,
    "neural-network": partial(_chain, _network, 1),
    "random-forest": partial(_chain, _forest, _ROUNDS),
}


def _standardise(cube: Floats) -> tuple[Floats, Floats, Floats]:
    mean, spread = np.nanmean(cube, axis=(0, 1)), np.nanstd(cube, axis=(0, 1))
    spread = np.where(spread > 0, spread, 1.0)
    return (cube - mean) / spread, mean, spread


def impute(cube: Floats, imputer: str, seed: int = 0) -> Floats:
    """Fill every NaN, within the range that its feature was seen to take."""
    standard, mean, spread = _standardise(cube)
    guess = IMPUTERS[imputer](standard, np.random.default_rng(seed)) * spread + mean
    guess = np.clip(guess, np.nanmin(cube, axis=(0, 1)), np.nanmax(cube, axis=(0, 1)))
    return np.where(np.isnan(cube), guess, cube)


@dataclass(frozen=True)
class Trial:
    imputer: str
    rate: float
    rmse: Mapping[str, float | None]
    """For each set of people, in standard deviations of the feature: the mean scores about 1."""


def compare_imputers(
    cube: Floats, people: Mapping[str, Bools], seed: int, progress: Callable[[float], None]
) -> list[Trial]:
    """Hide known values at each rate, the same ones from every imputer, and score the guesses."""
    standard = _standardise(cube)[0]
    rng = np.random.default_rng(seed)
    trials: list[Trial] = []
    for rate in MISSING_RATES:
        hidden = _hide(standard, rate, rng)
        for name, imputer in IMPUTERS.items():
            squares = (imputer(np.where(hidden, np.nan, standard), rng) - standard) ** 2
            errors = {label: squares[who][hidden[who]] for label, who in people.items()}
            rmse = {k: float(np.sqrt(e.mean())) if e.size else None for k, e in errors.items()}
            trials.append(Trial(name, rate, rmse))
            progress(len(trials) / (len(MISSING_RATES) * len(IMPUTERS)))
    return trials


def _hide(cube: Floats, rate: float, rng: np.random.Generator) -> Bools:
    """Choose values to hide: whole hours, as recordings lose them, or else single values."""
    known = np.isfinite(cube)
    units = known.any(axis=2, keepdims=True) if cube.shape[1] > 1 else known
    places = np.flatnonzero(units)
    hidden = np.zeros(units.shape, bool)
    hidden.flat[rng.choice(places, max(1, round(rate * len(places))), replace=False)] = True
    return np.asarray(hidden & known)
