"""What a result says, decided once. The screen, terminal, PDF and FHIR only lay it out.

The words are in the language being spoken. Light: it imports no numpy.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from hrvscreen.care.action import Action
from hrvscreen.care.facts import has_diabetes
from hrvscreen.care.findings import FINDINGS, FindingCode
from hrvscreen.care.person import known
from hrvscreen.i18n import N_, CodedMessage, CodedMessageJson, _
from hrvscreen.inference.result_types import HierarchyJson, PredictionJson
from hrvscreen.screening.action_text import figures
from hrvscreen.screening.reflex.definitions import GRADES, MEASURES, TESTS, has_hypotension
from hrvscreen.screening.results import FindingJson, ReflexResult, RestResult, Result, ScoreJson

ToneName = Literal["good", "neutral", "caution", "bad"]

# The lower band is not good: it rules nothing out. Without "risk" it would read as low HRV.
BANDS: dict[str, tuple[ToneName, str]] = {
    "lower": ("neutral", N_("Lower-risk band")),
    "uncertain": ("caution", N_("Uncertain band")),
    "higher": ("bad", N_("Higher-risk band")),
}
GRADE_TONES: dict[str, ToneName] = {"normal": "good", "borderline": "caution", "abnormal": "bad"}
STAGE_TONES: dict[str, ToneName] = {
    "none": "good", "possible": "caution", "definite": "bad", "severe": "bad",
}  # fmt: skip
WHOLE_DAY = {"sdnn": N_("SDNN, whole recording"), "sdann": "SDANN", "sdnn_index": N_("SDNN index")}
NOT_VALIDATED = N_("For screening only. Not a diagnosis, and not clinically validated.")
# Each stands in place of the note with its code, and is never out of sight.
MARKS = {
    "simulated": N_("Simulated signal"),
    "replay": N_("Replayed signal"),
    "demonstration": N_("Demonstration model"),
}
LOW_PERCENTILE = 5
# Beats have been lost for about this long when their alarm sounds.
_LOST_BEFORE_S = 9
BOARD_BAND = N_("0.5 to 40 Hz: for rhythm, not for ST")
"""On a strip that came through the ECG board, whose filter bends the ST segment."""
_STAGES_SEEN = {
    "possible": N_("One is abnormal"),
    "definite": N_("Two or more are abnormal"),
    "severe": N_("Abnormal, and the pressure falls"),
}
_FALLS = N_("Blood pressure falls on standing")
_PRESSING = (
    "not_saved", "signal_not_saved", "other_person", "limits_unavailable", "interrupted",
    "revised", "recomputed",
)  # fmt: skip
_NO_STAGE = N_("This does not stage autonomic neuropathy. For that, do the reflex tests.")


@dataclass(frozen=True)
class Headline:
    subject: str
    text: str
    tone: ToneName
    advice: str
    evidence: str = ""


def hrv_in_words(result: RestResult) -> tuple[ToneName, str, float] | None:
    """HRV in plain words, by the lower of its two percentiles, and that percentile."""
    if not result["norms"]:
        return None
    lowest = min(norm["percentile"] for norm in result["norms"].values())
    if lowest < LOW_PERCENTILE:
        return "caution", _("Low for their age"), lowest
    return "neutral", _("Usual for their age"), lowest


def headline(result: Result, action: Action | None = None) -> Headline:
    """A result's headline. Its advice gives way to a graver action, or to a blood test.

    `action` is the visit's present one, if a reading may have come since the recording.
    """
    found, action = _headline(result), action or result.get("action")
    if action and result["kind"] != "reflex":
        is_tested = prediction_of(result) and has_sugar(action)
        if is_tested or action["level"] in ("urgent", "doctor"):
            return replace(found, advice=_("This is not a diagnosis. Follow the visit's action."))
    return found


def _headline(result: Result) -> Headline:
    subject = _("Reflex tests") if result["kind"] == "reflex" else _("Heart rate variability")
    if is_rhythm_only(result):
        return _rhythm_headline(result)
    if reasons := result["reasons"]:
        said = " ".join(_(reason["message"]) for reason in reasons)
        found = " · ".join(reason["detail"] for reason in reasons if reason["detail"])
        findings = result.get("findings")
        if findings and any(reason["code"] == "dangerous_rhythm" for reason in reasons):
            gravest = _(findings[0]["message"]).rstrip(".।")
            return Headline(_("Seen in the ECG"), gravest, "bad", said, found)
        if any(reason["code"] == "irregular_rhythm" for reason in reasons):
            return Headline(subject, _("No result: irregular rhythm"), "bad", said, found)
        return Headline(subject, _("No result"), "caution", said, found)
    if result["kind"] == "reflex":
        return _reflex_headline(subject, result)
    if hierarchy := hierarchy_of(result):
        model = f"Model {hierarchy['model']} ({hierarchy['checksum'][:8]})."
        conclusion = _(hierarchy["conclusion"])
        return Headline(_("Four-test hierarchy"), conclusion, "neutral", _(_NO_STAGE), model)
    if prediction := prediction_of(result):
        return band_headline(prediction)
    advice = _(_NO_STAGE) if result["kind"] == "long" else _("The notes say why.")
    return Headline(subject, _("Measured, with no screening band"), "neutral", advice)


def is_rhythm_only(result: Result) -> bool:
    """Whether it is a good result of the one-minute protocol, which has no HRV."""
    return result["status"] == "ok" and any(n["code"] == "rhythm_only" for n in result["notes"])


def _rhythm_headline(result: Result) -> Headline:
    subject, advice = _("Pulse and rhythm"), _("One minute can miss what comes and goes.")
    if findings := result["findings"]:
        return Headline(subject, _(findings[0]["message"]).rstrip(".।"), "caution", advice)
    return Headline(subject, _("Nothing was found"), "neutral", advice)


def findings_to_show(result: Result, answers: Mapping[str, Any]) -> list[FindingJson]:
    """The findings, with any lost heartbeat that none of them names and staff did not clear."""
    findings = result.get("findings", [])
    if set(answers.get("at_alarm", ())) <= {"well"}:
        return findings
    named_s = [
        (f["start_s"] or 0, (f["start_s"] or 0) + (f["duration_s"] or 0))
        for f in findings
        if f["code"] in (FindingCode.CHAOTIC_RHYTHM, FindingCode.PAUSE, FindingCode.WIDE_RUN)
    ]
    code = FindingCode.BEATS_LOST
    said = CodedMessage(code, FINDINGS[code].message).to_json()
    lost: list[FindingJson] = [
        {**said, "start_s": max(at_s - _LOST_BEFORE_S, 0), "duration_s": None, "rate_bpm": None}
        for span in result.get("alarms", [])
        if span["code"] == code and (at_s := span["from_s"])
        if not any(a <= at_s + _LOST_BEFORE_S and b >= at_s - _LOST_BEFORE_S for a, b in named_s)
    ]
    return sorted([*findings, *lost[:1]], key=gravity)


def gravity(found: FindingJson) -> int:
    """A key that sorts the gravest first. A lost heartbeat that is shown comes second."""
    order = [FindingCode.CHAOTIC_RHYTHM, FindingCode.BEATS_LOST, *FindingCode, found["code"]]
    return order.index(found["code"])


def pulse_misleads(results: Sequence[Result], answers: Mapping[str, Any]) -> bool:
    """Whether what happened since makes any pulse of the visit no guide to how they are now."""
    reasons = [reason["code"] for result in results[-1:] for reason in result["reasons"]]
    is_lost = "dangerous_rhythm" in reasons and not results[-1].get("pulse")
    return is_lost or "no-response" in answers.get("at_alarm", ())


def band_headline(prediction: PredictionJson) -> Headline:
    tone, band = BANDS[prediction["band"]]
    tone = "neutral" if prediction["demonstration"] else tone
    advice, evidence = _(prediction["advice"]), _(prediction["evidence"])
    # The condition's name stays out of the large line, where it would read as a diagnosis.
    purpose = _("It screens for: {condition}.").format(condition=_(prediction["title"]))
    return Headline(_("Screening model"), _(band), tone, advice, f"{purpose} {evidence}")


def _reflex_headline(subject: str, result: ReflexResult) -> Headline:
    if not (stage := result["stage"]):
        tone, grade = reflex_verdict(test := result["tests"][0])
        advice = _("One test cannot stage neuropathy, or rule it out. Do all three.")
        return Headline(_(test["label"]), grade, tone, advice)
    tests = ", ".join(_(TESTS[test]) for test in stage["rests_on"])
    basis = _("Based on: {tests}").format(tests=tests) if stage["stage"] else ""
    tone = STAGE_TONES.get(stage["stage"] or "", "neutral")
    if tone in ("good", "neutral"):
        if any(has_hypotension(test["measures"] or {}) for test in result["tests"]):
            advice = f"{_(stage['label'])}. {_('Refer to a doctor, and warn about falls.')}"
            return Headline(subject, _(_FALLS), "caution", advice, basis)
        tone = "caution" if any(test["grade"] == "abnormal" for test in result["tests"]) else tone
    if seen := _STAGES_SEEN.get(stage["stage"] or ""):
        abnormal = {test["test"] for test in result["tests"] if test["grade"] == "abnormal"}
        if stage["stage"] == "possible" and len(abnormal.intersection(stage["rests_on"])) > 1:
            seen = _STAGES_SEEN["definite"]  # age has held the stage back
        # The stage's name is for the doctor. As a headline it would read as a diagnosis.
        basis = f"{_('Toronto stage: {stage}.').format(stage=_(stage['label']))} {basis}"
    return Headline(subject, _(seen or stage["label"]), tone, _(stage["advice"]), basis)


def reflex_verdict(test: ScoreJson) -> tuple[ToneName, str]:
    """A test's tone and grade in words. A fall in pressure outranks a better heart-rate grade."""
    if test["grade"] != "abnormal" and has_hypotension(test["measures"] or {}):
        return "bad", _("Pressure falls")
    if test["grade"] == "normal" and test["grades"].get("systolic_fall") == "borderline":
        return "caution", _("Pressure dips")
    if grade := test["grade"]:
        return GRADE_TONES[grade], _(GRADES[grade])
    return ("caution", _("Not valid")) if test["reasons"] else ("neutral", _("Not done"))


