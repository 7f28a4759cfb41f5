import struct

import gpiozero
import pytest
from gpiozero.pins.mock import MockFactory, MockPWMPin

from hrvscreen.care.action import decide
from hrvscreen.daemon import controls
from hrvscreen.daemon.controls import TuneChooser, light_for, tune_for
from hrvscreen.daemon.hardware import gpio
from hrvscreen.store.database import Store
from tests.support.collapse import Collapse
from tests.support.daemon_rig import recorded, refusal, wait_for
from tests.support.facts import facts


@pytest.fixture
def pins(monkeypatch):
    factory = MockFactory(pin_class=MockPWMPin)
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    monkeypatch.setattr(gpiozero.Device, "pin_factory", factory)
    monkeypatch.setattr(controls, "_SECOND_PRESS_S", 0)
    yield factory
    factory.reset()


def press(pins, number=17):
    pins.pin(number).drive_low()
    pins.pin(number).drive_high()


def ready(rig):
    client = rig.client()
    wait_for(lambda: client.call("status")["link"]["state"] == "streaming")
    return client


def test_the_button_starts_the_prepared_patient_and_stops(pins, make_rig):
    client = ready(make_rig(hold_s=20, settings="button_pin = 5"))
    wait_for(lambda: pins.pin(27).state, "the LED")
    client.call("prepare", patient="a", age=50, sex="f")
    press(pins, 5)
    assert recorded(client, 20)["recording"]["patient"] == "a"
    wait_for(lambda: any(change.state == 0.5 for change in pins.pin(18).states), "the buzzer")
    press(pins, 5)
    assert wait_for(lambda: client.call("status")["last_record"]) == 1


def test_with_no_patient_it_records_and_the_name_comes_afterwards(pins, make_rig):
    rig = make_rig(settings="sound = false")
    gone = ready(rig)
    gone.call("prepare", patient="someone who left", age=20, sex="m")
    gone.call("set_pin", pin="2468")
    gone.close()
    client = ready(rig)
    client.call("status")
    press(pins)
    wait_for(lambda: client.call("status")["last_record"])
    unnamed = client.call("result")
    assert (unnamed["record"]["patient"], unnamed["result"]["prediction"]) == (None, None)
    named = client.call("assign", record=1, patient="b", age=50, sex="f")
    assert named["record"]["patient"] == "b" and named["result"]["prediction"]["band"]
    assert client.call("result") == named
    assert refusal(client, "assign", record=1, patient="c") == "locked"
    assert not any(change.state for change in pins.pin(18).states)


def test_one_knock_does_not_end_a_long_recording(pins, make_rig, monkeypatch):
    client = ready(make_rig(hold_s=5))
    client.call("start", patient="a", protocol="long")
    press(pins)
    client.call("records")
    assert client.call("status")["state"] == "recording"
    monkeypatch.setattr(controls, "_SECOND_PRESS_S", 600)
    press(pins)
    wait_for(lambda: client.call("status")["state"] == "idle")


def test_a_long_press_saves_the_recording_before_the_power_goes(pins, make_rig, monkeypatch):
    def run(*command):
        with Store(rig.data_dir) as store:
            ran.append((command, store.db.execute("SELECT open FROM records").fetchone()[0]))

    ran = []
    monkeypatch.setattr(gpio, "_HOLD_S", 0.05)
    rig = make_rig(hold_s=5, host={"appliance": True, "run": run})
    client = ready(rig)
    client.call("start", patient="a")
    pins.pin(17).drive_low()
    assert wait_for(lambda: ran) == [(("systemctl", "poweroff"), 0)]
    pins.pin(17).drive_high()
    client.call("records")
    assert client.call("status")["state"] == "idle"


def test_the_siren_repeats_with_the_sound_off_and_the_button_only_hushes_it(pins, make_rig):
    def notes(*pitches_hz):
        return sum(hz in pitches_hz for hz in played)

    played, heart = [], Collapse()
    buzzer = pins.pin(18)
    set_frequency = buzzer._set_frequency
    buzzer._set_frequency = lambda hz: (played.append(hz), set_frequency(hz))
    client = ready(make_rig(player=heart, speed=20, settings="sound = false"))
    client.call("start", patient="a", protocol="standard")
    recorded(client, 20)
    assert not notes(660, 880)
    heart.instead = "hiss"
    wait_for(lambda: notes(1319), "the siren")
    heart.instead = None
    wait_for(lambda: notes(1319) > 6, "a second siren")
    press(pins)
    client.call("records")
    status = client.call("status")
    assert status["state"] == "recording" and status["alarm"]["answer"] is None
    client.call("answer_alarm", answer="no-response")
    wait_for(lambda: played[-3:] == [1760] * 3, "the beat")


