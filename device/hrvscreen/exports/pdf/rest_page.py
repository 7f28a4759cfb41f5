"""The page for a resting recording, with its tachogram, spectrum and Poincaré plot."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.care.findings import FINDINGS, FindingCode
from hrvscreen.exports.pdf import sections, styles
from hrvscreen.exports.pdf.chart import Chart, span_of
from hrvscreen.exports.pdf.ecg_strip import MM_PER_S, draw_strip, strip_height
from hrvscreen.exports.pdf.recording_frame import draw_frame
from hrvscreen.exports.pdf.sections import blank, section, value_rows
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.write.document import Document
from hrvscreen.geometry import Box
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.spectrum import BANDS_HZ, spectrum
from hrvscreen.screening.presentation import is_rhythm_only, percentile_text
from hrvscreen.screening.results import Features, NormJson, QualityJson, RestResult, SpanJson

_TIME_ROWS = ("mean_hr", "mean_rr", "sdnn", "rmssd", "pnn50", "breathing_rate")
_SHAPE_ROWS = ("lf_power", "hf_power", "lf_hf", "sd1", "sd2", "dfa_alpha1")
_TABLE_HEIGHT = sections.HEADING + len(_TIME_ROWS) * sections.ROW
_NORMS_HEIGHT = 21.0
_FEW_BEATS = 20
_BEFORE_EPISODE_S = 4
_LONGEST_RR_S = 3.0
_MAX_REDETECTED_S = 1800
_NO_PLOTS_HEIGHT, _MIN_PLOTS_HEIGHT, _MAX_PLOTS_HEIGHT = 22.0, 62.0, 125.0
_FAULTS = {
    "lead_off": "Lead off",
    "clipped": "Clipped",
    "flat": "Flat line",
    "gap": "Signal lost",
    "noise": "Noise",
}


def draw_rest(sheet: Sheet, document: Document, result: RestResult) -> None:
    start_s = result["window"]["start_s"]
    length = sections.duration_text(result["window"]["duration_s"])
    start = f", from {sections.duration_text(start_s)}" if start_s >= 1 else ""
    subtitle = f"Resting recording · {length} analysed{start}"
    title = "Pulse and rhythm" if is_rhythm_only(result) else "Heart rate variability screening"
    room = draw_frame(sheet, document, title, subtitle)
    (_accepted if result["features"] else _refused)(sheet, room, document, result)


def _accepted(sheet: Sheet, room: Box, document: Document, result: RestResult) -> None:
    series, features = document.series, result["features"] or {}
    if result["norms"]:
        box, room = room.cut_top(_NORMS_HEIGHT, 3)
        _norms(sheet, box, features, result["norms"])
    box, room = room.cut_top(_TABLE_HEIGHT, 4)
    time, shape, quality = box.split(1, 1, 1)
    for column, title, names in (
        (time, "Values", _TIME_ROWS),
        (shape, "Spectrum and shape", _SHAPE_ROWS),
    ):
        rows = [
            (FEATURES[n].label, FEATURES[n].format(features.get(n)), FEATURES[n].unit)
            for n in names
        ]
        value_rows(sheet, section(sheet, column, title), rows)
    value_rows(sheet, section(sheet, quality, "Signal quality"), _quality_rows(result["quality"]))
    if document.ecg and document.ecg.n_samples:
        box, room = room.cut_top(strip_height(), 4)
        start_s = _unbroken_start_s(series, box.w / MM_PER_S)
        draw_strip(sheet, box, document.ecg, start_s, _beats_s(series))
    detrended = result["options"]["detrend"] is not None
    if room.h < _NO_PLOTS_HEIGHT:
        return  # only under a hierarchy's path and a page of warnings, which matter more
    if room.h < _MIN_PLOTS_HEIGHT:
        trend, power, cloud = room.split(72, 54, 44, gap=5)
    else:
        trend, lower = room._replace(h=min(room.h, _MAX_PLOTS_HEIGHT)).split_down(2, 3, 2)
        side = max(lower.h - 5, 42)
        power, cloud = lower.split(lower.w - 6 - side, side)
    tachogram(sheet, trend, series, result["window"])
    spectrum_plot(sheet, power, series, detrended)
    poincare_plot(sheet, cloud, series, features)


def _refused(sheet: Sheet, room: Box, document: Document, result: RestResult) -> None:
    """Draw a recording with no HRV values: only the signal and the beats, which show why."""
    series, quality, window = document.series, result["quality"], result["window"]
    caption = "shaded: left out"
    if document.ecg and len(series) < quality["beats"] / 2:
        series, caption = _every_beat(document.ecg, window), "every beat found, uncorrected"
    plotted = len(series) >= _FEW_BEATS
    if document.ecg and document.ecg.n_samples:
        needed = 95 if plotted else _TABLE_HEIGHT + 4
        rows = next((n for n in (3, 2) if room.h - strip_height(n) > needed), 1)
        box, room = room.cut_top(strip_height(rows), 4)
        start_s = window["start_s"] + (window["duration_s"] - rows * box.w / MM_PER_S) / 2
        # Under a headline that names an episode, a calm stretch would belie it.
        for found in result.get("findings", [])[:1]:
            if FINDINGS[FindingCode(found["code"])].is_episode:
                start_s = (found["start_s"] or 0) - _BEFORE_EPISODE_S
        draw_strip(sheet, box, document.ecg, start_s)
    if plotted:
        trend, room = room._replace(h=min(room.h, 110)).split_down(2, 3, 3)
        tachogram(sheet, trend, series, window, caption)
    counts, faults, *cloud = room.columns(2 + plotted, 6)
    value_rows(sheet, section(sheet, counts, "Signal quality"), _quality_rows(quality))
    labels = _FAULTS | ({"noise": "Noise, or the rhythm"} if result.get("alarms") else {})
    marked = [(label, str(quality["faults_s"].get(name, 0)), "s") for name, label in labels.items()]
    value_rows(sheet, section(sheet, faults, "Time marked as faulty"), marked)
    if plotted:
        poincare_plot(sheet, cloud[0], series, {})


def _every_beat(ecg: EcgRecording, window: SpanJson) -> NNSeries:
    """Detect every beat again: an irregular rhythm has no normal intervals, yet must be plotted."""
    end_s = window["start_s"] + min(window["duration_s"], _MAX_REDETECTED_S)
    track = ecg.window(window["start_s"], end_s)
    time_s = track.beats.time_s
    seconds = np.minimum(time_s.astype(int) - int(track.start_s), len(track.faults) - 1)
    clean = track.faults[seconds] == 0
    return NNSeries.between(time_s, clean[1:] & clean[:-1] & (np.diff(time_s) < _LONGEST_RR_S))


def _quality_rows(quality: QualityJson) -> list[tuple[str, str, str]]:
    return [
        ("Clean signal", f"{100 * quality['clean_fraction']:.1f}", "%"),
        ("Beats found", str(quality["beats"]), ""),
        ("Beats corrected", f"{100 * quality['corrected_fraction']:.1f}", "%"),
        ("Ectopic beats", str(quality["ectopic"]), ""),
        ("Missed beats", str(quality["missed"]), ""),
        ("Extra beats", str(quality["extra"]), ""),
    ]


def _beats_s(series: NNSeries) -> Floats:
    starts_s = (series.time_s - series.rr_ms / 1000)[~series.joined]
    return np.concatenate([starts_s, series.time_s])


def _unbroken_start_s(series: NNSeries, length_s: float) -> float:
    """Where a strip must start to be centred on the longest run of normal beats."""
    starts, stops = series.runs()
    longest = int(np.argmax(stops - starts))
    middle_s = float(series.time_s[starts[longest]] + series.time_s[stops[longest] - 1]) / 2
    return round(middle_s - length_s / 2)


def _norms(sheet: Sheet, box: Box, features: Features, norms: Mapping[str, NormJson]) -> None:
    caption = "bar: 5th to 95th percentile, with the median · dot: this recording"
    box = section(sheet, box, "Against healthy people of this age and sex", caption)
    for cell, (name, norm) in zip(box.columns(len(norms), 10), norms.items(), strict=True):
        feature, value = FEATURES[name], features[name] or 0.0
        line = f"{feature.label} {feature.format(value)} {feature.unit}"
        sheet.text(cell.x, cell.y + 3.6, line, styles.FIELD)
        sheet.text(
            cell.right, cell.y + 3.6, percentile_text(norm["percentile"]), styles.BODY, "right"
        )
        marks = [norm["p5"], norm["p50"], norm["p95"]]
        # On a logarithmic scale, as the norms are; the bar takes the middle half.
        shares = 0.25 + 0.5 * np.log(np.maximum([*marks, value], 1e-3) / marks[0]) / np.log(
            marks[2] / marks[0]
        )
        xs, y = cell.x + cell.w * np.clip(shares, 0.02, 0.98), cell.y + 8.2
        sheet.rect(Box(cell.x, y - 0.5, cell.w, 1), styles.RULE)
        sheet.rect(Box(xs[0], y - 1.7, xs[2] - xs[0], 3.4), styles.ACCENT_PALE, styles.ACCENT, 0.15)
        sheet.line(xs[1], [y - 1.7, y + 1.7], styles.ACCENT, 0.3)
        for x, mark in zip(xs, marks, strict=False):
            sheet.text(x, y + 5, f"{mark:.0f}", styles.TICK, "centre")
        sheet.dots(xs[3], y, 1.5, styles.STRONG.colour, styles.WHITE)


_MIN_INTERVALS = 5
_MAX_POINTS = 3000
_LEAST_SPAN_MS = 200  # so that low variability looks low
_LEAST_DENSITY = 1000
_BAND_COLOURS = {"vlf": "#b9c3cc", "lf": "#4f93a8", "hf": "#a9d0dc"}
_NO_BEATS = "Too few usable beats to draw."


def tachogram(
    sheet: Sheet, box: Box, series: NNSeries, window: SpanJson, caption: str = "shaded: left out"
) -> None:
    box = section(sheet, box, "Tachogram", f"RR interval, ms · {caption}")
    if len(series) < _MIN_INTERVALS:
        return blank(sheet, box, _NO_BEATS)
    duration_s = window["duration_s"]
    unit_s, unit = (1, "Seconds") if duration_s <= 900 else (60, "Minutes")
    time = (series.time_s - window["start_s"]) / unit_s
    chart = Chart.inside(
        sheet, box, (0, duration_s / unit_s), span_of(series.rr_ms, _LEAST_SPAN_MS)
    )
    breaks = np.flatnonzero(~series.joined[1:]) + 1
    starts = time - series.rr_ms / 1000 / unit_s
    holes = [(0, starts[0]), *zip(time[breaks - 1], starts[breaks], strict=True)]
    for start, stop in [*holes, (time[-1], chart.xs[1])]:
        at_edge = start == 0 or stop == chart.xs[1]
        if (stop - start) * unit_s > (2.5 if at_edge else duration_s / 2000):
            chart.shade(start, stop, styles.CAUTION_PALE)
    chart.axes(f"{unit} from the start of the analysed stretch")
    if len(series) <= _MAX_POINTS:
        xs, ys = np.insert(time, breaks, np.nan), np.insert(series.rr_ms, breaks, np.nan)
        return chart.line(xs, ys, styles.ACCENT)
    # Too many for the page: the range of each run of them, as an upright stroke.
    firsts = np.linspace(0, len(series), _MAX_POINTS // 3, endpoint=False).astype(int)
    ends = [f.reduceat(series.rr_ms, firsts) for f in (np.minimum, np.maximum)]
    ys = np.column_stack([*ends, np.full(len(firsts), np.nan)]).ravel()
    return chart.line(np.repeat(time[firsts], 3), ys, styles.ACCENT, 0.2)


def spectrum_plot(sheet: Sheet, box: Box, series: NNSeries, detrended: bool) -> None:
    box = section(sheet, box, "Spectrum", "ms²/Hz" + " · before detrending" * detrended)
    freq_hz, density = spectrum(series)
    # VLF would dwarf the two bands that matter, so it may run off the top.
    tallest = density[freq_hz >= BANDS_HZ["lf"][0]].max()
    top = max(min(density.max(), 3 * tallest), _LEAST_DENSITY) * 1.18
    chart = Chart.inside(sheet, box.trim(top=1.2), (0, 0.5), (0, top))
    chart.axes("Frequency, Hz", [0, 0.1, 0.2, 0.3, 0.4, 0.5])
    for name, (low, high) in BANDS_HZ.items():
        xs = np.concatenate([[low], freq_hz[(freq_hz > low) & (freq_hz < high)], [high]])
        ys = np.interp(xs, freq_hz, density)
        chart.line([low, *xs, high], [0, *ys, 0], _BAND_COLOURS[name], filled=True)
        chart.line(high, [0, top], styles.MUTED, 0.12, dashed=True)
    chart.line(freq_hz, density, styles.ACCENT, 0.2)
    for name, band in BANDS_HZ.items():
        x = float(chart.x(band).mean())
        sheet.text(x, chart.box.y - 0.7, name.upper(), styles.TICK, "centre")


def poincare_plot(sheet: Sheet, box: Box, series: NNSeries, features: Mapping[str, Any]) -> None:
    box = section(sheet, box, "Poincaré plot", "next RR, ms")
    now, following = series.pairs()
    if len(now) < _MIN_INTERVALS:
        return blank(sheet, box, _NO_BEATS)
    span = span_of(series.rr_ms, _LEAST_SPAN_MS)
    chart = Chart.inside(sheet, box, span, span, square=True)
    chart.axes("RR, ms")
    chart.line(span, span, styles.RULE, 0.15)
    shown = slice(None, None, math.ceil(len(now) / _MAX_POINTS))
    chart.dots(now[shown], following[shown], 0.27, "#4f93a8")
    if features.get("sd1") is not None and features.get("sd2") is not None:
        angle = np.linspace(0, 2 * np.pi, 73)
        along, across = features["sd2"] * np.cos(angle), features["sd1"] * np.sin(angle)
        xs, ys = now.mean() + np.array([along - across, along + across]) / math.sqrt(2)
        chart.line(xs, ys, styles.STRONG.colour, 0.3)
    return None
