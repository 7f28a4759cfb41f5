import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.support import rhythms
from hrvscreen.hrv.catalogue import FEATURES, Options
from hrvscreen.hrv.detrend import smoothed
from hrvscreen.hrv.features import compute_features
from hrvscreen.hrv.series import NNSeries


def features(rr_ms, keep=None, **options):
    time_s = np.append(0, np.cumsum(rr_ms)) / 1000
    keep = np.ones(len(rr_ms), bool) if keep is None else np.array(keep, bool)
    return compute_features(NNSeries.between(time_s, keep), Options(**options))


def picked(values, expected):
    return {name: values[name] for name in expected}


def test_every_feature_is_computed_in_the_catalogues_order_and_range():
    values = features(rhythms.sinus(0))
    assert list(values) == list(FEATURES)
    assert values.pop("breathing_rate") is None
    for name, value in values.items():
        assert type(value) is float
        assert FEATURES[name].low <= value <= FEATURES[name].high, name


def test_time_and_poincare_by_hand():
    expected = {
        "mean_rr": 825,
        "mean_hr": 60_000 / 825,
        "sd_hr": np.std([75, 60_000 / 850, 80, 60_000 / 900], ddof=1),
        "sdnn": math.sqrt(12_500 / 3),
        "sem": math.sqrt(12_500 / 3) / 2,
        "rmssd": math.sqrt(35_000 / 3),
        "nn50": 2,
        "pnn50": 200 / 3,
        "sd1": math.sqrt(47_500 / 6),
        "sd2": math.sqrt(2_500 / 6),
        "sd2_sd1": math.sqrt(1 / 19),
        "sd1_sd2": math.sqrt(19),
        "ellipse_area": math.pi * math.sqrt(47_500 * 2_500) / 6,
    }
    assert picked(features([800, 850, 750, 900]), expected) == pytest.approx(expected)


def test_a_difference_of_exactly_50_ms_is_not_counted_on_any_clock():
    assert features(np.tile([289, 307], 5000) / 0.36)["nn50"] == 0


def test_no_difference_or_pair_spans_a_gap():
    values = features([600] * 50 + [700] * 9 + [1000] * 50, [1] * 50 + [0] * 9 + [1] * 50)
    assert (values["rmssd"], values["nn50"], values["sd1"]) == (0, 0, 0)
    assert values["sdnn"] == pytest.approx(201, abs=0.1)


def test_a_triangular_histogram_gives_its_base():
    counts = 10 - np.abs(np.arange(-9, 10))
    values = features(np.repeat((100.5 + np.arange(19)) * 7.8125, counts))
    assert (values["triangular_index"], values["tinn"]) == (10, 20 * 7.8125)


def test_stress_index_by_hand():
    values = features([810] * 6 + [760] * 2 + [960] * 2)
    assert values["stress_index"] == pytest.approx(math.sqrt(60 / (2 * 0.81 * 0.2)))


@pytest.mark.parametrize(("walk", "alpha1", "alpha2"), [(False, 0.58, 0.5), (True, 1.5, 1.5)])
def test_dfa_of_white_and_brown_noise(walk, alpha1, alpha2):
    """Small boxes bias the exponent of white noise upwards, in every implementation."""
    noise = np.random.default_rng(0).standard_normal(8000)
    values = features(900 + (np.cumsum(noise) if walk else 20 * noise))
    assert (values["dfa_alpha1"], values["dfa_alpha2"]) == pytest.approx((alpha1, alpha2), abs=0.05)
    assert values["dfa_ratio"] == values["dfa_alpha1"] / values["dfa_alpha2"]


def test_no_dfa_box_spans_a_gap():
    noise = np.random.default_rng(0).normal(800, 10, 400)
    keep = np.arange(400) // 10 != 20
    stepped = features(noise + 300 * (np.arange(400) > 205), keep)
    assert stepped["dfa_alpha2"] == pytest.approx(features(noise, keep)["dfa_alpha2"])


