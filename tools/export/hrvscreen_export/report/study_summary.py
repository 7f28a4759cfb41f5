"""A study for the terminal, and as JSON."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from hrvscreen.inference.estimates import Estimate
from hrvscreen_export.cohort.dataset import Cohort
from hrvscreen_export.evaluation.study import Study
from hrvscreen_export.evaluation.study_warnings import clinic_verdict, warnings_of
from hrvscreen_export.report import tables
from hrvscreen_export.report.breakdowns import calibration, share_tables


def summary_text(study: Study) -> str:
    parts = [f"{tables.who(study.cohort)}\nTested by {study.design}; 95% intervals."]
    if len(study.results) > 1:
        parts.append(tables.comparison_table(study, ("auc", "sensitivity", "specificity")).text())
    parts += [tables.headline_table(study).text(), tables.bands_table(study).text()]
    parts += [f"{title}\n{grid.text()}" for title, grid in share_tables(study)]
    return "\n\n".join([*parts, clinic_verdict(study)] if study.by_clinic else parts)


def summary_json(study: Study) -> dict[str, Any]:
    cohort = study.cohort
    return {
        "schema": 1,
        "learner": study.results[0].name,
        **_figures(study.headline.figures),
        "prevalence": study.prevalence,
        "design": study.design,
        "people": cohort.n_people,
        "rows": len(cohort.sample.y),
        "classes": cohort.people_by_class,
        "refused": _refused(cohort),
        "positive": list(cohort.labels.classes[1:]),
        "features": [column.name for column in cohort.columns],
        "learners": {result.name: _figures(result.figures) for result in study.results},
        "baselines": {result.name: _figures(result.figures) for result in study.baselines},
        **({"clinics": _clinics(study)} if study.by_clinic else {}),
        "bands": asdict(study.bands),
        "calibrated": study.calibrated,
        "calibration": [asdict(part) for part in calibration(study)],
        "warnings": warnings_of(study),
        "notes": list(cohort.notes),
    }


def _clinics(study: Study) -> dict[str, Any]:
    names = enumerate(study.cohort.group_names)
    return {
        "auc": _figures({name: study.clinic_auc(study.headline, k) for k, name in names}),
        "gain": _figures({each.name: study.gain_over(each) for each in study.baselines}),
        "beats": {each.name: study.beats(each) for each in study.baselines},
        "verdict": clinic_verdict(study),
    }


def _refused(cohort: Cohort) -> dict[str, int]:
    """By class; under an empty name where that is not known."""
    names = dict(enumerate(cohort.labels.classes))
    lost = Counter("" if loss.label is None else names[loss.label] for loss in cohort.losses)
    return dict.fromkeys(names.values(), 0) | lost


def _figures(found: Mapping[str, Estimate]) -> dict[str, Any]:
    def strict(value: float) -> float | None:
        return None if math.isnan(value) else value

    intervals = {name: [strict(e.low), strict(e.high)] for name, e in found.items()}
    return {**{name: strict(e.value) for name, e in found.items()}, "intervals": intervals}
