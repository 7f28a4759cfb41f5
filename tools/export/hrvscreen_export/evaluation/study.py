"""A whole study: the learners, the baselines and the bands, all on the same unseen people."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.errors import InputError
from hrvscreen.inference.auc import auc_of, gain_over
from hrvscreen.inference.estimates import Estimate
from hrvscreen_export.cohort.dataset import Cohort
from hrvscreen_export.evaluation.bands import ALL_UNCERTAIN, Bands, bands_from
from hrvscreen_export.evaluation.baselines import baseline_scores
from hrvscreen_export.evaluation.crossval import HeldOut, cross_validate, tested_rows
from hrvscreen_export.evaluation.metrics import auc_gain, figures
from hrvscreen_export.recipe import Recipe
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.sample import Fold, Sample, folds


@dataclass(frozen=True)
class LearnerResult:
    name: str
    held_out: HeldOut
    figures: Mapping[str, Estimate]

    @property
    def auc(self) -> Estimate:
        return self.figures["auc"]

    @property
    def case_scores(self) -> Floats:
        """The score as the device gives it, by repeat and row: all classes but the control."""
        return np.asarray(self.held_out.scores[..., 1:].sum(axis=-1))


@dataclass(frozen=True)
class Study:
    cohort: Cohort
    tested: Sample
    design: str
    prevalence: float
    results: Sequence[LearnerResult]
    """One for each learner, the best first."""
    headline: LearnerResult
    """The figure to quote. With several learners, it includes the choice between them."""
    baselines: Sequence[LearnerResult]
    bands: Bands
    method: Method | None = None
    """The best learner's method; None where a finished bundle was tested."""
    calibrated: bool = False
    """Whether a score is meant as the share of such people who are cases."""
    by_clinic: bool = False
    """Whether the groups are clinics. People are then compared only within their own: pooled
    scores would reward a model for telling the clinics apart, or punish it for their case mix."""

    @property
    def beats_chance(self) -> bool:
        return (self.clinic_auc(self.headline) if self.by_clinic else self.headline.auc).low > 0.5

    def clinic_auc(self, result: LearnerResult, clinic: int | None = None) -> Estimate:
        """The AUC in one clinic, or its mean over them all."""
        rows = self._first_rows
        assert self.tested.groups is not None
        rows = rows if clinic is None else rows[self.tested.groups[rows] == clinic]
        return auc_of(result.case_scores[0, rows], self.is_case[rows], self.tested.groups[rows])

    @property
    def _first_rows(self) -> Ints:
        return np.unique(self.tested.people, return_index=True)[1]

    def beats(self, baseline: LearnerResult) -> bool:
        return self.beats_chance and self.gain_over(baseline).low > 0

    def gain_over(self, baseline: LearnerResult) -> Estimate:
        if self.by_clinic and self.tested.groups is not None:
            rows = self._first_rows
            ours, theirs = (each.case_scores[0, rows] for each in (self.headline, baseline))
            return gain_over(ours, theirs, self.is_case[rows], self.tested.groups[rows])
        return auc_gain(self.tested, self.headline.held_out.scores, baseline.held_out.scores)

    @property
    def is_case(self) -> Bools:
        return self.tested.y > 0


def run_study(
    cohort: Cohort,
    recipe: Recipe,
    outside: Cohort | None = None,
    jobs: int = 1,
    progress: Callable[[float], None] | None = None,
) -> Study:
    if outside is None:
        everyone, (design, repeats) = cohort, splits_of(cohort.sample, recipe)
    else:
        everyone, n_train = _with_test_table(cohort, outside), len(cohort.sample.y)
        design = f"an outside table of {outside.n_people} people ({outside.source})"
        repeats = [[(np.arange(n_train), np.arange(n_train, len(everyone.sample.y)))]]
    tested = everyone.sample.take(tested_rows(repeats))
    methods = _methods(cohort, recipe)
    *each, chosen = cross_validate(methods, everyone.sample, repeats, jobs, progress)
    results = [
        scored(method.learner, held_out, tested, recipe)
        for method, held_out in zip(methods, each, strict=True)
    ]
    results.sort(key=lambda result: -result.auc.value)
    best = results[0]
    headline = scored("best, chosen in each fold", chosen, tested, recipe) if each[1:] else best
    study = Study(
        cohort, tested, design, recipe.prevalence, results, headline,
        baselines_of(everyone, repeats, recipe), ALL_UNCERTAIN,
        next(method for method in methods if method.learner == best.name), recipe.calibrate,
        by_clinic=bool(recipe.more_tables) and outside is None,
    )  # fmt: skip
    if not study.beats_chance:
        return study
    return replace(study, bands=bands_from(best.case_scores, study.is_case))


