"""Finds a font for every character. Pillow has no fallback of its own between fonts."""

from functools import cache, lru_cache
from itertools import groupby
from typing import Literal

from PIL import ImageFont, features

from hrvscreen.font_files import installed

Script = Literal["latin", "devanagari", "bengali"]

_BUILT_IN = "built-in"
# Regular and bold, best first. Pillow's built-in face keeps English working on a bare machine.
_FACES: dict[Script, tuple[tuple[str, str], ...]] = {
    "latin": (
        ("NotoSans-Regular", "NotoSans-Bold"),
        ("NotoSansMath-Regular", "NotoSansMath-Regular"),
        ("DejaVuSans", "DejaVuSans-Bold"),
    ),
    "devanagari": (("NotoSansDevanagari-Regular", "NotoSansDevanagari-Bold"),),
    "bengali": (("NotoSansBengali-Regular", "NotoSansBengali-Bold"),),
}
# The dandas and the joiners serve both Indic scripts.
_SHARED = "\u0964\u0965\u200c\u200d"
_PLAIN = {"–": "-", "—": "-", "−": "-", "²": "2", "≥": ">=", "≤": "<=", "×": "x", "é": "e"}
_PLAIN |= {"α": "alpha", "β": "beta", "µ": "u", "\u00a0": " ", "→": ">"}
UNKNOWN = "?"


@cache
def _files(script: Script, bold: bool) -> tuple[str, ...]:
    if script != "latin" and not features.check("raqm"):
        return ()  # Without it, conjuncts fall apart and vowel signs land on the wrong side.
    found = tuple(path for face in _FACES[script] if (path := installed().get(face[bold])))
    return (*found, _BUILT_IN) if script == "latin" else found


def can_shape(script: Script) -> bool:
    return bool(_files(script, False) and _files(script, True))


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


def script_of(character: str) -> Script:
    if "\u0900" <= character <= "\u097f":
        return "devanagari"
    return "bengali" if "\u0980" <= character <= "\u09ff" else "latin"


@lru_cache(maxsize=1024)
def _file_for(character: str, bold: bool) -> str | None:
    files = _files(script_of(character), bold)
    return next((file for file in files if _has_glyph(file, character)), None)


@lru_cache(maxsize=2048)
def runs(text: str, bold: bool) -> tuple[tuple[tuple[str, str], ...], bool]:
    """Split text into (font file, stretch) pairs, and say whether all of it can be drawn."""
    latin = _files("latin", bold)[0]
    placed: list[tuple[str, str]] = []
    whole = True
    for character in text:
        if character in _SHARED and placed and script_of(placed[-1][1][0]) != "latin":
            placed.append((placed[-1][0], character))
        elif file := _file_for(character, bold):
            placed.append((file, character))
        else:
            placed.append((latin, _PLAIN.get(character, UNKNOWN)))
            whole = whole and character in _PLAIN
    grouped = groupby(placed, key=lambda pair: pair[0])
    return tuple((file, "".join(part for _, part in pairs)) for file, pairs in grouped), whole
