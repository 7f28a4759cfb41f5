import csv
import json
import sqlite3
import time
from pathlib import Path

import numpy as np
import pytest

from hrvscreen.cli.live_view import record, unattended
from hrvscreen.clinic import erasure, reanalysis, recordings
from hrvscreen.store import disk_space, records
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file
from tests.support.daemon_rig import next_event, recorded, refusal, wait_for
from tests.support.held_player import FS_HZ, HeldPlayer

PATIENT = {"patient": "NAME-7", "age": 50, "sex": "f"}


def replayed(rig, record):
    with Store(rig.data_dir) as store:
        path = records.journal_of(store, record)
    result = reanalysis.replay(rig.data_dir, path, journal_file.outline(path).header).result
    return json.loads(json.dumps(result))


def notes(result):
    return [note["code"] for note in result["notes"]]


def test_a_screening_is_saved_privately_and_replays_to_the_same_result(make_rig):
    rig = make_rig(host=None)
    event = rig.screen(**PATIENT)
    result, client = event["result"], rig.client()
    assert (event["record"]["status"], event["record"]["duration_s"]) == ("ok", 300)
    assert result["prediction"]["band"] and result["origin"] == "simulated"
    assert client.call("records")["records"] == [event["record"]]
    assert client.call("record", record=1)["result"] == result
    again = replayed(rig, 1)
    assert again["features"] == pytest.approx(result["features"], rel=1e-6)
    assert again["prediction"]["band"] == result["prediction"]["band"]
    view = client.call("ecg", record=1, start_s=100, duration_s=4)
    assert (view["start_s"], len(view["values"])) == (100, 4 * FS_HZ)
    (rig.data_dir / "settings.toml").unlink()
    open_to_others = [
        p for p in (rig.data_dir, *rig.data_dir.rglob("*")) if p.stat().st_mode & 0o77
    ]
    assert open_to_others == []
    assert rig.stop_daemon() == 0
    assert "record 1" in rig.log.read_text() and "NAME-7" not in rig.log.read_text()
    assert not (rig.data_dir / "daemon.sock").exists()


def test_a_screen_can_die_and_return_in_mid_recording(make_rig):
    rig = make_rig(hold_s=40)
    first = rig.client()
    first.call("start", **PATIENT)
    recorded(first, 40)
    first.close()
    second = rig.client()
    second.subscribe(trace=True)
    trace = next_event(second, "trace")
    assert len(trace["values"]) == pytest.approx(8 * FS_HZ, abs=2)
    shown = [beat for beat in trace["beats"] if beat > trace["start_s"]]
    peaks = [trace["values"][round((beat - trace["start_s"]) * FS_HZ)] for beat in shown]
    assert len(peaks) > 5 and min(peaks) > np.percentile(trace["values"], 90)
    status = next_event(second, "status")
    assert (status["recording"]["patient"], status["live"]["signal"]) == ("NAME-7", "good")
    assert refusal(second, "start", **PATIENT) == "busy"
    assert refusal(second, "delete", record=1) == "busy"
    assert second.call("records")["total"] == 0
    second.close()
    rig.player.hold_s = 400
    third = rig.client()
    wait_for(lambda: third.call("status")["last_record"])
    assert third.call("result")["record"]["status"] == "ok"
    third.call("dismiss")
    assert refusal(third, "result") == "not_found"


def test_stop_keeps_and_cancel_discards(make_rig):
    rig = make_rig(hold_s=20)
    client = rig.client()
    assert refusal(client, "stop") == refusal(client, "cancel") == "not_recording"
    client.call("start", **PATIENT)
    recorded(client, 20)
    line = client.call("stop")["record"]
    assert (line["status"], line["summary"]["reason"]) == ("refused", "too_short")
    client.call("start", **PATIENT)
    assert client.call("cancel") == {"kept": False}
    assert client.call("records")["records"] == [line]
    assert len(list((rig.data_dir / "journals").iterdir())) == 1


def test_start_waits_for_a_board_but_not_for_ever(make_rig):
    rig = make_rig(board=False, hold_s=1)
    client = rig.client()
    assert refusal(client, "start", **PATIENT, wait_s=0) == "no_board"
    client.send("start", **PATIENT, wait_s=90)
    assert client.call("status")["state"] == "starting"
    rig.plug_in()
    assert next_event(client, "reply")["data"] == {"record": 1}


def test_a_start_is_dropped_if_its_screen_dies_before_there_is_a_board(make_rig):
    rig = make_rig(board=False)
    gone, client = rig.client(), rig.client()
    gone.subscribe()
    gone.send("start", patient="mistyped", wait_s=100)
    assert gone.call("status")["state"] == "starting"
    gone.close()
    wait_for(lambda: client.call("status")["state"] == "idle")


