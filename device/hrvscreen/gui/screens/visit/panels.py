"""Draws a visit's action, and the tiles under it: pulse, pressure, sugar and variability."""

from collections.abc import Mapping

from hrvscreen.care.action import Action, is_emergency
from hrvscreen.care.questions import GLUCOSE_KINDS
from hrvscreen.care.readings import Reading
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.drawing import Box, Button, OnTap, Page, plots, theme, widgets
from hrvscreen.gui.drawing.widgets import icon
from hrvscreen.gui.screens import words
from hrvscreen.i18n import _
from hrvscreen.screening import action_text, presentation
from hrvscreen.screening.results import Result

_BUTTON_HEIGHT = 56
_WHY_SIZE, _LEAST_WHY_SIZE = theme.BODY - 1, theme.SMALL - 1
_STEP_SIZE, _LEAST_STEP_SIZE = theme.LARGE - 1, theme.SMALL


def draw_action(page: Page, box: Box, action: Action, when: str, button: Button | None) -> None:
    emergency = is_emergency(action)
    tone = theme.level_tone(action["level"], emergency)
    fill, heading, ink = (
        (tone.ink, theme.CARD, theme.CARD) if emergency else (tone.tint, tone.ink, theme.INK)
    )
    if action["level"] == "urgent":
        page.rect(box, tone.ink, widgets.RADIUS)
        page.rect(box.inset(4), fill, widgets.RADIUS - 3)
    else:
        page.rect(box, fill, widgets.RADIUS)
    top, steps, foot = _parts(box)
    mark, top = top.cut_left(44, 12)
    icon(page, tone.icon, mark.centre, 42, heading)
    pill = widgets.chip(page, top.inset(0, 10), when, heading, fill if emergency else theme.CARD)
    page.text(top.cut_right(pill.w)[1], _(action["title"]), 34, heading, bold=True)
    forms = _step_forms(action)
    text = next((form for form in forms if _fits(page, steps, form)), forms[-1])
    if button:
        key, foot = foot.cut_left(262, 14)
        button.draw(page, key)
    # The reasons take what room the steps leave at their full size.
    reasons = [f"· {reason}" for _level, reason in action_text.reasons_in_words(action)]
    spare = steps.h - _height(page, steps, text, _STEP_SIZE, bold=True)
    lent = max(0, min(spare - 2, _height(page, foot, "\n".join(reasons), _WHY_SIZE) - foot.h + 2))
    page.text(steps._replace(h=steps.h - lent), text, _STEP_SIZE, ink, bold=True)
    foot = foot._replace(y=foot.y - lent, h=foot.h + lent)
    page.text(foot, _most_reasons(page, foot, reasons), _WHY_SIZE, ink, elide=True)


def _most_reasons(page: Page, box: Box, reasons: list[str]) -> str:
    """As many reasons as fit legibly, a line each or run on, and a count of any others."""
    text = ""
    for count in range(len(reasons), 0, -1):
        others = f"  (+{len(reasons) - count})" if count < len(reasons) else ""
        for between in ("\n", "   "):
            text = between.join(reasons[:count]) + others
            if _height(page, box, text, _LEAST_WHY_SIZE) <= box.h:
                return text
    return text


def _height(page: Page, box: Box, text: str, size: float, *, bold: bool = False) -> float:
    """The height that the text needs at this size, in the box's width."""
    return page.measure(box._replace(h=page.box.h), text, size, bold=bold)[1]


def steps_fit(page: Page, box: Box, action: Action) -> bool:
    """Whether `draw_action` can show every step legibly in this box."""
    return any(_fits(page, _parts(box)[1], form) for form in _step_forms(action))


def _parts(box: Box) -> tuple[Box, Box, Box]:
    """The places of the title, the steps, and the button with the reasons."""
    top, inside = box.inset(16, 8).cut_top(48, 0)
    foot, steps = inside.cut_bottom(_BUTTON_HEIGHT, 2)
    return top, steps, foot


def _step_forms(action: Action) -> list[str]:
    """The steps with a line for each, and then run on, which takes less room."""
    steps = action_text.numbered(action_text.steps_in_words(action))
    return ["\n".join(steps), "   ".join(steps)]


def _fits(page: Page, box: Box, text: str) -> bool:
    return _height(page, box, text, _LEAST_STEP_SIZE, bold=True) <= box.h


_NOTE_HEIGHT = 22


