"""Checks that a converted model gives plausible scores for the device's values.

Parity cannot show this: a model whose scaler was left behind matches its source on every row.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from scipy.special import expit

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import FEATURES, Options
from hrvscreen.hrv.features import compute_features
from hrvscreen.hrv.series import NNSeries
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.estimator import Estimator
from hrvscreen.inference.inputs import CATALOGUE
from hrvscreen_export.cohort.columns import InputColumn
from hrvscreen_export.sources.spec import Spec, packed_spec

_PEOPLE, _BEATS = 100, 300
# What the ECG does not give, from healthy to ill. These ranges are ours, and only probe a model.
_SPANS = {
    "age": (20, 85), "bmi": (16, 38), "glucose": (70, 250), "hba1c": (4.5, 11),
    "diabetes_years": (0, 20), "breathing_rate": (8, 24),
}  # fmt: skip
_SAME = 1e-3
_EXTREME, _NEARLY_ALL = 0.01, 0.9
_CERTAIN = 1e-3
# These give ever surer scores as their inputs grow.
_UNBOUNDED = ("linear", "perceptron", "neural")
_SCALER = "save the scaler and the model as one Pipeline, and convert that"
_NETWORK_SCALER = (
    "make the scaler the network's first layer, as "
    "keras.layers.Normalization(mean=scaler.mean_, variance=scaler.var_), "
    "and write the .tflite again"
)
_UNITS = "train it in the device's units, or give the input another name in --features to type it"


def check_plausible(
    spec: Spec,
    columns: Sequence[InputColumn],
    typical: Floats,
    remembered: Floats,
    notes: list[str],
    *,
    unscaled: bool,
) -> None:
    """Raise InputError if simulated adults all get the same or an extreme score.

    `typical` rows stand in for inputs that are typed. `remembered` is the model's own range.

    `unscaled` is the user's word that it learned from the device's values as they are.
    """
    people = _people()
    rows = np.column_stack([people.get(c.name, typical[:, i]) for i, c in enumerate(columns)])
    if np.isnan(rows).any():
        notes.append("Nothing shows whether its scores make sense; --table lets that be checked.")
        return
    symptom = _symptom(spec, rows, [column.name == "sex" for column in columns], unscaled)
    scaler = _NETWORK_SCALER if spec["family"] == "neural" else _SCALER
    small = [
        (column.name, low, high)
        for column, (low, high), values in zip(columns, remembered.T, rows.T, strict=True)
        if column.name in people and high < values.min() / 2 and values.min() > 0
    ]
    if centred := [name for name, low, high in small if low < 0 and high < -3 * low]:
        cause = f"it learned {centred[0]} as values around 0, so its scaler is missing; {scaler}"
    elif small:
        name, low, high = small[0]
        unit = "seconds for ms" if CATALOGUE[name].unit == "ms" else "another unit"
        cause = (
            f"it learned {name} as {low:.2g} to {high:.2g}, which suggests {unit} or a missing "
            f"scaler; {_UNITS}, or {scaler}"
        )
    else:
        cause = (
            f"the likely cause is a missing scaler, or seconds for ms or another unit; {scaler}, "
            f"or {_UNITS}"
        )
    if symptom or small:
        raise InputError(f"the model {symptom or 'cannot take real values'}: {cause}")


def _symptom(spec: Spec, rows: Floats, is_sex: Sequence[bool], unscaled: bool) -> str | None:
    estimator = Estimator(Section(packed_spec(spec), "estimator"), rows.shape[1])
    # Sex is 0 and 1 on any scale, so a model that is lost on all else may still follow it.
    by_sex = [estimator(np.where(is_sex, sex, rows)) for sex in (0, 1)]
    spread = max(np.ptp(np.quantile(each, [0.02, 0.98], axis=0), axis=0).max() for each in by_sex)
    if spread < _SAME and not all(is_sex):
        return "gives plausible people, healthy or ill, the same score"
    outputs, origin = estimator(rows), estimator(np.zeros_like(rows[:1]))
    if spec["link"] == "margin":
        if spec["family"] != "linear" or outputs.shape[1] > 2:
            return None
        outputs, origin = expit(2 * outputs), expit(2 * origin)
    if (outputs > 1 - _EXTREME).mean(axis=0).max() >= _NEARLY_ALL:
        return "gives plausible people, healthy or ill, the same extreme score"
    # A model of scaled values is at home where every input is 0, and far from it with real ones.
    core = spec.get("members", [spec])[0]
    # An isotonic curve ends at exactly 0 and 1, however mild the model under it.
    is_stepped = any(curve["curve"] == "isotonic" for curve in core.get("curves", ()))
    is_centred = origin.max() < 1 - _EXTREME and core["family"] in _UNBOUNDED and not is_stepped
    steps = {step["step"] for step in (*spec["steps"], *core["steps"])}
    is_scaled = not steps <= {"select", "impute", "rescale"}
    if is_centred and not (is_scaled or unscaled) and np.median(outputs.max(axis=1)) > 1 - _CERTAIN:
        # Classes that lie far apart in the device's own units can do as much.
        return "gives most plausible people an extreme score (if that is right, add --unscaled)"
    return None


@cache
def _people() -> Mapping[str, Floats]:
    """Simulated adults at rest, from severe neuropathy to youth, by the device's features."""
    rng, beats = np.random.default_rng(0), np.arange(_BEATS)
    measured = []
    for sdnn in np.geomspace(8, 110, _PEOPLE):
        speeds = rng.uniform([0.05, 0.3, 1.0], [0.2, 0.7, 1.9])
        waves = [*np.sin(np.outer(speeds, beats)), rng.normal(0, 0.4, _BEATS)]
        wave = rng.lognormal(0, 0.6, len(waves)) @ waves
        rr_ms = rng.uniform(600, 1100) + sdnn * wave / wave.std()
        measured.append(compute_features(NNSeries.from_rr(rr_ms), Options()))
    people = {name: np.array([each[name] for each in measured], float) for name in FEATURES}
    people |= {name: rng.uniform(*span, _PEOPLE) for name, span in _SPANS.items()}
    people["sex"] = np.arange(_PEOPLE) % 2.0
    return {
        name: np.nan_to_num(values, nan=np.nanmedian(values))
        for name, values in people.items()
        if name in CATALOGUE
    }
