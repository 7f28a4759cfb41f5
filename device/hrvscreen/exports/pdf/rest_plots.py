"""The tachogram, the spectrum and the Poincaré plot."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hrvscreen.exports.pdf import styles
from hrvscreen.exports.pdf.chart import Chart, span_of
from hrvscreen.exports.pdf.sections import blank, section
from hrvscreen.exports.pdf.sheet import Box, Sheet
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.spectrum import BANDS_HZ, spectrum
from hrvscreen.screening.results import SpanJson

_MIN_INTERVALS = 5
_MAX_POINTS = 3000
_LEAST_SPAN_MS = 200  # so that low variability looks low
_LEAST_DENSITY = 1000
_BAND_COLOURS = {"vlf": "#b9c3cc", "lf": "#4f93a8", "hf": "#a9d0dc"}
_NO_BEATS = "Too few usable beats to draw."


def tachogram(
    sheet: Sheet,
    box: Box,
    series: NNSeries,
    window: SpanJson,
    caption: str = "shaded: left out",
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