def draw_vitals(
    page: Page, box: Box, visit: VisitChart, glucose_unit: str, actions: Mapping[str, OnTap | None]
) -> None:
    """Draw the four tiles. `actions` says what a tap on `ecg`, `bp`, `glucose` or `hrv` does."""
    last, box = box.cut_right(244, 8)
    cells = dict(zip(("ecg", "bp", "glucose"), box.columns(3, 8), strict=True))
    pressure = action_text.last_pressure(visit.counted, visit.results)
    sugar = _last(visit, "glucose") or _last(visit, "hba1c")
    value, _space, unit = (
        words.reading(sugar, glucose_unit).partition(" ") if sugar else ("", "", "")
    )
    kind = "" if not sugar else _(GLUCOSE_KINDS[sugar.kind]) if sugar.kind else "HbA1c"
    shown = {
        "ecg": (_("Pulse"), *_pulse(visit)),
        "bp": (_("Blood pressure"), "{:g}/{:g}".format(*pressure) if pressure else "", "mmHg"),
        "glucose": (_("Blood sugar"), value, ", ".join(filter(None, [unit, kind]))),
    }
    for name, (title, value, note) in shown.items():
        level = action_text.level_of(visit.action, name)
        tone = theme.LEVELS[level] if level and value else None
        _draw_tile(page, cells[name], title, value, note, tone, bool(actions[name]))
    _draw_variability(page, last, [result for result in visit.results if result], visit.action)
    for name, cell in (cells | {"hrv": last}).items():
        if action := actions[name]:
            page.target(f"tile:{name}", cell, action)


def _last(visit: VisitChart, name: str) -> Reading | None:
    return next((each for each in reversed(visit.counted) if each.name == name), None)


def _pulse(visit: VisitChart) -> tuple[str, str]:
    results = [result for result in visit.results if result]
    if presentation.pulse_misleads(results, visit.answers):
        return "?", _("None to trust")
    # A pulse at rest says more than one that a manoeuvre drove.
    for result in sorted(results, key=lambda result: result["kind"] == "rest")[::-1]:
        if pulse := result.get("pulse"):
            return f"{pulse['mean']:.0f}", _("{lowest} to {highest} a minute").format_map(pulse)
        if result["kind"] == "rest" and result["features"] and "pulse" not in result:
            return words.amount(result["features"]["mean_hr"]), _("per minute")
    if typed := _last(visit, "pulse"):
        return f"{typed.value:.0f}", _("per minute")
    return ("?", _("Count it by hand")) if results else ("", "")


def _draw_tile(
    page: Page, box: Box, title: str, value: str, note: str, tone: theme.Tone | None, can_add: bool
) -> None:
    note_box, inside = widgets.card(page, box, title).inset(0, -3).cut_bottom(_NOTE_HEIGHT, 0)
    if not value:
        if can_add:
            page.disc(inside.at(0.5, 0.55), 18, theme.ACCENT_TINT)
            icon(page, "plus", inside.at(0.5, 0.55), 22, theme.ACCENT)
        page.text(note_box, _("Not checked"), theme.TINY, theme.MUTED, align="centre")
        return
    if tone:
        mark, inside = inside.cut_right(22, 2)
        icon(page, tone.icon, mark.centre, 22, tone.ink)
    page.text(inside, value, 34, tone.ink if tone else theme.INK, bold=True)
    page.text(note_box, note, theme.TINY, theme.MUTED)


def _draw_variability(page: Page, box: Box, results: list[Result], action: Action | None) -> None:
    result = results[-1] if results else None
    if result and result["kind"] == "reflex":
        headline, inside = presentation.headline(result), widgets.card(page, box, _("Reflex tests"))
        # Only a warning is coloured: nothing under an action may look like an all-clear.
        ink = theme.INK if headline.tone == "good" else theme.TONES[headline.tone].ink
        page.text(inside, headline.text, theme.BODY, ink, bold=True)
        return
    german = result and any(note["code"] == "german_norms" for note in result["notes"])
    title = _("HRV, by German norms") if german else _("Heartbeat variation (HRV)")
    inside = widgets.card(page, box, title).inset(0, -3)
    found = presentation.hrv_in_words(result) if result and result["kind"] == "rest" else None
    if not (result and found):
        measured = result and result["status"] == "ok" and not presentation.is_rhythm_only(result)
        text = _("See Details") if measured else _("Not measured")
        page.text(inside, text, theme.BODY, theme.MUTED, align="centre")
        return
    tone, text, percentile = found
    note, inside = inside.cut_bottom(_NOTE_HEIGHT, 0)
    bar, inside = inside.cut_bottom(18, 0)
    page.text(inside, text, theme.BODY, theme.TONES[tone].ink, bold=True)
    plots.zone_bar(page, bar.inset(6, 0), percentile, presentation.LOW_PERCENTILE)
    if (prediction := presentation.prediction_of(result)) and not presentation.has_sugar(action):
        band = _("Model: {band}").format(band=_(presentation.BANDS[prediction["band"]][1]))
        page.text(note, band, theme.TINY, theme.MUTED)
