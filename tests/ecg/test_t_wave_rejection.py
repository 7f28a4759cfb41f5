import numpy as np
import pytest

from benchmarks.accuracy.detection import Score
from benchmarks.support import ecg_shapes
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.hrv.time_domain import time_features
from hrvscreen.screening.gate import apply_gate
from tests.ecg.signals import assert_timed, beat_times, bumps, detect, simulated


@pytest.mark.parametrize("kind", ecg_shapes.KINDS)
def test_each_beat_is_counted_once_after_the_first_seconds(kind):
    for seed in range(12):
        ecg, true_s = kind(seed, 40)
        found_s = detect(ecg, ecg_shapes.FS_HZ).beats.time_s
        # The span is cut between beats; one beat is lost where a pattern sets in or ends.
        start_s = true_s[true_s > 5][0] - 0.2
        score = Score.of(found_s[found_s > start_s], true_s[true_s > start_s])
        assert score.false == 0, seed
        assert score.missed <= 2, seed


@pytest.mark.parametrize("kind", ecg_shapes.KINDS)
def test_chunking_changes_nothing(kind):
    ecg = kind(4, 20).ecg
    whole = detect(ecg, ecg_shapes.FS_HZ)
    pieces = track_of(map(Chunk, np.array_split(5 - 90 * ecg, 170)), ecg_shapes.FS_HZ)
    np.testing.assert_array_equal(pieces.beats.time_s, whole.beats.time_s)
    np.testing.assert_array_equal(pieces.faults, whole.faults)


@pytest.mark.parametrize("noise_mv", [0, 0.06])
def test_wide_bigeminy_is_refused_and_not_read_at_half_its_rate(noise_mv):
    ecg = ecg_shapes.wide_ectopics(4, 300).ecg
    ecg += noise_mv * np.random.default_rng(0).standard_normal(len(ecg))
    reasons = apply_gate(detect(ecg, ecg_shapes.FS_HZ), "lipponen").reasons
    assert reasons[0].code == "too_many_ectopics"


def test_a_narrow_tall_t_wave_leaves_the_hearts_own_values():
    ecg, time_s, true_s = simulated(250, duration_s=300)
    verdict = apply_gate(detect(ecg + 2.4 * bumps(time_s, true_s + 0.26, 0.028), 250), "lipponen")
    assert verdict.reasons == ()
    rmssd = 1000 * np.sqrt(np.mean(np.diff(true_s, 2) ** 2))
    assert time_features(verdict.series)["rmssd"] == pytest.approx(rmssd, rel=0.02)


def test_a_wide_wave_in_a_pause_is_no_beat():
    true_s = beat_times()
    true_s = true_s[(true_s < 20) | (true_s > 24)]
    time_s = np.arange(500 * 62) / 500
    wave = 0.8 * bumps(time_s, 21, 0.04) - 0.3 * bumps(time_s, 21.28, 0.06)
    assert_timed(detect(bumps(time_s, true_s, 0.01) + wave).beats.time_s, true_s)
