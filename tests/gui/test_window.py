"""The real window under Xvfb, worked by taps, against a real daemon."""

import os
import subprocess
import sys

import pytest
from PIL import ImageColor, ImageGrab

from hrvscreen.gui.drawing import theme
from tests.support.daemon_rig import HRVSCREEN, PATIENCE_S, Rig, wait_for
from tests.support.patient import Patient
from tests.support.staff import AtWindow, x_server


@pytest.fixture(autouse=True)
def _tools(need_tool):
    need_tool("Xvfb")
    need_tool("xdotool")


def pixels(display, colour, region=None):
    image = ImageGrab.grab(region, xdisplay=display).convert("RGB")
    counts = {found: count for count, found in image.getcolors(1 << 20)}
    return counts.get(ImageColor.getrgb(colour), 0)


def test_home_to_result_with_a_restart_in_mid_recording(tmp_path):
    patient = Patient(320)
    with Rig(tmp_path, player=patient) as rig, x_server("800x480") as display:
        options = "--fullscreen", "--data-dir", rig.data_dir
        with AtWindow(display, tmp_path, *options) as staff:
            staff.tap("new")
            staff.enter_patient("AB-12", 55, "m")
            staff.tap("next")
            staff.at("Placement")
            patient.hurry_to(15)
            wait_for(lambda: pixels(display, theme.TRACE) > 500, "the sweep")
            wait_for(lambda: pixels(display, theme.MARK, (350, 210, 790, 250)), "a beat's mark")
            staff.start()
            staff.at("RecordingScreen")
            staff.process.kill()
        with AtWindow(display, tmp_path, *options) as staff:
            assert "AB-12" in staff.at("RecordingScreen")["text"]
            patient.hurry_to(300)
            text = staff.at("VisitScreen")["text"]
            wait_for(lambda: pixels(display, theme.TRACE) == 0, "the sweep to go")
            assert "Test the blood sugar" in text
            text = staff.open_recording()["text"]
            (record,) = rig.client().call("records")["records"]
            assert (record["patient"], record["age"], record["sex"]) == ("AB-12", 55, "m")
            for words in (f"{record['summary']['sdnn']:.1f} ms", "HbA1c", "43 people", "Simulated"):
                assert words in text
            staff.tap("back", "done")
            staff.at("Home")
        assert staff.process.returncode == 0


def test_the_pacer_moves(tmp_path):
    patient = Patient(100)
    with (
        Rig(tmp_path, player=patient) as rig,
        x_server("800x480") as display,
        AtWindow(display, tmp_path, "--fullscreen", "--data-dir", rig.data_dir) as staff,
    ):
        staff.at("Home")
        rig.client().call(
            "start", patient="1", age=40, sex="f", protocol="reflex", wait_s=PATIENCE_S
        )
        patient.hurry_to(30)
        staff.tap("begin")
        staff.sees("Breath ")
        areas = []

        def swelled():
            areas.append(pixels(display, theme.ACCENT, (12, 126, 302, 360)))
            return max(areas) > 2 * min(area for area in areas if area) if any(areas) else False

        wait_for(swelled, "the pacer to swell")


def test_no_display_is_one_line():
    env = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    done = subprocess.run([*HRVSCREEN, "gui"], env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "no display" in done.stderr


def test_the_window_is_light_and_leaves_https_verification_on():
    script = (
        "import ssl, sys; import hrvscreen.gui.window;"
        "assert ssl._create_default_https_context is ssl.create_default_context;"
        "assert not {'numpy', 'scipy'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
