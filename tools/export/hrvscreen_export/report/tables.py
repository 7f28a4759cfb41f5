"""A study's tables, as rows of text for the terminal, the HTML report and the card."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from hrvscreen.arrays import Floats
from hrvscreen.inference.model import BANDS
from hrvscreen_export.cohort.dataset import Cohort
from hrvscreen_export.evaluation.study import LearnerResult, Study
from hrvscreen_export.report import markdown
from hrvscreen_export.training.method import Method

_FIGURES = {
    "auc": "AUC", "accuracy": "Accuracy", "sensitivity": "Sensitivity",
    "specificity": "Specificity", "ppv": "PPV", "npv": "NPV", "f1": "F1",
    "ppv_at_prevalence": "PPV at {}", "npv_at_prevalence": "NPV at {}",
}  # fmt: skip


@dataclass(frozen=True)
class Grid:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def markdown(self) -> str:
        escaped = [map(markdown.text, line) for line in (self.header, *self.rows)]
        lines = [escaped[0], ["---"] * len(self.header), *escaped[1:]]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def who(cohort: Cohort) -> str:
    classes = ", ".join(f"{name} ({count})" for name, count in cohort.people_by_class.items())
    people = f"{cohort.n_people} {'simulated ' * cohort.simulated}people in {cohort.source}"
    cases = " or ".join(cohort.labels.classes[1:])
    return f"{people}. Classes of {cohort.label}: {classes}. A high score points to {cases}."


def how_to_read(study: Study) -> str:
    """What a score means, and what the baselines are."""
    meaning = "A score from a sample of cases and controls is not a person's chance of disease."
    if study.calibrated:
        meaning = (
            "The score is the share of such people who were cases where the model was trained. "
            "Whoever scores over the share among all of those people is called a case."
        )
    baselines = "The baselines of age and BMI are logistic regressions with no ECG."
    return f"{meaning} {baselines}" if study.baselines else meaning


def steps(method: Method) -> str:
    used = {
        "control-referencing": method.referenced,
        f"outlier rejection ({method.outliers})": method.outliers != "none",
        f"{method.select} selection": method.select != "none",
        f"blanks filled with the {method.missing}": method.missing in ("median", "mean"),
        f"{method.scale} scaling": method.scale != "none" and method.missing != "native",
        "SMOTE": method.smote,
        f"{method.jitter} jittered copies a class": method.jitter,
        "class priors": method.priors,
        "grid search": method.tune or method.grid,
    }
    settings = ", ".join(f"{name} = {value}" for name, value in method.params.items())
    learner = method.learner + f" ({settings})" * bool(settings)
    after = ["calibration on held-out scores"] if method.is_calibrated else []
    return ", ".join([*(name for name, is_used in used.items() if is_used), learner, *after])


def headline_table(study: Study) -> Grid:
    results = [study.headline, *study.baselines]
    rows = [
        [title, *(str(r.figures[key]) for r in results)] for key, title in _titles(study).items()
    ]
    return Grid(["", *(_name(study, result) for result in results)], rows)


def comparison_table(study: Study, keys: Sequence[str]) -> Grid:
    contest = [study.headline] if len(study.results) > 1 else []
    results = [*study.results, *contest, *study.baselines]
    rows = [[_name(study, r), *(str(r.figures[key]) for key in keys)] for r in results]
    return Grid(["Learner", *(_titles(study)[key] for key in keys)], rows)


def bands_table(study: Study) -> Grid:
    scores, bands = study.results[0].case_scores, study.bands
    groups = [bands.shares(scores[:, rows]) for rows in (study.is_case, ~study.is_case)]
    form = ".1%" if study.calibrated else ".2f"
    limits = (f"under {bands.lower_below:{form}}", "between", f"over {bands.higher_above:{form}}")
    if bands.lower_below < 0 and 1 < bands.higher_above < 1.01:
        limits = ("never", "any", "never")
    rows = [
        [band, limit, *(f"{shares[band]:.0%}" for shares in groups)]
        for band, limit in zip(BANDS, limits, strict=True)
    ]
    return Grid(["Band", "Score", "Of cases", "Of controls"], rows)


def loss_table(cohort: Cohort) -> Grid:
    """Recordings that were refused or lacked inputs, by class."""
    rows = []
    for k, name in (*enumerate(cohort.labels.classes), (None, "not known")):
        codes = Counter(loss.code for loss in cohort.losses if loss.label == k)
        used, lost = int((cohort.sample.y == k).sum()), codes.total()
        why = ", ".join(f"{code} ({count})" for code, count in codes.most_common())
        if used or lost:
            rows.append(
                [name, str(used), str(lost), f"{lost / (used + lost):.0%}" if used else "", why]
            )
    return Grid(["Class", "Recordings used", "Refused", "Share refused", "Why"], rows)


def feature_table(cohort: Cohort) -> Grid:
    """Each feature by itself, the most telling first: cases against controls, by person."""
    sample, found = cohort.sample, []
    for column, values in zip(cohort.columns, sample.x.T, strict=True):
        groups = [
            _by_person(values[sample.y == k], sample.people[sample.y == k])
            for k in range(sample.n_classes)
        ]
        cases, controls = np.concatenate(groups[1:]), groups[0]
        if min(len(cases), len(controls)) > 1:
            test = stats.mannwhitneyu(cases, controls)
            area = test.statistic / (len(cases) * len(controls))
            found.append((np.nan_to_num(test.pvalue, nan=1), area, column.name, groups))
    rows = [
        [name, *map(_spread, groups), _p(p), _p(min(1, p * len(found))),
         f"{max(area, 1 - area):.2f}",
         ("lower", "equal", "higher")[1 + int(np.sign(area - 0.5))]]
        for p, area, name, groups in sorted(found, key=lambda each: -abs(each[1] - 0.5))
    ]  # fmt: skip
    classes = [f"{cohort.label} = {name}" for name in cohort.labels.classes]
    return Grid(["Feature", *classes, "p", "p, Bonferroni", "AUC alone", "Cases are"], rows)


def _titles(study: Study) -> dict[str, str]:
    share = f"{study.prevalence * 100:g}% prevalence"
    return {
        key: text.format(share) for key, text in _FIGURES.items() if key in study.headline.figures
    }


def _name(study: Study, result: LearnerResult) -> str:
    return f"{result.name} alone" if any(result is b for b in study.baselines) else result.name


def _by_person(values: Floats, people: np.ndarray) -> Floats:
    known = ~np.isnan(values)
    person = np.unique(people[known], return_inverse=True)[1]
    return np.asarray(np.bincount(person, values[known]) / np.bincount(person))


def _spread(values: Floats) -> str:
    if len(values) < 2:
        return f"n = {len(values)}"
    mean, sd = (
        f"{x:.0f}" if abs(x) >= 100 else f"{x:.3g}" for x in (values.mean(), values.std(ddof=1))
    )
    return f"{mean} ± {sd} (n = {len(values)})"


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"
