import copy
import math
import tracemalloc
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.ecg.stream import Chunk, EcgStream, StreamUpdate, track_of
from hrvscreen.ecg.track import Fault
from hrvscreen.errors import InputError
from tests.ecg.signals import beat_times, detect, simulated

FS_HZ = 333.3


@pytest.fixture(scope="module")
def eventful():
    """Ectopics, noise, a gap, lead-off, clipping, a flat line, and a fall with reversed leads."""
    true_s = beat_times(130)
    ectopic = np.arange(len(true_s)) % 9 == 4
    ecg = ecg_from_beats(true_s - 0.25 * ectopic, FS_HZ, ectopic=ectopic)
    second = np.arange(len(ecg)) / FS_HZ

    def within(start_s, end_s):
        return (second > start_s) & (second < end_s)

    ecg += 0.6 * np.random.default_rng(2).standard_normal(len(ecg)) * within(12, 19)
    ecg[within(30.5, 31.2)] = np.nan
    ecg[within(50.3, 52.8)] = 4
    ecg[within(60, 66)] = 0
    ecg[within(80, 200)] *= -0.1
    lead_off = within(40, 41.5)
    return ecg, lead_off, detect(ecg, FS_HZ, lead_off)


def assert_same(a, b):
    np.testing.assert_array_equal(astuple(a.beats), astuple(b.beats))
    np.testing.assert_array_equal(a.faults, b.faults)


def test_the_eventful_signal_has_every_fault(eventful):
    assert set(eventful[2].faults) == {0, *Fault}


@settings(max_examples=15)
@given(st.lists(st.integers(0, 3000), min_size=1, max_size=6).filter(lambda n: np.mean(n) > 20))
def test_chunking_changes_nothing(eventful, sizes):
    ecg, lead_off, whole = eventful
    cuts = np.resize(sizes, len(ecg) // 20 + 6).cumsum()
    cuts = cuts[cuts < len(ecg)]
    chunks = map(Chunk, np.split(ecg, cuts), np.split(lead_off, cuts))
    assert_same(track_of(chunks, FS_HZ), whole)


def test_one_sample_at_a_time():
    ecg = simulated(250, duration_s=12)[0]
    assert_same(track_of(map(Chunk, ecg[:, None]), 250), detect(ecg, 250))


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-6, 0), (3e7, -2e9), (-0.37, 512)])
def test_gain_offset_and_polarity_change_nothing(eventful, gain, offset):
    ecg, lead_off, plain = eventful
    track = detect(gain * ecg + offset, FS_HZ, lead_off)
    np.testing.assert_array_equal(track.beats.time_s, plain.beats.time_s)
    np.testing.assert_array_equal(
        track.beats.template_correlation, plain.beats.template_correlation
    )
    np.testing.assert_array_equal(track.faults, plain.faults)


@pytest.mark.parametrize("dtype", [np.uint16, np.int16, np.float32])
def test_any_type_of_sample(dtype):
    counts = to_counts(simulated(duration_s=15)[0])
    assert_same(detect(counts.astype(dtype)), detect(counts))


@pytest.mark.parametrize("n_missing", [0, 1, 700, 4001, 20_001, 100_000])
def test_a_gap_is_that_many_missing_samples(n_missing):
    ecg = simulated(FS_HZ, duration_s=15)[0]
    stream = EcgStream(FS_HZ)
    parts = [stream.push(ecg), stream.gap(n_missing), stream.push(ecg), stream.finish()]
    filled = np.concatenate([ecg, np.full(n_missing, np.nan), ecg])
    assert_same(StreamUpdate.join(parts), detect(filled, FS_HZ))


def test_time_runs_on_through_a_week_long_gap():
    ecg, _, true_s = simulated(1000, duration_s=10)
    stream, week_s = EcgStream(1000), 7 * 86_400
    update = StreamUpdate.join([stream.gap(1000 * week_s), stream.push(ecg), stream.finish()])
    np.testing.assert_allclose(update.beats.time_s - week_s, true_s, atol=0.001)
    assert np.count_nonzero(update.faults) == week_s


def test_a_second_is_never_judged_before_its_beats_are_out(eventful):
    ecg, lead_off, _ = eventful
    stream, judged = EcgStream(FS_HZ), 0
    for start in range(0, len(ecg), 50):
        update = stream.push(ecg[start : start + 50], lead_off[start : start + 50])
        assert (update.beats.time_s >= judged).all()
        judged += len(update.faults)
        assert judged > start / FS_HZ - 8


def test_a_copy_can_be_finished_while_the_stream_goes_on():
    ecg = simulated(duration_s=20)[0]
    stream = EcgStream(500)
    head = stream.push(ecg[:5200])
    assert_same(StreamUpdate.join([head, copy.deepcopy(stream).finish()]), detect(ecg[:5200]))
    assert_same(StreamUpdate.join([head, stream.push(ecg[5200:]), stream.finish()]), detect(ecg))


def test_the_caller_may_reuse_its_buffer():
    ecg = simulated(duration_s=10)[0][:5000]
    buffer = np.empty(100)

    def chunks():
        for buffer[:] in ecg.reshape(-1, 100):
            yield Chunk(buffer)

    assert_same(track_of(chunks(), 500), detect(ecg))


def test_memory_is_constant():
    ecg, stream, used = simulated(250)[0], EcgStream(250), []
    tracemalloc.start()
    for _ in range(60):
        stream.push(ecg)
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[-1] - used[9] < 20_000


@given(arrays(np.float64, st.integers(0, 1500)), st.sampled_from([100, 117.3, 500]))
def test_any_input_gives_ordered_beats_and_a_mark_for_each_second(samples, fs_hz):
    track = detect(samples, fs_hz)
    assert len(track.faults) == math.ceil(len(samples) / fs_hz)
    assert np.isfinite(astuple(track.beats)).all()
    assert (np.diff(track.beats.time_s, prepend=0, append=track.end_s) >= 0).all()


@pytest.mark.parametrize("fs_hz", [4, 0, -500, 48_000, math.nan, math.inf])
def test_an_impossible_rate_is_refused(fs_hz):
    with pytest.raises(InputError, match=r"100.*10000 Hz"):
        EcgStream(fs_hz)