@pytest.mark.parametrize("count", [2900, 20_000])
def test_sample_entropy_of_white_noise_whole_and_in_blocks(count):
    values = features(np.random.default_rng(0).normal(800, 30, count))
    assert values["sampen"] == pytest.approx(-math.log(math.erf(0.1)), rel=0.02)


@given(st.integers(0, 1000))
def test_entropies_match_their_definitions_across_gaps(seed):
    random = np.random.default_rng(seed)
    rr_ms, keep = 800 + 40.0 * random.integers(0, 3, 90), random.random(90) > 0.06
    r = 0.2 * rr_ms[keep].std(ddof=1)

    def matches(length, needs):
        starts = [i for i in range(91 - needs) if keep[i : i + needs].all()]
        patterns = np.array([rr_ms[i : i + length] for i in starts])
        return np.abs(patterns[:, None] - patterns).max(axis=2) <= r

    def phi(length):
        return np.log(matches(length, length).mean(axis=1)).mean()

    pairs, triples = matches(2, 3), matches(3, 3)
    values = features(rr_ms, keep)
    assert values["apen"] == pytest.approx(phi(2) - phi(3))
    assert values["sampen"] == pytest.approx(
        math.log((pairs.sum() - len(pairs)) / (triples.sum() - len(triples)))
    )


@pytest.mark.parametrize(
    ("changes", "gap_at", "expected"),
    [
        ([1, -1, 1, -1, 1], None, (400 / 6, 1, 100, 100)),
        ([1, 1, 1, -1, -1, -1], None, (100 / 7, 1 / 3, 0, 0)),
        ([1, 1, 1, -1, 1, -1, 1, -1, -1], None, (50, 6 / 9, 600 / 9, 400 / 9)),
        ([1, 0, -1, 0, 1], None, (0, 1 / 5, 0, 0)),
        ([1, -1, 1, -1, 1, -1, 1, -1], 4, (50, 1, 100, 0)),
    ],
)
def test_fragmentation_by_hand(changes, gap_at, expected):
    rr_ms = 800.1 + 10 * np.cumsum([0, *changes])
    values = features(rr_ms, np.arange(len(rr_ms)) != gap_at)
    assert [values[name] for name in ("pip", "ials", "pss", "pas")] == pytest.approx(expected)


def test_a_constant_series_has_no_ratios():
    values = features([800.1] * 400)
    assert values["sdnn"] == pytest.approx(0, abs=1e-9)
    for name in ("lf_hf", "hf_log", "hf_peak", "sd1_sd2", "sampen", "dfa_alpha1", "stress_index"):
        assert values[name] is None, name


@pytest.mark.parametrize("ectopics", [False, True])
def test_detrending_takes_a_drift_and_leaves_breathing_and_the_mean(ectopics):
    steady = rhythms.sinus(0, slow_ms=0)
    drifting = steady + np.linspace(-100, 100, len(steady))
    keep = (np.arange(len(steady)) % 70 > 1) | (not ectopics)
    values = features(drifting, keep, detrend=500)
    assert values["sdnn"] == pytest.approx(features(steady, keep)["sdnn"], rel=0.03)
    assert values["mean_rr"] == pytest.approx(drifting[keep].mean())


@given(st.lists(st.floats(-500, 500), min_size=3, max_size=60), st.floats(0.1, 10_000))
def test_the_trend_solves_its_equation(series, smoothness):
    identity = np.eye(len(series))
    bends = smoothness * np.diff(identity, 2, axis=0)
    expected = np.linalg.solve(identity + bends.T @ bends, series)
    assert smoothed(np.array(series), smoothness) == pytest.approx(expected, abs=1e-3)


@given(
    st.lists(st.tuples(st.floats(250, 3000), st.integers(0, 9)), max_size=150),
    st.sampled_from([None, 1, 500, 100_000]),
)
def test_any_series_gives_numbers_or_none(rows, detrend):
    values = features([rr for rr, _ in rows], [keep for _, keep in rows], detrend=detrend)
    assert all(value is None or math.isfinite(value) for value in values.values())
    assert (values["sdnn"] is None) == (sum(keep > 0 for _, keep in rows) < 2)
