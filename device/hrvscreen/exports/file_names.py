"""File names made from what people type."""

import re
import unicodedata

_MAX_BYTES = 80
_RESERVED = re.compile(r"con|prn|aux|nul|com[0-9]|lpt[0-9]", re.IGNORECASE)


def safe_name(text: str) -> str:
    """One harmless path part, on FAT sticks and Windows too. Letters of any script are kept.

    Different texts can give the same name: add something unique, such as the record's ID.
    """
    kept = "".join(
        c if c == "-" or unicodedata.category(c)[0] in "LMN" else "_"
        for c in unicodedata.normalize("NFC", text)
    )
    name = re.sub("_+", "_", kept).encode()[:_MAX_BYTES].decode(errors="ignore").strip("_-")
    return f"{name}_" if _RESERVED.fullmatch(name) else name or "unnamed"
