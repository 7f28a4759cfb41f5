"""Searches a recording for its pulse and findings: at rest, or allowing for effort and sleep."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hrvscreen.care.findings import SUSTAINED_RUN_S, FindingCode
from hrvscreen.ecg.track import Track
from hrvscreen.screening.evidence import unmarked_intervals
from hrvscreen.screening.findings.episodes import CONTEXT_S, find_episodes, stands_when_active
from hrvscreen.screening.findings.finding import (
    EXTREME_SLOW_BPM,
    FAST_BPM,
    SLOW_BPM,
    Finding,
    PulseAndFindings,
    merge_episodes,
)
from hrvscreen.screening.findings.live_alarm import alarms_of
from hrvscreen.screening.findings.lost_beats import beats_return
from hrvscreen.screening.findings.pauses import PAUSE_S
from hrvscreen.screening.findings.pulse import COUNT_S, Pulse
from hrvscreen.screening.findings.rhythm import rhythm_findings
from hrvscreen.screening.findings.trusted_beats import TrustedBeats
from hrvscreen.screening.gate import apply_gate
from hrvscreen.screening.measurement import WINDOW_S, Measurement

LONGEST_REST_S = 3600
"""Nobody lay still through a longer recording."""

# A pulse that is near the limit anyway dips below it. A spell must fall to this share of it.
_REAL_DIP = 0.9
# A minute's rate that is this many times another's, or less if it is fast, was not at rest. No
# healthy person's five resting minutes came near.
_EFFORT, _EFFORT_IF_FAST = 1.5, 1.35
# Away from rest, the calmest quarter of the time must be fast, or the liveliest tenth slow.
_CALM, _LIVELY = 0.25, 0.9
# In a day, one or two odd windows may be noise, and a few with ectopic beats are usual.
_FEWEST_IRREGULAR = 3
_LEAST_SHARE = {FindingCode.FREQUENT_ECTOPICS: 0.25, FindingCode.FIXED_RATE: 0.1}


@dataclass(frozen=True)
class WindowFindings:
    """One window's pulse and findings, before effort or sleep is allowed for."""

    start_s: float
    end_s: float
    pulse: Pulse | None
    episodes: list[Finding]
    rhythms: list[Finding]

    @classmethod
    def of(
        cls,
        track: Track,
        around: Track | None = None,
        measured: Measurement | None = None,
        *,
        at_rest: bool,
    ) -> Self:
        """Search the track, with `around` as context. An episode that touches it is given whole."""
        around = around or track
        beats = TrustedBeats.of(around)
        touching = [
            episode
            for episode in find_episodes(around, beats)
            if episode.start_s < track.end_s and episode.end_s > track.start_s
        ]
        rhythms = rhythm_findings(track, measured or apply_gate(track, "lipponen"), at_rest=at_rest)
        return cls(track.start_s, track.end_s, Pulse.of(track, beats), touching, rhythms)


