"""Tables of shares: who was lost, and who were cases by score, by group and by rule."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.inference.estimates import Estimate, share_of
from hrvscreen.inference.model import BANDS
from hrvscreen_export.evaluation.study import Study
from hrvscreen_export.report.tables import Grid, loss_table
from hrvscreen_export.training.ranking import auc

_PEOPLE_A_BIN, _MOST_BINS = 10, 10
_MOST_GROUPS = 30
# India and Bangladesh offer a test from 30.
_TESTING_AGES = (30, 40)


@dataclass(frozen=True)
class Subgroup:
    """Some of the tested people. With repeats, each figure is the mean over them."""

    people: float
    score: float
    cases: Estimate

    def cells(self) -> list[str]:
        cases = f"{self.cases.value:.1%} ({self.cases.low:.1%} to {self.cases.high:.1%})"
        return [f"{self.people:,.0f}", f"{self.score:.1%}", cases]


def calibration(study: Study) -> list[Subgroup]:
    """Split the people into up to ten equal parts, from the lowest scores to the highest."""
    scores = study.results[0].case_scores
    n_bins = int(np.clip(len(np.unique(study.tested.people)) // _PEOPLE_A_BIN, 2, _MOST_BINS))
    bins = np.digitize(scores, np.quantile(scores, np.arange(1, n_bins) / n_bins))
    return [_part(study, bins == i) for i in np.unique(bins)]


def share_tables(study: Study) -> Iterator[tuple[str, Grid]]:
    """Yield the tables that apply to this study, with their titles."""
    if study.cohort.losses:
        yield "Who was lost", loss_table(study.cohort)
    header = ["People", "Mean score", "Were cases"]
    if study.calibrated:
        rows = [[str(i), *part.cells()] for i, part in enumerate(calibration(study), 1)]
        index = study.bands.index(study.results[0].case_scores)
        rows += [[f"Band {BANDS[i]}", *_part(study, index == i).cells()] for i in np.unique(index)]
        yield "Calibration", Grid(["Rank by score", *header], rows)
    # With --test-table, the cohort's groups and ages are not those of the people tested.
    if np.array_equal(study.tested.people, study.cohort.sample.people):
        if study.by_clinic:
            yield "AUC in each clinic", _by_clinic(study)
        elif 0 < len(study.cohort.group_names) <= _MOST_GROUPS:
            yield "Each group", Grid(["Group", *header, "AUC"], list(_by_group(study)))
        if study.calibrated and "age" in study.cohort.background:
            yield "Whom to test", Grid(["Rule", "Cases found", "People spared"], _by_rule(study))


def _by_clinic(study: Study) -> Grid:
    results, rows = [study.headline, *study.baselines], []
    for number, name in (*enumerate(study.cohort.group_names), (None, "Within all clinics")):
        weights = study.tested.weights * (number is None or study.tested.groups == number)
        areas = (str(study.clinic_auc(result, number)) for result in results)
        rows.append([name, f"{weights.sum():.0f}", f"{weights @ study.is_case:.0f}", *areas])
    rows.append(["Gain over it", "", "", "", *(str(study.gain_over(b)) for b in study.baselines)])
    rows.append(
        ["Beaten", "", "", "", *("yes" if study.beats(b) else "no" for b in study.baselines)]
    )
    return Grid(["Clinic", "People", "Cases", *(result.name for result in results)], rows)


def _by_group(study: Study) -> Iterator[list[str]]:
    areas = []
    for number, name in enumerate(study.cohort.group_names):
        rows = np.asarray(study.tested.groups == number)
        y, area = study.tested.y[rows], "undefined"
        if len(np.unique(y)) == study.tested.n_classes:
            areas.append(np.mean([auc(y, s[rows]) for s in study.results[0].held_out.scores]))
            area = f"{areas[-1]:.2f}"
        yield [name, *_part(study, rows).cells(), area]
    if areas:
        yield ["Mean of the groups", "", "", "", f"{np.mean(areas):.2f}"]


def _by_rule(study: Study) -> list[list[str]]:
    rules = {"Band above lower": study.bands.index(study.results[0].case_scores) > 0}
    ages = study.cohort.background["age"]
    rules |= {f"Everyone from {age} years": ~(ages < age) for age in _TESTING_AGES}
    everyone, rows = study.tested.weights, []
    for name, tested in rules.items():
        weights = _weights(study, tested).sum(axis=0)
        found = (weights @ study.is_case) / (everyone @ study.is_case)
        rows.append([name, f"{found:.0%}", f"{max(0, 1 - weights.sum() / everyone.sum()):.0%}"])
    return rows


def _weights(study: Study, rows: Bools) -> Floats:
    scores = study.results[0].case_scores
    return np.broadcast_to(rows * study.tested.weights, scores.shape) / len(scores)


def _part(study: Study, rows: Bools) -> Subgroup:
    weights = _weights(study, rows)
    score = np.average(study.results[0].case_scores, weights=weights)
    people = float(weights.sum())
    return Subgroup(people, float(score), share_of(float((weights * study.is_case).sum()), people))
