"""HRVEF: ejection-fraction groups found in each feature and hour, and the tests of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Floats, Ints
from hrvscreen.errors import InputError
from hrvscreen_export.circadian import jenks
from hrvscreen_export.circadian.cube import Cube
from hrvscreen_export.circadian.imputers import IMPUTERS, Trial, compare_imputers, impute
from hrvscreen_export.circadian.significance import ALPHA, Anova, anova, family_p, ranks, shuffle

# The mid-range group of each guideline, both ends included, as Alkhodari 2021 gives them.
GUIDELINES = {"ACCF/AHA": (40, 50), "ASE/EACVI": (50, 55)}
GROUPINGS = (*GUIDELINES, "HRVEF")
_GROUP_NAMES = {
    2: ("reduced", "preserved"),
    3: ("reduced", "mid-range", "preserved"),
    4: ("reduced", "mid-range", "mid-range 2", "preserved"),
}
_POSSIBLE_PERCENT = (3, 95)
_MIN_PEOPLE = 12
# A person, hour or feature with less than this share of its values would be mostly invented.
_MIN_KNOWN = 0.5


@dataclass(frozen=True)
class Comparison:
    names: Sequence[str]
    sizes: Sequence[int]
    means: Sequence[float | None]
    test: Anova
    p_family: float
    """From shuffles of ranks, allowing for every feature and hour."""


@dataclass(frozen=True)
class Cell:
    feature: str
    hour: int | None
    breaks: jenks.Breaks
    chance: float
    """The share of shuffled cohorts that also reach a good fit."""
    p: float
    """Of the fit, against those shuffles."""
    comparisons: Mapping[str, Comparison]

    @property
    def good_fit(self) -> bool:
        return self.breaks.gvf >= jenks.GOOD_FIT

    @property
    def related(self) -> bool:
        """Whether the feature goes with ejection fraction at all, however weakly."""
        return self.comparisons["HRVEF"].p_family <= ALPHA

    @property
    def confirmed(self) -> bool:
        return self.good_fit and self.p <= ALPHA and self.related


@dataclass(frozen=True)
class Hrvef:
    lvef: Floats
    left_out: int
    hours: Sequence[int | None]
    features: Sequence[str]
    imputed_share: float
    trials: Sequence[Trial]
    imputer: str
    shuffles: int
    cells: Sequence[Cell]
    """Hour by hour, and within each in the order of `features`."""
    simulated: bool


def guideline_groups(lvef: Floats, guideline: str) -> Ints:
    low, high = GUIDELINES[guideline]
    return (lvef >= low).astype(np.int64) + (lvef > high)


def study_hrvef(
    cube: Cube,
    lvef: Floats,
    *,
    imputer: str | None = None,
    shuffles: int = 999,
    seed: int = 0,
    progress: Callable[[str], Callable[[float], None]],
) -> Hrvef:
    """Find the groups in each feature and hour. By default the best of five imputers is used."""
    values, lvef, hours, features = _usable(cube, lvef)
    trials: list[Trial] = []
    if imputer is None:
        group = guideline_groups(lvef, "ACCF/AHA")
        sets = {"all": group >= 0} | {name: group == k for k, name in enumerate(_GROUP_NAMES[3])}
        trials = compare_imputers(values, sets, seed, progress("Comparing imputers"))
        imputer = min(
            IMPUTERS, key=lambda name: sum(t.rmse["all"] or 0 for t in trials if t.imputer == name)
        )
    columns = impute(values, imputer, seed).reshape(len(lvef), -1)
    places = [(feature, hour) for hour in hours for feature in features]
    return Hrvef(
        lvef=lvef,
        left_out=len(cube.people) - len(lvef),
        hours=hours,
        features=features,
        imputed_share=float(np.isnan(values).mean()),
        trials=trials,
        imputer=imputer,
        shuffles=shuffles,
        cells=_cells(lvef, columns, places, shuffles, seed, progress("Testing breaks")),
        simulated=cube.simulated,
    )


def _usable(cube: Cube, lvef: Floats) -> tuple[Floats, Floats, list[int | None], list[str]]:
    low, high = _POSSIBLE_PERCENT
    if (wrong := np.flatnonzero((lvef < low) | (lvef > high))).size:
        raise InputError(
            f"{cube.people[wrong[0]]} has an ejection fraction of {lvef[wrong[0]]:g}; "
            f"give it in percent, from {low} to {high}, or leave it empty"
        )
    values = cube.hourly()
    people = np.isfinite(lvef) & np.isfinite(values).any(axis=(1, 2))
    values, lvef = values[people], lvef[people]
    hours = np.isfinite(values).any(axis=2).sum(axis=0) >= _MIN_KNOWN * len(lvef)
    values = values[:, hours]
    features = np.isfinite(values).sum(axis=(0, 1)) >= _MIN_KNOWN * len(lvef) * hours.sum()
    values = values[:, :, features]
    people = np.isfinite(values).sum(axis=(1, 2)) >= max(
        1, _MIN_KNOWN * hours.sum() * features.sum()
    )
    values, lvef = values[people], lvef[people]
    if len(lvef) < _MIN_PEOPLE or len(np.unique(lvef)) < jenks.MAX_GROUPS:
        raise InputError(
            f"{len(lvef)} people have features and an ejection fraction; give {_MIN_PEOPLE} or "
            f"more, with at least {jenks.MAX_GROUPS} different ejection fractions"
        )
    kept_hours = [hour for hour, kept in zip(cube.hours, hours, strict=True) if kept]
    kept_features = [name for name, kept in zip(cube.features, features, strict=True) if kept]
    return values, lvef, kept_hours, kept_features


def _cells(
    lvef: Floats,
    columns: Floats,
    places: Sequence[tuple[str, int | None]],
    shuffles: int,
    seed: int,
    progress: Callable[[float], None],
) -> list[Cell]:
    ranked = ranks(columns)
    fits = shuffle(lambda order: jenks.highest_gvf(order, columns), lvef, shuffles, seed)
    progress(1 / 3)
    # Ranks put all cells on one scale, and one outlier cannot lift them.
    family = {
        "HRVEF": shuffle(lambda o: jenks.highest_gvf(o, ranked), lvef, shuffles, seed).p_family
    }
    fixed = {name: guideline_groups(lvef, name) for name in GUIDELINES}
    family |= {name: family_p(groups, columns, shuffles, seed) for name, groups in fixed.items()}
    chance, p = (fits.null >= jenks.GOOD_FIT).mean(axis=0), fits.p
    cells = []
    for i, ((feature, hour), values) in enumerate(zip(places, columns.T, strict=True)):
        breaks = jenks.fewest_breaks(lvef, values)
        groupings = {name: (groups, 3) for name, groups in fixed.items()}
        groupings["HRVEF"] = breaks.groups(lvef), len(breaks.cutoffs) + 1
        comparisons = {
            name: _compare(groups, count, values, float(family[name][i]))
            for name, (groups, count) in groupings.items()
        }
        cells.append(Cell(feature, hour, breaks, float(chance[i]), float(p[i]), comparisons))
        progress((2 + len(cells) / len(places)) / 3)
    return cells


def _compare(groups: Ints, count: int, values: Floats, p_family: float) -> Comparison:
    members = [values[groups == k] for k in range(count)]
    means = [float(each.mean()) if len(each) else None for each in members]
    sizes = [len(each) for each in members]
    return Comparison(_GROUP_NAMES[count], sizes, means, anova(groups, values), p_family)
