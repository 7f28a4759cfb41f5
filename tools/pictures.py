"""Draws the manual's pictures from the touchscreen's gallery: `make pictures`."""

import io
from pathlib import Path

from PIL import Image

from hrvscreen import durable
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.gallery.render import pages, snapshot
from hrvscreen.gui.gallery.scripted import sweep_through
from hrvscreen.i18n import ENGLISH

FOLDER = Path(__file__).parents[1] / "docs/images"
# Each picture, and the scenes that stand side by side in it.
PICTURES = {
    "visit": ("danger-signs", "recording", "visit-test"),
    "home": ("home", "who-new"),
    "questions": ("danger-signs", "about-them"),
    "recording": ("placement-good", "recording"),
    "action": ("visit-tomorrow", "visit-urgent-sugar"),
    "find": ("who-returning", "who-found-same"),
    "waiting": ("home-waiting", "home-interrupted"),
    "alarm": ("alarm-pause", "alarm-no-response"),
    "pacer": ("reflex-deep-breathing-manoeuvre", "visit-reflex"),
    "due": ("due", "history"),
}
_GAP_PX = 16
_COLOURS = 96


def main() -> None:
    scenes = {name: (screen, page) for name, screen, page in pages(ENGLISH, "800x480")}
    width, height = theme.SIZES["800x480"]
    drawn = {}
    for name in {name for names in PICTURES.values() for name in names}:
        screen, page = scenes[name]
        if page.sweep:
            sweep_through(screen.flow)
        drawn[name] = snapshot(screen, page)
    for picture, names in PICTURES.items():
        row = Image.new("RGB", (len(names) * (width + _GAP_PX) - _GAP_PX, height), theme.CARD)
        for place, name in enumerate(names):
            row.paste(drawn[name], (place * (width + _GAP_PX), 0))
        small = row.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        small.save(data := io.BytesIO(), "PNG", optimize=True)
        with durable.writing(FOLDER / f"{picture}.png") as file:
            file.write(data.getvalue())


if __name__ == "__main__":
    main()
