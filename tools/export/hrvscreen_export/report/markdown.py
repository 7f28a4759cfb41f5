"""Users' text in Markdown, where it must stay text."""

import re

_ENTITIES = {"&": "&amp;", "<": "&lt;"}
# An underscore inside a word marks nothing, and column names are full of them.
_MARKS = re.compile(r"[\\`*\[\]|~$&<]|(?<![^\W_])_|_(?![^\W_])|^[#>+=-]|(?<=\d)[.)](?= )")
_ORDINAL = re.compile(r"\d+")


def text(plain: str) -> str:
    """Escape text for Markdown, on one line, since a line break could end a list or a table."""
    line = " ".join(plain.split())

    def escaped(mark: re.Match[str]) -> str:
        if mark[0] in ".)" and not _ORDINAL.fullmatch(line, 0, mark.start()):
            return mark[0]
        return _ENTITIES.get(mark[0], f"\\{mark[0]}")

    return _MARKS.sub(escaped, line)
