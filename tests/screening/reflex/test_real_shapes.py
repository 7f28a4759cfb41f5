"""What real hearts do in the reflex tests: on simulated shapes, and on the recordings."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.real_reflexes import cases, healthy_people
from benchmarks.support.simulated_manoeuvres import START_S, beats_of, body_with
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.screening.reflex.definitions import HEART_RATE_TESTS
from hrvscreen.screening.reflex.scoring import score


def track_of(time_s):
    return Track.from_rr(np.diff(time_s, prepend=0) * 1000)


def notes(outcome):
    return [note.code for note in outcome.notes]


@pytest.mark.parametrize("late_s", [-1, 2, 5])  # the simulated strain begins 2 s after its cue
@pytest.mark.parametrize("strain_s", [13, 19])
@pytest.mark.parametrize("ratio", [1.06, 1.15, 1.8])
def test_the_deep_breath_before_a_strain_is_not_the_response(ratio, strain_s, late_s):
    body = replace(body_with(ratio), gasp=0.25, strain_s=strain_s)
    outcome = score(track_of(beats_of(body, "valsalva")), "valsalva", START_S + late_s, 45)
    assert outcome.measures["valsalva_ratio"] == pytest.approx(ratio, abs=0.015)


def test_a_hidden_peak_leaves_a_plainly_normal_grade_and_says_so():
    track = track_of(beats_of(body_with(2.0), "valsalva"))
    track.faults[int(START_S) + 21] = Fault.NOISE
    outcome = score(track, "valsalva", START_S, 30)
    assert (outcome.grade, notes(outcome)) == ("normal", ["beats_left_out", "at_least"])


def test_the_square_trough_of_a_deep_breath_is_kept():
    breath_ms = [670, 645, 660, 1110, 1080, 1110, 1020, 990, 955, 880, 850]
    outcome = score(Track.from_rr(np.tile(breath_ms, 7)), "deep-breathing", 0, 25)
    assert outcome.curve.valid[outcome.curve.time_s > 10].all()
    assert outcome.measures["ei_ratio"] == pytest.approx(1110 / 645, rel=0.02)


def test_a_number_never_rests_on_a_suspect_beat():
    rr_ms = np.diff(beats_of(body_with(1.3), "standing"), prepend=0) * 1000
    rr_ms += np.where(rr_ms > 700, 60, 0) * np.sin(np.arange(len(rr_ms)) * 2)
    clean = score(Track.from_rr(rr_ms), "standing", START_S, 30).measures["ratio_30_15"]
    rr_ms[np.argmin(rr_ms[5:]) + 5] *= 0.88
    spoilt = score(Track.from_rr(rr_ms), "standing", START_S, 30)
    assert spoilt.measures["ratio_30_15"] == pytest.approx(clean, rel=0.05)


@pytest.mark.parametrize("drift_ms", [-150, 150])
def test_drift_does_not_add_to_the_ei_ratio(drift_ms):
    rr_ms = np.linspace(800, 800 + drift_ms, 85)
    outcome = score(Track.from_rr(rr_ms), "deep-breathing", 0, 72)
    assert outcome.measures["ei_ratio"] == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(("test", "ratio"), [("standing", 1.12), ("valsalva", 1.25)])
def test_one_sigh_at_rest_does_not_undo_a_response(test, ratio):
    rr_ms = np.diff(beats_of(body_with(ratio), test), prepend=0) * 1000
    rr_ms[12:20] += [-40, -120, -170, -110, 40, 150, 160, 90]
    assert score(Track.from_rr(rr_ms), test, START_S, 45).grade == "normal"


def test_a_heart_that_goes_on_breathing_did_not_strain():
    rr_ms = 800 + 14 * np.sin(np.arange(110) * 1.3)
    outcome = score(Track.from_rr(rr_ms), "valsalva", START_S, 60)
    assert [reason.code for reason in outcome.reasons] == ["not_performed"]


def test_the_real_tests(public_data):
    real = cases(public_data / "manoeuvres")
    verdicts = Counter(case.verdict(case.scored()) for case in real)
    assert verdicts == {"within 5%": 24, "rightly refused": 3}
    dysfunction = next(case for case in real if case.name == "subject4.hea")
    assert {dysfunction.scored(s).grade for s in np.linspace(-3, 3, 13)} == {"abnormal"}


def test_healthy_rest_is_seldom_an_abnormal_test(public_data):
    grades = [
        score(Track.from_rr(rr_ms), test, 60, age).grade
        for age, rr_ms in healthy_people(public_data / "healthy_rr")[::3]
        for test in HEART_RATE_TESTS
    ]
    assert grades.count("abnormal") <= 0.02 * len(grades)
