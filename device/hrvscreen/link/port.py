"""The host's end of the line: finds the board, keeps hold of it and reads it without blocking."""

import contextlib
import errno
import os
import select
import termios
import time
from collections import deque
from collections.abc import Callable

import serial
from serial.tools import list_ports

from hrvscreen.ecg.stream import check_rate
from hrvscreen.errors import InputError
from hrvscreen.link import wire
from hrvscreen.link.cues import CueQueue
from hrvscreen.link.events import LinkEvent
from hrvscreen.link.sequencer import FrameSequencer
from hrvscreen.link.status import Condition, LinkStatus

_SEARCH_EVERY_S = 0.5
# A board that hangs is quiet for this long before the screen says so.
_QUIET_S = 2.0
# Opening resets an UNO for up to 3 s, and hellos come every second.
_GIVE_UP_S = 6.0
# A sped-up board never runs dry, and the caller has other work.
_MOST_BYTES_A_POLL = 32_768
_RATE_SPAN_S = (3, 60)
_OPEN_FAILURES = {
    errno.EACCES: Condition.NO_ACCESS,
    errno.EPERM: Condition.NO_ACCESS,
    errno.EBUSY: Condition.BUSY,
    errno.EAGAIN: Condition.BUSY,
}


class Link:
    """Reads the board. No fault blocks or raises: it shows in `status`, and as a gap."""

    def __init__(self, port: str = "auto", clock: Callable[[], float] = time.monotonic) -> None:
        self._wanted = os.fspath(port)
        self._clock = clock
        self._decoder = wire.Decoder()
        self._sequencer = FrameSequencer()
        self._cues = CueQueue()
        self._serial: serial.Serial | None = None
        self._path: str | None = None
        self._untried: list[str] = []
        self._complaint: Condition | None = None
        self._hello: wire.Hello | None = None
        self._foreign = False
        self._heard_s = self._search_due_s = clock()
        self._marks: deque[tuple[float, int]] = deque(maxlen=_RATE_SPAN_S[1] + 1)

    def poll(self) -> list[LinkEvent]:
        now_s = self._clock()
        if self._serial is None and now_s >= self._search_due_s:
            self._search(now_s)
        events: list[LinkEvent] = []
        for item in self._receive(now_s):
            events += self._cues.echoed(item) if isinstance(item, wire.CueFrame) else [item]
        listens = self._hello is not None and wire.Trait.VIRTUAL in self._hello.traits
        return [*events, *self._cues.advance(self._send if listens else None, now_s)]

    def cue(self, name: str) -> None:
        """Ask for a `Cue` event; a virtual board also acts on it, at that very sample."""
        self._cues.add(name)

    def fileno(self) -> int | None:
        return None if self._serial is None else int(self._serial.fileno())

    def close(self) -> None:
        if self._serial is not None:
            with contextlib.suppress(OSError):
                self._serial.close()
        self._serial = self._hello = None
        self._foreign = False
        self._decoder.restart()
        self._sequencer.interrupt()
        self._marks.clear()

    @property
    def status(self) -> LinkStatus:
        state, message = self._condition().value
        return LinkStatus(
            state,
            message,
            port=self._path,
            source=self._sequencer.source,
            lost_samples=self._sequencer.lost_samples,
            bad_frames=self._decoder.bad_frames + self._sequencer.bad_frames,
            overflows=self._hello.overflows if self._hello else 0,
            restarts=self._sequencer.restarts,
            measured_fs_hz=self._measured_fs_hz(),
        )

    def _condition(self) -> Condition:
        if self._hello is not None:
            quiet = self._clock() - self._heard_s > _QUIET_S
            return Condition.WAITING if quiet else Condition.STREAMING
        return self._complaint or (Condition.WAITING if self._path else Condition.SEARCHING)

    def _search(self, now_s: float) -> None:
        """Open the next port in turn. A complaint stands while there is a port to make it of."""
        self._search_due_s = now_s + _SEARCH_EVERY_S
        if not self._untried:
            self._untried = candidate_ports() if self._wanted == "auto" else [self._wanted]
        self._path = self._untried.pop(0) if self._untried else None
        if self._path is None:
            self._complaint = None
            return
        try:
            self._serial = serial.Serial(self._path, wire.BAUD, timeout=0, exclusive=True)
        except (OSError, ValueError, termios.error) as error:
            self._complaint = _OPEN_FAILURES.get(getattr(error, "errno", 0))
            self._path = self._path if self._complaint else None
        else:
            self._heard_s = now_s
            if self._complaint in _OPEN_FAILURES.values():
                self._complaint = None

    def _receive(self, now_s: float) -> list[LinkEvent | wire.CueFrame]:
        if (fd := self.fileno()) is None:
            return []
        data, unplugged = _read_waiting(fd)
        frames = self._usable(self._decoder.feed(data))
        restarts = self._sequencer.restarts
        items = self._sequencer.push(frames, now_s)
        if frames and self._hello is not None:
            self._heard_s = now_s
            self._mark(now_s, restarted=self._sequencer.restarts > restarts)
        if unplugged:
            self._complaint = self._path = None
            self.close()
        elif now_s - self._heard_s > _GIVE_UP_S:
            # Our own sketch that has hung is reset by opening the port again.
            if self._hello is None and not self._foreign:
                self._complaint = Condition.WRONG_SKETCH
            self.close()
        return items

    def _usable(self, frames: list[wire.WireFrame | wire.ForeignHello]) -> list[wire.WireFrame]:
        """Take note of the hellos, and pass on the frames that follow a good one."""
        usable: list[wire.WireFrame] = []
        for frame in frames:
            if isinstance(frame, wire.ForeignHello) or (
                isinstance(frame, wire.Hello) and not _is_workable(frame.fs_hz)
            ):
                self._hello, self._foreign, self._complaint = None, True, Condition.WRONG_VERSION
                continue
            if isinstance(frame, wire.Hello):
                self._hello, self._foreign, self._complaint = frame, False, None
                self._untried.clear()
            if self._hello is not None:
                usable.append(frame)
        return usable

    def _send(self, request: wire.CueFrame) -> None:
        if (fd := self.fileno()) is not None:
            # A request that does not get through is tried again.
            with contextlib.suppress(OSError):
                os.write(fd, wire.encode(request))

    def _mark(self, now_s: float, *, restarted: bool) -> None:
        if restarted:
            self._marks.clear()
        if not self._marks or now_s - self._marks[-1][0] >= 1:
            self._marks.append((now_s, self._sequencer.position))

    def _measured_fs_hz(self) -> float | None:
        if len(self._marks) <= _RATE_SPAN_S[0]:
            return None
        (first_s, first), (last_s, last) = self._marks[0], self._marks[-1]
        return (last - first) / (last_s - first_s)


