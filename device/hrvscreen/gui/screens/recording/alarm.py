"""The alarm: asks what was found, and gives the steps for someone who does not respond.

It is never among the open screens. The app draws it over them while the daemon holds the alarm.
"""

import time
from dataclasses import field
from functools import partial

from hrvscreen.care.findings import COMPRESSIONS_PER_MIN, FindingCode
from hrvscreen.care.steps import RESUSCITATION
from hrvscreen.daemon.api.messages import AlarmStatus
from hrvscreen.gui.drawing import Box, Button, Page, theme, widgets
from hrvscreen.gui.drawing.widgets import header, icon
from hrvscreen.gui.flow import Screen
from hrvscreen.gui.screens import battery, words
from hrvscreen.gui.screens.recording import live_ecg
from hrvscreen.i18n import _

_SIREN_EVERY_S = 3.0
_BEAT_S = 60 / COMPRESSIONS_PER_MIN
# A finger that was on its way to a key must not give an answer, or stop the beat.
_UNREAD_S = 1.0


class AlarmScreen(Screen):
    alarm: AlarmStatus
    ambulance: str = ""
    said: list[str] = field(default_factory=list)
    """The answers given here. They are sent again to a daemon that has been away."""
    live = True
    _shown_s: float = 0.0
    # The buzzer keeps to the same clock, so that there are never two beats.
    _clock_s: float = field(default_factory=time.monotonic)
    _siren_s: float = 0.0

    @property
    def no_response(self) -> bool:
        return "no-response" in (self.alarm["answer"], *self.said[:1])

    @property
    def is_grave(self) -> bool:
        """Whether it needs a doctor today at least, going by what is known here."""
        return self.no_response or self.said != ["well"] or not self._only_lost

    @property
    def _only_lost(self) -> bool:
        return self.alarm["code"] == FindingCode.BEATS_LOST

    def pass_time(self, elapsed_s: float) -> None:
        before_s, self._clock_s = self._clock_s, self._clock_s + elapsed_s
        self._shown_s += elapsed_s
        self._siren_s -= elapsed_s
        if self.no_response:
            if self._clock_s // _BEAT_S > before_s // _BEAT_S and "ended" not in self.said:
                self.flow.sounds.append("compression")
        elif self._siren_s <= 0 and not self.said:
            self._siren_s = _SIREN_EVERY_S
            self.flow.sounds.append("urgent")

    def pacer_level(self) -> float:
        return 1 - self._clock_s % _BEAT_S / _BEAT_S

    @property
    def takes_taps(self) -> bool:
        return self._shown_s >= _UNREAD_S

    def reconnected(self) -> None:
        for answer in self.said:
            self._send(answer)

    def draw(self, page: Page) -> None:
        flow = self.flow
        title = _("They do not respond") if self.no_response else _("Seen in the ECG")
        marks = [*words.marks(flow.origin), *(battery.marks(flow.status) if flow.status else ())]
        body = header(page, title, words.who(self.alarm), marks=marks)
        (self._draw_steps if self.no_response else self._draw_question)(page, body)

    def _draw_question(self, page: Page, box: Box) -> None:
        keys, box = box.cut_bottom(84)
        buttons = (
            Button("well", _("They answer, and feel well"), partial(self._say, "well")),
            Button("unwell", _("They answer, but feel unwell"), partial(self._say, "unwell")),
            Button(
                "no-response", _("They do not respond"), partial(self._say, "no-response"), "danger"
            ),
        )
        for button, cell in zip(buttons, keys.columns(3), strict=True):
            button.draw(page, cell, theme.LARGE - 1)
        top, box = box.cut_top(166)
        page.rect(top, theme.URGENT.ink, widgets.RADIUS)
        title, inside = top.inset(16, 8).cut_top(60, 0)
        mark, title = title.cut_left(54, 14)
        icon(page, theme.URGENT.icon, mark.centre, 52, theme.CARD)
        page.text(title, _("Check the person now"), 40, theme.CARD, bold=True)
        what, do = inside.cut_top(44, 0)
        page.text(what, _(self.alarm["message"]), theme.LARGE, theme.CARD, bold=True)
        step = _("Speak to them, and shake their shoulder gently. What do you find?")
        page.text(do, step, theme.BODY + 2, theme.CARD)
        if self.flow.status:
            live_ecg.trace(page, box, self.flow.status)
        else:
            text = _("If they feel unwell, get help now.")
            widgets.banner(page, box, theme.WAITING, _("Waiting for the recorder to start"), text)

    def _draw_steps(self, page: Page, box: Box) -> None:
        side, box = box.cut_right(220)
        key, side = side.cut_bottom(58)
        Button("ended", _("Stop the beat"), partial(self._say, "ended")).draw(page, key)
        caption, side = widgets.card(page, side).cut_bottom(96, 0)
        page.pacer = Box.around(side.centre, min(side.w, side.h) / 2 - 4)
        page.disc(side.centre, page.pacer.w / 2 + 3, theme.ACCENT_TINT)
        rate = _("{} a minute").format(COMPRESSIONS_PER_MIN)
        sizes, colours = (theme.LARGE, theme.BODY), (theme.INK, theme.MUTED)
        widgets.titled(page, caption, _("Press with the beat"), rate, sizes, colours)
        page.rect(box, theme.URGENT.ink, widgets.RADIUS)
        first, *others = map(_, RESUSCITATION)
        steps = [f"{first}  {self.ambulance}".strip(), *others]
        first_row, rest = box.inset(16, 6).cut_top(104, 0)
        for number, (text, row) in enumerate(
            zip(steps, (first_row, *rest.cut_top(0.6 * rest.h, 0)), strict=True), 1
        ):
            mark, row = row.cut_left(40, 12)
            page.disc(mark.centre, 20, theme.CARD)
            page.text(mark, str(number), theme.LARGE, theme.URGENT.ink, bold=True, align="centre")
            size = theme.TITLE - 2 if number < len(steps) else theme.LARGE - 1
            page.text(row, text, size, theme.CARD, bold=True)

    def _say(self, answer: str) -> None:
        """Give an answer. It needs no reply, and the steps do not wait for the daemon."""
        self.said = ["no-response", answer] if answer == "ended" else [answer]
        self._shown_s = 0.0
        self._send(answer)

    def _send(self, answer: str) -> None:
        self.flow.connection.send("answer_alarm", alarm=self.alarm["id"], answer=answer)
