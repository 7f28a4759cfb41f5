"""The gate on public recordings whose answers are known."""

from itertools import islice

import pytest

from benchmarks.accuracy.gate import windows
from benchmarks.accuracy.irregular_rhythm import afdb_windows, reasons
from benchmarks.support.healthy_cohort import healthy_people
from benchmarks.support.labelled_windows import RecordLabels
from hrvscreen.formats.reading import read_recording
from hrvscreen.screening.measurement import WINDOW_S, measure


def last_window(path, **how):
    track = read_recording(path, **how).track()
    return measure(track.cut(track.end_s - WINDOW_S, track.end_s))


@pytest.mark.parametrize(
    ("name", "how", "expected"),
    [
        ("arduino/ad8232_rest_500hz.csv", {"fs_hz": 500}, (869, 48.3, 39.3)),
        ("rest_1000hz/rest01.hea", {}, (774.6, 104.2, 67.4)),
    ],
)
def test_known_answers(public_data, name, how, expected):
    values = last_window(public_data / name, **how).features
    assert (values["mean_rr"], values["sdnn"], values["rmssd"]) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("name", "how", "codes"),
    [
        ("ad8232_hum_only.csv", {}, ["no_signal", "too_short"]),
        ("ad8232_saturating_500hz.csv", {"fs_hz": 500}, ["too_noisy", "too_short"]),
    ],
)
def test_bad_captures(public_data, name, how, codes):
    reasons = last_window(public_data / "arduino" / name, **how).reasons
    assert [reason.code for reason in reasons] == codes


@pytest.mark.parametrize("record", [201, 203, 210, 219, 221])
def test_atrial_fibrillation(public_data, record):
    track = read_recording(public_data / f"mitdb/{record}.hea").track()
    assert measure(track.cut(0, WINDOW_S)).reasons[0].code == "irregular_rhythm"


def test_healthy_people_are_seldom_refused_as_irregular(public_data):
    found = reasons(person.track for person in healthy_people(tuned=True))
    assert sum(codes[:1] == ["irregular_rhythm"] for codes in found) <= 0.01 * len(found)


def test_windows_with_any_fibrillation_are_refused(public_data):
    assert all(reasons(track for _, track in islice(afdb_windows(tuned=True), 150)))


@pytest.mark.parametrize("record", [100, 103, 113, 115, 123])
def test_sinus_records_agree_with_their_labels(public_data, record):
    """100 and 103 have atrial ectopics; the others have marked sinus arrhythmia."""
    path = public_data / f"mitdb/{record}.atr"
    track = read_recording(path.with_suffix(".hea")).track()
    accepted = [w for w in windows("", track, RecordLabels.read(path)) if w.measured.ok]
    assert len(accepted) >= 5
    assert all(w.agrees(w.labelled.sdnn, w.labelled.rmssd) for w in accepted)
