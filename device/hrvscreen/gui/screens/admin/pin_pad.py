"""The staff PIN and its recovery code: giving them, choosing them, and replacing them."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import field
from functools import partial

from hrvscreen.config.recovery_code import GROUP_DIGITS, GROUPS, fits, groups_of, new_code
from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.drawing import Box, Button, OnTap, Page, keypads, theme
from hrvscreen.gui.drawing.widgets import RADIUS, banner, button_bar, card, icon
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.gui.screens.notices import Notice, error_text
from hrvscreen.i18n import _
from hrvscreen.json_types import Json

_SHORTEST, _LONGEST = 4, 12


class _PinPad(SubScreen):
    digits: str = ""
    problem: str = ""

    def draw_pad(self, page: Page, prompt: str, hint: str, other: Button | None = None) -> None:
        pad, body = self.header(page, _("Staff PIN")).cut_right(keypads.PAD_WIDTH, 14)
        foot, body = body.cut_bottom(76)
        if other:
            body = button_bar(page, body, other)
        mark, heading, dots = card(page, body).rows(3, 0)
        icon(page, "lock", mark.at(0.5, 0.6), 56, theme.ACCENT)
        page.text(heading, prompt, theme.TITLE, bold=True, align="centre")
        count = max(_SHORTEST, len(self.digits))
        for i in range(count):
            place = dots.centre[0] + 32 * (i - (count - 1) / 2), dots.y + 30
            page.disc(place, 10, theme.INK if i < len(self.digits) else theme.CARD, theme.INK)
        banner(page, foot, theme.BAD if self.problem else theme.NEUTRAL, self.problem or hint)
        ready = len(self.digits) >= _SHORTEST
        go = Button("next", _("OK"), self._enter if ready else None, "primary")
        keypads.number_pad(page, pad, self._press, None, go)

    def _press(self, key: str) -> None:
        self.digits, self.problem = keypads.typed(self.digits, key, _LONGEST), ""

    def _enter(self) -> None:
        pin, self.digits = self.digits, ""
        self._take(pin)

    @abstractmethod
    def _take(self, pin: str) -> None: ...


class Unlock(_PinPad):
    then: OnTap = field(kw_only=True)

    def draw(self, page: Page) -> None:
        forgot = Button("forgot", _("Forgot the PIN?"), self._forgot)
        self.draw_pad(page, _("Enter the staff PIN"), _("The device locks again at Home."), forgot)

    def _take(self, pin: str) -> None:
        self.flow.ask("unlock", self._opened, self._refused, pin=pin)

    def _opened(self, _data: Json | None = None) -> None:
        self.flow.back_to(self)
        self.flow.screens.remove(self)
        self.flow.unlocked = True
        self.then()

    def _refused(self, error: DaemonError) -> None:
        self.problem = _why(error, _("Wrong PIN."))

    def _forgot(self) -> None:
        flow = self.flow
        if not flow.status["recovery_code_set"]:
            text = _("Ask a technician to remove the PIN. You can still screen people.")
            flow.open(Notice(flow, theme.CAUTION, _("This device has no recovery code"), text))
            return

        def refused(error: DaemonError) -> None:
            flow.back_to(pad)
            pad.refuse(_why(error, _("That is not this device's recovery code.")))

        def choose(code: str) -> None:
            reset = partial(flow.ask, "reset_pin", self._opened, refused, code=code)
            flow.open(NewPin(flow, send=reset))

        pad = CodePad(flow, _("Type the recovery code, then choose a new PIN"), choose)
        flow.open(pad)


def _why(error: DaemonError, if_wrong: str) -> str:
    if error.wait_s:
        wait = words.duration(math.ceil(error.wait_s))
        return _("Too many wrong tries. Try again in {time}.").format(time=wait)
    return if_wrong if error.code == "wrong_pin" else error_text(error)


class NewPin(_PinPad):
    first: str = ""
    then: OnTap | None = None
    """What follows, in place of a notice."""
    send: Callable[..., object] | None = None
    """Takes the `pin`, in place of the usual request."""

    def draw(self, page: Page) -> None:
        prompt = _("Enter it again") if self.first else _("Choose a new PIN")
        self.draw_pad(page, prompt, _("Use 4 to 12 digits. Keep it somewhere safe."))

    def _take(self, pin: str) -> None:
        first, self.first = self.first, ""
        if not first:
            self.first = pin
        elif first != pin:
            self.problem = _("The two did not match. Start again.")
        elif self.send:
            self.send(pin=pin)
        else:
            self.flow.ask("set_pin", self._saved, pin=pin)

    def _saved(self, _data: Json) -> None:
        self.flow.unlocked = True
        if self.then:
            self.then()
        else:
            self.flow.replace(Notice(self.flow, theme.GOOD, _("The PIN is set")))


def make_code(flow: Flow, then: OnTap) -> None:
    """Show a new recovery code. The request first brings up the PIN pad, if that is needed."""
    flow.ask("settings", lambda _data: flow.open(NewCode(flow, then)))


def _draw_groups(page: Page, cells: list[Box], digits: str, size: float) -> None:
    groups = groups_of(digits)
    for index, cell in enumerate(cells):
        active = index == len(digits) // GROUP_DIGITS
        number, box = cell.cut_top(22, 0)
        page.text(number, str(index + 1), theme.SMALL, theme.MUTED, align="centre")
        page.rect(box, theme.ACCENT_TINT, RADIUS, theme.ACCENT if active else None)
        if index < len(groups):
            page.text(box, groups[index], size, bold=True, align="centre")


class CodePad(SubScreen):
    prompt: str
    take: Callable[[str], object]
    shown: str = ""
    """The code that was just shown, if that is the one to be typed."""
    digits: str = ""
    problem: str = ""

    def draw(self, page: Page) -> None:
        pad, body = self.header(page, _("Recovery code")).cut_right(keypads.PAD_WIDTH, 14)
        foot, body = body.cut_bottom(76)
        heading, boxes = card(page, body).cut_top(84, 0)
        page.text(heading, self.prompt, theme.LARGE, bold=True, align="centre")
        cells = boxes.cut_bottom(14, 0)[1].grid(3, 2, 12)[:GROUPS]
        _draw_groups(page, cells, self.digits, theme.TITLE + 4)
        hint = _("Each group is checked as you type it.")
        banner(page, foot, theme.BAD if self.problem else theme.NEUTRAL, self.problem or hint)
        whole = len(self.digits) == GROUPS * GROUP_DIGITS
        go = Button("next", _("OK"), partial(self.take, self.digits) if whole else None, "primary")
        keypads.number_pad(page, pad, self._press, None, go)

    def refuse(self, problem: str) -> None:
        """Clear the digits and say why. Each group passed its check, so another code is needed."""
        self.digits, self.problem = "", problem

    def _press(self, key: str) -> None:
        self.digits, self.problem = keypads.typed(self.digits, key, GROUPS * GROUP_DIGITS), ""
        place, begun = divmod(len(self.digits), GROUP_DIGITS)
        if begun or not place:
            return
        if self.shown and not self.shown.startswith(self.digits):
            problem = _("Group {number} is not as shown. Go back and check your paper.")
        elif not fits(self.digits[-GROUP_DIGITS:], place):
            problem = _("Group {number} is not right. Type it again.")
        else:
            return
        self.digits, self.problem = self.digits[:-GROUP_DIGITS], problem.format(number=place)


class NewCode(SubScreen):
    """Shows a new recovery code. The device learns of it only once it has been typed back."""

    then: OnTap
    code: str = field(default_factory=new_code)
    pad: CodePad | None = None

    def draw(self, page: Page) -> None:
        written = Button("written", _("I have written it down"), self._type_back, "primary")
        body = button_bar(page, self.header(page, _("Recovery code")), None, written)
        foot, body = body.cut_bottom(84)
        heading, boxes = card(page, body).cut_top(76, 0)
        page.text(heading, _("Write this code on paper"), theme.TITLE, bold=True, align="centre")
        _draw_groups(page, boxes.cut_top(112)[0].columns(GROUPS), self.code, 38)
        keep = _("Lock the paper away, apart from the device and its USB sticks.")
        if self.flow.status["recovery_code_set"]:
            why = _("Keep the old code too: older locked backups open only with it.")
        else:
            why = _("The code cannot be shown again.")
        banner(page, foot, theme.CAUTION, keep, why)

    def _type_back(self) -> None:
        self.pad = self.pad or CodePad(
            self.flow, _("Type it from your paper"), self._save, self.code
        )
        self.flow.open(self.pad)

    def _save(self, code: str) -> None:
        def saved(_data: object) -> None:
            del self.flow.screens[self.flow.screens.index(self) :]
            self.then()

        self.flow.ask("set_recovery_code", saved, code=code)
