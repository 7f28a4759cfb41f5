"""The staff PIN and its recovery code: giving them, choosing them, and replacing them."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.drawing import keypads, theme
from hrvscreen.gui.drawing.page import OnTap, Page
from hrvscreen.gui.drawing.widgets import Button, banner, button_bar, card, icon
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.admin.code_pad import CodePad
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.gui.screens.notices import Notice, error_text
from hrvscreen.i18n import _
from hrvscreen.json_types import Json

_SHORTEST, _LONGEST = 4, 12


@dataclass(eq=False)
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


@dataclass(eq=False, kw_only=True)
class Unlock(_PinPad):
    then: OnTap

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


@dataclass(eq=False)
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
