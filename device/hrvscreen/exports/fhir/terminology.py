"""FHIR's codes, units and small types.

A LOINC code is given only where it says just what was measured. Everything also carries a code of
our own, named as in the JSON result, so that nothing is passed off as a measure that it is not.
"""

from collections.abc import Sequence

from hrvscreen.i18n import CodedMessageJson
from hrvscreen.json_types import Json

LOCAL = "urn:hrvscreen:codes:1"
HL7 = "http://terminology.hl7.org/CodeSystem"


_HEART_RATE = "8867-4", "Heart rate", "vital-signs"
_PRESSURE = "85354-9", "Blood pressure panel with all children optional", "vital-signs"
# A two-hour value has this code too, since nobody is asked whether it followed a meal or a drink.
_GLUCOSE = "2339-0", "Glucose [Mass/volume] in Blood", "laboratory"
# Our code, with LOINC's code and name, and the category.
_STANDARD = {
    "mean_hr": _HEART_RATE,
    "pulse": _HEART_RATE,
    "resting_pulse": _HEART_RATE,
    "sdnn": ("80404-7", "R-R interval.standard deviation (Heart rate variability)", None),
    "bp": _PRESSURE,
    # A pressure under effort or on standing would be misread among the vital signs.
    "bp_resting": _PRESSURE,
    "bp_lying": _PRESSURE,
    "systolic": ("8480-6", "Systolic blood pressure", None),
    "diastolic": ("8462-4", "Diastolic blood pressure", None),
    "glucose_random": _GLUCOSE,
    "glucose_2h": _GLUCOSE,
    "glucose_fasting": ("1556-0", "Fasting glucose [Mass/volume] in Capillary blood", "laboratory"),
    "hba1c": ("4548-4", "Hemoglobin A1c/Hemoglobin.total in Blood", "laboratory"),
    "height_cm": ("8302-2", "Body height", "vital-signs"),
    "weight_kg": ("29463-7", "Body weight", "vital-signs"),
    "bmi": ("39156-5", "Body mass index (BMI) [Ratio]", "vital-signs"),
}
_LOINC = {ours: {"code": code, "display": name} for ours, (code, name, _) in _STANDARD.items()}
_CATEGORIES = {ours: category for ours, (_, _, category) in _STANDARD.items() if category}
_UCUM = {
    "": "1", "ms": "ms", "ms²": "ms2", "Hz": "Hz", "%": "%", "/min": "/min", "bpm": "/min",
    "mmHg": "mm[Hg]", "s": "s", "h": "h", "years": "a", "mg/dL": "mg/dL", "cm": "cm", "kg": "kg",
    "kg/m²": "kg/m2",
}  # fmt: skip


def notes(*texts: str, remarks: Sequence[CodedMessageJson] = ()) -> list[Json]:
    return [{"text": text} for text in (*texts, *(remark["message"] for remark in remarks))]


def coding(code: str, display: str | None) -> Json:
    return {"system": LOCAL, "code": code, "display": display}


def concept(code: str, text: str) -> Json:
    standard = [{"system": "http://loinc.org", **_LOINC[code]}] if code in _LOINC else []
    return {"coding": [*standard, coding(code, text)], "text": text}


def quantity(value: float, unit: str) -> Json:
    coded = {"system": "http://unitsofmeasure.org", "code": _UCUM[unit]} if unit in _UCUM else {}
    return {"value": round(value, 6), "unit": unit, **coded}


def observed(code: str, label: str) -> Json:
    """The start of an observation: what it is of."""
    category = {"system": f"{HL7}/observation-category", "code": _CATEGORIES.get(code)}
    categories = [{"coding": [category]}] if code in _CATEGORIES else []
    return {"category": categories, "code": concept(code, label)}


def measured(code: str, label: str, value: float, unit: str) -> Json:
    return {**observed(code, label), "valueQuantity": quantity(value, unit)}


def pressure(code: str, label: str, mmhg: Sequence[float]) -> Json:
    upper = measured("systolic", "Systolic", mmhg[0], "mmHg")
    lower = measured("diastolic", "Diastolic", mmhg[1], "mmHg")
    return {**observed(code, label), "component": [upper, lower]}
