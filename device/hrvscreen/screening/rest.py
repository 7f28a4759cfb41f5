"""The resting result: a window's HRV, set against the norms and given to the model."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from statistics import NormalDist
from typing import cast

from hrvscreen.care.facts import ADULT_AGE
from hrvscreen.care.findings import FINDINGS, FindingCode
from hrvscreen.ecg.track import Track
from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.norms import Norms, default_norms
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.inference.hierarchy import Hierarchy
from hrvscreen.inference.model import Model, Values
from hrvscreen.inference.result_types import PredictionJson
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.findings.finding import PulseAndFindings
from hrvscreen.screening.findings.search import resting_findings
from hrvscreen.screening.header import BETA_BLOCKER, result_header
from hrvscreen.screening.measurement import WINDOW_S, Measurement, measure
from hrvscreen.screening.plan import Person
from hrvscreen.screening.results import NormJson, Origin, QualityJson, RestResult

_NORMED = ("sdnn", "rmssd")
_Z_5, _Z_95 = map(NormalDist().inv_cdf, (0.05, 0.95))
# SDNN grows with the length of the window; within a fifth of five minutes it hardly does.
_COMPARABLE_S = (0.8 * WINDOW_S, 1.2 * WINDOW_S)

_NO_PERSON = CodedMessage(
    "no_age_or_sex", N_("Percentiles and the screening band need age and sex.")
)
_CHILD = CodedMessage("under_18", N_("There are no percentiles or screening band under 18 years."))
_PACED = CodedMessage(
    "pacemaker", N_("A pacemaker sets the rhythm, so there are no percentiles or screening band.")
)
_OTHER_LENGTH = CodedMessage(
    "not_five_minutes", N_("Percentiles and the screening band hold for five minutes only.")
)
_NEAREST_AGE = CodedMessage(
    "nearest_age_band", N_("This age is outside the norms. The nearest age group is used.")
)
_DETRENDED = CodedMessage(
    "detrended", N_("The norms are for values that are not detrended, so none are given.")
)
_OTHER_OPTIONS = CodedMessage(
    "model_options", N_("The model was given values computed with its own settings.")
)
_OVER_FINDING = N_("There are no percentiles or screening band after what was seen in the ECG.")
_NOT_AT_REST = N_("The heart was not at rest, so there are no percentiles or screening band.")
_HOLES = N_(
    "The list has intervals of over 3 seconds. Only an ECG can tell lost beats from a pause."
)
_NO_BAND = N_("The model could not be used for this person.")

_DANGEROUS = CodedMessage(
    "dangerous_rhythm",
    N_("The heart's rhythm may be dangerous, so nothing more was measured. Get help now."),
)
_LIKE_NOISE = (FindingCode.CHAOTIC_RHYTHM, FindingCode.WIDE_RUN)

# Ours. Half a minute shows most fibrillation, if this share of it is clean.
_LEAST_RHYTHM_S, _LEAST_CLEAN_FOR_RHYTHM = 30, 0.6
_POOR_SIGNAL = ("no_signal", "too_noisy")
_TOO_SHORT_FOR_RHYTHM = CodedMessage(
    "too_short", N_("The recording is too short. Record for a full minute.")
)
_RHYTHM_ONLY = CodedMessage(
    "rhythm_only", N_("Only the pulse and the rhythm were checked, not heart rate variability.")
)


def assess(
    track: Track,
    person: Person,
    *,
    model: Model | Hierarchy | None = None,
    norms: Norms | None = None,
    options: Options | None = None,
    origin: Origin = "file",
    notes: Sequence[CodedMessage] = (),
    clock_s: float | None = None,
    seen: PulseAndFindings | None = None,
    refusal: CodedMessage | None = None,
) -> RestResult:
    """Screen one resting window: its findings, gate, HRV, percentiles, band and action.

    Args:
        track: The window, from `window` of what `read_recording` gives. All of it is used.
        person: Whom it is of.
        model: A model from `ModelLibrary.load`. Without one there is no band.
        norms: The table for the percentiles, by default the shipped one.
        options: The detrending and correction, by default those of the model.
        origin: Where the signal came from, which the result states.
        notes: Further notes for the result.
        clock_s: The time of day at the recording's first sample. Only a hierarchy uses it.
        seen: The pulse and findings of a recording that holds more than the window.
        refusal: A reason that refuses the window, whatever the gate finds.

    Returns:
        The result that `hrvscreen analyze --json` prints, with its intervals under `series`.

    >>> import math, tempfile
    >>> from pathlib import Path
    >>> from hrvscreen import read_recording
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "simulated-rr.txt")
    ...     _ = path.write_text("".join(f"{850 + 40 * math.sin(1.3 * n):.0f} " for n in range(400)))
    ...     result = assess(read_recording(path).window(0, 300), Person(age=55, sex="f"))
    >>> result["status"], round(result["features"]["sdnn"])
    ('ok', 28)
    """
    options = options or (model.options if model else Options())
    norms = norms or default_norms()
    measured = measure(track, options)
    seen = seen or resting_findings(track)
    if refusal:
        measured = replace(measured, reasons=(refusal,), features=None)
    remarks = [*notes, CodedMessage("holes", _HOLES, seen.holes)] if seen.holes else [*notes]
    standing = prediction = path = None
    if measured.features is not None:
        remarks += [BETA_BLOCKER] if person.beta_blocker else []
        if obstacle := _obstacle(person, seen, track.duration_s):
            remarks.append(obstacle)
        else:
            standing = _standing(measured.features, person, norms, options, remarks)
            inputs = measured.features
            if model and model.options != options:
                inputs = measure(track, model.options).features or {}
                remarks.append(_OTHER_OPTIONS)
            if isinstance(model, Hierarchy):
                at_s = None if clock_s is None else clock_s + track.start_s
                path = model.run_window(inputs, person.model_inputs, at_s)
            elif model:
                prediction = _predict(model, {**person.model_inputs, **inputs}, norms, remarks)
    remarks += [norms.whose] if standing else []
    result = _result(track, person, origin, measured, seen, options, remarks)
    result["norms"], result["prediction"] = standing, prediction
    if path:
        result["hierarchy"] = path
    return with_action(result)


def assess_rhythm(
    track: Track,
    person: Person,
    *,
    origin: Origin = "file",
    notes: Sequence[CodedMessage] = (),
    seen: PulseAndFindings | None = None,
) -> RestResult:
    """Give the `rhythm` protocol's result: the pulse and the findings, with no HRV.

    It is refused only if the signal is too short or too poor to show them.
    """
    seen, measured = seen or resting_findings(track), measure(track, features=False)
    readable = seen.mean_bpm and measured.quality.clean_fraction >= _LEAST_CLEAN_FOR_RHYTHM
    reasons = [r for r in measured.reasons if r.code in _POOR_SIGNAL and not readable]
    if track.duration_s < _LEAST_RHYTHM_S:
        reasons.append(_TOO_SHORT_FOR_RHYTHM)
    measured = replace(measured, reasons=tuple(reasons))
    remarks = [*notes, _RHYTHM_ONLY]
    return with_action(_result(track, person, origin, measured, seen, Options(), remarks))


def _result(
    track: Track,
    person: Person,
    origin: Origin,
    measured: Measurement,
    seen: PulseAndFindings,
    options: Options,
    notes: Sequence[CodedMessage],
) -> RestResult:
    """Build the result, as yet with no norms, prediction or action."""
    series, reasons, shown = measured.series, measured.reasons, seen.to_json()
    # Nobody must be told to mend the electrodes and record again, when the heart is to blame.
    if reasons and any(f.is_extreme and f.code in _LIKE_NOISE for f in seen.findings):
        reasons = (_DANGEROUS,)
    return {
        "kind": "rest",
        **result_header(person, origin, reasons, notes),  # type: ignore[typeddict-item]
        "pulse": shown["pulse"],
        "findings": shown["findings"],
        "alarms": shown["alarms"],
        "window": {"start_s": track.start_s, "duration_s": track.duration_s},
        "options": {"detrend": options.detrend, "correction": options.correction},
        "quality": cast(QualityJson, asdict(measured.quality)),
        "features": measured.features,
        "norms": None,
        "prediction": None,
        "series": {
            "time_s": series.time_s.round(4).tolist(),
            "rr_ms": series.rr_ms.round(2).tolist(),
            "joined": series.joined.tolist(),
        },
    }


def _obstacle(person: Person, seen: PulseAndFindings, duration_s: float) -> CodedMessage | None:
    """Say why this window cannot be compared with other people's, if it cannot."""
    if person.age is None or person.sex is None:
        return _NO_PERSON
    if person.age < ADULT_AGE:
        return _CHILD
    if person.pacemaker:
        return _PACED
    if seen.not_at_rest and not seen.has(FindingCode.PAUSE, FindingCode.FIXED_RATE):
        return CodedMessage("not_at_rest", _NOT_AT_REST, seen.not_at_rest)
    if any(FINDINGS[finding.code].withholds_band for finding in seen.findings):
        return CodedMessage("over_finding", _OVER_FINDING)
    return None if _COMPARABLE_S[0] <= duration_s <= _COMPARABLE_S[1] else _OTHER_LENGTH


def _standing(
    features: Mapping[str, float | None],
    person: Person,
    norms: Norms,
    options: Options,
    remarks: list[CodedMessage],
) -> dict[str, NormJson] | None:
    age, sex = person.age, person.sex
    assert age is not None and sex is not None
    if not norms.covers(age):
        remarks.append(_NEAREST_AGE)
    if options.detrend is not None:
        remarks.append(_DETRENDED)
        return None
    return {
        name: {
            "z": norms.z(name, value, age, sex),
            "percentile": norms.percentile(name, value, age, sex),
            "p5": norms.value_at(name, _Z_5, age, sex),
            "p50": norms.value_at(name, 0, age, sex),
            "p95": norms.value_at(name, _Z_95, age, sex),
        }
        for name in _NORMED
        if (value := features[name]) is not None
    }


def _predict(
    model: Model, values: Values, norms: Norms, remarks: list[CodedMessage]
) -> PredictionJson | None:
    try:
        return model.predict(values, norms).to_json()
    except InputError as error:
        remarks.append(CodedMessage("no_prediction", _NO_BAND, str(error)))
        return None
