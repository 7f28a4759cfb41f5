"""Whatever the input, a reader gives a usable recording or an InputError of one line."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.errors import InputError
from hrvscreen.formats.read.size_limits import MAX_HOURS
from hrvscreen.formats.read.text.table import read_table
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording
from tests.formats.device_files import POLAR, edf_bytes, opensignals
from tests.formats.samples import counts, intervals, lines, save

ECG, RR, INDEX = counts()[:120] - 512, intervals(40), np.arange(120)
SEEDS = {
    "bare.txt": lines(ECG),
    "rr.txt": lines(RR / 1000),
    "timed_rr.csv": lines(np.cumsum(RR), RR, header="time;rr", separator=";"),
    "stamped.csv": lines(INDEX * 4, ECG, 0 * ECG, header="ms,ecg,lead_off"),
    "counted.csv": "fs = 250\n" + lines(INDEX, ECG),
    "monitor.txt": lines(INDEX / 250, ECG, formats=["13:39:{:06.3f}", "{:.0f}"], separator=" -> "),
    "a.hrm": POLAR.format(238) + lines(RR),
    "opensignals.txt": opensignals(INDEX),
    "rr.gz": gzip.compress(lines(RR).encode()),
    "a.edf": edf_bytes()[:2800],
    "d.edf": edf_bytes()[:2800].replace(b"EDF+C", b"EDF+D"),
    "r.hea": "r 2 250 100 10:00:00\nr.dat 212 200(3) 11 0 0 0 0 II\nr.dat 212x2:1+2 1 1 1 1 1 1 V",
    "m.hea": "m/3 1 250\ns 50\n~ 9\ns 50\n",
    "h.hea": "h 0 128 0 10:00:00\n",
    "h.atr": (1024 + RR.astype(int) // 8).astype("<u2").tobytes(),
    "table.csv": 'id,name,sdnn\n1,"a, b",3.5\n2,c,4\n3,d,5\n',
}
SCRAPS = [
    *(bytes([c]) for c in b"\n\r\t ,;|\"'#:.-+!/0x\x00\xff"),
    *(b"nan", b"inf", b"1e308", b"1e-320", b"-1", b"9" * 30, b"99999999", b" -> ", b"sep=", b"a:1"),
]


def mutated(name, edits):
    data = SEEDS[name].encode() if isinstance(SEEDS[name], str) else SEEDS[name]
    for where, length, scrap in edits:
        at = int(where**2 * len(data))  # mostly near the start, where the headers are
        length = len(scrap) if name.endswith("edf") and length < 999 else length
        data = data[:at] + scrap + data[at + length :]
    return data


def read_or_refuse(folder, name, data, fs_hz=None):
    """Gives the message of a refusal."""
    save(folder, bytes(range(256)) * 4, "r.dat")
    save(folder, "s 1 250\nr.dat 16\n", "s.hea")
    for companion in ("h.hea", "h.atr"):
        save(folder, SEEDS[companion], companion)
    path = save(folder, data, name)
    try:
        if name == "table.csv":
            table = read_table(path)
            assert {len(row) for row in table.rows} == {len(table.columns)}
            return None
        recording = read_recording(path, fs_hz=fs_hz)
    except InputError as error:
        assert ";" in str(error) and len(str(error).splitlines()) == 1 and len(str(error)) < 600
        return str(error)
    assert 0 < recording.duration_s <= MAX_HOURS * 3600
    assert recording.clock_s is None or 0 <= recording.clock_s < 86_400
    if isinstance(recording, EcgRecording):
        assert 99 <= recording.fs_hz <= 10_100
        for start in (0, max(0, recording.n_samples - 300)):
            stop = min(start + 300, recording.n_samples)
            samples = recording.read(start, stop).samples
            assert len(samples) == stop - start and not np.isinf(samples).any()
    else:
        assert np.all(np.diff(recording.track().beats.time_s) > 0)
    return None


@pytest.mark.parametrize("name", SEEDS)
def test_the_undamaged_files_are_read(tmp_path, name):
    assert read_or_refuse(tmp_path, name, SEEDS[name], 250 if name == "bare.txt" else None) is None


EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 9, 9999]), st.sampled_from(SCRAPS)),
    max_size=5,
)


@pytest.mark.parametrize("name", SEEDS)
@given(edits=EDITS, fs_hz=st.sampled_from([None, 250]))
def test_damaged_files(tmp_path_factory, name, edits, fs_hz):
    read_or_refuse(tmp_path_factory.mktemp("fuzz"), name, mutated(name, edits), fs_hz)


@given(st.sampled_from(list(SEEDS)), st.binary() | st.lists(st.sampled_from(SCRAPS)).map(b"".join))
def test_anything_at_all(tmp_path_factory, name, data):
    read_or_refuse(tmp_path_factory.mktemp("fuzz"), name, data)