def normal_range(test: ScoreJson, measure: str) -> str:
    more, less = _("Normal: {limit} or more"), _("Normal: {limit} or less")
    rule = more if MEASURES[measure].higher_is_better else less
    return rule.format(limit=f"{test['limits'][measure]:g}")


def percentile_text(percentile: float) -> str:
    """A percentile in words. The norms cannot tell the far tails apart."""
    if percentile < 1:
        return _("Below percentile 1")
    if percentile > 99:
        return _("Above percentile 99")
    return _("Percentile {rank}").format(rank=round(percentile))


def score_text(prediction: PredictionJson) -> str:
    score = _("Score {score}").format(score=f"{prediction['score']:.2f}")
    return f"{score}. {_('The score is not a chance of disease.')}"


def prediction_of(result: Result) -> PredictionJson | None:
    """The prediction to show, if any. Someone known to have diabetes is shown no band for it."""
    shown = result["kind"] == "rest" and not has_diabetes(known(result["person"]))
    return result["prediction"] if result["kind"] == "rest" and shown else None


def has_sugar(action: Action | None) -> bool:
    """Whether the visit has a blood test, beside which no band for diabetes may stand."""
    return action is not None and "glucose" not in action["unchecked"]


def hierarchy_of(result: Result) -> HierarchyJson | None:
    return None if result["kind"] == "reflex" else result.get("hierarchy")


