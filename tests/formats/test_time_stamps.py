"""Each row holds its true time, so that a sample shows at once where the reader has put it."""

import numpy as np
import pytest

from hrvscreen.formats.read.text import resampling
from hrvscreen.formats.reading import read_recording
from tests.formats.samples import codes, lines, samples_of, save

FS_HZ = 250
TRUE_S = np.arange(100 * FS_HZ) / FS_HZ
_PERIOD_S = 0.8


def noise(scale, count=TRUE_S.size):
    return np.random.default_rng(3).normal(0, scale, count)


def read(tmp_path, stamps, true_s=TRUE_S, header="time,ecg"):
    # A triangle, since a column that only rises is no signal.
    wave = np.abs(true_s % _PERIOD_S - _PERIOD_S / 2)
    text = lines(stamps, wave, header=header, formats=["{:.15g}", "{:.6f}"])
    return read_recording(save(tmp_path, text))


def errors_ms(recording):
    """Timing errors over one beat's length, which is what reaches an interval."""
    time_s = np.arange(recording.n_samples) / recording.fs_hz
    phase = time_s % _PERIOD_S - _PERIOD_S / 2
    late_ms = (samples_of(recording) - np.abs(phase)) * np.sign(phase) * 1000
    late_ms[np.abs(np.abs(phase) - _PERIOD_S / 4) > _PERIOD_S / 8] = np.nan
    lag = round(_PERIOD_S * recording.fs_hz)
    return np.abs(late_ms[lag:] - late_ms[:-lag])


def in_bursts(true_s, period_s):
    burst = np.ceil(true_s / period_s + 1e-9).astype(int)
    delays_s = np.abs(noise(period_s / 5, burst.max() + 1))
    return np.maximum.accumulate(burst * period_s + delays_s[burst])


STAMPINGS = {
    "exact": lambda t: t,
    "jittery µs": lambda t: np.round(t * 1e6 + noise(300, len(t))),
    "jitter over a sample": lambda t: t + noise(0.003, len(t)),
    "10 ms ticks": lambda t: np.floor(t * 100 + 1e-6) * 10,
    "Windows ticks": lambda t: 1.7e9 + np.floor(t * 64) / 64,
    "bursts": lambda t: in_bursts(t, 0.047),
    "16-bit ms": lambda t: np.round(t * 1000 + 30_000) % 2**16,
    "32-bit µs": lambda t: np.round(t * 1e6 + 2**32 - 5e7) % 2**32,
    "midnight": lambda t: np.round((t + 86_350) % 86_400, 3),
    "bursts and a stall": lambda t: np.where((t > 40) & (t < 40.6), 40.608, in_bursts(t, 0.047)),
    "a stall that catches up": lambda t: np.where((t > 40) & (t < 40.6), 40.6, t),
}


@pytest.mark.parametrize("stamping", [*STAMPINGS, "whole seconds"])
def test_poor_stamps_give_the_rate_and_leave_the_samples_in_place(tmp_path, stamping):
    recording = read(tmp_path, STAMPINGS.get(stamping, np.floor)(TRUE_S))
    assert recording.fs_hz == FS_HZ
    assert recording.n_samples == pytest.approx(len(TRUE_S), abs=1)
    assert not np.isnan(samples_of(recording)).any()
    assert np.nanmax(errors_ms(recording)) < 0.3


@pytest.mark.parametrize("stamping", STAMPINGS)
def test_lost_rows_become_gaps_of_their_length(tmp_path, stamping):
    true_s = TRUE_S[((TRUE_S < 20) | (TRUE_S >= 20.2)) & ((TRUE_S < 70) | (TRUE_S >= 73))]
    recording = read(tmp_path, STAMPINGS[stamping](true_s), true_s)
    assert recording.fs_hz == pytest.approx(FS_HZ, rel=1e-3)
    lost_s = np.flatnonzero(np.isnan(samples_of(recording))) / recording.fs_hz
    assert len(lost_s) / FS_HZ == pytest.approx(3.2, abs=0.03)
    assert np.all((np.abs(lost_s - 20.1) < 0.2) | (np.abs(lost_s - 71.5) < 1.6))
    assert np.nanpercentile(errors_ms(recording), 98) < 0.5
    assert "rows_missing" in codes(recording)


