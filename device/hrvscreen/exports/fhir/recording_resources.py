"""What one recording measured and saw, as FHIR observations."""

from collections.abc import Iterator

from hrvscreen.exports.fhir.terminology import (
    concept,
    measured,
    notes,
    observed,
    pressure,
    quantity,
)
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.json_types import Json
from hrvscreen.screening import presentation
from hrvscreen.screening.reflex.definitions import MEASURES, PRESSURES
from hrvscreen.screening.results import LongResult, ReflexResult, RestResult, Result


def values_of(result: Result) -> list[Json]:
    if result["kind"] == "rest":
        found = [*_rest(result)]
    else:
        found = [*_reflex(result)] if result["kind"] == "reflex" else [*_long(result)]
    found += _hierarchy(result)
    age = result["person"]["age"]
    return [*found, measured("age", "Age", age, "years")] if found and age is not None else found


def pulse_of(result: Result) -> Iterator[Json]:
    """It is the vital sign only at rest, and where the values have no heart rate of their own."""
    if pulse := result.get("pulse"):
        vital = result["kind"] == "rest" and not result["features"]
        yield {
            **measured("resting_pulse" if vital else "pulse_mean", "Pulse", pulse["mean"], "/min"),
            "component": [
                measured("pulse_lowest", "Lowest pulse", pulse["lowest"], "/min"),
                measured("pulse_highest", "Highest pulse", pulse["highest"], "/min"),
            ],
        }


def findings_of(result: Result) -> Iterator[Json]:
    for found in result.get("findings", []):
        figures = (
            ("start_s", "Time from the start of the recording", found["start_s"], "s"),
            ("duration_s", "Duration", found["duration_s"], "s"),
            ("rate_bpm", "Rate", found["rate_bpm"], "/min"),
        )
        yield {
            **observed("finding", "Seen in a single-lead recording (not a diagnosis)"),
            "valueCodeableConcept": concept(found["code"], found["message"]),
            "note": notes(found["detail"]),
            "component": [
                measured(code, label, value, unit)
                for code, label, value, unit in figures
                if value is not None
            ],
        }


def _rest(result: RestResult) -> Iterator[Json]:
    norms = result["norms"] or {}
    for name, value in (result["features"] or {}).items():
        if value is None or name not in FEATURES:
            continue
        unit = FEATURES[name].unit
        observation = measured(name, FEATURES[name].label, value, unit)
        if norm := norms.get(name):
            low, high = quantity(norm["p5"], unit), quantity(norm["p95"], unit)
            text = "5th to 95th percentile of healthy people of this age and sex"
            observation["referenceRange"] = [{"low": low, "high": high, "text": text}]
            observation["note"] = notes(presentation.percentile_text(norm["percentile"]))
        yield observation
    if prediction := presentation.prediction_of(result):
        score = measured("score", "Model score (not a probability)", prediction["score"], "")
        yield {
            "code": concept("band", f"Screening band: {prediction['title']}"),
            "valueCodeableConcept": concept(prediction["band"], prediction["band"].capitalize()),
            "method": {"text": f"Model {prediction['model']}, checksum {prediction['checksum']}"},
            "note": notes(
                prediction["advice"], prediction["evidence"], remarks=prediction["flags"]
            ),
            "component": [score],
        }


def _reflex(result: ReflexResult) -> Iterator[Json]:
    for test in result["tests"]:
        for name, value in (test["measures"] or {}).items():
            measure, grade = MEASURES[name], test["grades"][name]
            limit = quantity(test["limits"][name], measure.unit)
            yield {
                **measured(name, measure.label, value, measure.unit),
                "method": {"text": test["label"]},
                "interpretation": [concept(grade, grade.capitalize())],
                "referenceRange": [{"low" if measure.higher_is_better else "high": limit}],
            }
        for when, mmhg in test.get("pressures", {}).items():
            label = f"Blood pressure, {PRESSURES[when].lower()}"
            yield {**pressure(f"bp_{when}", label, mmhg), "method": {"text": test["label"]}}
    if (stage := result["stage"]) and stage["stage"]:
        yield {
            "code": concept("can_stage", "Toronto stage of cardiac autonomic neuropathy"),
            "valueCodeableConcept": concept(stage["stage"], stage["label"]),
            "note": [{"text": f"Rests on: {', '.join(stage['rests_on'])}"}],
        }


def _long(result: LongResult) -> Iterator[Json]:
    for name, label in presentation.WHOLE_DAY.items():
        if (value := result["day"].get(name)) is not None:
            yield measured(f"day_{name}", label, value, "ms")
    if cosinor := result["cosinor"]:
        yield measured("cosinor_mesor", "MESOR of mean RR", cosinor["mesor"], "ms")
        yield measured("cosinor_amplitude", "Circadian amplitude", cosinor["amplitude"], "ms")
        # An estimated clock is set from an assumed acrophase, which is then no measurement.
        if cosinor["acrophase_h"] is not None and not result["clock"]["estimated"]:
            yield measured("cosinor_acrophase_h", "Acrophase", cosinor["acrophase_h"], "h")


def _hierarchy(result: Result) -> Iterator[Json]:
    if hierarchy := presentation.hierarchy_of(result):
        steps = [f"{step['label']}: {step['outcome']}" for step in hierarchy["path"]]
        yield {
            "code": concept("hierarchy", "Four-test hierarchy (research)"),
            "valueString": hierarchy["conclusion"],
            "method": {"text": f"Model {hierarchy['model']}"},
            "note": notes(*steps, remarks=hierarchy["notes"]),
        }
