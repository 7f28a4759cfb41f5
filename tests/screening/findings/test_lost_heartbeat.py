import numpy as np
import pytest

import hrvscreen
from hrvscreen.errors import InputError
from hrvscreen.screening.findings.live_alarm import alarms_of
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.screening.session import SignalMonitor, open_session
from tests.screening.findings.hearts import (
    FS_HZ,
    IN_PLACE_OF_BEATS,
    codes,
    detected,
    ecg_of,
    replaced,
)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", IN_PLACE_OF_BEATS)
def test_a_lost_heartbeat_is_an_alarm_whatever_took_its_place(kind, seed):
    spans = alarms_of(detected(replaced(kind, seed)[0]), at_rest=True)
    assert 32 < spans[0]["from_s"] <= 42
    assert sum(span["until_s"] - span["from_s"] for span in spans) >= 69 - spans[0]["from_s"]


def test_leads_that_come_off_raise_no_alarm_and_nor_does_the_next_persons_noise():
    ecg, time_s = replaced("hiss")
    assert alarms_of(detected(ecg, (time_s > 30) & (time_s < 45)), at_rest=True) == []
    assert codes(alarms_of(detected(ecg, (time_s > 30) & (time_s < 33)), at_rest=True))


def test_lost_beats_decide_nothing_in_a_file():
    result = hrvscreen.analyze(replaced("hiss", 1, 100, until_s=45)[0], fs_hz=FS_HZ, age=25)
    assert (codes(result["alarms"]), result["findings"]) == (["beats_lost"], [])
    assert result["action"]["level"] == "test"


@pytest.mark.parametrize("kind", ["fibrillation", "hiss", "a dead input"])
def test_a_file_has_the_alarms_that_showed_live_and_none_looks_ahead(kind):
    ecg, _ = replaced(kind, length_s=140, until_s=100)
    monitor, shown = SignalMonitor(SignalSource(FS_HZ)), {}
    for second, samples in enumerate(np.split(ecg, range(FS_HZ // 2, len(ecg), FS_HZ))):
        monitor.push(samples)
        if alarm := (status := monitor.status())["alarm"]:
            shown[second] = alarm["code"]
            assert second > 100 or (status["signal"], status["heart_rate"]) == ("no_beats", None)
    spans = hrvscreen.analyze(ecg, fs_hz=FS_HZ)["alarms"]
    assert shown == {
        t: s["code"] for s in spans for t in range(int(s["from_s"]), int(s["until_s"]))
    }
    cut_short = hrvscreen.analyze(ecg[: int(min(shown) + 1) * FS_HZ], fs_hz=FS_HZ)["alarms"]
    assert cut_short[0]["from_s"] == min(shown)


@pytest.mark.parametrize("protocol", ["rhythm", "quick", "reflex", "long"])
def test_fibrillation_leads_the_result_of_every_protocol(protocol):
    session = open_session(Plan(protocol, Person(50, "f")), SignalSource(FS_HZ), None, None)
    session.push(replaced("fibrillation")[0])
    result = session.result()
    assert (codes(result["findings"]), result["findings"][0]["rate_bpm"]) == (
        ["chaotic_rhythm"],
        None,
    )
    assert "chaotic_rhythm" in codes(result["alarms"])
    assert result["pulse"] is None
    if result["kind"] == "rest":
        assert codes(result["reasons"]) == ["dangerous_rhythm"]


@pytest.mark.parametrize("until_s", [50, np.inf])
def test_chaos_says_whether_the_heartbeat_came_back(until_s):
    first = hrvscreen.analyze(replaced("fibrillation", until_s=until_s)[0], fs_hz=FS_HZ)[
        "findings"
    ][0]
    assert ("no heartbeat seen after" in first["detail"]) == (until_s > 70)


def test_a_heart_that_has_stopped_has_no_pulse():
    ecg, _ = ecg_of((100, 70), without=(80, 101))
    result = hrvscreen.analyze(ecg, fs_hz=FS_HZ)
    assert (codes(result["findings"]), result["pulse"]) == (["pause"], None)


def test_a_smooth_wave_is_searched_for_danger_before_it_is_rejected():
    time_s = np.arange(60 * FS_HZ) / FS_HZ
    result = hrvscreen.analyze(np.sin(2 * np.pi * 4.4 * time_s), fs_hz=FS_HZ)
    assert codes(result["findings"]) == ["chaotic_rhythm"]
    phase = time_s * 1.2 % 1
    with pytest.raises(InputError, match="pulse wave"):
        hrvscreen.analyze(phase**2 * np.exp(-phase / 0.1), fs_hz=FS_HZ)
