"""Ratchets on public recordings: tighten them when detection improves."""

import numpy as np
import pytest

from benchmarks.accuracy.breathing import bidmc_rates, slow_breather_rates
from benchmarks.accuracy.detection import score_records
from benchmarks.accuracy.r_timing import jitter_ms, noisy_counts
from benchmarks.support.detectors import ours, read_lead
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.ecg.track import Fault
from tests.ecg.signals import detect, marked


def arduino(public_data, name):
    return np.loadtxt(public_data / "arduino" / name, delimiter=",", skiprows=1, usecols=1)


def mean_sdnn_rmssd(track):
    """Of the intervals between beats in unmarked seconds, with no other cleaning."""
    time_s = track.beats.time_s
    clean = track.faults[(time_s - int(track.start_s)).astype(int)] == 0
    rr_ms = np.where(clean[1:] & clean[:-1], 1000 * np.diff(time_s), np.nan)
    return np.nanmean(rr_ms), np.nanstd(rr_ms, ddof=1), np.sqrt(np.nanmean(np.diff(rr_ms) ** 2))


@pytest.mark.parametrize(
    ("records", "least_f1"),
    [
        ("mitdb/*.atr", 99.70),
        ("nstdb/*e12.atr", 99.6),
        ("nstdb/*e06.atr", 94.5),
        ("nstdb/*e00.atr", 85.3),
        ("svdb/*0.atr", 99.7),
    ],
)
def test_detection_against_the_cardiologists(public_data, records, least_f1):
    assert score_records(ours, public_data.glob(records)).f1 >= least_f1


def test_a_hard_record_is_the_same_in_pieces_and_upside_down(public_data):
    ecg, fs_hz = read_lead(public_data / "mitdb/203.hea")
    whole = detect(ecg, fs_hz)
    pieces = track_of(map(Chunk, np.array_split(7 - 200 * ecg, 2001)), fs_hz)
    np.testing.assert_array_equal(pieces.beats.time_s, whole.beats.time_s)
    np.testing.assert_array_equal(pieces.faults, whole.faults)


def test_a_real_asystole_is_not_filled(public_data):
    time_s = ours(*read_lead(public_data / "svdb/850.hea"))
    # Learning takes three lone P waves of the 12.6 s for beats.
    assert np.sum((time_s > 1585.1) & (time_s < 1597.5)) <= 3


@pytest.mark.parametrize("noise", ["em", "ma", "bw"])
def test_jitter_in_recorded_noise(public_data, noise):
    counts, true_s = noisy_counts(noise, 24)
    assert jitter_ms(ours(counts, 1000), true_s) < 0.3


def test_known_answer_of_the_ad8232_capture(public_data):
    track = detect(arduino(public_data, "ad8232_rest_500hz.csv"))
    assert mean_sdnn_rmssd(track) == pytest.approx((869, 48.3, 39.3), rel=0.03)


def test_known_answer_of_the_slow_breather(public_data):
    track = detect(*read_lead(public_data / "rest_1000hz/rest01.hea"))
    last = track.cut(track.end_s - 300, track.end_s)
    assert len(last.beats) == 387
    assert mean_sdnn_rmssd(last) == pytest.approx((774.6, 104.2, 67.4), rel=0.005)


def test_saturation_is_found_with_the_rails_unknown(public_data):
    counts = arduino(public_data, "ad8232_saturating_500hz.csv")
    from_rail = np.minimum(counts, counts.max() - counts)
    on_rail = np.bincount(np.flatnonzero(from_rail < 30) // 500)
    near_rail = np.flatnonzero(from_rail < 200) // 500
    clipped = set(marked(detect(counts), Fault.CLIPPED))
    assert set(np.flatnonzero(on_rail > 150)) <= clipped <= set(near_rail)


def test_hum_alone_gives_nothing(public_data):
    track = detect(arduino(public_data, "ad8232_hum_only.csv"), 976.6)
    assert len(track.beats) == 0
    assert track.faults.all()


@pytest.mark.parametrize(("noise", "most_clean"), [("em", 0.07), ("ma", 0.005), ("bw", 0.005)])
def test_recorded_noise_alone_is_marked(public_data, noise, most_clean):
    assert np.mean(detect(*read_lead(public_data / f"nstdb/{noise}.hea")).faults == 0) < most_clean


def test_breathing_rate(public_data):
    estimated, true = bidmc_rates()
    assert np.mean(~np.isnan(estimated)) > 0.85
    assert np.nanmean(np.abs(estimated - true)) < 0.4
    for rate, counted in slow_breather_rates():
        assert rate == pytest.approx(counted, abs=0.6)
