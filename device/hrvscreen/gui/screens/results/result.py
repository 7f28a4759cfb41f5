"""One recording of a visit in detail: its plots, its notes and every value."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.drawing import Box, Button, Page, Pager, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import notices, words
from hrvscreen.gui.screens.lists import DetailScreen, InfoList, Item, SubScreen, note_items
from hrvscreen.gui.screens.results import headlines
from hrvscreen.gui.screens.results.ecg_viewer import open_ecg
from hrvscreen.gui.screens.results.long import draw_hierarchy, draw_long
from hrvscreen.gui.screens.results.reflex import draw_battery, draw_outcome
from hrvscreen.gui.screens.results.rest import draw_rest, draw_rhythm
from hrvscreen.gui.screens.visit.identity import IdentityForm
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import _
from hrvscreen.inference.result_types import HierarchyJson
from hrvscreen.json_types import Json
from hrvscreen.screening import presentation
from hrvscreen.screening.results import Features, Result, ScoreJson
from hrvscreen.store.records import RecordLine


def correct(flow: Flow, record: RecordLine) -> None:
    """Name a recording, or correct its ID, age or sex."""
    visit_screen = flow.visit_screen

    def done(visit: VisitChart) -> None:
        flow.back_to(visit_screen)
        visit_screen.show_visit(visit)
        flow.refresh()

    def assign(who: Json, _known: object) -> None:
        flow.ask_visit("assign", done, record=record["id"], **who)

    who = {key: record.get(key) for key in ("patient", "age", "sex")}
    flow.open(IdentityForm(flow, assign, who, "correct"))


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
        elif presentation.is_rhythm_only(result):
            draw_rhythm(page, body, result)
        else:
            body = self._draw_conclusion(page, body, result.get("hierarchy"))
            draw_rest(page, body, result, action)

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
        show = partial(self._show, _("Model path"), partial(draw_hierarchy, hierarchy=hierarchy))
        Button("path", _("Model path"), show).draw(page, key)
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

    def _show(self, title: str, draw: Callable[[Page, Box], object]) -> None:
        self.flow.open(DetailScreen(self.flow, title, self._subtitle, self._marks, draw))

    def _show_test(self, outcome: ScoreJson) -> None:
        self._show(_(outcome["label"]), partial(draw_outcome, outcome=outcome))

    def _details(self) -> None:
        flow, result, button = self.flow, self.result, None
        assert result
        if result["kind"] == "rest" and result["features"]:
            draw = partial(_draw_values, features=result["features"], pager=Pager())
            button = Button("values", _("All values"), partial(self._show, _("All values"), draw))
        flow.open(InfoList(flow, _("Details"), _facts(result), self._subtitle, self._marks, button))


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


def _draw_values(page: Page, box: Box, features: Features, pager: Pager) -> None:
    for feature, cell in pager.rows(page, box, list(FEATURES.values()), 8, 2):
        value, label = widgets.card(page, cell).inset(0, -6).cut_right(136, 4)
        page.text(label, _(feature.label), theme.BODY - 1, theme.MUTED)
        shown = words.amount(features.get(feature.name), feature.decimals, feature.unit)
        page.text(value, shown, theme.BODY, bold=True, align="right")
