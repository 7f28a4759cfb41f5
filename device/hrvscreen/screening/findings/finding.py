"""Findings and the pulse, as values and as a result's JSON. Light: it imports no numpy."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from hrvscreen.care.findings import FAST_RUN_BPM, FINDINGS, SUSTAINED_RUN_S, FindingCode
from hrvscreen.screening.results import AlarmJson, FindingJson, PulseAndFindingsJson, PulseJson

# Beats a minute. The extremes are those of the National Early Warning Score.
EXTREME_FAST_BPM, FAST_BPM = FAST_RUN_BPM, 100
EXTREME_SLOW_BPM, SLOW_BPM = 40, 50


@dataclass(frozen=True)
class Finding:
    code: FindingCode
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
        if (
            self.code in (FindingCode.FAST_PULSE, FindingCode.SLOW_PULSE)
            and self.rate_bpm is not None
        ):
            return not EXTREME_SLOW_BPM < self.rate_bpm <= EXTREME_FAST_BPM
        if self.code == FindingCode.WIDE_RUN:
            return round(self.duration_s, 1) >= SUSTAINED_RUN_S
        return FINDINGS[self.code].alarm is not None

    @property
    def gravity(self) -> tuple[bool, bool, int, float, float]:
        """Sorts the gravest first. Of one code that is the longest, or the slowest pulse."""
        mild_pulse = self.code == FindingCode.SLOW_PULSE and not self.is_extreme
        worst = (
            (self.rate_bpm or 0)
            if self.code == FindingCode.SLOW_PULSE
            else -round(self.duration_s, 1)
        )
        return (
            not self.is_extreme,
            mild_pulse,
            list(FindingCode).index(self.code),
            worst,
            self.start_s,
        )

    def overlap_s(self, start_s: float, end_s: float) -> float:
        return max(min(self.end_s, end_s) - max(self.start_s, start_s), 0.0)

    def joined(self, later: Self) -> Self:
        """Join the two parts of one episode. The longer part gives the rate."""
        longer = later if later.duration_s > self.duration_s else self
        return replace(
            longer,
            start_s=self.start_s,
            end_s=max(self.end_s, later.end_s),
            abrupt=self.abrupt or later.abrupt,
        )

    def to_json(self) -> FindingJson:
        return {
            "code": self.code.value,
            "message": FINDINGS[self.code].message,
            "detail": self.detail or self._figures(),
            "start_s": round(self.start_s, 1),
            "duration_s": round(self.duration_s, 1),
            "rate_bpm": self.rate_bpm,
        }

    def _figures(self) -> str:
        if self.code == FindingCode.PAUSE:
            return f"{self.duration_s:.1f} s"
        seconds = self.duration_s
        length = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
        return length if self.rate_bpm is None else f"{self.rate_bpm:.0f} a minute for {length}"


def merge_episodes(findings: Iterable[Finding]) -> list[Finding]:
    """Join the findings of one code that overlap, or nearly."""
    episodes: list[Finding] = []
    for found in sorted(findings, key=lambda found: (found.code, found.start_s)):
        last = episodes[-1] if episodes else None
        apart_s = FINDINGS[found.code].apart_s
        if last and last.code == found.code and found.start_s < last.end_s + apart_s:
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
    alarms: Sequence[AlarmJson] = ()

    def has(self, *codes: FindingCode) -> bool:
        return any(finding.code in codes for finding in self.findings)

    def to_json(self) -> PulseAndFindingsJson:
        pulse: PulseJson | None = None
        if self.mean_bpm is not None:
            mean = round(self.mean_bpm, 1)
            rates = [round(rate) for rate in self.range_bpm]
            lowest, highest = min([math.floor(mean), *rates]), max([math.ceil(mean), *rates])
            pulse = {"mean": mean, "lowest": lowest, "highest": highest}
        return {"pulse": pulse, "findings": _listed(self.findings), "alarms": list(self.alarms)}


def _listed(findings: Iterable[Finding]) -> list[FindingJson]:
    """List the gravest few of each code. The first of them says how many there were."""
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
