"""The alarm, from the board to the screen and the referral: only an answer removes it."""

import errno
import json
import sqlite3
from contextlib import contextmanager

import pytest
from pypdf import PdfReader

from hrvscreen import durable
from hrvscreen.cli.main import main
from hrvscreen.daemon import alarms
from tests.support.collapse import Collapse
from tests.support.daemon_rig import Rig, refusal, wait_for
from tests.support.staff import AtApp

PERSON = {"patient": "7", "age": 25, "sex": "f", "bp": [118, 76]}


@contextmanager
def bedside(tmp_path, settings="", **options):
    heart = Collapse()
    rig = Rig(tmp_path, **{"player": heart, "speed": 20, "host": {}, **options})
    rig.data_dir.mkdir()
    (rig.data_dir / "settings.toml").write_text(settings)
    with rig, AtApp(rig.data_dir) as staff:
        staff.at("Home")
        yield rig, heart, staff


def beating(rig):
    """Waits until the beats have been found for long enough to be missed."""
    client = rig.client()
    wait_for(lambda: (client.call("status")["live"] or {"elapsed_s": 0})["elapsed_s"] > 20)
    return client


def recording(rig, staff):
    rig.client().call("start", **PERSON, protocol="standard", wait_s=60)
    staff.at("RecordingScreen")
    return beating(rig)


def lose_beats(client, heart, instead="hiss", code="beats_lost"):
    """Raises the alarm, and waits until the live one has passed."""
    heart.instead = instead
    wait_for(lambda: (client.call("status")["alarm"] or {}).get("code") == code, code)
    heart.instead = None
    wait_for(lambda: not client.call("status")["live"]["alarm"], "the beats to come back")


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def judged(client):
    action = client.call("visit", visit=1)["visit"]["action"]
    codes = [each["code"] for each in action["because"] if each["level"] == "urgent"]
    return action["emergency"], codes


def test_an_alarm_between_saving_a_reading_and_its_reply_stays(tmp_path, monkeypatch):
    with bedside(tmp_path) as (rig, heart, staff):
        client = recording(rig, staff)
        staff.tap("readings", "glucose")
        staff.type("96")
        app, poll, replies = staff.app, staff.app.flow.connection.poll, []

        def without_replies(elapsed_s):
            events = poll(elapsed_s)
            replies.extend(each for each in events if each["event"] == "reply")
            return [each for each in events if each["event"] != "reply"]

        with monkeypatch.context() as patch:
            place = staff.place_of("save:random")
            patch.setattr(app.flow.connection, "poll", without_replies)
            assert staff.touch(*place)
            heart.instead = "hiss"
            wait_for(lambda: staff.look()["screen"] == "AlarmScreen" and replies)
            assert app.flow.waiting
            assert not staff.touch(*staff.look()["targets"]["well"])
            heart.instead = None
            patch.setattr(app.flow.connection, "poll", lambda _: replies)
            app.tick(0)
        assert "The heartbeat" in staff.at("AlarmScreen")["text"]
        assert judged(client) == (True, ["alarm_unanswered"])

        wait_for(lambda: staff.look() and not client.call("status")["live"]["alarm"])
        wait_for(lambda: staff.look() and app.flow.sounds.count("urgent") > 1, "a repeat")
        assert "was lost" in staff.sees("Check the person now")["text"]
        staff.tap("well")
        assert "96" in staff.at("ReadingsScreen")["text"]
        assert judged(client) == (False, [])
        assert not (rig.data_dir / "alarms.json").exists()


def test_no_restart_lock_or_idle_time_removes_it_and_the_referral_states_the_answer(tmp_path):
    with bedside(tmp_path, 'ambulance = "108"\nsound = false', host=None) as (rig, heart, staff):
        client = recording(rig, staff)
        client.call("set_pin", pin="2468")
        lose_beats(client, heart, "fibrillation", "chaotic_rhythm")
        staff.at("AlarmScreen")
        staff.app.tick(3600)
        rig.kill_daemon()
        staff.sees("Waiting for the recorder")
        staff.tap("no-response")
        assert "108" in staff.sees("5 to 6 cm")["text"]
        staff.app.flow.sounds.clear()
        for _frame in range(25 * 60):
            staff.app.screen.pass_time(1 / 25)
        assert staff.app.flow.sounds == ["compression"] * 110

        rig.start_daemon()
        client = rig.client()
        wait_for(lambda: staff.look() and client.call("status")["alarm"]["answer"])
        wait_for(lambda: "chaotic_rhythm" in judged(client)[1], "the recovered record")
        with AtApp(rig.data_dir) as restarted:
            restarted.sees("5 to 6 cm")
            restarted.tap("ended")
            text = restarted.at("VisitScreen")["text"]
        assert "Emergency" in text and "None to trust" in text
        assert judged(client) == (True, ["chaotic_rhythm", "no_response"])
        client.call("unlock", pin="2468")
        client.call("export", visit=1, to=str(rig.stick), formats=["pdf"])
    text = text_of(next(rig.stick.rglob("*.pdf")))
    for said in ("ventricular fibrillation", "did not respond", "none to trust", "not for ST"):
        assert said in text


