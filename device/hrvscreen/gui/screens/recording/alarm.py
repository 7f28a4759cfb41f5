"""Tells staff at once that the live ECG shows something for which the person must be checked."""

from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.drawing import Button, Page, theme, widgets
from hrvscreen.gui.drawing.widgets import header, icon
from hrvscreen.gui.flow import Screen
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.recording import live_ecg
from hrvscreen.i18n import _
from hrvscreen.json_types import Json
from hrvscreen.screening import presentation
from hrvscreen.screening.results import FindingJson

_REPEAT_S = 3.0


class AlarmScreen(Screen):
    finding: FindingJson
    order: Json | None = None
    """The recording that is about to start. No record holds what was seen, so the visit must."""
    live = True
    _silent_s: float = _REPEAT_S

    def pass_time(self, elapsed_s: float) -> None:
        self._silent_s += elapsed_s
        if self._silent_s >= _REPEAT_S:
            self._silent_s = 0.0
            self.flow.sounds.append("urgent")

    def draw(self, page: Page) -> None:
        status = self.flow.status
        whose = status["recording"] or self.order
        who = words.who(whose) if whose else ""
        body = header(page, _("Seen in the ECG"), who, marks=words.marks(self.flow.origin))
        seen = Button("checked", _("I have checked them"), self._checked, "primary")
        handled = Button("handled", _("I was moving the electrodes"), self.flow.back)
        body = widgets.button_bar(
            page, body, *((handled, seen) if self.order else (None, seen, None))
        )
        top, body = body.cut_top(200)
        page.rect(top, theme.URGENT.ink, widgets.RADIUS)
        title, inside = top.inset(16, 10).cut_top(60, 0)
        mark, title = title.cut_left(54, 14)
        icon(page, theme.URGENT.icon, mark.centre, 52, theme.CARD)
        page.text(title, _("Check the person now"), 40, theme.CARD, bold=True)
        what, do = inside.cut_top(44, 0)
        page.text(what, presentation.sentence(self.finding), theme.LARGE, theme.CARD, bold=True)
        step = _(
            "Speak to them and feel the pulse. If they do not answer, or feel unwell, get help now."
            " Leave the electrodes on."
        )
        page.text(do, step, theme.BODY + 2, theme.CARD)
        live_ecg.trace(page, body, status)

    def _checked(self) -> None:
        if self.order:
            self.flow.ask_visit("visit", self._noted, visit=self.order["visit"], early_alarm=True)
        else:
            self.flow.back()

    def _noted(self, visit: VisitChart) -> None:
        self.flow.close(self)
        self.flow.tell_visit(visit)
