import numpy as np
import pytest

from hrvscreen.ecg.simulation.ad8232 import CONVERTER_RAILS, Ad8232, frequency_response
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.screening.findings.live_alarm import alarms_of
from hrvscreen.screening.gate import apply_gate
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.screening.session import open_session
from tests.screening.findings.hearts import FS_HZ, codes, detected, ecg_of, findings, intervals


def with_run(count, rate_bpm, *, wide=True):
    rr_s = np.concatenate((intervals((30, 70)) / 1000, [60 / rate_bpm] * count, [1.0] * 10))
    ectopic = np.zeros(len(rr_s), bool)
    ectopic[-10 - count : -10] = wide
    return detected(ecg_from_beats(np.cumsum(rr_s), FS_HZ, ectopic=ectopic))


@pytest.mark.parametrize(
    ("count", "rate_bpm", "wide", "found"),
    [(5, 150, True, True), (3, 150, True, False), (8, 90, True, False), (8, 150, False, False)],
)
def test_a_wide_run_is_five_wide_beats_at_over_100(count, rate_bpm, wide, found):
    track = with_run(count, rate_bpm, wide=wide)
    assert ("wide_run" in codes(findings(track))) == found
    assert alarms_of(track, at_rest=True) == []


def test_a_wide_run_sounds_from_ten_seconds_and_for_as_long_as_it_lasts():
    track = with_run(280, 112)
    first = findings(track)[0]
    assert (first["code"], first["rate_bpm"]) == ("wide_run", 112)
    [span] = alarms_of(track, at_rest=False)
    assert span["from_s"] == pytest.approx(first["start_s"] + 12, abs=2)
    assert span["until_s"] > first["start_s"] + 150


def test_a_slowing_counts_only_if_it_is_sudden():
    first = findings(detected(ecg_of((40, 70), (7, 38), (40, 70))[0]))[0]
    assert (first["code"], first["rate_bpm"]) == ("sudden_slowing", pytest.approx(38, abs=1))
    assert findings(detected(ecg_of((30, 70), (30, 70, 42), (7, 42), (30, 42, 70))[0])) == []


def test_pacing_spikes_that_the_heart_does_not_answer_are_a_pause():
    fs_hz, beats_s = 500, np.arange(1, 50, 0.85)
    ecg = ecg_from_beats(beats_s[(beats_s < 30) | (beats_s > 36)], fs_hz)
    for at in (beats_s[(beats_s > 30) & (beats_s < 36)] * fs_hz).astype(int):
        ecg[at - 2 : at + 2] += 6 * np.array([1, 1, -1, -1])
    first = findings(track_of([Chunk(ecg)], fs_hz))[0]
    assert (first["code"], first["duration_s"]) == ("pause", pytest.approx(6.8, abs=1))


def through_board(mv):
    return track_of([Chunk(Ad8232(FS_HZ).counts(mv))], FS_HZ, CONVERTER_RAILS)


def test_the_board_has_the_gains_of_its_schematic_in_any_chunking():
    gains = np.abs(frequency_response(np.array([0.05, 0.5, 1, 40, 50])))
    assert gains == pytest.approx([0.02, 0.82, 0.99, 0.79, 0.60], abs=0.01)
    mv = np.sin(2 * np.pi * 0.5 * np.arange(5000) / 250) + 40
    whole, board = Ad8232(250).counts(mv), Ad8232(250)
    assert np.ptp(whole[2500:]) / 2 == pytest.approx(0.82 * 225, abs=3)
    assert np.concatenate([board.counts(part) for part in np.split(mv, 50)]) == pytest.approx(whole)


def test_through_the_board_a_jolt_is_no_pause_but_a_still_heart_is():
    ecg, time_s = ecg_of((60, 70), without=(30, 36))
    assert "pause" in codes(findings(through_board(ecg)))
    jolt = 2 * np.exp(-(time_s - 30.2) / 2) * (time_s > 30.2)
    assert "pause" not in codes(findings(through_board(ecg + jolt)))


def test_clipped_beats_are_still_beats():
    rr_s = np.tile([0.85, 0.85, 0.55, 1.15], 25)
    ecg = ecg_from_beats(np.cumsum(rr_s), FS_HZ, ectopic=rr_s == 0.55)
    track = through_board(3 * ecg)
    assert not (track.faults & int(Fault.CLIPPED)).any()
    assert codes(findings(track)) == ["frequent_ectopics"]


def test_early_pairs_that_come_and_go_are_refused_and_deep_breaths_are_not():
    swings = np.tile([1550, 1560, 1450, 1120, 980, 1350], 38)
    swings = swings + np.random.default_rng(0).normal(0, 25, len(swings))
    assert apply_gate(Track.from_rr(swings), "lipponen").reasons == ()
    passing = Track.from_rr(np.append(swings[:84], intervals((190, 51)) / 2 + 590))
    assert [r.code for r in apply_gate(passing, "lipponen").reasons] == ["irregular_rhythm"]


@pytest.mark.parametrize(("p_waves", "found"), [(False, ["irregular_rhythm"]), (True, [])])
def test_a_brief_uneven_ecg_is_irregular_only_without_p_waves(p_waves, found):
    random = np.random.default_rng(1)
    beats_s = np.cumsum(0.85 + 0.1 * np.sin(1.3 * np.arange(24)))
    ecg = ecg_from_beats(beats_s, FS_HZ)
    if not p_waves:
        ecg += 0.09 * np.sin(np.cumsum(random.uniform(0, 0.5, len(ecg))))
    assert codes(findings(detected(ecg))) == found


@pytest.mark.parametrize(("played_s", "reasons"), [(70, []), (20, ["too_short"])])
def test_the_rhythm_protocol_gives_a_minutes_pulse_and_no_hrv(played_s, reasons):
    session = open_session(Plan("rhythm", Person(50, "f")), SignalSource(FS_HZ), None, None)
    session.push(ecg_of((played_s, 112))[0])
    result = session.result()
    assert session.done == (session.elapsed_s == 60) == (not reasons)
    assert (codes(result["reasons"]), codes(result["findings"])) == (reasons, ["fast_pulse"])
    assert result["features"] is result["norms"] is result["prediction"] is None