@pytest.mark.parametrize(
    ("instead", "code", "answer", "expected", "strips"),
    [
        ("hiss", "beats_lost", "well", (False, []), 0),
        ("hiss", "beats_lost", "unwell", (True, ["unwell_at_alarm"]), 1),
        ("fibrillation", "chaotic_rhythm", "well", (False, ["chaotic_rhythm", "well_at_alarm"]), 1),
    ],
)
def test_an_alarm_before_start_keeps_its_strip_unless_it_was_the_signal(
    tmp_path, monkeypatch, instead, code, answer, expected, strips
):
    monkeypatch.setattr(alarms, "_LOST_STRIP_S", 3600)
    with bedside(tmp_path) as (rig, heart, staff):
        staff.tap("new")
        staff.enter_patient(age=25)
        staff.tap("next")
        staff.at("Placement")
        lose_beats(client := beating(rig), heart, instead, code)
        staff.tap(answer)
        view = staff.at("VisitScreen" if strips else "Placement")
        assert judged(client) == expected
        assert len(client.call("records")["records"]) == strips == ("strip" in view["targets"])


def test_a_full_disk_does_not_stop_it_and_it_is_saved_when_there_is_room(tmp_path, monkeypatch):
    def refuse(error):
        def raising(*_args, **_more):
            raise error

        return raising

    with bedside(tmp_path) as (rig, heart, staff):
        client = recording(rig, staff)
        with monkeypatch.context() as full:
            full.setattr(durable, "write_text", refuse(OSError(errno.ENOSPC, "No space")))
            full.setattr(alarms, "note_alarm", refuse(sqlite3.OperationalError("disk is full")))
            lose_beats(client, heart)
            staff.tap("unwell")
            staff.sees("Write down what you found")
            assert client.call("cancel") == {"kept": True}
        client.call("settings")
        assert judged(client) == (True, ["unwell_at_alarm"])


def test_each_persons_alarm_waits_for_its_own_answer_from_the_terminal(tmp_path, capsys):
    with bedside(tmp_path) as (rig, heart, _staff):
        client = rig.client()
        for patient in ("7", "8"):
            client.call("start", **PERSON | {"patient": patient}, protocol="standard", wait_s=60)
            beating(rig)
            heart.instead = "hiss"
            wait_for(lambda p=patient: (client.call("status")["alarm"] or {}).get("patient") == p)
            heart.instead = None
            client.call("stop")
        for wrong in ({"answer": "fine"}, {"answer": "ended"}, {"answer": "unanswered"}):
            assert refusal(client, "answer_alarm", **wrong) == "bad_input"
        assert refusal(client, "answer_alarm", answer="well", alarm="another") == "not_found"
        assert not main(["alarm", "well", f"--data-dir={rig.data_dir}"])
        assert "ALARM for 7" in capsys.readouterr().out
        assert judged(client) == (True, ["alarm_unanswered"])
        assert not main(["alarm", "well", "--json", f"--data-dir={rig.data_dir}"])
        assert json.loads(capsys.readouterr().out) == {"alarm": None}
        assert judged(client) == (False, [])


def test_the_one_minute_protocol_can_be_chosen_shown_and_printed(tmp_path):
    with bedside(tmp_path) as (rig, _heart, staff):
        staff.tap("more", "rhythm", "new")
        staff.enter_patient(age=25)
        staff.tap("next")
        staff.start()
        assert "Not measured" in staff.at("VisitScreen")["text"]
        assert "Nothing was found" in staff.open_recording()["text"]
        for kind in ("pdf", "csv", "fhir"):
            rig.client().call("export", visit=1, to=str(rig.stick), formats=[kind])
    assert "One minute can miss" in text_of(next(rig.stick.rglob("*.pdf")))
