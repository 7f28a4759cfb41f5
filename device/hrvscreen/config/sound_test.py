"""Remembers whether staff heard the last test of the alarm's sound.

No software can tell: a pin drives a missing buzzer as well as a fitted one.
"""

import json
from pathlib import Path

from hrvscreen import durable

_FILE_NAME = "sound-test.json"


def was_heard(folder: Path) -> bool | None:
    """What staff said after the last test, or None if there has been none."""
    try:
        heard = json.loads((folder / _FILE_NAME).read_bytes())["heard"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return heard if isinstance(heard, bool) else None


def note_heard(folder: Path, heard: bool) -> None:
    saved = {"version": 1, "heard": heard}
    durable.write_text(folder / _FILE_NAME, json.dumps(saved), private=True)
