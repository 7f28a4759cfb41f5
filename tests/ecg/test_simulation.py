import numpy as np
import pytest

from hrvscreen.ecg.simulation.synthesis import EcgSynth, ecg_from_beats, to_counts


def swinging(time_s):
    return 0.8 + 0.1 * np.sin(time_s)


def test_reads_of_any_size_give_the_same_signal():
    whole, parts = EcgSynth(500, swinging, seed=3), EcgSynth(500, swinging, seed=3)
    joined = np.concatenate([parts.read(n) for n in [1, 0, 7, 333, 2659] * 3])
    np.testing.assert_array_equal(joined, whole.read(len(joined)))


def test_an_interval_is_asked_for_only_once_its_beat_has_come():
    asked_s = []
    EcgSynth(500, lambda time_s: asked_s.append(time_s) or 1.0).read(1500)
    assert asked_s == [0.5, 1.5, 2.5]


def test_the_r_peak_is_at_the_given_time():
    ecg = ecg_from_beats(np.array([0.7234]), 10_000, noise_mv=0)
    assert ecg.argmax() / 10_000 == pytest.approx(0.7234, abs=0.0002)


def test_a_change_of_breathing_rate_makes_no_jump():
    synth = EcgSynth(500, swinging, noise_mv=0, first_beat_s=99)
    before = synth.read(2300)
    synth.breaths_per_min = 6
    after = synth.read(5001)
    assert after[0] == pytest.approx(before[-1], abs=0.001)
    assert after[5000] == pytest.approx(after[0])


def test_counts_stay_within_ten_bits():
    assert to_counts(np.array([-9.0, 9.0])).tolist() == [0, 1023]
