"""A person's visits, the trends of their readings, and what staff may change about them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from hrvscreen.geometry import Box
from hrvscreen.gui.drawing import theme, widgets
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.drawing.widgets import Button, Pager
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.admin import usb
from hrvscreen.gui.screens.forms import TextForm
from hrvscreen.gui.screens.lists import ROWS, Menu, SubScreen
from hrvscreen.gui.screens.notices import Confirm
from hrvscreen.gui.screens.records.diagnosis import open_diagnosis
from hrvscreen.gui.screens.records.rows import draw_row_outcome, visit_outcome
from hrvscreen.gui.screens.records.trends import draw_trend, trends_of
from hrvscreen.gui.screens.visit.identity import LONGEST_ID, ContactForm
from hrvscreen.gui.screens.visit.overview import open_visit
from hrvscreen.i18n import _
from hrvscreen.json_types import Json
from hrvscreen.store.visit_line import PersonFile, VisitLine

# Many people know their age only to the nearest five or ten years.
_AGE_SLACK_YEARS = 10


def open_history(flow: Flow, patient: str) -> None:
    flow.ask("person", lambda data: flow.open(HistoryScreen(flow, data["person"])), patient=patient)


def _look_like_two_people(visits: Sequence[VisitLine]) -> bool:
    """Whether the ages or sexes disagree, as when a mistyped ID files a visit wrongly."""
    born = [
        datetime.fromisoformat(visit["opened_at"]).year - visit["age"]
        for visit in visits
        if visit["clock_ok"] and visit["age"] is not None
    ]
    sexes = {visit["sex"] for visit in visits if visit["sex"]}
    return len(sexes) > 1 or max(born, default=0) - min(born, default=0) > _AGE_SLACK_YEARS


@dataclass(eq=False)
class HistoryScreen(SubScreen):
    person: PersonFile
    trend: int = 0
    pager: Pager = field(default_factory=Pager)

    def refresh(self) -> None:
        def gone(_error: Exception) -> None:
            self.flow.close(self)

        self.flow.ask("person", self._take, gone, patient=self.person["patient"])

    def _take(self, data: Json) -> None:
        self.person = data["person"]

    def draw(self, page: Page) -> None:
        flow, person, patient = self.flow, self.person, self.person["patient"]
        who = words.joined(words.who(person), person["name"], person["village"], person["phone"])
        origins = {record["origin"] for record in person["records"]}
        origins |= {"simulated" for visit in person["visits"] if visit["simulated"]}
        marks = [mark for origin in sorted(origins) for mark in words.marks(origin)]
        body = widgets.button_bar(
            page,
            self.header(page, _("History"), who, *marks),
            Button("diagnosis", _("Diagnosis"), partial(open_diagnosis, flow, patient)),
            Button("export", _("Save to USB"), partial(usb.export, flow, patient=patient)),
            Button("more", _("More"), self._more),
        )
        trend, body = body.cut_left(290)
        if mixed := _look_like_two_people(person["visits"]):
            text = _("The age or sex differs. Open the wrong visit, and move it to another ID.")
            widgets.banner(page, trend, theme.CAUTION, _("Two people with one ID?"), text)
        else:
            self._draw_trend(page, trend)
        for visit, row in self.pager.rows(page, body, person["visits"], ROWS):
            page.target(f"visit:{visit['id']}", row, partial(open_visit, flow, visit["id"]))
            tone, title, why, _tags = visit_outcome(visit)
            note = words.joined(
                words.when(visit, "%Y-%m-%d"), words.age_and_sex(visit) if mixed else why
            )
            draw_row_outcome(page, widgets.card(page, row).inset(0, -4), tone, title, note, [])

    def _draw_trend(self, page: Page, box: Box) -> None:
        if not (trends := trends_of(self.person, words.glucose_unit(self.flow))):
            text = _("No values to plot yet.")
            page.text(widgets.card(page, box), text, theme.BODY, theme.MUTED, align="centre")
            return
        trend = trends[self.trend % len(trends)]
        key, box = box.cut_top(theme.TARGET + 4, 6)
        Button("trend", trend.title, self._next_trend, icon="down").draw(page, key)
        draw_trend(page, box, trend)

    def _next_trend(self) -> None:
        self.trend += 1

    def _more(self) -> None:
        flow = self.flow
        contact = partial(flow.replace, ContactForm(flow, self.person, self._save))
        other = TextForm(
            flow, _("Their other ID, which they will keep"), "", self._merge, LONGEST_ID
        )
        entries = [
            (Button("contact", _("Name, village and phone"), contact, icon="person"), ""),
            (
                Button(
                    "merge", _("Merge with another ID"), partial(flow.replace, other), icon="plus"
                ),
                _("For one person who has two IDs."),
            ),
            (Button("delete", _("Delete patient"), self._delete, icon="bin"), ""),
        ]
        flow.open(Menu(flow, _("More"), entries))

    def _changed(self, data: Json) -> None:
        self._take(data)
        self.flow.refresh()

    def _save(self, texts: Json) -> None:
        self.flow.ask("set_person", self._changed, patient=self.person["patient"], **texts)

    def _merge(self, into: str) -> None:
        flow, person = self.flow, self.person

        def confirm(data: Json) -> None:
            both = [
                words.joined(words.who(each), each["name"]) for each in (person, data["person"])
            ]
            merge = partial(flow.ask, "merge", self._changed, patient=person["patient"], into=into)
            title, text = _("Are these the same person?"), _("Every visit moves to the second ID.")
            flow.open(Confirm(flow, title, text, _("Yes, merge them"), merge, "\n".join(both)))

        flow.ask("person", confirm, patient=into)

    def _delete(self) -> None:
        flow, patient = self.flow, self.person["patient"]
        delete = partial(flow.ask, "delete", lambda _data: flow.refresh(), patient=patient)
        title, text = _("Delete every record of this patient?"), _("This cannot be undone.")
        flow.replace(Confirm(flow, title, text, _("Yes, delete"), delete, patient))
