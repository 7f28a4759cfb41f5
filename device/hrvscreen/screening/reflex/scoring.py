"""Grades one reflex test, or says why it must be repeated."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hrvscreen.ecg.track import Track
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.gate import is_irregular
from hrvscreen.screening.reflex import compliance, extremes
from hrvscreen.screening.reflex.definitions import (
    BREATH_S,
    BREATHS,
    GRADED_BY,
    MEASURES,
    TESTS,
    grade,
    normal_limit,
)
from hrvscreen.screening.reflex.tachogram import Tachogram, tachogram_of
from hrvscreen.screening.results import Grade, ScoreJson

BASELINE_S = 30.0
SCORED_S = {"deep-breathing": BREATHS * BREATH_S, "standing": 60.0, "valsalva": 45.0}
_MIN_BEATS = 15
_MIN_RECORDED_S = 20.0
_PLAUSIBLE_BPM = (30, 200)
_MAX_HIDDEN_SHARE = 0.3  # of the intervals outside noise: about one bad beat in ten
_MAX_SHORTFALL = 0.05  # of a ratio; past it the reader is told that the number may be too low

PACED = CodedMessage("paced", N_("A pacemaker sets the heart rate, so this test cannot be used."))
UNCONFIRMED = CodedMessage(
    "unconfirmed", N_("An abnormal test was not repeated, so it does not count towards the stage.")
)
_TOO_SHORT = CodedMessage("too_short", N_("The recording ended too soon. Repeat the test."))
_NO_SIGNAL = CodedMessage(
    "no_signal",
    N_("No heartbeat was found. Check the person first, then the electrodes, and repeat."),
)
_NOISY = CodedMessage(
    "too_noisy", N_("Movement or noise hid the beats that count. Keep still and repeat the test.")
)
_ECTOPIC = CodedMessage(
    "too_many_ectopics", N_("Early or missed beats fell where they count. Repeat the test.")
)
_IRREGULAR = CodedMessage(
    "irregular_rhythm",
    N_("The rhythm is irregular. Repeat the test; if it stays so, arrange a 12-lead ECG."),
)
_IMPLAUSIBLE = CodedMessage(
    "implausible_rate", N_("The heart rate is not plausible. Take the pulse by hand and repeat.")
)
_OFF_PACE = CodedMessage(
    "not_performed", N_("The breathing did not follow the pacer. Explain again and repeat.")
)
_LIKE_REST = CodedMessage(
    "not_performed", N_("The heart varied just as it does at rest. Explain again and repeat.")
)
_BEATS_LEFT_OUT = CodedMessage(
    "beats_left_out", N_("Some beats were left out. They could not have changed the grade.")
)
_AT_LEAST = CodedMessage("at_least", N_("The true ratio may be higher than the one shown."))


class Pressure(NamedTuple):
    systolic: float
    diastolic: float


@dataclass(frozen=True)
class ReflexScore:
    """One test's result. A refused standing test keeps its cuff measures."""

    test: str
    age: float
    start_s: float | None = None
    measures: Mapping[str, float] = field(default_factory=dict)
    reasons: tuple[CodedMessage, ...] = ()
    notes: tuple[CodedMessage, ...] = ()
    curve: Tachogram | None = None
    used: tuple[int, ...] = ()
    pressures: Mapping[str, Pressure] = field(default_factory=dict)

    @property
    def grade(self) -> Grade | None:
        name = GRADED_BY[self.test]
        return grade(name, self.measures[name], self.age) if name in self.measures else None

    def to_json(self) -> ScoreJson:
        measures = {name: round(v, MEASURES[name].decimals) for name, v in self.measures.items()}
        return {
            "test": self.test,
            "label": TESTS[self.test],
            "status": "ok" if self.grade else "refused" if self.reasons else "skipped",
            "reasons": [reason.to_json() for reason in self.reasons],
            "notes": [note.to_json() for note in self.notes],
            "measures": measures or None,
            "grade": self.grade,
            "grades": {name: grade(name, v, self.age) for name, v in self.measures.items()},
            "limits": {name: normal_limit(name, self.age) for name in measures},
            "pressures": {when: list(reading) for when, reading in self.pressures.items()},
            "start_s": self.start_s,
            "curve": None
            if self.curve is None
            else {
                "time_s": self.curve.time_s.round(3).tolist(),
                "hr": (60_000 / self.curve.rr_ms).round(2).tolist(),
                "valid": self.curve.valid.tolist(),
                "used": sorted(set(self.used)),
            },
        }


