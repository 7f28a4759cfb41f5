"""`hrvscreen gui`: open the touchscreen, or render its screens to files."""

import argparse
from pathlib import Path

from hrvscreen.cli.options import add_data_dir
from hrvscreen.cli.printing import ProgressLog, warn
from hrvscreen.gui.drawing.theme import SIZES
from hrvscreen.screening.protocols import PROTOCOLS


def configure(parser: argparse.ArgumentParser) -> None:
    add_data_dir(parser)
    parser.add_argument("--size", choices=SIZES, help="default: 800x480, or the whole screen's")
    parser.add_argument("--fullscreen", action="store_true", help="fill the screen; no pointer")
    parser.add_argument(
        "--autostart",
        choices=PROTOCOLS,
        help="screen a demonstration patient without being touched",
    )
    parser.add_argument(
        "--render",
        type=Path,
        metavar="DIR",
        help="write every screen in every language as PNG files, and list any clipped text",
    )


def run(args: argparse.Namespace) -> int:
    if args.render:
        return _render(args.render, [args.size] if args.size else list(SIZES))

    from hrvscreen.gui.app import App
    from hrvscreen.gui.autostart import Autostart
    from hrvscreen.gui.rotation import Rotation
    from hrvscreen.gui.window import KioskWindow, screen_size

    whole = screen_size()
    rotation = Rotation(
        whole if args.fullscreen and not args.size else SIZES[args.size or "800x480"]
    )
    app = App(args.data_dir, rotation.page_px)
    autostart = Autostart(app.flow, args.autostart).tick if args.autostart else None
    try:
        KioskWindow(app, rotation, args.fullscreen, autostart).run()
    finally:
        app.close()
    return 0


def _render(folder: Path, sizes: list[str]) -> int:
    from hrvscreen.gui.gallery.render import render

    count, faults = render(folder, sizes, ProgressLog("rendering"))
    for fault in faults:
        warn(fault)
    print(f"{count} screens are in {folder}, with a contact sheet for each language and size")
    return 1 if faults else 0
