"""One recording of a visit in detail: its plots, its notes and every value."""

from dataclasses import dataclass, field, replace
from functools import partial

from hrvscreen.geometry import Box
from hrvscreen.gui.drawing import theme, widgets
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.drawing.widgets import Button, Pager
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import notices, words
from hrvscreen.gui.screens.lists import InfoList, Item, SubScreen, note_items
from hrvscreen.gui.screens.results import headlines
from hrvscreen.gui.screens.results.ecg_viewer import open_ecg
from hrvscreen.gui.screens.results.long import HierarchyPath, draw_long
from hrvscreen.gui.screens.results.reflex import ReflexTestScreen, draw_battery
from hrvscreen.gui.screens.results.rest import draw_rest
from hrvscreen.gui.screens.visit.identity import IdentityForm
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import _
from hrvscreen.inference.result_types import HierarchyJson
from hrvscreen.json_types import Json
from hrvscreen.screening import presentation
from hrvscreen.screening.results import Features, Result, ScoreJson
from hrvscreen.store.record_line import RecordLine


def correct(flow: Flow, record: RecordLine) -> None:
    """Name a recording, or correct its ID, age or sex."""
    visit_screen = flow.visit_screen

    def done(data: Json) -> None:
        flow.back_to(visit_screen)
        visit_screen.show_visit(data["visit"])
        flow.refresh()

    def assign(who: Json, _known: object) -> None:
        flow.ask("assign", done, record=record["id"], **who)

    who = {key: record.get(key) for key in ("patient", "age", "sex")}
    flow.open(IdentityForm(flow, assign, who, "correct"))


@dataclass(eq=False)
class ResultScreen(SubScreen):
    record: RecordLine
    result: Result | None
    """None for an interrupted record that has not been analysed yet."""

    def draw(self, page: Page) -> None:
        title, result = words.protocol(self.record["protocol"]), self.result
        body = self.header(page, title, self._subtitle, *self._marks)
        body = widgets.button_bar(page, body, *self._buttons())
        action = self.record.get("action") or (result.get("action") if result else None)
        if action and action["level"] in ("urgent", "doctor"):
            # Nothing here may be read as an all-clear while the visit says otherwise.
            tone = theme.LEVELS[action["level"]]
            body = widgets.footnote(page, body, _(action["title"]), tone.ink, tone.icon)
        if result is None:
            text = _("The recording was interrupted, and has no result yet.")
            notices.message(page, body, theme.CAUTION, _("No result"), text, "")
        elif result["kind"] == "reflex":
            draw_battery(page, body, result, self._show_test)
        elif result["status"] != "ok":
            headlines.draw_refusal(page, body, result)
        elif result["kind"] == "long":
            draw_long(page, self._draw_conclusion(page, body, result["hierarchy"]), result)
        else:
            draw_rest(page, self._draw_conclusion(page, body, result.get("hierarchy")), result)

    @property
    def _subtitle(self) -> str:
        return words.joined(words.who(self.record), words.when(self.record))

    @property
    def _marks(self) -> list[str]:
        return words.marks(
            self.record["origin"], bool(self.result and presentation.is_demonstration(self.result))
        )

    def _draw_conclusion(self, page: Page, box: Box, hierarchy: HierarchyJson | None) -> Box:
        if not hierarchy:
            return box
        top, box = box.cut_top(theme.TARGET, 8)
        key, top = top.cut_right(200, 8)
        widgets.banner(page, top, theme.NEUTRAL, _(hierarchy["conclusion"]))
        path = HierarchyPath(self.flow, hierarchy, self._subtitle, self._marks)
        Button("path", _("Model path"), partial(self.flow.open, path)).draw(page, key)
        return box

    def _buttons(self) -> list[Button]:
        flow, record = self.flow, self.record
        more = Button("details", _("Notes and values"), self._details if self.result else None)
        if self.result and presentation.cautions(presentation.notes_of(self.result)):
            more = replace(more, icon="caution")
        return [
            more,
            Button("ecg", _("View ECG"), partial(open_ecg, flow, record)),
            Button("correct", _("Edit patient"), partial(correct, flow, record)),
            Button("delete", _("Delete"), self._delete),
        ]

    def _delete(self) -> None:
        flow = self.flow

        def deleted(_data: Json) -> None:
            flow.back_to(flow.visit_screen)
            flow.refresh()

        delete = partial(flow.ask, "delete", deleted, record=self.record["id"])
        title, text = _("Delete this record?"), _("This cannot be undone.")
        flow.open(notices.Confirm(flow, title, text, _("Yes, delete"), delete, self._subtitle))

    def _show_test(self, outcome: ScoreJson) -> None:
        self.flow.open(ReflexTestScreen(self.flow, outcome, self._subtitle, self._marks))

    def _details(self) -> None:
        assert self.result
        self.flow.open(details(self.flow, self.result, self._subtitle, self._marks))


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