def resting_findings(
    window: Track, *, whole: Track | None = None, around: Track | None = None
) -> PulseAndFindings:
    """Give the window's mean pulse, and the findings of all of `whole` if it is given.

    `around` adds only the window's context. Of a `whole` that is too long to be rest, what lies
    outside the window allows for effort and sleep.
    """
    whole = whole or window
    around = around or whole.cut(window.start_s - CONTEXT_S, window.end_s + CONTEXT_S)
    own = WindowFindings.of(window, around, at_rest=True)
    episodes, rhythms, overall = _allowed(own.episodes, window), [*own.rhythms], None
    resting = whole.duration_s <= LONGEST_REST_S
    if whole.duration_s > window.duration_s:
        beats = TrustedBeats.of(whole)
        episodes += _allowed(find_episodes(whole, beats), whole)
        overall = Pulse.of(whole, beats) if resting else None
    rhythms += _rhythms_beside(window, whole)
    pulses = [pulse for pulse in (own.pulse, overall) if pulse]
    holes, searched = _holes(whole), max(around, whole, key=lambda track: track.duration_s)
    alarms = [
        span
        for span in alarms_of(searched, at_rest=resting)
        if span["from_s"] <= whole.end_s and span["until_s"] >= whole.start_s
    ]
    if _has_no_pulse(episodes, (whole if resting else window).start_s, whole.end_s):
        pulses, rhythms = [], []
        episodes = [_open_ended(episode, searched) for episode in merge_episodes(episodes)]
    if not pulses:
        return PulseAndFindings(None, [], merge_episodes([*episodes, *rhythms]), "", holes, alarms)
    mean_bpm = pulses[0].mean_bpm
    episodes = [
        e for e in episodes if e.code != FindingCode.SLOW_PULSE or _is_real_dip(e, mean_bpm)
    ]
    rates = [f for p in pulses for f in _rates(p, p.mean_bpm, p.mean_bpm, window.start_s)]
    findings = _with_rate(merge_episodes([*episodes, *rhythms]), rates)
    extremes = [pulse.quantile_bpm(share) for pulse in pulses for share in (0, 1)]
    effort = _effort(pulses[0], pulses[-1])
    return PulseAndFindings(mean_bpm, extremes, findings, effort, holes, alarms)


def _open_ended(episode: Finding, track: Track) -> Finding:
    """Say so if chaos was not seen to end: resuscitation hides it, and its length would mislead."""
    if episode.code != FindingCode.CHAOTIC_RHYTHM or beats_return(track, episode.end_s):
        return episode
    return replace(episode, detail=f"{episode.duration_s:.0f} s, with no heartbeat seen after it")


def _has_no_pulse(episodes: Iterable[Finding], start_s: float, end_s: float) -> bool:
    """Whether an episode leaves a mean pulse, or the rhythm of the beats, without meaning."""
    for episode in episodes:
        length_s = episode.overlap_s(start_s, end_s)
        to_the_end = length_s >= SUSTAINED_RUN_S and episode.end_s > end_s - PAUSE_S
        if (length_s and episode.code == FindingCode.CHAOTIC_RHYTHM) or (
            to_the_end and episode.code in (FindingCode.PAUSE, FindingCode.WIDE_RUN)
        ):
            return True
    return False


def _rhythms_beside(window: Track, whole: Track) -> list[Finding]:
    """Find rhythms outside the window: seen once in the last hour, or recurring before it."""
    resting = whole.duration_s <= LONGEST_REST_S
    found, beating = [], 0
    for other in _windows(whole):
        if max(abs(other.start_s - window.start_s), abs(other.end_s - window.end_s)) > COUNT_S:
            verdict = apply_gate(other, "lipponen")
            beating += all(reason.code != "no_signal" for reason in verdict.reasons)
            found += rhythm_findings(other, verdict, at_rest=resting)
    recurring = _recurring(found, beating)
    return [f for f in found if f.code in recurring or f.end_s >= whole.end_s - LONGEST_REST_S]


def _recurring(rhythms: Iterable[Finding], windows: int) -> set[FindingCode]:
    """The codes that are seen often enough in so many windows with a heartbeat."""
    needed = {code: share * windows for code, share in _LEAST_SHARE.items()}
    needed[FindingCode.IRREGULAR_RHYTHM] = min(_FEWEST_IRREGULAR, windows / 4)
    counts = Counter(finding.code for finding in rhythms)
    return {code for code, count in counts.items() if count >= needed.get(code, 1)}


def manoeuvre_findings(track: Track) -> PulseAndFindings:
    """Search the reflex tests, whose manoeuvres speed and slow the heart on purpose."""
    windows = _windows(track)
    rhythms = [
        f for w in windows for f in rhythm_findings(w, apply_gate(w, "lipponen"), at_rest=False)
    ]
    beats = TrustedBeats.of(track)
    pulse, episodes = Pulse.of(track, beats), find_episodes(track, beats)
    if _has_no_pulse(episodes, track.start_s, track.end_s):
        pulse, rhythms = None, []
    seen = _active(pulse, episodes, rhythms, track.start_s)
    return replace(seen, alarms=alarms_of(track, at_rest=False))


