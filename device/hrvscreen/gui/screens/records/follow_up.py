"""Today's visits, and who is due: the most urgent first."""

from dataclasses import field
from functools import partial
from typing import Literal, NamedTuple

from hrvscreen.care.visit import Visit
from hrvscreen.clinic.record_json import chart_from
from hrvscreen.gui.drawing import Box, Page, theme, widgets
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import ROWS, PagedList
from hrvscreen.gui.screens.records.rows import draw_row_outcome, draw_two_lines, visit_outcome
from hrvscreen.gui.screens.visit.overview import open_visit
from hrvscreen.i18n import _
from hrvscreen.json_types import Json
from hrvscreen.screening import action_text


class ListedVisit(NamedTuple):
    visit: Visit
    name: str
    village: str
    phone: str
    overdue: bool


class FollowUpList(PagedList):
    listing: Literal["today", "due"] = "today"
    found: Json = field(default_factory=dict)

    def request(self) -> tuple[str, str, Json]:
        return self.listing, "visits", {}

    def entry(self, data: Json) -> ListedVisit:
        return ListedVisit(chart_from(data), *(data[key] for key in ListedVisit._fields[1:]))

    def draw(self, page: Page) -> None:
        today = self.listing == "today"
        title = f"{_('Today') if today else _('Due')}: {self.found['total']}"
        body = self.header(page, title)
        if not self.found["total"]:
            text = (
                _("Nobody has been seen today.") if today else _("Nobody is waiting for anything.")
            )
            page.text(body, text, theme.LARGE, theme.MUTED, align="centre")
        for listed, row in zip(self.found["visits"], self.cells(page, body, ROWS), strict=False):
            self._draw_visit(page, row, listed)

    def _draw_visit(self, page: Page, box: Box, listed: ListedVisit) -> None:
        visit = action_text.as_followed_up(listed.visit)
        page.target(f"visit:{visit.patient}", box, partial(open_visit, self.flow, visit.id))
        who, inside = widgets.card(page, box).inset(0, -2).cut_left(250)
        name = words.joined(visit.patient or _("No patient ID yet"), listed.name)
        about = words.joined(listed.village, listed.phone) or words.age_and_sex(visit.all_answers)
        draw_two_lines(page, who, name, about)
        tone, title, why, tags = visit_outcome(visit)
        if visit.action and not visit.outcome and visit.action["level"] != "routine":
            tags.append(_("Overdue") if listed.overdue else words.due(visit, visit.action))
        elif listed.overdue:
            title, why = _("Due for a check"), words.when(visit, "%Y-%m-%d")
        draw_row_outcome(page, inside, tone, title, why, tags)
