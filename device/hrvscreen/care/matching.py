"""Keys under which IDs, names and phone numbers match however they were typed."""

import re
import unicodedata
from functools import cache

# Spellings of one sound in names from India and Bangladesh, in the order in which they apply.
_SOUNDS = (
    ("ph", "f"), ("x", "ks"), ("(?<=[bcdgjkrst])h+", ""), ("[vw]", "b"), ("z", "j"), ("[cq]", "k"),
    ("[ey]", "i"), ("o", "u"), (r"(.)\1+", r"\1"), ("(?<=.)a", ""),
)  # fmt: skip
# With this many consonants a name is told by them alone, as Mohammed is from Muhammad.
_TELLING_CONSONANTS = 4
_INDIC_LETTER = re.compile(r"(?:DEVANAGARI|BENGALI) (?:(LETTER|VOWEL SIGN) .*?(\w+)|SIGN (\w+))")
# Without its country code or its leading zero, a mobile number has ten digits in both countries.
_PHONE_DIGITS = 10


def id_key(text: str) -> str:
    """The text in lower case, with the digits of every script as 0 to 9."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    return folded if folded.isascii() else "".join(str(unicodedata.decimal(c, c)) for c in folded)


def loose_id_key(text: str) -> str:
    """`id_key` without leading zeros, which people and spreadsheets drop."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", id_key(text))


def phone_key(text: str) -> str:
    """The digits that tell a phone number, with or without its country code."""
    return re.sub(r"\D", "", id_key(text))[-_PHONE_DIGITS:]


def name_keys(text: str) -> list[str]:
    """A key for the sound of each word, which Sita, Seeta and सीता share."""
    latin = "".join(map(_latin, unicodedata.normalize("NFKD", text.casefold())))
    return [_sound(word) for word in re.findall(r"[^\W\d_]+", latin)]


@cache
def _latin(letter: str) -> str:
    """A Hindi or Bengali letter as Unicode's name spells it. Accents and joiners give nothing."""
    if found := _INDIC_LETTER.fullmatch(unicodedata.name(letter, "")):
        return found[2].lower() if found[2] else "n" * (found[3] == "ANUSVARA")
    return "" if unicodedata.category(letter) in ("Mn", "Mc", "Cf") else letter


@cache
def _sound(word: str) -> str:
    for spelling, sound in _SOUNDS:
        word = re.sub(spelling, sound, word)
    consonants = re.sub(r"(.)\1+", r"\1", re.sub("[aiu]", "", word))
    return consonants if len(consonants) >= _TELLING_CONSONANTS else re.sub(r"(.)\1+", r"\1", word)
