"""Screenings and their mishaps, tapped through with no display against a real daemon."""

import pytest

from hrvscreen.gui.autostart import Autostart
from hrvscreen.gui.screens.home import Home
from hrvscreen.store import disk_space
from tests.support.daemon_rig import Rig, recorded
from tests.support.patient import Patient, Responder
from tests.support.staff import AtApp


def rig_at(tmp_path, speed, **options):
    return Rig(tmp_path, speed=speed, fs_hz=250, **{"host": {}, **options})


def unhurried():
    """Past the signal check at once, and then in real time: the recording cannot end unasked."""
    patient = Patient(400)
    patient.hurry_to(15)
    return patient


def begin(staff):
    staff.tap("new")
    staff.enter_patient()
    staff.tap("next")
    staff.start()


def test_reflex_tests_follow_the_resting_result_for_the_same_person(tmp_path):
    player = Responder("healthy")
    with rig_at(tmp_path, 150, player=player) as rig, AtApp(rig.data_dir, player) as staff:
        begin(staff)
        assert "Percentile" in staff.open_recording()["text"]
        staff.tap("details", "values")
        staff.sees("Mean RR")
        staff.tap("back", "back", "back", "more", "reflex", "next")
        staff.start()
        staff.tap("begin", "next", "unsafe")
        staff.cuff(80, 78)
        assert "From 25" not in staff.sees("not plausible")["text"]
        staff.tap("back", "end", "stop", "yes")
        text = staff.at("VisitScreen")["text"]
        assert "No stage" in text and "1042" in text
        assert {"step", "done"} <= set(staff.app.flow.sounds)
        records = rig.client().call("records", patient="1042")["records"]
        assert [(r["kind"], r["age"]) for r in records] == [("reflex", 55), ("rest", 55)]
        staff.tap("done", "records", "patient:1042")
        assert "visit:1" in staff.sees("One more test")["targets"]


def test_cancelling_is_confirmed_and_home_forgets_the_person(tmp_path):
    with rig_at(tmp_path, 15, player=unhurried()) as rig, AtApp(rig.data_dir) as staff:
        begin(staff)
        staff.tap("cancel", "no")
        staff.at("RecordingScreen")
        assert rig.client().call("status")["state"] == "recording"
        staff.tap("cancel", "yes")
        staff.at("Home")
        staff.tap("new")
        assert "1042" not in staff.at("IdentityForm")["text"]
        staff.tap("home", "records", "list:records")
        staff.sees("no records yet")


def test_a_double_tap_types_twice_but_never_presses_the_next_screens_button(tmp_path):
    with rig_at(tmp_path, 15, player=unhurried()) as rig, AtApp(rig.data_dir) as staff:
        assert staff.double_tap("off") == ("Confirm", False)
        staff.tap("no", "new")
        assert staff.double_tap("key:1") == ("IdentityForm", True)
        staff.sees("Age in years 11")
        staff.tap("sex:f")
        assert staff.double_tap("none") == ("AboutThem", False)
        assert staff.double_tap("next") == ("Placement", False)
        staff.sees("The signal is good")
        assert not staff.double_tap("start")[1]
        staff.at("RecordingScreen")


def test_the_patient_form_names_what_is_missing(tmp_path):
    with rig_at(tmp_path, 1, board=False) as rig, AtApp(rig.data_dir) as staff:
        staff.sees("board is not connected")
        staff.tap("new", "field:patient", "next")
        staff.sees("Enter the patient ID")
        staff.fill(7, 130)
        staff.sees("Enter an age")
        staff.tap("erase", "next")
        staff.sees("Choose female or male")
        staff.tap("sex:f", "none", "next")
        assert "start" not in staff.at("Placement")["targets"]
        staff.app.tick(16 * 60)
        staff.at("Home")


def test_a_full_disk_is_reported_before_the_electrodes_go_on(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_space, "free_bytes", lambda folder: 1000)
    with rig_at(tmp_path, 1) as rig, AtApp(rig.data_dir) as staff:
        staff.sees("disk is full")
        staff.tap("new")
        staff.enter_patient()
        staff.tap("next")
        staff.sees("The storage is full")


