"""The month's counts, for the clinic's report."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from hrvscreen.care.indicators import AGE_BANDS, CONDITIONS, SEX_NAMES
from hrvscreen.care.questions import SEXES
from hrvscreen.exports.slip import MONTHS
from hrvscreen.gui.drawing import Box, Button, Page, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json

_AGES = dict(zip(AGE_BANDS, ("0–29", "30–44", "45–59", "60+"), strict=True))
_FOUND = {
    "new_high_sugar": N_("Newly found: high sugar"),
    "new_high_pressure": N_("Newly found: high pressure"),
    "new_irregular_rhythm": N_("Newly found: irregular heartbeat"),
    "referred": N_("Sent to a doctor"),
    "referred_and_seen": N_("Of those, seen by a doctor"),
}
_KNOWN = {"diabetes": N_("Diabetes patients"), "hypertension": N_("Pressure patients")}
_STATES = {
    "known": N_("In all"),
    "at_target": N_("At target"),
    "above_target": N_("Not at target"),
    "not_measured": N_("Came, not measured"),
    "missed": N_("Not seen in 3 months"),
}


def open_month(flow: Flow) -> None:
    flow.ask("month", lambda found: flow.open(MonthScreen(flow, found)))


class MonthScreen(SubScreen):
    found: Json

    def draw(self, page: Page) -> None:
        counts, until = self.found["counts"], date.fromisoformat(self.found["until"])
        title = f"{_(MONTHS[until.month - 1])} {until.year}"
        so_far = "" if self.found["later"] else _("The month so far")
        earlier, later = (
            self._turn("earlier", _("Month before")),
            self._turn("later", _("Month after")),
        )
        body = widgets.button_bar(page, self.header(page, title, so_far), earlier, later)
        known, upper = body.cut_bottom(138, 8)
        screened, found = upper.columns(2, 8)
        self._draw_screened(page, widgets.card(page, screened))
        rows = [(_(label), [counts[column]]) for column, label in _FOUND.items()]
        _table(page, widgets.card(page, found), [], rows, 4.5)
        rows = [(_(_KNOWN[name]), [counts[f"{name}_{s}"] for s in _STATES]) for name in CONDITIONS]
        _table(page, widgets.card(page, known), [_(label) for label in _STATES.values()], rows, 1.8)

    def _draw_screened(self, page: Page, box: Box) -> None:
        counts = self.found["counts"]
        heading, box = box.cut_top(38, 0)
        total = _("People screened: {count}").format(count=counts["screened"])
        page.text(heading, total, theme.LARGE, bold=True)
        if unknown := counts["screened_age_or_sex_unknown"]:
            note = _("Age or sex not known: {count}").format(count=unknown)
            box = widgets.footnote(page, box, note, theme.MUTED)
        rows = [
            (_(SEXES[sex]), [counts[f"screened_{name}_{band}"] for band in _AGES])
            for sex, name in SEX_NAMES.items()
        ]
        _table(page, box, list(_AGES.values()), rows, 1.2)

    def _turn(self, which: str, label: str) -> Button:
        month = self.found[which]
        ask = partial(self.flow.ask, "month", partial(setattr, self, "found"), month=month)
        return Button(which, label, ask if month else None)


def _table(
    page: Page,
    box: Box,
    headings: Sequence[str],
    rows: Sequence[tuple[str, Sequence[int]]],
    label_share: float,
) -> None:
    """Draw labelled rows of numbers. The labels are `label_share` times as wide as a number."""
    lines, shares = box.rows(len(rows) + bool(headings), 0), [1] * len(rows[0][1])
    if headings:
        cells = lines.pop(0).split(label_share, *shares)[1:]
        for heading, cell in zip(headings, cells, strict=True):
            page.text(cell, heading, theme.SMALL, theme.MUTED, align="right")
    for (label, numbers), line in zip(rows, lines, strict=True):
        if line.y > box.y:
            page.rect(line._replace(h=1), theme.RULE)
        first, *cells = line.split(label_share, *shares)
        page.text(first, label, theme.BODY - 1)
        for number, cell in zip(numbers, cells, strict=True):
            page.text(cell, str(number), theme.LARGE - 1, bold=True, align="right")
