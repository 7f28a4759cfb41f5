import numpy as np
import pytest

from benchmarks.support import rhythms
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.track import Track
from hrvscreen.screening.findings.search import manoeuvre_findings, resting_findings
from hrvscreen.screening.long.assessment import assess_long
from hrvscreen.screening.plan import Person
from hrvscreen.screening.rest import assess
from tests.screening.findings.hearts import (
    FS_HZ,
    codes,
    detected,
    ecg_of,
    findings,
    intervals,
    listed,
)

PERSON = Person(50, "f")


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        (35, ["slow_pulse"]),
        (49, ["slow_pulse"]),
        (50, []),
        (100, []),
        (101, ["fast_pulse"]),
        (133, ["fast_run", "fast_pulse"]),
        (220, ["fast_run", "fast_pulse"]),
    ],
)
def test_a_steady_pulse_is_given_even_when_refused(rate, expected):
    result = assess(listed((300, rate)), PERSON)
    pulse = result["pulse"]
    assert pulse["lowest"] <= pulse["mean"] == pytest.approx(rate, abs=0.3)
    assert pulse["mean"] <= pulse["highest"]
    assert codes(result["findings"]) == expected
    assert all(found["rate_bpm"] == rate for found in result["findings"])
    assert (result["norms"] is None) == (rate > 130)


@pytest.mark.parametrize(("code", "rate"), [("fast_run", 150), ("slow_pulse", 35)])
def test_half_a_minute_at_an_extreme_rate_is_found_where_it_is(code, rate):
    first = findings(listed((100, 75), (35, rate), (165, 75)))[0]
    assert (first["code"], first["rate_bpm"]) == (code, rate)
    assert first["start_s"] == pytest.approx(100, abs=1.5)
    assert code not in codes(findings(listed((100, 75), (15, rate), (185, 75))))


def test_a_run_of_wide_beats_is_found():
    beats_s = np.cumsum(intervals((40, 70), (40, 180), (20, 70))) / 1000
    ecg = ecg_from_beats(beats_s, FS_HZ, ectopic=(beats_s > 41) & (beats_s < 81))
    first = findings(detected(ecg))[0]
    assert (first["code"], first["rate_bpm"]) == ("wide_run", pytest.approx(180, abs=5))


def test_flutter_is_chaotic_and_a_tremor_is_not():
    stopped, time_s = ecg_of((70, 70), without=(40, 52))
    waves = 0.5 * np.sin(2 * np.pi * 4.3 * time_s) * ((time_s > 40) & (time_s < 52))
    first = findings(detected(stopped + waves))[0]
    assert (first["code"], first["rate_bpm"]) == ("chaotic_rhythm", None)
    assert "chaotic_rhythm" not in codes(findings(detected(ecg_of((70, 70))[0] + waves)))


@pytest.mark.parametrize("seed", range(8))
def test_noise_has_no_pulse_and_no_finding(seed):
    noise = np.random.default_rng(seed).standard_normal(120 * FS_HZ)
    noise = np.convolve(noise, np.ones(1 + 3 * seed), "same")
    seen = resting_findings(detected(noise)).to_json()
    assert seen == {"pulse": None, "findings": [], "alarms": []}


@pytest.mark.parametrize("seed", range(20))
def test_any_list_gives_an_ordered_answer(seed):
    random = np.random.default_rng(seed)
    rr_ms = random.lognormal(random.uniform(5, 8), random.uniform(0, 1), seed**2)
    for survey in (resting_findings, manoeuvre_findings):
        seen = survey(track := Track.from_rr(rr_ms))
        assert all(0 <= found.start_s <= track.end_s for found in seen.findings)
        assert not seen.has("pause")
        if pulse := seen.to_json()["pulse"]:
            assert 20 <= pulse["lowest"] <= pulse["mean"] <= pulse["highest"]


@pytest.mark.parametrize(
    ("rhythm", "code"),
    [(rhythms.fibrillation, "irregular_rhythm"), (rhythms.bigeminy, "frequent_ectopics")],
)
def test_an_uneven_rhythm_has_a_pulse_and_is_found_outside_the_window(rhythm, code):
    rr_ms = rhythm(1)
    result = assess(Track.from_rr(rr_ms), PERSON)
    assert result["pulse"]["mean"] == pytest.approx(60_000 / rr_ms.mean(), abs=0.1)
    assert (result["status"], codes(result["findings"])) == ("refused", [code])
    whole = Track.from_rr(np.append(rr_ms, intervals((600, 70))))
    assert code in codes(findings(whole.cut(whole.end_s - 300, whole.end_s), whole=whole))


