"""Reads the ECG of an EDF, EDF+ or BDF file, with its scale, lead-off marks and pauses."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from hrvscreen.arrays import Ints
from hrvscreen.ecg.stream import Chunk
from hrvscreen.errors import InputError
from hrvscreen.formats.files import OnProgress
from hrvscreen.formats.origin import is_marked_simulated
from hrvscreen.formats.read.channels import is_ecg, is_flag, is_lead_off, mv_per, resolve_rate
from hrvscreen.formats.read.edf_file import ANNOTATIONS, Digits, EdfFile, Signal, open_edf
from hrvscreen.formats.read.signal_kind import open_ecg
from hrvscreen.formats.read.size_limits import check_duration
from hrvscreen.formats.recording import EcgRecording, cut_short_note
from hrvscreen.formats.time_of_day import seconds_of_day

SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
"""Widths of label, transducer, unit, physical and digital range, filter, samples and reserve."""
STATUS_LABEL = "Signal status"
STATUS_LEAD_OFF, STATUS_GAP = 1, 2

_MAX_RECORDS = 4_000_000  # of a discontinuous file, whose record times are held in memory
_PROBED_RECORDS = 64
_ONSET = re.compile(rb"([-+][0-9]{1,12}(?:\.[0-9]*)?)[\x14\x15]")

_Read = Callable[[int, int], Chunk]


def read_edf(
    path: Path, fs_hz: float | None, channel: str | None, progress: OnProgress | None
) -> EcgRecording:
    file, stored = open_edf(path, progress)
    indices = [i for i, signal in enumerate(file.signals) if signal.label != ANNOTATIONS]
    if not indices or not file.record_s > 0:
        raise InputError("the EDF file holds annotations and no signal; export the ECG")
    n_records = min(stored, file.promised) if file.promised > 0 else stored
    if n_records <= 0:
        raise InputError("the EDF file holds no samples; export or copy it again")
    check_duration(n_records * file.record_s)
    names = [file.signals[index].label.strip() for index in indices]
    ecg = open_ecg(names, channel, lambda at: _recording(file, indices[at], n_records, fs_hz))
    if stored < file.promised:
        return replace(ecg, notes=(*ecg.notes, cut_short_note(stored / file.promised)))
    return ecg


def _recording(file: EdfFile, index: int, n_records: int, given_hz: float | None) -> EcgRecording:
    signal = file.signals[index]
    count = signal.samples_per_data_record
    fs_hz = resolve_rate(_rate(count, file.record_s), given_hz)
    starts = _record_starts(file, n_records, count, fs_hz)
    zero, gain = _calibration(signal)
    mv = mv_per(signal.physical_dimension)
    low, high = _rails(file, index, n_records)
    read = _reader(file, index, zero, _status_signal(file, n_records))
    last = (n_records - 1) * count
    # We fill our last record with a gap, which is no part of the recording.
    known = np.flatnonzero(~np.isnan(read(last, last + count).samples))
    return EcgRecording(
        fs_hz,
        (last if starts is None else int(starts[-1])) + int(known.max(initial=0)) + 1,
        read if starts is None else _with_gaps(read, starts, count),
        (low - zero, high - zero),
        mv * gain if mv and gain else None,
        signal.label.strip() or "ECG",
        _clock_s(file.head),
        simulated=is_marked_simulated(file.head),
    )


def _rate(count: int, record_s: float) -> float:
    """The sample rate, rounded: a record's length has 8 characters, so 256 Hz can read 255.996."""
    fs_hz = count / max(record_s, 1e-9)
    return round(fs_hz) if abs(fs_hz - round(fs_hz)) < 2e-5 * fs_hz else fs_hz


