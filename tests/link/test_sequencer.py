import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.link import wire
from hrvscreen.link.events import Connected, Gap, Samples
from hrvscreen.link.sequencer import FrameSequencer
from hrvscreen.screening.plan import SignalSource
from tests.link.rig import RAILS, hello, of_kind, ramp, signal_of

starts = st.sampled_from([0, 123_460, wire.COUNTER_SPAN - 200])


def test_samples_wait_for_a_hello_and_are_merged():
    events = FrameSequencer().push([*ramp(0, 5), hello(100), *ramp(100, 50), hello(1100)], 0)
    assert events[0] == Connected(SignalSource(1000, RAILS, "board"))
    assert len(events) == 2
    assert np.array_equal(events[1].values, np.arange(100, 1100) % 1000)


def test_lead_off_splits_the_samples():
    frames = ramp(0, 4)
    frames[1:3] = [dataclasses.replace(frame, lead_off=True) for frame in frames[1:3]]
    events = of_kind(FrameSequencer().push([hello(), *frames], 0), Samples)
    assert [(len(e.values), e.lead_off) for e in events] == [(20, False), (40, True), (20, False)]


@given(starts, st.sets(st.integers(0, 37)), st.integers(1, 40))
def test_lost_frames_are_exact_gaps_even_across_the_wrap(start, lost, step):
    frames = [frame for i, frame in enumerate(ramp(start, 40)) if i not in lost]
    timeline = FrameSequencer()
    events = timeline.push([hello(start)], 0)
    for at in range(0, len(frames), step):
        events += timeline.push(frames[at : at + step], 0)
    expected = (np.arange(start, start + 800) % 1000).astype(float)
    expected.reshape(40, 20)[sorted(lost)] = np.nan
    assert np.array_equal(signal_of(events), expected, equal_nan=True)
    assert (timeline.lost_samples, timeline.restarts) == (20 * len(lost), 0)


@given(starts, st.integers(1, wire.COUNTER_SPAN - 1) | st.sampled_from([1, 256, -256, -1, 65536]))
def test_a_wrong_counter_that_passes_the_crc_costs_one_frame(start, error):
    frames = ramp(start, 10)
    counter = (frames[4].counter + error) % wire.COUNTER_SPAN
    frames[4] = dataclasses.replace(frames[4], counter=counter)
    events = FrameSequencer().push([hello(start), *frames], 0)
    assert of_kind(events, Gap) == [Gap(20)]
    assert len(signal_of(events)) == 200


near = st.integers(-100, 100).map(lambda counter: counter % wire.COUNTER_SPAN)
counters = near | st.integers(0, wire.COUNTER_SPAN - 1)
any_frame = st.one_of(
    st.builds(hello, counters, st.sampled_from([wire.Trait.NONE, wire.Trait.JUST_STARTED])),
    st.builds(wire.SampleFrame, counters, st.sampled_from([bytes(2), bytes(40)]), st.booleans()),
    st.builds(wire.CueFrame, counters, st.just(1), st.just("start")),
)


@given(st.lists(any_frame, max_size=40))
def test_frames_in_any_order_keep_the_books_straight(frames):
    timeline = FrameSequencer()
    events = timeline.push([hello(), *frames], 1.0)
    gaps = [gap.n_samples for gap in of_kind(events, Gap)]
    assert all(0 < n_samples <= 600_000 for n_samples in gaps)
    assert (sum(gaps), len(signal_of(events))) == (timeline.lost_samples, timeline.position)


def test_two_wrong_counters_in_a_row_do_not_vouch_for_each_other():
    frames = [*ramp(0, 2), *ramp(300_000, 1), *ramp(400_000, 1), *ramp(80, 2)]
    assert of_kind(FrameSequencer().push([hello(), *frames], 0), Gap) == [Gap(40)]


@pytest.mark.parametrize("uptime", [0, 60_000, 3_000_000_000])
@pytest.mark.parametrize("first", [[hello(0, wire.Trait.JUST_STARTED)], []], ids=["hello", "lost"])
def test_a_reset_is_a_gap_by_the_clock(uptime, first):
    timeline = FrameSequencer()
    timeline.push([hello(uptime), *ramp(uptime, 5)], 10.0)
    events = timeline.push([*first, *ramp(0, 3)], 11.5)
    assert events[0] == Gap(1500, exact=False)
    assert len(events[1].values) == 60
    assert timeline.restarts == 1


def test_a_reset_is_never_a_gap_of_nothing():
    started = hello(0, wire.Trait.JUST_STARTED)
    assert of_kind(FrameSequencer().push([started, *ramp(0, 1), started], 0), Gap) == [
        Gap(1, False)
    ]


def test_other_constants_are_a_new_connection():
    simulated = hello(20, wire.Trait.VIRTUAL | wire.Trait.SIMULATED, fs_hz=500)
    events = FrameSequencer().push([hello(0, wire.Trait.VIRTUAL), *ramp(0, 1), simulated], 0)
    sources = [event.source for event in of_kind(events, Connected)]
    assert sources == [SignalSource(1000, RAILS, "replay"), SignalSource(500, RAILS, "simulated")]
