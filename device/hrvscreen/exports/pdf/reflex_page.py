"""The page for the reflex tests, or for one of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.exports.pdf import sections, styles
from hrvscreen.exports.pdf.chart import Chart, span_of
from hrvscreen.exports.pdf.ecg_strip import draw_strip, strip_height
from hrvscreen.exports.pdf.recording_frame import draw_frame
from hrvscreen.exports.pdf.sections import section
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.formats.write.document import Document
from hrvscreen.geometry import Box
from hrvscreen.screening.presentation import GRADE_TONES, normal_range
from hrvscreen.screening.reflex.definitions import (
    BREATH_S,
    BREATHS,
    GRADED_BY,
    GRADES,
    MEASURES,
    PRESSURES,
    STRAIN_S,
    has_hypotension,
)
from hrvscreen.screening.results import CurveJson, ReflexResult, ScoreJson

_SHADE = "#e8f2f5"
_LEAST_SPAN_BPM = 30  # so that a flat response looks flat
_BEFORE_S = 15
_MAX_CURVE_HEIGHT = 75.0
_MEASURE_HEIGHT = 8.6
_PHASES: dict[str, list[tuple[float, float, str]]] = {
    "deep-breathing": [(i * BREATH_S, (i + 0.5) * BREATH_S, "in") for i in range(BREATHS)],
    "valsalva": [(0, STRAIN_S, "strain")],
    "standing": [(0, 120, "standing")],
}


def draw_reflex(sheet: Sheet, document: Document, result: ReflexResult) -> None:
    tests = result["tests"]
    subtitle = "Ewing's tests" if result["stage"] else f"One test: {tests[0]['label']}"
    room = draw_frame(sheet, document, "Autonomic reflex tests", subtitle)
    plain = [_plain_height(test) for test in tests if not test["curve"]]
    curves = len(tests) - len(plain)
    spare = room.h - sum(plain) - 2 * (len(tests) - 1)
    curve_height = min(_MAX_CURVE_HEIGHT, spare / max(curves, 1))
    for test in tests:
        box, room = room.cut_top(curve_height if test["curve"] else _plain_height(test), 2)
        _test(sheet, box, test)
    first = next((test for test in tests if test["curve"]), None)
    rows = next((n for n in (3, 2, 1) if strip_height(n) + 2 <= room.h), 0)
    if document.ecg and document.ecg.n_samples and first and rows:
        box = room.trim(top=2)._replace(h=strip_height(rows))
        draw_strip(sheet, box, document.ecg, first["start_s"] or 0)


def _plain_height(test: ScoreJson) -> float:
    return (
        sections.HEADING + 1 + _MEASURE_HEIGHT * bool(test["measures"]) + 4.5 * bool(_remark(test))
    )


def _remark(test: ScoreJson) -> str:
    """Why the test has no grade, and what else must be known of it."""
    measures = test["measures"] or {}
    said = [remark["message"] for remark in (*test["reasons"], *test["notes"])]
    if has_hypotension(measures):
        said.insert(0, "The fall in pressure is orthostatic hypotension.")
    if test["reasons"]:
        said.insert(0, "Not graded.")
    return " ".join(said) or ("" if measures else "Not done.")


def _test(sheet: Sheet, box: Box, test: ScoreJson) -> None:
    caption = "heart rate, /min · ringed: beats used · crosses: left out" if test["curve"] else ""
    readings = ", ".join(
        f"{PRESSURES[when].lower()} {upper:g}/{lower:g}"
        for when, (upper, lower) in test.get("pressures", {}).items()
    )
    title = f"{test['label']}: {readings} mmHg" if readings else test["label"]
    box = section(sheet, box, title, caption)
    measures = list(test["measures"] or ())
    if not test["curve"]:
        box = sheet.write(box, _remark(test), styles.BODY)
        for name, cell in zip(measures, box.split(1, 1, 1), strict=False):
            _measure(sheet, cell, test, name)
        return
    side, plot = box.split(56, 118)
    for name in measures:
        cell, side = side.cut_top(min(_MEASURE_HEIGHT, (box.h - 5) / len(measures)), 0)
        _measure(sheet, cell, test, name)
    style = styles.STRONG if test["reasons"] else replace(styles.BODY, size=7.5)
    sheet.write(side, _remark(test), style, max(1, int(side.h / style.leading)))
    _curve(sheet, plot, test["test"], test["curve"])


def _measure(sheet: Sheet, cell: Box, test: ScoreJson, name: str) -> None:
    measure, grade = MEASURES[name], test["grades"][name]
    counts = name == GRADED_BY[test["test"]]
    value = f"{(test['measures'] or {})[name]:.{measure.decimals}f} {measure.unit}".strip()
    sheet.text(cell.x, cell.y + 3.4, measure.label, styles.STRONG if counts else styles.BODY)
    sheet.text(cell.right, cell.y + 3.4, value, styles.FIELD if counts else styles.STRONG, "right")
    sheet.text(cell.x, cell.y + 6.7, normal_range(test, name), styles.SMALL)
    style = replace(styles.STRONG, size=8, bold=counts, colour=styles.TONES[GRADE_TONES[grade]])
    sheet.text(cell.right, cell.y + 6.7, GRADES[grade], style, "right")


def _curve(sheet: Sheet, box: Box, test: str, curve: CurveJson) -> None:
    time_s, rate, valid = np.array(curve["time_s"]), np.array(curve["hr"]), np.array(curve["valid"])
    start_s = min(max(time_s[0], -_BEFORE_S), 0)
    shown = time_s >= start_s
    scaled = rate[shown & valid] if (shown & valid).any() else rate
    chart = Chart.inside(
        sheet, box, (start_s, max(time_s[-1], 20) + 1), span_of(scaled, _LEAST_SPAN_BPM)
    )
    for start, stop, name in _PHASES.get(test, ()):
        chart.shade(start, stop, _SHADE, name)
    chart.axes("Seconds from the start of the manoeuvre")
    chart.line(time_s, np.where(valid, rate, np.nan), styles.ACCENT, 0.3)
    chart.dots(time_s[valid], rate[valid], 0.33, styles.ACCENT)
    used: Sequence[int] = curve["used"]
    sheet.dots(chart.x(time_s[used]), chart.y(rate[used]), 1.1, None, styles.STRONG.colour)
    hidden = shown & ~valid
    _crosses(sheet, chart.x(time_s[hidden]), chart.y(np.clip(rate[hidden], *chart.ys)))


def _crosses(sheet: Sheet, xs: Floats, ys: Floats) -> None:
    across = 0.6 * np.array([-1, 1, np.nan, -1, 1, np.nan])
    down = 0.6 * np.array([-1, 1, np.nan, 1, -1, np.nan])
    sheet.line((xs[:, None] + across).ravel(), (ys[:, None] + down).ravel(), styles.ALERT, 0.22)
