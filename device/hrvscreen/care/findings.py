"""Declares each finding once: its code, its words and how it is treated."""

from dataclasses import dataclass
from enum import StrEnum, auto

from hrvscreen.i18n import N_


class FindingCode(StrEnum):
    """What an ECG can show, the gravest first."""

    PAUSE = auto()
    FAST_RUN = auto()
    FAST_PULSE = auto()
    SLOW_PULSE = auto()
    IRREGULAR_RHYTHM = auto()
    FREQUENT_ECTOPICS = auto()
    FIXED_RATE = auto()


@dataclass(frozen=True)
class FindingKind:
    message: str
    """In words that are no diagnosis."""
    is_episode: bool = False
    """It has a beginning and an end, which its strip marks."""
    withholds_band: bool = False
    """A recording that has it gets no percentiles or HRV band."""
    apart_s: float = 300
    """Two that lie nearer than this are one. A rhythm is judged in windows of five minutes."""


FINDINGS = {
    FindingCode.PAUSE: FindingKind(
        N_("No heartbeat was seen for over 3 seconds."),
        is_episode=True,
        withholds_band=True,
        apart_s=0,
    ),
    FindingCode.FAST_RUN: FindingKind(
        N_("The heart beat very fast for a time."), is_episode=True, withholds_band=True, apart_s=10
    ),
    FindingCode.FAST_PULSE: FindingKind(N_("The pulse was fast.")),
    FindingCode.SLOW_PULSE: FindingKind(N_("The pulse was slow."), apart_s=10),
    FindingCode.IRREGULAR_RHYTHM: FindingKind(N_("The heartbeat was irregular.")),
    FindingCode.FREQUENT_ECTOPICS: FindingKind(N_("Many beats came early or were skipped.")),
    FindingCode.FIXED_RATE: FindingKind(
        N_("The heart beat at one fixed rate, as it does with a pacemaker."), withholds_band=True
    ),
}
