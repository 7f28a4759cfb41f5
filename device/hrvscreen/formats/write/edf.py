"""A recording as EDF+, written a piece at a time so that a whole day fits a small Pi.

Beside the ECG goes a status signal (0 good, 1 lead off, 2 no samples), since EDF has no missing
value. Viewers show the same events as annotations.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from hrvscreen.durable import writing
from hrvscreen.ecg.stream import Chunk
from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.edf import SIGNAL_FIELDS, STATUS_GAP, STATUS_LABEL, STATUS_LEAD_OFF
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.write.document import Document

_HEAD_FIELDS = (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_YEARS = range(1985, 2085)  # what a two-digit EDF year can mean
_LOWEST, _HIGHEST = -32_768, 32_767
_RECORDS_A_WRITE = 120
_MAX_EVENTS = 1000  # annotations; the status signal has every event
_EVENTS = {STATUS_LEAD_OFF: "Lead off", STATUS_GAP: "Signal lost"}
_TIMEKEEPING_BYTES = 20
# The samples are stored as they came, so the amplifier's is the only filter. It moves the ST level.
_PREFILTERS = {"board": "HP:0.5Hz LP:40Hz (nominal, of the AD8232 board; no notch)"}
_UNKNOWN_FILTER = "Not known: the signal did not come from the board"


@dataclass
class _Survey:
    low: float = math.inf
    high: float = -math.inf
    whole: bool = True
    changes: list[tuple[int, int]] = field(default_factory=lambda: [(0, 0)])
    """Where the status changes, and to what."""


@dataclass(frozen=True)
class _Scale:
    """A sample is `zero + step * stored`; `low` and `high` bound what is stored."""

    zero: float
    step: float
    low: int = _LOWEST
    high: int = _HIGHEST


def write_edf(path: Path, document: Document) -> None:
    ecg = document.ecg
    if ecg is None or not ecg.n_samples:
        raise InputError("this record holds no ECG; export it in another format")
    count = round(ecg.fs_hz)
    record_s, n_records = float(_eight(count / ecg.fs_hz)), math.ceil(ecg.n_samples / count)
    survey = _survey(ecg)
    scale = _scale(ecg, survey)
    texts = _annotations(document, ecg, survey)
    each = math.ceil(len(texts) / n_records)
    room = 2 * math.ceil((_TIMEKEEPING_BYTES + each * max(map(len, texts), default=0)) / 2)
    signals = _signals(ecg, scale, count, room, _PREFILTERS.get(document.origin, _UNKNOWN_FILTER))
    with writing(path) as file:
        file.write(_header(document, n_records, record_s, signals))
        for index, record in enumerate(_records(ecg, scale, count)):
            onset = f"+{index * record_s:.6f}".rstrip("0").rstrip(".") + "\x14\x14\x00"
            notes = onset.encode() + b"".join(texts[index * each : (index + 1) * each])
            file.write(record + notes.ljust(room, b"\x00"))


def _status(chunk: Chunk) -> NDArray[np.int16]:
    lead_off = np.where(chunk.lead_off, STATUS_LEAD_OFF, 0)
    return np.where(np.isnan(chunk.samples), STATUS_GAP, lead_off).astype(np.int16)


def _survey(ecg: EcgRecording) -> _Survey:
    survey, start = _Survey(), 0
    for chunk in ecg.chunks():
        status = _status(chunk)
        known = chunk.samples[status != STATUS_GAP]
        survey.low = min(survey.low, float(known.min(initial=math.inf)))
        survey.high = max(survey.high, float(known.max(initial=-math.inf)))
        survey.whole &= bool(np.all(known == np.round(known)))
        if len(survey.changes) < _MAX_EVENTS:
            at = np.flatnonzero(np.diff(status, prepend=survey.changes[-1][1]))
            survey.changes += zip((start + at).tolist(), status[at].tolist(), strict=True)
        start += len(status)
    survey.changes.append((start, 0))
    return survey


def _scale(ecg: EcgRecording, survey: _Survey) -> _Scale:
    """Counts are stored as they are, and the converter's rails become the digital range."""
    low, high = (survey.low, survey.high) if survey.low <= survey.high else (0.0, 0.0)
    span = _HIGHEST - _LOWEST
    if survey.whole and ecg.rails and ecg.rails[0] <= low and high <= ecg.rails[1]:
        bottom, top = (round(rail) for rail in ecg.rails)
        if 0 < top - bottom <= span:
            zero = 0 if bottom >= _LOWEST and top <= _HIGHEST else bottom - _LOWEST
            return _Scale(zero, 1, bottom - zero, top - zero)
    if survey.whole and high - low < span - 2:
        return _Scale(0 if low > _LOWEST and high < _HIGHEST else round((low + high) / 2), 1)
    # The margin keeps the largest wave from reading as clipped.
    return _Scale((low + high) / 2, max(high - low, 1e-3) / (0.98 * span))


