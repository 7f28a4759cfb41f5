import numpy as np
import pytest
import wfdb

from hrvscreen.errors import InputError
from hrvscreen.formats.read.text.table import read_table
from hrvscreen.formats.reading import read_recording
from hrvscreen.screening.measurement import measure
from tests.formats.samples import samples_of


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("ad8232_rest_500hz.csv", "--fs"),
        ("ad8232_saturating_500hz.csv", "--fs"),
        ("ad8232_merged_lines.txt", "--fs"),
        ("serial_monitor_4hz.txt", "samples a second cannot hold an ECG"),
    ],
)
def test_captures_that_need_the_user(public_data, name, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(public_data / "arduino" / name)


@pytest.mark.parametrize(
    ("name", "fs_hz", "n_samples"),
    [
        ("arduino/ad8232_hum_only.csv", 976.56, 171_563),
        ("arduino/microsecond_stamps.csv", 256.31, 2719),
        ("exports/opensignals_1000hz.txt", 1000, 22_350),
        ("exports/patch_256hz.edf", 256, 261_780),
    ],
)
def test_files_that_give_their_rate(public_data, name, fs_hz, n_samples):
    recording = read_recording(public_data / name)
    assert (round(recording.fs_hz, 2), recording.n_samples) == (fs_hz, n_samples)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("exports/elitehrv_ms.txt", 4201),
        ("exports/polar_exercise.hrm", 4117),
        ("exports/rest_rr_ms.txt", 910),
        ("hrv_reference/kubios_rr_s.txt", 713),
        ("rr24h/chf215.txt.gz", 147_880),
    ],
)
def test_intervals(public_data, name, count):
    assert len(read_recording(public_data / name).rr_ms) == count


def test_annotations_agree_with_the_published_intervals(public_data):
    annotated = read_recording(public_data / "hrv_reference/nsr001")
    np.testing.assert_allclose(
        annotated.rr_ms, read_recording(public_data / "rr24h/nsr001.txt.gz").rr_ms
    )


def test_the_resting_capture_gives_its_known_answer(public_data):
    recording = read_recording(public_data / "arduino/ad8232_rest_500hz.csv", fs_hz=500)
    features = measure(recording.track()).features
    found = [features[name] for name in ("mean_rr", "sdnn", "rmssd")]
    assert found == pytest.approx([869, 48.3, 39.3], rel=0.03)


def test_merged_lines_are_left_out(public_data):
    path = public_data / "arduino/ad8232_merged_lines.txt"
    recording = read_recording(path, fs_hz=250)
    samples = samples_of(recording)
    assert 100 < samples.min() < samples.max() < 1024
    assert recording.notes[-1].detail == "Gaps: 0. Holes short enough to interpolate: 8."


@pytest.mark.parametrize("name", ["mitdb/100", "rest_1000hz/rest01"])
def test_wfdb_agrees_with_the_wfdb_package(public_data, name):
    ours, theirs = read_recording(public_data / name), wfdb.rdrecord(str(public_data / name))
    mv = theirs.p_signal[:, 0] / (1000 if theirs.units[0] == "uV" else 1)
    np.testing.assert_allclose(samples_of(ours) * ours.mv_per_unit, mv)


def test_cohort_tables(public_data):
    music = read_table(public_data / "cohorts/music.csv")
    assert (len(music.rows), music.decimal) == (992, ",")
    assert len(read_table(public_data / "cohorts/ge71_hrv.csv").rows) == 43
