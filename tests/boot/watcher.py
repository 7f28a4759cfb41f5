"""Loaded into the installed touchscreen as its `sitecustomize`, to write what the window shows to a
port of the virtual machine. It must fit the released version too."""

import json
import os

from hrvscreen.gui.app import App
from hrvscreen.gui.window import KioskWindow

port = os.open("/dev/virtio-ports/view", os.O_WRONLY)
state = {"touches": 0, "taps": 0, "shown": None}
tap, release, show = App.tap, KioskWindow._release, KioskWindow._show


def counted_tap(app, *touch, **how):
    state["taps"] += (taken := tap(app, *touch, **how))
    return taken


def counted_release(window, event):
    release(window, event)
    state.update(touches=state["touches"] + 1, shown=None)


def reported_show(window):
    show(window)
    app, page = window._app, window._page
    if (page, bool(app.flow.waiting)) == state["shown"]:
        return
    state["shown"] = page, bool(app.flow.waiting)
    window._canvas.update_idletasks()
    view = {
        "screen": type(app.screen).__name__,
        "text": " ".join(line.text for line in page.lines),
        "targets": {t.name: [round(v * page.scale) for v in t.box.centre] for t in page.targets},
        "waiting": bool(app.flow.waiting),
        "faults": page.faults,
        "size": page.size_px,
        "process": os.getpid(),
        "touches": state["touches"],
        "taps": state["taps"],
    }
    os.write(port, f"\n{json.dumps(view)}\n".encode())


App.tap, KioskWindow._release, KioskWindow._show = counted_tap, counted_release, reported_show