def splits_of(sample: Sample, recipe: Recipe) -> tuple[str, list[list[Fold]]]:
    unit = recipe.group or "person"
    n_groups = np.inf if sample.groups is None else len(np.unique(sample.groups))
    # With a fold for each group, a repeat would be the same.
    if recipe.leave_one_out or recipe.folds >= n_groups:
        return f"leave-one-out by {unit}", [folds(sample, None)]
    repeats = [folds(sample, recipe.folds, recipe.seed + i) for i in range(recipe.repeats)]
    times = f", repeated {recipe.repeats} times" * (recipe.repeats > 1)
    return f"{len(repeats[0])}-fold cross-validation by {unit}{times}", repeats


def scored(name: str, held_out: HeldOut, tested: Sample, recipe: Recipe) -> LearnerResult:
    found = figures(tested, held_out.scores, held_out.decided, recipe.prevalence)
    return LearnerResult(name, held_out, found)


def baselines_of(
    cohort: Cohort, repeats: Sequence[Sequence[Fold]], recipe: Recipe
) -> list[LearnerResult]:
    tested = cohort.sample.take(tested_rows(repeats))
    found = baseline_scores(cohort, repeats, recipe)
    return [scored(name, held_out, tested, recipe) for name, held_out in found.items()]


def _methods(cohort: Cohort, recipe: Recipe) -> list[Method]:
    referenced = tuple(i for i, column in enumerate(cohort.columns) if column.referenced)
    methods = [recipe.method_for(learner, referenced) for learner in recipe.learner]
    if recipe.calibrate:
        if cohort.sample.n_classes > 2:
            raise InputError("--calibrate needs two classes; name the cases with --positive")
        methods = [replace(method, base_rate=cohort.base_rate) for method in methods]
    if len(methods) == 1:
        return methods
    # In a contest the one-class machine takes part as far as it can.
    return [
        replace(m, select="laplacian") if m.is_one_class and m.select != "none" else m
        for m in methods
        if not m.is_one_class or cohort.sample.n_classes == 2
    ]


def _with_test_table(cohort: Cohort, outside: Cohort) -> Cohort:
    if both := set(cohort.ids or ()) & set(outside.ids or ()):
        raise InputError(
            f"the ID {min(both)} is repeated in the test table ({len(both)} are); test on other "
            "people, or give different people different IDs"
        )
    if outside.options != cohort.options:
        raise InputError("the tables differ in `detrend` or `correction`; compute both alike")
    check_classes(outside)
    ours, theirs = cohort.sample, outside.sample
    people = np.concatenate([ours.people, theirs.people + len(ours.y)])
    sample = Sample(np.vstack([ours.x, theirs.x]), np.r_[ours.y, theirs.y], people, ours.n_classes)
    if ours.groups is not None:
        # The test's people are in no group of ours, and are drawn one by one.
        sample = replace(sample, groups=np.r_[ours.groups, people[len(ours.y) :]])
    shared = cohort.background.keys() & outside.background.keys()
    background = {k: np.r_[cohort.background[k], outside.background[k]] for k in shared}
    return replace(cohort, sample=sample, background=background)


def check_classes(cohort: Cohort) -> None:
    if empty := [name for name, count in cohort.people_by_class.items() if count < 2]:
        raise InputError(
            f"{cohort.source} has too few people in class {empty[0]!r}; a test needs 2 or more "
            "of every class"
        )
