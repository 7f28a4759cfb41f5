"""The journal's framing: checksummed frames that can be found from anywhere in the file.

A frame is a mark, its kind, its payload's length, the number of samples before it, the payload,
and a CRC-32 of all that. So a torn or rotten frame costs only itself, and the reader knows
exactly how many samples went with it.
"""

import os
import struct
import zlib
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO, NamedTuple

_MARK = b"\xa5\x5a"
_HEAD = struct.Struct("<2sBHI")
_CRC = struct.Struct("<I")
_READ_BYTES = 1 << 16
# Room for any header. CRC-32 tells single flipped bits apart in frames far longer than this.
_MENDED_BYTES = 4096


class Frame(NamedTuple):
    kind: int
    position: int
    payload: bytes


def pack(frame: Frame) -> bytes:
    body = _HEAD.pack(_MARK, frame.kind, len(frame.payload), frame.position) + frame.payload
    return body + _CRC.pack(zlib.crc32(body))


def read_frames(file: BinaryIO, offset: int = 0) -> Iterator[Frame]:
    """The sound frames from `offset` on, including any that are appended meanwhile."""
    file.seek(offset)
    data, at = b"", 0
    while True:
        end = at + _HEAD.size
        if end <= len(data):
            mark, kind, length, position = _HEAD.unpack_from(data, at)
            end += length + _CRC.size if mark == _MARK else 0
        if end > len(data) and (more := file.read(_READ_BYTES)):
            data, at = data[at:] + more, 0
            continue
        if at + _HEAD.size > len(data):
            return
        if end <= len(data) and _is_sound(data[at:end]):
            yield Frame(kind, position, data[at + _HEAD.size : end - _CRC.size])
            at = end
        else:
            found = data.find(_MARK, at + 1)
            at = found if found >= 0 else len(data) - 1


def _is_sound(frame: bytes) -> bool:
    crc = _CRC.pack(zlib.crc32(frame[: -_CRC.size]))
    return frame.startswith(_MARK) and frame.endswith(crc)


def offset_before(file: BinaryIO, position: int) -> int:
    """An offset from which reading is sure to meet the sample at `position`, found by halving."""
    low, high = 0, file.seek(0, os.SEEK_END)
    while high - low > _READ_BYTES:
        middle = (low + high) // 2
        frame = next(read_frames(file, middle), None)
        low, high = (middle, high) if frame and frame.position <= position else (low, middle)
    return low


def first_frame(file: BinaryIO) -> Frame | None:
    """The frame at the start, with one flipped bit put right: the checksum tells which it is."""
    file.seek(0)
    data = bytearray(file.read(_MENDED_BYTES))
    if len(data) < _HEAD.size:
        return None
    flips = ((at, 1 << bit) for at in range(len(data)) for bit in range(8))
    for at, mask in chain([(0, 0)], flips):
        data[at] ^= mask
        _, kind, length, position = _HEAD.unpack_from(data)
        end = _HEAD.size + length + _CRC.size
        if end <= len(data) and _is_sound(bytes(data[:end])):
            return Frame(kind, position, bytes(data[_HEAD.size : end - _CRC.size]))
        data[at] ^= mask
    return None
