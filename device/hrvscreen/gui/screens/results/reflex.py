"""The results of the reflex tests: each curve with the beats that were used, and the stage."""

from collections.abc import Callable
from functools import partial

from hrvscreen.gui.drawing import Box, Page, illustrations, plots, theme, widgets
from hrvscreen.gui.drawing.widgets import icon
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.results import headlines
from hrvscreen.i18n import _
from hrvscreen.screening import presentation
from hrvscreen.screening.reflex.definitions import GRADED_BY, GRADES, MEASURES, PRESSURES
from hrvscreen.screening.results import CurveJson, ReflexResult, ScoreJson

# A curve is never magnified past this, so that a flat response looks flat.
_LEAST_BPM = 24
# With less height than this, a test's curve waits behind a tap on its card.
_LEAST_CURVE = 32


def _verdict(outcome: ScoreJson) -> tuple[theme.Tone, str]:
    tone, verdict = presentation.reflex_verdict(outcome)
    return theme.TONES[tone], verdict


def draw_outcome(page: Page, box: Box, outcome: ScoreJson, advice: str = "") -> None:
    top, box = box.cut_top(80, 8)
    said = [_(remark["message"]) for remark in (*outcome["reasons"], *outcome["notes"])]
    tone, verdict = _verdict(outcome)
    if (grade := outcome["grade"]) and verdict == _(GRADES[grade]):
        # Named, since a cuff reading beside it may have another grade.
        verdict = f"{_(MEASURES[GRADED_BY[outcome['test']]].label)}: {verdict}"
    widgets.banner(page, top, tone, verdict, advice or " ".join(said[:2]), theme.TITLE - 2)
    if readings := _pressures(outcome):
        line, box = box.cut_bottom(28, 4)
        page.text(line, "     ".join(readings), theme.BODY, bold=True, align="right")
    if measures := outcome["measures"]:
        side, box = box.cut_right(310, 8)
        rows = widgets.card(page, side).rows(len(measures), 0)
        for name, row in zip(measures, rows, strict=True):
            _draw_measure(page, row, outcome, name)
    if not (outcome["curve"] and outcome["curve"]["hr"]):
        illustrations.posture(page, widgets.card(page, box), outcome["test"])
    else:
        key, inside = widgets.card(page, box, _("Heart rate, per minute")).cut_bottom(22, 0)
        _draw_curve(page, inside, outcome["curve"], axes=True)
        used, left_out, axis = key.columns(3, 0)
        _used(page, (used.x + 8, used.centre[1]), 6)
        page.text(used.cut_left(12)[1], _("Beats used"), theme.TINY, theme.MUTED)
        _cross(page, (left_out.x + 8, left_out.centre[1]))
        page.text(left_out.cut_left(12)[1], _("Left out"), theme.TINY, theme.MUTED)
        page.text(axis, _("Seconds"), theme.TINY, theme.MUTED, align="right")


def _pressures(outcome: ScoreJson) -> list[str]:
    return [
        f"{_(PRESSURES[when])}: {upper:g}/{lower:g} mmHg"
        for when, (upper, lower) in outcome.get("pressures", {}).items()
    ]


def _draw_measure(page: Page, box: Box, outcome: ScoreJson, name: str) -> None:
    measure, grade = MEASURES[name], outcome["grades"][name]
    tone = theme.TONES[presentation.GRADE_TONES[grade]]
    upper, lower = box.inset(0, (box.h - 58) / 2).cut_top(24, 0)
    word, label = upper.cut_right(112, 0)
    page.text(label, _(measure.label), theme.SMALL, theme.MUTED, bold=True)
    taken = page.text(
        word.cut_left(22, 0)[1], _(GRADES[grade]), theme.SMALL, tone.ink, bold=True, align="right"
    )
    icon(page, tone.icon, (taken.x - 14, taken.centre[1]), 18, tone.ink)
    limit, value = lower.cut_right(146, 0)
    shown = words.amount((outcome["measures"] or {})[name], measure.decimals, measure.unit)
    page.text(value, shown, theme.TITLE, bold=True)
    page.text(
        limit, presentation.normal_range(outcome, name), theme.TINY, theme.MUTED, align="right"
    )


