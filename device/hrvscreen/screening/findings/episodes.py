"""Finds the findings that have a beginning and an end: pauses, fast runs and slow spells."""

from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Track
from hrvscreen.screening.findings.extreme_rates import fast_runs, slow_spells
from hrvscreen.screening.findings.finding import Finding, merge_episodes
from hrvscreen.screening.findings.flutter import flutter_runs
from hrvscreen.screening.findings.pauses import PAUSE_S
from hrvscreen.screening.findings.trusted_beats import TrustedBeats

CONTEXT_S = 90
"""What must be known on each side of a stretch, to judge an episode that crosses its edge."""


def find_episodes(track: Track, beats: TrustedBeats) -> list[Finding]:
    flutter = flutter_runs(track)
    # Smooth waves hardly stir the envelope, so that flutter can pass for a pause.
    pauses = [pause for pause in beats.pauses if not any(_fills(run, pause) for run in flutter)]
    return merge_episodes([*pauses, *fast_runs(beats), *flutter, *slow_spells(beats)])


def _fills(run: Finding, pause: Finding) -> bool:
    return max(run.start_s - pause.start_s, pause.end_s - run.end_s) <= PAUSE_S


def stands_when_active(episode: Finding) -> bool:
    """Whether it is a finding even in someone who may be straining, walking or asleep."""
    return episode.code == FindingCode.PAUSE or episode.abrupt
