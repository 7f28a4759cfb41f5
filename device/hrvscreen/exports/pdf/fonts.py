"""Which font draws each character of the report.

reportlab sets Latin, Greek and Cyrillic itself. Hindi, Bengali and other scripts whose letters
join or change places are shaped by Pillow with raqm.
"""

import unicodedata
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from PIL import ImageFont, features
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from hrvscreen.font_files import installed, script_of

SHAPING_PX = 160
"""The size at which Pillow draws: over 800 dots an inch for the largest text."""

_NEUTRAL = " \u0964\u0965\u200c\u200d"  # spaces, dandas and joiners stay with the script before


@dataclass(frozen=True)
class Face:
    name: str
    """As registered with reportlab."""
    shaper: ImageFont.FreeTypeFont | None = None

    def width(self, text: str) -> float:
        """The text's width in ems."""
        if self.shaper:
            return self.shaper.getlength(text) / SHAPING_PX
        return float(pdfmetrics.stringWidth(text, self.name, 1))

    def has(self, character: str) -> bool:
        font = pdfmetrics.getFont(self.name)
        if isinstance(font, TTFont):
            return ord(character) in font.face.charToGlyph
        return bool(character.encode("cp1252", "ignore"))


def runs(text: str, bold: bool) -> list[tuple[Face, str]]:
    """Split text into stretches of one font. What no font has is spelt `[U+0930]`, not dropped."""
    body = _face("NotoSans", bold, False) or Face("Helvetica-Bold" if bold else "Helvetica")
    if text.isascii():
        return [(body, text)]
    placed: list[tuple[Face, str]] = []
    for character in text:
        before = placed[-1][0] if placed else body
        if before.shaper and (character in _NEUTRAL or _is_mark_of(before, character)):
            placed.append((before, character))
        elif face := _face_for(character, body, bold):
            placed.append((face, character))
        else:
            placed.append((body, f"[U+{ord(character):04X}]"))
    grouped = groupby(placed, key=lambda pair: pair[0])
    return [(face, "".join(part for _, part in pairs)) for face, pairs in grouped]


def _is_mark_of(face: Face, character: str) -> bool:
    return unicodedata.category(character)[0] == "M" and face.has(character)


def _face_for(character: str, body: Face, bold: bool) -> Face | None:
    if (script := script_of(character)) != "Latin":
        own = _face(f"NotoSans{script}", bold, True)
        if own and own.has(character):
            return own
        if unicodedata.category(character)[0] in "LM" and ord(character) > 0x58F:
            return None  # unshaped, it would be misspelt
    if body.has(character):
        return body
    spare = _face("DejaVuSans", bold, False)
    return spare if spare and spare.has(character) else None


@cache
def _face(family: str, bold: bool, shaped: bool) -> Face | None:
    names = [f"{family}-Bold"] * bold + [f"{family}-Regular", family]
    name = next((name for name in names if name in installed()), None)
    if name is None or (shaped and not features.check("raqm")):
        return None
    path = installed()[name]
    try:
        pdfmetrics.registerFont(TTFont(name, path))
        return Face(name, ImageFont.truetype(path, SHAPING_PX) if shaped else None)
    except (TTFError, OSError):
        return None
