import numpy as np
import pytest

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.screening.long.assessment import assess_long
from hrvscreen.screening.long.session import LongSession
from hrvscreen.screening.plan import Person, Plan, SignalSource
from tests.screening.long.days import intervals

FS_HZ = 250


@pytest.fixture(scope="module")
def ecg():
    return ecg_from_beats(np.cumsum(intervals(1)) / 1000, FS_HZ, duration_s=3600)


def session_of(hours):
    return LongSession(Plan("long", Person(), hours, 9 * 3600), SignalSource(FS_HZ))


def feed(session, samples, chunk=60 * FS_HZ):
    for start in range(0, len(samples), chunk):
        session.push(samples[start : start + chunk])


@pytest.mark.parametrize("chunk", [7919, 10**6])
def test_live_gives_the_result_of_the_file_whatever_the_chunks(ecg, chunk):
    session = session_of(1)
    feed(session, np.concatenate([ecg, ecg[:5000]]), chunk)
    track = track_of([Chunk(ecg)], FS_HZ)
    assert (session.done, session.status()["remaining_s"]) == (True, 0)
    assert session.result() == assess_long(track, Person(), clock_s=9 * 3600, origin="board")
    assert session.result()["quality"]["accepted"] == 12


def test_it_carries_on_after_hours_without_power_and_keeps_one_window_of_beats(ecg):
    session = session_of(24)
    feed(session, ecg[: 1800 * FS_HZ])
    session.gap(int(4.5 * 3600 * FS_HZ))
    feed(session, ecg)
    assert len(session._track().beats) < 450
    assert session.status()["remaining_s"] == 18 * 3600
    result = session.result()
    assert [(hour["clock_hour"], hour["windows"]) for hour in result["hours"]] == [
        (9, 6), (10, 0), (11, 0), (12, 0), (13, 0), (14, 12),
    ]  # fmt: skip
    assert result["notes"][0]["code"] == "ended_early"


def test_a_gap_past_the_end_finishes_it():
    session = session_of(24)
    assert session.result()["reasons"][0]["code"] == "too_short"
    session.gap(100 * 3600 * FS_HZ)
    result = session.result()
    assert (session.done, result["duration_s"]) == (True, 86_400)
    assert result["reasons"][0]["code"] == "no_signal"
