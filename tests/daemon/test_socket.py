import json
import re
import socket
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hrvscreen.config import paths
from hrvscreen.daemon.api import access
from hrvscreen.daemon.client import Client, DaemonError
from hrvscreen.store.database import Store
from tests.store.samples import add_record
from tests.support.daemon_rig import PATIENCE_S, next_event, recorded, refusal

PAGE = (Path(__file__).parents[2] / "docs/socket-api.md").read_text()


def documented(heading):
    section = PAGE.partition(f"## Commands for {heading}")[2].partition("\n## ")[0]
    return re.findall(r"^\| `(\w+)`", section, re.MULTILINE)


def connect(rig, stack):
    raw = stack.enter_context(socket.socket(socket.AF_UNIX))
    raw.settimeout(PATIENCE_S)
    with paths.socket_address(rig.data_dir) as address:
        raw.connect(address)
    return raw


def ask(raw, line):
    raw.sendall(line + b"\n")
    with raw.makefile("rb") as replies:
        return json.loads(replies.readline(), parse_constant=pytest.fail)


@pytest.fixture
def stack():
    with ExitStack() as opened:
        yield opened


def test_the_pin_guards_every_staff_command_for_each_connection(make_rig):
    rig = make_rig(board=False)
    staff, other = rig.client(), rig.client()
    assert refusal(other, "records") is None
    other.call("unlock", pin="anything")
    staff.call("set_pin", pin="2468")
    guarded = [*documented("staff"), "assign", "set_clock"]
    assert len(guarded) > 18
    assert {refusal(other, command) for command in guarded} == {"locked"}
    assert (staff.call("status")["unlocked"], other.call("status")["unlocked"]) == (True, False)
    assert refusal(other, "unlock", pin="0000") == "wrong_pin"
    other.call("unlock", pin="2468")
    assert refusal(other, "records") is None
    other.send("unlock", pin="2468")
    other.call("lock")
    next_event(other, "reply")
    assert refusal(other, "records") == "locked"


def test_a_change_of_pin_leaves_no_other_way_in(make_rig):
    rig = make_rig(board=False)
    staff, other = rig.client(), rig.client()
    other.call("set_pin", pin="1357")
    staff.call("unlock", pin="1357")
    staff.call("set_pin", pin="2468")
    assert (refusal(staff, "records"), refusal(other, "records")) == (None, "locked")
    # Staff go home while the new PIN is still being hashed.
    staff.send("set_pin", pin="1357")
    staff.call("lock")
    next_event(staff, "reply")
    assert refusal(staff, "records") == "locked"


def test_an_unlock_runs_out_and_a_lock_out_survives_a_restart(make_rig, monkeypatch):
    monkeypatch.setattr(access, "_UNLOCKED_S", 0)
    rig = make_rig(board=False)
    client = rig.client()
    client.call("set_pin", pin="2468")
    assert refusal(client, "records") == "locked"
    assert {refusal(client, "unlock", pin="0000") for _ in range(5)} == {"wrong_pin"}
    rig.stop_daemon()
    rig.start_daemon()
    with pytest.raises(DaemonError) as caught:
        rig.client().call("unlock", pin="2468")
    assert caught.value.code == "locked_out" and 0 < caught.value.wait_s <= 60


@pytest.mark.parametrize("mode, socket_mode", [(0o710, 0o660), (0o755, 0o600)])
def test_only_the_installers_folder_opens_the_socket_to_its_group(
    make_rig, tmp_path, mode, socket_mode
):
    (tmp_path / "data").mkdir()
    (tmp_path / "data").chmod(mode)
    rig = make_rig(board=False)
    assert paths.socket_path(rig.data_dir).stat().st_mode & 0o777 == socket_mode
    assert rig.data_dir.stat().st_mode & 0o067 == 0


