"""A sample counter shows lost rows that a computer's rough time stamps hide."""

import numpy as np
import pytest

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.errors import InputError
from hrvscreen.formats.reading import read_recording
from tests.formats.samples import codes, samples_of, save

FS_HZ = 250
ROWS = np.arange(30 * FS_HZ)
ECG = to_counts(ecg_from_beats(np.arange(0.5, 30, 0.8), FS_HZ, duration_s=30)).astype(float)


def read(folder, kept, counts=ROWS % 256):
    """An ECG, stamped in bunches of 30 rows, with only the rows `kept`."""
    time_s = 1.7e9 + (ROWS // 30 + 1) * 30 / FS_HZ
    columns = [ECG, time_s] if counts is None else [counts, ECG, time_s]
    names = ["Sample Index", "ECG", "Timestamp"][-len(columns) :]
    lines = [", ".join(f"{x:.3f}" for x in row) for row in np.column_stack(columns)[kept]]
    above = ["%Sample Rate = 250 Hz", ", ".join(names)]
    return read_recording(save(folder, "\n".join([*above, *lines, ""])))


def test_a_short_loss_is_a_gap_of_its_true_length(tmp_path):
    recording = read(tmp_path, (ROWS < 3010) | (ROWS >= 3022))
    samples = samples_of(recording)
    assert np.flatnonzero(np.isnan(samples)).tolist() == list(range(3010, 3022))
    assert samples[3022:7000] == pytest.approx(ECG[3022:7000], abs=0.5)
    assert "rows_missing" in codes(recording)


def test_the_stamps_show_a_loss_of_whole_turns_of_the_counter(tmp_path):
    recording = read(tmp_path, (ROWS < 3000) | (ROWS >= 3000 + 2 * 256 + 9))
    assert np.isnan(samples_of(recording)).sum() == pytest.approx(521, abs=10)
    assert recording.duration_s == pytest.approx(30, abs=0.1)


def test_a_corrupt_count_loses_only_its_own_row(tmp_path):
    recording = read(tmp_path, ROWS >= 0, np.where(ROWS == 3000, 7, ROWS % 256))
    assert samples_of(recording)[:7000] == pytest.approx(ECG[:7000], abs=3)


def test_without_a_counter_the_header_is_named_and_not_a_flag(tmp_path):
    with pytest.raises(InputError, match=r"header gives 250 Hz.*rows are missing") as refusal:
        read(tmp_path, ROWS % 12 != 11, counts=None)
    assert "--fs" not in str(refusal.value)
