"""A member of staff at the touchscreen, who reads and taps, with or without a real window."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path

from hrvscreen.gui.app import App
from tests.support.daemon_rig import PATIENCE_S, wait_for


def view_of(app):
    page = app.page
    return {
        "screen": type(app.screen).__name__,
        "text": " ".join(line.text for line in page.lines),
        "targets": {t.name: [round(v * page.scale) for v in t.box.centre] for t in page.targets},
        "waiting": bool(app.flow.waiting),
        "faults": page.faults,
    }


class Staff:
    def until(self, holds, what):
        deadline = time.monotonic() + PATIENCE_S
        while not ((view := self.look()) and not view["waiting"] and holds(view)):
            assert time.monotonic() < deadline, f"no {what} in {view}"
            assert not view or view["screen"] != "Crash" or what == "Crash", view["text"]
            time.sleep(0.02)
        assert not view["faults"]
        return view

    def at(self, screen):
        return self.until(lambda view: view["screen"] == screen, screen)

    def sees(self, text):
        return self.until(lambda view: text in view["text"], text)

    def tap(self, *names):
        """A touch that did nothing, as when "Please wait" came up under it, is made again."""
        for name in names:
            wait_for(partial(self._try, name), f"{name} to take a tap")

    def _try(self, name):
        return self.touch(*self.place_of(name))

    def place_of(self, name):
        return self.until(lambda view: name in view["targets"], name)["targets"][name]

    def type(self, text):
        self.tap(*(f"key:{character}" for character in text))

    def fill(self, *values):
        for value in values:
            self.type(str(value))
            self.tap("next")

    def name(self, patient="1042", age=55, sex="f"):
        """On the form for a new person, or for a correction."""
        self.tap("field:patient")
        if not patient.isdigit():
            self.tap("letters")
        self.fill(patient)
        self.type(str(age))
        self.tap(f"sex:{sex}")
        if self.until(bool, "answer to the tap")["screen"] == "IdentityForm":
            self.tap("next")

    def enter_patient(self, patient="1042", age=55, sex="f", beta_blocker=False):
        """Up to the last of the questions, which `next` ends."""
        self.name(patient, age, sex)
        self.tap("none", *(["answer:beta_blocker"] if beta_blocker else []))

    def leave_visit(self):
        """Tap Done, and give no name or phone if the device asks for them."""
        self.tap("done")
        view = self.until(lambda view: view["screen"] != "VisitScreen", "a way on")
        if "skip" in view["targets"]:
            self.tap("skip")

    def open_recording(self):
        """From a visit to the details of its last recording."""
        self.tap("tile:hrv")
        return self.at("ResultScreen")

    def start(self):
        self.sees("The signal is good")
        self.tap("start")

    def cuff(self, systolic, diastolic):
        self.tap("cuff")
        self.fill(systolic, diastolic)


class AtApp(Staff):
    """A `responder` is hurried only while staff watch, so a slow machine misses no step."""

    def __init__(self, data_dir, responder=None):
        self._responder = responder
        self.app = App(data_dir, (800, 480))
        self._last_s = time.monotonic()
        self._touch_times_s = count()

    def look(self):
        before_s, self._last_s = self._last_s, time.monotonic()
        self.app.tick(min(self._last_s - before_s, 1.0))
        if self._responder and not self.app.flow.waiting:
            self._responder.hurry(4)
        return view_of(self.app)

    def touch(self, x, y):
        return self.app.tap(x, y, next(self._touch_times_s))

    def double_tap(self, name):
        """Gives the screen that the first tap led to, and whether the second did anything."""
        place, at_s = self.place_of(name), next(self._touch_times_s)
        assert self.app.tap(*place, at_s)
        screen = self.until(bool, "answer to the tap")["screen"]
        return screen, self.app.tap(*place, at_s + 0.2)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.app.close()


class AtWindow(Staff):
    """Taps through the X server, and reads what `watched` says that the window shows."""

    def __init__(self, display, folder, *options):
        self.env = {**os.environ, "DISPLAY": display}
        self._report = folder / "view.json"
        self._report.unlink(missing_ok=True)
        command = [
            sys.executable,
            "-m",
            "tests.support.watched_window",
            self._report,
            "gui",
            *options,
        ]
        self.process = subprocess.Popen(command, env=self.env, cwd=Path(__file__).parents[2])

    def look(self):
        assert self.process.poll() is None, "the window has closed"
        return json.loads(self._report.read_text()) if self._report.exists() else None

    def touch(self, x, y):
        before = self.look()
        subprocess.run(
            ["xdotool", "mousemove", str(x), str(y), "click", "1"], env=self.env, check=True
        )
        after = self.until(lambda view: view["touches"] > before["touches"], "answer to the tap")
        if not (taken := after["taps"] > before["taps"]):
            time.sleep(0.2)
        return taken

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()


@contextmanager
def x_server(size):
    """Gives the name of a new display."""
    command = f"Xvfb -displayfd 1 -screen 0 {size}x24 -nolisten tcp -noreset".split()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()
