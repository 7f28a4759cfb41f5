import numpy as np
import pytest

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.ecg.stream import EcgStream
from tests.ecg.signals import assert_timed, beat_times, bumps, detect, marked, simulated


@pytest.mark.parametrize("fs_hz", [100, 125, 128, 239, 250, 360, 500, 976.6, 1000, 10_000])
def test_every_rate_is_timed_between_samples(fs_hz):
    ecg, _, true_s = simulated(fs_hz)
    track = detect(to_counts(ecg), fs_hz)
    assert_timed(track.beats.time_s, true_s)
    assert marked(track) == []


@pytest.mark.parametrize("bpm", [27, 40, 120, 200])
def test_slow_and_fast_hearts(bpm):
    ecg, _, true_s = simulated(bpm=bpm)
    track = detect(ecg)
    assert_timed(track.beats.time_s, true_s)
    assert marked(track) == []


@pytest.mark.parametrize(("bpm", "after_s"), [(50, 0.38), (70, 0.26), (110, 0.2)])
def test_t_waves_taller_than_the_complex(bpm, after_s):
    ecg, time_s, true_s = simulated(bpm=bpm)
    track = detect(ecg + 1.4 * bumps(time_s, true_s + after_s, 0.04))
    assert_timed(track.beats.time_s, true_s)
    assert marked(track) == []


@pytest.mark.parametrize("fs_hz", [125, 1000])
@pytest.mark.parametrize("interference_hz", [0.3, 49.7, 50, 60, 60.3])
def test_hum_and_drift_taller_than_the_complex_are_not_noise(fs_hz, interference_hz):
    ecg, time_s, true_s = simulated(fs_hz)
    track = detect(ecg + 2 * np.sin(2 * np.pi * interference_hz * time_s), fs_hz)
    assert_timed(track.beats.time_s, true_s)
    assert marked(track.cut(0, 60)) == []


@pytest.mark.parametrize("gain", [0.02, 0.2, 5, 50])
def test_a_sudden_change_of_amplitude_loses_no_beat(gain):
    ecg, time_s, true_s = simulated()
    ecg -= np.interp(true_s[35] - 0.3, time_s, ecg)
    track = detect(ecg * np.where(time_s > true_s[35] - 0.3, gain, 1))
    assert_timed(track.beats.time_s, true_s)


@pytest.mark.parametrize("noise_mv", [1, 20])
def test_after_a_noisy_start_every_unmarked_beat_is_exact(noise_mv):
    ecg, time_s, true_s = simulated()
    track = detect(
        ecg + noise_mv * np.random.default_rng(1).standard_normal(len(ecg)) * (time_s < 8)
    )
    found_s = track.beats.time_s
    assert np.sum(found_s > 8.5) == np.sum(true_s > 8.5)
    clean_from = marked(track)[-1] + 1
    assert marked(track)[:8] == list(range(8))
    assert clean_from < 25
    assert_timed(found_s[found_s > clean_from], true_s[true_s > clean_from])


def test_a_biphasic_complex_keeps_one_fiducial():
    _, time_s, true_s = simulated()
    # Breathing makes R the taller at one moment, and S at the next.
    tilt = 0.1 * np.sin(1.5 * time_s)
    ecg = (1 + tilt) * bumps(time_s, true_s - 0.015, 0.01)
    ecg -= (1 - tilt) * bumps(time_s, true_s + 0.015, 0.01)
    assert_timed(detect(ecg).beats.time_s, true_s, jitter_ms=1, offset_ms=17)


def test_a_pause_is_not_filled():
    true_s = beat_times()
    true_s = true_s[(true_s < 20) | (true_s > 35)]
    assert_timed(detect(ecg_from_beats(true_s, 500)).beats.time_s, true_s)


def test_search_back_finds_a_small_beat():
    ecg, time_s, true_s = simulated()
    ecg[np.abs(time_s - true_s[30]) < 0.3] *= 0.27
    assert_timed(detect(ecg).beats.time_s, true_s)


@pytest.mark.parametrize("first", [0, 1])
def test_in_bigeminy_the_normal_beats_are_the_usual_ones(first):
    true_s = beat_times()
    ectopic = np.arange(len(true_s)) % 2 == first
    true_s -= 0.3 * ectopic
    track = detect(ecg_from_beats(true_s, 500, ectopic=ectopic))
    assert len(track.beats) == len(true_s)
    settled = true_s > 8
    assert track.beats.template_correlation[settled & ~ectopic].min() > 0.98
    assert track.beats.template_correlation[settled & ectopic].max() < 0.85
    assert marked(track.cut(8, 60)) == []


def test_the_template_follows_reversed_leads_and_the_join_is_marked():
    ecg, time_s, true_s = simulated(duration_s=90)
    track = detect(ecg * np.where(time_s > true_s[40] - 0.3, -1, 1))
    (join,) = marked(track)
    after = track.beats.time_s > join + 1
    assert_timed(track.beats.time_s[after], true_s[after])
    assert track.beats.template_correlation[after].min() > 0.98


def test_p_likeness_falls_where_waves_come_at_random():
    ecg, time_s, _ = simulated()
    phase = 2 * np.pi * 6.3 * time_s + 3 * np.sin(0.9 * time_s)
    assert np.median(detect(ecg).beats.p_wave_correlation) > 0.95
    assert np.median(detect(ecg + 0.2 * np.sin(phase)).beats.p_wave_correlation) < 0.5


@pytest.mark.parametrize("noise_mv", [0.03, 0.12])
def test_the_jitter_estimate_matches_the_real_error(noise_mv):
    ecg, _, true_s = simulated(duration_s=200, noise_mv=noise_mv)
    beats = detect(ecg).beats
    real_ms = 1000 * (beats.time_s - true_s).std()
    assert np.sqrt(np.mean(beats.jitter_ms**2)) == pytest.approx(real_ms, rel=0.25)


def test_amplitude_is_in_the_units_of_the_signal():
    assert np.median(detect(100 * simulated()[0]).beats.amplitude) == pytest.approx(130, rel=0.15)


@pytest.mark.parametrize("fs_hz", [100, 360, 1000])
def test_beats_are_reported_within_half_a_second(fs_hz):
    ecg, _, true_s = simulated(fs_hz, duration_s=30)
    stream, size, delays_s = EcgStream(fs_hz), fs_hz // 20, []
    for stop in range(size, len(ecg), size):
        found_s = stream.push(ecg[stop - size : stop]).beats.time_s
        delays_s += list(stop / fs_hz - found_s[found_s > 2])
    assert len(delays_s) == np.sum(true_s > 2)
    assert max(delays_s) <= 0.5


@pytest.mark.parametrize("waves_s", [[0.42], [-0.26], [-0.26, 0.42]])
def test_p_and_t_waves_that_pass_after_a_rise_in_amplitude_are_soon_shut_out(waves_s):
    true_s = beat_times(bpm=48)
    time_s = np.arange(500 * 62) / 500
    ecg = bumps(time_s, true_s, 0.01) + sum(
        0.25 * bumps(time_s, true_s + s, 0.025) for s in waves_s
    )
    found_s = detect(ecg * np.where(time_s > 20, 12, 1)).beats.time_s
    assert_timed(found_s[found_s > 28], true_s[true_s > 28])


def test_fast_wide_complexes_are_learnt():
    true_s = beat_times(bpm=145, swing=0.02)
    time_s = np.arange(500 * 61) / 500
    ecg = bumps(time_s, true_s, 0.02) + bumps(time_s, true_s + 0.2, 0.035)
    assert_timed(detect(ecg).beats.time_s, true_s, jitter_ms=1)
