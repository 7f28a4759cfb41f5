"""A visit through the socket, as the touchscreen has one."""

import pytest

from hrvscreen.clinic import recordings, triage
from hrvscreen.daemon.hardware.gpio import GpioPanel
from hrvscreen.link.players import FindingPlayer
from hrvscreen.store import records
from tests.support.daemon_rig import next_event, recorded, refusal
from tests.support.held_player import FS_HZ

PERSON = {"patient": "7", "age": 52, "sex": "f"}


def level(holder):
    return holder["action"]["level"]


def notes(shown):
    return [note["code"] for note in shown["result"]["notes"]]


def test_a_visit_needs_no_pin_and_tells_no_name(make_rig):
    rig = make_rig(hold_s=20)
    staff, client = rig.client(), rig.client()
    staff.call("set_pin", pin="2468")
    patient = client.call("lookup")["patient"]
    opened = client.call("visit", patient=patient, age=52, sex="f", name="Sita", bp="165/90")
    number = opened["visit"]["id"]
    assert client.call("status")["counts"] == {"today": 1, "due": 1, "urgent": 0, "listed": 1}
    client.call("start", patient=patient, protocol="quick")
    assert recorded(client, 19)["recording"]["visit"] == number
    typed = client.call("visit", visit=number, glucose=400, name="Gita")
    assert (level(typed["visit"]), typed["visit"]["records"]) == ("urgent", [])
    shown = client.call("stop")
    assert level(shown["result"]) == level(shown["record"]) == level(shown["visit"]) == "urgent"
    assert shown["result"]["person"]["age"] == 52
    assert shown["result"]["person"]["answers"] == {"bp": [165, 90], "no_strain": True}
    struck = client.call("visit", visit=number, remove=2)
    assert level(struck["visit"]) == level(client.call("result")["visit"]) == "doctor"
    assert client.call("strip", record=1, start_s=2, duration_s=5) == staff.call(
        "ecg", record=1, start_s=2, duration_s=5
    )
    known = client.call("lookup", patient=patient)
    assert known["person"]["visit"] == number
    assert "Sita" not in str([opened, typed, shown, known])
    assert {refusal(client, name) for name in ("today", "due", "person", "merge")} == {"locked"}
    assert [entry["name"] for entry in staff.call("due")["visits"]] == ["Sita"]
    staff.call("close_visit", visit=number, outcome="seen")
    assert client.call("status")["counts"] == {"today": 1, "due": 0, "urgent": 0, "listed": 0}


def test_someone_else_under_an_id_is_recorded_apart_whatever_the_limits_file_says(make_rig):
    rig = make_rig(hold_s=3)
    (rig.data_dir / "limits.toml").write_text("glucose_urgent = plenty")
    client = rig.client()
    client.call("visit", **PERSON, known_diabetes=True, symptoms=["chest-pain"])
    before = client.call("person", patient="7")["person"]
    client.call("start", patient="7", age=70, sex="m")
    shown = client.call("stop")
    assert {"other_person", "limits_unavailable"} <= set(notes(shown))
    assert (level(shown["result"]), shown["visit"]["answers"]) == ("test", {"age": 70, "sex": "m"})
    after = client.call("person", patient="7")["person"]
    assert after | {"visits": after["visits"][1:]} == before
    assert [level(entry) for entry in client.call("due")["visits"]] == ["urgent", "test"]
    client.call("settings")
    assert "limits" in [warning["code"] for warning in client.call("status")["warnings"]]


def test_cancelling_keeps_what_was_measured_and_nothing_else(make_rig):
    client = make_rig(hold_s=3).client()
    for patient, more in (("7", {"glucose": 40}), ("8", {})):
        client.call("start", **PERSON | {"patient": patient}, **more)
        assert client.call("cancel") == {"kept": False}
    assert [row["patient"] for row in client.call("patients")["patients"]] == ["7"]
    assert [level(entry) for entry in client.call("due")["visits"]] == ["urgent"]


@pytest.mark.parametrize(
    ("module", "name"), [(triage, "advise"), (recordings, "keep"), (records, "row_of")]
)
def test_no_failure_hides_an_urgent_result(make_rig, monkeypatch, module, name):
    client = make_rig(hold_s=3).client()
    client.call("start", **PERSON, glucose=500)
    monkeypatch.setattr(module, name, None)
    shown = client.call("stop")
    assert level(shown["result"]) == level(shown["record"]) == "urgent"
    assert ("not_saved" in notes(shown)) == (shown["visit"] is None) == (module is not triage)


def test_cancelling_after_an_alarm_keeps_the_recording_and_sounds_the_siren(make_rig, monkeypatch):
    played = []
    monkeypatch.setattr(GpioPanel, "play", lambda _, tune: played.append(tune))
    client = make_rig(player=FindingPlayer("slow-pulse", FS_HZ), speed=40).client()
    assert level(client.call("visit", **PERSON, glucose=90, bp="120/80")["visit"]) == "routine"
    client.subscribe()
    client.call("start", patient="7", protocol="standard")
    next_event(client, "status", lambda status: status["recording"] and status["live"]["alarm"])
    assert client.call("cancel") == {"kept": True}
    assert (
        level(client.call("result")["visit"]) == level(client.call("due")["visits"][0]) == "urgent"
    )
    assert played[-1] == "alarm"