def is_demonstration(result: Result) -> bool:
    prediction, hierarchy = prediction_of(result), hierarchy_of(result)
    return bool(
        (prediction and prediction["demonstration"]) or (hierarchy and hierarchy["simulated"])
    )


def marked_origins(origins: Iterable[str], *, simulated: bool) -> list[str]:
    """The origins that a report must state. A visit can be `simulated` with no such recording."""
    return sorted({*origins} & {"simulated", "replay"}) or (["simulated"] if simulated else [])


def marks(origin: str | None, demonstration: bool = False) -> list[str]:
    codes = [origin, "demonstration" if demonstration else None]
    return [_(MARKS[code]) for code in codes if code in MARKS]


def notes_of(result: Result) -> list[CodedMessageJson]:
    """Every remark that qualifies the result, the model's first."""
    prediction, hierarchy = prediction_of(result), hierarchy_of(result)
    of_model = prediction["flags"] if prediction else hierarchy["notes"] if hierarchy else []
    return [*of_model, *result["notes"]]


def cautions(found: Sequence[CodedMessageJson]) -> list[CodedMessageJson]:
    """The remarks that the marks do not already say, and that not every result has."""
    usual = (*MARKS, "german_norms", "clinic_norms")
    return [remark for remark in found if remark["code"] not in usual]


def pressing_notes(found: Sequence[CodedMessageJson]) -> list[CodedMessageJson]:
    """The remarks that staff must see beside the action. Those about HRV wait under Details."""
    return [remark for remark in found if remark["code"] in _PRESSING]


def sentence(remark: CodedMessageJson) -> str:
    message, detail = _(remark["message"]), figures(remark["detail"].rstrip("."))
    return (
        f"{message[:-1]} ({detail}){message[-1]}"
        if detail and message[-1] in ".।"
        else " ".join(filter(None, [message, detail]))
    )
