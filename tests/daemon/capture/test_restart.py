import errno
import json
import os
import socket
import subprocess
import sys
import threading
from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from hrvscreen.cli.main import main
from hrvscreen.clinic import backups
from hrvscreen.config.clock import ClockReading
from hrvscreen.daemon.api import server
from hrvscreen.daemon.capture.live_recording import LiveRecording, outage_s
from hrvscreen.errors import InputError
from hrvscreen.link.events import Samples
from hrvscreen.store.database import Store
from hrvscreen.store.journal.journal_file import JournalOutline
from tests.store.samples import FS_HZ, add_open, counts, header
from tests.support.daemon_rig import PATIENCE_S, next_event, recorded, wait_for


def listed_by_command(rig, capsys):
    assert main(["records", "list", "--json", "--data-dir", str(rig.data_dir)]) == 0
    return json.loads(capsys.readouterr().out)


def test_after_a_kill_the_recording_is_listed_with_or_without_a_daemon(make_rig, capsys):
    rig = make_rig(host=None, hold_s=310)
    client = rig.client()
    client.call("start", patient="a", age=50, sex="f", protocol="standard")
    seen_s = recorded(client, 310)["live"]["elapsed_s"]
    assert listed_by_command(rig, capsys) == []
    rig.kill_daemon()
    (line,) = listed_by_command(rig, capsys)
    assert (line["status"], line["summary"]["outcome"]) == ("interrupted", "ok")
    assert line["duration_s"] >= seen_s

    rig.player.hold_s = 20
    assert (rig.data_dir / "daemon.sock").exists()
    for end in (rig.kill_daemon, rig.stop_daemon):
        rig.start_daemon()
        client = rig.client()
        client.call("start", patient="b", wait_s=PATIENCE_S)
        recorded(client, 20)
        wait_for(lambda c=client: all(x["summary"] for x in c.call("records")["records"]))
        end()
    with Store(rig.data_dir) as store:
        rows = store.db.execute("SELECT status, open FROM records").fetchall()
    assert [tuple(row) for row in rows] == [("interrupted", 0)] * 3


def test_a_long_recording_resumes_with_the_outage_as_a_gap(make_rig, capsys):
    rig = make_rig(host=None, hold_s=1000)
    client = rig.client()
    client.call("start", patient="a", age=50, sex="f", protocol="long", hours=1)
    recorded(client, 1000)
    rig.kill_daemon()
    (line,) = listed_by_command(rig, capsys)
    assert line["status"] == "interrupted"
    rig.start_daemon()
    client = rig.client()
    client.subscribe()
    assert client.call("status")["recording"]["record"] == line["id"]
    rig.player.hold_s = 4000
    event = next_event(client, "result")
    assert (event["record"]["status"], event["record"]["duration_s"]) == ("ok", 3600)
    assert [window["status"] for window in event["result"]["windows"]].count("ok") >= 11
    assert "outage" in [note["code"] for note in event["result"]["notes"]]
    values = client.call("ecg", record=1, start_s=line["duration_s"] - 1, duration_s=2)["values"]
    assert values[0] is not None and None in values


def test_a_recording_that_cannot_resume_is_analysed_and_stops_nothing(make_rig, monkeypatch):
    rig = make_rig(hold_s=20)
    rig.client().call("start", patient="a", protocol="long", hours=1)
    recorded(rig.client(), 20)
    rig.stop_daemon()
    monkeypatch.setattr(LiveRecording, "resume", Mock(side_effect=OSError(errno.EIO, "worn out")))
    rig.start_daemon()
    client = rig.client()
    assert client.call("status")["state"] == "idle"
    wait_for(lambda: client.call("records")["records"][0]["duration_s"], "its analysis")


def test_after_a_reboot_with_no_clock_the_times_of_day_are_not_claimed(make_rig, monkeypatch):
    rig = make_rig(hold_s=310)
    client = rig.client()
    client.call("start", patient="a", protocol="long", hours=1)
    recorded(client, 310)
    rig.stop_daemon()
    monkeypatch.setattr(ClockReading, "now", lambda: ClockReading(0, 400, "another"))
    rig.start_daemon()
    client = rig.client()
    recorded(client, 700)
    assert client.call("cancel") == {"kept": True}
    shown = client.call("result")
    assert (shown["record"]["status"], shown["result"]["clock"]["start_s"]) == ("interrupted", None)


