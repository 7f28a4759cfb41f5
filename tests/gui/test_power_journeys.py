"""Power as staff meet it: a real daemon on a stand-in /sys, tapped through with no display."""

import pytest

from hrvscreen.daemon.hardware import power
from hrvscreen.daemon.hardware.gpio import GpioPanel
from hrvscreen.errors import Refusal
from tests.support.daemon_rig import Rig, recorded, wait_for
from tests.support.patient import Patient
from tests.support.staff import AtApp
from tests.support.sysfs import Sysfs


class Clinic(Sysfs):
    def __init__(self, tmp_path):
        super().__init__(tmp_path / "sys")
        self.ran, self.tunes, self.refusals = [], [], 0
        patient = Patient(400)
        patient.hurry_to(15)
        host = {"appliance": True, "run": self._run}
        self.rig = Rig(tmp_path, speed=15, fs_hz=250, player=patient, host=host)

    def run_down(self, *percents):
        client = self.rig.client()
        for percent in percents:
            self.battery(percent)
            wait_for(lambda to=percent: client.call("status")["power"]["percent"] == to)

    def _run(self, *command):
        self.ran.append(command)
        if len(self.ran) <= self.refusals:
            raise Refusal("failed", "systemctl: it failed")


@pytest.fixture
def clinic(tmp_path, monkeypatch):
    made = Clinic(tmp_path)
    monkeypatch.setattr(power, "_LOOK_EVERY_S", 0.02)
    monkeypatch.setattr(GpioPanel, "play", lambda _panel, tune: made.tunes.append(tune))
    with made.rig, AtApp(made.rig.data_dir) as made.staff:
        made.staff.until(lambda view: view["screen"] != "DaemonAway", "the daemon")
        made.staff.app.flow.home()
        yield made


def go_to_the_electrodes(staff):
    staff.tap("new")
    staff.enter_patient()
    staff.tap("next")


def test_staff_are_told_of_the_charger_before_the_electrodes_and_during_a_recording(clinic):
    staff = clinic.staff
    clinic.battery(64)
    clinic.charger(1)
    assert "Unplug" not in staff.sees("Charging 64%")["text"]
    go_to_the_electrodes(staff)
    assert "start" not in staff.sees("before the electrodes go on")["targets"]
    clinic.charger(0)
    staff.start()
    staff.sees("Time left")
    clinic.tunes.clear()
    staff.app.flow.sounds.clear()
    clinic.charger(1)
    staff.sees("Danger: the charger is plugged in")
    wait_for(lambda: "trouble" in clinic.tunes)
    assert "alert" in staff.app.flow.sounds


def test_a_dip_that_has_passed_is_still_shown(clinic):
    clinic.alarm(1)
    clinic.staff.sees("supply voltage is low")
    clinic.alarm(0)
    clinic.staff.tap("doctor")
    assert "supply voltage is low" in clinic.staff.sees("voltage dips: 1")["text"]


def test_a_dying_battery_gives_notice_saves_the_recording_and_switches_off(clinic, monkeypatch):
    staff, client = clinic.staff, clinic.rig.client()
    monkeypatch.setattr(power, "_NOTICE_S", 3600)
    monkeypatch.setattr("hrvscreen.daemon.controls._SWITCH_OFF_RETRY_S", 0.2)
    clinic.run_down(7)
    assert "Battery 7%" in staff.sees("The battery is low")["text"]
    go_to_the_electrodes(staff)
    staff.start()
    recorded(client, 1)
    clinic.run_down(5)
    staff.sees("Switching off in")
    clinic.charger(1)
    staff.at("RecordingScreen")
    assert clinic.ran == []

    clinic.refusals = 1
    monkeypatch.setattr(power, "_NOTICE_S", 0)
    clinic.charger(0)
    clinic.run_down(4, 3)
    wait_for(lambda: len(clinic.ran) > clinic.refusals)
    assert set(clinic.ran) == {("systemctl", "poweroff")}
    [record] = client.call("records")["records"]
    assert (record["patient"], record["status"]) == ("1042", "interrupted")
