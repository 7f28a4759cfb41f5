from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.support.simulated_manoeuvres import FLAWS, START_S, beats_of, body_with, spoil
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.screening.reflex.definitions import GRADED_BY, HEART_RATE_TESTS, grade, normal_limit
from hrvscreen.screening.reflex.scoring import score


def rr_track(time_s):
    return Track.from_rr(np.diff(time_s, prepend=0) * 1000)


def codes(outcome):
    return [reason.code for reason in outcome.reasons]


def resting_beats(breathing_ms):
    time_s = [0.5]
    while time_s[-1] < 100:
        time_s.append(time_s[-1] + 0.85 + breathing_ms / 1000 * np.sin(np.pi * time_s[-1] / 2))
    return np.array(time_s)


@pytest.mark.parametrize("test", HEART_RATE_TESTS)
@pytest.mark.parametrize("ratio", [1.0, 1.03, 1.12, 1.3])
def test_a_known_response_comes_back(test, ratio):
    outcome = score(rr_track(beats_of(body_with(ratio), test)), test, START_S, 40)
    assert outcome.measures[GRADED_BY[test]] == pytest.approx(ratio, abs=0.01)


def test_swing_is_in_beats_a_minute():
    track = rr_track(beats_of(body_with(1.2, rr_ms=660), "deep-breathing"))
    swing = score(track, "deep-breathing", START_S, 40).measures["hr_swing"]
    assert swing == pytest.approx(60_000 / 600 - 60_000 / 720, abs=0.4)


def test_the_abrupt_slowing_after_valsalva_is_kept():
    rr_ms = [*np.linspace(800, 520, 23), 530, 900, 1150, 1120, 1040, 960, 900, *[850] * 30]
    outcome = score(Track.from_rr(np.array(rr_ms)), "valsalva", 0, 30)
    assert outcome.measures["valsalva_ratio"] == pytest.approx(1150 / 520)


@pytest.mark.parametrize(
    "release_ms",
    [(590, 575, 570, 800, 1000, 960), (610, 610, 585, 800, 1100, 950)],
    ids=["slow dip", "sharp overshoot"],
)
def test_the_dip_and_overshoot_at_release_are_kept(release_ms):
    rr_ms = [*np.linspace(680, 610, 21), *release_ms, *np.linspace(930, 800, 35)]
    outcome = score(Track.from_rr(np.array(rr_ms)), "valsalva", 0, 30)
    assert outcome.measures["valsalva_ratio"] == pytest.approx(max(release_ms) / min(release_ms))


def test_the_steep_slowing_at_release_does_not_excuse_an_early_beat():
    rr_ms = [*np.linspace(1000, 900, 15), 810, 1000, 1070, *np.linspace(1060, 1000, 30)]
    assert score(Track.from_rr(np.array(rr_ms)), "valsalva", 0, 30).grade in ("abnormal", None)


@pytest.mark.parametrize("test", HEART_RATE_TESTS)
@pytest.mark.parametrize("first_ms", [(380, 420), (540, 600), (1600, 1600)])
def test_bad_beats_at_the_very_start_of_a_file_are_seen(test, first_ms):
    outcome = score(Track.from_rr(np.array([*first_ms, *[800.0] * 75])), test, 0, 45)
    assert not outcome.curve.valid[:2].any()
    assert outcome.grade in ("abnormal", None)


def test_two_missed_beats_at_the_very_end_are_no_overshoot():
    rr_ms = np.array([*[800.0] * 50, 1600, 1600])
    assert score(Track.from_rr(rr_ms), "valsalva", 0, 45).grade == "abnormal"


@pytest.mark.parametrize("rest_ms", [800, 1000, 1200])
def test_an_athletes_steep_wave_is_not_taken_for_early_beats(rest_ms):
    time_s = [0.0]
    while time_s[-1] < 60:
        time_s.append(time_s[-1] + rest_ms / 1000 * (1 + np.sin(np.pi * time_s[-1] / 5) / 3))
    outcome = score(Track.from_rr(np.diff(time_s) * 1000), "deep-breathing", 0, 22)
    assert outcome.measures["ei_ratio"] == pytest.approx(2, abs=0.07)


def test_a_rate_that_only_climbs_on_standing_is_abnormal():
    outcome = score(Track.from_rr(np.linspace(800, 650, 80)), "standing", 0, 50)
    assert outcome.grade == "abnormal"


def test_a_drifting_heart_with_no_reflex_is_graded():
    rr_ms = 750 + 30 * np.sin(np.arange(85) / 14)
    assert score(Track.from_rr(rr_ms), "deep-breathing", 0, 50).grade == "abnormal"


def test_slow_drift_at_rest_does_not_hide_a_weak_valsalva_response():
    rest_ms = 680 + 16 * np.sin(np.arange(44) / 6)
    strain_ms = np.interp(range(70), [0, 21, 32, 60], [690, 660, 693, 680])
    track = Track.from_rr(np.concatenate([rest_ms, strain_ms]))
    assert score(track, "valsalva", rest_ms.sum() / 1000, 52).grade == "abnormal"


