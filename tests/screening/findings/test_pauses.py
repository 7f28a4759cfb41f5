import numpy as np
import pytest

from hrvscreen.ecg.track import Track
from hrvscreen.screening.findings.search import resting_findings
from tests.ecg.signals import bumps
from tests.screening.findings.hearts import FS_HZ, codes, detected, ecg_of, findings, intervals


@pytest.mark.parametrize("length_s", [3, 9, 40])
@pytest.mark.parametrize("p_waves_mv", [0, 0.12])
def test_a_pause_is_found_whole_though_p_waves_go_on(length_s, p_waves_mv):
    ecg, time_s = ecg_of((90, 70), without=(30, 30 + length_s))
    ecg += p_waves_mv * bumps(time_s, np.arange(30.5, 29.5 + length_s, 0.8), 0.02)
    (pause,) = [found for found in findings(detected(ecg)) if found["code"] == "pause"]
    assert 29 < pause["start_s"] <= 30
    assert length_s < pause["duration_s"] < length_s + 1.8
    assert (pause["detail"], pause["rate_bpm"]) == (f"{pause['duration_s']} s", None)


@pytest.mark.parametrize(("gain", "offset"), [(1e-3, 0), (-400, 1e5)])
def test_gain_offset_and_polarity_change_nothing(gain, offset):
    ecg, _ = ecg_of((60, 70), without=(30, 35))
    assert findings(detected(gain * ecg + offset)) == findings(detected(ecg))


def test_under_three_seconds_is_no_pause_even_at_the_end():
    ecg, _ = ecg_of((30, 60), (2.8, 21), (30, 60))
    track = detected(ecg)
    assert 2.7 < np.diff(track.beats.time_s).max() < 3
    for end_s in np.arange(31, 36, 0.1):
        assert findings(track.cut(0, end_s)) == []


def test_a_pause_is_found_at_either_end_and_across_an_edge():
    whole = detected(ecg_of((120, 70), without=(50, 62))[0])
    assert codes(findings(whole.cut(0, 56))) == codes(findings(whole.cut(56, 120))) == ["pause"]
    assert findings(whole.cut(0, 51), around=whole)[0]["duration_s"] > 12
    assert findings(whole.cut(70, 120), around=whole) == []


FAULTS = {
    "dead": lambda ecg, time_s: 0 * ecg,
    "flicker": lambda ecg, time_s: 0.004 * np.sign(np.sin(1000 * time_s**2)),
    "gap": lambda ecg, time_s: np.nan * ecg,
    "rail": lambda ecg, time_s: 2 + 0.01 * np.sin(1000 * time_s**2),
    "blocked": lambda ecg, time_s: 1.5 * np.exp((30 - time_s) / 2) + ecg / 100,
    "hum": lambda ecg, time_s: 2 * np.sin(2 * np.pi * 50 * time_s) + ecg / 100,
    "small": lambda ecg, time_s: ecg / 8,
}


@pytest.mark.parametrize("length_s", [4, 15])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_no_pause(fault, length_s):
    ecg, time_s = ecg_of((60, 70))
    part = slice(30 * FS_HZ, (30 + length_s) * FS_HZ)
    ecg[part] = FAULTS[fault](ecg[part], time_s[part])
    assert "pause" not in codes(findings(detected(ecg)))


def test_lead_off_is_no_pause_but_does_not_hide_the_one_before_it():
    ecg, time_s = ecg_of((60, 70), without=(30, 45))
    assert findings(detected(ecg, (time_s > 31) & (time_s < 36))) == []
    assert codes(findings(detected(ecg, (time_s > 36) & (time_s < 44)))) == ["pause"]


def test_a_lost_frame_does_not_hide_a_pause():
    ecg, _ = ecg_of((60, 70), without=(30, 40))
    ecg[31 * FS_HZ] = np.nan
    assert codes(findings(detected(ecg))) == ["pause"]


def test_a_hole_in_a_list_is_no_pause_but_is_told():
    seen = resting_findings(Track.from_rr(np.insert(intervals((300, 70)), 100, 9000)))
    assert (seen.findings, seen.holes) == ([], "1, the longest of 9.0 s")
    assert seen.mean_bpm == pytest.approx(70, abs=0.5)
