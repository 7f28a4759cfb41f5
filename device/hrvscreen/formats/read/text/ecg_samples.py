"""Reads an ECG from text, once, into a spool so that memory does not grow with its length."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.ecg.stream import Chunk
from hrvscreen.errors import InputError
from hrvscreen.formats.read.channels import mv_per, rates_agree, resolve_rate, words_of
from hrvscreen.formats.read.size_limits import check_duration
from hrvscreen.formats.read.spool import Spool
from hrvscreen.formats.read.text.column_roles import ColumnRoles
from hrvscreen.formats.read.text.columns import LARGEST, Column
from hrvscreen.formats.read.text.layout import Layout
from hrvscreen.formats.read.text.resampling import Piece, StampedRows, UnstampedRows
from hrvscreen.formats.read.text.row_reader import LEAD_OFF, RowReader
from hrvscreen.formats.read.text.time_stamps import StampFormat, interpret_counter, interpret_stamps
from hrvscreen.formats.recording import EcgRecording, read_as_note
from hrvscreen.i18n import CodedMessage

_LARGEST = 1e15
_GAP, _SOUND, _OFF = 0, 1, 2
_STORED = np.dtype([("value", "<f4"), ("state", "u1")])  # exact for converters of up to 24 bits
# An unreadable line may be no sample, so filling many would stretch the time.
_MAX_FILLED_SHARE = 0.005
_MIN_COUNTS = 50  # a level below which a lost digit cannot be told from the signal


@dataclass
class _RowCounts:
    rows: int = 0
    merged: int = 0


def read_text_ecg(
    blocks: Iterable[tuple[str, float]],
    layout: Layout,
    roles: ColumnRoles,
    given_hz: float | None,
    given_by: str,
) -> EcgRecording:
    stamps = interpret_stamps(roles.time, given_hz) if roles.time else None
    fs_hz = stamps.rough_hz if stamps else resolve_rate(None, given_hz)
    timed = stamps is not None and not stamps.counts_samples
    counter = interpret_counter(roles.counter, fs_hz) if roles.counter and timed else None
    extra = [roles.time if stamps else None, roles.counter if counter else None]
    columns = [roles.signal, *roles.lead_off, *filter(None, extra)]
    reader, counted = RowReader(layout, [column.index for column in columns]), _RowCounts()
    batches = _batches(blocks, reader, roles, fs_hz, counted)
    timeline, unstamped = StampedRows(stamps, counter) if stamps else None, UnstampedRows(fs_hz)
    pieces = _timed(batches, timeline) if timeline else _in_order(batches, unstamped, reader)
    spool, n_samples = _spooled(pieces)
    if not n_samples:
        raise InputError(f"{roles.signal.label} holds no samples; check the export")
    if timeline:
        if given_hz and given_by != "--fs" and not rates_agree(timeline.fs_hz, given_hz):
            raise InputError(
                f"{given_by} gives {given_hz:g} Hz, but the time stamps give {timeline.fs_hz:.4g} "
                "rows a second, so rows are missing or one is wrong; export it with a sample "
                "counter, or record again"
            )
        fs_hz = resolve_rate(timeline.fs_hz, given_hz)
    check_duration(n_samples / fs_hz)

    def read(start: int, stop: int) -> Chunk:
        data = spool.read(start * _STORED.itemsize, (stop - start) * _STORED.itemsize)
        stored = np.frombuffer(data, _STORED)
        samples = stored["value"].astype(np.float64)
        samples[stored["state"] == _GAP] = np.nan
        return Chunk(samples, stored["state"] == _OFF)

    unit = next(filter(mv_per, words_of(roles.signal.name)[1:]), "")
    if timed and roles.time:
        given_by = f"the stamps in column {roles.time.index}"
    scale = f"in {unit[:-1]}V" if unit else "in unknown units"
    how = read_as_note(
        f"{roles.signal.title} as an ECG {scale}, at {fs_hz:.6g} Hz from {given_by}."
    )
    return EcgRecording(
        fs_hz,
        n_samples,
        read,
        mv_per_unit=mv_per(unit),
        channel=roles.signal.label,
        notes=(how, *reader.notes(), *_notes(roles, counted, stamps, timeline or unstamped)),
    )


_Batch = tuple[Floats, Floats, Floats, Bools]


def _batches(
    blocks: Iterable[tuple[str, float]],
    reader: RowReader,
    roles: ColumnRoles,
    fs_hz: float,
    counted: _RowCounts,
) -> Iterator[_Batch]:
    """Yield each block's stamps and counts (junk where it has none), samples and lead-off marks."""
    level = _counts_level(roles.signal)
    for text, fraction in blocks:
        rows = reader.read(text)
        reader.check()
        counted.rows += len(rows)
        # Refuse early what is sure to be too long. Lines grow with their stamps, hence the slack.
        slack = 1.25 if fraction > 0.01 else 3.0
        check_duration(counted.rows / fs_hz / max(fraction, 1e-9) / slack)
        values = roles.signal.regrouped(rows[:, 0])
        flags = rows[:, 1 : 1 + len(roles.lead_off)]
        lead_off = (values == LEAD_OFF) | (flags > 0).any(axis=1)
        values[~(np.abs(values) < _LARGEST)] = np.nan
        if level and len(values) > 2:
            merged = _merged(values, level)
            values[merged] = np.nan
            counted.merged += int(merged.sum())
        places = rows[:, [min(1 + len(roles.lead_off), rows.shape[1] - 1), -1]].T
        stamps, counts = np.where(np.abs(places) < LARGEST, places, np.nan)
        yield stamps, counts, values, lead_off


