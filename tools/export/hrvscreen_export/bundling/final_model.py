"""Fits a study's best learner to the whole cohort, and builds its bundle."""

from typing import Any

from hrvscreen.inference.sentences import RISK_WORDING
from hrvscreen_export.bundling.content import ModelMetadata
from hrvscreen_export.bundling.trained import trained_content
from hrvscreen_export.cohort.dataset import Cohort
from hrvscreen_export.cohort.labels import means_type_2
from hrvscreen_export.evaluation.study import Study
from hrvscreen_export.evaluation.study_warnings import caution_codes
from hrvscreen_export.recipe import Recipe
from hrvscreen_export.training.fitting import Fitted, fit


def fit_final_model(study: Study, recipe: Recipe, name: str) -> tuple[Fitted, dict[str, Any]]:
    cohort = study.cohort
    assert study.method is not None
    fitted = fit(study.method, cohort.sample)
    wording = _wording(cohort, recipe)
    people = f"{cohort.n_people} {'simulated ' * cohort.simulated}people"
    auc = study.headline.auc
    about = ModelMetadata(
        name=name,
        title=recipe.title or (cohort.label if wording == "general" else ""),
        evidence=f"Research model from {people}, not clinically validated. AUC {auc}.",
        demonstration=recipe.demonstration or cohort.simulated,
        wording=wording,
        bands=study.bands,
        figures={**study.headline.figures, **{f"auc of {b.name}": b.auc for b in study.baselines}},
        cautions=caution_codes(study),
        options=cohort.options,
        base_rate=fitted.method.base_rate,
    )
    classes = cohort.labels.classes
    return fitted, trained_content(fitted, cohort.sample, cohort.columns, classes, about)


def _wording(cohort: Cohort, recipe: Recipe) -> str:
    """Choose the advice. A shipped recipe's fixed evidence would be false of other people."""
    true_of_cohort = {
        "general": not means_type_2(cohort.label, cohort.labels.classes[1:]),
        "diabetes-43-people": cohort.n_people == 43,
        "diabetes-demonstration": cohort.simulated,
        RISK_WORDING: cohort.n_people == 24_780 and recipe.calibrate,
    }
    return recipe.wording if true_of_cohort.get(recipe.wording) else "diabetes"
