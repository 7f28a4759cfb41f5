"""A result as text for a terminal. Light: it imports no numpy."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

from hrvscreen.care.action import Action, RiskJson
from hrvscreen.cli.dispatch import EXIT_REFUSED
from hrvscreen.cli.printing import print_json
from hrvscreen.formats.time_of_day import clock_text
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.inference.hierarchy_stages import hour_name
from hrvscreen.screening import action_text, presentation
from hrvscreen.screening.presentation import WHOLE_DAY, Headline, sentence
from hrvscreen.screening.reflex.definitions import MEASURES, PRESSURES
from hrvscreen.screening.results import HourJson, LongResult, ReflexResult, RestResult, Result

_SHOWN = (
    "mean_hr", "mean_rr", "sdnn", "rmssd", "pnn50", "lf_power", "hf_power", "lf_hf",
    "sd1", "sd2", "breathing_rate",
)  # fmt: skip
_WIDTH = 88


def show_result(result: Result, *, as_json: bool) -> int:
    """Print a result of any kind, and give the exit status that goes with it."""
    if as_json:
        shown: dict[str, Any] = {key: value for key, value in result.items() if key != "series"}
        if result["kind"] == "reflex" and not shown["stage"]:
            del shown["stage"]
            shown = shown.pop("tests")[0] | shown
        print_json(shown)
    else:
        print_lines(_lines(result))
    return 0 if result["status"] == "ok" else EXIT_REFUSED


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        print(textwrap.fill(line, _WIDTH, subsequent_indent="  "))


def action_lines(action: Action, risk: RiskJson | None) -> list[str]:
    lines = [
        f"{action['title'].upper()} ({action['level']}; {action_text.due_text(action).lower()})",
        *action_text.numbered(action_text.steps_in_words(action)),
        *(f"  - {text}" for _, text in action_text.reasons_in_words(action)),
        action_text.unchecked_text(action),
        action_text.risk_text(risk, action),
    ]
    return [line for line in lines if line]


def headline_lines(headline: Headline) -> list[str]:
    lines = [f"{headline.subject}: {headline.text}", headline.advice, headline.evidence]
    return [line for line in lines if line]


def _lines(result: Result) -> Iterator[str]:
    demonstration = presentation.is_demonstration(result)
    yield from (mark.upper() for mark in presentation.marks(result["origin"], demonstration))
    if "action" in result:
        yield from [*action_lines(result["action"], result.get("risk")), ""]
    if pulse := result.get("pulse"):
        yield "Pulse {mean:.0f} a minute ({lowest} to {highest})".format_map(pulse)
    for found in result.get("findings", []):
        yield f"Seen at {found['start_s'] or 0:.0f} s: {sentence(found)}"
    yield from (f"Refused ({reason['code']}): {sentence(reason)}" for reason in result["reasons"])
    yield from [] if result["reasons"] else headline_lines(presentation.headline(result))
    if prediction := presentation.prediction_of(result):
        yield f"Model {prediction['model']}. {presentation.score_text(prediction)}"
    hierarchy = presentation.hierarchy_of(result)
    for number, step in enumerate(hierarchy["path"] if hierarchy else (), 1):
        hour = "" if step["hour"] is None else f", {hour_name(step['hour'])}"
        yield f"  {number}. {step['label']}{hour}: {step['outcome']} (score {step['score']:.2f})"
    yield ""
    if result["kind"] == "rest":
        yield from _rest(result)
    else:
        yield from _reflex(result) if result["kind"] == "reflex" else long_lines(result)
    if notes := presentation.notes_of(result):
        yield from ["", *(f"Note: {sentence(note)}" for note in notes)]


def _rest(result: RestResult) -> Iterator[str]:
    window, quality, features = result["window"], result["quality"], result["features"] or {}
    yield (
        f"{window['duration_s']:.0f} s from {window['start_s']:.0f} s: {quality['beats']} beats,"
        f" {quality['clean_fraction']:.0%} clean, {quality['corrected_fraction']:.1%} corrected"
    )
    for feature in (FEATURES[name] for name in _SHOWN if features):
        norm = (result["norms"] or {}).get(feature.name)
        rank = presentation.percentile_text(norm["percentile"]) if norm else ""
        yield _row(feature.label, feature.format(features[feature.name]), feature.unit, rank)


def _reflex(result: ReflexResult) -> Iterator[str]:
    said = result["reasons"] + result["notes"]
    for test in result["tests"]:
        yield f"{test['label']}: {presentation.reflex_verdict(test)[1].upper()}"
        for name, value in (test["measures"] or {}).items():
            measure = MEASURES[name]
            verdict = f"{test['grades'][name]} ({presentation.normal_range(test, name)})"
            yield _row(measure.label, f"{value:.{measure.decimals}f}", measure.unit, verdict)
        for when, (upper, lower) in test.get("pressures", {}).items():
            yield _row(PRESSURES[when], f"{upper:g}/{lower:g}", "mmHg", "")
        yield from (f"  {sentence(r)}" for r in test["reasons"] + test["notes"] if r not in said)


def _row(label: str, shown: str, unit: str, comment: str) -> str:
    return f"  {label:<22}{shown:>9} {unit:<6} {comment}".rstrip()


_HOURLY = ("mean_hr", "sdnn", "rmssd", "lf_power", "hf_power", "lf_hf")


def long_lines(result: LongResult) -> Iterator[str]:
    quality, clock = result["quality"], result["clock"]
    hours, minutes = divmod(round(result["duration_s"] / 60), 60)
    start = "" if clock["start_s"] is None else f" from {clock_text(clock['start_s'])}"
    yield (
        f"{hours} h {minutes} min{start}{' (estimated)' * clock['estimated']}: "
        f"{quality['accepted']} of {quality['windows']} five-minute windows accepted"
    )
    if refused := quality["refused"]:
        yield "Left out: " + ", ".join(
            f"{n} {code.replace('_', ' ')}" for code, n in refused.items()
        )
    if result["status"] != "ok":
        return
    yield ""
    yield from _hours(result["hours"])
    yield ""
    yield from (f"{label}: {result['day'][name]:.1f} ms" for name, label in WHOLE_DAY.items())
    if fit := result["cosinor"]:
        peak = f"{fit['peak_s'] / 3600:.1f} h after the start"
        if fit["acrophase_h"] is not None:
            peak = clock_text(fit["acrophase_h"] * 3600) + " (assumed)" * clock["estimated"]
        yield (
            f"Cosinor of mean RR: MESOR {fit['mesor']:.0f} ms, amplitude {fit['amplitude']:.0f} ms,"
            f" acrophase {peak}"
        )


def _hours(hours: list[HourJson]) -> Iterator[str]:
    yield f"  {'Hour':<6}{'Windows':>8}" + "".join(f"{FEATURES[n].label:>12}" for n in _HOURLY)
    yield " " * 16 + "".join(f"{FEATURES[name].unit:>12}" for name in _HOURLY).rstrip()
    for number, hour in enumerate(hours):
        name = (
            f"+{number} h" if hour["clock_hour"] is None else clock_text(hour["clock_hour"] * 3600)
        )
        values = (FEATURES[n].format((hour["features"] or {}).get(n)) for n in _HOURLY)
        yield f"  {name:<6}{hour['windows']:>8}" + "".join(f"{value:>12}" for value in values)