def test_a_restore_neither_stops_a_long_recording_resuming_nor_resumes_its_own(make_rig, tmp_path):
    with Store(tmp_path / "other") as other, Store(tmp_path / "data") as store:
        for each in (other, store):
            add_open(each, [Samples(counts(40), False)], protocol="long", patient=each.folder.name)
        backups.make(other, tmp_path)
        backups.restore(store, tmp_path)
    assert make_rig(board=False).client().call("status")["recording"]["patient"] == "data"


def test_a_long_recording_whose_time_has_passed_is_closed(make_rig, tmp_path, monkeypatch):
    long_ago = replace(ClockReading.now(), uptime_s=-4000)
    with monkeypatch.context() as patch, Store(tmp_path / "data") as store:
        patch.setattr(ClockReading, "now", lambda: long_ago)
        add_open(store, [Samples(counts(40), False)], protocol="long")
    client = make_rig(board=False).client()
    assert client.call("status")["state"] == "idle"
    assert wait_for(lambda: client.call("record", record=1)["result"])["kind"] == "long"


@pytest.mark.parametrize(
    ("now", "clock", "expected"),
    [
        (ClockReading(0, 160, "a"), "implausible", (58, True)),
        (ClockReading(5600, 30, "b"), "ok", (598, True)),
        (ClockReading(5600, 30, "b"), "unconfirmed", (28, False)),
        (ClockReading(5010, 30, "b"), "ok", (28, False)),
    ],
)
def test_the_outage_is_known_only_from_a_clock_that_ran_through_it(
    monkeypatch, now, clock, expected
):
    monkeypatch.setattr(ClockReading, "now", lambda: now)
    outline = JournalOutline(header(), 12 * FS_HZ, (10 * FS_HZ, ClockReading(5000, 100, "a")), None)
    assert outage_s(outline, SimpleNamespace(state=clock)) == expected


def test_a_damaged_database_does_not_stop_the_clinic(make_rig, tmp_path):
    with Store(tmp_path / "data") as store:
        add_open(store, [Samples(counts(), False)], patient="a")
    (tmp_path / "data/records.db").write_bytes(b"rot" * 5000)
    client = make_rig(board=False).client()
    assert "store" in [warning["code"] for warning in client.call("status")["warnings"]]
    wait_for(lambda: [line["status"] for line in client.call("records")["records"]] == ["ok"])


def test_one_daemon_a_folder_however_deep_and_systemd_is_kept_informed(
    make_rig, tmp_path, monkeypatch
):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("")
        systemd.settimeout(PATIENCE_S)
        env = {"NOTIFY_SOCKET": f"@{systemd.getsockname()[1:].decode()}", "WATCHDOG_USEC": "300000"}
        rig = make_rig(host=None, board=False, env=env, data_dir=tmp_path / ("deep" * 40))
        assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        monkeypatch.setattr(server, "_CLAIM_WAIT_S", 0.1)
        with pytest.raises(InputError, match="already runs"), server.listening(rig.data_dir):
            pass
        assert rig.client().call("status")["state"] == "idle"


def test_a_daemon_waits_for_the_one_that_is_just_ending(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "_CLAIM_WAIT_S", PATIENCE_S)
    ending = server.listening(tmp_path)
    ending.__enter__()
    threading.Timer(0.2, ending.__exit__, [None] * 3).start()
    with server.listening(tmp_path):
        assert (tmp_path / "daemon.sock").is_socket()


def test_a_worker_does_not_outlive_its_daemon(tmp_path):
    # Reading a pipe that nobody writes to stands in for a task of many minutes.
    os.mkfifo(tmp_path / "settings.toml")
    order = {"folder": str(tmp_path), "task": "set_settings", "args": {"settings": {}}}
    command = [sys.executable, "-m", "hrvscreen.daemon.worker"]
    line = f"{json.dumps(order)}\n"
    ended = subprocess.run(command, input=line, text=True, capture_output=True, timeout=PATIENCE_S)
    assert (ended.returncode, ended.stdout, ended.stderr) == (1, "", "")
