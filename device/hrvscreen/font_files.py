"""The installed fonts that the touchscreen and the reports choose from."""

import os
import unicodedata
from functools import cache
from pathlib import Path

_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts")


@cache
def installed() -> dict[str, str]:
    """The path of each usable font file, by its name without `.ttf`."""
    return {
        name.removesuffix(".ttf"): str(Path(folder, name))
        for root in _FOLDERS
        for folder, _, names in os.walk(os.path.expanduser(root))
        for name in names
        if name.startswith(("NotoSans", "DejaVuSans")) and name.endswith(".ttf")
    }


@cache
def script_of(character: str) -> str:
    """The script of a letter, as Unicode and Noto name it; "Latin" if NotoSans itself has it."""
    script = unicodedata.name(character, "Latin").split()[0].title()
    return "Latin" if character.isascii() or script in ("Greek", "Cyrillic") else script
