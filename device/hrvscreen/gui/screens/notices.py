"""Screens that tell or ask one thing. They stand in for pop-ups, which hide behind a kiosk."""

import logging

from hrvscreen.care.steps import STEPS
from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.drawing import Box, Button, OnTap, Page, theme
from hrvscreen.gui.drawing.widgets import button_bar, card, header, icon, progress
from hrvscreen.gui.flow import Flow, Screen
from hrvscreen.i18n import N_, _
from hrvscreen.link.status import staff_message

_log = logging.getLogger(__name__)

_REFUSALS = {
    "disk_full": (N_("The storage is full"), N_("Back up and delete old records to make room.")),
    "no_board": (N_("There is no signal"), N_("Check the ECG board and its USB cable.")),
    "busy": (N_("The device is busy"), N_("Wait for it to finish, then try again.")),
    "not_found": (N_("That was not found"), N_("It may have been deleted.")),
    "unavailable": (
        N_("Not possible on this computer"),
        N_("This works only on the installed device."),
    ),
    "timed_out": (N_("That took too long"), ""),
    "bad_input": (N_("That was not accepted"), ""),
    **dict.fromkeys(
        ("electrodes_on", "no_printer", "printer_stalled"), (N_("The slip was not printed"), "")
    ),
}
_FAILED = N_("That did not work"), N_("Try again. If it happens again, tell a technician.")


def message(page: Page, box: Box, tone: theme.Tone, title: str, text: str, detail: str) -> None:
    """Draw a card with one message. `detail` is for a technician, and may be in English."""
    inside = card(page, box).inset(26, 6)
    said = sum(page.measure(inside, part, theme.BODY + 1)[1] + 8 for part in (text, detail) if part)
    mark, words = inside.cut_top(0, max(0, (inside.h - 166 - said) / 2))[1].cut_top(100, 0)
    page.disc(mark.at(0.5, 0.55), 42, tone.tint)
    icon(page, tone.icon, mark.at(0.5, 0.55), 48, tone.ink)
    heading, words = words.cut_top(56, 0)
    page.text(heading, title, theme.TITLE, bold=True, align="centre")
    taken = page.text(words, text, theme.BODY + 1, align="centre", top=True)
    rest = words.cut_top(taken.h if text else 0, 8)[1]
    size, colour = (theme.SMALL, theme.MUTED) if text else (theme.BODY + 1, theme.INK)
    page.text(rest, detail, size, colour, align="centre", top=True, elide=True)


class Notice(Screen):
    tone: theme.Tone
    title: str
    text: str = ""
    detail: str = ""
    then: OnTap | None = None

    def _close(self) -> None:
        self.flow.back()
        if self.then:
            self.then()

    def draw(self, page: Page) -> None:
        ok = Button("ok", _("OK"), self._close, "primary")
        body = button_bar(page, header(page, "hrvscreen"), None, ok, None)
        message(page, body, self.tone, self.title, self.text, self.detail)


class Confirm(Screen):
    title: str
    text: str
    verb: str
    action: OnTap
    detail: str = ""
    danger: bool = True

    def draw(self, page: Page) -> None:
        no = Button("no", _("No, go back"), self.flow.back)
        yes = Button("yes", self.verb, self._agree, "danger" if self.danger else "primary")
        # The buttons that lead here are at the foot: a double tap must not land on "yes".
        body = header(page, _("Are you sure?"), left=("back", self.flow.back))
        body = button_bar(page, body, no)
        key, body = body.cut_bottom(58)
        yes.draw(page, key)
        mark, words = card(page, body).inset(16, 10).cut_left(110, 20)
        tone = theme.BAD if self.danger else theme.CAUTION
        page.disc(mark.centre, 48, tone.tint)
        icon(page, tone.icon, mark.centre, 54, tone.ink)
        heading, words = words.cut_top(86, 4)
        page.text(heading, self.title, theme.TITLE, bold=True)
        taken = page.text(words, self.text, theme.BODY + 1, top=True)
        rest = words.cut_top(taken.h)[1]
        page.text(rest, self.detail, theme.BODY, theme.MUTED, bold=True, top=True, elide=True)

    def _agree(self) -> None:
        self.flow.screens.remove(self)
        self.action()


class Working(Screen):
    def draw(self, page: Page) -> None:
        body = header(page, "hrvscreen")
        if work := self.flow.slow_work:
            # Away from the place of the next screen's OK, which a late tap would press unread.
            body = button_bar(page, body, Button("abort", _("Cancel"), self._abort), None, None)
            if work["fraction"] is not None:
                bar, body = body.cut_bottom(16)
                progress(page, bar, work["fraction"])
        text = _("Leave the USB stick in until this is done.") if self._is_copying() else ""
        message(page, body, theme.WAITING, _("Please wait"), text, "")

    def _is_copying(self) -> bool:
        return any({"to", "path"} & asked.args.keys() for asked in self.flow.waiting.values())

    def _abort(self) -> None:
        flow, was_copying = self.flow, self._is_copying()
        flow.abort()
        if was_copying:
            text = _("The copying was not finished. Do it again later.")
            flow.open(Notice(flow, theme.CAUTION, _("Cancelled"), text))
        flow.refresh()


class DaemonAway(Screen):
    """Shown while the daemon is starting or has stopped. The screen carries on when it is back."""

    def draw(self, page: Page) -> None:
        text = _(
            "Saved records are safe. If this lasts more than two minutes, "
            "switch the device off and on."
        )
        title = _("Waiting for the recorder to start")
        body = header(page, "hrvscreen")
        message(page, body, theme.WAITING, title, text, "")


class SwitchingOff(Screen):
    def draw(self, page: Page) -> None:
        text = _("After the screen goes dark, wait 30 seconds before you cut the power.")
        message(page, header(page, "hrvscreen"), theme.WAITING, _("Shutting down"), text, "")

    def reconnected(self) -> None:
        self.flow.home()


class Crash(Screen):
    where: str

    def draw(self, page: Page) -> None:
        again = Button("ok", _("Carry on"), self.flow.home, "primary")
        body = button_bar(page, header(page, "hrvscreen"), None, again, None)
        text = _("Records are safe, and any recording goes on. Show this line to a technician:")
        message(page, body, theme.BAD, _("The screen had a fault"), text, self.where)


def error_text(error: DaemonError) -> str:
    """The daemon's own words: translated if they are fixed, else in English."""
    text = _(staff_message(str(error)))
    return text[:1].upper() + text[1:]


def refusal(flow: Flow, error: DaemonError) -> Notice:
    title, text = _REFUSALS.get(error.code, _FAILED)
    if error.code == "failed":
        # Its words are a technician's.
        _log.warning("%s", error)
        return Notice(flow, theme.CAUTION, _(title), _(text))
    return Notice(flow, theme.CAUTION, _(title), _(text), error_text(error))


def unanswered(flow: Flow) -> Notice:
    text = _("The recorder restarted before it had finished. Check, and do that step again.")
    return Notice(flow, theme.CAUTION, _(_FAILED[0]), text)


def ended_elsewhere(flow: Flow) -> Notice:
    text = _("It was not stopped from this screen. Look under Records for what was kept.")
    return Notice(flow, theme.CAUTION, _("The recording was interrupted"), text)


def alarm_not_saved(flow: Flow) -> Notice:
    title = _("The alarm is not saved yet. Write down what you found.")
    return Notice(flow, theme.URGENT, title, _(STEPS["help"].message))


def interrupted(flow: Flow) -> Notice:
    text = _("What was recorded is saved under Records, with a result if it was long enough.")
    return Notice(flow, theme.CAUTION, _("The recording was interrupted"), text)
