"""Writes the gallery as pictures, and finds what is wrong with a page."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from pathlib import Path

from PIL import Image

from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.drawing.paint import paint
from hrvscreen.gui.drawing.plots import pacer_box
from hrvscreen.gui.flow import Screen
from hrvscreen.gui.gallery.scenes import scenes
from hrvscreen.gui.gallery.scripted import sweep_through
from hrvscreen.gui.sweep import stroke_points
from hrvscreen.i18n import LANGUAGES, Language, speaking
from hrvscreen.raster.fonts import can_draw


def snapshot(screen: Screen, page: Page) -> Image.Image:
    """Paint a screen as the window would show it, adding the moving parts to its drawn `page`."""
    if page.sweep:
        for stroke in screen.flow.sweep.strokes:
            if len(stroke.points) > 1:
                page.line(stroke_points(stroke, page.sweep), theme.TRACE, 1.9)
            else:
                page.polygon(stroke_points(stroke, page.sweep), theme.MARK)
    if page.pacer:
        disc = pacer_box(page.pacer, screen.pacer_level())
        page.rect(disc, theme.ACCENT, disc.w / 2)
    return paint(page)


_SHEET = 4, 6
_THUMB = 400, 240
_LEAST_PLOT = 20


def pages(language: Language, size: str) -> list[tuple[str, Screen, Page]]:
    found = []
    with speaking(language):
        for name, screen in scenes():
            screen.draw(page := Page(theme.SIZES[size]))
            found.append((name, screen, page))
    return found


def faults(page: Page) -> Iterator[str]:
    yield from page.faults
    yield from (f"cut short: {line.text}" for line in page.lines if line.text.endswith("…"))
    for one, other in combinations(page.lines, 2):
        # A line's box includes its leading, which neighbours may share.
        if one.bounds.inset(0, 3).meets(other.bounds.inset(0, 3)):
            yield f"overlap: {one.text} / {other.text}"
    for plot in page.plots:
        if min(plot.w, plot.h) < _LEAST_PLOT:
            yield f"squashed: a plot of {plot.w:.0f} by {plot.h:.0f}"
        for line in page.lines:
            if plot.meets(line.bounds.inset(0, 3)):
                yield f"overlap: a plot / {line.text}"


def render(
    folder: Path, sizes: Sequence[str], progress: Callable[[float], None]
) -> tuple[int, list[str]]:
    """Write every scene as a PNG file, and return how many there are, and their faults."""
    usable = [language for language in LANGUAGES.values() if can_draw(language)]
    found = [
        f"{language.english_name} cannot be drawn; install fonts-noto-core and libfribidi0"
        for language in LANGUAGES.values()
        if language not in usable
    ]
    count, sets = 0, list(product(usable, sizes))
    for done, (language, size) in enumerate(sets):
        place = folder / f"{language.code}-{size}"
        place.mkdir(parents=True, exist_ok=True)
        thumbs = []
        for name, screen, page in pages(language, size):
            found += [f"{place.name}/{name}: {fault}" for fault in faults(page)]
            if page.sweep:
                sweep_through(screen.flow)
            image = snapshot(screen, page)
            image.save(place / f"{name}.png", compress_level=3)
            thumbs.append(image.resize(_THUMB, Image.Resampling.HAMMING))
        _write_sheets(thumbs, place)
        count += len(thumbs)
        progress((done + 1) / len(sets))
    return count, found


def _write_sheets(thumbs: list[Image.Image], stem: Path) -> None:
    columns, rows = _SHEET
    width, height = (side + 6 for side in _THUMB)
    for number, first in enumerate(range(0, len(thumbs), columns * rows), 1):
        some = thumbs[first : first + columns * rows]
        sheet = Image.new("RGB", (columns * width, -(-len(some) // columns) * height), theme.FAINT)
        for i, thumb in enumerate(some):
            sheet.paste(thumb, (i % columns * width + 3, i // columns * height + 3))
        sheet.save(f"{stem}-sheet-{number}.png", compress_level=3)
