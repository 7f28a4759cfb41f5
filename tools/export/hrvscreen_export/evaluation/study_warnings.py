"""The warnings of a study: weak results, leaked labels, uneven losses and the like."""

import re

import numpy as np
from scipy.stats import fisher_exact

from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.hrv.norms import default_norms
from hrvscreen.inference.estimates import share_of
from hrvscreen.inference.inputs import CATALOGUE
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen_export.cohort.columns import needs_resting_values
from hrvscreen_export.cohort.dataset import Cohort
from hrvscreen_export.cohort.labels import names_diabetes
from hrvscreen_export.cohort.sheets import plain_name
from hrvscreen_export.evaluation.study import Study
from hrvscreen_export.training.ranking import scored_classes

# The controls of Shashikant and of Rathod lie about 1 SD above the norms. Recordings of a whole
# day, or with deep breathing, lie 2 or more above.
_RESTING_Z = 1.5
# Without ages, judge against the age at which HRV is highest.
_YOUNG = 30.0
# SDNN falls by about a quarter of its SD in five years.
_MATCHED_YEARS = 5
_SMALL_CLASS = 15
# Losses matter if they are this large, or differ between classes beyond this chance.
_MOST_LOST, _BY_CHANCE = 0.2, 0.05
# Blanks matter if their shares differ by this much, and beyond this chance.
_UNEVEN_BLANKS, _BLANKS_BY_CHANCE = 0.15, 0.01
# Bands are set to leave a tenth of the cases in the lower one.
_MOST_REASSURED = 0.3
# The mean score may lie this factor outside the interval of the share who are cases.
_CALIBRATED = 1.25
# Five cases and five controls fall wholly apart by luck once in 126 times.
_FEWEST_TO_JUDGE = 5
# Headers, in their plain form, of what a diagnosis of diabetes is made from or follows from.
_DEFINES_DIABETES = re.compile(r".*(glucose|sugar|a1c|ogtt|diabet|labelsource).*|[fr][bp][gs]")


def caution_codes(study: Study) -> list[str]:
    """The codes of the cautions that the bundle carries, to show on every result."""
    found = {
        "no_better_than_chance": not study.beats_chance,
        "no_better_than_age": any(
            baseline.auc.low > 0.5 and not study.gain_over(baseline).low > 0
            for baseline in study.baselines
            if baseline.name != DEFAULT_MODEL
        ),
        "not_resting_values": _unlike_rest(study.cohort) is not None,
    }
    return [code for code, applies in found.items() if applies]


def warnings_of(study: Study) -> list[str]:
    found = []
    auc, cohort = study.headline.auc, study.cohort
    auc = study.clinic_auc(study.headline) if study.by_clinic else auc
    if not study.beats_chance:
        always = " Every result will be 'uncertain'." * (study.method is not None)
        found.append(f"The model is not shown to be better than chance: AUC {auc}.{always}")
    for baseline in () if study.by_clinic else study.baselines:
        if not (gain := study.gain_over(baseline)).low > 0:
            verdict = "does as well as" if gain.value <= 0 else "is not clearly worse than"
            found.append(
                f"{re.sub('^age', 'Age', baseline.name)} alone {verdict} the model: AUC "
                f"{baseline.auc.value:.2f} against {auc.value:.2f}, a gain of {gain}. "
                "The ECG may add nothing."
            )
    if study.by_clinic and not all(map(study.beats, study.baselines)):
        found.append(clinic_verdict(study))
    if not study.baselines:
        found.append("The table has no ages, so age may explain the result unseen.")
    if min(cohort.people_by_class.values()) < _SMALL_CLASS:
        found.append(f"A class has fewer than {_SMALL_CLASS} people: every figure is rough.")
    if cohort.simulated:
        found.append("The people are simulated. The figures say nothing about real ones.")
    found += filter(None, (_cases_reassured(study), _miscalibrated(study)))
    checks = (
        _guessed,
        _lost_unevenly,
        _made_the_label,
        _label_in_disguise,
        _blanks_follow_the_label,
        _copies,
        _unlike_rest,
        _unmatched,
        _typed,
    )
    return found + [warning for check in checks if (warning := check(cohort))]


