"""What the studies by hour found: as JSON, as lines for a terminal, and as a page."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from hrvscreen_export.circadian import hourly_plots
from hrvscreen_export.circadian.by_hour import (
    Design,
    HeldOutCalls,
    HourEntry,
    HourlyResults,
    HourlyStudy,
)
from hrvscreen_export.circadian.cube import Cube, hour_label
from hrvscreen_export.circadian.significance import ALPHA
from hrvscreen_export.report.html_parts import alert, heading, page, paragraph, picture, table

SIMULATED = "These people are simulated. The figures test the method and say nothing of patients."
# HRV falls with age, so classes this far apart in age differ in it whatever their health.
_CONFOUNDED_AUC = 0.7
_FIGURES = {
    "accuracy": "Accuracy",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "auc": "AUC",
}


def studies_json(found: HourlyResults) -> dict[str, Any]:
    return {
        "simulated": found.cube.simulated,
        "tests": [
            {**_study_json(found.cube, study), "age_auc": found.age_auc(study)}
            for study in found.studies
        ],
        "skipped": dict(found.skipped),
    }


def studies_lines(found: HourlyResults) -> Iterator[str]:
    if found.cube.simulated:
        yield SIMULATED
    for study in found.studies:
        yield from _study_lines(found.cube, study)
    yield from (f"Warning: {warning}" for warning in _warnings(found))


def _warnings(found: HourlyResults) -> Iterator[str]:
    yield from (f"{title} was not run: {reason}." for title, reason in found.skipped.items())
    for study in found.studies:
        by_age = found.age_auc(study)
        if study.found and by_age is not None and by_age >= _CONFOUNDED_AUC:
            yield f"{study.question.title}: age alone parts these classes (AUC {by_age:.2f})."


def _study_json(cube: Cube, study: HourlyStudy) -> dict[str, Any]:
    def entry(each: HourEntry) -> dict[str, Any]:
        return {"hour": cube.hours[each.hour], "learner": each.method.learner, **_rates(each.calls)}

    figures = {name: asdict(value) for name, value in study.honest.figures().items()}
    return {
        "test": study.question.name,
        "people": study.question.counts,
        "found": study.found,
        "best_of_all_hours": entry(study.flattering),
        "chosen_inside_folds": {
            **_rates(study.honest),
            "hours": [cube.hours[each.hour] for each in study.choices],
            "learners": [each.method.learner for each in study.choices],
            "p": study.p_calls,
            "confusion": study.honest.confusion.tolist(),
            "figures": {
                name: figures[name] for name in _FIGURES if not math.isnan(figures[name]["value"])
            },
        },
        "best_balanced": entry(study.best),
        "p_family": float(study.p_features.min()),
        "hours_that_differ": [cube.hours[hour] for hour in _differing(study)],
        "by_hour": [entry(each) for each in study.entries],
    }


def _rates(calls: HeldOutCalls) -> dict[str, Any]:
    return {"scored": len(calls.y), "accuracy": calls.accuracy, "balanced_accuracy": calls.balanced}


def _differing(study: HourlyStudy) -> list[int]:
    return [int(hour) for hour in np.flatnonzero(study.p_features.min(axis=1) <= ALPHA)]


def _choice(cube: Cube, entry: HourEntry) -> str:
    return f"{hour_label(cube.hours[entry.hour])}, {entry.method.learner}"


def _verdict(cube: Cube, study: HourlyStudy) -> str:
    if not study.found:
        return "nothing found"
    if 2 * sum(each.hour == study.best.hour for each in study.choices) < len(study.choices):
        return "found, but no one hour stands out"
    return f"found at {_choice(cube, study.best)}"


def _sizes(study: HourlyStudy) -> str:
    return ", ".join(f"{count} {name}" for name, count in study.question.counts.items())


def _study_lines(cube: Cube, study: HourlyStudy) -> Iterator[str]:
    top = study.flattering
    yield f"{study.question.title} ({_sizes(study)}): {_verdict(cube, study)}"
    for label, calls, remark in (
        ("best of all, as in the paper", top.calls, _choice(cube, top)),
        ("chosen inside the folds", study.honest, f"p {study.p_calls:.3f}"),
    ):
        rates = f"accuracy {calls.accuracy:.2f}, balanced {calls.balanced:.2f}"
        yield f"  {label:<29} {rates} ({remark})"


def studies_page(title: str, found: HourlyResults, remarks: Sequence[str] = ()) -> str:
    cube, studies, design = found.cube, found.studies, found.design
    parts = [alert(SIMULATED)] if cube.simulated else []
    parts += [*map(paragraph, remarks), *map(alert, _warnings(found))]
    parts += [heading("Summary"), _summary(cube, studies), *_method(cube, studies[0], design)]
    for study in studies:
        parts += _section(cube, study)
    return page(title, parts)


def _summary(cube: Cube, studies: Sequence[HourlyStudy]) -> str:
    header = [
        "Question",
        "Verdict",
        "Accuracy: best of all",
        "Accuracy: inside the folds",
        "Balanced",
        "p",
    ]
    rows = [
        [
            study.question.title,
            _verdict(cube, study),
            f"{study.flattering.calls.accuracy:.2f}",
            f"{study.honest.accuracy:.2f}",
            f"{study.honest.balanced:.2f}",
            f"{study.p_calls:.3f}",
        ]
        for study in studies
    ]
    return table(header, rows)


def _method(cube: Cube, study: HourlyStudy, design: Design) -> Iterator[str]:
    splits = f"{design.folds} folds" if design.folds else "leave-one-out"
    yield paragraph(
        f"Each person is scored by a model that never saw them ({splits}, by person), from "
        f"{len(cube.input_names)} values. Selection, scaling, class priors and "
        f"{study.question.methods[0].jitter} jittered copies a class are fitted inside the fold."
    )
    yield paragraph(
        "“Best of all” is the highest accuracy of any hour and learner, as the paper reports it. "
        "It is picked on the people whom it scores, so it flatters. “Inside the folds” scores each "
        "fifth of the people at the hour and by the learner that did best without them: quote that "
        f"one. Something is “found” when that figure beats {design.shuffles} shuffles of the "
        "labels, and some feature differs after allowing for every feature, hour and question."
    )


def _section(cube: Cube, study: HourlyStudy) -> Iterator[str]:
    classes, top = study.question.classes, study.flattering
    yield heading(study.question.title)
    chosen = Counter(_choice(cube, each) for each in study.choices).most_common()
    yield paragraph(
        f"{_sizes(study)}: {_verdict(cube, study)}. The folds chose "
        + "; ".join(f"{choice} ({count} of {len(study.choices)})" for choice, count in chosen)
        + "."
    )
    yield picture(hourly_plots.accuracy_by_hour(cube, study), "Accuracy by hour, and the ROC curve")
    rows = []
    for label, calls in (
        (f"Best of all ({_choice(cube, top)})", top.calls),
        ("Inside the folds", study.honest),
    ):
        figures = calls.figures()
        rows.append([label, len(calls.y), *(figures[name] for name in _FIGURES)])
    yield table(["With 95% intervals", "People", *_FIGURES.values()], rows)
    yield paragraph("The calls made inside the folds:")
    counts = zip(classes, study.honest.confusion.tolist(), strict=True)
    yield table(["True class", *(f"Called {c}" for c in classes)], [[c, *row] for c, row in counts])
    if _differing(study):
        yield paragraph("Where the classes differ. A dot marks a family-wise p of 0.05 or less.")
        yield picture(
            hourly_plots.differences_by_hour(cube, study), "Differences by feature and hour"
        )
    else:
        yield paragraph("No feature differs at any hour, once the number of tests is allowed for.")