def test_a_fixed_rate_has_no_percentiles_and_a_nearly_flat_heart_keeps_them():
    beats_s = 0.8 * np.arange(376) + np.random.default_rng(0).normal(0, 0.0007, 376)
    paced = assess(Track.from_rr(1000 * np.diff(beats_s)), PERSON)
    assert (codes(paced["findings"]), codes(paced["notes"])) == (["fixed_rate"], ["over_finding"])
    assert paced["norms"] is None
    for seed in range(0, 50, 5):
        flat = assess(Track.from_rr(rhythms.flat(seed)), PERSON)
        assert flat["findings"] == []
        assert flat["features"]["sdnn"] < 1 and flat["norms"]["sdnn"]["percentile"] < 1


@pytest.mark.parametrize("rates", [(75, 120), (120, 80)])
def test_no_percentiles_while_the_heart_is_not_at_rest(rates):
    result = assess(listed((100, rates[0]), (80, *rates), (120, rates[1])), PERSON)
    assert (result["status"], result["norms"]) == ("ok", None)
    assert codes(result["notes"]) == ["not_at_rest"]


EXERCISE = ((900, 70), (120, 70, 155), (600, 155), (180, 155, 70))
SLEEP = ((300, 70, 37), (900, 37), (300, 37, 70), (600, 70))


def test_a_long_recording_allows_for_exercise_and_sleep():
    result = assess_long(listed(*EXERCISE, *SLEEP), PERSON)
    assert result["findings"] == []
    assert (result["pulse"]["lowest"], result["pulse"]["highest"]) == (37, 155)
    assert manoeuvre_findings(listed((200, 80), (20, 80, 135), (60, 135))).findings == []


def test_a_long_recording_lists_sudden_episodes_whole_and_bounded():
    brief = ((200, 70), (40, 160)) * 12
    result = assess_long(listed(*brief, (100, 70), (700, 150), (300, 70), (60, 34)), PERSON)
    runs = [found for found in result["findings"] if found["code"] == "fast_run"]
    assert (len(runs), runs[0]["detail"]) == (10, "150 a minute for 12 min; 13 times in all")
    assert result["findings"][10]["rate_bpm"] == 34


def test_a_burst_of_fibrillation_is_found_where_it_lies():
    burst_ms = 680 * np.exp(np.random.default_rng(4).normal(0, 0.2, 28))
    rr_ms = np.insert(rhythms.young(0), 120, burst_ms)
    (found,) = assess(Track.from_rr(rr_ms), PERSON)["findings"]
    assert found["code"] == "irregular_rhythm"
    assert found["start_s"] == pytest.approx(rr_ms[:120].sum() / 1000, abs=8)


def test_a_short_uneven_burst_is_a_finding_as_well_as_a_refusal():
    burst_ms = np.random.default_rng(0).uniform(350, 650, 36)
    result = assess(Track.from_rr(np.insert(intervals((285, 65)), 150, burst_ms)), PERSON)
    assert "irregular_rhythm" in set(codes(result["reasons"])) & set(codes(result["findings"]))


@pytest.mark.parametrize(("beats", "expected"), [(1800, ["irregular_rhythm"]), (200, [])])
def test_the_rhythm_of_a_long_file_is_judged_throughout_as_a_day_is(beats, expected):
    uneven_ms = 700 * np.exp(np.random.default_rng(4).normal(0, 0.2, beats))
    track = Track.from_rr(np.insert(intervals((4500, 70)), 400, uneven_ms))
    seen = resting_findings(track.cut(track.end_s - 300, track.end_s), whole=track)
    assert codes(seen.to_json()["findings"]) == expected


@pytest.mark.parametrize("assessed", [assess, assess_long])
def test_a_clean_recording_that_is_only_short_does_not_blame_the_electrodes(assessed):
    action = assessed(listed((120, 70)), PERSON)["action"]
    assert action["because"][0]["code"] == "record_again"
    assert action["step"] == "Record again, for the full time."
    flat = assessed(detected(np.zeros(int(20 * FS_HZ))), PERSON)
    assert flat["action"]["step"].startswith("Check the person")


def test_with_no_heartbeat_the_person_is_checked_first():
    reason = assess(detected(np.zeros(int(20 * FS_HZ))), PERSON)["reasons"][0]
    assert reason["code"] == "no_signal"
    assert reason["message"].startswith("Check the person first")
