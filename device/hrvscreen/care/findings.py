"""Declares each finding once: its code, its words and how it is treated."""

from dataclasses import dataclass
from enum import StrEnum, auto

from hrvscreen.i18n import N_

SUSTAINED_RUN_S = 10
"""A `wide_run` this long is urgent, and raises the alarm."""
FAST_RUN_S, FAST_RUN_BPM = 30, 130
"""A `fast_run` lasts at least this long, at more than this rate."""
COMPRESSIONS_PER_MIN = 110
"""The beat for chest compressions: the middle of basic life support's 100 to 120."""


class FindingCode(StrEnum):
    """What an ECG can show, the gravest first."""

    CHAOTIC_RHYTHM = auto()
    PAUSE = auto()
    WIDE_RUN = auto()
    FAST_RUN = auto()
    FAST_PULSE = auto()
    SLOW_PULSE = auto()
    SUDDEN_SLOWING = auto()
    IRREGULAR_RHYTHM = auto()
    FREQUENT_ECTOPICS = auto()
    FIXED_RATE = auto()
    BEATS_LOST = auto()
    """Only ever an alarm: what staff then find decides the level, and in a file nothing does."""


@dataclass(frozen=True)
class FindingKind:
    message: str
    """In words that are no diagnosis."""
    alarm: str | None = None
    """What the live alarm says of it, if it can raise one."""
    is_episode: bool = False
    """It has a beginning and an end, which its strip marks."""
    withholds_band: bool = False
    """A recording that has it gets no percentiles or HRV band."""
    apart_s: float = 300
    """Two that lie nearer than this are one. A rhythm is judged in windows of five minutes."""


FINDINGS = {
    FindingCode.CHAOTIC_RHYTHM: FindingKind(
        N_("Fast, chaotic waves took the place of the heartbeat."),
        N_("Fast, chaotic waves have taken the place of the heartbeat."),
        is_episode=True,
        withholds_band=True,
        apart_s=10,
    ),
    FindingCode.PAUSE: FindingKind(
        N_("No heartbeat was seen for over 3 seconds."),
        N_("The heart is pausing for over 3 seconds."),
        is_episode=True,
        withholds_band=True,
        apart_s=0,
    ),
    FindingCode.WIDE_RUN: FindingKind(
        N_("There was a run of fast, wide beats."),
        N_("The heartbeats are fast and wide."),
        is_episode=True,
        withholds_band=True,
        apart_s=1,
    ),
    FindingCode.FAST_RUN: FindingKind(
        N_("The heart beat very fast for a time."),
        N_("The heart is beating very fast."),
        is_episode=True,
        withholds_band=True,
        apart_s=10,
    ),
    FindingCode.FAST_PULSE: FindingKind(N_("The pulse was fast.")),
    FindingCode.SLOW_PULSE: FindingKind(
        N_("The pulse was slow."), N_("The heart is beating very slowly."), apart_s=10
    ),
    FindingCode.SUDDEN_SLOWING: FindingKind(
        N_("The heart suddenly slowed."), is_episode=True, withholds_band=True, apart_s=10
    ),
    FindingCode.IRREGULAR_RHYTHM: FindingKind(N_("The heartbeat was irregular.")),
    FindingCode.FREQUENT_ECTOPICS: FindingKind(N_("Many beats came early or were skipped.")),
    FindingCode.FIXED_RATE: FindingKind(
        N_("The heart beat at one fixed rate, as it does with a pacemaker."), withholds_band=True
    ),
    FindingCode.BEATS_LOST: FindingKind(
        N_("The heartbeat was lost for a time."), N_("The heartbeat cannot be seen."), apart_s=10
    ),
}
