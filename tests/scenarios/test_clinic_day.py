"""A clinic's day by taps: the action, the count of taps, and a whole morning."""

from datetime import datetime, timedelta
from unittest.mock import patch

import pytest

from hrvscreen.care.timestamp import Timestamp
from hrvscreen.config import clock
from hrvscreen.link.players import FindingPlayer
from tests.support.daemon_rig import Rig, wait_for
from tests.support.patient import Patient, Responder
from tests.support.staff import AtApp, AtWindow, x_server


def rig_at(tmp_path, speed=1, **options):
    return Rig(tmp_path, speed=speed, fs_hz=250, **{"host": {}, **options})


def new_person(staff, age, sex, *taps):
    """Gives the ID that the device offered."""
    staff.tap("new")
    patient = staff.at("IdentityForm")["text"].split("Patient ID ")[1].split()[0]
    staff.type(str(age))
    staff.tap(f"sex:{sex}", *taps)
    return patient


def returning(staff, patient):
    staff.tap("returning")
    staff.fill(patient)
    return staff.at("SamePerson")["text"]


def sugar(staff, value, kind="random", key="step"):
    staff.tap(key)
    staff.type(str(value))
    staff.tap(f"save:{kind}")


def came_last_week(client, patient, days=7, **answers):
    then = datetime.now().astimezone() - timedelta(days)
    with patch.object(clock, "now", lambda _: Timestamp(then.isoformat(timespec="seconds"), True)):
        client.call("visit", patient=patient, **answers)


class Hasty(AtApp):
    """Taps a tenth of a second after the last tap, and never taps again to be sure."""

    taps = 0

    def tap(self, *names):
        for name in names:
            self.taps += 1
            assert self.app.tap(*self.place_of(name), self.taps / 10), f"{name} was lost"

    def count(self):
        taken, self.taps = self.taps % 1000, self.taps - self.taps % 1000 + 1000
        return taken


def test_the_taps_are_few_and_none_is_lost(tmp_path):
    patient = Patient(400)
    patient.hurry_to(15)
    with rig_at(tmp_path, 200, player=patient) as rig, Hasty(rig.data_dir) as staff:
        first = new_person(staff, 52, "f", "none", "next")
        staff.start()
        staff.at("RecordingScreen")
        assert staff.count() == 7
        patient.hurry_to(300)
        staff.sees("One more test")
        sugar(staff, 162)
        staff.sees("tomorrow morning")
        assert staff.count() == 5

        staff.leave_visit()
        came_last_week(rig.client(), "77", age=60, sex="m")
        staff.count()
        assert first != "77" and "60 years" in returning(staff, "77")
        staff.tap("yes", "none", "next")
        staff.start()
        staff.at("RecordingScreen")
        assert staff.count() == 6 + len("77")


def test_a_digit_typed_before_its_screen_has_opened_counts(tmp_path):
    with rig_at(tmp_path, board=False) as rig, AtApp(rig.data_dir) as staff:
        staff.tap("new")
        five, go_on = staff.place_of("key:5"), staff.place_of("next")
        staff.tap("home")
        staff.at("Home")
        staff.touch(*staff.place_of("new"))
        assert staff.app.flow.waiting
        staff.touch(*five)
        staff.touch(*go_on)
        assert (
            "Age in years 5 " in (text := staff.at("IdentityForm")["text"]) and "Choose" not in text
        )


@pytest.mark.parametrize(
    ("heart", "alarm", "title", "why"),
    [
        ("pause", True, "Emergency: get help now", "A long pause"),
        ("fast-run", True, "Emergency: get help now", "A run of very fast"),
        ("fibrillation", False, "See a doctor", "Irregular heartbeat"),
    ],
)
def test_what_is_seen_leads_the_result_and_has_its_strip(tmp_path, heart, alarm, title, why):
    with (
        rig_at(tmp_path, 150, player=FindingPlayer(heart, 250)) as rig,
        AtApp(rig.data_dir) as staff,
    ):
        rig.client().call("set_pin", pin="2468")
        staff.at("Home")
        rig.client().call("start", patient="1", age=52, sex="f", glucose=90, wait_s=60)
        if alarm:
            wait_for(lambda: staff.look() and staff.app.flow.status["last_record"], "the result")
            staff.tap("unwell")
        text = staff.at("VisitScreen")["text"]
        assert title in text and why in text and "band" not in text
        assert ("urgent" in staff.app.flow.sounds) == alarm
        staff.tap("strip")
        assert len(staff.at("FindingStrip") and staff.app.screen.strip["values"]) > 1000


def test_a_visit_that_does_not_fit_its_id_says_so(tmp_path):
    with rig_at(tmp_path, board=False) as rig, AtApp(rig.data_dir) as staff:
        came_last_week(rig.client(), "7", age=52, sex="f", glucose=90)
        rig.client().call("visit", patient="7", age=70, sex="m", glucose=250)
        staff.tap("today", "visit:7")
        assert "Check the ID" in staff.at("VisitScreen")["text"]