def test_an_unplugged_board_ends_the_recording_with_what_it_holds(make_rig):
    rig = make_rig(hold_s=330, settings="board_wait_s = 1")
    client = rig.client()
    client.call("start", **PATIENT, protocol="standard")
    recorded(client, 330)
    client.subscribe()
    rig.unplug()
    event = next_event(client, "result")
    assert (event["record"]["status"], event["result"]["status"]) == ("interrupted", "ok")
    assert "board_lost" in notes(event["result"])


def test_a_replug_is_a_gap_and_another_kind_of_board_is_the_end(make_rig):
    rig = make_rig(hold_s=20)
    client = rig.client()
    client.call("start", **PATIENT)
    recorded(client, 20)
    rig.unplug()
    status = wait_for(lambda: (s := client.call("status"))["recording"]["gives_up_in_s"] and s)
    assert (status["live"]["signal"], status["live"]["heart_rate"]) == ("gap", None)
    rig.plug_in()
    recorded(client, status["live"]["elapsed_s"] + 2)
    assert None in client.call("ecg", record=1, start_s=19, duration_s=30)["values"]
    client.subscribe()
    rig.unplug()
    rig.plug_in(HeldPlayer(fs_hz=500))
    assert "board_changed" in notes(next_event(client, "result")["result"])


def test_a_full_disk_is_reported_before_the_recording(make_rig, monkeypatch):
    monkeypatch.setattr(disk_space, "free_bytes", lambda _: 30 << 20)
    rig = make_rig(hold_s=1)
    client = rig.client()
    assert "disk_low" in [warning["code"] for warning in client.call("status")["warnings"]]
    assert refusal(client, "prepare", **PATIENT) is None
    assert refusal(client, "start", **PATIENT, protocol="long") == "disk_full"
    monkeypatch.setattr(disk_space, "free_bytes", lambda _: 0)
    assert refusal(client, "start", **PATIENT) == "disk_full"
    assert client.call("records")["total"] == 0
    assert 0 < (rig.data_dir / "ballast").stat().st_size < 2 << 20


def test_a_result_that_cannot_be_saved_is_shown_and_recovered_later(make_rig, monkeypatch):
    def fail(*_):
        raise sqlite3.OperationalError("disk I/O error")

    rig = make_rig()
    with monkeypatch.context() as patch:
        patch.setattr(recordings, "save", fail)
        assert "not_saved" in notes(rig.screen()["result"])
    rig.stop_daemon()
    rig.start_daemon()
    client = rig.client()
    wait_for(lambda: client.call("record", record=1)["record"]["status"] == "ok")


def test_a_defect_in_the_analysis_ends_the_recording_and_not_the_daemon(make_rig, monkeypatch):
    monkeypatch.setattr("hrvscreen.screening.rest_session.assess", None)
    rig = make_rig(workers=True)
    client = rig.client()
    client.subscribe()
    client.call("start", **PATIENT)
    next_event(client, "changed")
    assert client.call("record", record=1)["record"]["status"] == "ok"


def test_a_missing_model_falls_back_with_a_note(make_rig):
    result = make_rig(settings='model = "gone"').screen()["result"]
    assert result["prediction"]["model"] == "t2dm-gpc" and "model_unavailable" in notes(result)


def test_reflex_tests_reach_the_trend_the_exports_and_the_cohort(make_rig):
    rig = make_rig(kind="neuropathy", speed=400)
    rig.screen(**PATIENT)
    client = rig.client()
    assert refusal(client, "start", patient="1", protocol="reflex") == "bad_input"
    result = record(client, unattended, **PATIENT, protocol="reflex")
    again = replayed(rig, 2)
    assert result["stage"] == again["stage"] and result["stage"]["stage"] == "definite"
    for live, replay in zip(result["tests"], again["tests"], strict=True):
        assert replay["measures"] == (live["measures"] and pytest.approx(live["measures"]))
    summary = client.call("records", patient="NAME-7")["records"][0]["summary"]
    assert summary["stage"] == "definite" and summary["ei_ratio"] < 1.07
    files = client.call("export", record=2, to=str(rig.stick), formats=["csv", "pdf"])["files"]
    assert "ei_ratio" in Path(files[0]).read_text()
    table = client.call("export_cohort", to=str(rig.stick), simulated=True)["file"]
    assert next(csv.DictReader(Path(table).read_text().splitlines()))["can_stage"] == "definite"


def test_whoever_hears_of_a_cancelling_finds_the_record_gone(make_rig, monkeypatch):
    delete = erasure.delete_record
    monkeypatch.setattr(erasure, "delete_record", lambda *args: (time.sleep(0.3), delete(*args)))
    rig = make_rig(hold_s=2)
    client, listener = rig.client(), rig.client()
    listener.subscribe()
    client.call("start", patient="1")
    client.send("cancel")
    next_event(listener, "cancelled")
    assert listener.call("records")["total"] == 0
