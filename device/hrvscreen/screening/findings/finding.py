"""A thing seen in the heart, in words that are no diagnosis. Light: it imports no numpy."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from hrvscreen.i18n import N_
from hrvscreen.screening.results import FindingJson, PulseAndFindingsJson, PulseJson

# Beats a minute. The extremes are those of the National Early Warning Score.
EXTREME_FAST_BPM, FAST_BPM = 130, 100
EXTREME_SLOW_BPM, SLOW_BPM = 40, 50

# The gravest first.
MESSAGES = {
    "pause": N_("No heartbeat was seen for over 3 seconds."),
    "fast_run": N_("The heart beat very fast for a time."),
    "fast_pulse": N_("The pulse was fast."),
    "slow_pulse": N_("The pulse was slow."),
    "irregular_rhythm": N_("The heartbeat was irregular."),
    "frequent_ectopics": N_("Many beats came early or were skipped."),
    "fixed_rate": N_("The heart beat at one fixed rate, as it does with a pacemaker."),
}
# Two episodes lie at least this far apart. One beat parts two pauses; a rhythm is judged in
# windows of five minutes.
_APART_S = dict.fromkeys(MESSAGES, 300) | {"pause": 0, "fast_run": 10, "slow_pulse": 10}


@dataclass(frozen=True)
class Finding:
    code: str
    start_s: float
    end_s: float
    rate_bpm: float | None = None
    detail: str = ""
    """What the length and the rate do not say."""
    abrupt: bool = False
    """Of a fast or slow spell: neither exercise nor sleep would explain it."""

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def is_extreme(self) -> bool:
        """Whether someone must look at the person now."""
        if self.code in ("fast_pulse", "slow_pulse") and self.rate_bpm is not None:
            return not EXTREME_SLOW_BPM < self.rate_bpm <= EXTREME_FAST_BPM
        return self.code in ("pause", "fast_run")

    @property
    def gravity(self) -> tuple[bool, bool, int, float, float]:
        """Sorts the gravest first. Of one code that is the longest, or the slowest pulse."""
        mild_pulse = self.code == "slow_pulse" and not self.is_extreme
        worst = (self.rate_bpm or 0) if self.code == "slow_pulse" else -round(self.duration_s, 1)
        return not self.is_extreme, mild_pulse, list(MESSAGES).index(self.code), worst, self.start_s

    def joined(self, later: Self) -> Self:
        """One episode that was seen in two parts. The longer part gives the rate."""
        longer = later if later.duration_s > self.duration_s else self
        return replace(
            longer,
            start_s=self.start_s,
            end_s=max(self.end_s, later.end_s),
            abrupt=self.abrupt or later.abrupt,
        )

    def to_json(self) -> FindingJson:
        return {
            "code": self.code,
            "message": MESSAGES[self.code],
            "detail": self.detail or self._figures(),
            "start_s": round(self.start_s, 1),
            "duration_s": round(self.duration_s, 1),
            "rate_bpm": self.rate_bpm,
        }

    def _figures(self) -> str:
        if self.code == "pause":
            return f"{self.duration_s:.1f} s"
        seconds = self.duration_s
        length = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
        return length if self.rate_bpm is None else f"{self.rate_bpm:.0f} a minute for {length}"


def merge_episodes(findings: Iterable[Finding]) -> list[Finding]:
    """Findings of one code that overlap, or nearly, become one."""
    episodes: list[Finding] = []
    for found in sorted(findings, key=lambda found: (found.code, found.start_s)):
        last = episodes[-1] if episodes else None
        if last and last.code == found.code and found.start_s < last.end_s + _APART_S[found.code]:
            episodes[-1] = last.joined(found)
        else:
            episodes.append(found)
    return episodes


_MOST_LISTED = 10
"""Episodes of one code."""


@dataclass(frozen=True)
class PulseAndFindings:
    mean_bpm: float | None
    range_bpm: Sequence[float]
    findings: list[Finding]
    not_at_rest: str = ""
    """If a resting pulse rose or fell as it does with effort: between which rates."""
    holes: str = ""
    """If a list of intervals has some that an ECG might show to be pauses: how many, how long."""

    def has(self, *codes: str) -> bool:
        return any(finding.code in codes for finding in self.findings)

    def to_json(self) -> PulseAndFindingsJson:
        pulse: PulseJson | None = None
        if self.mean_bpm is not None:
            mean = round(self.mean_bpm, 1)
            rates = [round(rate) for rate in self.range_bpm]
            lowest, highest = min([math.floor(mean), *rates]), max([math.ceil(mean), *rates])
            pulse = {"mean": mean, "lowest": lowest, "highest": highest}
        return {"pulse": pulse, "findings": _listed(self.findings)}


def _listed(findings: Iterable[Finding]) -> list[FindingJson]:
    """The gravest few of each code. The first of them says how many there were."""
    ranked = sorted(findings, key=lambda finding: finding.gravity)
    totals = Counter(finding.code for finding in ranked)
    listed: Counter[str] = Counter()
    shown = []
    for finding in ranked:
        listed[finding.code] += 1
        if listed[finding.code] == 1 and totals[finding.code] > _MOST_LISTED:
            detail = f"{finding.to_json()['detail']}; {totals[finding.code]} times in all"
            shown.append(replace(finding, detail=detail).to_json())
        elif listed[finding.code] <= _MOST_LISTED:
            shown.append(finding.to_json())
    return shown
