"""Reads WFDB records: signals, segments, or beat annotations alone.

The wfdb package is not used. It cannot read a header without a length in pieces, refuses the
date 0/0/0 and takes µV for V, and it would bring pandas, matplotlib and two HTTP clients to the
device. The tests hold this reader to that package's results.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Floats
from hrvscreen.ecg.stream import Chunk
from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable, size_of
from hrvscreen.formats.read.channels import choose_channel, resolve_rate
from hrvscreen.formats.read.signal_kind import open_ecg
from hrvscreen.formats.read.size_limits import check_duration
from hrvscreen.formats.read.wfdb_annotations import annotation_files, read_annotations
from hrvscreen.formats.read.wfdb_header import WfdbHeader, WfdbSignal, read_header
from hrvscreen.formats.recording import EcgRecording, Recording, cut_short_note

_READ_SAMPLES = 2**20  # of all the signals that are interleaved, to keep one read within memory
_SAMPLE_BITS = {16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12}
# The stored type, and the value that stands for zero.
_WORDS = {16: ("<i2", 0), 32: ("<i4", 0), 61: (">i2", 0), 80: ("u1", 128), 160: ("<u2", 32768)}


def read_wfdb(
    header: WfdbHeader, named: Path | None, fs_hz: float | None, channel: str | None
) -> Recording:
    """Open the record, or only its signals in the file `named`, if the user named one."""
    if header.segments:
        return _joined(header, fs_hz, channel)
    if not header.signals:
        return read_annotations(header, None, fs_hz, channel)
    signals = header.signals
    names = [signal.name for signal in signals]
    if named is None:
        wanted = channel if channel is not None or any(names) else "0"
        return open_ecg(names, wanted, lambda index: _recording(header, index, fs_hz))
    own = [signal for signal in signals if signal.is_in(named)]
    if channel is not None:
        index = choose_channel(names, channel)
        if not signals[index].is_in(named):
            raise InputError(f"that channel is in {printable(signals[index].file)}; name that file")
        return _recording(header, index, fs_hz)
    return read_wfdb(replace(header, signals=own), None, fs_hz, None)


def _beside(header: WfdbHeader, name: str) -> Path:
    path = header.path.parent / Path(name).name
    if len(name) > 200 or not path.is_file():
        beats = printable(" or ".join(file.name for file in annotation_files(header)), 200)
        raise InputError(
            f"its file {printable(name)} is missing; put it beside the header"
            + (f", or name the beats in {beats}" if beats else "")
        )
    return path


def _recording(header: WfdbHeader, index: int, fs_hz: float | None) -> EcgRecording:
    signal = header.signals[index]
    if signal.format not in _SAMPLE_BITS:
        raise InputError(f"WFDB format {signal.format} is not read; convert it to format 16")
    width = sum(s.per_frame for s in header.signals if s.file == signal.file)
    column = sum(s.per_frame for s in header.signals[:index] if s.file == signal.file)
    if width > _READ_SAMPLES:
        raise InputError(f"it has over {_READ_SAMPLES:,} samples a frame; export the ECG alone")
    fs_hz = resolve_rate(header.frame_hz and header.frame_hz * signal.per_frame, fs_hz)
    check_duration(min(header.n_frames, 2**60) * signal.per_frame / fs_hz)
    path, bits = _beside(header, signal.file), _SAMPLE_BITS[signal.format]
    stored = (size_of(path) - signal.offset) * 8 // bits // width
    n_frames = min(stored, header.n_frames or stored) - signal.skew
    if n_frames <= 0:
        raise InputError(f"{printable(signal.file)} holds no samples; copy it again")
    check_duration(n_frames * signal.per_frame / fs_hz)
    top = 2 ** (bits - 1) - 1
    return EcgRecording(
        fs_hz,
        n_frames * signal.per_frame,
        _reader(path, signal, width, column),
        (-top - signal.baseline, top - signal.baseline),
        signal.mv_per_unit,
        signal.name or "ECG",
        header.clock_s,
        (cut_short_note(stored / header.n_frames),) if stored < header.n_frames else (),
        header.simulated,
    )


def _reader(path: Path, signal: WfdbSignal, width: int, column: int) -> Callable[[int, int], Chunk]:
    bits, per_frame = _SAMPLE_BITS[signal.format], signal.per_frame

    def frames(first: int, last: int) -> Floats:
        begin, end = (first + signal.skew) * width, (last + signal.skew) * width
        even = begin - begin % 2  # format 212 packs samples in pairs
        with path.open("rb") as file:
            file.seek(signal.offset + even * bits // 8)
            values = _unpack(file.read(math.ceil((end - even) * bits / 8)), signal.format)
        if len(values) < end - even:
            raise InputError(f"{path.name} shrank while it was read; copy it again")
        mine = values[begin - even : end - even].reshape(-1, width)[:, column : column + per_frame]
        # The lowest value of each format marks a missing sample.
        return np.where(mine == -(2 ** (bits - 1)), np.nan, mine - signal.baseline).ravel()

    def read(start: int, stop: int) -> Chunk:
        first, last, stride = start // per_frame, -(-stop // per_frame), _READ_SAMPLES // width
        parts = [frames(at, min(at + stride, last)) for at in range(first, last, stride)]
        return Chunk(np.concatenate([np.empty(0), *parts])[start % per_frame :][: stop - start])

    return read


def _joined(header: WfdbHeader, fs_hz: float | None, channel: str | None) -> EcgRecording:
    """Join a record's segments end to end. One that is null, or lacks the signal, is a gap."""
    parts: list[tuple[int, EcgRecording]] = []
    frame = per_frame = 0
    wanted = ""
    for name, n_frames in header.segments:
        segment = None if name == "~" else read_header(_beside(header, f"{name}.hea"))
        if segment and segment.signals:
            names = [signal.name for signal in segment.signals]
            if not per_frame:
                first = segment.signals[choose_channel(names, channel)]
                wanted, per_frame = first.name, first.per_frame
            if n_frames and wanted in names:
                part = _recording(replace(segment, n_frames=n_frames), names.index(wanted), fs_hz)
                parts.append((frame * per_frame, part))
        frame += n_frames
    if not parts or len({part.fs_hz for _, part in parts}) > 1:
        raise InputError("its segments lack the signal or differ in rate; name one segment")
    model = parts[0][1]
    check_duration(min(frame, 2**60) * per_frame / model.fs_hz)

    def read(start: int, stop: int) -> Chunk:
        samples = np.full(stop - start, np.nan)
        for at, part in parts:
            low, high = max(start, at), min(stop, at + part.n_samples)
            if low < high:
                scale = (part.mv_per_unit or 1) / (model.mv_per_unit or 1)
                samples[low - start : high - start] = part.read(low - at, high - at).samples * scale
        return Chunk(samples)

    return replace(
        model, n_samples=frame * per_frame, read=read, rails=None, clock_s=header.clock_s
    )


def _unpack(data: bytes, format_: int) -> NDArray[np.int32]:
    """Decode the samples of a signal file, by the number of its format."""
    bits = _SAMPLE_BITS[format_]
    count = len(data) * 8 // bits
    if format_ in _WORDS:
        dtype, zero = _WORDS[format_]
        return np.frombuffer(data, dtype, count).astype(np.int32) - np.int32(zero)
    triples = np.frombuffer(data + bytes(-len(data) % 3), np.uint8).reshape(-1, 3)
    a, b, c = triples.T.astype(np.int32)
    if format_ == 24:
        unsigned = a | b << 8 | c << 16
    else:
        unsigned = np.column_stack([a | (b & 0x0F) << 8, c | (b & 0xF0) << 4]).ravel()
    sign = 1 << (bits - 1)
    signed: NDArray[np.int32] = (unsigned[:count] ^ sign) - sign
    return signed