def _is_workable(fs_hz: float) -> bool:
    try:
        check_rate(fs_hz)
    except InputError:
        return False
    return True


def _read_waiting(fd: int) -> tuple[bytes, bool]:
    """The bytes that have come, and whether the port has gone: then it is readable, but empty."""
    waiting = select.poll()
    waiting.register(fd, select.POLLIN)
    data = b""
    while len(data) < _MOST_BYTES_A_POLL and waiting.poll(0):
        try:
            piece = os.read(fd, _MOST_BYTES_A_POLL)
        except BlockingIOError:
            break
        except OSError:
            return data, True
        if not piece:
            return data, True
        data += piece
    return data, False


_ARDUINO_VENDORS = {0x2341, 0x2A03}
# The USB bridges on Nanos and clones. systemd/99-hrvscreen-board.rules lists the same.
_BRIDGES = {
    (0x1A86, 0x7523),  # CH340
    (0x1A86, 0x55D4),  # CH9102
    (0x0403, 0x6001),  # FT232R
    (0x0403, 0x6015),  # FT231X
    (0x10C4, 0xEA60),  # CP2102
}


def candidate_ports() -> list[str]:
    """List the ports that could be the board, Arduino's own first. Opening one can reset it."""
    ports = sorted(list_ports.comports(), key=lambda port: port.device)
    own = [port.device for port in ports if port.vid in _ARDUINO_VENDORS]
    return own + [port.device for port in ports if (port.vid, port.pid) in _BRIDGES]
