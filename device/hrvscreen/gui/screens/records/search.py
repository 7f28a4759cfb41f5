"""Finding a person or a recording."""

from dataclasses import field
from functools import partial

from hrvscreen.care.questions import OUTCOMES
from hrvscreen.gui.drawing import Box, Button, Page, theme, widgets
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.forms import TextForm
from hrvscreen.gui.screens.lists import ROWS, PagedList
from hrvscreen.gui.screens.records.history import open_history
from hrvscreen.gui.screens.records.rows import action_outcome, draw_row_outcome, draw_two_lines
from hrvscreen.gui.screens.visit.identity import LONGEST_ID
from hrvscreen.gui.screens.visit.overview import open_visit
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json
from hrvscreen.store.records import RecordLine

_TAGS = {"simulated": N_("Simulated"), "replay": N_("Replayed"), "interrupted": N_("Interrupted")}


class RecordSearch(PagedList):
    listing: str = "patients"
    search: str = ""
    found: Json = field(default_factory=dict)

    def request(self) -> tuple[str, str, Json]:
        return self.listing, self.listing, {"search": self.search or None}

    def draw(self, page: Page) -> None:
        top, body = self.header(page, _("Records")).cut_top(58)
        tabs, top = top.cut_right(380)
        names = {"patients": _("Patients"), "records": _("Recordings")}
        widgets.choices(page, tabs, "list", names, self.listing, self._switch)
        label = self.search or _("Name, village, phone or ID")
        widgets.tile(page, top, Button("search", label, self._ask, icon="search", typed=True))
        if not self.found["total"]:
            text = _("Nobody was found.") if self.search else _("There are no records yet.")
            page.text(body, text, theme.LARGE, theme.MUTED, align="centre")
        draw = self._draw_record if self.listing == "records" else self._draw_patient
        for entry, row in zip(
            self.found.get(self.listing, []), self.cells(page, body, ROWS), strict=False
        ):
            draw(page, row, entry)

    def _draw_patient(self, page: Page, box: Box, person: Json) -> None:
        patient = person["patient"]
        page.target(f"patient:{patient}", box, partial(open_history, self.flow, patient))
        who, inside = widgets.card(page, box).inset(0, -4).cut_left(360)
        about = words.joined(words.age_and_sex(person), person["village"])
        draw_two_lines(page, who, words.joined(patient, person["name"]), about)
        note = _("Recordings: {count}").format(count=person["records"])
        note = words.joined(note, _("Diagnosis added") if person["diagnosed"] else "")
        tone, title = action_outcome(person["action"])
        if person["died"]:
            tone, title = theme.NEUTRAL, _(OUTCOMES["died"])
        elif not person["last_recorded_at"]:
            title = _("No visit yet")
        draw_row_outcome(page, inside, tone, title, note, [])

    def _draw_record(self, page: Page, box: Box, record: RecordLine) -> None:
        page.target(f"record:{record['id']}", box, partial(open_visit, self.flow, record["visit"]))
        who, inside = widgets.card(page, box).inset(0, -4).cut_left(220)
        name = record["patient"] or _("No patient ID yet")
        draw_two_lines(page, who, name, words.age_and_sex(record))
        tags = [_(_TAGS[tag]) for tag in (record["origin"], record["status"]) if tag in _TAGS]
        note = words.joined(words.when(record), words.protocol(record["protocol"]))
        draw_row_outcome(page, inside, *action_outcome(record["action"]), note, tags)

    def _switch(self, listing: str) -> None:
        self.listing, self.pager.index = listing, 0
        self.refresh()

    def _ask(self) -> None:
        title = _("Name, village, phone or ID")
        self.flow.open(TextForm(self.flow, title, "", self._look_for, LONGEST_ID, prose=True))

    def _look_for(self, search: str) -> None:
        self.search = search
        self._switch(self.listing)
