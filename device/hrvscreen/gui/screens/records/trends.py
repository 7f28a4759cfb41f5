"""A person's readings and measures over their visits."""

from collections.abc import Sequence
from typing import NamedTuple

from hrvscreen.care.questions import MG_DL_PER_MMOL_L, QUESTIONS
from hrvscreen.geometry import Box
from hrvscreen.gui.drawing import plots, theme, widgets
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.screens import words
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import N_, _
from hrvscreen.screening.reflex.definitions import MEASURES
from hrvscreen.store.visit_line import PersonFile

_MOST_POINTS = 24
# Label, unit, and the least range to plot, so that chance differences do not look like a trend.
_MEASURES = {
    **{n: (FEATURES[n].label, FEATURES[n].unit, 30.0) for n in ("sdnn", "rmssd", "mean_hr")},
    **{name: (m.label, m.unit, 20.0 if m.unit else 0.3) for name, m in MEASURES.items()},
    "day_sdnn": (N_("SDNN, whole recording"), "ms", 60.0),
}
_LEAST_SHARE = 0.3
# Where most meters stop.
_METER_WORDS = {"LO": 10, "HI": 600}


class TrendPoint(NamedTuple):
    date: str
    values: Sequence[float]
    fasting: bool = False


class Trend(NamedTuple):
    title: str
    points: Sequence[TrendPoint]
    least: float


def trends_of(person: PersonFile, glucose_unit: str) -> list[Trend]:
    found = []
    for name in sorted({r["name"] for r in person["readings"]}, key=lambda n: (n != "glucose", n)):
        unit = glucose_unit if name == "glucose" else QUESTIONS[name].unit
        scale = MG_DL_PER_MMOL_L if unit == "mmol/L" else 1
        points = [
            TrendPoint(
                words.date_time(r["at"], "%Y-%m-%d") if r["clock_ok"] else _("Date unknown"),
                r["value"] if name == "bp" else [_METER_WORDS.get(r["value"], r["value"]) / scale],
                r["kind"] == "fasting",
            )
            for r in person["readings"]
            if r["name"] == name
        ]
        title = f"{_(QUESTIONS[name].label)} ({words.unit(unit)})"
        found.append(Trend(title, points, _LEAST_SHARE * points[-1].values[0]))
    for name, (label, unit, least) in _MEASURES.items():
        held = [record for record in person["records"] if name in record["summary"]]
        if points := [TrendPoint(words.when(r, "%Y-%m-%d"), [r["summary"][name]]) for r in held]:
            title = f"{_(label)} ({words.unit(unit)})" if unit else _(label)
            found.append(Trend(title, points, least))
    return found


def draw_trend(page: Page, box: Box, trend: Trend) -> None:
    """Plot a trend. Points are evenly spaced, in the order made, as their dates may be wrong."""
    points, inside = trend.points[-_MOST_POINTS:], widgets.card(page, box)
    if any(point.fasting for point in points):
        key, inside = inside.cut_bottom(20, 0)
        page.disc((key.x + 6, key.centre[1]), 5, theme.CARD, theme.ACCENT)
        page.text(key.cut_left(12, 6)[1], _("Fasting"), theme.TINY, theme.MUTED)
    last = len(points) - 1
    labels = {float(i): points[i].date for i in (0, last)}
    up = plots.span([value for point in points for value in point.values], trend.least)
    margin = max(0.2 * last, 0.2)
    plot = plots.Plot.with_axes(page, inside, (-margin, last + margin), up, labels)
    for line in range(len(points[0].values)):
        plot.curve(
            [(i, point.values[line]) for i, point in enumerate(points)], theme.ACCENT_LIGHT, 2.5
        )
        for i, point in enumerate(points):
            fill = theme.CARD if point.fasting else theme.ACCENT
            page.disc(plot.at(i, point.values[line]), 5, fill, theme.ACCENT)