def test_millis_that_skips_is_a_slow_clock_not_lost_rows(tmp_path):
    true_s = np.arange(30_000) * 1.024e-3
    recording = read(tmp_path, np.floor(true_s * 1000), true_s, "ms,ecg")
    assert recording.fs_hz == pytest.approx(976.5625, abs=0.01)
    assert recording.n_samples == 30_000 and "rows_missing" not in codes(recording)


@pytest.mark.parametrize("fs_hz", [360, 1000, 2000, 10_000])
def test_stamps_rounded_to_milliseconds(tmp_path, fs_hz):
    true_s = np.arange(30_000) / fs_hz
    recording = read(tmp_path, np.floor(true_s * 1000 + 1e-6), true_s, "time_ms,ecg")
    assert (recording.fs_hz, recording.n_samples) == (fs_hz, 30_000)


@pytest.mark.parametrize("fs_hz", [250, 1000])
def test_single_lost_rows_are_bridged(tmp_path, fs_hz):
    true_s = np.arange(25_000) / fs_hz
    true_s = true_s[(noise(1) < 2.3) | (np.arange(25_000) % 2 == 0)]
    recording = read(tmp_path, np.round(true_s * 1000), true_s, "ms,ecg")
    assert recording.fs_hz == fs_hz and not np.isnan(samples_of(recording)).any()
    assert np.nanmax(errors_ms(recording)) < 0.1


@pytest.mark.parametrize("wander", ["random", "change of pace"])
def test_uneven_sampling_is_resampled(tmp_path, wander):
    steps_s = 0.004 + (noise(0.0005) if wander == "random" else 0.0008 * (TRUE_S > 60))
    true_s = np.cumsum(steps_s) - steps_s[0]
    recording = read(tmp_path, np.round(true_s * 1e6), true_s)
    assert recording.duration_s == pytest.approx(true_s[-1], abs=0.01)
    assert np.nanmax(errors_ms(recording)) < 0.1


def test_corrupt_stamps_are_dropped(tmp_path):
    stamps = np.round(TRUE_S * 1000) + 50_000
    stamps[[5000, 9000, -1]] = 7_000_070_004, 86, 14
    recording = read(tmp_path, stamps)
    assert recording.n_samples == len(TRUE_S) - 1 and np.nanmax(errors_ms(recording)) < 0.1


def test_a_reset_is_a_gap(tmp_path):
    recording = read(tmp_path, np.round(TRUE_S % 40 * 1000))
    assert "stamps_restart" in codes(recording)
    assert np.flatnonzero(np.diff(np.isnan(samples_of(recording)) * 1) == 1)[0] == 40 * FS_HZ - 1


def test_a_pause_of_days_costs_nothing(tmp_path):
    recording = read(tmp_path, TRUE_S + 300_000 * (TRUE_S > 50))
    assert recording.duration_s == pytest.approx(300_100)
    assert np.isnan(recording.read(10**7, 10**7 + 9).samples).all()
    assert not np.isnan(
        recording.read(recording.n_samples - 999, recording.n_samples).samples
    ).any()


@pytest.mark.parametrize("stamping", ["exact", "bursts"])
def test_batches_join_without_a_seam(tmp_path, monkeypatch, stamping):
    monkeypatch.setattr(resampling, "_BATCH_ROWS", 30_000)
    true_s = np.arange(130_000) / FS_HZ
    recording = read(tmp_path, STAMPINGS[stamping](true_s), true_s)
    assert recording.n_samples == pytest.approx(130_000, abs=1)
    assert np.nanmax(errors_ms(recording)) < 0.3 and not np.isnan(samples_of(recording)).any()
