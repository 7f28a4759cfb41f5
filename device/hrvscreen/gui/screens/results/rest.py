"""A resting result: the band, the place among healthy people, and the Poincaré plot."""

from itertools import pairwise

from hrvscreen.care.action import Action
from hrvscreen.gui.drawing import Box, Page, plots, theme, widgets
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.results import headlines
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import _
from hrvscreen.screening import presentation
from hrvscreen.screening.results import NormJson, RestResult


def draw_rhythm(page: Page, box: Box, result: RestResult) -> None:
    """Draw the result of the one-minute protocol: the pulse and the findings."""
    box = headlines.draw_cautions(page, box, presentation.notes_of(result), 1)
    box = headlines.draw_headline(page, box, presentation.headline(result), 98)
    rate, box = box.cut_left(230, 8)
    pulse = result["pulse"]["mean"] if result["pulse"] else None
    widgets.figure(page, rate, _("Heart rate, per minute"), words.amount(pulse))
    said = [presentation.sentence(found) for found in result["findings"][:3]]
    inside = widgets.card(page, box, _("Seen in the ECG"))
    page.text(inside, "\n".join(said) or _("Nothing was found"), theme.BODY + 1, top=True)


def draw_rest(page: Page, box: Box, result: RestResult, action: Action | None) -> None:
    box = headlines.draw_cautions(page, box, presentation.notes_of(result), 1)
    if "hierarchy" not in result:
        box = headlines.draw_headline(page, box, presentation.headline(result, action), 98)
    plot, box = box.cut_right(226, 8)
    features, series = result["features"] or {}, result["series"]
    pairs = [p for p, ok in zip(pairwise(series["rr_ms"]), series["joined"][1:], strict=True) if ok]
    inside = widgets.card(page, plot, _("Poincaré plot (ms)"))
    plots.poincare(page, inside.inset(0, -3), pairs, features["sd1"] or 0, features["sd2"] or 0)
    rate, box = box.cut_left(128, 8)
    digits, unit = widgets.card(page, rate, _("Heart rate")).inset(0, 16).cut_bottom(24, 0)[::-1]
    page.text(digits, words.amount(features["mean_hr"]), theme.HUGE, bold=True, align="centre")
    page.text(unit, _("per minute"), theme.SMALL, theme.MUTED, align="centre")
    norms = result["norms"] or {}
    title = _("Against healthy people of this age and sex") if norms else _("Variability")
    for name, row in zip(("sdnn", "rmssd"), widgets.card(page, box, title).rows(2, 2), strict=True):
        _draw_feature(page, row, name, features[name], norms.get(name))


def _draw_feature(
    page: Page, box: Box, name: str, value: float | None, norm: NormJson | None
) -> None:
    figure, box = box.inset(0, max(0, (box.h - 58) / 2)).cut_left(124)
    label, digits = figure.cut_top(22, 0)
    page.text(label, _(FEATURES[name].label), theme.SMALL, theme.MUTED)
    page.text(digits, words.amount(value, 1, "ms"), theme.TITLE, bold=True)
    if norm:
        label, bar = box.cut_top(26, 0)
        page.text(
            label, presentation.percentile_text(norm["percentile"]), theme.BODY - 1, align="centre"
        )
        plots.percentile_bar(page, bar.inset(8, 0), norm["percentile"])
