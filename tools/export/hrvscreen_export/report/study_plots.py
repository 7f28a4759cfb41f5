"""A study's plots. All show people that the fit never saw."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sklearn.metrics import roc_curve

from hrvscreen_export.evaluation.study import LearnerResult, Study
from hrvscreen_export.report.breakdowns import calibration

_INK, _GREY, _BASELINES = "#0f6e84", "#8a979d", ("#c2410c", "#7c3aed", "#15803d", "#a16207")
_SIZE = (4.4, 4.2)


def comparison_plot(study: Study) -> Figure:
    contest = [study.headline] if len(study.results) > 1 else []
    results = [*study.results, *contest, *study.baselines]
    colours = [_INK] * len(study.results) + ["black"] * len(contest) + list(_BASELINES)
    figure, axes = _figure("", "AUC, with its 95% interval", "", (8, 1 + 0.28 * len(results)))
    for row, (result, colour) in enumerate(zip(results, colours, strict=False)):
        axes.plot([result.auc.low, result.auc.high], [row, row], color=colour)
        axes.plot(result.auc.value, row, "o", color=colour)
    axes.axvline(0.5, color=_GREY, linestyle=":")
    axes.set_yticks(range(len(results)), [result.name for result in results])
    axes.set(xlim=(0, 1.01), ylim=(len(results) - 0.5, -0.5))
    return figure


def roc_plot(study: Study) -> Figure:
    figure, axes = _square("ROC, cases against controls", "1 - specificity", "Sensitivity")
    styles = [(_INK, "-"), *zip(_BASELINES, ("--", "-.", ":", "--"), strict=True)]
    for result, (colour, line) in zip([study.results[0], *study.baselines], styles, strict=False):
        is_case, scores, weights = _pooled(study, result)
        alarms, hits, _ = roc_curve(is_case, scores, sample_weight=weights)
        axes.plot(alarms, hits, line, color=colour, label=result.name)
    axes.legend(loc="lower right", frameon=False)
    return figure


def calibration_plot(study: Study) -> Figure:
    figure, axes = _square("Calibration in this sample", "Mean score", "Share who are cases")
    points = np.array([(part.score, part.cases.value) for part in calibration(study)])
    axes.plot(*points.T, "o-", color=_INK, clip_on=False)
    if study.calibrated:
        top = min(1.01, 1.2 * points.max())
        axes.set(xlim=(0, top), ylim=(0, top))
    else:
        axes.set_xlim(min(-0.01, points.min()), max(1.01, points.max()))
    return figure


def confusion_plot(study: Study) -> Figure:
    figure, axes = _figure("People, mean over the repeats", "Called", "Actual", _SIZE)
    classes, decided = study.cohort.labels.classes, study.results[0].held_out.decided
    counts = np.zeros((len(classes), len(classes)))
    for calls in decided:
        np.add.at(counts, (study.tested.y, calls), study.tested.weights / len(decided))
    shares = counts / counts.sum(axis=1, keepdims=True)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if shares[row, column] > 0.55 else "black"
        text = f"{count:.1f}\n{shares[row, column]:.0%}"
        axes.text(column, row, text, ha="center", va="center", color=colour)
    # Labels are the user's text: a dollar sign in one is not mathematics.
    names = [name[:14] for name in classes]
    axes.set_xticks(range(len(names)), names, parse_math=False)
    axes.set_yticks(range(len(names)), names, parse_math=False)
    return figure


def _pooled(study: Study, result: LearnerResult) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    repeats = len(result.case_scores)
    weights = np.tile(study.tested.weights, repeats)
    return np.tile(study.is_case, repeats), result.case_scores.ravel(), weights


def _square(title: str, across: str, up: str) -> tuple[Figure, Axes]:
    figure, axes = _figure(title, across, up, _SIZE)
    axes.plot([0, 1], [0, 1], ":", color=_GREY)
    axes.set(xlim=(-0.01, 1.01), ylim=(-0.01, 1.01))
    return figure, axes


def _figure(title: str, across: str, up: str, size: tuple[float, float]) -> tuple[Figure, Axes]:
    figure = Figure(size, layout="constrained")
    axes = figure.add_subplot(title=title, xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes
