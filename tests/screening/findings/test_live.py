import numpy as np
import pytest

import hrvscreen
from hrvscreen.cli.board import PEOPLE, player_for
from hrvscreen.ecg.simulation.arrhythmias import HEARTS
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.screening.session import SignalMonitor, open_session
from tests.screening.findings.hearts import FS_HZ, codes, ecg_of


def session_of(protocol):
    return open_session(Plan(protocol, Person(50, "f")), SignalSource(FS_HZ), None, None)


def alarms(monitor, ecg, every_s=1):
    """By the second at which each was asked for."""
    heard = {}
    for at in range(0, len(ecg), every_s * FS_HZ):
        monitor.push(ecg[at : at + every_s * FS_HZ])
        if alarm := monitor.status()["alarm"]:
            heard[round(monitor.elapsed_s)] = alarm
    return heard


def test_a_pause_sounds_while_it_goes_on_and_is_held():
    ecg, _ = ecg_of((110, 70), without=(50, 62))
    heard = alarms(SignalMonitor(SignalSource(FS_HZ)), ecg)
    assert list(heard) == list(range(min(heard), max(heard) + 1))
    assert 53 <= min(heard) <= 55 and 90 <= max(heard) <= 95
    assert len({(alarm["code"], alarm["start_s"]) for alarm in heard.values()}) == 1


def test_a_still_heart_is_not_blamed_on_the_cable():
    monitor = SignalMonitor(SignalSource(FS_HZ))
    monitor.push(ecg_of((60, 70), without=(30, 59))[0][: 45 * FS_HZ])
    assert monitor.status()["signal"] == "no_beats"


@pytest.mark.parametrize(("code", "rate"), [("fast_run", 160), ("slow_pulse", 35)])
@pytest.mark.parametrize("protocol", ["standard", "reflex", "long"])
def test_a_long_spell_keeps_its_start_and_reaches_the_result(protocol, code, rate):
    ecg, _ = ecg_of((40, 75), (220, rate))
    heard = alarms(session := session_of(protocol), ecg, 10)
    assert list(heard)[:20] == list(range(min(heard), min(heard) + 200, 10))
    assert min(heard) <= 80
    assert len({(alarm["code"], alarm["start_s"]) for alarm in heard.values()}) == 1
    assert session.result()["findings"][0]["code"] == code


def test_the_alarm_depends_on_neither_chunks_nor_asking():
    ecg, _ = ecg_of((30, 75), (170, 160))
    asked, unasked = SignalMonitor(SignalSource(FS_HZ)), SignalMonitor(SignalSource(FS_HZ))
    for part in np.split(ecg, np.sort(np.random.default_rng(0).integers(0, len(ecg), 60))):
        asked.push(part)
        asked.status()
    unasked.push(ecg)
    assert asked.status()["alarm"] == unasked.status()["alarm"] is not None


def test_exercise_sounds_at_rest_only():
    ecg, _ = ecg_of((30, 80), (60, 80, 145), (40, 145))
    assert alarms(session_of("quick"), ecg, 30)
    assert not alarms(session_of("long"), ecg, 30)


def test_a_pause_while_settling_is_reported_and_withholds_percentiles():
    (session := session_of("standard")).push(ecg_of((905, 70), without=(100, 106))[0])
    result = session.result()
    assert (result["status"], codes(result["findings"])) == ("ok", ["pause"])
    assert (result["norms"], codes(result["notes"])) == (None, ["over_finding"])


def test_a_pause_after_the_last_window_of_a_long_recording_is_listed():
    (session := session_of("long")).push(ecg_of((420, 70), without=(410, 419))[0])
    assert codes(session.result()["findings"]) == ["pause"]


def test_someone_with_a_pause_is_not_kept_for_a_better_window():
    ecg, time_s = ecg_of((330, 70), without=(100, 106))
    (session := session_of("quick")).push(ecg, (time_s > 150) & (time_s < 250))
    assert (session.done, session.elapsed_s) == (True, 300)


@pytest.mark.parametrize(
    ("signal", "ends_s", "found"),
    [("dead", 60, []), ("noise", 60, []), ("never on", 60, []), ("still", 90, ["pause"]),
     ("came off", 210, [])],
)  # fmt: skip
def test_a_minute_with_no_heartbeat_ends_with_advice(signal, ends_s, found):
    ecg, time_s = ecg_of((240, 70), without=(30, 239))
    noise = np.random.default_rng(0).standard_normal(len(ecg))
    off = time_s >= {"never on": 0, "came off": 30}.get(signal, np.inf)
    (session := session_of("standard")).push(
        {"dead": 0 * ecg, "noise": noise}.get(signal, ecg), off
    )
    result = session.result()
    assert session.done and ends_s <= session.elapsed_s <= ends_s + 5
    assert (codes(result["reasons"]), codes(result["findings"])) == (["no_signal"], found)
    assert result["reasons"][0]["message"].startswith("Check the person first")


PLAYED = {
    "pause": "pause",
    "fast-run": "fast_run",
    "fast-pulse": "fast_pulse",
    "slow-pulse": "slow_pulse",
    "fibrillation": "irregular_rhythm",
    "ectopics": "frequent_ectopics",
    "paced": "fixed_rate",
}


@pytest.mark.parametrize("person", HEARTS)
def test_the_board_can_play_each_finding(person):
    assert person in PEOPLE
    player = player_for(None, fs_hz=250, person=person)
    result = hrvscreen.analyze(player.read(300 * 250).samples, fs_hz=250)
    assert codes(result["findings"])[0] == PLAYED[person]
