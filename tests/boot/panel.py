"""Staff at the virtual machine's panel. Each tap goes through the USB tablet, the kernel and X."""

import json
import re
import time

from PIL import ImageColor

from hrvscreen.gui.drawing import theme
from tests.boot.machine import PATIENCE_S, PIN
from tests.support.staff import Staff

_HEADER, _PAPER, _TRACE = map(ImageColor.getrgb, (theme.HEADER, theme.PAPER, theme.TRACE))


class AtPanel(Staff):
    quarter_turns = 0
    """How far clockwise the picture is expected to lie on the panel."""
    display = "panel"

    def __init__(self, machine, pictures):
        self.machine, self._pictures = machine, pictures
        self._read, self._view = 0, None

    def look(self):
        with self.machine.views.open("rb") as file:
            file.seek(self._read)
            whole = file.read().rpartition(b"}\n")[0]
        if whole:
            self._read += len(whole) + 2
            self._view = json.loads(whole.rpartition(b"\n")[2] + b"}")
        return self._view

    def until(self, holds, what):
        deadline = time.monotonic() + PATIENCE_S
        while not ((view := self.look()) and not view["waiting"] and holds(view)):
            assert self.machine.is_on, f"the machine stopped, with no {what} in {view}"
            assert time.monotonic() < deadline, f"no {what} in {view}"
            assert not view or view["screen"] != "Crash", view["text"]
            time.sleep(0.05)
        assert not view["faults"]
        return view

    def touch(self, x, y):
        before = self.look()
        self._press(x, y)
        after = self.until(lambda view: view["touches"] > before["touches"], "answer to the tap")
        return after["taps"] > before["taps"]

    def _press(self, x, y):
        width, height = self.look()["size"]
        across, down = x / width, y / height
        for _ in range(self.quarter_turns):
            across, down = 1 - down, across
        self.machine.touch(across, down)

    def go_home(self):
        """From whatever the device opens with: a result, the rest of first start, or Home."""
        ways = {"done", "screen-now", "new"}
        view = self.until(lambda view: ways & view["targets"].keys(), "way Home")
        if "done" in view["targets"]:
            self.leave_visit()
        else:
            self.tap(*ways & view["targets"].keys() - {"new"})
        self.at("Home")

    def set_date(self, when):
        self.fill(when.year, when.month, when.day, when.hour, when.minute)

    def begin_visit(self, patient):
        self.tap("new")
        self.enter_patient(patient, 52, "f")
        self.tap("next")

    def start(self):
        self.at("Placement")
        self.machine.heart.hurry(12)
        super().start()

    def record(self, seconds):
        """Until the screen counts this much of the five minutes. Gives what it counts."""

        def counted_s(view):
            left = re.search(r"Time left (\d):(\d\d)", view["text"])
            return 300 - 60 * int(left[1]) - int(left[2]) if left else -1

        so_far_s = counted_s(self.until(lambda view: counted_s(view) >= 0, "countdown"))
        # The last seconds pass in real time, so that the device is seen at its usual pace.
        self.machine.heart.hurry(seconds - so_far_s - 10)
        return counted_s(self.until(lambda view: counted_s(view) >= seconds, f"{seconds} s"))

    def open_records(self):
        self.tap("records")
        self.at("Unlock")
        self.fill(PIN)
        self.at("RecordSearch")

    def shut_down(self):
        """Gives the seconds from the tap until the power is off."""
        self.tap("off")
        place, began_s = self.place_of("yes"), time.monotonic()
        # The screen may be gone before it can report the tap.
        while self.machine.is_on and self.look()["screen"] == "Confirm":
            self._press(*place)
            time.sleep(2)
        self.machine.wait_until_off()
        return time.monotonic() - began_s

    def photograph(self, name, *, sweep=False):
        """The panel must really show the page, the right way up: its dark header is on top."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            time.sleep(1)  # for X to catch up with the window
            picture = self.machine.picture(self.display)
            picture.save(self._pictures / f"{name}.png")
            upright = picture.rotate(90 * self.quarter_turns, expand=True)
            top, foot = (upright.getpixel((2, y)) for y in (2, upright.height - 3))
            colours = {colour for _, colour in picture.getcolors(1 << 20)}
            if (top, foot) == (_HEADER, _PAPER) and (_TRACE in colours) == sweep:
                assert list(upright.size) == self.look()["size"]
                return
            assert time.monotonic() < deadline, f"{name}.png does not show the page upright"
