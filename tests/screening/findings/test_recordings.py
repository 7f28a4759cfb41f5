import pytest

import hrvscreen
from tests.screening.findings.hearts import FS_HZ, codes, ecg_of


def test_a_file_is_searched_whole_unless_a_window_is_asked_for():
    ecg, _ = ecg_of((500, 70), without=(100, 106))
    result = hrvscreen.analyze(ecg, fs_hz=FS_HZ, age=50, sex="f")
    assert (result["status"], codes(result["findings"])) == ("ok", ["pause"])
    assert result["norms"] is result["prediction"] is None
    for start_s, expected in ((104, ["pause"]), (110, [])):
        assert codes(hrvscreen.analyze(ecg, fs_hz=FS_HZ, start_s=start_s)["findings"]) == expected


@pytest.mark.parametrize(
    ("name", "start_s", "code", "at_s", "detail"),
    [
        ("svdb/850", None, "pause", 1585, "12.6 s"),
        ("svdb/809", None, "fast_run", 1033, "14"),
        ("mitdb/232", 800, "pause", 1051, "5.9 s"),
        ("mitdb/207", 1500, "chaotic_rhythm", 1546, ""),
        ("cudb/cu01", None, "chaotic_rhythm", 214, ""),
        ("cudb/cu11", None, "chaotic_rhythm", 371, ""),
        ("vfdb/611", 1000, "wide_run", 1196, "1"),
        ("cinc2015/v714s", None, "wide_run", 297, "1"),
        ("cinc2015/b794s", None, "sudden_slowing", 293, "3"),
        ("cinc2015/a670s", None, "pause", 295, "4"),
        ("mitdb/231", 300, "slow_pulse", 333, "36 a minute"),
        ("fixed_rate/1033", 0, "fixed_rate", 0, "74 a minute"),
    ],
)
def test_a_real_danger_is_found_and_has_no_band(public_data, name, start_s, code, at_s, detail):
    result = hrvscreen.analyze(public_data / f"{name}.hea", age=60, sex="m", start_s=start_s)
    first = result["findings"][0]
    assert (first["code"], first["start_s"]) == (code, pytest.approx(at_s, abs=3))
    assert first["detail"].startswith(detail)
    assert result["norms"] is result["prediction"] is None


@pytest.mark.parametrize(
    ("name", "start_s"),
    [
        ("mitdb/116", 1200),
        ("mitdb/208", 1200),
        ("nstdb/118e00", 250),
        ("cinc2015/a847l", 30),
        ("cinc2015/v585l", 0),
        ("cinc2015/t409l", 30),
        ("cinc2017/A02969", 0),
        ("cinc2017/A01329", 0),
    ],
)
def test_artefacts_and_small_beats_are_no_danger(public_data, name, start_s):
    result = hrvscreen.analyze(public_data / f"{name}.hea", start_s=start_s)
    assert not {"pause", "fast_run", "slow_pulse", "chaotic_rhythm"} & set(
        codes(result["findings"])
    )
