"""Draws ECG strips at 25 mm a second on a millimetre grid, and each finding with its strip."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hrvscreen.arrays import Bools, Floats, true_runs
from hrvscreen.care.findings import FINDINGS, FindingCode
from hrvscreen.exports.pdf import styles
from hrvscreen.exports.pdf.doctor_pages import Pages
from hrvscreen.exports.pdf.sections import HEADING, duration_text, section
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.exports.pdf.typeset import INK
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.write.document import Document
from hrvscreen.geometry import Box, Range
from hrvscreen.screening.presentation import BOARD_BAND
from hrvscreen.screening.results import FindingJson

MM_PER_S = 25
_ROW = 30
_ROW_GAP = 1.5
# The mark of the board's band stands in the gap that follows every strip.
_BAND_BELOW = 2.4
_FINE, _BOLD = "#f7dcd8", "#e9aaa2"
_MM_PER_MV = (10, 5, 2.5)
_PULSE_MM = 10
_PEN_MM = 0.2
_STEPS_A_READ = 1024


def strip_height(rows: int = 1) -> float:
    return HEADING + rows * (_ROW + _ROW_GAP) - _ROW_GAP


def row_seconds(box: Box, ecg: EcgRecording, mm_per_s: float = MM_PER_S) -> float:
    return (box.w - _lead_in(ecg)) / mm_per_s


def draw_strip(
    sheet: Sheet,
    box: Box,
    ecg: EcgRecording,
    start_s: float,
    beats_s: ArrayLike = (),
    *,
    title: str = "ECG",
    where: str = "",
    span_s: Range | None = None,
    speed: float = MM_PER_S,
) -> None:
    """Draw as many rows as the box holds, from `start_s`, or earlier if the ECG ends first."""
    count = max(1, int((box.h - HEADING + _ROW_GAP + 0.01) // (_ROW + _ROW_GAP)))
    lead_in, beats_s = _lead_in(ecg), np.asarray(beats_s, np.float64)
    row_s = row_seconds(box, ecg, speed)
    start_s = max(0.0, min(start_s, ecg.duration_s - count * row_s))
    time_s, samples, lead_off = _read(ecg, start_s, count * row_s, speed)
    height_mm, mm_per_mv = _heights(samples, ecg.mv_per_unit)
    scale = f"{mm_per_mv:g} mm/mV" if mm_per_mv else "amplitude uncalibrated"
    caption = [where or f"from {duration_text(start_s)}", f"{speed:.3g} mm/s", scale]
    caption += ["dots mark the beats used"] if len(beats_s) else []
    below = section(sheet, box, title, " · ".join(caption))
    for index in range(count):
        row, below = below.cut_top(_ROW, _ROW_GAP)
        left = row.x + lead_in - (start_s + index * row_s) * speed
        xs, middle = left + time_s * speed, row.y + row.h / 2
        mine = (xs >= row.x + lead_in) & (xs <= row.right)
        _grid(sheet, row)
        with sheet.within(row):
            if mm_per_mv:
                pulse = middle + 5 - mm_per_mv * np.array([0, 0, 1, 1, 0, 0])
                sheet.line(row.x + np.array([1, 2, 2, 7, 7, 8]), pulse, INK, 0.25)
            sheet.line(xs[mine], middle - height_mm[mine], INK, 0.22)
            beats = left + beats_s * speed
            beats = beats[(beats > row.x + lead_in) & (beats < row.right)]
            sheet.dots(beats, row.y + 1.3, 0.55, styles.ACCENT)
            if span_s:
                _bracket(sheet, row.trim(left=lead_in), left + np.array(span_s) * speed)
            for name, mask in (("Signal lost", np.isnan(samples)), ("Lead off", lead_off)):
                for a, b in list(zip(*true_runs(mask[mine]), strict=True))[:20]:
                    _mark(sheet, row, xs[mine][a], xs[mine][b - 1], name)
    if ecg.from_board:
        sheet.text(row.right, row.bottom + _BAND_BELOW, BOARD_BAND, styles.TICK, "right")


def _lead_in(ecg: EcgRecording) -> float:
    return _PULSE_MM if ecg.mv_per_unit else 0


def _read(
    ecg: EcgRecording, start_s: float, duration_s: float, mm_per_s: float
) -> tuple[Floats, Floats, Bools]:
    """Read times, samples and lead-off. Slow paper gets the extremes of each pen's width."""
    first = round(start_s * ecg.fs_hz)
    stop = min(ecg.n_samples, first + round(duration_s * ecg.fs_hz))
    step = max(1, int(_PEN_MM * ecg.fs_hz / mm_per_s)) if mm_per_s < MM_PER_S else 1
    samples, lead_off = [], []
    for chunk in ecg.chunks(step * _STEPS_A_READ, first, stop):
        values, at = chunk.samples.astype(np.float64), np.arange(0, len(chunk.samples), step)
        extremes = [np.minimum, np.maximum] if step > 1 else [np.minimum]
        samples.append(np.column_stack([each.reduceat(values, at) for each in extremes]).ravel())
        lead_off.append(np.broadcast_to(chunk.lead_off, values.shape)[at].repeat(len(extremes)))
    joined = np.concatenate(samples)
    time_s = np.linspace(first, stop, len(joined), endpoint=False) / ecg.fs_hz
    return time_s, joined, np.concatenate(lead_off)


