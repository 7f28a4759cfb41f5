"""From a visit's answers, readings and results to its risk and its action."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, TypeVar

from hrvscreen.care.action import Advice, RiskJson, decide
from hrvscreen.care.bands import pulse_band
from hrvscreen.care.facts import Facts, HeartFacts, PatientHistory
from hrvscreen.care.findings import FAST_RUN_BPM, FAST_RUN_S, FINDINGS, FindingCode
from hrvscreen.care.limits import Limits
from hrvscreen.care.person import known
from hrvscreen.care.readings import Reading, body_mass_index, readings_in
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.errors import InputError
from hrvscreen.i18n import CodedMessage
from hrvscreen.inference.shipped import RISK_MODEL
from hrvscreen.screening.results import FindingJson, Heading, Result

if TYPE_CHECKING:
    from hrvscreen.inference.model import Model

# The survey behind the model has too few younger people with a high glucose.
_RISK_FROM_AGE = 20
# A refusal for one of these says something of the heart, and nothing against the signal.
_RHYTHM_REASONS = {"irregular_rhythm", "too_many_ectopics", "implausible_rate", "dangerous_rhythm"}

_Result = TypeVar("_Result", bound=Heading)


@dataclass(frozen=True)
class TriageContext:
    """What a single recording does not know: the clinic's choices, and the person's past."""

    limits: Limits = field(default_factory=Limits)
    glucose_unit: str = "mg/dL"
    history: PatientHistory = field(default_factory=PatientHistory)


def advise(
    answers: Mapping[str, Any],
    readings: Sequence[Reading],
    results: Sequence[Result] = (),
    context: TriageContext | None = None,
    recorded: Sequence[Timestamp] = (),
) -> Advice:
    """`readings` and `results` are those of one visit, the oldest first.

    `recorded` has the time of each result, which tells whether a typed pulse came before it.
    """
    context = context or TriageContext()
    facts = Facts(
        answers, readings, _heart(results, recorded), context.history, None, context.limits,
        context.glucose_unit,
    )  # fmt: skip
    risk = _risk(facts, results)
    return {
        "risk": risk,
        "action": decide(replace(facts, risk_band=risk["band"] if risk else None)),
    }


def with_action(result: _Result, context: TriageContext | None = None) -> _Result:
    """The result with its risk and action, as if it were all of the visit."""
    answers = known(result["person"])
    whole: Any = result
    advice = advise(answers, readings_in(answers), [whole], context)
    result["risk"], result["action"] = advice["risk"], advice["action"]
    return result


def typed_findings(answers: Mapping[str, Any], limits: Limits) -> list[FindingJson]:
    """What a pulse that was counted by hand shows, at the person's age."""
    pulse, band = answers.get("pulse"), pulse_band(Facts(answers, limits=limits))
    if pulse is None or band.slow <= round(pulse) <= band.fast:
        return []
    code = FindingCode.FAST_PULSE if pulse > band.fast else FindingCode.SLOW_PULSE
    found = CodedMessage(code, FINDINGS[code].message, f"{pulse:.0f} a minute").to_json()
    return [{**found, "start_s": None, "duration_s": None, "rate_bpm": pulse}]


def resting_pressures(result: Result) -> list[Reading]:
    """The pressures that the reflex tests took at rest."""
    tests = result["tests"] if result["kind"] == "reflex" else []
    taken = (pair for test in tests for pair in test.get("pressures", {}).items())
    return [Reading("bp", value) for when, value in taken if when in ("resting", "lying")]


def resting_pulse(facts: Facts, results: Sequence[Result]) -> float | None:
    """That of the last resting recording, or else the last that was typed."""
    pulses = [reading.number for reading in facts.today("pulse")]
    pulses += [p["mean"] for r in results if r["kind"] == "rest" and (p := r.get("pulse"))]
    return pulses[-1] if pulses else None