def test_the_daemon_is_killed_in_mid_recording_and_comes_back(tmp_path):
    with Rig(tmp_path, speed=15, player=unhurried()) as rig, AtApp(rig.data_dir) as staff:
        begin(staff)
        staff.at("RecordingScreen")
        recorded(rig.client(), 5)
        rig.kill_daemon()
        staff.at("DaemonAway")
        rig.start_daemon()
        staff.sees("The recording was interrupted")
        staff.tap("ok", "records", "list:records")
        staff.sees("Interrupted")


def test_an_unplugged_board_is_named_at_once(tmp_path):
    with rig_at(tmp_path, 15, player=unhurried()) as rig, AtApp(rig.data_dir) as staff:
        begin(staff)
        staff.at("RecordingScreen")
        rig.unplug()
        staff.sees("USB cable")
        assert "alert" in staff.app.flow.sounds
        rig.plug_in()
        staff.sees("The signal is good")


def test_a_spoilt_recording_says_what_to_fix_and_runs_on(tmp_path):
    patient = Patient(620)
    with Rig(tmp_path, player=patient, host={}) as rig, AtApp(rig.data_dir) as staff:
        client = rig.client()
        client.call("start", patient="9", age=40, sex="m")
        patient.hurry_to(15)
        recorded(client, 15)
        patient.lead_off = True
        staff.sees("An electrode is off")
        patient.hurry_to(150)
        recorded(client, 150)
        patient.lead_off = False
        patient.hurry_to(305)
        assert "stop" in staff.sees("Recording longer")["targets"]
        patient.hurry_to(600)
        staff.sees("for their age")


def test_a_result_made_by_the_button_is_given_its_patient(tmp_path):
    with rig_at(tmp_path, 200) as rig, AtApp(rig.data_dir) as staff:
        staff.sees("Ready")
        service = rig._service
        service._background.post(service._controls._press)
        staff.sees("No patient ID yet")
        staff.tap("name")
        staff.name("77")
        assert "77" in staff.sees("for their age")["text"]


def test_a_touchscreen_that_restarts_shows_the_result_until_it_is_dismissed(tmp_path):
    with rig_at(tmp_path, 300) as rig:
        rig.screen(patient="5")
        with AtApp(rig.data_dir) as staff:
            staff.tap("done", "records")
            staff.at("RecordSearch")
        with AtApp(rig.data_dir) as staff:
            staff.at("Home")


def test_a_long_recording_ends_in_its_plot(tmp_path):
    patient = Patient(3610)
    with rig_at(tmp_path, 3000, player=patient) as rig, AtApp(rig.data_dir) as staff:
        patient.hurry_to(15)
        staff.tap("more", "long", "new")
        staff.enter_patient()
        staff.tap("next", "hours:1")
        staff.start()
        staff.at("RecordingScreen")
        patient.hurry_to(700)
        staff.sees("Usable five-minute parts: 2 of 2")
        patient.hurry_to(3600)
        assert "12 / 12" in staff.open_recording()["text"]


@pytest.mark.parametrize(("protocol", "words"), [("quick", "for their age"), ("reflex", "Details")])
def test_autostart_reaches_a_result_untouched(tmp_path, protocol, words):
    with rig_at(tmp_path, 300) as rig, AtApp(rig.data_dir) as staff:
        autostart = Autostart(staff.app.flow, protocol)
        view = staff.until(lambda view: autostart.tick(0.3) or words in view["text"], words)
        assert "Simulated signal" in view["text"]


def test_a_defect_becomes_a_screen_and_the_log_quotes_nothing(tmp_path, monkeypatch, caplog):
    def broken(self):
        raise ValueError("quick".upper())

    monkeypatch.setattr(Home, "_more", broken)
    with rig_at(tmp_path, 1, board=False) as rig, AtApp(rig.data_dir) as staff:
        staff.tap("more")
        assert "ValueError" in staff.at("Crash")["text"]
        assert "ValueError" in caplog.text and "QUICK" not in caplog.text
        staff.tap("ok")
        staff.at("Home")