def _counts_level(column: Column) -> float | None:
    """The usual value, if the column holds a converter's counts."""
    head = column.head
    level = float(np.median(head))
    return level if level >= _MIN_COUNTS and head.min() >= 0 and np.all(head % 1 == 0) else None


def _merged(counts: Floats, level: float) -> Bools:
    """Mark lone samples with a digit too many or too few: serial lines joined or cut short."""
    padded = np.pad(counts, 1, "reflect")
    low, high = np.fmin(padded[:-2], padded[2:]), np.fmax(padded[:-2], padded[2:])
    at_level = (low > level / 2) & (high < level * 2)
    too_long = (counts > 2 * high) & (counts > 2.5 * level) & (at_level | (counts > 8 * level))
    suspect = too_long | ((counts < low / 4) & (counts > 0) & at_level)
    # A narrow R wave at a low rate can look the same, but it comes with every beat.
    sure = counts > 50 * level
    return suspect & (sure | (np.sum(suspect & ~sure) < max(3, len(counts) / 400)))


def _in_order(batches: Iterable[_Batch], rows: UnstampedRows, reader: RowReader) -> Iterator[Piece]:
    for _, _, values, lead_off in batches:
        yield rows.push(values, lead_off, bridge=reader.unreadable_share < _MAX_FILLED_SHARE)


def _timed(batches: Iterable[_Batch], timeline: StampedRows) -> Iterator[Piece]:
    for batch in batches:
        yield from timeline.push(*batch)
    yield from timeline.finish()


def _spooled(pieces: Iterable[Piece]) -> tuple[Spool, int]:
    """Write the samples to a spool, and count them without a trailing gap (a footer, say)."""
    spool, end = Spool(), 0
    for start, samples, lead_off in pieces:
        stored, lost = np.empty(len(samples), _STORED), np.isnan(samples)
        stored["value"] = np.where(lost, 0, samples)
        stored["state"] = np.where(lead_off, _OFF, np.where(lost, _GAP, _SOUND))
        spool.write(stored.tobytes(), start * _STORED.itemsize)
        if (known := stored["state"] != _GAP).any():
            end = start + len(known) - int(known[::-1].argmax())
    return spool, end


def _notes(
    roles: ColumnRoles,
    counted: _RowCounts,
    stamps: StampFormat | None,
    timeline: StampedRows | UnstampedRows,
) -> Iterator[CodedMessage]:
    yield from roles.notes
    if counted.merged:
        message = "Some values are serial lines run together or cut short, and were left out."
        yield CodedMessage("merged_lines", message, f"{counted.merged} in all.")
    if stamps and not stamps.counts_samples:
        unit = f", taking them as {stamps.assumed_unit}" if stamps.assumed_unit else ""
        message = "The sample rate was measured from the time stamps."
        yield CodedMessage("rate_from_stamps", message, f"{timeline.fs_hz:.6g} Hz{unit}.")
    if timeline.gaps or timeline.bridged:
        detail = f"Gaps: {timeline.gaps}. Holes short enough to interpolate: {timeline.bridged}."
        yield CodedMessage("rows_missing", "Rows are missing from the file.", detail)
    if isinstance(timeline, StampedRows) and timeline.restarts:
        message = "The time stamps start again; each restart is treated as a short gap."
        yield CodedMessage("stamps_restart", message, f"{timeline.restarts} in all.")