def _sampled_records(file: EdfFile, index: int, n_records: int) -> Iterator[Digits]:
    for record in range(0, n_records, max(1, n_records // _PROBED_RECORDS)):
        yield next(file.pieces([index], record, record + 1))[0]


def _status_signal(file: EdfFile, n_records: int) -> int | None:
    """The index of our own status signal, or of a lead-off flag if the file has only one ECG.

    An eye electrode is called LO1 too, but it measures a voltage and takes many values.
    """
    alone = sum(is_ecg(signal.label) for signal in file.signals) <= 1
    for index, signal in enumerate(file.signals):
        if signal.label == STATUS_LABEL:
            return index
        if alone and is_lead_off(signal.label):
            values = np.concatenate(
                [np.unique(v) for v in _sampled_records(file, index, n_records)]
            )
            idle_electrode = mv_per(signal.physical_dimension) and values.min() == values.max()
            if is_flag(values) and not idle_electrode:
                return index
    return None


def _calibration(signal: Signal) -> tuple[float, float | None]:
    """The stored value that means zero, and the size of one step in the signal's unit."""
    (low, high), (bottom, top) = signal.physical_range, signal.digital_range
    if abs(high - low) < 1e-9 or top - bottom < 1:
        return 0.0, None
    gain = (high - low) / (top - bottom)
    return float(round(bottom - low / gain)), gain


def _rails(file: EdfFile, index: int, n_records: int) -> tuple[float, float]:
    """The converter's limits: those declared, unless the samples exceed them, as some do."""
    low, high = file.signals[index].digital_range
    probed = _sampled_records(file, index, n_records)
    if low < high and all(low <= values.min() <= values.max() <= high for values in probed):
        return low, high
    return -(2 ** (8 * file.sample_bytes - 1)), 2 ** (8 * file.sample_bytes - 1) - 1


def _clock_s(head: str) -> float | None:
    clock_s = seconds_of_day(head[176:184].replace(".", ":"))
    return clock_s or None  # exactly midnight is what anonymisers and clockless recorders write


def _reader(file: EdfFile, index: int, zero: float, status: int | None) -> _Read:
    count = file.signals[index].samples_per_data_record
    indices = [index] if status is None else [index, status]

    def read(start: int, stop: int) -> Chunk:
        if stop <= start:
            return Chunk(np.empty(0))
        first, last = start // count, -(-stop // count)
        mine = slice(start - first * count, stop - first * count)
        stored = [np.concatenate(p) for p in zip(*file.pieces(indices, first, last), strict=True)]
        samples = stored[0][mine] - zero
        if status is None:
            return Chunk(samples)
        signal, marks = file.signals[status], stored[1][mine]
        if signal.samples_per_data_record != count:
            at = np.arange(mine.start, mine.stop) * signal.samples_per_data_record // count
            marks = stored[1][at]
        if signal.label != STATUS_LABEL:
            attached, step = _calibration(signal)
            return Chunk(samples, (marks - attached) * (step or 1) > 0.5)
        samples[marks == STATUS_GAP] = np.nan
        return Chunk(samples, marks == STATUS_LEAD_OFF)

    return read


def _record_starts(file: EdfFile, n_records: int, count: int, fs_hz: float) -> Ints | None:
    """The first sample of each record of a discontinuous file; None for a continuous one."""
    if file.head[193:197] != "DF+D":
        return None
    if n_records > _MAX_RECORDS:
        raise InputError(f"it is over the limit of {_MAX_RECORDS:,} EDF+D records; split it")
    onsets = np.fromiter(_onsets_s(file, n_records), np.float64)
    # Pauses, rather than onsets, are rounded: a rounded onset must not open a one-sample gap.
    pauses = np.round(np.diff(onsets) * fs_hz - count)
    if not len(onsets) or not np.all(pauses >= -1):
        raise InputError("the times of the EDF+D records are damaged; export the file again")
    check_duration(onsets[-1] - onsets[0] + file.record_s)
    steps = count + np.where(pauses > 1, pauses, 0).astype(np.int64)
    return np.concatenate([[0], np.cumsum(steps)])


def _onsets_s(file: EdfFile, n_records: int) -> Iterator[float]:
    """Yield the time of each data record, with which its annotations begin."""
    labels = [signal.label for signal in file.signals]
    if ANNOTATIONS not in labels:
        return
    index = labels.index(ANNOTATIONS)
    size = file.signals[index].samples_per_data_record * file.sample_bytes
    for (digits,) in file.pieces([index], 0, n_records):
        text = digits.astype("<i4").view(np.uint8).reshape(-1, 4)[:, : file.sample_bytes].tobytes()
        for at in range(0, len(text), size):
            yield float(match[1]) if (match := _ONSET.match(text, at)) else np.nan


def _with_gaps(read: _Read, starts: Ints, count: int) -> _Read:
    def read_in_time(start: int, stop: int) -> Chunk:
        first = int(np.searchsorted(starts, start - count, "right"))
        last = int(np.searchsorted(starts, stop))
        stored = read(first * count, last * count)
        at = (starts[first:last, None] + np.arange(count) - start).ravel()
        inside = (at >= 0) & (at < stop - start)
        samples, off = np.full(stop - start, np.nan), np.zeros(stop - start, bool)
        samples[at[inside]] = stored.samples[inside]
        off[at[inside]] = np.broadcast_to(stored.lead_off, at.shape)[inside]
        return Chunk(samples, off)

    return read_in_time
