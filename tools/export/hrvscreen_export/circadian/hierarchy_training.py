"""The four tests of Alkhodari 2021: who takes part in each, how it is trained, and the bundle."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.errors import InputError
from hrvscreen.inference.hierarchy_stages import SEQUENCE, TESTS, TITLE
from hrvscreen_export.bundling.content import ModelMetadata
from hrvscreen_export.bundling.trained import trained_content
from hrvscreen_export.circadian.by_hour import (
    LEFT_OUT,
    MIN_PEOPLE,
    Contrast,
    Design,
    HourlyResults,
    HourlyStudy,
    sample_at,
    study_by_hour,
)
from hrvscreen_export.circadian.cohort_tables import CohortTable
from hrvscreen_export.circadian.cube import Cube
from hrvscreen_export.cohort.columns import InputColumn
from hrvscreen_export.training.fitting import fit
from hrvscreen_export.training.method import Method

REPORT_TITLE = "The four-test CAN hierarchy, hour by hour"
# Each with the other names that its column may have.
CONDITIONS = {
    "diabetes": ("diabetic", "dm"),
    "can": (),
    "neuropathy": ("dpn",),
    "nephropathy": ("nep",),
    "retinopathy": ("ret",),
}

_TITLES = {
    "diabetes": "Test 1: diabetes or not",
    "complications": "Test 2: complications or not",
    "can-only": "Test 3: CAN only",
    "further-simple": "Test 4, simple: which further complications",
    "further-deep": "Test 4, deep: which further complications",
}
# The middle of the paper's 10 to 100.
_TREES = 50


def paper_method(learner: str, copies: int, seed: int, *, tune: bool = False) -> Method:
    """Chi-square selection, jittered copies and priors of 1 - Ni/N, all fitted within a fold."""
    one_class = learner == "one-class-svm"
    return Method(
        learner,
        params={"n_estimators": _TREES} if learner == "random-forest" and not tune else {},
        select="laplacian" if one_class else "chi-square",
        jitter=copies,
        priors=not one_class,
        tune=tune,
        seed=seed,
    )


def conditions(cohort: CohortTable) -> dict[str, Floats]:
    found = {name: cohort.fact((name, *others)) for name, others in CONDITIONS.items()}
    has = {name: values for name, values in found.items() if values is not None}
    if "diabetes" not in has:
        raise InputError(
            f"the table has no `diabetes` column; add {', '.join(CONDITIONS)} as 1 or 0"
        )
    for name, values in has.items():
        if not np.isin(values[np.isfinite(values)], (0, 1)).all():
            raise InputError(f"{name} holds other numbers than 1 and 0; give those, or yes and no")
    return has


def study_tests(
    cube: Cube,
    has: Mapping[str, Floats],
    methods: Sequence[Method],
    design: Design,
    progress: Callable[[str], Callable[[float], None]],
    age: Floats | None = None,
) -> HourlyResults:
    """Study each of the tests. One with too few people is skipped, unless they all are."""
    asked = questions(has, methods)
    count = sum(min(question.counts.values()) >= MIN_PEOPLE for question in asked)
    studies, skipped = [], {}
    for question in asked:
        try:
            studies.append(study_by_hour(cube, question, design, progress(question.title), count))
        except InputError as error:
            skipped[question.title] = str(error)
    if not studies:
        raise InputError(next(iter(skipped.values())))
    return HourlyResults(cube, design, studies, skipped, age)


def questions(has: Mapping[str, Floats], methods: Sequence[Method]) -> list[Contrast]:
    """The contrast of each test. `has` is 1, 0 or NaN (unknown) by condition and person."""
    yes = {name: has.get(name, np.zeros_like(has["diabetes"])) == 1 for name in CONDITIONS}
    no = {name: has.get(name, np.zeros_like(has["diabetes"])) == 0 for name in CONDITIONS}
    diabetic = yes["diabetes"]
    can = diabetic & yes["can"]
    more = yes["neuropathy"] | yes["nephropathy"] | yes["retinopathy"]
    no_more = no["neuropathy"] & no["nephropathy"] & no["retinopathy"]
    nerves, kidneys = can & yes["neuropathy"], can & yes["nephropathy"]
    members: dict[str, list[Bools]] = {
        "diabetes": [no["diabetes"], diabetic],
        "complications": [diabetic & no["can"] & no_more, can | (diabetic & more)],
        "can-only": [can & more, can & no_more],
        "further-simple": [
            nerves & no["nephropathy"] & no["retinopathy"],
            kidneys | (can & yes["retinopathy"]),
        ],
        "further-deep": [nerves & no["nephropathy"], kidneys & no["neuropathy"], nerves & kidneys],
    }
    first = methods[0]
    # Tuning would show the one-class machine the other class.
    one_class = [paper_method("one-class-svm", first.jitter, first.seed)]
    return [
        Contrast(
            name,
            _TITLES[name],
            tuple(TESTS[name].outcomes),
            np.select(classes, range(len(classes)), LEFT_OUT),
            one_class if name == "can-only" else methods,
        )
        for name, classes in members.items()
    ]


def stages_to_export(
    studies: Sequence[HourlyStudy], fourth: str | None = None, *, keep_unproven: bool = False
) -> list[HourlyStudy]:
    """The tests in sequence, as far as they go unbroken. The deep fourth is preferred."""
    usable = {s.question.name: s for s in studies if s.found or keep_unproven}
    chosen = []
    for names in SEQUENCE:
        wanted = [f"further-{fourth}"] if fourth and len(names) > 1 else reversed(names)
        if not (candidates := [usable[name] for name in wanted if name in usable]):
            break
        chosen.append(max(candidates, key=lambda study: study.found))
    return chosen


def hierarchy_content(cube: Cube, stages: Sequence[HourlyStudy], name: str) -> dict[str, Any]:
    people = f"{sum(stages[0].question.counts.values())} {'simulated ' * cube.simulated}people"
    return {
        "kind": "hierarchy",
        "name": name,
        "title": TITLE,
        "evidence": f"Trained on {people}. Research model, not clinically validated.",
        "simulated": cube.simulated,
        "stages": [_stage(cube, study, name) for study in stages],
    }


def _stage(cube: Cube, study: HourlyStudy, name: str) -> dict[str, Any]:
    question, best = study.question, study.best
    sample = sample_at(cube, question, best.hour)
    about = ModelMetadata(
        name,
        title=question.title,
        evidence=(
            f"Balanced accuracy {study.honest.balanced:.2f} on {len(study.honest.y)} held-out "
            f"{'simulated ' * cube.simulated}people, with hour and learner chosen without them."
        ),
        demonstration=cube.simulated,
        figures=study.honest.figures(),
        options=cube.options,
    )
    columns = [InputColumn(each, optional=True) for each in cube.input_names]
    return {
        "stage": question.name,
        "hour": cube.hours[best.hour],
        "proven": study.found,
        "model": trained_content(
            fit(best.method, sample), sample, columns, question.classes, about
        ),
    }
