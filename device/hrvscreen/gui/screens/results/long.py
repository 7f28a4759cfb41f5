"""A long recording's result: the rhythm over the day, and the path through the hierarchy."""

import math

from hrvscreen.formats.time_of_day import clock_text
from hrvscreen.gui.drawing import Box, Page, plots, theme, widgets
from hrvscreen.gui.drawing.widgets import icon
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.results import headlines
from hrvscreen.i18n import _
from hrvscreen.inference.hierarchy_stages import SEQUENCE, hour_name
from hrvscreen.inference.result_types import HierarchyJson, StepJson
from hrvscreen.screening import presentation
from hrvscreen.screening.plan import SECONDS_A_DAY
from hrvscreen.screening.presentation import WHOLE_DAY
from hrvscreen.screening.results import CosinorJson, LongResult

_HOUR_S = 3600
_MID_WINDOW_S = 150


def draw_long(page: Page, box: Box, result: LongResult) -> None:
    box = headlines.draw_cautions(
        page, box, presentation.notes_of(result), 1 if result["hierarchy"] else 2
    )
    side, box = box.cut_right(200, 8)
    day, quality, cosinor = result["day"], result["quality"], result["cosinor"]
    figures = {
        **{_(text): words.amount(day[name], 1, "ms") for name, text in WHOLE_DAY.items()},
        _("Usable five-minute parts"): f"{quality['accepted']} / {quality['windows']}",
        _("Day-night swing in RR"): words.amount(
            2 * cosinor["amplitude"] if cosinor else None, 0, "ms"
        ),
    }
    rows = widgets.card(page, side).rows(len(figures), 0)
    for (label, value), row in zip(figures.items(), rows, strict=True):
        upper, lower = row.cut_top(21, 0)
        page.text(upper, label, theme.TINY, theme.MUTED)
        page.text(lower, value, theme.LARGE, bold=True, top=True)
    upper, lower = box.cut_top(box.h * 0.56, 8)
    title = _("Heart rate, with the fitted daily rhythm") if cosinor else _("Heart rate")
    plot = _draw_windows(page, widgets.card(page, upper, title), result, "mean_hr")
    if cosinor:
        times_s = [result["duration_s"] * i / 96 for i in range(97)]
        plot.curve([(at_s, 60_000 / _fitted_ms(cosinor, at_s)) for at_s in times_s], theme.HEADER)
    clock = result["clock"]
    axis = _("time of day, estimated") if clock["estimated"] else _("time of day")
    title = words.joined("RMSSD (ms)", _("hours recorded") if clock["start_s"] is None else axis)
    _draw_windows(page, widgets.card(page, lower, title), result, "rmssd")


def _fitted_ms(cosinor: CosinorJson, at_s: float) -> float:
    turn = math.tau * (at_s - cosinor["peak_s"]) / SECONDS_A_DAY
    return float(cosinor["mesor"] + cosinor["amplitude"] * math.cos(turn))


def _draw_windows(page: Page, box: Box, result: LongResult, feature: str) -> plots.Plot:
    points = [
        (window["start_s"] + _MID_WINDOW_S, value)
        for window in result["windows"]
        if window["features"] and (value := window["features"][feature]) is not None
    ]
    up = plots.span([value for _s, value in points], least=20)
    across = 0, result["duration_s"]
    plot = plots.Plot.with_axes(page, box.inset(0, -3), across, up, _time_labels(result))
    plot.dots(points, theme.ACCENT_LIGHT, 1.9)
    return plot


def _time_labels(result: LongResult) -> dict[float, str]:
    start_s, duration_s = result["clock"]["start_s"], result["duration_s"]
    step_s = next(s for s in (900, 1800, 3600, 7200, 14_400, SECONDS_A_DAY) if duration_s / s <= 7)
    first_s = -(start_s or 0) % step_s
    times_s = [first_s + i * step_s for i in range(int((duration_s - first_s) // step_s) + 1)]
    if start_s is None:
        return {at_s: f"{at_s / _HOUR_S:g}" for at_s in times_s}
    return {at_s: clock_text(start_s + at_s) for at_s in times_s}


def draw_hierarchy(page: Page, body: Box, hierarchy: HierarchyJson) -> None:
    top, body = body.cut_top(70, 8)
    tone = theme.NEUTRAL if hierarchy["complete"] else theme.CAUTION
    widgets.banner(page, top, tone, _(hierarchy["conclusion"]), size=theme.LARGE)
    body = headlines.draw_cautions(page, body, hierarchy["notes"], 4)
    for place, cell in enumerate(body.columns(len(SEQUENCE), 24)):
        if place < len(hierarchy["path"]):
            _draw_step(page, cell, place, hierarchy["path"][place])
        else:
            page.rect(cell, theme.PAPER, widgets.RADIUS, theme.RULE)
            page.text(cell.inset(8), _("Not run"), theme.BODY, theme.MUTED, align="centre")


def _draw_step(page: Page, box: Box, place: int, step: StepJson) -> None:
    if place:
        icon(page, "next", (box.x - 12, box.centre[1]), 24, theme.ACCENT)
    label, inside = widgets.card(page, box).cut_top(48, 2)
    page.text(
        label, f"{place + 1}. {_(step['label'])}", theme.SMALL, theme.MUTED, bold=True, top=True
    )
    foot, inside = inside.cut_bottom(44, 0)
    page.text(inside, _(step["outcome"]), theme.BODY, bold=True, top=True)
    hour = "" if step["hour"] is None else hour_name(step["hour"])
    score = _("Score {score}").format(score=f"{step['score']:.2f}")
    page.text(foot, f"{score}\n{hour}", theme.SMALL, theme.MUTED)
