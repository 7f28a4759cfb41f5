"""Finding people by the words, sounds and digits of their ID, name, village and phone."""

import re
from collections.abc import Sequence

from hrvscreen.care.matching import id_key, name_keys, phone_key

# It stands around each sound, and can be in no word that is looked for.
_EDGE = "\x1f"
_PHONE = re.compile(r"\+?(?:[ ().-]*\d){7,}")
_MOST_WORDS = 12


def index_text(ids: Sequence[str], name: str, village: str, phone: str) -> str:
    """The text of a patient's `search` column."""
    digits = re.sub(r"\D", "", id_key(phone))
    plain = id_key(" ".join([*ids, name, village, digits]))
    return _EDGE.join([plain, *name_keys(f"{name} {village}"), ""])


def sound_term(*keys: str) -> str:
    """The text that the column holds for these words in a row. With none, every column holds it."""
    return _EDGE.join(["", *keys, ""])


def condition(search: str) -> tuple[str, str, dict[str, str]]:
    """Give SQL for the rows that match every word, SQL for exact matches, and their values."""
    values: dict[str, str] = {}

    def holds(text: str) -> str:
        values[name := f"term{len(values)}"] = text
        return f"instr(search, :{name})"

    exact, close = ["1"], ["1"]
    text = _PHONE.sub(lambda found: f" {phone_key(found[0])} ", id_key(search))
    for word in text.replace(",", " ").split()[:_MOST_WORDS]:
        exact.append(holds(word))
        keys = [] if re.search(r"\d", word) else name_keys(word)
        sounds = " AND ".join(holds(sound_term(key)) for key in keys)
        close.append(f"({exact[-1]} OR {sounds or 0})")
    # An ID may look like a phone number.
    whole = holds(id_key(search))
    return f"({whole} OR {' AND '.join(close)})", f"({' AND '.join(exact)})", values
