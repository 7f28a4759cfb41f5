"""What lies behind a result: its notes, its evidence, and every value."""

from dataclasses import dataclass, field
from functools import partial

from hrvscreen.geometry import Box
from hrvscreen.gui.drawing import theme, widgets
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.drawing.widgets import Button, Pager
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import InfoList, Item, SubScreen, note_items
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import _
from hrvscreen.screening import presentation
from hrvscreen.screening.results import Features, Result


def details(flow: Flow, result: Result, subtitle: str, marks: list[str]) -> InfoList:
    button = None
    if result["kind"] == "rest" and result["features"]:
        values = _Values(flow, result["features"], subtitle, marks)
        button = Button("values", _("All values"), partial(flow.open, values))
    return InfoList(flow, _("Details"), _facts(result), subtitle, marks, button)


def _facts(result: Result) -> list[Item]:
    items = note_items(theme.BAD, result["reasons"]) + note_items(
        theme.CAUTION, presentation.notes_of(result)
    )
    if prediction := presentation.prediction_of(result):
        items.append(Item(theme.NEUTRAL, presentation.score_text(prediction)))
        items.append(Item(theme.NEUTRAL, _("Evidence"), _(prediction["evidence"])))
    if result["kind"] == "rest":
        quality = result["quality"]
        text = _("{beats} beats, {clean}% clean signal, {corrected}% of beats corrected").format(
            beats=quality["beats"],
            clean=f"{100 * quality['clean_fraction']:.0f}",
            corrected=f"{100 * quality['corrected_fraction']:.1f}",
        )
        items.append(Item(theme.NEUTRAL, _("Signal quality"), text))
    notice = _(presentation.NOT_VALIDATED)
    return [*items, Item(theme.NEUTRAL, notice, f"hrvscreen {result['software']}")]


@dataclass(eq=False)
class _Values(SubScreen):
    features: Features
    subtitle: str
    marks: list[str]
    pager: Pager = field(default_factory=Pager)

    def draw(self, page: Page) -> None:
        body = self.header(page, _("All values"), self.subtitle, *self.marks)
        for feature, cell in self.pager.rows(page, body, list(FEATURES.values()), 8, 2):
            self._draw_value(page, cell, feature.name)

    def _draw_value(self, page: Page, box: Box, name: str) -> None:
        feature = FEATURES[name]
        value, label = widgets.card(page, box).inset(0, -6).cut_right(136, 4)
        page.text(label, _(feature.label), theme.BODY - 1, theme.MUTED)
        shown = words.amount(self.features.get(name), feature.decimals, feature.unit)
        page.text(value, shown, theme.BODY, bold=True, align="right")
