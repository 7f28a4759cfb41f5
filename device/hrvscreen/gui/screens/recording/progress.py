"""A recording under way: the ECG, the heart rate, the time left and what to fix."""

from functools import partial

from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.daemon.api.messages import RecordingStatus
from hrvscreen.gui.drawing import Box, Button, Page, theme, widgets
from hrvscreen.gui.drawing.widgets import header
from hrvscreen.gui.flow import Screen
from hrvscreen.gui.screens import battery, notices, words
from hrvscreen.gui.screens.lists import Item
from hrvscreen.gui.screens.recording import live_ecg
from hrvscreen.gui.screens.visit.overview import VisitScreen
from hrvscreen.gui.screens.visit.readings import ReadingsScreen
from hrvscreen.i18n import N_, _
from hrvscreen.screening import action_text
from hrvscreen.screening.protocols import PROTOCOLS
from hrvscreen.screening.results import LiveStatus

_PHASES = {
    "settling": N_("Resting. The last five minutes will be used."),
    "recording": N_("Lie flat and still, without talking."),
}
# A refusal's own sentence ends in "record again", which is wrong while the recording runs on.
_CAUSES = {
    "too_noisy": N_("Part of the signal was unclear. Keep still."),
    "too_many_ectopics": N_("There were too many early or skipped beats."),
    "implausible_rate": N_("The rate is very slow or fast. Count the pulse now."),
}
# A result follows the last sample at once, unless the daemon could not save it.
_OVERDUE_STATUSES = 240


class RecordingScreen(Screen):
    recording: RecordingStatus
    live = True

    def __post_init__(self) -> None:
        self.cancelled = self._was_bad = False
        self._urgency = 0
        self._idle_statuses = 0

    @property
    def progress(self) -> LiveStatus | None:
        """The session's own status; None before its first sample and after its last."""
        live = self.flow.status["live"]
        return live if self.flow.status["recording"] and live and "protocol" in live else None

    def notice_status(self) -> None:
        bad = live_ecg.advice_for(self.flow.status)[0] is theme.BAD
        if bad and not self._was_bad:
            self.flow.sounds.append("alert")
        self._was_bad = bad
        self._idle_statuses += not self.flow.status["recording"]
        if self._idle_statuses > _OVERDUE_STATUSES:
            self.flow.start_over(notices.interrupted(self.flow))

    def draw(self, page: Page) -> None:
        body = self.header(page, words.protocol(self.recording["protocol"]))
        status, progress = self.flow.status, self.progress
        if not status["recording"]:
            notices.message(page, body, theme.WAITING, _("Working out the result"), "", "")
            return
        foot, body = body.cut_bottom(84)
        keys, foot = foot.cut_right(150)
        Button("cancel", _("Cancel"), self.cancel).draw(page, keys)
        if self._is_long or self._extending:
            keys, foot = foot.cut_right(130)
            Button("stop", _("Finish now"), self.stop).draw(page, keys)
        elif self.recording["patient"]:
            keys, foot = foot.cut_right(130)
            Button("readings", _("Readings"), self._readings).draw(page, keys)
        widgets.banner(page, foot, *self._advice(), size=theme.BODY + 2)
        figures, body = body.cut_bottom(108)
        live_ecg.trace(page, body, status)
        rate, timer = figures.cut_left(230)
        widgets.figure(page, rate, _("Heart rate, per minute"), live_ecg.heart_rate(status))
        if progress:
            self._draw_timer(page, timer, progress)

    def header(self, page: Page, title: str) -> Box:
        marks = [*words.marks(self.flow.origin), *battery.marks(self.flow.status)]
        return header(page, title, words.who(self.recording), marks=marks)

    def _readings(self) -> None:
        """Open the readings, to type those already taken: the person must lie quiet."""
        flow = self.flow

        def show(visit: VisitChart) -> None:
            self._urgency = action_text.urgency(visit.action)
            flow.open(ReadingsScreen(flow, visit))

        flow.ask_visit("visit", show, visit=self.recording["visit"])

    def notice_visit(self, visit: VisitChart) -> None:
        before, self._urgency = self._urgency, action_text.urgency(visit.action)
        if self._urgency > before:
            self.flow.back_to(self)
            self.flow.open(screen := VisitScreen(self.flow, visit))
            screen.announce()

    def cancel(self) -> None:
        text = _("The recording will be thrown away.")
        if self._is_long:
            text = _("If it is over five minutes long, it is kept under Records.")
        title, verb = _("Cancel this recording?"), _("Yes, cancel it")
        self.flow.open(notices.Confirm(self.flow, title, text, verb, self._discard))

    def _discard(self) -> None:
        self.cancelled = True
        self.flow.ask("cancel")

    def stop(self) -> None:
        title, text = _("Finish now?"), _("The result will use what has been recorded so far.")
        stop = partial(self.flow.ask, "stop")
        self.flow.open(
            notices.Confirm(self.flow, title, text, _("Yes, finish"), stop, danger=False)
        )

    @property
    def _is_long(self) -> bool:
        return PROTOCOLS[self.recording["protocol"]].kind == "long"

    @property
    def _extending(self) -> bool:
        return bool(self.progress and self.progress["phase"] == "extending")

    def _advice(self) -> Item:
        tone, advice = live_ecg.advice_for(self.flow.status)
        recording, progress = self.flow.status["recording"], self.progress
        if not recording or recording["catching_up"] or not progress:
            return Item(theme.WAITING, _("Picking up the recording where it stopped."))
        # A long recording waits for its board to the end, which the timer already shows.
        if (left_s := recording["gives_up_in_s"]) and not self._is_long:
            ends = _("Otherwise the recording ends in {time}.").format(time=words.duration(left_s))
            return Item(theme.BAD, advice, ends)
        if tone is not theme.GOOD:
            return Item(tone, advice)
        if self._extending:
            title = _("Recording longer, to get five clean minutes.")
            cause = _CAUSES.get(progress["reasons"][0]["code"], _CAUSES["too_noisy"])
            return Item(theme.CAUTION, title, _(cause))
        if "windows" in progress:
            usable = _("Usable five-minute parts: {accepted} of {windows}").format(**progress)
            return Item(tone, advice, usable)
        return Item(tone, advice, _(_PHASES[progress["phase"]]))

    def _draw_timer(self, page: Page, box: Box, progress: LiveStatus) -> None:
        label = _("Time left, at most") if self._extending else _("Time left")
        width = 250 if self._is_long else 160
        digits, bar = widgets.card(page, box, label).cut_left(width, 16)
        page.text(
            digits, words.duration(left_s := progress["remaining_s"] or 0), theme.HUGE, bold=True
        )
        done = 1 - left_s / (progress["total_s"] or 1)
        widgets.progress(page, bar.inset(0, (bar.h - 16) / 2), done)
