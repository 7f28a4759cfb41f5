from dataclasses import replace

import numpy as np
import pytest

from hrvscreen.ecg.breathing import breathing_rate
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.track import Beats, Fault, Track
from tests.ecg.signals import beat_times, detect


def unbreathing(seed, swing=0.0, per_min=6, duration_s=300):
    """Beats of random height, whose intervals may swing."""
    random, n = np.random.default_rng(seed), round(duration_s / 0.8)
    wave = np.sin(2 * np.pi * per_min / 60 * 0.8 * np.arange(n))
    track = Track.from_rr(800 * (1 + swing * wave + 0.01 * random.standard_normal(n)))
    height = 1 + 0.02 * random.standard_normal(n + 1)
    return replace(
        track, beats=replace(track.beats, amplitude=height, template_correlation=np.ones(n + 1))
    )


@pytest.mark.parametrize("per_min", [5, 8, 15, 28])
def test_slow_and_fast_breathing_despite_a_pulse_that_swings_at_another_rate(per_min):
    track = detect(ecg_from_beats(beat_times(300), 250, breaths_per_min=per_min), 250)
    assert breathing_rate(track) == pytest.approx(per_min, abs=0.5)


def test_a_clear_swing_of_the_pulse_is_enough_at_ordinary_rates():
    assert breathing_rate(unbreathing(0, swing=0.05, per_min=15)) == pytest.approx(15, abs=0.5)


@pytest.mark.parametrize("swing", [0, 0.05])
def test_chance_and_blood_pressure_waves_seldom_get_an_answer(swing):
    assert sum(breathing_rate(unbreathing(seed, swing)) is not None for seed in range(100)) <= 5


def test_too_little_gets_no_answer():
    track = unbreathing(0, swing=0.05, per_min=15)
    assert breathing_rate(track.cut(0, 60)) is None
    assert breathing_rate(replace(track, faults=track.faults | np.uint8(Fault.NOISE))) is None
    assert breathing_rate(Track.from_rr(np.full(400, 800.0))) is None
    assert breathing_rate(Track(Beats.join([]), np.empty(0, np.uint8), 0, 0)) is None


def test_identical_beats_get_no_answer():
    track = Track.from_rr(np.full(400, 800.0))
    same = replace(track.beats, amplitude=np.full(401, 1.1), template_correlation=np.ones(401))
    assert breathing_rate(replace(track, beats=same)) is None


def test_a_signal_generator_gets_no_answer():
    ecg = ecg_from_beats(np.arange(0.4, 300, 0.8), 1000, noise_mv=0, breaths_per_min=0)
    assert breathing_rate(detect(ecg, 1000)) is None
