"""Every learner on the two public cohorts, beside what age and BMI give with no ECG."""

import resource
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.support.public_data import DATA
from hrvscreen.inference.bundle import encode_bundle
from hrvscreen.inference.library import model_from_bytes
from hrvscreen_export.bundling.final_model import fit_final_model
from hrvscreen_export.cohort.loading import load_cohort
from hrvscreen_export.evaluation.study import Study, run_study
from hrvscreen_export.recipe import Recipe
from hrvscreen_export.report.tables import Grid
from hrvscreen_export.training.method import LEARNER_NAMES

_COHORTS = DATA / "cohorts"
_RECIPES = {
    "ge71_hrv.csv": Recipe(
        label="diabetic",
        features=("sdnn", "rmssd"),
        join=_COHORTS / "ge71_clinical.csv",
        control_reference=True,
    ),
    "music.csv": Recipe(
        label="Diabetes (yes=1)",
        features=("SDNN (ms)", "SDANN (ms)", "RMSSD (ms)", "pNN50 (%)"),
    ),
}


def _study(name: str, recipe: Recipe) -> Study:
    recipe = replace(recipe, learner=LEARNER_NAMES, priors=True)
    return run_study(load_cohort(_COHORTS / name, recipe), recipe)


def _lines(study: Study) -> Iterator[tuple[str, list[str]]]:
    by_name = {result.name: result for result in study.results}
    for result in (*map(by_name.__getitem__, LEARNER_NAMES), study.headline, *study.baselines):
        found = result.figures
        yield (
            result.name,
            [
                str(result.auc),
                f"{found['sensitivity'].value:.2f} / {found['specificity'].value:.2f}",
            ],
        )


def _cpu_s() -> float:
    """CPU time so far, with that of child processes, since LiteRT runs in one."""
    used = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(each.ru_utime + each.ru_stime for each in used)


def _on_device(study: Study, learner: str) -> list[str]:
    """The bundle's size, and the CPU time to load and check it."""
    assert study.method is not None
    own = replace(study, method=replace(study.method, learner=learner))
    data = encode_bundle(fit_final_model(own, Recipe(), learner)[1])
    before = _cpu_s()
    model_from_bytes(data)
    return [f"{len(data) / 1000:.0f}", f"{1000 * (_cpu_s() - before):.0f}"]


def main() -> None:
    studies = {name: _study(name, recipe) for name, recipe in _RECIPES.items()}
    header = ["Learner"]
    rows: dict[str, list[str]] = {}
    for name, study in studies.items():
        header += [f"AUC, {name} ({study.cohort.n_people} people)", "Sensitivity / specificity"]
        for learner, cells in _lines(study):
            rows.setdefault(learner, [learner]).extend(cells)
    for learner, cells in rows.items():
        cells += _on_device(studies["music.csv"], learner) if learner in LEARNER_NAMES else ["", ""]
    print(Grid([*header, "Bundle, kB", "Load, CPU ms"], list(rows.values())).markdown())


if __name__ == "__main__":
    main()