@pytest.mark.parametrize("seed", range(5))
def test_scatter_alone_is_no_rebound(seed):
    rr_ms = np.random.default_rng(seed).normal(800, 2.5, 80)
    assert score(Track.from_rr(rr_ms), "standing", 0, 50).grade == "abnormal"


@pytest.mark.parametrize("test", HEART_RATE_TESTS)
def test_a_flat_response_is_the_finding(test):
    assert score(Track.from_rr(np.full(95, 700.0)), test, 0, 50).grade == "abnormal"


@cache
def clean_response(test, ratio):
    time_s = beats_of(body_with(ratio, scatter_ms=0.5), test)
    return time_s, score(rr_track(time_s), test, START_S, 42)


@settings(max_examples=300)
@given(
    test=st.sampled_from(HEART_RATE_TESTS),
    ratio=st.sampled_from([1.0, 1.025, 1.07, 1.15, 1.4]),
    flaws=st.lists(
        st.tuples(st.sampled_from(FLAWS), st.integers(38, 95), st.floats(0.08, 0.35)),
        min_size=1,
        max_size=3,
        unique_by=lambda flaw: flaw[1] // 4,
    ),
)
def test_bad_beats_give_the_same_grade_or_a_repeat(test, ratio, flaws):
    time_s, clean = clean_response(test, ratio)
    for flaw in flaws:
        time_s = np.sort(spoil(time_s, *flaw)[0])
    assert clean.grade is not None
    assert score(rr_track(time_s), test, START_S, 42).grade in (clean.grade, None)


@pytest.mark.parametrize("test", HEART_RATE_TESTS)
@pytest.mark.parametrize("flaw", FLAWS)
def test_one_bad_beat_away_from_the_extremes_needs_no_repeat(test, flaw):
    time_s = spoil(beats_of(body_with(1.0, scatter_ms=0), test), flaw, 60, 0.25)[0]
    outcome = score(rr_track(time_s), test, START_S, 42)
    assert outcome.grade == "abnormal"
    assert [note.code for note in outcome.notes] == ["beats_left_out"]


@pytest.mark.parametrize(
    ("seconds", "expected"), [(slice(32, 36), []), (slice(41, 47), ["too_noisy"])]
)
def test_motion_matters_only_over_the_beats_that_count(seconds, expected):
    track = rr_track(beats_of(body_with(1.2), "standing"))
    track.faults[seconds] = Fault.NOISE
    assert codes(score(track, "standing", START_S, 40)) == expected


@pytest.mark.parametrize("test", HEART_RATE_TESTS)
@pytest.mark.parametrize("start_s", [0, START_S])
def test_ordinary_breathing_is_not_taken_for_a_manoeuvre(test, start_s):
    assert codes(score(rr_track(resting_beats(35)), test, start_s, 40)) == ["not_performed"]


@pytest.mark.parametrize(("breaths", "expected"), [(6, []), (15, ["not_performed"])])
def test_with_a_flat_heart_rate_the_ecg_shows_the_breathing(breaths, expected):
    mv = ecg_from_beats(resting_beats(0), 250, breaths_per_min=breaths)
    assert codes(score(track_of([Chunk(mv)], 250), "deep-breathing", START_S, 50)) == expected


@pytest.mark.parametrize("test", HEART_RATE_TESTS)
def test_fibrillation_is_not_graded(test):
    rr_ms = np.random.default_rng(1).uniform(450, 1050, 130)
    assert codes(score(Track.from_rr(rr_ms), test, START_S, 60)) == ["irregular_rhythm"]


@pytest.mark.parametrize("test", HEART_RATE_TESTS)
def test_a_short_recording_is_not_graded(test):
    assert codes(score(Track.from_rr(np.full(28, 800.0)), test, 0, 40)) == ["too_short"]


@given(st.sampled_from(HEART_RATE_TESTS), st.lists(st.floats(50, 6000), min_size=1, max_size=150))
def test_any_series_is_graded_or_given_a_reason(test, rr_ms):
    outcome = score(Track.from_rr(np.array(rr_ms)), test, 0, 40)
    assert (outcome.grade is None) == bool(outcome.reasons)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("hr_swing", (15, 14, 11, 10)),
        ("ratio_30_15", (1.04, 1.03, 1.01, 1.0)),
        ("valsalva_ratio", (1.21, 1.2, 1.11, 1.1)),
        ("systolic_fall", (10, 11, 29, 30)),
        ("diastolic_rise", (16, 15, 11, 10)),
    ],
)
def test_ewings_limits(name, values):
    assert [grade(name, v, 60) for v in values] == [
        "normal",
        "borderline",
        "borderline",
        "abnormal",
    ]


def test_under_60_years_no_valsalva_ratio_is_borderline():
    assert [grade("valsalva_ratio", v, 59) for v in (1.21, 1.2)] == ["normal", "abnormal"]


def test_the_ei_limit_follows_age():
    limits = [normal_limit("ei_ratio", age) for age in (18, 24.9, 25, 52, 75, 90)]
    assert limits == [1.17, 1.17, 1.15, 1.07, 1.02, 1.02]
