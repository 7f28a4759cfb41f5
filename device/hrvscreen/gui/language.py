"""The touchscreen's languages."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from hrvscreen.gui.drawing.fonts import Script, can_shape
from hrvscreen.i18n import SPOKEN


@dataclass(frozen=True)
class Language:
    code: str
    english_name: str
    own_name: str
    script: Script

    @property
    def machine_translated(self) -> bool:
        return self.code != "en"

    @property
    def available(self) -> bool:
        """Whether this machine can draw the language correctly."""
        return can_shape(self.script)


ENGLISH = Language("en", "English", "English", "latin")
LANGUAGES = {
    language.code: language
    for language in (
        ENGLISH,
        Language("hi", "Hindi", "हिन्दी", "devanagari"),
        Language("bn", "Bengali", "বাংলা", "bengali"),
    )
}


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = SPOKEN.set(language.code)
    try:
        yield
    finally:
        SPOKEN.reset(token)


def spoken() -> Language:
    return LANGUAGES[SPOKEN.get()]
