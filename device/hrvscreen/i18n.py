"""Translation: the languages, gettext, and the coded messages that results carry in English."""

import gettext
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypedDict

DOMAIN = "hrvscreen"
LOCALE_DIR = Path(__file__).parent / "locale"
SPOKEN = ContextVar("spoken", default="en")


@dataclass(frozen=True)
class Language:
    code: str
    """The name of its folder under `locale`, and its value in the settings."""
    english_name: str
    own_name: str
    """In its own script, by which its fonts are found."""

    @property
    def machine_translated(self) -> bool:
        return self.code != "en"


ENGLISH = Language("en", "English", "English")
LANGUAGES = {
    language.code: language
    for language in (
        ENGLISH,
        Language("hi", "Hindi", "हिन्दी"),
        Language("bn", "Bengali", "বাংলা"),
    )
}


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Have `_` translate into this language for the length of the block."""
    token = SPOKEN.set(language.code)
    try:
        yield
    finally:
        SPOKEN.reset(token)


def spoken() -> Language:
    return LANGUAGES[SPOKEN.get()]


def N_(message: str) -> str:
    """Mark a sentence for the translation catalogue, and return it unchanged."""
    return message


def _(message: str) -> str:
    """Translate into the language being spoken. What the catalogue lacks stays English."""
    return _catalogue(SPOKEN.get()).gettext(message) if message else ""


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    return gettext.translation(DOMAIN, LOCALE_DIR, [code], fallback=code == "en")


class CodedMessageJson(TypedDict):
    code: str
    message: str
    detail: str


@dataclass(frozen=True)
class CodedMessage:
    """A reason or a note. `message` is fixed, so it translates; figures go in `detail`."""

    code: str
    message: str
    detail: str = ""

    def to_json(self) -> CodedMessageJson:
        return {"code": self.code, "message": self.message, "detail": self.detail}
