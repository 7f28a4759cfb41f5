"""Runs the real command, and keeps a file up to date with what its window shows."""

import json
import sys
from pathlib import Path

from hrvscreen.cli.main import main
from hrvscreen.gui.app import App
from hrvscreen.gui.window import KioskWindow
from tests.support.staff import view_of

report = Path(sys.argv[1])
state = {"touches": 0, "taps": 0, "page": None, "waiting": None}
tap, release, show = App.tap, KioskWindow._release, KioskWindow._show


def counted_tap(app, *touch):
    state["taps"] += tap(app, *touch)


def counted_release(window, event):
    release(window, event)
    state.update(touches=state["touches"] + 1, page=None)


def reported_show(window):
    show(window)
    app = window._app
    if (app.page, bool(app.flow.waiting)) != (state["page"], state["waiting"]):
        state.update(page=app.page, waiting=bool(app.flow.waiting))
        part = report.with_suffix(".part")
        counts = {name: state[name] for name in ("touches", "taps")}
        part.write_text(json.dumps({**view_of(app), **counts}))
        part.replace(report)


App.tap, KioskWindow._release, KioskWindow._show = counted_tap, counted_release, reported_show
sys.exit(main(sys.argv[2:]))