def _bracket(sheet: Sheet, row: Box, ends: Floats) -> None:
    """Draw a bar over the finding, with a tick at each end that lies in this row."""
    left, right = np.clip(ends, row.x, row.right)
    if left < right:
        sheet.line([left, right], row.y + 0.8, styles.ALERT, 0.7)
        for x in ends[(ends >= row.x) & (ends <= row.right)]:
            sheet.line(x, [row.y + 0.45, row.y + 3], styles.ALERT, 0.7)


def _heights(samples: Floats, mv_per_unit: float | None) -> tuple[Floats, float | None]:
    """Millimetres above the row's middle, and the standard gain if there is one."""
    known = samples[np.isfinite(samples)]
    if not len(known):
        return samples, _MM_PER_MV[0] if mv_per_unit else None
    low, high = np.percentile(known, [0.05, 99.95])
    centred, room = samples - (low + high) / 2, _ROW - 5
    if mv_per_unit:
        for gain in _MM_PER_MV:
            if (high - low) * abs(mv_per_unit) * gain <= room:
                return centred * mv_per_unit * gain, gain
    # A few counts of noise must not be blown up to look like a signal.
    least = 40 if np.all(known % 1 == 0) else 1e-9
    return centred * np.sign(mv_per_unit or 1) * (room - 3) / max(high - low, least), None


def _grid(sheet: Sheet, row: Box) -> None:
    for step, colour, weight in ((1, _FINE, 0.08), (5, _BOLD, 0.16)):
        xs, ys = row.x + np.arange(0, row.w + 0.01, step), row.y + np.arange(0, row.h + 0.01, step)
        sheet.line(np.repeat(xs, 3), np.tile([row.y, row.bottom, np.nan], len(xs)), colour, weight)
        sheet.line(np.tile([row.x, row.right, np.nan], len(ys)), np.repeat(ys, 3), colour, weight)


def _mark(sheet: Sheet, row: Box, left: float, right: float, name: str) -> None:
    sheet.rect(Box(left, row.bottom - 3.6, max(right - left, 0.5), 3.6), styles.CAUTION_PALE)
    if right - left > styles.TICK.width(name) + 1:
        sheet.text(left + 1, row.bottom - 1, name, styles.TICK)


_BEFORE_S = 1.5
# Just enough for the beat at each end of a pause, so that most pauses lie on one row.
_BEAT_S = 0.4
# As many as a page holds under all its warnings. A longer pause is drawn on slower paper.
_MOST_ROWS = 6
_NO_ECG = "No ECG is held for this."


def draw_findings(pages: Pages) -> None:
    """Draw each finding's strip. One of each kind is first, so that ten pauses bury nothing."""
    findings = pages.case.findings
    codes = [found["code"] for _, found in findings]
    for first in (True, False):
        for index, (recording, found) in enumerate(findings):
            if (codes.index(found["code"]) == index) == first:
                _draw_finding(pages, recording, found, 2 if first else 1)


def _draw_finding(pages: Pages, recording: Document, found: FindingJson, rows: int) -> None:
    ecg, start_s, duration_s = recording.ecg, found["start_s"], found["duration_s"] or 0
    where = "" if start_s is None else f"at {duration_text(start_s)}"
    if len(pages.case.recordings) > 1:
        where += f" of record {recording.record_id}"
    title = ": ".join(filter(None, [found["message"].rstrip("."), found["detail"]]))
    # A strip from any other time would be taken for the finding.
    if ecg is None or start_s is None or start_s >= ecg.duration_s:
        below = section(pages.sheet, pages.take(HEADING + 4, 2), title, where)
        pages.sheet.write(below, _NO_ECG, styles.BODY)
        return
    speed, span_s, from_s = float(MM_PER_S), None, start_s - _BEFORE_S
    if FINDINGS[FindingCode(found["code"])].is_episode:
        span_s = start_s, start_s + duration_s
    if found["code"] == "pause":
        whole_s = duration_s + 2 * _BEAT_S
        while (rows := math.ceil(whole_s / row_seconds(pages.room, ecg, speed))) > _MOST_ROWS:
            speed /= 2
        from_s = start_s - (rows * row_seconds(pages.room, ecg, speed) - duration_s) / 2
    box = pages.take(strip_height(rows), 4)
    draw_strip(pages.sheet, box, ecg, from_s, title=title, where=where, span_s=span_s, speed=speed)
