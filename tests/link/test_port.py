import errno
import json
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from hrvscreen.link import wire
from hrvscreen.link.events import Connected, Cue, Gap
from hrvscreen.link.port import Link, candidate_ports
from hrvscreen.link.pseudo_terminal import PseudoTerminal
from tests.link.rig import Line, encoded, hello, of_kind, ramp, signal_of

UNO, CH340, MODEM = (0x2341, 0x0043), (0x1A86, 0x7523), (0x12D1, 0x1001)


@pytest.fixture(autouse=True)
def ports(monkeypatch):
    """The only ports that discovery can see."""
    listed = {}

    def comports():
        return [SimpleNamespace(device=str(p), vid=v, pid=i) for p, (v, i) in listed.items()]

    monkeypatch.setattr(list_ports, "comports", comports)
    return listed


@pytest.fixture
def line(tmp_path):
    with Line(tmp_path / "port") as line:
        yield line


def test_bootloader_silence_and_garbage_come_before_the_stream(line):
    assert line.wait(3) == line.send(b"\x00\xf0\xa5\x5aS\x07junk" * 30) == []
    assert line.link.status.state == "waiting"
    events = line.send([hello(overflows=40), *ramp(0, 50)])
    assert isinstance(events[0], Connected)
    assert len(signal_of(events)) == 1000
    status = json.loads(json.dumps(line.link.status.to_json()))
    assert (status["state"], status["bad_frames"], status["overflows"]) == ("streaming", 0, 40)


def test_unplugging_is_a_gap_and_replugging_carries_on(line):
    line.send([hello(), *ramp(0, 5)])
    line.unplug()
    assert line.wait(1) == line.wait(1) == []
    assert (line.link.status.state, line.link.fileno()) == ("searching", None)
    line.plug()
    line.wait(1)
    events = line.send([hello(0, wire.Trait.JUST_STARTED), *ramp(0, 5)])
    assert events[0] == Gap(3000, exact=False)
    assert not of_kind(events, Connected)
    assert (line.link.status.state, line.link.status.lost_samples) == ("streaming", 3000)


@pytest.mark.parametrize("output", [b"", b"512\r\n" * 500], ids=["silent", "prints"])
def test_another_sketch_is_told_how_to_flash_ours(line, output):
    line.send(output)
    for _ in range(3):
        line.wait(7)
        assert line.link.status.state == "wrong_sketch"
        assert "make flash" in line.link.status.message
    line.wait(1)
    line.send([hello()])
    assert line.link.status.state == "streaming"


def test_a_rate_that_cannot_be_analysed_never_connects(line):
    assert line.send([hello(fs_hz=5), *ramp(0, 5)]) == line.wait(7) == []
    assert "another version" in line.link.status.message


def test_a_board_that_hangs_is_reopened_and_not_blamed(line):
    line.send([hello(), *ramp(0, 5)])
    line.wait(3)
    assert line.link.status.state == "waiting"
    line.wait(4)
    assert (line.link.status.state, line.link.fileno()) == ("waiting", None)
    line.wait(1)
    assert line.send([hello()]) == [Gap(8000, exact=False)]


def test_the_rate_is_measured_against_the_clock(line):
    line.send([hello()])
    assert line.link.status.measured_fs_hz is None
    for second in range(5):
        line.now_s += 1
        line.send(ramp(second * 1020, 51))
    assert line.link.status.measured_fs_hz == pytest.approx(1020)


def test_a_second_reader_is_told_that_the_port_is_busy(line):
    second = Link(str(line.path))
    assert second.poll() == []
    assert second.status.state == "busy"


def test_a_forbidden_port_names_the_cure(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial, "Serial", refuse)
    link = Link(str(tmp_path / "port"))
    assert link.poll() == []
    assert "dialout" in link.status.message


@pytest.mark.parametrize("name", ["absent", "file", "."])
def test_a_path_that_is_no_port_is_no_crash(tmp_path, name):
    (tmp_path / "file").write_text("text")
    link = Link(str(tmp_path / name))
    assert link.poll() == []
    assert link.status.state == "searching"


def test_only_arduinos_and_their_bridges_are_candidates(ports):
    ports.update(a_clone=CH340, b_modem=MODEM, c_built_in=(None, None), d_uno=UNO)
    assert candidate_ports() == ["d_uno", "a_clone"]


def test_the_search_moves_on_from_a_stranger_and_never_writes_to_it(tmp_path, ports):
    stranger = PseudoTerminal(None)
    ports.update({stranger.path: UNO, tmp_path / "port": CH340})
    with Line(tmp_path / "port", "auto") as line:
        line.link.cue("start")
        assert line.wait(7) == [Cue("start")]
        line.wait(1)
        assert len(signal_of(line.send([hello(), *ramp(0, 2)]))) == 40
        assert line.link.status.port == str(line.path)
    assert stranger.read() == b""
    stranger.close()


def test_a_real_board_is_sent_nothing_and_its_cue_holds_at_once(line):
    line.send([hello()])
    line.link.cue("valsalva")
    assert line.wait(0) == [Cue("valsalva")]
    assert line.terminal.read() == b""


def test_a_cue_holds_from_the_echo_of_its_last_try(line):
    line.send([hello(0, wire.Trait.VIRTUAL)])
    line.link.cue("start")
    assert line.wait(0) == line.wait(2.5) == []
    first, second = (request.ticket for request in line.requests(2))
    stream = [wire.CueFrame(0, first, "start"), *ramp(0, 2), wire.CueFrame(40, second, "start")]
    before, cue, after = line.send(encoded(stream + ramp(40, 1)))
    assert (len(before.values), cue, len(after.values)) == (40, Cue("start"), 20)


def test_an_unanswered_cue_holds_in_the_end(line):
    alive = [hello(0, wire.Trait.VIRTUAL)]
    line.send(alive)
    line.link.cue("standing")
    events = []
    for _ in range(5):
        events += line.send(alive) + line.wait(2)
    assert events == [Cue("standing")]
    assert len(line.requests(3)) == 3