def day_findings(windows: Sequence[WindowFindings]) -> PulseAndFindings:
    """Pool the pulse and findings of a long recording's windows."""
    pulses = [window.pulse for window in windows if window.pulse]
    rhythms = [finding for window in windows for finding in window.rhythms]
    recurring = _recurring(rhythms, len(pulses))
    rhythms = [finding for finding in rhythms if finding.code in recurring]
    episodes = [episode for window in windows for episode in window.episodes]
    if windows and _has_no_pulse(merge_episodes(episodes), 0, windows[-1].end_s):
        pulses = []
    return _active(Pulse.pooled(pulses), episodes, rhythms, 0.0)


def _active(
    pulse: Pulse | None, episodes: Iterable[Finding], rhythms: Iterable[Finding], start_s: float
) -> PulseAndFindings:
    findings = [*filter(stands_when_active, merge_episodes(episodes)), *merge_episodes(rhythms)]
    if pulse is None:
        return PulseAndFindings(None, [], findings)
    rates = _rates(pulse, pulse.quantile_bpm(_CALM), pulse.quantile_bpm(_LIVELY), start_s)
    extremes = [pulse.quantile_bpm(0), pulse.quantile_bpm(1)]
    return PulseAndFindings(pulse.mean_bpm, extremes, _with_rate(findings, rates))


def _rates(pulse: Pulse, calm_bpm: float, lively_bpm: float, start_s: float) -> list[Finding]:
    if round(calm_bpm) > FAST_BPM:
        code, rate_bpm = FindingCode.FAST_PULSE, round(calm_bpm)
    elif round(lively_bpm) < SLOW_BPM:
        code, rate_bpm = FindingCode.SLOW_PULSE, round(lively_bpm)
    else:
        return []
    at_s = pulse.typical_s(rate_bpm, start_s)
    return [Finding(code, at_s, at_s + COUNT_S, rate_bpm, f"{rate_bpm} a minute")]


def _with_rate(findings: list[Finding], rates: list[Finding]) -> list[Finding]:
    """Add the first of the rates to the findings, unless a slow spell has said as much."""
    said = {finding.code for finding in findings}
    return findings + [rate for rate in rates if rate.code not in said][:1]


def _is_real_dip(spell: Finding, usual_bpm: float) -> bool:
    deep = (spell.rate_bpm or 0) <= _REAL_DIP * usual_bpm
    return deep or spell.abrupt or round(usual_bpm) <= EXTREME_SLOW_BPM


def _effort(own: Pulse, overall: Pulse) -> str:
    """Describe a swing of rate that means effort. A fast window is set against the whole."""
    minutes = own.by_minute()
    low, high, limit = minutes.min(), minutes.max(), _EFFORT
    if high > FAST_BPM:
        low, limit = min(low, overall.by_minute().min()), _EFFORT_IF_FAST
    return f"between {low:.0f} and {high:.0f} a minute" if high > limit * low else ""


def _holes(track: Track) -> str:
    rr_s = np.diff(track.beats.time_s)
    if track.decimated is not None or not len(rr_s):
        return ""
    long_s = rr_s[(rr_s > PAUSE_S) & unmarked_intervals(track)]
    return f"{len(long_s)}, the longest of {long_s.max():.1f} s" if len(long_s) else ""


def _allowed(episodes: Iterable[Finding], track: Track) -> list[Finding]:
    resting = track.duration_s <= LONGEST_REST_S
    return [episode for episode in episodes if resting or stands_when_active(episode)]


def _windows(track: Track) -> list[Track]:
    """Windows that cover the track. The earliest overlaps the next, to be whole."""
    count = max(math.ceil(track.duration_s / WINDOW_S), 1)
    ends_s = [max(track.end_s - i * WINDOW_S, track.start_s + WINDOW_S) for i in range(count)]
    return [track.cut(end_s - WINDOW_S, end_s) for end_s in ends_s]
