"""The installed fonts that the touchscreen and the reports choose from."""

import os
from functools import cache
from pathlib import Path

_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts")


@cache
def installed() -> dict[str, str]:
    """Each file's path, by its name without `.ttf`."""
    return {
        name.removesuffix(".ttf"): str(Path(folder, name))
        for root in _FOLDERS
        for folder, _, names in os.walk(os.path.expanduser(root))
        for name in names
        if name.startswith(("NotoSans", "DejaVuSans")) and name.endswith(".ttf")
    }