def test_the_sound_is_tested_and_a_mute_device_says_so(pins, make_rig):
    def told():
        (check,) = [c for c in client.call("doctor")["checks"] if c["name"] == "sound"]
        return client.call("status")["audible"], check["state"]

    client = make_rig(board=False, settings="sound = false").client()
    assert told() == (True, "warning")
    client.call("test_sound")
    wait_for(lambda: any(change.state == 0.5 for change in pins.pin(18).states), "the buzzer")
    client.call("test_sound", heard=False)
    assert told() == (False, "fault")
    client.call("test_sound", heard=True)
    assert told() == (True, "ok")
    client.call("set_settings", settings={"buzzer_pin": False})
    wait_for(lambda: told() == (False, "warning"))


def test_the_headers_chip_is_found_by_its_label(tmp_path, monkeypatch):
    def ioctl(chip, _request, _buffer):
        return struct.pack("32s32sI", b"gpiochip", chip.read(), 54)

    monkeypatch.setattr(gpio.fcntl, "ioctl", ioctl)
    (tmp_path / "gpiochip10").write_bytes(b"gpio-brcmstb@107d508500")
    assert gpio.header_chip(tmp_path) is None
    (tmp_path / "gpiochip15").write_bytes(b"pinctrl-rp1")
    (tmp_path / "gpiochip4").symlink_to("gpiochip15")
    assert gpio.header_chip(tmp_path) == 15


def test_it_runs_when_the_pins_cannot_be_had(make_rig, monkeypatch):
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "absent")
    assert make_rig(board=False).client().call("status")["state"] == "idle"


def test_the_light_asks_for_attention_when_the_signal_is_bad():
    assert [light_for("idle", streaming, None) for streaming in (False, True)] == ["off", "ready"]
    lights = [
        light_for("recording", True, {"signal": signal, "alarm": None})
        for signal in ("good", "lead_off")
    ]
    assert lights == ["recording", "attention"]


def test_the_reflex_tests_sound_each_step_and_breath_and_no_beats():
    def live(step, breath=None):
        reflex = {"test": "deep-breathing", "step": step, "pacer": breath and {"phase": breath}}
        return {"protocol": "reflex", "signal": "good", "alarm": None, "reflex": reflex}

    steps = [live("rest"), live("rest"), live("ready")]
    steps += [live("manoeuvre", breath) for breath in ("in", "in", "out")] + [live("review")]
    chimes = TuneChooser()
    tunes = [chimes.hear(step, beats, False) for beats, step in enumerate(steps)]
    assert tunes == ["start", None, "step", "in", None, "out", "step"]


def test_beats_sound_at_rest_and_in_a_patients_signal_check_only():
    chimes, check = TuneChooser(), {"signal": "good", "alarm": None}
    assert [chimes.hear(check, 1, False), chimes.hear(check, 2, True)] == [None, "beat"]
    for protocol, tune in (("quick", "beat"), ("long", None)):
        chimes.hear(live := {**check, "protocol": protocol}, 3, False)
        assert chimes.hear(live, 4, False) == tune


def test_a_result_sounds_the_siren_only_for_an_emergency():
    actions = [decide(facts(bp=pressure)) for pressure in ([70, 40], [190, 115], [165, 95])]
    tunes = [tune_for({"action": action, "status": "ok"}) for action in actions]
    assert tunes == ["alarm", "chime", "finish"]


def test_an_alarm_with_nobody_named_sounds_once_and_has_its_own_light():
    calm, chimes = {"signal": "good", "alarm": None}, TuneChooser()
    pause, run = (calm | {"alarm": {"code": code}} for code in ("pause", "fast_run"))
    tunes = [chimes.hear(live, 0, False) for live in (calm, pause, pause, run, calm, run)]
    assert tunes == [None, "alarm", None, "alarm", None, "alarm"]
    assert light_for("idle", True, pause) == light_for("recording", True, pause) == "alarm"