def clinic_verdict(study: Study) -> str:
    """Say which of the shipped models and baselines the model beats in clinics it never saw."""
    beaten = [each.name for each in study.baselines if study.beats(each)]
    rest = [each.name for each in study.baselines if each.name not in beaten]
    parts = [f"beats {', '.join(beaten)}"] if beaten else []
    parts += [f"is not shown to beat {', '.join(rest)}"] if rest else []
    return (
        f"Clinic by clinic, the model {', but '.join(parts) or 'has nothing to be compared with'}."
    )


def outside_warnings(study: Study) -> list[str]:
    """The warnings that an outside test adds to those of the study that made the model."""
    chance = f"The model is not shown to be better than chance: AUC {study.headline.auc}."
    found = (None if study.beats_chance else chance, _cases_reassured(study), _miscalibrated(study))
    return [f"In {study.cohort.source}: {warning}" for warning in found if warning]


def _cases_reassured(study: Study) -> str | None:
    """Warn if many cases fall in the lower band. The AUC, which sees only order, would not."""
    share = study.bands.shares(study.results[0].case_scores[:, study.is_case])["lower"]
    if share <= _MOST_REASSURED:
        return None
    return (
        f"{'Most' if share > 0.5 else 'Many'} cases ({share:.0%}) fall in the lower band, and "
        "would be reassured. Check the units, any scaler, the positive class and the bands."
    )


def _miscalibrated(study: Study) -> str | None:
    weights = study.tested.weights
    expected = np.average(study.results[0].case_scores.mean(axis=0), weights=weights)
    seen = share_of(float(weights @ study.is_case), float(weights.sum()))
    if not study.calibrated or seen.low / _CALIBRATED <= expected <= seen.high * _CALIBRATED:
        return None
    return (
        f"The scores expect {expected:.1%} of these people to be cases, and {seen.value:.1%} are. "
        "Do not read a score as their chance."
    )


def _guessed(cohort: Cohort) -> str | None:
    if not cohort.labels.guessed:
        return None
    return (
        f"That {cohort.labels.classes[0]!r} is the healthy class is a guess. If it is wrong, every "
        "band is reversed: name the class with --control."
    )


def _lost_unevenly(cohort: Cohort) -> str | None:
    lost = np.bincount([k > 0 for each in cohort.losses if (k := each.label) is not None], None, 2)
    used = np.bincount(cohort.sample.y > 0, minlength=2)
    controls, cases = lost / (lost + used)
    if fisher_exact([lost, used]).pvalue > _BY_CHANCE and max(controls, cases) <= _MOST_LOST:
        return None
    return (
        f"{cases:.0%} of the cases' recordings and {controls:.0%} of the controls' were refused. "
        "The figures hold only for people like the rest."
    )


def _made_the_label(cohort: Cohort) -> str | None:
    """Warn of an input that defines the label: glucose is fair for neuropathy, not for diabetes."""
    names = [c.name for c in cohort.columns if _DEFINES_DIABETES.fullmatch(plain_name(c.name))]
    if not (names and names_diabetes(cohort.label)):
        return None
    return (
        f"The label {cohort.label!r} is made from, or shown by, {' and '.join(names)}. With that "
        "as an input the figures mean nothing: take it out of --features and --covariates."
    )


def _label_in_disguise(cohort: Cohort) -> str | None:
    is_case = cohort.sample.y > 0
    for column, values in zip(cohort.columns, cohort.sample.x.T, strict=True):
        cases, controls = (values[rows & ~np.isnan(values)] for rows in (is_case, ~is_case))
        if column.name in FEATURES or min(len(cases), len(controls)) < _FEWEST_TO_JUDGE:
            continue
        if cases.min() > controls.max() or cases.max() < controls.min():
            return (
                f"{column.name} alone parts every case from every control. If it is the diagnosis "
                "in another form, the figures mean nothing: take it out of --features."
            )
    return None


