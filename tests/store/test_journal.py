import errno
import os
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen import durable
from hrvscreen.errors import InputError
from hrvscreen.link.events import Gap, Samples
from hrvscreen.store.journal import journal_file
from hrvscreen.store.journal.journal_file import Incident, JournalWriter, StaffAction
from hrvscreen.store.journal.waveform import ecg_of
from tests.store.samples import FS_HZ, header

SIGNAL = np.random.default_rng(1).integers(-32768, 32768, 20 * FS_HZ).astype(np.int16)


def write(path, entries):
    path.unlink(missing_ok=True)
    writer = JournalWriter(path, header())
    for entry in entries:
        writer.append(entry)
    writer.close()
    return path


def signal_of(path):
    ecg = ecg_of(path)
    return ecg.read(0, ecg.n_samples).samples


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = write(tmp_path_factory.mktemp("journal") / "j", [Samples(SIGNAL, False)])
    return path, path.read_bytes()


def test_everything_comes_back_in_order(tmp_path):
    entries = [Samples(SIGNAL[:9], False), Gap(7), StaffAction({"action": "begin"})]
    path = write(tmp_path / "j", [*entries, Samples(SIGNAL[9:12], True), Incident("stopped")])
    first, gap, action, second, incident = journal_file.read_entries(path)
    assert (first.values.tolist(), first.lead_off) == (SIGNAL[:9].tolist(), False)
    assert (second.values.tolist(), second.lead_off) == (SIGNAL[9:12].tolist(), True)
    assert [gap, action, incident] == [
        Gap(7),
        StaffAction({"action": "begin"}),
        Incident("stopped"),
    ]
    outline = journal_file.outline(path)
    assert (outline.header, outline.samples, outline.last_incident) == (header(), 19, "stopped")


@given(cut=st.integers(1, 5000), junk=st.sampled_from([b"", bytes(4096), b"\xa5\x5a" * 40]))
def test_a_torn_tail_costs_half_a_second_more_than_was_cut(whole, cut, junk):
    path, data = whole
    path.write_bytes(data[:-cut] + junk)
    kept = signal_of(path)
    assert np.array_equal(kept, SIGNAL[: len(kept)])
    assert len(SIGNAL) - len(kept) <= cut / 2 + FS_HZ / 2


@given(at=st.integers(500, 5000), junk=st.binary(min_size=1, max_size=8))
def test_rot_in_the_middle_becomes_a_gap_in_the_right_place(whole, at, junk):
    path, data = whole
    path.write_bytes(data[:at] + junk + data[at + len(junk) :])
    kept = signal_of(path)
    lost = np.isnan(kept)
    assert len(kept) == len(SIGNAL)
    assert lost.sum() <= FS_HZ
    assert np.array_equal(kept[~lost], SIGNAL[~lost])


def test_writing_goes_on_after_a_torn_frame(tmp_path):
    path = write(tmp_path / "j", [Samples(SIGNAL, False)])
    path.write_bytes(path.read_bytes()[:-150])
    held = journal_file.outline(path).samples
    writer = JournalWriter(path, header(), held)
    writer.append(Samples(SIGNAL[held:], False))
    writer.close()
    assert held < len(SIGNAL)
    assert np.array_equal(signal_of(path), SIGNAL)


def test_any_stretch_of_a_large_journal_is_found(tmp_path):
    long = np.tile(SIGNAL, 80)
    ecg = ecg_of(write(tmp_path / "j", [Samples(long, False), Gap(10**6), Samples(SIGNAL, True)]))
    for start in (0, 61, 62, 123_457, len(long) - 100):
        assert np.array_equal(ecg.read(start, start + 100).samples, long[start : start + 100])
    end = ecg.read(len(long) + 10**6 - 5, ecg.n_samples)
    assert np.isnan(end.samples[:5]).all() and end.lead_off[5:].all()
    assert np.array_equal(end.samples[5:], SIGNAL)


def test_the_time_of_the_last_sample_is_known_however_fast_it_came(tmp_path):
    outline = journal_file.outline(write(tmp_path / "j", [Samples(SIGNAL, False)] * 80))
    assert outline.last_moment[0] == outline.samples


def test_an_amended_header_replaces_the_first(tmp_path):
    path = write(tmp_path / "j", [Samples(np.tile(SIGNAL, 40), False)])
    journal_file.amend(path, replace(header(), patient="other"))
    assert journal_file.outline(path).header.patient == "other"


def test_it_is_synced_and_locked_while_it_is_written(tmp_path, monkeypatch):
    path, synced = tmp_path / "j", threading.Event()
    monkeypatch.setattr(os, "fsync", lambda fd: os.fstat(fd).st_size > 5000 and synced.set())
    writer = JournalWriter(path, header())
    writer.append(Samples(SIGNAL, False))
    assert synced.wait(60) and durable.is_locked(path)
    writer.close()
    assert not durable.is_locked(path)


def test_a_failed_write_is_noted_and_leaves_a_gap(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "full")

    writer = JournalWriter(tmp_path / "j", header())
    with monkeypatch.context() as patch:
        patch.setattr(os, "write", full)
        writer.append(Samples(SIGNAL[:50], False))
    writer.append(Samples(SIGNAL[50:60], False))
    writer.close()
    assert writer.failed
    assert np.isnan(signal_of(tmp_path / "j")).tolist() == [True] * 50 + [False] * 10


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(journal_file, "_FORMAT", 3)
        JournalWriter(path := tmp_path / "j", replace(header(), visit="0" * 32)).close()
    with pytest.raises(InputError, match="newer software"):
        journal_file.outline(path)


def test_no_flipped_bit_in_the_header_costs_anything(whole):
    path, data = whole
    for at in [*range(12), *range(12, data.index(b"\xa5\x5a\x02"), 23)]:
        path.write_bytes(data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :])
        assert journal_file.outline(path).header == header()
        assert np.array_equal(signal_of(path), SIGNAL)


def test_a_lost_first_sector_costs_only_its_own_samples(tmp_path):
    path = write(tmp_path / "j", [Samples(SIGNAL, False)] * 3)
    path.write_bytes(bytes(512) + path.read_bytes()[512:])
    assert np.array_equal(signal_of(path)[FS_HZ:], np.tile(SIGNAL, 3)[FS_HZ:])
