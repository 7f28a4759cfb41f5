"""The compiled sketch on a simulated ATmega328P, read through a pty by the real link."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.hrv.norms import default_norms
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.link.events import Connected, Gap, Samples
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.screening.session import SignalMonitor, open_session
from tests.link.rig import Line, of_kind, signal_of

FIRMWARE = Path(__file__).parents[2] / "firmware/arduino"
RELEASED = "f4125a5"
WIRE_OUT, LO_PLUS, LO_MINUS = 1 << 13, 1 << 14, 1 << 15
PIECE_BYTES = 2000


@pytest.fixture(scope="module")
def build(tmp_path_factory, need_tool):
    need_tool("arduino-builder")
    need_tool("simavr")
    build = tmp_path_factory.mktemp("firmware")
    subprocess.run(["make", "-C", FIRMWARE, f"BUILD={build}", "harness"], check=True)
    return build


@pytest.fixture(scope="module")
def released(tmp_path_factory, build, need_tool):
    """The build of the sketch that boards in the field have."""
    need_tool("git")
    source = subprocess.run(["git", "-C", FIRMWARE, "archive", RELEASED], capture_output=True)
    if source.returncode:
        pytest.skip("this checkout lacks the released commit")
    folder = tmp_path_factory.mktemp("released")
    subprocess.run(["tar", "-xC", folder], input=source.stdout, check=True)
    subprocess.run(["make", "-C", folder, "BUILD=build"], check=True)
    return folder / "build"


@pytest.fixture(scope="module")
def simulate(build):
    """Gives the link's events and status, and the harness's figures, for a word each ms."""

    def run(words, *options, sketch=build):
        command = [build / "harness", sketch / "sketch/hrvscreen_ecg.ino.elf", *map(str, options)]
        done = subprocess.run(command, input=words.astype("<u2").tobytes(), capture_output=True)
        assert done.returncode == 0, done.stderr
        with Line(build / "port") as line:
            starts = range(0, len(done.stdout), PIECE_BYTES)
            events = [e for at in starts for e in line.send(done.stdout[at : at + PIECE_BYTES])]
            return events, line.link.status, json.loads(done.stderr.splitlines()[-1])

    return run


def amplified(ecg_mv):
    """An AD8232 on 3.3 V: a gain of 1100 about half its supply, and no further than its rails."""
    return np.clip(np.rint(1650 + 1100 * ecg_mv), 0, 3300).astype(int)


def sawtooth(n_ms):
    return np.arange(n_ms) * 37 % 3300


def marked_off(events):
    marks = [np.full(len(e.values), e.lead_off) for e in of_kind(events, Samples)]
    return np.flatnonzero(np.concatenate(marks)).tolist()


def assert_sampled_from(signal, input_mv):
    present = np.isfinite(signal)
    # simavr takes the voltage when the result is read, which is one tick after the start.
    counts = input_mv[1 : len(signal) + 1] * 1023 // 5000
    assert np.array_equal(signal[present], counts[present])


def test_five_minutes_of_ecg_give_the_right_result_with_no_sample_lost(simulate):
    index = np.arange(380)
    rr_s = 0.82 + 0.04 * np.sin(index * 1.3) + 0.03 * np.sin(index * 0.45)
    beats_s = np.cumsum(rr_s)
    input_mv = amplified(ecg_from_beats(beats_s, 1000, duration_s=300.1))

    events, status, clock = simulate(input_mv)

    assert events[0] == Connected(SignalSource(1000, (0, 675), "board"))
    assert (status.lost_samples, status.bad_frames, status.overflows) == (0, 0, 0)
    assert_sampled_from(signal_of(events), input_mv)
    assert 990 < clock["shortest_us"] <= clock["longest_us"] < 1010

    model = ModelLibrary(None).load(DEFAULT_MODEL)
    plan = Plan("quick", Person(50, "f"))
    session = open_session(plan, events[0].source, model, default_norms())
    for event in events[1:]:
        session.push(event.values, event.lead_off)
    assert session.done
    result = session.result()
    true_ms = 1000 * np.diff(beats_s[beats_s < 300])
    assert (result["status"], result["origin"]) == ("ok", "board")
    assert result["features"]["mean_rr"] == pytest.approx(true_ms.mean(), rel=0.001)
    assert result["features"]["sdnn"] == pytest.approx(true_ms.std(ddof=1), rel=0.01)
    rmssd = np.sqrt(np.mean(np.diff(true_ms) ** 2))
    assert result["features"]["rmssd"] == pytest.approx(rmssd, rel=0.01)
    assert result["prediction"]["band"] in ("lower", "uncertain", "higher")


def test_either_lead_off_pin_marks_its_frames_even_for_a_moment(simulate):
    words = sawtooth(1100)
    words[205:395] |= LO_PLUS
    words[710] |= LO_MINUS
    assert marked_off(simulate(words)[0]) == [*range(200, 400), *range(700, 720)]


def test_a_loose_lead_off_wire_reads_as_an_electrode_off(simulate):
    words = sawtooth(1100)
    words[205:395] |= WIRE_OUT
    assert marked_off(simulate(words)[0]) == [*range(200, 400)]


@pytest.mark.parametrize("sketch", ["build", "released"])
@pytest.mark.parametrize("swings_hz", [1, 12])
def test_an_amplifier_on_its_top_rail_is_noticed(simulate, request, sketch, swings_hz):
    ecg_mv = ecg_from_beats(np.arange(0.5, 8, 0.8), 1000, duration_s=8)
    ecg_mv[5000:] += 2.5 * np.sin(np.arange(3000) / 1000 * 2 * np.pi * swings_hz).clip(0)
    events, _, _ = simulate(amplified(ecg_mv), sketch=request.getfixturevalue(sketch))
    monitor = SignalMonitor(events[0].source)
    monitor.push(signal_of(events)[:5000])
    assert monitor.status()["signal"] == "good"
    monitor.push(signal_of(events)[5000:])
    assert monitor.status()["signal"] == "clipped"


def test_the_released_sketch_is_still_read_whole(simulate, released):
    events, status, _ = simulate(sawtooth(2100), sketch=released)
    assert events[0] == Connected(SignalSource(1000, (0, 1023), "board"))
    assert (status.lost_samples, status.bad_frames) == (0, 0)
    assert len(signal_of(events)) > 2000
    assert_sampled_from(signal_of(events), sawtooth(2100))


def test_only_the_timer_starts_conversions_unlike_in_the_released_sketch(simulate, released):
    assert simulate(sawtooth(2000))[2]["conversions"] == pytest.approx(2000, abs=2)
    assert simulate(sawtooth(2000), sketch=released)[2]["conversions"] > 2200


def test_a_short_stall_loses_nothing(simulate):
    events, status, _ = simulate(sawtooth(2100), "--stall", 500, 120)
    assert (status.lost_samples, status.overflows) == (0, 0)
    assert len(signal_of(events)) > 2000
    assert_sampled_from(signal_of(events), sawtooth(2100))


def test_an_overflow_is_counted_and_is_a_gap_of_just_that_length(simulate):
    events, status, _ = simulate(sawtooth(2100), "--stall", 500, 350)
    assert status.overflows >= 350 - 160
    assert of_kind(events, Gap) == [Gap(status.overflows)]
    assert_sampled_from(signal_of(events), sawtooth(2100))


@pytest.mark.parametrize("hang", [("--stall", 500, 9000), ("--freeze", 500)], ids=lambda h: h[0])
def test_the_watchdog_restarts_a_hung_sketch(simulate, hang):
    events, status, _ = simulate(sawtooth(4000), *hang)
    [gap] = of_kind(events, Gap)
    assert (status.restarts, gap.exact) == (1, False)
    assert len(signal_of(events[events.index(gap) + 1 :])) > 2000
