"""The page for a recording of hours: its windows, its hours and its daily rhythm."""

import math

import numpy as np

from hrvscreen.arrays import Floats, true_runs
from hrvscreen.exports.pdf import sections, styles
from hrvscreen.exports.pdf.chart import Chart, span_of
from hrvscreen.exports.pdf.ecg_strip import draw_strip, strip_height
from hrvscreen.exports.pdf.recording_frame import draw_frame
from hrvscreen.exports.pdf.sections import figure, section, value_rows
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.formats.time_of_day import clock_text
from hrvscreen.formats.write.document import Document
from hrvscreen.geometry import Box, Range
from hrvscreen.screening.measurement import WINDOW_S
from hrvscreen.screening.plan import SECONDS_A_DAY
from hrvscreen.screening.presentation import WHOLE_DAY
from hrvscreen.screening.results import LongResult

_PALE_DOT = "#7fb0c0"
_MIN_PLOTS_HEIGHT, _MAX_PLOTS_HEIGHT = 84.0, 135.0
_TABLE_ROWS = 4


def draw_long(sheet: Sheet, document: Document, result: LongResult) -> None:
    clock = result["clock"]
    subtitle = f"Long recording · {sections.duration_text(result['duration_s'])}"
    if clock["start_s"] is not None:
        subtitle += f", from {clock_text(clock['start_s'])}" + " (estimated)" * clock["estimated"]
    room = draw_frame(sheet, document, "Heart rate variability by the hour", subtitle)
    if not result["windows"]:
        return
    box, room = room.cut_top(sections.HEADING + _TABLE_ROWS * sections.ROW, 4)
    _tables(sheet, box, result)
    if document.ecg and document.ecg.n_samples and room.h - strip_height() - 4 >= _MIN_PLOTS_HEIGHT:
        box, room = room.cut_top(strip_height(), 4)
        accepted = [w for w in result["windows"] if w["features"]] or result["windows"]
        start_s = accepted[len(accepted) // 2]["start_s"] + WINDOW_S / 2
        draw_strip(sheet, box, document.ecg, start_s)
    upper, lower = room._replace(h=min(room.h, _MAX_PLOTS_HEIGHT)).split_down(3, 2, 2)
    _circadian(sheet, upper, result)
    _variability(sheet, lower, result)


def _tables(sheet: Sheet, box: Box, result: LongResult) -> None:
    day, fit, quality = box.split(1, 1, 1)
    rows = [(label, figure(result["day"][name], 1), "ms") for name, label in WHOLE_DAY.items()]
    value_rows(sheet, section(sheet, day, "Whole recording"), rows)
    fit = section(sheet, fit, "Cosinor of mean RR")
    if cosinor := result["cosinor"]:
        peak_h, assumed = cosinor["acrophase_h"], result["clock"]["estimated"]
        peak = "-" if peak_h is None else clock_text(peak_h * 3600)
        rows = [
            ("MESOR", figure(cosinor["mesor"]), "ms"),
            ("Amplitude", figure(cosinor["amplitude"]), "ms"),
            ("Acrophase" + " (assumed)" * assumed, peak, ""),
            ("Variance explained", figure(100 * cosinor["r_squared"]), "%"),
        ]
        value_rows(sheet, fit, rows)
    else:
        sections.blank(sheet, fit, "Not fitted: too little of the day is usable.")
    counts = result["quality"]
    refused = sorted(counts["refused"].items(), key=lambda pair: -pair[1])[: _TABLE_ROWS - 2]
    rows = [
        ("Five-minute windows", str(counts["windows"]), ""),
        ("Accepted", str(counts["accepted"]), ""),
    ]
    rows += [(f"Refused: {code.replace('_', ' ')}", str(count), "") for code, count in refused]
    value_rows(sheet, section(sheet, quality, "Signal quality"), rows)


def _of_windows(result: LongResult, name: str) -> tuple[Floats, Floats]:
    """The middle of each window in hours, and its value; NaN where it was refused."""
    windows = result["windows"]
    hours = (np.array([window["start_s"] for window in windows]) + WINDOW_S / 2) / 3600
    return hours, np.array([(w["features"] or {}).get(name) for w in windows], np.float64)


def _dot_radius(hours: Floats) -> float:
    return 0.45 if len(hours) > 72 else 0.8


def _day_chart(sheet: Sheet, box: Box, result: LongResult, ys: Range) -> Chart:
    total_h = max(result["duration_s"], WINDOW_S) / 3600
    chart = Chart.inside(sheet, box, (0, total_h), ys)
    hours, values = _of_windows(result, "mean_rr")
    for first, stop in zip(*true_runs(np.isnan(values)), strict=True):
        half = WINDOW_S / 7200
        chart.shade(hours[first] - half, hours[stop - 1] + half, styles.CAUTION_PALE)
    step = next((s for s in (0.25, 0.5, 1, 2, 3, 6) if total_h / s <= 13), 12)
    clock = result["clock"]
    zero_h = (clock["start_s"] or 0) / 3600
    ticks = np.arange(math.ceil(zero_h / step), (zero_h + total_h) // step + 1) * step - zero_h
    if clock["start_s"] is None:
        chart.axes("Hours from the start", ticks.tolist())
    else:
        name = "Time of day" + " (estimated from the heart rate)" * clock["estimated"]
        chart.axes(name, ticks.tolist(), lambda hour: clock_text((zero_h + hour) * 3600))
    return chart


def _circadian(sheet: Sheet, box: Box, result: LongResult) -> None:
    cosinor = result["cosinor"]
    fitted = " · curve: cosinor · dashed: MESOR" * bool(cosinor)
    caption = f"mean RR of each five minutes, ms{fitted} · shaded: refused"
    box = section(sheet, box, "Circadian rhythm", caption)
    hours, values = _of_windows(result, "mean_rr")
    if np.isnan(values).all():
        return sections.blank(sheet, box, "No five minutes were usable.")
    curve_h, curve = np.linspace(0, result["duration_s"] / 3600, 300), np.full(300, np.nan)
    if cosinor:
        phase = 2 * np.pi * (curve_h * 3600 - cosinor["peak_s"]) / SECONDS_A_DAY
        curve = cosinor["mesor"] + cosinor["amplitude"] * np.cos(phase)
    chart = _day_chart(sheet, box, result, span_of([*values, *curve], 300))
    chart.dots(hours, values, _dot_radius(hours), "#4f93a8")
    if cosinor:
        chart.line(chart.xs, cosinor["mesor"], styles.MUTED, 0.2, dashed=True)
    return chart.line(curve_h, curve, styles.STRONG.colour, 0.5)


def _variability(sheet: Sheet, box: Box, result: LongResult) -> None:
    hours, values = _of_windows(result, "sdnn")
    if np.isnan(values).all():
        return
    caption = "ms · dots: SDNN of each five minutes · by the hour: SDNN solid, RMSSD dashed"
    box = section(sheet, box, "Variability", caption)
    starts_h = np.array([hour["start_s"] for hour in result["hours"]]) / 3600
    edges = np.column_stack([starts_h, [*starts_h[1:], result["duration_s"] / 3600]]).ravel()
    levels = {
        name: np.array([(h["features"] or {}).get(name) for h in result["hours"]], np.float64)
        for name in ("sdnn", "rmssd")
    }
    chart = _day_chart(sheet, box, result, (0, 1.1 * np.nanmax([*values, *levels["rmssd"], 50])))
    chart.dots(hours, values, 0.8 * _dot_radius(hours), _PALE_DOT)
    chart.line(edges, np.repeat(levels["sdnn"], 2), styles.ACCENT, 0.45)
    chart.line(edges, np.repeat(levels["rmssd"], 2), styles.STRONG.colour, 0.3, dashed=True)