def _blanks_follow_the_label(cohort: Cohort) -> str | None:
    """Warn of columns that are blank far more often in one class: a learner reads the blanks."""
    sample, found = cohort.sample, []
    for column, blank in zip(cohort.columns, np.isnan(sample.x).T, strict=True):
        for k in scored_classes(sample.n_classes) if blank.any() else ():
            counts = [
                np.bincount(blank[rows], minlength=2) for rows in (sample.y == k, sample.y != k)
            ]
            ours, others = (count[1] / count.sum() for count in counts)
            if (
                abs(ours - others) > _UNEVEN_BLANKS
                and fisher_exact(counts).pvalue < _BLANKS_BY_CHANCE
            ):
                found.append(
                    f"{column.header} is blank for {ours:.0%} of class "
                    f"{cohort.labels.classes[k]!r} and {others:.0%} of the others"
                )
                break
    if not found:
        return None
    return (
        f"{'; '.join(found[:4])}. The blanks give the label away, even when they are filled in, "
        "so the figures may mean nothing: measure it in everyone, or take it out of the inputs."
    )


def _copies(cohort: Cohort) -> str | None:
    """Warn of one recording under two IDs. People may share rounded values, never long decimals."""
    sample = cohort.sample
    hrv = np.nan_to_num(sample.x[:, [column.name in FEATURES for column in cohort.columns]])
    # A heart rate or a pNN50 is a ratio of counts, so it takes two such values to be sure.
    exact = (np.abs(hrv - hrv.round(3)) > 1e-9).sum(axis=1) >= 2
    first: dict[bytes, int] = {}
    for row in np.flatnonzero(exact).tolist():
        if sample.people[other := first.setdefault(hrv[row].tobytes(), row)] != sample.people[row]:
            who = f"{cohort.ids[other]} and {cohort.ids[row]}" if cohort.ids else "Two rows"
            return (
                f"{who} have the very same values. One recording under two IDs is tested on "
                "itself, which flatters the figures: keep one."
            )
    return None


def _unlike_rest(cohort: Cohort) -> str | None:
    """Warn if the controls' SDNN or RMSSD, which have norms, lie far above resting values."""
    if not (raw := [column.name for column in cohort.columns if needs_resting_values(column)]):
        return None
    norms, controls = default_norms(), cohort.sample.y == 0
    ages = np.nan_to_num(cohort.background.get("age", np.full(len(controls), np.nan)), nan=_YOUNG)
    chosen = dict(zip((column.name for column in cohort.columns), cohort.sample.x.T, strict=True))
    for name, values in {**cohort.background, **chosen}.items():
        if name in norms.features and (rows := controls & ~np.isnan(values)).any():
            pairs = zip(values[rows], ages[rows], strict=True)
            z = np.median([norms.z(name, v, age, sex) for v, age in pairs for sex in "fm"])
            if z > _RESTING_Z:
                return (
                    f"The controls' {name} lies {z:.1f} SD above the norms for five minutes at "
                    f"rest, so the device's {', '.join(raw[:4])} would be misread. "
                    "Use --control-reference, with SDNN and RMSSD alone."
                )
    return None


def _unmatched(cohort: Cohort) -> str | None:
    if "age" not in cohort.background or not any(c.referenced for c in cohort.columns):
        return None
    ages, is_case = np.ma.masked_invalid(cohort.background["age"]), cohort.sample.y > 0
    gap = abs(ages[is_case].mean() - ages[~is_case].mean())
    if gap is np.ma.masked or gap <= _MATCHED_YEARS:
        return None
    return f"Cases and controls differ by {gap:.0f} years. Control-referencing needs matched ages."


def _typed(cohort: Cohort) -> str | None:
    if not (typed := [column.name for column in cohort.columns if column.name not in CATALOGUE]):
        return None
    return (
        f"The device cannot measure {', '.join(typed[:6])}{' ...' * (len(typed) > 6)}, so a "
        "recording alone gives no result: values must be typed. --map ties a column to a feature."
    )
