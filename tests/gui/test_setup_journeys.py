"""First start, the recovery code and locked backups, tapped through against a real daemon."""

import re
from pathlib import Path

import pytest

from hrvscreen.clinic import backups
from hrvscreen.config import pin
from hrvscreen.config.recovery_code import change_code
from hrvscreen.config.settings import update_settings
from hrvscreen.gui.screens.admin.first_start import is_wanted, open_first_start
from hrvscreen.i18n import ENGLISH
from hrvscreen.inference.bundle import encode_bundle
from hrvscreen.store.database import Store
from tests.config.test_recovery_code import CODE, OTHER_CODE, give_code
from tests.gui.test_layout import pages
from tests.inference.bundles import logistic
from tests.store.samples import add_record
from tests.support.daemon_rig import Rig, refusal
from tests.support.staff import AtApp

APPLIANCE = {"appliance": True, "run": lambda *_command: None}


def offered(staff):
    """The steps with which first start opens, whether or not the app has opened it."""
    staff.until(lambda view: view["screen"] != "DaemonAway", "status")
    flow = staff.app.flow
    assert is_wanted(flow)
    if not flow.screens:
        open_first_start(flow)
    return staff.app.screen.steps


@pytest.fixture
def data(tmp_path):
    (tmp_path / "data").mkdir(0o700)
    return tmp_path / "data"


def test_first_start_goes_on_after_a_power_cut_and_its_code_resets_the_pin(tmp_path):
    with Rig(tmp_path, board=False, host=APPLIANCE) as rig, AtApp(rig.data_dir) as staff:
        assert offered(staff) == ["language", "date", "unit", "sound", "clinic", "pin", "code"]
        staff.tap("language:en", "do")
        staff.fill(2031, 2, 3, 9, 5)
        staff.tap("unit:mmol/L", "do")
        staff.sees("Did you hear the alarm?")
        assert staff.app.flow.sounds == ["urgent"]
        staff.tap("heard", "do")
        assert rig.client().call("status")["settings"]["glucose_unit"] == "mmol/L"
        staff.fill("AMTA")
        staff.tap("do")
        staff.fill(2468, 2468)
        staff.tap("do")
        staff.sees("Write this code")
    with Rig(tmp_path, board=False, host=APPLIANCE) as rig, AtApp(rig.data_dir) as staff:
        assert offered(staff) == ["code"]
        staff.tap("do")
        staff.fill(2468)
        code = "".join(re.findall(r"\d{5}", staff.sees("Write this code")["text"]))
        staff.tap("written")
        staff.type(f"{(int(code[:5]) + 11) % 99_990:05}")
        assert "next" not in staff.sees("Group 1 is not as shown")["targets"]
        staff.fill(code)
        staff.sees("The device is set up")
        staff.until(lambda _view: not is_wanted(staff.app.flow), "end of first start")
        staff.tap("ok", "settings", "forgot")
        staff.fill(OTHER_CODE, 1357, 1357)
        staff.sees("not this device's recovery code")
        staff.fill(code, 1357, 1357)
        assert "Amta" in staff.at("SettingsScreen")["text"]
        assert refusal(rig.client(), "unlock", pin="2468") == "wrong_pin"
        pin.check(rig.data_dir, "1357")


def test_first_start_gives_way_to_a_screening_and_what_is_skipped_stays_so(tmp_path, data):
    update_settings(data, {"clinic_name": "Amta"})
    with Rig(tmp_path, board=False, host=APPLIANCE) as rig, AtApp(data) as staff:
        steps = list(offered(staff))
        assert [step for step in steps if step != "date"] == ["pin", "code"]
        staff.tap("screen-now")
        staff.at("Home")
        assert offered(staff) == steps
        staff.tap(*["skip"] * (len(steps) - 1))
        staff.sees("The device is set up")
        assert rig.client().call("status")["first_start"] == []


def test_on_a_desk_it_is_reached_from_settings_and_only_language_needs_no_pin(tmp_path, data):
    pin.change(data, "2468")
    with Rig(tmp_path, board=False, host={}) as rig, AtApp(data) as staff:
        staff.tap("globe", "language:en")
        staff.at("Home")
        assert not is_wanted(staff.app.flow)
        both = {"language": "en", "sound": False}
        assert refusal(rig.client(), "set_settings", settings=both) == "locked"
        assert refusal(rig.client(), "set_recovery_code", code=CODE) == "locked"
        staff.tap("settings")
        staff.fill(2468)
        staff.tap("first-start")
        staff.at("FirstStart")


def test_home_warns_while_the_alarm_cannot_be_heard(tmp_path):
    with Rig(tmp_path, speed=1, fs_hz=250, host={}) as rig, AtApp(rig.data_dir) as staff:
        staff.sees("the alarm cannot be heard")
        (rig.sys_dir / "class/sound/pcmC0D0p").mkdir(parents=True)
        staff.tap("doctor", "sound", "not-heard", "ok")
        staff.sees("was not heard in its test")
        staff.tap("home")
        staff.sees("the alarm cannot be heard")
        staff.tap("doctor", "sound", "heard", "home")
        staff.sees("For screening only")


def test_a_locked_backup_opens_with_the_code_of_the_device_that_made_it(tmp_path, data):
    give_code(data)
    with Rig(tmp_path, board=False, host={}) as rig, AtApp(data) as staff:
        with Store(tmp_path / "old") as old:
            add_record(old, "K-7", seconds=40)
            pin.change(old.folder, "1111")
            change_code(old.folder, OTHER_CODE)
            name = Path(backups.make(old, rig.stick, locked=True)["file"]).name
        staff.tap("usb", "restore")
        staff.fill(2468)
        staff.tap(f"pick:{name}", "yes")
        staff.fill(CODE)
        staff.sees("does not open this backup")
        staff.fill(OTHER_CODE)
        staff.sees("Records added: 1")
        staff.tap("ok", "backup", "locked")
        assert "-locked" in staff.sees("ECGs: 1.")["text"]


def test_a_model_is_installed_by_its_title_and_offered_for_use(tmp_path):
    with Rig(tmp_path, board=False, host={}) as rig, AtApp(rig.data_dir) as staff:
        content = logistic()
        (rig.stick / "a.hrvmodel").write_bytes(encode_bundle(content))
        (rig.stick / "b.hrvmodel").write_bytes(encode_bundle(content)[:-40])
        staff.tap("usb", "install")
        view = staff.sees("Unusable model")
        assert "hrvmodel" not in view["text"] and "pick:b.hrvmodel" not in view["targets"]
        staff.tap("pick:a.hrvmodel", "yes")
        staff.sees("The model is in use")
        assert rig.client().call("settings")["settings"]["model"] == content["name"]


def test_no_screen_speaks_a_technicians_words():
    words = re.compile(r"dialout|flash|sketch|fonts-|libfri|pip |daemon|/dev/|t2dm-|hrvmodel")
    said = {
        name: " ".join(line.text for line in page.lines)
        for name, _, page in pages(ENGLISH, "800x480")
    }
    assert said and [name for name, text in said.items() if words.search(text)] == []
