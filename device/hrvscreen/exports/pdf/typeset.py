"""Measures text and breaks it into lines that fit. Sizes are in points, lengths in millimetres."""

import unicodedata
from dataclasses import dataclass, replace

from hrvscreen.exports.pdf.fonts import runs
from hrvscreen.formats.files import printable

MM_PER_POINT = 25.4 / 72
INK = "#17232e"

_LEADING = 1.36
_MAX_CHARACTERS = 1500
_ELLIPSIS = "…"
_VIRAMA = 9  # the combining class of the sign that joins two consonants


@dataclass(frozen=True)
class Style:
    size: float = 8.5
    bold: bool = False
    colour: str = INK

    @property
    def em(self) -> float:
        return self.size * MM_PER_POINT

    @property
    def leading(self) -> float:
        return self.em * _LEADING

    def width(self, text: str) -> float:
        return self.em * sum(face.width(part) for face, part in runs(text, self.bold))


@dataclass(frozen=True)
class Block:
    lines: tuple[str, ...]
    style: Style

    @property
    def height(self) -> float:
        return len(self.lines) * self.style.leading


def fit(text: str, style: Style, width: float, lines: int = 1, smallest: float = 6.5) -> Block:
    """Wrap text into so many lines' room: in smaller type if need be, and at last cut with `…`."""
    words = printable(unicodedata.normalize("NFC", text), _MAX_CHARACTERS).split()
    room = lines * style.leading + 1e-6
    while len(broken := _wrap(words, style, width)) * style.leading > room:
        if style.size <= smallest:
            kept = broken[: int(room / style.leading)]
            kept[-1] = _split(kept[-1], style, width - style.width(_ELLIPSIS))[0] + _ELLIPSIS
            return Block(tuple(kept), style)
        style = replace(style, size=max(smallest, style.size * 0.92))
    return Block(tuple(broken), style)


def _wrap(words: list[str], style: Style, width: float) -> list[str]:
    lines: list[str] = []
    for word in words:
        if lines and style.width(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
            continue
        while word:
            head, word = _split(word, style, width)
            lines.append(head)
    return lines


def _split(word: str, style: Style, width: float) -> tuple[str, str]:
    """Split a word into as much as fits (at least one syllable), and the rest."""
    if style.width(word) <= width:
        return word, ""
    cuts = [at for at in range(1, len(word)) if _may_break(word[at - 1], word[at])] or [1]
    low, high = 0, len(cuts)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if style.width(word[: cuts[middle]]) <= width else (low, middle)
    return word[: cuts[low]], word[cuts[low] :]


def _may_break(before: str, after: str) -> bool:
    joined = unicodedata.combining(before) == _VIRAMA or "\u200d" in (before, after)
    return not joined and unicodedata.category(after)[0] != "M"
