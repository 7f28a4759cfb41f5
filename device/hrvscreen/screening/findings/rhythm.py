"""Finds an irregular rhythm, frequent ectopics or a fixed rate, by the gate's own tests."""

import numpy as np

from hrvscreen.arrays import Bools, true_runs
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.hrv.correction import correct_beats
from hrvscreen.hrv.series import NNSeries
from hrvscreen.screening.evidence import Evidence, unmarked_intervals
from hrvscreen.screening.findings.finding import Finding
from hrvscreen.screening.gate import GateResult

# After these refusals the gate has not looked at the rhythm.
_UNJUDGED = {"too_noisy", "implausible_rate", "no_signal"}
# The clean part then speaks, if it is long enough and plain enough. Shares are of its beats.
_LEAST_CLEAN_S = 60
_PLAINLY_IRREGULAR, _PLAINLY_ECTOPIC = 0.4, 0.1
_STRIP_S = 8

# In a briefer ECG, so many intervals between beats of the usual shape must make up this share of
# all. Most must change by this share, and the P waves must be less alike than this.
_BRIEF_S, _USUAL_SHAPE, _FEWEST_INTERVALS, _MOSTLY = 120, 0.8, 8, 0.6
_UNEVEN, _NO_P_WAVE = 0.04, 0.6

# Errors of timing cancel in the mean of this many intervals, and a heart's own drift does not.
_FIXED_BEATS = 20
# Half of such means lie this near to their median. A nearly flat heart gives twice as much.
_FIXED_MS = 0.12
_FIXED_LEAST_S = 60


def rhythm_findings(track: Track, verdict: GateResult, *, at_rest: bool) -> list[Finding]:
    """Find a window's rhythms. Away from rest, a switch of rate or a brief burst proves nothing."""
    codes = {reason.code for reason in verdict.reasons}
    findings = _fixed_rate(verdict.series)
    if at_rest and "irregular_rhythm" not in codes and track.duration_s < _BRIEF_S:
        findings += _uneven_without_p_waves(track)
    if not codes - {"too_short"}:
        return findings
    evidence = Evidence.of(track)
    unjudged = bool(codes & _UNJUDGED) and evidence.seconds(evidence.clean) >= _LEAST_CLEAN_S
    irregular = evidence.irregular | evidence.erratic if at_rest else evidence.fibrillating
    plainly = evidence.share(evidence.fibrillating) > _PLAINLY_IRREGULAR
    if ("irregular_rhythm" in codes and irregular.any()) or (unjudged and plainly):
        findings.append(_irregular(track, evidence, irregular))
    quality = verdict.quality
    # In a list of intervals, missed and extra beats are the recorder's.
    own = track.decimated is not None or quality.ectopic > quality.missed + quality.extra
    frequent = "too_many_ectopics" in codes and (at_rest or quality.ectopic > quality.missed)
    dense = unjudged and quality.ectopic > _PLAINLY_ECTOPIC * quality.beats
    if own and quality.extra <= quality.ectopic + quality.missed and (frequent or dense):
        detail = f"{quality.ectopic} early and {quality.missed} skipped in {quality.beats} beats"
        findings.append(_ectopics(track, evidence, detail))
    return findings


def _irregular(track: Track, evidence: Evidence, irregular: Bools) -> Finding:
    """Describe an irregular rhythm, starting in its longest stretch that has no fault."""
    time_s = track.beats.time_s
    starts, stops = true_runs(irregular)
    start_s = float(time_s[starts[(stops - starts).argmax()]])
    end_s = float(time_s[stops[-1]])
    rate_bpm = round(60_000 / float(evidence.rr_ms[irregular].mean()))
    detail = f"{evidence.share(irregular):.0%} of the beats"
    return Finding(FindingCode.IRREGULAR_RHYTHM, start_s, end_s, rate_bpm, detail)


def _uneven_without_p_waves(track: Track) -> list[Finding]:
    """Find fibrillation in an ECG that is too brief for the gate's test of randomness."""
    beats = track.beats
    usual = beats.template_correlation > _USUAL_SHAPE
    known = usual[:-1] & usual[1:] & unmarked_intervals(track, Fault.LEAD_OFF | Fault.GAP)
    if known.sum() < max(_FEWEST_INTERVALS, _MOSTLY * len(known)):
        return []
    logs = np.where(known, np.log(np.diff(beats.time_s).clip(0.1)), np.nan)
    # Bigeminy is steady at a lag of two.
    for lag in (1, 2):
        changes = np.abs(logs[lag:] - logs[:-lag])
        if 2 * np.count_nonzero(changes > _UNEVEN) <= np.count_nonzero(changes >= 0):
            return []
    if np.median(beats.p_wave_correlation[usual]) >= _NO_P_WAVE:
        return []
    rate_bpm = round(60 / float(np.nanmean(np.exp(logs))))
    span_s = float(beats.time_s[0]), float(beats.time_s[-1])
    return [Finding(FindingCode.IRREGULAR_RHYTHM, *span_s, rate_bpm, "uneven, with no P waves")]


def _ectopics(track: Track, evidence: Evidence, detail: str) -> Finding:
    """Describe frequent ectopics, starting at the strip that holds the most of them."""
    time_s = track.beats.time_s
    normal = np.isin(time_s[1:], correct_beats(evidence.beats, "lipponen").series.time_s)
    at_s = time_s[:-1][evidence.beats.usable & ~normal]
    if not len(at_s):
        return Finding(FindingCode.FREQUENT_ECTOPICS, track.start_s, track.end_s, None, detail)
    within = at_s.searchsorted(at_s + _STRIP_S) - np.arange(len(at_s))
    return Finding(
        FindingCode.FREQUENT_ECTOPICS, float(at_s[within.argmax()]), track.end_s, None, detail
    )


def _fixed_rate(series: NNSeries) -> list[Finding]:
    n = _FIXED_BEATS
    breaks, total_ms = np.cumsum(~series.joined), np.cumsum(series.rr_ms)
    unbroken = breaks[n:] == breaks[:-n]
    means_ms = ((total_ms[n:] - total_ms[:-n]) / n)[unbroken]
    if means_ms.sum() < 1000 * _FIXED_LEAST_S:
        return []
    usual_ms = float(np.median(means_ms))
    fixed = np.abs(means_ms - usual_ms) < _FIXED_MS
    if fixed.mean() < 0.5:
        return []
    start_s, end_s = series.time_s[:-n][unbroken][fixed][0], series.time_s[n:][unbroken][fixed][-1]
    return [Finding(FindingCode.FIXED_RATE, float(start_s), float(end_s), round(60_000 / usual_ms))]
