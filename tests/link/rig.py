"""A line that the test writes to, with a clock that the test turns."""

import time

import numpy as np

from hrvscreen.link import wire
from hrvscreen.link.events import Gap, Samples
from hrvscreen.link.port import Link
from hrvscreen.link.pseudo_terminal import PseudoTerminal

RAILS = (0, 1023)


def hello(counter=0, traits=wire.Trait.NONE, fs_hz=1000.0, overflows=0):
    return wire.Hello(counter % wire.COUNTER_SPAN, fs_hz, RAILS, traits, overflows)


def ramp(counter, frames, size=20):
    """Frames in which every sample tells its own place."""
    starts = range(counter, counter + frames * size, size)
    return [
        wire.SampleFrame(
            start % wire.COUNTER_SPAN,
            (np.arange(start, start + size) % 1000).astype("<i2").tobytes(),
        )
        for start in starts
    ]


def encoded(frames):
    return b"".join(map(wire.encode, frames))


def signal_of(events):
    """The samples end to end, with NaN in the gaps."""
    pieces = [
        event.values if isinstance(event, Samples) else np.full(event.n_samples, np.nan)
        for event in events
        if isinstance(event, Samples | Gap)
    ]
    return np.concatenate([np.empty(0), *pieces])


def of_kind(events, kind):
    return [event for event in events if isinstance(event, kind)]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def poll_until(link, enough):
    events = []
    wait_for(lambda: events.extend(link.poll()) or enough(events))
    return events


class Line:
    def __init__(self, path, port=None):
        self.now_s = 0.0
        self.path = path
        self.terminal = PseudoTerminal(path)
        self.link = Link(port or str(path), clock=lambda: self.now_s)
        self.link.poll()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.link.close()
        self.unplug()

    def send(self, data):
        data = data if isinstance(data, bytes) else encoded(data)
        assert self.terminal.write(data, 60) == b""
        # The kernel passes bytes across a pty in its own time.
        wait_for(lambda: self.terminal.unread_bytes() >= len(data))
        return self.link.poll()

    def requests(self, count):
        decoder, frames = wire.Decoder(), []
        wait_for(lambda: frames.extend(decoder.feed(self.terminal.read())) or len(frames) >= count)
        return frames

    def wait(self, seconds):
        self.now_s += seconds
        return self.link.poll()

    def unplug(self):
        if self.terminal is not None:
            self.terminal.close()
        self.terminal = None

    def plug(self):
        self.terminal = PseudoTerminal(self.path)