def _used(page: Page, place: tuple[float, float], radius: float) -> None:
    page.disc(place, radius, theme.MARK, theme.INK)


def _cross(page: Page, place: tuple[float, float]) -> None:
    box = Box.around(place, 3.5)
    page.line([box.at(0, 0), box.at(1, 1)], theme.BAD.ink, 1.5)
    page.line([box.at(0, 1), box.at(1, 0)], theme.BAD.ink, 1.5)


def _draw_curve(page: Page, box: Box, curve: CurveJson, axes: bool) -> None:
    beats = list(zip(curve["time_s"], curve["hr"], curve["valid"], strict=True))
    up = plots.span([hr for _s, hr, valid in beats if valid] or curve["hr"], _LEAST_BPM)
    across = min(beats[0][0], 0), max(beats[-1][0], 1)
    if axes:
        plot = plots.Plot.with_axes(page, box, across, up, None)
    else:
        plot = plots.Plot(page, box, across, up)
    page.line([plot.at(0, up[0]), plot.at(0, up[1])], theme.RULE, 1.5)
    plot.curve([(at_s, hr if valid else None) for at_s, hr, valid in beats], theme.ACCENT)
    for at_s, hr, valid in beats:
        if axes and not valid:
            _cross(page, plot.at(at_s, hr))
    for index in curve["used"]:
        _used(page, plot.at(*beats[index][:2]), 6 if axes else 4)


def draw_battery(
    page: Page, box: Box, result: ReflexResult, show: Callable[[ScoreJson], object]
) -> None:
    box = headlines.draw_cautions(page, box, presentation.notes_of(result), 3)
    box = headlines.draw_headline(page, box, presentation.headline(result), 82)
    tests = [t for t in result["tests"] if t["test"] != "handgrip" or _was_planned(t)]
    for outcome, cell in zip(tests, box.columns(len(tests), 8), strict=True):
        _draw_summary(page, cell, outcome)
        page.target(f"test:{outcome['test']}", cell, partial(show, outcome))


def _was_planned(outcome: ScoreJson) -> bool:
    return all(note["code"] != "not_planned" for note in outcome["notes"])


def _draw_summary(page: Page, box: Box, outcome: ScoreJson) -> None:
    line, inside = widgets.card(page, box, _(outcome["label"])).cut_top(28, 0)
    tone, verdict = _verdict(outcome)
    mark, line = line.cut_left(22, 6)
    icon(page, tone.icon, mark.centre, 21, tone.ink)
    page.text(line, verdict, theme.BODY, tone.ink, bold=True)
    foot, inside = inside.cut_bottom(24, 4)
    more, foot = foot.cut_right(10, 2)
    icon(page, "next", more.centre, 18, theme.FAINT)
    name = GRADED_BY[outcome["test"]]
    if outcome["grade"]:
        measure = MEASURES[name]
        shown = words.amount((outcome["measures"] or {})[name], measure.decimals, measure.unit)
        foot = foot.cut_left(page.text(foot, shown, theme.BODY, bold=True).w, 6)[1]
        if not outcome["curve"]:
            label, inside = inside.cut_bottom(24, 0)
            page.text(label, _(measure.label), theme.SMALL, theme.MUTED)
    if readings := outcome.get("pressures"):
        shown = " › ".join("{:g}/{:g}".format(*reading) for reading in readings.values())
        line = foot
        if page.measure(page.box, shown, theme.TINY, bold=True)[0] > foot.w:
            line, inside = inside.cut_bottom(22, 0)
        page.text(line, shown, theme.TINY, theme.MUTED, bold=True, align="right")
    if outcome["curve"] and outcome["curve"]["hr"] and inside.h >= _LEAST_CURVE:
        _draw_curve(page, inside.inset(0, 4), outcome["curve"], axes=False)
    elif not outcome["grade"] and (said := [*outcome["reasons"], *outcome["notes"]]):
        page.text(inside, _(said[0]["message"]), theme.TINY, theme.MUTED, elide=True)