def score(
    track: Track, test: str, start_s: float, age: float, *, pacemaker: bool = False
) -> ReflexScore:
    """Score the heart-rate test whose manoeuvre begins at `start_s`."""
    if pacemaker:
        return ReflexScore(test, age, start_s, reasons=(PACED,))
    track = track.cut(start_s - BASELINE_S, start_s + SCORED_S[test])
    curve = tachogram_of(track, start_s)
    bare = ReflexScore(test, age, start_s, curve=curve if len(curve.rr_ms) else None)
    # Hidden beats are blamed on noise if the ECG showed any during the test.
    noisy = bool(track.cut(start_s, track.end_s).faults.any())
    spoilt = _NOISY if noisy else _ECTOPIC
    if reason := _unfit(track, curve, start_s, noisy):
        return replace(bare, reasons=(reason,))
    try:
        response, wary = extremes.find_response(test, curve)
    except extremes.TooShort:
        return replace(bare, reasons=(_NOISY if noisy else _TOO_SHORT,))
    except extremes.Unseen:
        return replace(bare, reasons=(spoilt,))
    name = GRADED_BY[test]
    doubt = _doubt(name, response, wary, age, spoilt)
    if reason := _not_done(test, track, curve, response, age) or doubt:
        return replace(bare, reasons=(reason,))
    inflated = response.measures[name] > wary.measures[name] * (1 + _MAX_SHORTFALL)
    if inflated and test != "deep-breathing":
        # The grade is safe, but the number would rest on one suspect beat, not on three breaths.
        curve, response = curve.without_suspects(), replace(wary, most=response.most)
    notes = _left_out(name, curve, response)
    return replace(bare, curve=curve, measures=response.measures, used=response.used, notes=notes)


def _unfit(track: Track, curve: Tachogram, start_s: float, noisy: bool) -> CodedMessage | None:
    """Why the recording as a whole cannot be scored."""
    during = curve.time_s > 0
    if track.end_s - start_s < _MIN_RECORDED_S:
        return _TOO_SHORT
    if during.sum() < _MIN_BEATS:
        return _NO_SIGNAL
    if not noisy and not _PLAUSIBLE_BPM[0] < 60_000 / np.median(curve.rr_ms) < _PLAUSIBLE_BPM[1]:
        return _IMPLAUSIBLE
    if is_irregular(track):
        return _IRREGULAR
    if noisy:
        return _NOISY if curve.valid[during].sum() < _MIN_BEATS else None
    return _ECTOPIC if np.mean(~curve.valid[during]) > _MAX_HIDDEN_SHARE else None


def _not_done(
    test: str, track: Track, curve: Tachogram, response: extremes.Response, age: float
) -> CodedMessage | None:
    if test == "deep-breathing":
        weak = grade("ei_ratio", response.measures["ei_ratio"], age) != "normal"
        off_pace = compliance.breathed_off_pace(curve, track.beats.amplitude[1:], weak=weak)
        return _OFF_PACE if off_pace else None
    if test == "standing":
        return _LIKE_REST if compliance.did_not_stand(curve, response) else None
    weak = grade("valsalva_ratio", response.measures["valsalva_ratio"], age) == "abnormal"
    return _LIKE_REST if compliance.did_not_strain(curve, response, weak=weak) else None


def _doubt(
    name: str,
    response: extremes.Response,
    wary: extremes.Response,
    age: float,
    spoilt: CodedMessage,
) -> CodedMessage | None:
    """Give the reason to refuse a grade that noise, or a hidden or suspect beat, could change."""
    found = grade(name, response.measures[name], age)
    if grade(name, response.least[name], age) != found:
        return _NOISY
    others = (response.most, wary.measures, wary.least)
    return spoilt if any(grade(name, other[name], age) != found for other in others) else None


def _left_out(name: str, curve: Tachogram, response: extremes.Response) -> tuple[CodedMessage, ...]:
    if response.most[name] > response.measures[name] * (1 + _MAX_SHORTFALL):
        return _BEATS_LEFT_OUT, _AT_LEAST
    return () if curve.valid[curve.time_s > 0].all() else (_BEATS_LEFT_OUT,)
