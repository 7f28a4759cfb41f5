import numpy as np
import pytest

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.ecg.stream import EcgStream
from hrvscreen.ecg.track import Fault
from tests.ecg.signals import assert_timed, beat_times, bumps, detect, marked, simulated

RANDOM = np.random.default_rng(0).standard_normal(30_000)
TIME_S = np.arange(len(RANDOM)) / 500


def during(time_s, start_s=20.2, end_s=23.7):
    return (time_s > start_s) & (time_s < end_s)


def test_lead_off_is_marked_and_gives_no_beats():
    ecg, time_s, true_s = simulated()
    track = detect(np.where(during(time_s), 9, ecg), lead_off=during(time_s))
    assert marked(track) == marked(track, Fault.LEAD_OFF) == [20, 21, 22, 23]
    assert_timed(track.beats.time_s, true_s[~during(true_s)])


@pytest.mark.parametrize("missing", [np.nan, np.inf, -1e300])
def test_missing_samples_are_a_gap(missing):
    ecg, time_s, true_s = simulated()
    ecg[time_s > 22] += 40
    track = detect(np.where(during(time_s), missing, ecg))
    assert marked(track) == marked(track, Fault.GAP) == [20, 21, 22, 23]
    assert_timed(track.beats.time_s, true_s[~during(true_s)])


@pytest.mark.parametrize("rails", [None, (0, 1023)])
@pytest.mark.parametrize("level", [2, 670])
def test_saturation_is_found_though_it_is_noisy_and_short_of_the_rails(rails, level):
    ecg, time_s, _ = simulated()
    flicker = np.random.default_rng(0).integers(-1, 1, len(ecg), endpoint=True)
    counts = np.where(during(time_s), level + flicker, to_counts(ecg))
    assert marked(detect(counts, rails=rails), Fault.CLIPPED) == [20, 21, 22, 23]


def test_hum_that_strikes_the_rails_is_clipping():
    ecg, time_s, _ = simulated()
    counts = to_counts(ecg + 4 * np.sin(2 * np.pi * 50 * time_s) * during(time_s))
    assert marked(detect(counts, rails=(0, 1023)), Fault.CLIPPED) == [20, 21, 22, 23]


def digitised(ecg_mv, sensor_v, reference_v, headroom_v=0.0):
    volts = np.clip(sensor_v / 2 + 1.1 * ecg_mv, headroom_v, sensor_v - headroom_v)
    flicker = np.random.default_rng(0).integers(-1, 1, len(volts), endpoint=True)
    return np.clip(np.rint(1023 * volts / reference_v) + flicker, 0, 1023)


@pytest.mark.parametrize("stated_top", [675, 1023])
@pytest.mark.parametrize(
    ("sensor_v", "reference_v"), [(3.3, 5), (3.3, 5.25), (3.3, 4.5), (5, 5), (3.3, 3.3)]
)
def test_clipping_is_found_where_the_amplifier_ends(sensor_v, reference_v, stated_top):
    ecg, time_s, true_s = simulated()
    swing_mv = sensor_v / 2 / 1.1
    hum = np.sin(2 * np.pi * 49.9 * time_s) * during(time_s, 20, 24)

    def clipped(ecg_mv, headroom_v=0.0):
        counts = digitised(ecg_mv, sensor_v, reference_v, headroom_v)
        return marked(detect(counts, rails=(0, stated_top)), Fault.CLIPPED)

    assert clipped(ecg + 2 * swing_mv * hum.clip(0)) == [20, 21, 22, 23]
    assert clipped(ecg + 2 * swing_mv * hum, headroom_v=0.1) == [20, 21, 22, 23]
    tall_t = 0.75 * swing_mv * bumps(time_s, true_s + 0.28, 0.06)
    assert clipped(0.5 * ecg + tall_t) == clipped(-0.5 * ecg - tall_t) == []


def test_a_baseline_just_above_a_rail_is_not_clipping():
    _, time_s, true_s = simulated()
    counts = np.round(3 + 600 * bumps(time_s, true_s, 0.01) + np.sin(time_s))
    assert marked(detect(counts, rails=(0, 1023)).cut(0, 60), Fault.CLIPPED) == []


def test_a_clipped_r_tip_is_still_timed():
    ecg, _, true_s = simulated()
    track = detect(np.minimum(ecg, 0.8), rails=(-2, 0.8))
    assert_timed(track.beats.time_s, true_s)
    assert marked(track) == []


def test_a_perfectly_level_baseline_is_not_clipping():
    _, time_s, true_s = simulated()
    assert marked(detect(np.round(200 * bumps(time_s, true_s, 0.01))).cut(0, 60)) == []


def test_a_dead_input_is_flat_even_if_it_flickers():
    assert set(detect(np.full(5000, 512)).faults) == {Fault.FLAT}
    assert set(detect(512 + np.fix(RANDOM / 3)).faults) == {Fault.FLAT}
    # It mostly rests at one end of its range, and the seconds' samples seldom repeat.
    restless = np.random.default_rng(0).choice([512, 513, 514], 300_000, p=[0.6, 0.2, 0.2])
    assert set(detect(restless).decimated["contact"]) == {Fault.FLAT}


def test_a_short_pause_is_clean_and_a_long_one_flat():
    true_s = beat_times()
    track = detect(ecg_from_beats(true_s[~during(true_s, 10, 12) & ~during(true_s, 30, 40)], 500))
    assert marked(track) == marked(track, Fault.FLAT)
    assert set(range(33, 38)) <= set(marked(track)) <= set(range(30, 40))


def test_a_burst_of_noise_is_marked_and_little_else():
    ecg = simulated()[0]
    ecg[: len(RANDOM)] += RANDOM * during(TIME_S, 20, 25)
    assert set(range(20, 25)) <= set(marked(detect(ecg), Fault.NOISE)) <= set(range(19, 26))


def test_a_run_of_ventricular_beats_is_not_noise():
    true_s = beat_times()
    assert marked(detect(ecg_from_beats(true_s, 500, ectopic=during(true_s, 40, 47)))) == []


@pytest.mark.parametrize(
    "signal",
    [RANDOM, RANDOM.cumsum(), np.sin(7 * TIME_S), 50 * np.sin(2 * np.pi * 60 * TIME_S) + RANDOM],
    ids=["white", "wandering", "sine", "hum"],
)
def test_without_a_heart_there_is_no_beat_and_no_clean_second(signal):
    track = detect(signal)
    assert len(track.beats) == 0
    assert track.faults.all()


def test_the_live_problem_comes_and_goes():
    ecg = to_counts(simulated()[0])
    stream = EcgStream(500, (0, 1023))
    steps = [
        (lambda: stream.push(ecg[:5000]), 0),
        (lambda: stream.push(ecg[:5], lead_off=True), Fault.LEAD_OFF),
        (lambda: stream.gap(5), Fault.GAP),
        (lambda: stream.push(np.full(1000, 1023)), Fault.CLIPPED),
        (lambda: stream.push(340 + 100 * RANDOM[:4000].clip(-3, 3)), Fault.NOISE),
        (lambda: stream.push(ecg[:10_000]), 0),
    ]
    for step, problem in steps:
        step()
        assert stream.problem == problem
