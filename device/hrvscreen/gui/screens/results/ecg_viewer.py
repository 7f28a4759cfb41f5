"""Shows a stored ECG: ten seconds at a time, or the strip of each finding."""

import math
from functools import partial

from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.drawing import Box, Button, Page, plots, theme, widgets
from hrvscreen.gui.drawing.widgets import button_bar
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.gui.sweep import LEAST_COUNTS
from hrvscreen.i18n import _
from hrvscreen.json_types import Json
from hrvscreen.screening import action_text, presentation
from hrvscreen.screening.results import FindingJson
from hrvscreen.store.records import RecordLine

_PAGE_S, _ROWS = 10, 2
_HOUR_S = 3600


def open_ecg(flow: Flow, record: RecordLine) -> None:
    flow.ask("strip", lambda strip: flow.open(EcgViewer(flow, record, strip)), record=record["id"])


def draw_rows(page: Page, box: Box, strip: Json, length_s: int) -> None:
    band, box = box.cut_top(22, 2)
    page.text(band, _(presentation.BOARD_BAND), theme.TINY, theme.MUTED, align="right")
    values, row_s = strip["values"], length_s / _ROWS
    up = plots.span([value for value in values if value is not None] or [0], LEAST_COUNTS)
    count = round(row_s * strip["fs_hz"])
    for i, row in enumerate(box.rows(_ROWS, 4)):
        plot = plots.Plot(page, plots.monitor(page, row, row_s), (0, count), up)
        plot.curve(list(enumerate(values[i * count : (i + 1) * count])), theme.TRACE)


class EcgViewer(SubScreen):
    record: RecordLine
    strip: Json

    def draw(self, page: Page) -> None:
        strip, marks = self.strip, words.marks(self.record["origin"])
        subtitle = words.joined(words.who(self.record), words.when(self.record))
        body = self.header(page, _("View ECG"), subtitle, *marks)
        steps_s = [_PAGE_S, 60, _HOUR_S] if strip["total_s"] > _HOUR_S else [_PAGE_S, 60]
        steps_s = [-step_s for step_s in reversed(steps_s)] + steps_s
        line, body = button_bar(page, body, *map(self._button, steps_s)).cut_bottom(26, 4)
        place = f"{words.duration(strip['start_s'])} / {words.duration(strip['total_s'])}"
        page.text(line, place, theme.BODY - 1, bold=True)
        note = _("One column is a second. Height is not calibrated.")
        page.text(line.cut_left(200)[1], note, theme.SMALL, theme.MUTED, align="right")
        draw_rows(page, body, strip, _PAGE_S)

    def _button(self, step_s: int) -> Button:
        now_s, last_s = self.strip["start_s"], max(0, self.strip["total_s"] - _PAGE_S)
        start_s = min(last_s, max(0, now_s + step_s))
        ask = partial(self.flow.ask, "strip", self._show, record=self.record["id"], start_s=start_s)
        label = ("+" if step_s > 0 else "−") + words.duration(abs(step_s))
        return Button(f"move:{step_s}", label, ask if abs(start_s - now_s) > 0.1 else None)

    def _show(self, strip: Json) -> None:
        self.strip = strip


# The beats before an episode show what it broke into.
_BEFORE_S = 2
_SHORTEST_S, _LONGEST_S = 12, 30


def findings_of(visit: VisitChart) -> list[tuple[RecordLine, FindingJson]]:
    """Each finding with its record, the gravest first."""
    every = [
        (record, found)
        for record, result in zip(visit.records, visit.results, strict=True)
        for found in (presentation.findings_to_show(result, visit.answers) if result else [])
    ]
    return sorted(every, key=lambda pair: presentation.gravity(pair[1]))


def open_strip(flow: Flow, visit: VisitChart, index: int = 0, *, replace: bool = False) -> None:
    record, found = findings_of(visit)[index]
    # A pause is shown whole, with the beats on both sides.
    wanted_s = (found["duration_s"] or 0) + 2 * _BEFORE_S if found["code"] == "pause" else 0
    length_s = min(max(2 * math.ceil(wanted_s / 2), _SHORTEST_S), _LONGEST_S)

    def show(strip: Json) -> None:
        (flow.replace if replace else flow.open)(FindingStrip(flow, visit, index, strip, length_s))

    start_s = max((found["start_s"] or 0) - _BEFORE_S, 0)
    flow.ask("strip", show, record=record["id"], start_s=start_s, duration_s=length_s)


class FindingStrip(SubScreen):
    visit: VisitChart
    index: int
    strip: Json
    length_s: int

    def draw(self, page: Page) -> None:
        every = findings_of(self.visit)
        record, found = every[self.index]
        title = f"{_('Seen in the ECG')}  {self.index + 1}/{len(every)}"
        body = self.header(page, title, words.who(record), *words.marks(record["origin"]))
        top, body = body.cut_top(62, 6)
        for name, step in (("next", 1), ("back", -1)) if len(every) > 1 else ():
            key, top = top.cut_right(64, 6)
            turn = partial(open_strip, self.flow, self.visit, self.index + step, replace=True)
            there = 0 <= self.index + step < len(every)
            Button(f"finding:{name}", "", turn if there else None, icon=name).draw(page, key)
        when = _("At {time}").format(time=words.duration(found["start_s"] or 0))
        detail = words.joined(action_text.figures(found["detail"]), when)
        widgets.banner(page, top, theme.CAUTION, _(found["message"]), detail)
        note = _("One column is a second. This is one lead, and not a diagnosis.")
        draw_rows(page, widgets.footnote(page, body, note, theme.MUTED), self.strip, self.length_s)