def _records(ecg: EcgRecording, scale: _Scale, count: int) -> Iterator[bytes]:
    resting = (scale.low + scale.high) // 2
    for chunk in ecg.chunks(count * _RECORDS_A_WRITE):
        padding = (0, -len(chunk.samples) % count)
        stored = np.nan_to_num(np.round((chunk.samples - scale.zero) / scale.step), nan=resting)
        both = [
            np.pad(stored, padding, "edge").reshape(-1, count),
            np.pad(_status(chunk), padding, constant_values=STATUS_GAP).reshape(-1, count),
        ]
        yield from (record.tobytes() for record in np.hstack(both).astype("<i2"))


def _annotations(document: Document, ecg: EcgRecording, survey: _Survey) -> list[bytes]:
    def text(onset_s: float, duration_s: float | None, words: str) -> bytes:
        lasting = "" if duration_s is None else f"\x15{duration_s:.4f}"
        return f"+{onset_s:.4f}{lasting}\x14{words}\x14\x00".encode()

    texts = [text(0, None, document.mark)] if document.mark else []
    if _ascii(document.patient, 70) != (document.patient or "X"):
        texts.append(text(0, None, f"Patient ID: {printable(document.patient, 100)}"))
    if document.result["kind"] == "rest":
        window = document.result["window"]
        texts.append(text(window["start_s"], window["duration_s"], "Analysed"))
    for test in document.tests:
        if test["start_s"] is not None:
            texts.append(text(test["start_s"], None, test["label"]))
    changes = survey.changes[:_MAX_EVENTS]
    for (start, status), (stop, _) in pairwise(changes):
        if status:
            texts.append(text(start / ecg.fs_hz, (stop - start) / ecg.fs_hz, _EVENTS[status]))
    return texts


def _signals(
    ecg: EcgRecording, scale: _Scale, count: int, room: int, prefilter: str
) -> list[Sequence[object]]:
    mv = ecg.mv_per_unit
    low, high = (_eight((scale.zero + scale.step * v) * (mv or 1)) for v in (scale.low, scale.high))
    unit, remark = ("mV", "") if mv else ("counts", "Uncalibrated: the gain is not known")
    legend = "0 good, 1 lead off, 2 no samples"
    return [
        ("ECG", remark, unit, low, high, scale.low, scale.high, prefilter, count, ""),
        (STATUS_LABEL, legend, "", 0, STATUS_GAP, 0, STATUS_GAP, "", count, ""),
        ("EDF Annotations", "", "", -1, 1, _LOWEST, _HIGHEST, "", room // 2, ""),
    ]


def _header(
    document: Document, n_records: int, record_s: float, signals: list[Sequence[object]]
) -> bytes:
    when, date, long_date = document.recorded_at, "01.01.85", "X"
    clock_s = int(document.ecg.clock_s or 0) if document.ecg else 0
    if when and when.year in _YEARS:
        date, long_date = f"{when:%d.%m.%y}", f"{when:%d}-{_MONTHS[when.month - 1]}-{when.year}"
        clock_s = when.hour * 3600 + when.minute * 60 + when.second
    equipment = (document.mark or "hrvscreen").partition(",")[0].replace(" ", "_")
    head = (
        0,
        f"{_ascii(document.patient, 70)} {(document.result['person']['sex'] or 'x').upper()} X X",
        f"Startdate {long_date} {_ascii(document.record_id, 23)} X {equipment}",
        date,
        f"{clock_s // 3600:02d}.{clock_s // 60 % 60:02d}.{clock_s % 60:02d}",
        256 * (1 + len(signals)),
        "EDF+C",
        n_records,
        _eight(record_s),
        len(signals),
    )
    fields = list(zip(head, _HEAD_FIELDS, strict=True))
    fields += [(signal[i], width) for i, width in enumerate(SIGNAL_FIELDS) for signal in signals]
    return "".join(f"{value!s:{width}.{width}}" for value, width in fields).encode("ascii")


def _ascii(text: str, width: int) -> str:
    """A header subfield. One that does not fit is left unknown: a cut ID could be another's."""
    plain = quote(text.replace(" ", "_"), safe="!\"#$&'()*+,/:;<=>?@[]", errors="replace")
    return plain if 0 < len(plain) <= width else "X"


def _eight(value: float) -> str:
    """A number as exactly as eight characters allow."""
    for decimals in range(7, -1, -1):
        if len(text := f"{value:.{decimals}f}") <= 8:
            return text.rstrip("0").rstrip(".") if decimals else text
    return f"{value:.1e}"
