import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline
from scipy.signal import welch

from benchmarks.support import rhythms
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.features import compute_features
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.spectrum import resample, spectrum
from hrvscreen.hrv.spline import spline


def waves(amplitudes_ms, duration_s=300, mean_ms=700, lost=()):
    """Beats whose intervals follow sinusoids, given by frequency, less the seconds `lost`."""
    time_s = [0.0]
    while time_s[-1] < duration_s:
        swing = sum(a * np.sin(2 * np.pi * f * time_s[-1]) for f, a in amplitudes_ms.items())
        time_s.append(time_s[-1] + (mean_ms + swing) / 1000)
    time_s = np.array(time_s)
    keep = np.ones(len(time_s) - 1, bool)
    for start_s, end_s in lost:
        keep &= (time_s[1:] < start_s) | (time_s[:-1] > end_s)
    return compute_features(NNSeries.between(time_s, keep), Options())


@pytest.mark.parametrize(
    ("duration_s", "lost"),
    [
        (300, ()),
        (300, [(100, 100.5), (200, 200.5)]),
        (300, [(130, 150)]),
        (300, [(40, 50), (120, 128), (220, 240)]),
        (3000, [(900, 1700)]),
    ],
)
def test_a_sinusoid_gives_half_its_squared_amplitude(duration_s, lost):
    values = waves({0.02: 10, 0.1: 30, 0.25: 20}, duration_s, lost=lost)
    assert values["lf_power"] == pytest.approx(450, rel=0.05)
    assert values["hf_power"] == pytest.approx(200, rel=0.05)
    assert values["total_power"] == pytest.approx(700, rel=0.05)
    assert (values["lf_peak"], values["hf_peak"]) == pytest.approx((0.1, 0.25), abs=0.002)


def test_shares_logs_and_the_slowest_band():
    values = waves({0.02: 10, 0.1: 30, 0.25: 20})
    expected = {
        "vlf_power": 50,
        "vlf_peak": 0.02,
        "vlf_log": np.log(50),
        "vlf_percent": 50 / 7,
        "lf_percent": 450 / 7,
        "hf_percent": 200 / 7,
        "lf_nu": 450 / 6.5,
        "hf_nu": 200 / 6.5,
        "lf_hf": 2.25,
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=0.03)


def test_gaps_do_not_spread_slow_waves_over_a_faint_hf_band():
    values = waves({0.01: 80, 0.25: 5}, lost=[(80, 90), (170, 185)])
    assert values["hf_power"] == pytest.approx(12.5, rel=0.1)


def test_a_slow_pulse_does_not_count_the_mirror_image_of_a_wave():
    values = waves({0.25: 20}, mean_ms=1600, lost=[(100, 120)])
    assert values["hf_power"] == pytest.approx(200, rel=0.06)


@pytest.mark.parametrize(("walk", "beta"), [(False, 0), (True, -2)])
def test_the_slope_of_white_and_brown_noise(walk, beta):
    noise = np.random.default_rng(1).standard_normal(20_000)
    series = NNSeries.from_rr(900 + (np.cumsum(noise) if walk else 20 * noise))
    assert compute_features(series, Options())["beta"] == pytest.approx(beta, abs=0.25)


def test_it_is_scipys_welch():
    series = NNSeries.from_rr(rhythms.sinus(0, duration_s=900))
    freq_hz, density = spectrum(series)
    their_hz, theirs = welch(resample(series.time_s, series.rr_ms)[1], 4, nperseg=1024, nfft=4096)
    inside = np.flatnonzero((freq_hz > 0.02) & (freq_hz < 0.4))
    assert freq_hz[inside] == pytest.approx(their_hz[inside])
    assert density[inside] == pytest.approx(theirs[inside], rel=0.05)


def test_too_few_beats_give_an_empty_spectrum():
    assert not spectrum(NNSeries.from_rr(np.empty(0)))[1].any()


@given(st.lists(st.floats(250, 3000), min_size=4, max_size=50))
def test_the_spline_is_scipys(rr_ms):
    time_s = np.cumsum(rr_ms) / 1000
    at = np.linspace(time_s[0], time_s[-1], 77)
    theirs = CubicSpline(time_s, rr_ms, bc_type="natural")(at)
    assert spline(time_s, np.array(rr_ms), at) == pytest.approx(theirs, abs=1e-6)
