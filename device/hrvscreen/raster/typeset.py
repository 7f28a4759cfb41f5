"""Fits text into a box: wraps it, then shrinks it a little, and says when it still overflows."""

import math
from dataclasses import dataclass
from functools import lru_cache

from PIL import ImageDraw

from hrvscreen.geometry import Point
from hrvscreen.raster import fonts

# Indic vowel signs stand above and hang below the letters, so those lines need more room.
_LEADING, _INDIC_LEADING = 1.25, 1.4
_ELLIPSIS = "…"
# The baseline lies this many type sizes below the middle of the line.
_BASELINE = 0.35


@dataclass(frozen=True)
class FittedText:
    lines: tuple[str, ...]
    size_px: int
    line_px: float
    clipped: bool = False

    @property
    def height_px(self) -> float:
        return len(self.lines) * self.line_px


@lru_cache(maxsize=8192)
def _word_px(word: str, size_px: int, bold: bool) -> float:
    stretches, _ = fonts.runs(word, bold)
    return sum(fonts.font(file, size_px).getlength(part) for file, part in stretches)


def width_px(line: str, size_px: int, bold: bool) -> float:
    words = line.split(" ")
    spaces = (len(words) - 1) * _word_px(" ", size_px, bold)
    return spaces + sum(_word_px(word, size_px, bold) for word in words)


def draw_line(
    pen: ImageDraw.ImageDraw, start: Point, line: str, size_px: int, bold: bool, ink: str | int
) -> None:
    """Draw one line of text. `start` is the middle of its left edge."""
    x, y = start[0], math.floor(start[1] + _BASELINE * size_px + 0.5)
    for file, part in fonts.runs(line, bold)[0]:
        face = fonts.font(file, size_px)
        pen.text((math.floor(x + 0.5), y), part, ink, face, anchor="ls")
        x += face.getlength(part)


def _wrap(text: str, room_px: float, size_px: int, bold: bool) -> list[str]:
    lines: list[str] = []
    for paragraph in text.split("\n"):
        first, *words = paragraph.split(" ")
        lines.append(first)
        for word in words:
            if width_px(longer := f"{lines[-1]} {word}", size_px, bold) <= room_px:
                lines[-1] = longer
            else:
                lines.append(word)
    return lines


def _shorten(line: str, room_px: float, size_px: int, bold: bool) -> str:
    line = line[: int(room_px)]
    while line and width_px(line + _ELLIPSIS, size_px, bold) > room_px:
        line = line[:-1]
    return line + _ELLIPSIS


@lru_cache(maxsize=512)
def fit(text: str, room_px: tuple[float, float], sizes_px: range, bold: bool) -> FittedText:
    """Wrap the text at the first of the sizes that fits; failing all, cut it and mark it so."""
    across, down = room_px
    indic = any(fonts.script_of(character) != "Latin" for character in text)
    for size in sizes_px:
        line_px = size * (_INDIC_LEADING if indic else _LEADING)
        lines = _wrap(text, across, size, bold)
        too_wide = [width_px(line, size, bold) > across for line in lines]
        if len(lines) * line_px <= down and not any(too_wide):
            return FittedText(tuple(lines), size, line_px)
    kept = max(1, int(down // line_px))
    too_wide[min(kept, len(lines)) - 1] |= kept < len(lines)
    cut = [
        _shorten(line, across, size, bold) if wide else line
        for line, wide in zip(lines[:kept], too_wide, strict=False)
    ]
    return FittedText(tuple(cut), size, line_px, clipped=True)
