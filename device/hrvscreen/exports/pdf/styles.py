"""The report's colours and type. Words carry every meaning, so that it photocopies."""

from hrvscreen.exports.pdf.typeset import INK, Style

MUTED, RULE, PANEL, WHITE = "#55636f", "#c5ced6", "#f2f5f7", "#ffffff"
ACCENT, ACCENT_PALE = "#0d5c75", "#cfe5ec"
GOOD, CAUTION, ALERT, CAUTION_PALE = "#1e6b45", "#8f5a00", "#a8321f", "#ffe9b3"
TONES = {"good": GOOD, "neutral": ACCENT, "caution": CAUTION, "bad": ALERT}
# Dark enough to copy as black. Nothing else is ever filled with it.
URGENT = "#7d0f0a"
# The colour of each level's panel, and the weight of its edge.
LEVELS = {
    "urgent": (URGENT, 1.4),
    "doctor": (CAUTION, 0.6),
    "test": (ACCENT, 0.3),
    "routine": (INK, 0.3),
}

TITLE = Style(16, True, ACCENT)
HEADING = Style(9, True, ACCENT)
BODY = Style(8.5)
STRONG = Style(8.5, True, INK)
FIELD = Style(10, True, INK)
SMALL = Style(7, False, MUTED)
TICK = Style(6.5, False, MUTED)
