"""Finds a font for every character. Pillow has no fallback of its own between fonts."""

from functools import cache, lru_cache
from itertools import groupby

from PIL import ImageFont, features

from hrvscreen import font_files
from hrvscreen.font_files import installed
from hrvscreen.i18n import LANGUAGES, Language

_BUILT_IN = "built-in"
# Regular and bold, best first. Pillow's built-in face keeps English working on a bare machine.
_LATIN_FACES = (
    ("NotoSans-Regular", "NotoSans-Bold"),
    ("NotoSansMath-Regular", "NotoSansMath-Regular"),
    ("DejaVuSans", "DejaVuSans-Bold"),
)
_SCRIPTS = {font_files.script_of(language.own_name[0]) for language in LANGUAGES.values()}
# The dandas and the joiners serve all the Indic scripts.
_SHARED = "\u0964\u0965\u200c\u200d"
_PLAIN = {"–": "-", "—": "-", "−": "-", "²": "2", "≥": ">=", "≤": "<=", "×": "x", "é": "e"}
_PLAIN |= {"α": "alpha", "β": "beta", "µ": "u", "\u00a0": " ", "→": ">"}
UNKNOWN = "?"


@cache
def _files(script: str, bold: bool) -> tuple[str, ...]:
    if script == "Latin":
        return (*filter(None, (installed().get(face[bold]) for face in _LATIN_FACES)), _BUILT_IN)
    path = installed().get(f"NotoSans{script}-{'Bold' if bold else 'Regular'}")
    # Without raqm, conjuncts fall apart and vowel signs land on the wrong side.
    return (path,) if path and features.check("raqm") else ()


def can_draw(language: Language) -> bool:
    """Whether this machine has the fonts and the shaping that the language needs."""
    return all(_files(script_of(language.own_name[0]), bold) for bold in (False, True))


@lru_cache(maxsize=96)
def font(file: str, size_px: int) -> ImageFont.FreeTypeFont:
    if file != _BUILT_IN:
        return ImageFont.truetype(file, size_px)
    built_in = ImageFont.load_default(size_px)
    assert isinstance(built_in, ImageFont.FreeTypeFont)
    return built_in


def _has_glyph(file: str, character: str) -> bool:
    face = font(file, 16)
    return bytes(face.getmask(character)) != bytes(face.getmask("\uffff"))


def script_of(character: str) -> str:
    """The script whose fonts are tried: that of one of the languages, or else Latin."""
    return script if (script := font_files.script_of(character)) in _SCRIPTS else "Latin"


@lru_cache(maxsize=1024)
def _file_for(character: str, bold: bool) -> str | None:
    files = _files(script_of(character), bold)
    return next((file for file in files if _has_glyph(file, character)), None)


@lru_cache(maxsize=2048)
def runs(text: str, bold: bool) -> tuple[tuple[tuple[str, str], ...], bool]:
    """Split text into (font file, stretch) pairs, and say whether all of it can be drawn."""
    latin = _files("Latin", bold)[0]
    placed: list[tuple[str, str]] = []
    whole = True
    for character in text:
        if character in _SHARED and placed and script_of(placed[-1][1][0]) != "Latin":
            placed.append((placed[-1][0], character))
        elif file := _file_for(character, bold):
            placed.append((file, character))
        else:
            placed.append((latin, _PLAIN.get(character, UNKNOWN)))
            whole = whole and character in _PLAIN
    grouped = groupby(placed, key=lambda pair: pair[0])
    return tuple((file, "".join(part for _, part in pairs)) for file, pairs in grouped), whole
