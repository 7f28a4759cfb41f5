import gzip

import numpy as np
import pytest

from hrvscreen.errors import InputError
from hrvscreen.formats.read import size_limits
from hrvscreen.formats.read.text.table import read_table
from hrvscreen.formats.reading import read_recording
from tests.formats.samples import counts, intervals, lines, save


def grow(path, size):
    """Makes the file seem large. The rest is a hole, which takes no room."""
    with path.open("r+b") as file:
        file.truncate(size)
    return path


def test_three_days_of_intervals_are_read_and_five_are_not(tmp_path):
    day = lines(intervals(900)) * 100
    assert read_recording(save(tmp_path, day * 3 + day[:40_000])).duration_s > 72 * 3600
    with pytest.raises(InputError, match="over 96 hours"):
        read_recording(save(tmp_path, day * 5))


def test_a_text_ecg_that_is_sure_to_be_too_long_is_refused_at_its_start(tmp_path):
    path, seen = grow(save(tmp_path, lines(counts()) * 60), 4 * 2**30), []
    with pytest.raises(InputError, match="over 96 hours"):
        read_recording(path, fs_hz=250, progress=seen.append)
    assert not seen


def test_stamps_that_span_too_long(tmp_path):
    time_s = np.arange(5000) / 250
    with pytest.raises(InputError, match="over 96 hours"):
        read_recording(save(tmp_path, lines(time_s + 1e6 * (time_s > 9), counts())))


def test_sizes(tmp_path):
    with pytest.raises(InputError, match="over the limit of 16,384 MB"):
        read_recording(grow(save(tmp_path, "800\n"), size_limits.MAX_FILE_BYTES + 1))
    with pytest.raises(InputError, match="over the limit of 64 MB"):
        read_table(grow(save(tmp_path, "a,b\n"), size_limits.MAX_TABLE_BYTES + 1))
    with pytest.raises(InputError, match="line is over the limit"):
        read_recording(save(tmp_path, "8" * 5_000_000))


@pytest.mark.parametrize("filling", [b"512\n", b"\n", b"0", b"\x00", b"# x\n"])
def test_a_gzip_bomb_is_stopped_early(tmp_path, filling):
    member = gzip.compress(filling * (2**20 // len(filling)))
    path, seen = save(tmp_path, gzip.compress(lines(counts()).encode()) + member * 2000), []
    with pytest.raises(InputError, match="limit"):
        read_recording(path, fs_hz=2000, progress=seen.append)
    assert len(seen) < 20
