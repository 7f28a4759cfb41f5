"""How each model fares against this clinic's own blood tests, one model to a page."""

from hrvscreen.gui.drawing import Box, Page, plots, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.i18n import _
from hrvscreen.inference.estimates import Estimate
from hrvscreen.inference.validation_report import Comparison, Validation
from hrvscreen.json_types import Json
from hrvscreen.screening import presentation

# A verdict for a model is never green: even a good one rules nothing out.
_TONES = {"too_few": theme.WAITING, "no_better": theme.CAUTION, "better": theme.NEUTRAL}
_MODEL_COLOUR, _AGE_COLOUR = theme.ACCENT, theme.CAUTION.ink
_MODEL_WIDTH, _AGE_WIDTH = 3.5, 1.5


def open_validation(flow: Flow) -> None:
    def show(data: Json) -> None:
        flow.open(ValidationScreen(flow, [Validation.from_json(each) for each in data["models"]]))

    flow.ask("validate", show)


class ValidationScreen(SubScreen):
    models: list[Validation]

    def draw(self, page: Page) -> None:
        found = self.models[self.pager.index]
        subtitle = words.joined(_(found.title), _("The model is in use") if found.in_use else "")
        body = self.header(page, _("Does the model work here?"), subtitle)
        body = self.pager.draw(page, body, len(self.models))
        for warning in found.warnings:
            body = widgets.footnote(page, body, warning, theme.CAUTION.ink, "caution")
        top, body = body.cut_top(72, 8)
        widgets.banner(
            page, top, _TONES[found.verdict], found.headline, found.advice, theme.LARGE - 2
        )
        if found.comparison:
            plot, body = body.cut_right(body.w * 0.52, 8)
            _draw_comparison(page, plot, found.comparison)
        _draw_bands(page, body, found)


def _draw_bands(page: Page, box: Box, found: Validation) -> None:
    counts, box = widgets.card(page, box, _("High sugar in each band")).cut_bottom(46, 0)
    page.text(counts, found.counts, theme.SMALL, theme.MUTED)
    for band, row in zip(found.bands, box.rows(len(found.bands), 2), strict=True):
        line, bar = row.inset(0, max(0, (row.h - 44) / 2)).cut_top(30, 0)
        figure, label = line.cut_right(150, 4)
        page.text(label, _(presentation.BANDS[band.band][1]), theme.BODY - 2)
        share = "" if band.share is None else f"  ({band.share:.0%})"
        page.text(
            figure, f"{band.cases} / {band.people}{share}", theme.BODY - 2, bold=True, align="right"
        )
        track = bar._replace(h=10)
        page.rect(track, theme.RULE, 5)
        page.rect(track._replace(w=track.w * (band.share or 0)), theme.ACCENT, 5)


def _draw_comparison(page: Page, box: Box, found: Comparison) -> None:
    legend, box = widgets.card(page, box, _("High sugars found (%)")).cut_bottom(48, 0)
    across, box = box.cut_bottom(22, 0)
    page.text(across, _("Others flagged (%)"), theme.TINY, theme.MUTED, align="centre")
    plot = plots.Plot.with_axes(page, box, (0, 100), (0, 100), None)
    page.line([plot.at(0, 0), plot.at(100, 100)], theme.RULE)
    curves = (
        (_("This model"), found.auc, found.roc, _MODEL_COLOUR, _MODEL_WIDTH),
        (_("Age alone"), found.age_auc, found.age_roc, _AGE_COLOUR, _AGE_WIDTH),
    )
    for (name, auc, curve, colour, width), row in zip(curves, legend.rows(2, 0), strict=True):
        plot.curve([(100 * x, 100 * y) for x, y in curve], colour, width)
        key, row = row.cut_left(24, 6)
        page.line([key.at(0, 0.5), key.at(1, 0.5)], colour, width)
        figure, label = row.cut_right(178, 4)
        page.text(label, name, theme.SMALL, colour, bold=True)
        page.text(figure, _auc_text(auc), theme.SMALL, align="right")


def _auc_text(auc: Estimate) -> str:
    return f"AUC {auc.value:.2f} ({auc.low:.2f}–{auc.high:.2f})"
