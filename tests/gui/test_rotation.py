"""A page on a panel that is portrait, or mounted the other way up."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageColor, ImageGrab

from hrvscreen.gui.drawing import theme
from hrvscreen.gui.rotation import Rotation
from tests.gui.test_window import pixels
from tests.support.daemon_rig import Rig, wait_for
from tests.support.patient import Patient
from tests.support.staff import AtWindow, x_server


@pytest.mark.parametrize(
    ("panel_px", "upside_down", "clockwise_deg"),
    [((12, 7), False, 0), ((7, 12), False, 90), ((12, 7), True, 180), ((7, 12), True, 270)],
)
@given(x=st.integers(0, 9), y=st.integers(0, 4))
def test_a_touch_lands_on_what_is_painted_under_it(panel_px, upside_down, clockwise_deg, x, y):
    turn = Rotation(panel_px, upside_down)
    part = Image.frombytes("L", (3, 2), bytes(range(1, 7)))
    page, panel = Image.new("L", turn.page_px), Image.new("L", panel_px)
    page.paste(part, (x, y))
    turned, *corner = turn.place(part, x, y)
    panel.paste(turned, corner)
    assert panel == page.rotate(-clockwise_deg, expand=True)
    row, column = divmod(panel.tobytes().index(1), panel.width)
    assert turn.to_page(column + 0.5, row + 0.5) == (x + 0.5, y + 0.5)
    assert turn.to_panel(x + 0.5, y + 0.5) == (column + 0.5, row + 0.5)


class AtPortrait(AtWindow):
    upside_down = False

    def touch(self, x, y):
        return super().touch(y, 1280 - x) if self.upside_down else super().touch(720 - y, x)


def test_a_portrait_panel_is_turned_with_its_touch_and_its_sweep(tmp_path, need_tool):
    need_tool("Xvfb"), need_tool("xdotool")
    patient = Patient(20)
    with (
        Rig(tmp_path, player=patient, host={}) as rig,
        x_server("720x1280") as display,
        AtPortrait(display, tmp_path, "--fullscreen", "--data-dir", rig.data_dir) as staff,
    ):
        staff.tap("settings")
        wait_for(lambda: pixels(display, theme.HEADER, (715, 0, 720, 1280)) == 6400, "the header")
        staff.tap("turn")
        staff.upside_down = True
        wait_for(lambda: pixels(display, theme.HEADER, (0, 0, 5, 1280)) == 6400, "it to move")
        staff.tap("home", "new")
        staff.enter_patient()
        staff.tap("next")
        patient.hurry_to(15)
        wait_for(lambda: pixels(display, theme.TRACE) > 500, "the sweep")
        shown = np.asarray(ImageGrab.grab(xdisplay=display).convert("RGB"))
        monitor, trace = (
            np.argwhere((shown == ImageColor.getrgb(colour)).all(axis=2))
            for colour in (theme.MONITOR, theme.TRACE)
        )
        assert (trace >= monitor.min(axis=0)).all() and (trace <= monitor.max(axis=0)).all()
