import numpy as np
import pytest

from benchmarks.support import rhythms
from hrvscreen.hrv.correction import CandidateBeats, correct_beats
from hrvscreen.hrv.rolling import shifted
from hrvscreen.hrv.series import NNSeries

METHODS = ("lipponen", "sd-rom")


def beats(rr_ms, abnormal_shape=(), unusable=(), foreign_p=()):
    each = np.arange(len(rr_ms) + 1)
    return CandidateBeats(
        time_s=np.append(0, np.cumsum(rr_ms)) / 1000,
        abnormal_shape=np.isin(each, abnormal_shape),
        genuine=np.zeros(len(each), bool),
        leniency=np.ones(len(each)),
        foreign_p=np.isin(each, foreign_p),
        usable=~np.isin(each[:-1], unusable),
    )


def left_out(rr_ms, method="lipponen", **marks):
    found = beats(rr_ms, **marks)
    return np.flatnonzero(
        ~np.isin(found.time_s[1:], correct_beats(found, method).series.time_s)
    ).tolist()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rhythm", [rhythms.sinus, rhythms.flat, rhythms.paced_breathing])
def test_sinus_rhythm_is_not_altered(method, rhythm):
    for seed in range(10):
        assert left_out(rhythm(seed), method) == []


@pytest.mark.parametrize("method", METHODS)
def test_an_ectopic_beat_loses_both_its_intervals(method):
    rr_ms = rhythms.with_ectopics(rhythms.sinus(0), [50, 200])
    assert left_out(rr_ms, method) == [50, 51, 200, 201]
    assert correct_beats(beats(rr_ms), method).ectopic == 2


def test_an_early_beat_with_no_pause_after_it():
    rr_ms = rhythms.sinus(0)
    rr_ms[100] *= 0.72
    assert left_out(rr_ms) == [100, 101]


def test_a_slightly_early_beat_stands_out_of_a_flat_series():
    assert left_out(rhythms.with_ectopics(rhythms.flat(0), [100], coupling=0.93)) == [100, 101]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("at", [0, 100, -1])
def test_a_missed_beat_is_left_out_wherever_it_falls(method, at):
    rr_ms = rhythms.sinus(0)
    rr_ms[at] *= 2
    assert left_out(rr_ms, method) == [at % len(rr_ms)]


def test_several_missed_beats_in_a_row():
    rr_ms = rhythms.sinus(0)
    rr_ms[100:107] *= 2
    assert left_out(rr_ms) == list(range(100, 107))


@pytest.mark.parametrize("share", [0.1, 0.35, 0.5, 0.8])
def test_an_extra_beat_is_removed_and_its_interval_restored(share):
    clean = rhythms.sinus(0)
    split = np.concatenate([clean[:99], clean[99] * np.array([share, 1 - share]), clean[100:]])
    correction = correct_beats(beats(split), "lipponen")
    assert (correction.extra, correction.count) == (1, 1)
    assert correction.series.rr_ms == pytest.approx(clean, abs=1e-3)
    assert correction.series.joined[1:].all()


def test_a_run_of_fast_beats_goes_whole():
    rr_ms = rhythms.sinus(0)
    rr_ms[100:112] = 560
    assert left_out(rr_ms) == list(range(100, 113))


def test_a_beat_of_odd_shape_goes_though_it_is_on_time():
    assert left_out(rhythms.sinus(0), abnormal_shape=[100]) == [99, 100]


def test_the_pause_of_an_ectopic_beat_that_a_gap_hides():
    rr_ms = rhythms.with_ectopics(rhythms.sinus(0, swing_ms=15), [100])
    assert left_out(rr_ms, unusable=[99, 100]) == [99, 100, 101]


def test_a_sudden_slowing_that_fades_is_the_sinus_nodes():
    rr_ms = rhythms.sinus(0)
    rr_ms[100:104] = [1450, 1250, 1080, 950]
    assert left_out(rr_ms) == []


@pytest.mark.parametrize(
    "shares", [(1, 0.92, 1.16, 1.12, 1.05), (1, 1.7, 1.42, 1.22, 1.1)], ids=["dip first", "sudden"]
)
def test_a_calm_sinus_node_may_slow_at_once(shares):
    rr_ms = rhythms.sinus(0, swing_ms=8, slow_ms=5)
    rr_ms[100:105] = rr_ms[100] * np.array(shares)
    assert left_out(rr_ms) == []


def test_a_foreign_p_wave_makes_an_early_beat_ectopic_though_the_pulse_stays_slow():
    rr_ms = rhythms.sinus(0, swing_ms=8, slow_ms=5)
    rr_ms[100:105] = rr_ms[100] * np.array([1, 0.87, 1.45, 1.35, 1.2])
    assert left_out(rr_ms) == []
    assert left_out(rr_ms, foreign_p=[102]) == [101, 102]


@pytest.mark.parametrize("shares", [(0.58, 0.44, 1.15), (0.84, 0.96, 1.2), (0.84, 0.9, 0.85, 1.4)])
def test_a_couplet_or_short_run_goes_with_its_pause(shares):
    rr_ms = rhythms.sinus(0, swing_ms=8, slow_ms=5)
    rr_ms[100 : 100 + len(shares)] *= shares
    assert left_out(rr_ms) == list(range(100, 100 + len(shares)))


def test_a_whole_number_as_filling_rounds_no_neighbour():
    assert shifted(np.array([0.5, 1.75]), 1, 0).tolist() == [1.75, 0]


def test_none_alters_nothing():
    assert left_out(rhythms.bigeminy(0), "none", abnormal_shape=[7]) == []


def test_short_holes_are_filled_and_long_ones_stay():
    rr_ms = rhythms.sinus(0, breaths_per_min=6, noise_ms=0, slow_ms=0, unevenness=0)
    found = beats(rr_ms, unusable=[50, 51, *range(200, 210)])
    filled = NNSeries.between(found.time_s, found.usable).filled()
    assert filled.rr_ms[:200] == pytest.approx(rr_ms[:200], abs=1.5)
    assert np.flatnonzero(~filled.joined).tolist() == [0, 200]
