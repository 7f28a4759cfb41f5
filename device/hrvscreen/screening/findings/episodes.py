"""Gathers the findings that have a beginning and an end, and keeps the gravest of any stretch."""

from collections.abc import Iterable

from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Track
from hrvscreen.screening.findings.extreme_rates import fast_runs, slow_spells, sudden_slowings
from hrvscreen.screening.findings.finding import Finding, merge_episodes
from hrvscreen.screening.findings.trusted_beats import TrustedBeats
from hrvscreen.screening.findings.ventricular import ventricular_episodes
from hrvscreen.screening.findings.wide_runs import wide_runs

CONTEXT_S = 90
"""What must be known on each side of a stretch, to judge an episode that crosses its edge."""


def find_episodes(track: Track, beats: TrustedBeats) -> list[Finding]:
    slow = slow_spells(beats)
    counted = [*beats.pauses, *fast_runs(beats), *slow]
    if track.decimated is None:
        return merge_episodes(counted)
    waves = merge_episodes(ventricular_episodes(track))
    counted += [*wide_runs(track), *outside(sudden_slowings(beats), slow)]
    # The detector's beats mean nothing among such waves, and smooth ones can pass for a pause.
    return merge_episodes([*waves, *outside(counted, waves)])


def outside(findings: Iterable[Finding], episodes: Iterable[Finding]) -> list[Finding]:
    """Keep the findings of which under half lies within the episodes."""
    spans_s = [(episode.start_s, episode.end_s) for episode in episodes]
    return [f for f in findings if 2 * sum(f.overlap_s(*s) for s in spans_s) <= f.duration_s]


def stands_when_active(episode: Finding) -> bool:
    """Whether it is a finding even in someone who may be straining, walking or asleep."""
    return episode.code == FindingCode.PAUSE or episode.abrupt
