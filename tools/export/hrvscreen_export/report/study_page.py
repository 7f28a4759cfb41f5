"""A study as one HTML file."""

import warnings

from hrvscreen_export.evaluation.study import Study
from hrvscreen_export.evaluation.study_warnings import outside_warnings, warnings_of
from hrvscreen_export.report import study_plots, tables
from hrvscreen_export.report.breakdowns import share_tables
from hrvscreen_export.report.html_parts import alert, heading, page, paragraph, picture, table


def study_page(study: Study, outside: Study | None = None) -> str:
    cohort = study.cohort
    parts = [
        paragraph(f"{tables.who(cohort)} Tested by {study.design}."),
        *map(alert, warnings_of(study)),
        *map(paragraph, cohort.notes),
        heading("Figures"),
        paragraph(
            "All are for people that the fit never saw. " * (study.method is not None)
            + "Brackets hold 95% intervals. "
            + tables.how_to_read(study)
            + " Each figure but accuracy is the mean over the classes, each against the rest."
            * (cohort.sample.n_classes > 2)
        ),
        _table(tables.headline_table(study)),
    ]
    with warnings.catch_warnings():
        # Matplotlib's own font lacks Indic letters; the tables still show such labels.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        parts += [*_comparison(study), *_best(study)]
    parts += [
        heading("Features one by one"),
        paragraph(
            "Mean ± SD, and the Mann-Whitney test of cases against controls, on the whole table. "
            "Choosing features from this list and testing on the same people flatters the result: "
            "--select rank chooses inside each fold."
        ),
        _table(tables.feature_table(cohort)),
    ]
    parts += _outside(outside) if outside else []
    return page(f"Study of {cohort.label} in {cohort.source}", parts)


def _comparison(study: Study) -> list[str]:
    keys = ("auc", "accuracy", "sensitivity", "specificity", "ppv", "npv", "f1")
    flattery = paragraph(
        "The top line won on these very people, so it flatters itself. Quote the line for the "
        "best learner chosen in each fold."
    )
    plot = picture(study_plots.comparison_plot(study), "AUC of each learner and baseline")
    if len(study.results) == 1:
        return [plot]
    grid = tables.comparison_table(study, keys)
    return [heading("Learners compared"), flattery, plot, _table(grid)]


def _best(study: Study) -> list[str]:
    method = study.method
    return [
        heading(f"{study.results[0].name} in detail"),
        paragraph(f"Fitted inside each fold: {tables.steps(method)}.") if method else "",
        picture(study_plots.roc_plot(study), "ROC curves"),
        picture(study_plots.calibration_plot(study), "Calibration"),
        picture(study_plots.confusion_plot(study), "Confusion matrix"),
        *_bands_and_shares(study),
    ]


def _outside(study: Study) -> list[str]:
    return [
        heading("Outside test"),
        paragraph(" ".join([tables.who(study.cohort), *study.cohort.notes])),
        *map(alert, outside_warnings(study)),
        _table(tables.headline_table(study)),
        *_bands_and_shares(study),
    ]


def _bands_and_shares(study: Study) -> list[str]:
    parts = [_table(tables.bands_table(study))]
    for title, grid in share_tables(study):
        parts += [paragraph(f"{title}:"), _table(grid)]
    return parts


def _table(grid: tables.Grid) -> str:
    return table(grid.header, grid.rows)
