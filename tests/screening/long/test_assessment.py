import json

import numpy as np
import pytest

from hrvscreen.ecg.track import Fault, Track
from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import Options
from hrvscreen.i18n import CodedMessage
from hrvscreen.screening.long.assessment import assess_long, assess_windows
from hrvscreen.screening.long.windows import WindowSummary, windows_of
from hrvscreen.screening.measurement import measure
from hrvscreen.screening.plan import Person, start_time_s
from tests.screening.long.days import fibrillation, intervals

RR_MS = intervals(24, start_h=10)


@pytest.fixture(scope="module")
def day():
    return windows_of(Track.from_rr(RR_MS), Options())


def result_of(windows, clock_s=None):
    return assess_windows(
        windows, 300 * len(windows), Person(), clock_s, None, Options(), "file", ()
    )


def codes(remarks):
    return [remark["code"] for remark in remarks]


def test_a_day_has_288_windows_and_24_hours_of_strict_json(day):
    result = json.loads(json.dumps(result_of(day, 36_000), allow_nan=False))
    assert (result["status"], result["notes"]) == ("ok", [])
    assert [window["status"] for window in result["windows"]] == ["ok"] * 288
    assert [hour["clock_hour"] for hour in result["hours"]] == [*range(10, 24), *range(10)]
    sdnn = [window["features"]["sdnn"] for window in result["windows"][12:24]]
    assert result["hours"][1]["features"]["sdnn"] == pytest.approx(np.mean(sdnn))


def test_a_window_is_what_a_resting_screening_would_measure(day):
    assert day[7].features == measure(Track.from_rr(RR_MS).cut(2100, 2400)).features


def test_the_whole_day_agrees_with_a_direct_sum(day):
    window = np.cumsum(RR_MS) // 300_000
    parts = [RR_MS[window == i] for i in range(288)]
    expected = {
        "sdnn": RR_MS.std(ddof=1),
        "sdann": np.std([part.mean() for part in parts], ddof=1),
        "sdnn_index": np.mean([part.std(ddof=1) for part in parts]),
    }
    assert result_of(day)["day"] == pytest.approx(expected, rel=0.002)


def test_a_known_clock_is_kept_and_places_the_acrophase(day):
    result = result_of(day, 15.5 * 3600)
    assert result["clock"] == {"start_s": 15.5 * 3600, "estimated": False}
    fit = result["cosinor"]
    assert (fit["mesor"], fit["amplitude"]) == pytest.approx((1000, 100), abs=2)
    assert fit["acrophase_h"] == pytest.approx(8.5, abs=0.05)
    assert [hour["windows"] for hour in result["hours"]] == [6, *[12] * 23, 6]


def test_a_missing_clock_is_estimated_and_said_to_be(day):
    result = result_of(day)
    assert result["clock"] == {"start_s": 36_000, "estimated": True}
    assert codes(result["notes"]) == ["clock_estimated"]


def test_half_a_day_gets_no_cosinor_and_no_clock(day):
    result = result_of(day[:144])
    assert (result["cosinor"], result["clock"]["start_s"]) == (None, None)
    assert codes(result["notes"]) == ["part_of_day", "no_cosinor", "no_clock"]
    assert {hour["clock_hour"] for hour in result["hours"]} == {None}


def test_a_faint_rhythm_sets_no_clock():
    result = assess_long(Track.from_rr(intervals(18, amplitude=5)), Person())
    assert result["cosinor"]["amplitude"] == pytest.approx(5, abs=1)
    assert (result["cosinor"]["acrophase_h"], result["clock"]["start_s"]) == (None, None)


def test_refused_windows_and_their_hours_stay_missing():
    track = Track.from_rr(intervals(3))
    track.faults[3600:6600] = Fault.LEAD_OFF
    result = assess_long(track, Person())
    assert [w["features"] is None for w in result["windows"]] == [12 <= i < 22 for i in range(36)]
    assert [(h["windows"], h["features"] is None) for h in result["hours"]] == [
        (12, False),
        (2, True),
        (12, False),
    ]
    assert "many_refused" in codes(result["notes"])


@pytest.mark.parametrize(
    ("rr_ms", "code"),
    [
        (intervals(0.8), "too_short"),
        (intervals(0.01), "too_short"),
        (np.concatenate([intervals(0.7), fibrillation(1)]), "irregular_rhythm"),
    ],
)
def test_a_refusal_keeps_every_key_and_gives_no_figure(day, rr_ms, code):
    result = assess_long(Track.from_rr(rr_ms), Person())
    assert (result["status"], codes(result["reasons"])) == ("refused", [code])
    assert result.keys() == result_of(day).keys()
    assert set(result["day"].values()) == {None}
    assert not any(hour["features"] for hour in result["hours"])


def test_a_few_clean_windows_stand_for_a_day_of_silence_but_not_of_ectopics(day):
    def with_the_rest_refused(code):
        rest = [WindowSummary(w.start_s, (CodedMessage(code, code),), None) for w in day[24:]]
        return codes(result_of(day[:24] + rest)["reasons"])

    assert with_the_rest_refused("no_signal") == []
    assert with_the_rest_refused("too_many_ectopics") == ["too_many_ectopics"]


def test_a_spell_of_fibrillation_is_left_out_and_reported():
    rr_ms = np.concatenate([intervals(1), fibrillation(0.34), intervals(0.5)])
    result = assess_long(Track.from_rr(rr_ms), Person())
    assert result["status"] == "ok"
    assert "irregular_spells" in codes(result["notes"])
    assert result["day"]["sdnn_index"] < 30


@pytest.mark.parametrize(
    ("text", "hours"),
    [("00:00", 0), ("9:30", 9.5), (" 23:15:00", 23.25), ("12:00 AM", 0), ("1:30pm", 13.5)],
)
def test_start_times(text, hours):
    assert start_time_s(text) == hours * 3600


@pytest.mark.parametrize("text", ["", "24:00", "9:60", "9", "13:00 pm", "-1:00", "९:३०"])
def test_impossible_start_times(text):
    with pytest.raises(InputError, match="HH:MM"):
        start_time_s(text)
