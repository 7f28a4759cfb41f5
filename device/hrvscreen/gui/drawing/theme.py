"""Colours, type sizes and the panels that the layouts are made for."""

from dataclasses import dataclass

SIZES = {"800x480": (800, 480), "1024x600": (1024, 600), "1280x720": (1280, 720)}
# 9 mm on a 7-inch panel in any of these, rounded up. A smaller panel has smaller targets.
TARGET = 52

PAPER = "#EEF3F5"
CARD = "#FFFFFF"
RULE = "#CFDADF"
INK = "#13262E"
MUTED = "#4E626C"
FAINT = "#93A4AC"
HEADER = "#12333E"
HEADER_KEY = "#254B57"
ON_HEADER = "#BCD3DA"
ACCENT = "#0A6B76"
ACCENT_LIGHT = "#45A3AD"
ACCENT_TINT = "#DCEEF0"
MONITOR = "#0B1E25"
MONITOR_GRID = "#173540"
TRACE = "#62E6BC"
MARK = "#FFD166"

HUGE, TITLE, LARGE, BODY, SMALL, TINY = 56, 28, 23, 19, 16, 14


@dataclass(frozen=True)
class Tone:
    """The colours of one meaning, with its own icon, so that colour never speaks alone."""

    ink: str
    tint: str
    icon: str


GOOD = Tone("#17693F", "#DFF2E6", "good")
CAUTION = Tone("#855000", "#FDF0D2", "caution")
BAD = Tone("#A92A22", "#FBE4E1", "bad")
NEUTRAL = Tone(ACCENT, ACCENT_TINT, "info")
WAITING = Tone(ACCENT, ACCENT_TINT, "clock")
TONES = {"good": GOOD, "neutral": NEUTRAL, "caution": CAUTION, "bad": BAD}
# Only an emergency is ever filled with its ink. Routine is not green: it rules nothing out.
URGENT = Tone("#C0140A", BAD.tint, "bell")
LEVELS = {
    "urgent": Tone(URGENT.ink, URGENT.tint, "bad"),
    "doctor": Tone("#9A3412", "#FFE4D1", "doctor"),
    "test": Tone(CAUTION.ink, CAUTION.tint, "list"),
    "routine": NEUTRAL,
}


def level_tone(level: str, emergency: bool) -> Tone:
    return URGENT if emergency else LEVELS[level]
