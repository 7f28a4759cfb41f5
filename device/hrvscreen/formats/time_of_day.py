"""Parses and formats times of day."""

import re

from hrvscreen.screening.plan import SECONDS_A_DAY

TIME_OF_DAY = re.compile(
    r"(?<![0-9])(?:([0-9]{1,2}):)?([0-9]{1,2}):([0-9]{1,2})"
    r"(?:[.,:]([0-9]{1,9}))?(?: ?([AaPp])[Mm])?"
)


def seconds_of_day(text: str) -> float | None:
    """Parse the first `hh:mm:ss.fff` or `mm:ss.fff` in the text, ignoring any date or zone."""
    if not (match := TIME_OF_DAY.search(text)):
        return None
    hours, minutes, seconds, fraction, half = match.groups("0")
    hour = int(hours) if half == "0" else int(hours) % 12 + 12 * (half in "Pp")
    return (hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}")) % SECONDS_A_DAY


def clock_text(seconds: float) -> str:
    """Format seconds after some midnight as `hh:mm`."""
    hours, minutes = divmod(round(seconds / 60) % 1440, 60)
    return f"{hours:02d}:{minutes:02d}"
