"""A stored ECG, ten seconds at a time."""

from dataclasses import dataclass
from functools import partial

from hrvscreen.daemon.api.wire import Json
from hrvscreen.gui.drawing import plots, theme
from hrvscreen.gui.drawing.box import Box
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.drawing.widgets import Button, button_bar
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import Inner
from hrvscreen.gui.sweep import LEAST_COUNTS
from hrvscreen.store.record_line import RecordLine
from hrvscreen.wording import _

_PAGE_S, _ROWS = 10, 2
_HOUR_S = 3600


def open_ecg(flow: Flow, record: RecordLine) -> None:
    flow.ask("strip", lambda strip: flow.open(EcgView(flow, record, strip)), record=record["id"])


def draw_rows(page: Page, box: Box, strip: Json, length_s: int) -> None:
    values, row_s = strip["values"], length_s / _ROWS
    up = plots.span([value for value in values if value is not None] or [0], LEAST_COUNTS)
    count = round(row_s * strip["fs_hz"])
    for i, row in enumerate(box.rows(_ROWS, 4)):
        plot = plots.Plot(page, plots.monitor(page, row, row_s), (0, count), up)
        plot.curve(list(enumerate(values[i * count : (i + 1) * count])), theme.TRACE)


@dataclass(eq=False)
class EcgView(Inner):
    record: RecordLine
    strip: Json

    def draw(self, page: Page) -> None:
        strip, marks = self.strip, words.marks(self.record["origin"])
        subtitle = words.joined(words.who(self.record), words.when(self.record))
        body = self.frame(page, _("View ECG"), subtitle, *marks)
        steps_s = [_PAGE_S, 60, _HOUR_S] if strip["total_s"] > _HOUR_S else [_PAGE_S, 60]
        steps_s = [-step_s for step_s in reversed(steps_s)] + steps_s
        line, body = button_bar(page, body, *map(self._button, steps_s)).cut_bottom(26, 4)
        place = f"{words.clock(strip['start_s'])} / {words.clock(strip['total_s'])}"
        page.text(line, place, theme.BODY - 1, bold=True)
        note = _("One column is a second. Height is not calibrated.")
        page.text(line.cut_left(200)[1], note, theme.SMALL, theme.MUTED, align="right")
        draw_rows(page, body, strip, _PAGE_S)

    def _button(self, step_s: int) -> Button:
        now_s, last_s = self.strip["start_s"], max(0, self.strip["total_s"] - _PAGE_S)
        start_s = min(last_s, max(0, now_s + step_s))
        ask = partial(self.flow.ask, "strip", self._show, record=self.record["id"], start_s=start_s)
        label = ("+" if step_s > 0 else "−") + words.clock(abs(step_s))
        return Button(f"move:{step_s}", label, ask if abs(start_s - now_s) > 0.1 else None)

    def _show(self, strip: Json) -> None:
        self.strip = strip
