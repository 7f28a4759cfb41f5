"""The frames on the serial line, as docs/wire-protocol.md lays them out."""

import enum
import struct
import zlib
from dataclasses import dataclass
from fractions import Fraction

VERSION = 1
BAUD = 115_200
COUNTER_SPAN = 1 << 32
MAX_SAMPLES = 125
CUES = ("start", "deep-breathing", "valsalva", "standing", "handgrip")

_SYNC = b"\xa5\x5a"
_HEAD = struct.Struct("<2sBB")  # sync, kind, length of the payload
_CRC = struct.Struct("<I")
_HELLO = struct.Struct("<IBBIIhhI")
_ANY_HELLO = struct.Struct("<IB")  # how a hello starts in every version
_SAMPLES = struct.Struct("<IB")
_CUE = struct.Struct("<IBB")
_KIND_HELLO, _KIND_SAMPLES, _KIND_CUE = b"HSC"
# Keeps the numerator of any rate up to 10.5 kHz within 32 bits.
_MAX_DENOMINATOR = 400_000


class Trait(enum.IntFlag):
    NONE = 0
    JUST_STARTED = 1
    VIRTUAL = 2
    SIMULATED = 4


@dataclass(frozen=True, slots=True)
class Hello:
    counter: int
    fs_hz: float
    rails: tuple[int, int] | None
    """Nominal: the true limit moves with the USB voltage, so it is also sought in the signal."""
    traits: Trait = Trait.NONE
    overflows: int = 0


@dataclass(frozen=True, slots=True)
class ForeignHello:
    """A hello from another version of the protocol."""

    version: int


@dataclass(frozen=True, slots=True)
class SampleFrame:
    counter: int
    data: bytes
    """Little-endian 16-bit samples."""
    lead_off: bool = False


@dataclass(frozen=True, slots=True)
class CueFrame:
    """A request to a virtual board, or its echo at the sample where the board acted."""

    counter: int
    ticket: int
    name: str


WireFrame = Hello | SampleFrame | CueFrame


def encode(frame: WireFrame) -> bytes:
    counter = frame.counter % COUNTER_SPAN
    if isinstance(frame, SampleFrame):
        return _seal(_KIND_SAMPLES, _SAMPLES.pack(counter, frame.lead_off) + frame.data)
    if isinstance(frame, CueFrame):
        return _seal(_KIND_CUE, _CUE.pack(counter, frame.ticket, CUES.index(frame.name)))
    rate = Fraction(frame.fs_hz).limit_denominator(_MAX_DENOMINATOR).as_integer_ratio()
    rails = frame.rails or (0, 0)
    payload = _HELLO.pack(counter, VERSION, frame.traits, *rate, *rails, frame.overflows)
    return _seal(_KIND_HELLO, payload)


def _seal(kind: int, payload: bytes) -> bytes:
    body = _HEAD.pack(_SYNC, kind, len(payload)) + payload
    return body + _CRC.pack(zlib.crc32(body))


class Decoder:
    """Finds the frames in a stream of bytes, however it is cut and whatever lies between them."""

    def __init__(self) -> None:
        self._rest = b""
        self._in_step = False
        self.bad_frames = 0
        """Stretches of damage that followed a good frame."""

    def restart(self) -> None:
        """Begin a new stream, perhaps in the middle of a frame."""
        self._rest = b""
        self._in_step = False

    def feed(self, data: bytes) -> list[WireFrame | ForeignHello]:
        data = self._rest + data
        frames = []
        at = 0
        while at + _HEAD.size <= len(data):
            sync, kind, length = _HEAD.unpack_from(data, at)
            frame = None
            if sync == _SYNC:
                end = at + _HEAD.size + length
                if end + _CRC.size > len(data):
                    break
                if zlib.crc32(data[at:end]) == _CRC.unpack_from(data, end)[0]:
                    frame = _parse(kind, data[at + _HEAD.size : end])
            if frame is None:
                self.bad_frames += self._in_step
                # The length may be what was damaged, so look again from the very next byte.
                found = data.find(_SYNC, at + 1)
                at = found if found >= 0 else len(data) - 1
            else:
                frames.append(frame)
                at = end + _CRC.size
            self._in_step = frame is not None
        self._rest = data[at:]
        return frames


def _parse(kind: int, payload: bytes) -> WireFrame | ForeignHello | None:
    if kind == _KIND_SAMPLES and len(payload) > _SAMPLES.size and len(payload) % 2:
        counter, leads = _SAMPLES.unpack_from(payload)
        return SampleFrame(counter, payload[_SAMPLES.size :], leads != 0)
    if kind == _KIND_HELLO and len(payload) >= _ANY_HELLO.size:
        return _parse_hello(payload)
    if kind == _KIND_CUE and len(payload) == _CUE.size:
        counter, ticket, code = _CUE.unpack(payload)
        return CueFrame(counter, ticket, CUES[code]) if code < len(CUES) else None
    return None


def _parse_hello(payload: bytes) -> Hello | ForeignHello | None:
    if (version := _ANY_HELLO.unpack_from(payload)[1]) != VERSION:
        return ForeignHello(version)
    if len(payload) != _HELLO.size:
        return None
    counter, _, traits, ticks_hz, ticks, low, high, overflows = _HELLO.unpack(payload)
    if not ticks:
        return None
    rails = (low, high) if low < high else None
    return Hello(counter, ticks_hz / ticks, rails, Trait(traits), overflows)
