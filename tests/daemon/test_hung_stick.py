"""A pipe that nobody writes to stands in for a stick that has hung."""

import os
import subprocess
import sys
from concurrent.futures import CancelledError

import pytest

from hrvscreen.daemon import worker_queue
from hrvscreen.daemon.worker_queue import Job, WorkerQueue
from hrvscreen.errors import Refusal
from hrvscreen.store.database import Store
from tests.store.samples import add_record
from tests.support.daemon_rig import PATIENCE_S, next_event, refusal, wait_for
from tests.support.staff import AtApp


@pytest.fixture
def hung(make_rig, monkeypatch):
    """A daemon whose workers hang when they sync a file on the stick."""

    def make(**options):
        rig = make_rig(workers=True, **options)
        os.mkfifo(pipe := rig.media_dir / "pipe")
        script = (
            "from hrvscreen import durable; from hrvscreen.daemon import worker\n"
            f"durable.sync = lambda path, **_: 'STICK' in str(path) and open({str(pipe)!r})\n"
            "worker.main()"
        )
        monkeypatch.setattr(worker_queue, "_WORKER", (sys.executable, "-c", script))
        return rig

    return make


def test_a_screening_goes_on_beside_a_hung_backup_which_can_be_cancelled(hung):
    rig = hung(hold_s=2)
    with Store(rig.data_dir) as store:
        add_record(store, seconds=12)
    client = rig.client()
    with AtApp(rig.data_dir) as staff:
        staff.tap("usb", "backup")
        wait_for(lambda: staff.look() and list(rig.stick.glob(".*.part")), "the backup to begin")
        assert client.call("model")["inputs"]
        assert client.call("assign", record=1, patient="2")["record"]["patient"] == "2"
        place = wait_for(lambda: staff.look()["targets"].get("abort"), "a way out")
        assert staff.touch(*place)
        staff.sees("not finished")
    client.call("start", patient="3", wait_s=PATIENCE_S)
    assert client.call("cancel") == {"kept": False}
    wait_for(lambda: not list(rig.stick.iterdir()), "the draft to be cleared away")


def test_a_hung_job_times_out_and_one_in_the_queue_can_be_aborted(hung, monkeypatch):
    rig = hung(board=False)
    client, other = rig.client(), rig.client()
    client.subscribe()
    client.send("backup", to=str(rig.stick))
    assert next_event(client, "progress")["command"] == "backup"
    queued = other.send("sticks")
    assert other.call("abort") == {"aborted": 1}
    reply = next_event(other, "reply", lambda event: event["id"] == queued)
    assert reply["error"]["code"] == "aborted"
    assert refusal(other, "set_pin", pin="2468") is None
    monkeypatch.setattr(worker_queue, "_STALL_S", 0)
    assert next_event(client, "reply")["error"]["code"] == "timed_out"


def test_a_worker_that_cannot_be_killed_is_left_behind_and_gets_no_company(monkeypatch):
    script = "import signal; print('{\"progress\": 0.5}', flush=True); signal.pause()"
    monkeypatch.setattr(worker_queue, "_WORKER", (sys.executable, "-c", script))
    monkeypatch.setattr(worker_queue, "_GRACE_S", 0.01)
    lane, first, second = WorkerQueue("stick"), Job({}, lambda _: first.abort()), Job({}, print)
    with monkeypatch.context() as deaf:
        deaf.setattr(subprocess.Popen, "send_signal", lambda *_: None)
        lane.submit(first)
        lane.submit(second)
        errors = [job.answer.exception(PATIENCE_S) for job in (first, second)]
        lane.close()
    lane._stuck.kill()
    lane._stuck.wait()
    assert [type(error) for error in errors] == [CancelledError, Refusal]
    assert "take it out" in str(errors[1])