def test_bad_lines_get_an_answer_and_the_connection_lives(make_rig, stack):
    raw = connect(make_rig(board=False), stack)
    record = b'{"v":1,"command":"record","args":{"record":%s}}'
    cases = {
        b"": "bad_request",
        b"\xff\xfe": "bad_request",
        b"[" * 50_000: "bad_request",
        b"9" * 9000: "bad_request",
        b'{"v":2,"command":"status"}': "version",
        b'{"v":1,"command":"__init__"}': "bad_request",
        b'{"v":1,"command":"recover"}': "bad_request",
        b'{"v":1,"command":"status","args":[1]}': "bad_request",
        b'{"v":1,"command":"status","args":{"client":1}}': "bad_request",
        b'{"v":1,"command":"start","args":{"patient":"\\ud800"}}': "bad_request",
        b'{"v":1,"command":"start","args":{"patient":"a","age":1e999}}': "bad_request",
        b'{"v":1,"command":"start","args":{"patient":"a","age":200}}': "bad_input",
        record % b"NaN": "bad_request",
        record % b"true": "bad_request",
        record % (b"9" * 30): "bad_request",
        record % b"5": "not_found",
    }
    assert {line: ask(raw, line)["error"]["code"] for line in cases} == cases
    raw.sendall(b'{"v":1,"id":"last","command":"records"}')
    raw.shutdown(socket.SHUT_WR)
    assert json.loads(raw.recv(999))["id"] == "last"


def test_oversized_stalled_and_flooding_clients_do_not_disturb_a_recording(make_rig, stack):
    rig = make_rig(hold_s=100)
    undisturbed = rig.client()
    undisturbed.subscribe()
    undisturbed.call("start", patient="1", age=50, sex="f")
    recorded(undisturbed, 100)
    for _ in range(60):
        connect(rig, stack).sendall(b'{"v":1,"comm')
    oversized = connect(rig, stack)
    with suppress(ConnectionError):
        oversized.sendall(b"x" * 1_000_000)
        assert oversized.recv(1) == b""
    deaf = connect(rig, stack)
    deaf.sendall(b'{"v":1,"command":"subscribe","args":{"trace":true}}\n')
    deaf.sendall(b'{"v":1,"command":"status"}\n{"v":1,"command":"audit"}\n' * 600)
    assert rig.client().call("status")["link"]["lost_samples"] == 0
    rig.player.hold_s = 400
    result = next_event(undisturbed, "result")["result"]
    assert result["quality"]["clean_fraction"] == 1
    assert result["features"] == pytest.approx(rig.screen()["result"]["features"], rel=1e-6)


SCALARS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.text(st.characters(exclude_characters="/"), max_size=5),
    st.sampled_from([1, 1.5, 50, "1", "f", "quick", "begin", "pdf", "t2dm-gpc", 10**400]),
)
FIELDS = ["sdnn", "rmssd", "age", "sex", "bmi", "diabetes", "hba1c", "language", "model", "x"]
KEYS = st.sampled_from(FIELDS)
VALUES = SCALARS | st.lists(SCALARS, max_size=2) | st.dictionaries(KEYS, SCALARS | st.just([]))


def arguments(command):
    row = re.search(rf"^\| `{command}`.*?\|(.*?)\|", PAGE, re.MULTILINE)[1]
    names = re.findall(r"`(\w+)`", row) or ["x"]
    likely = {"record": 1, "patient": "1"}
    choices = {n: st.just(likely[n]) | VALUES if n in likely else VALUES for n in names}
    return st.tuples(st.just(command), st.fixed_dictionaries({}, optional=choices))


def test_fuzzed_requests_are_refused_or_served_and_never_a_defect(make_rig, stack):
    rig = make_rig(hold_s=1)
    with Store(rig.data_dir) as store:
        add_record(store, seconds=40)
    # Those left out would end the fuzzing: they take the record, the lock or the next reply.
    names = {*documented("anyone"), *documented("staff")} - {"delete", "set_pin", "subscribe"}
    requests = st.sampled_from(sorted(names)).flatmap(arguments)
    raw = connect(rig, stack)

    @settings(max_examples=500)
    @given(request=requests, junk=st.binary(max_size=20))
    def fuzz(request, junk):
        command, args = request
        reply = ask(raw, json.dumps({"v": 1, "id": 3, "command": command, "args": args}).encode())
        assert reply["ok"] or reply["error"]["code"] != "failed", reply
        assert reply["ok"] or "there is no command" not in reply["error"]["message"]
        assert ask(raw, junk.replace(b"\n", b""))["ok"] is False

    fuzz()


def test_a_client_says_so_when_there_is_no_daemon(make_rig, tmp_path):
    with pytest.raises(DaemonError, match="no daemon is running"):
        Client(tmp_path / "nowhere")
    rig = make_rig(board=False)
    client = rig.client()
    rig.stop_daemon()
    assert refusal(client, "status") == "no_daemon"
