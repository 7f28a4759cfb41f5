"""Pictures of the circadian studies."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from sklearn.metrics import roc_curve

from hrvscreen.arrays import Bools, Floats
from hrvscreen_export.circadian.by_hour import HourlyStudy
from hrvscreen_export.circadian.cube import Cube, hour_label
from hrvscreen_export.circadian.hrvef import GROUPINGS, GUIDELINES, Cell, Hrvef
from hrvscreen_export.circadian.jenks import GOOD_FIT
from hrvscreen_export.circadian.significance import ALPHA
from hrvscreen_export.training.ranking import scored_classes

_WIDTH = 11
_GROUP_COLOURS = {
    "reduced": "#d55e00",
    "mid-range": "#56b4e9",
    "mid-range 2": "#0072b2",
    "preserved": "#009e73",
}
_SMALLEST_P = 1e-6


def _figure(height: float, simulated: bool) -> Figure:
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    if simulated:
        figure.suptitle("Simulated people", color="#c2410c", fontsize=10, x=0.99, ha="right")
    return figure


def _hour_ticks(axes: Axes, hours: Sequence[int | None], every: int = 1) -> None:
    labels = ["" if hour is None else f"{hour:02d}" for hour in hours]
    axes.set_xticks(range(0, len(hours), every), labels[::every])
    axes.set_xlabel("No hours in the table" if hours[0] is None else "Hour of the day")


def accuracy_by_hour(cube: Cube, study: HourlyStudy) -> Figure:
    figure = _figure(3.6, cube.simulated)
    plain, balanced, roc = figure.subplots(1, 3, sharey=True, width_ratios=(3, 3, 2))
    _roc(roc, study)
    counts = study.question.counts.values()
    panels = (
        (plain, "accuracy", "Accuracy", max(counts) / sum(counts)),
        (balanced, "balanced", "Balanced accuracy", 1 / len(counts)),
    )
    for axes, measure, title, guess in panels:
        for method in study.question.methods:
            line = np.full(len(cube.hours), np.nan)
            for entry in study.entries:
                if entry.method.learner == method.learner:
                    line[entry.hour] = getattr(entry.calls, measure)
            axes.plot(line, marker="o", markersize=3, label=method.learner)
        honest = getattr(study.honest, measure)
        axes.axhline(honest, color="black", linestyle="--", label="chosen inside the folds")
        axes.axhline(guess, color="grey", linestyle=":", label="always the largest class")
        axes.set(title=title, ylim=(0, 1.03))
        _hour_ticks(axes, cube.hours, 2)
    handles, labels = plain.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False)
    return figure


def _roc(axes: Axes, study: HourlyStudy) -> None:
    calls, classes = study.honest, study.question.classes
    for k, style in zip(scored_classes(len(classes)), cycle(("-", "--", "-.")), strict=False):
        alarms, hits, _ = roc_curve(calls.y == k, calls.scores[:, k])
        # A class's name is the user's text: a dollar sign in it is not mathematics.
        label = classes[k][:16].replace("$", r"\$")
        axes.plot(alarms, hits, style, color="black", linewidth=1.2, label=f" {label}")
    axes.plot([0, 1], [0, 1], ":", color="grey")
    axes.set(title="ROC, inside the folds", xlabel="1 - specificity")
    axes.legend(loc="lower right", frameon=False, fontsize=8)


def _heat(
    axes: Axes, grid: Floats, features: Sequence[str], limits: tuple[float, float], label: str
) -> None:
    """Draw a heat map of `grid`, which is hours x features."""
    image = axes.imshow(grid.T, cmap=colormaps["YlGnBu"], aspect="auto", clim=limits)
    axes.set_yticks(range(len(features)), features, fontsize=8)
    axes.figure.colorbar(image, ax=axes, label=label, location="bottom", shrink=0.6, aspect=40)


def _dots(axes: Axes, marked: Floats | Bools) -> None:
    hour, feature = np.nonzero(marked)
    axes.scatter(hour, feature, s=14, color="#ff8c00", edgecolors="white", linewidths=0.4)


def _map_height(features: Sequence[str]) -> float:
    return 2.2 + 0.17 * len(features)


def differences_by_hour(cube: Cube, study: HourlyStudy) -> Figure:
    figure = _figure(_map_height(cube.features), cube.simulated)
    axes = figure.subplots()
    _heat(axes, -np.log10(study.p_features), cube.features, (0, 3), "-log10 p, family-wise")
    _dots(axes, study.p_features <= ALPHA)
    _hour_ticks(axes, cube.hours)
    return figure


def _grid(study: Hrvef, values: Sequence[float]) -> Floats:
    return np.array(values, float).reshape(len(study.hours), len(study.features))


def fit_map(study: Hrvef) -> Figure:
    figure = _figure(_map_height(study.features) + 0.6, study.simulated)
    axes = figure.subplots()
    gvf = _grid(study, [cell.breaks.gvf for cell in study.cells])
    _heat(axes, gvf, study.features, (0, 1), f"Goodness of variance fit (good from {GOOD_FIT})")
    for i, cell in enumerate(study.cells):
        if cell.good_fit:
            text = f"{len(cell.breaks.cutoffs) + 1}{'*' * cell.confirmed}"
            x, y = divmod(i, len(study.features))
            axes.text(x, y, text, ha="center", va="center", color="white", fontsize=9)
    _hour_ticks(axes, study.hours)
    return figure


def anova_maps(study: Hrvef) -> Figure:
    figure = _figure(_map_height(study.features), study.simulated)
    for axes, name in zip(figure.subplots(1, 3, sharey=True), GROUPINGS, strict=True):
        found = [cell.comparisons[name] for cell in study.cells]
        p = _grid(study, [1 if each.test.p is None else each.test.p for each in found])
        limits = (0, -float(np.log10(_SMALLEST_P)))
        _heat(axes, -np.log10(np.maximum(p, _SMALLEST_P)), study.features, limits, "-log10 p")
        _dots(axes, _grid(study, [each.p_family <= ALPHA for each in found]))
        axes.set_title(name)
        _hour_ticks(axes, study.hours, 3)
    return figure


def cutoff_bars(study: Hrvef, cells: Sequence[Cell]) -> Figure:
    """The range of ejection fraction that each group covers, beside the guidelines'."""
    low, high = float(study.lvef.min()), float(study.lvef.max())
    rows: list[tuple[str, Sequence[float], Sequence[str]]] = [
        (name, cuts, cells[0].comparisons[name].names) for name, cuts in GUIDELINES.items()
    ]
    for cell in cells:
        hour = "" if cell.hour is None else f", {hour_label(cell.hour)}"
        doubt = "" if cell.confirmed else " (not confirmed)"
        rows.append(
            (cell.feature + hour + doubt, cell.breaks.cutoffs, cell.comparisons["HRVEF"].names)
        )
    figure = _figure(1.5 + 0.28 * len(rows), study.simulated)
    axes = figure.subplots()
    for y, (_, cuts, names) in enumerate(rows):
        edges = np.clip([low, *cuts, high], low, high)
        axes.barh(y, np.diff(edges), left=edges[:-1], color=[_GROUP_COLOURS[n] for n in names])
    axes.set_yticks(range(len(rows)), [label for label, _, _ in rows], fontsize=9)
    axes.set(xlabel="Ejection fraction (%)", xlim=(low, high), ylim=(len(rows) - 0.4, -0.6))
    patches = [Patch(color=colour, label=name) for name, colour in _GROUP_COLOURS.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=4, frameon=False)
    return figure
