import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.ecg.buffers import RingBuffer


@given(st.integers(1, 9), st.lists(st.tuples(st.booleans(), st.integers(0, 25)), max_size=12))
def test_it_holds_the_end_of_all_that_was_written(capacity, writes):
    ring, written = RingBuffer(capacity), [0.0] * capacity
    for skip, n in writes:
        values = np.zeros(n) if skip else len(written) + np.arange(n, dtype=float)
        ring.skip(n) if skip else ring.extend(values)
        written += values.tolist()
        assert ring.count == len(written) - capacity
        assert ring.read(ring.count - capacity, ring.count).tolist() == written[-capacity:]


@pytest.mark.parametrize(("start", "stop"), [(5, 8), (8, 11), (9, 8)])
def test_what_is_gone_or_still_to_come_cannot_be_read(start, stop):
    ring = RingBuffer(4)
    ring.extend(np.arange(10.0))
    with pytest.raises(IndexError):
        ring.read(start, stop)