def _heart(results: Sequence[Result], recorded: Sequence[Timestamp]) -> HeartFacts:
    heart = HeartFacts()
    for result, when in zip_longest(results, recorded):
        findings = result.get("findings", [])
        details = {found["code"]: found["detail"] for found in reversed(findings)}
        reasons = {reason["code"] for reason in result["reasons"]}
        if "irregular_rhythm" in reasons:
            details.setdefault(FindingCode.IRREGULAR_RHYTHM, "")
        if fast := list(filter(_is_fast_run, findings)):
            details.setdefault(FindingCode.FAST_RUN, fast[0]["detail"])
        runs = [found["rate_bpm"] for found in fast]
        wide_s = [f["duration_s"] or 0 for f in findings if f["code"] == FindingCode.WIDE_RUN]
        pulse = Reading("pulse", 0, when=when)
        # A rhythm that was refused and that no finding explains must be looked at again.
        readable = not reasons or bool(details and reasons <= _RHYTHM_REASONS)
        made_good = heart.checked and result["kind"] != "reflex"
        if not (readable or made_good):
            only_short = reasons == {"too_short"} and bool(result.get("pulse"))
            heart = replace(heart, unreadable=result["kind"], only_short=only_short)
        elif heart.unreadable == result["kind"]:
            heart = replace(heart, unreadable=None, only_short=False)
        shown = details | dict(heart.findings)
        if max(wide_s, default=0) > heart.longest_wide_run_s:
            shown[FindingCode.WIDE_RUN] = details[FindingCode.WIDE_RUN]
        heart = replace(
            heart,
            findings=shown,
            pulses=[*heart.pulses, *(replace(pulse, value=rate) for rate in _rates(result))],
            fastest_run_bpm=max(filter(None, [heart.fastest_run_bpm, *runs]), default=None),
            longest_wide_run_s=max([heart.longest_wide_run_s, *wide_s]),
            pressures=[*heart.pressures, *resting_pressures(result)],
            checked=heart.checked or readable or bool(details),
        )
        heart = _with_measures(heart, result)
    return heart


def _is_fast_run(found: FindingJson) -> bool:
    """Whether it is a fast run. One that is also wide is no less an emergency for that."""
    if found["code"] != FindingCode.WIDE_RUN:
        return found["code"] == FindingCode.FAST_RUN
    return (found["duration_s"] or 0) >= FAST_RUN_S and (found["rate_bpm"] or 0) > FAST_RUN_BPM


def _rates(result: Result) -> list[float]:
    """A day's mean and a manoeuvre's are no resting pulse; their findings allow for that."""
    pulse = result.get("pulse") if result["kind"] == "rest" else None
    of_findings = [
        rate
        for found in result.get("findings", [])
        if found["code"] in (FindingCode.FAST_PULSE, FindingCode.SLOW_PULSE)
        and (rate := found["rate_bpm"])
    ]
    return [pulse["mean"], *of_findings] if pulse else of_findings


def _with_measures(heart: HeartFacts, result: Result) -> HeartFacts:
    if result["kind"] == "rest":
        ranks = [norm["percentile"] for norm in (result["norms"] or {}).values()]
        ranks += [] if heart.lowest_percentile is None else [heart.lowest_percentile]
        prediction = result["prediction"]
        band = prediction["band"] if prediction and not prediction["demonstration"] else None
        band = "higher" if heart.hrv_band == "higher" else band
        return replace(heart, lowest_percentile=min(ranks, default=None), hrv_band=band)
    if result["kind"] == "reflex" and result["status"] == "ok":
        measures = [test["measures"] or {} for test in result["tests"]]
        falls = [
            (m["systolic_fall"], m["diastolic_fall"]) for m in measures if "systolic_fall" in m
        ]
        if result["stage"]:
            stage = result["stage"]["stage"]
        else:
            stage = "possible" if result["tests"][0]["grade"] == "abnormal" else None
        return replace(
            heart,
            reflex_done=True,
            unconfirmed=any(note["code"] == "unconfirmed" for note in result["notes"]),
            lowest_percentile=None,
            stage=stage if heart.stage in (None, "none") else heart.stage,
            falls=[*heart.falls, *falls],
        )
    return heart


def _risk(facts: Facts, results: Sequence[Result]) -> RiskJson | None:
    age = facts.answers.get("age")
    values = {
        "age": age,
        "sex": facts.answers.get("sex"),
        "bmi": body_mass_index([*facts.recently("height_cm"), *facts.readings]),
        "mean_hr": resting_pulse(facts, results),
    }
    if None in values.values() or (age or 0) < _RISK_FROM_AGE or facts.diabetic or facts.pregnant:
        return None
    try:
        found = _risk_model().predict(values)
    except InputError:
        # A pulse or a size that the model refuses must not cost the action.
        return None
    return {
        "model": found.model,
        "score": found.score,
        "band": found.band,
        "evidence": found.evidence,
    }


@cache
def _risk_model() -> "Model":
    from hrvscreen.inference.library import ModelLibrary

    return ModelLibrary(None).load(RISK_MODEL)