def test_readings_typed_during_the_recording(tmp_path):
    patient = Patient(400)
    patient.hurry_to(15)
    with rig_at(tmp_path, 200, player=patient) as rig, AtApp(rig.data_dir) as staff:
        new_person(staff, 52, "f", "none", "next")
        staff.start()
        staff.tap("readings")
        sugar(staff, 35, key="glucose")
        assert (
            "3 to 4 teaspoons" in staff.at("VisitScreen")["text"]
            and "urgent" in staff.app.flow.sounds
        )
        staff.tap("recording", "readings", "remove:1", "yes", "others")
        staff.fill(160)
        staff.type("64")
        staff.tap("save", "bp")
        staff.fill(240)
        patient.hurry_to(300)
        wait_for(lambda: staff.look() and not staff.app.flow.status["recording"], "the result")
        staff.fill(145)
        text = staff.sees("Needs a doctor today")["text"]
        assert "240/145" in text and "35" not in text.split("Blood sugar")[1][:6]
        staff.tap("step")
        staff.fill(138, 84)
        staff.tap("both")
        assert "About 1 in" in staff.sees("One more test")["text"]


def test_sugar_in_mmol_and_a_wrong_danger_sign(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/settings.toml").write_text('glucose_unit = "mmol/L"\n')
    with rig_at(tmp_path, board=False) as rig, AtApp(rig.data_dir) as staff:
        new_person(staff, 52, "f", "symptom:chest-pain")
        staff.sees("Danger sign: Chest pain")
        staff.tap("more", "answers", "symptom:chest-pain", "none", "next")
        sugar(staff, 162)
        staff.tap("unit:mmol/L")
        staff.sees("not possible")
        staff.tap("erase", "erase", "erase")
        staff.type("7.0")
        staff.tap("save:fasting")
        assert "High blood sugar: 7.0 mmol/L" in staff.sees("See a doctor")["text"]


def test_a_morning_in_the_real_window(tmp_path, need_tool):
    need_tool("Xvfb"), need_tool("xdotool")
    heart = Responder("healthy")
    with (
        Rig(tmp_path, player=heart, speed=1000, host={}) as rig,
        x_server("800x480") as display,
        AtWindow(display, tmp_path, "--fullscreen", "--data-dir", rig.data_dir) as staff,
    ):
        client = rig.client()
        for patient, age, sex, answers in [
            ("501", 70, "m", {"glucose": 92}),
            ("502", 48, "f", {"glucose": 170}),
            ("503", 61, "m", {"known_diabetes": True}),
        ]:
            came_last_week(client, patient, age=age, sex=sex, **answers)

        def record():
            heart.hurry(12)
            staff.start()
            staff.at("RecordingScreen")
            heart.hurry(300)
            return staff.at("VisitScreen")["text"]

        newcomer = new_person(staff, 52, "f", "none", "next")
        assert "Test the blood sugar" in record()
        staff.leave_visit()

        assert "70 years  ·  Male" in returning(staff, "501")
        staff.tap("yes", "none", "next", "no-ecg", "tile:bp")
        staff.fill(128, 80)
        assert "Not checked: heartbeat" in staff.sees("Nothing found today")["text"]
        staff.leave_visit()

        returning(staff, "503")
        staff.tap("yes", "none")
        assert "answer:known_diabetes" not in staff.at("AboutThem")["targets"]
        staff.tap("next")
        text = record()
        assert "Do the reflex tests" in text and "band" not in text and "About 1 in" not in text
        staff.leave_visit()

        emergency = new_person(staff, 66, "m", "symptom:stroke")
        staff.sees("Emergency: get help now")
        staff.leave_visit()

        # The woman with the card 502 is typed as 501, and is not taken for a man of 70.
        assert "Male" in returning(staff, "501")
        staff.tap("no", "erase")
        staff.fill(2)
        assert "48 years  ·  Female" in staff.at("SamePerson")["text"]
        staff.tap("yes", "none", "next")
        staff.sees("after a night without food")
        sugar(staff, 131, "fasting")
        staff.sees("See a doctor")
        staff.leave_visit()
        staff.tap("due")

        listed = [name.removeprefix("visit:") for name in staff.at("FollowUpList")["targets"]]
        listed = [name for name in listed if name.isdigit()]
        assert listed[:2] == [emergency, "502"] and sorted(listed[2:]) == sorted([newcomer, "503"])
        staff.tap(f"visit:{emergency}", "close", "outcome:seen", "back")
        assert f"visit:{emergency}" not in staff.sees("Due: 3")["targets"]
        staff.tap("home", "today")
        staff.sees("Today: 5")
