"""What HRVEF found: as JSON, as a table, as lines for a terminal, and as a page."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hrvscreen.exports.tables import write_csv
from hrvscreen_export.circadian import hourly_plots
from hrvscreen_export.circadian.cube import hour_label
from hrvscreen_export.circadian.hour_report import SIMULATED
from hrvscreen_export.circadian.hrvef import GROUPINGS, Cell, Comparison, Hrvef
from hrvscreen_export.circadian.jenks import GOOD_FIT
from hrvscreen_export.circadian.significance import ALPHA
from hrvscreen_export.report.html_parts import alert, heading, page, paragraph, picture, table

_SHOWN = 20
_SHOWN_IN_TERMINAL = 8


def _tukey(found: Comparison) -> dict[str, float]:
    return {f"{found.names[a]} / {found.names[b]}": p for (a, b), p in found.test.tukey.items()}


def hrvef_json(study: Hrvef) -> dict[str, Any]:
    def comparison(found: Comparison) -> dict[str, Any]:
        return {
            "sizes": dict(zip(found.names, found.sizes, strict=True)),
            "means": dict(zip(found.names, found.means, strict=True)),
            "anova_p": found.test.p,
            "tukey_p": _tukey(found),
            "p_family": found.p_family,
        }

    return {
        "simulated": study.simulated,
        "people": len(study.lvef),
        "left_out": study.left_out,
        "imputed_share": study.imputed_share,
        "imputer": study.imputer,
        "imputers": [asdict(trial) for trial in study.trials],
        "shuffles": study.shuffles,
        "cells": [
            {
                "feature": cell.feature,
                "hour": cell.hour,
                "gvf": cell.breaks.gvf,
                "cutoffs": list(cell.breaks.cutoffs),
                "good_fit": cell.good_fit,
                "good_fit_by_chance": cell.chance,
                "p": cell.p,
                "confirmed": cell.confirmed,
                "groupings": {name: comparison(found) for name, found in cell.comparisons.items()},
            }
            for cell in study.cells
        ],
    }


def write_cells(path: Path, study: Hrvef) -> None:
    header = ["feature", "hour", "gvf", "cutoffs", "good_fit", "p", "confirmed", "origin"]
    header += [
        f"{name} {what}" for name in GROUPINGS for what in ("anova_p", "p_family", "tukey_p")
    ]
    rows = []
    for cell in study.cells:
        row: list[object] = [
            cell.feature,
            cell.hour,
            cell.breaks.gvf,
            _cutoffs(cell),
            cell.good_fit,
        ]
        row += [cell.p, cell.confirmed, "simulated" if study.simulated else "file"]
        for found in (cell.comparisons[name] for name in GROUPINGS):
            pairs = ", ".join(f"{pair} {p:.3g}" for pair, p in _tukey(found).items())
            row += [found.test.p, found.p_family, pairs]
        rows.append(row)
    write_csv(path, header, rows)


def _cutoffs(cell: Cell) -> str:
    return " and ".join(f"{cutoff:g}" for cutoff in cell.breaks.cutoffs)


def _leading(study: Hrvef, count: int) -> list[Cell]:
    return sorted(study.cells, key=lambda cell: (not cell.confirmed, -cell.breaks.gvf))[:count]


def _verdict(cell: Cell) -> str:
    if cell.good_fit:
        return "confirmed" if cell.confirmed else "good fit, but could be chance"
    return "related, but a poor fit" if cell.related else "poor fit"


def _counts(study: Hrvef) -> str:
    cells = study.cells
    hours = sorted({cell.hour for cell in cells if cell.confirmed and cell.hour is not None})
    return (
        f"{sum(cell.good_fit for cell in cells)} of {len(cells)} feature-hours reach a fit of "
        f"{GOOD_FIT:.2f} (shuffled cohorts: {sum(cell.chance for cell in cells):.1f}); "
        f"{sum(cell.confirmed for cell in cells)} confirmed by the permutation test"
        + (f", at {', '.join(map(hour_label, hours))}" if hours else "")
    )


def _cohort(study: Hrvef) -> str:
    filled = f"{study.imputed_share:.1%} of values imputed by {study.imputer}"
    return (
        f"{len(study.lvef)} people ({study.left_out} left out for want of values), "
        f"{filled if study.imputed_share else 'nothing to impute'}"
    )


def hrvef_lines(study: Hrvef) -> Iterator[str]:
    yield f"HRVEF{' (simulated)' * study.simulated}: {_cohort(study)}"
    for rate in dict.fromkeys(trial.rate for trial in study.trials):
        errors = (f"{t.imputer} {t.rmse['all']:.2f}" for t in study.trials if t.rate == rate)
        yield f"  RMSE, {rate:>3.0%} hidden: {', '.join(errors)}"
    yield _counts(study)
    for cell in _leading(study, _SHOWN_IN_TERMINAL):
        cutoffs = f", cut at {_cutoffs(cell)}%" if cell.good_fit else ""
        yield (
            f"  {cell.feature:<12} {hour_label(cell.hour):<12} fit {cell.breaks.gvf:.2f}, "
            f"p {cell.p:.3f}: {_verdict(cell)}{cutoffs}"
        )


def hrvef_page(study: Hrvef) -> str:
    leading = _leading(study, _SHOWN)
    parts = [alert(SIMULATED)] if study.simulated else []
    parts += [
        paragraph(f"{_cohort(study)}. {_counts(study)}."),
        paragraph(
            "This is a research analysis of a cohort. It measures nobody's ejection fraction."
        ),
        *_breaks(study, leading),
        *_comparisons(study, leading),
        *_imputers(study),
    ]
    return page("HRVEF: ejection-fraction groups from heart rate variability", parts)


def _breaks(study: Hrvef, leading: Sequence[Cell]) -> Iterator[str]:
    yield heading("Natural breaks")
    yield paragraph(
        "People are put in order of ejection fraction, and each feature is broken along that order "
        "into the fewest of 2, 3 or 4 groups that fit well. A digit on the map is that number. One "
        f"outlier can give a good fit, so a star marks those that also beat {study.shuffles} "
        "shuffles of the ejection fractions, both alone (p) and, in ranks, against the best of all "
        "features and hours (family p)."
    )
    yield picture(hourly_plots.fit_map(study), "Goodness of variance fit by feature and hour")
    rows = [
        [
            cell.feature,
            hour_label(cell.hour),
            f"{cell.breaks.gvf:.2f}",
            _cutoffs(cell) if cell.good_fit else "-",
            ", ".join(map(str, cell.comparisons["HRVEF"].sizes)),
            f"{cell.p:.3f}",
            f"{cell.comparisons['HRVEF'].p_family:.3f}",
            _verdict(cell),
        ]
        for cell in leading
    ]
    yield table(
        ["Feature", "Hour", "Fit", "Groups end at (%)", "People", "p", "Family p", "Verdict"], rows
    )
    if good := [cell for cell in leading if cell.good_fit]:
        yield picture(
            hourly_plots.cutoff_bars(study, good), "Groups beside those of the guidelines"
        )


def _comparisons(study: Hrvef, leading: Sequence[Cell]) -> Iterator[str]:
    def outcome(found: Comparison) -> str:
        return "-" if found.test.p is None else f"{found.test.p:.2g}"

    def pairs(found: Comparison) -> str:
        differing = (pair for pair, p in found.test.tukey.items() if p < ALPHA)
        return ", ".join(f"{a + 1}-{b + 1}" for a, b in differing) or "none"

    yield heading("ANOVA and Tukey, beside the guidelines' groups")
    yield paragraph(
        "Colours are the plain ANOVA p. A dot marks a family-wise p of 0.05 or less. HRVEF groups "
        "are drawn to differ as much as they can, so their ANOVA and Tukey p are small even in "
        "noise: trust their dots only. Groups are numbered from the lowest ejection fraction."
    )
    yield picture(hourly_plots.anova_maps(study), "ANOVA by feature and hour")
    rows = [
        [cell.feature, hour_label(cell.hour), name, outcome(found), pairs(found)]
        for cell in leading[:_SHOWN_IN_TERMINAL]
        for name, found in cell.comparisons.items()
    ]
    yield table(["Feature", "Hour", "Groups", "ANOVA p", "Pairs that differ (Tukey)"], rows)


def _imputers(study: Hrvef) -> Iterator[str]:
    if not study.trials:
        return
    yield heading("Imputers")
    yield paragraph(
        "Root mean square error on known values that were hidden, in standard deviations of the "
        "feature: guessing the mean scores about 1. The groups are ACCF/AHA's. The lowest over all "
        f"people is {study.imputer}'s."
    )
    rows = [
        [
            f"{trial.rate:.0%}",
            trial.imputer,
            *("-" if e is None else f"{e:.2f}" for e in trial.rmse.values()),
        ]
        for trial in study.trials
    ]
    yield table(["Hidden", "Imputer", *(name.capitalize() for name in study.trials[0].rmse)], rows)
