"""Decides whether a track's heart rate variability can be trusted, and if not, says why."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hrvscreen.ecg.track import Fault, Track
from hrvscreen.hrv.correction import Correction, correct_beats
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.time_domain import time_features
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.evidence import LONGEST_MS, Evidence, with_noisy_beats

# SDNN grows with a recording's length, and the norms are for five minutes. This is 10% less.
MIN_DURATION_S = 270

# Shares of the time. Below the first, what was found is chance.
_MIN_SIGNAL = 0.1
_MIN_CLEAN = 0.8
# At rest, a faster pulse is more often flutter (150) or another tachycardia than sinus rhythm.
_SLOWEST_BPM, _FASTEST_BPM = 30, 140

# Shares of the beats. Any irregular stretch exceeds the first in five minutes; in a whole day,
# short ones are left out. Above the second, ectopic beats cannot account for it.
_MAX_IRREGULAR = 0.05
_PLAINLY_IRREGULAR = 0.4
# In five minutes, about two bursts of the least length, or one of 15 s.
_MAX_ERRATIC = 0.07
# The usual limit is 5%, but on labelled records a third of the windows above 4% came out wrong.
_MAX_ABNORMAL = 0.04
# Above this share the result must also hold when the beats are judged more and less keenly:
# where many ectopic beats are plain, others are borderline.
_FEW_ABNORMAL = 0.02
_LENIENCY = 1.4
_DOUBT_SHARE, _DOUBT_MS = 0.05, 2.0
# A pause in a clean ECG is the heart's own. About three in five minutes suggest a heart block.
_MAX_PAUSES = 0.008
# So few abnormal beats are no finding, however short the recording.
_CHANCE_COUNT = 2
# Fewer intervals than this give no SDNN worth comparing.
_MIN_COMPARED = 30

_MESSAGES = {
    "no_signal": N_(
        "Check the person first: no heartbeat was found. If they do not respond, call for help. "
        "If they are well, check the electrodes and leads, move away from mains cables, and "
        "record again."
    ),
    "too_short": N_("The recording is too short. Record for a full five minutes."),
    "too_noisy": N_(
        "Too much of the signal is unclear. Press the electrodes on or use new ones, ask the "
        "person to lie still and not talk, and record again."
    ),
    "irregular_rhythm": N_(
        "The heartbeat is too uneven for this test. This device cannot tell why, and some causes "
        "are harmless. Refer the person for a 12-lead ECG."
    ),
    "too_many_ectopics": N_(
        "There are too many early or skipped beats. Let the person rest for ten minutes and "
        "record again. If it happens again, refer them for a 12-lead ECG."
    ),
    "implausible_rate": N_(
        "The heart rate is too slow or too fast for a resting test. Count the pulse by hand. If "
        "it agrees, get medical help and a 12-lead ECG now. If not, check the electrodes and "
        "record again."
    ),
}


@dataclass(frozen=True)
class Quality:
    clean_fraction: float
    """Share of the time that lies between beats with good signal."""
    corrected_fraction: float
    """Share of the beats that the chosen correction removed or found missing."""
    beats: int
    """Beats detected in good signal."""
    ectopic: int
    """This and the next two are what the gate found, whichever correction was chosen."""
    missed: int
    extra: int
    faults_s: dict[str, int]
    """Seconds marked with each fault that occurred."""


@dataclass(frozen=True)
class GateResult:
    reasons: tuple[CodedMessage, ...]
    """Why it is refused, the main reason first."""
    quality: Quality
    series: NNSeries


def apply_gate(track: Track, method: str) -> GateResult:
    """Gate the track, and correct it by `method`. The reasons do not depend on the method."""
    evidence = Evidence.of(track)
    found = chosen = correct_beats(evidence.beats, "lipponen")
    if method == "none":
        measured = evidence.unmarked & (evidence.rr_ms <= LONGEST_MS)
        chosen = correct_beats(replace(evidence.beats, usable=measured), method)
    elif method != "lipponen":
        chosen = correct_beats(evidence.beats, method)
    quality = _quality(track, evidence, found, chosen)

    details = (
        _signal_problems(track, evidence, quality)
        or _rhythm_problems(track, evidence, found)
        or _timing_problems(track, found.series)
        or _biased_loss(track, evidence, found.series)
    )
    if track.duration_s < MIN_DURATION_S:
        details["too_short"] = f"{int(track.duration_s)} s; at least {MIN_DURATION_S} s are needed"
    reasons = tuple(CodedMessage(code, _MESSAGES[code], detail) for code, detail in details.items())
    return GateResult(reasons, quality, chosen.series)


def is_irregular(track: Track) -> bool:
    """Whether the intervals are random, as in fibrillation; it takes 30 clean ones to say so.

    A sudden switch of rate does not count, since a Valsalva manoeuvre can end in one.
    """
    evidence = Evidence.of(track)
    return evidence.share(evidence.fibrillating) > _MAX_IRREGULAR


def _quality(track: Track, evidence: Evidence, found: Correction, chosen: Correction) -> Quality:
    clean = evidence.clean
    beats = int(np.count_nonzero(np.append(clean, False) | np.append(False, clean)))
    clean_s = evidence.seconds(clean)
    if beats:
        # A window's edges cut an interval each, which is no fault of the signal.
        time_s = evidence.beats.time_s
        for edge_s, end in ((time_s[0] - track.start_s, 0), (track.end_s - time_s[-1], -1)):
            if clean[end] and edge_s < 2 * evidence.rr_ms[end] / 1000:
                clean_s += float(edge_s)
    seconds = {fault: int(np.count_nonzero(track.faults & int(fault))) for fault in Fault}
    return Quality(
        clean_fraction=round(clean_s / track.duration_s, 4) if beats else 0.0,
        corrected_fraction=round(chosen.count / max(beats, 1), 4),
        beats=beats,
        ectopic=found.ectopic,
        missed=found.long,
        extra=found.extra,
        faults_s={str(fault.name).lower(): count for fault, count in seconds.items() if count},
    )


def _signal_problems(track: Track, evidence: Evidence, quality: Quality) -> dict[str, str]:
    """Give the code and detail of any fault that makes the rhythm impossible to judge."""
    faults = "".join(f"; {name.replace('_', ' ')} {s} s" for name, s in quality.faults_s.items())
    usable = f"{math.floor(100 * quality.clean_fraction)}% of the time is usable"
    if evidence.seconds(evidence.unmarked) <= _MIN_SIGNAL * track.duration_s:
        return {"no_signal": usable + faults}
    noisy = {"too_noisy": f"{usable}, and {_MIN_CLEAN:.0%} is needed{faults}"}
    # In a poor signal the rate is the noise's, and no cause for alarm.
    if evidence.seconds(evidence.unmarked & ~evidence.noisy) < _MIN_CLEAN / 2 * track.duration_s:
        return noisy
    problems = {}
    rate_bpm = 60_000 / float(np.median(evidence.rr_ms[evidence.unmarked]))
    if not _SLOWEST_BPM <= round(rate_bpm) <= _FASTEST_BPM:
        limits = f"the limits are {_SLOWEST_BPM} and {_FASTEST_BPM}"
        problems = {"implausible_rate": f"{rate_bpm:.0f} a minute; {limits}"}
    elif quality.clean_fraction < _MIN_CLEAN:
        problems = noisy
    # Fibrillation is often fast and makes a restless baseline; it must be named all the same.
    if problems and evidence.share(evidence.fibrillating) > _PLAINLY_IRREGULAR:
        return _irregular(evidence) | problems
    return problems


def _irregular(evidence: Evidence) -> dict[str, str]:
    share = evidence.share(evidence.irregular)
    return {"irregular_rhythm": f"{share:.0%} of the beats are in irregular stretches"}


def _rhythm_problems(track: Track, evidence: Evidence, found: Correction) -> dict[str, str]:
    share = evidence.share(evidence.irregular)
    if share > _PLAINLY_IRREGULAR:
        return _irregular(evidence)
    # Dense ectopy is random in places too. Where it is the likelier cause, it is named first.
    irregular = _irregular(evidence) if share > _MAX_IRREGULAR else {}
    return _ectopy(track, evidence, found) | irregular or _bursts(evidence)


def _bursts(evidence: Evidence) -> dict[str, str]:
    """Refuse erratic bursts: brief ones as early beats, and longer ones as a rhythm."""
    share = evidence.share(evidence.erratic & ~evidence.irregular)
    if share <= _FEW_ABNORMAL:
        return {}
    code = "irregular_rhythm" if share > _MAX_ERRATIC else "too_many_ectopics"
    return {code: f"{share:.0%} of the beats are in passing, uneven runs"}


def _ectopy(track: Track, evidence: Evidence, found: Correction) -> dict[str, str]:
    beats = int(evidence.beats.usable.sum()) + 1
    from_ecg = bool(np.isfinite(track.beats.template_correlation).any())
    if found.count > max(_MAX_ABNORMAL * beats, _CHANCE_COUNT):
        cause = f"the limit is {_MAX_ABNORMAL:.0%}"
    elif from_ecg and found.long > max(_MAX_PAUSES * beats, _CHANCE_COUNT):
        cause = "the ECG shows repeated pauses"
    elif found.count > max(_FEW_ABNORMAL * beats, _CHANCE_COUNT) and _in_doubt(evidence, found):
        cause = "borderline beats would change the result"
    else:
        return {}
    counts = f"{found.ectopic} ectopic, {found.long} missed and {found.extra} extra"
    return {"too_many_ectopics": f"{counts} in {beats} beats; {cause}"}


def _in_doubt(evidence: Evidence, found: Correction) -> bool:
    values = time_features(found.series)
    for leniency in (_LENIENCY, 1 / _LENIENCY):
        others = time_features(correct_beats(evidence.beats, "lipponen", leniency=leniency).series)
        for name in ("sdnn", "rmssd"):
            if _differ(values.get(name, 0), others.get(name, 0)):
                return True
    return False


def _timing_problems(track: Track, series: NNSeries) -> dict[str, str]:
    """Refuse a window whose timing errors, from noise, make a flat series look lively."""
    jitter_ms = track.beats.jitter_ms[np.searchsorted(track.beats.time_s, series.time_s)]
    if not series.joined.any() or np.isnan(jitter_ms).any():
        return {}
    rmssd = time_features(series)["rmssd"]
    # A successive difference holds three beats' errors, weighted 1, -2 and 1.
    noise_ms = math.sqrt(6 * np.mean(jitter_ms**2))
    if _differ(math.sqrt(max(rmssd**2 - noise_ms**2, 0)), rmssd):
        return {"too_noisy": f"noise makes about {noise_ms:.1f} ms of an RMSSD of {rmssd:.1f} ms"}
    return {}


def _biased_loss(track: Track, evidence: Evidence, series: NNSeries) -> dict[str, str]:
    """Refuse a window that is too calm without its noisy seconds: movement quickens the heart."""
    if len(series) < _MIN_COMPARED or not (track.faults & int(Fault.NOISE)).any():
        return {}
    fuller = correct_beats(with_noisy_beats(track, evidence.beats), "lipponen").series
    sdnn, other = time_features(series)["sdnn"], time_features(fuller)["sdnn"]
    if _differ(sdnn, other):
        return {"too_noisy": f"the noisy seconds would move SDNN from {sdnn:.0f} to {other:.0f} ms"}
    return {}


def _differ(value_ms: float, other_ms: float) -> bool:
    return abs(other_ms - value_ms) > max(_DOUBT_SHARE * value_ms, _DOUBT_MS)
