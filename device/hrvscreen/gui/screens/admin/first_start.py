"""First start: language, date, meter, sound, clinic name, PIN and recovery code. All optional."""

from functools import partial

from hrvscreen.care.questions import GLUCOSE_UNITS
from hrvscreen.gui.drawing import Box, Button, OnTap, Page, theme
from hrvscreen.gui.drawing.widgets import button_bar, card, header, icon, progress
from hrvscreen.gui.flow import Flow, Screen
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.admin.maintenance import clinic_form, date_form
from hrvscreen.gui.screens.admin.pin_pad import NewPin, make_code
from hrvscreen.gui.screens.admin.sound_test import open_sound_test
from hrvscreen.gui.screens.notices import Notice
from hrvscreen.i18n import LANGUAGES, N_, _
from hrvscreen.raster.fonts import can_draw

# Icon, title, why it is asked, and the button that does it.
_STEPS = {
    "language": ("globe", N_("Language"), N_("Anyone can change it later, from Home."), ""),
    "date": ("clock", N_("Date and time"), N_("The device says {time}"), N_("Set the date")),
    "unit": (
        "drop",
        N_("Which unit does the meter show?"),
        N_("Look at the blood sugar meter's screen, beside the number."),
        "",
    ),
    "sound": (
        "sound",
        N_("The alarm's sound"),
        N_("A dangerous heartbeat sets off an alarm. Make sure that it can be heard."),
        N_("Test the sound"),
    ),
    "clinic": (
        "home",
        N_("Clinic name"),
        N_("It is printed on every report."),
        N_("Type the name"),
    ),
    "pin": (
        "lock",
        N_("Staff PIN"),
        N_("It keeps the records private. A screening never needs it."),
        N_("Choose a new PIN"),
    ),
    "code": (
        "paper",
        N_("Recovery code"),
        N_("It resets a forgotten PIN and opens locked backups. Fetch a pen and paper."),
        N_("Make a recovery code"),
    ),
}


def is_wanted(flow: Flow) -> bool:
    """Whether to offer the first start: never during a recording, or while a result waits."""
    status = flow.status
    if not status or status["recording"] or status["last_record"] is not None:
        return False
    return status["appliance"] and bool(status["first_start"])


def open_first_start(flow: Flow) -> None:
    """Open the steps that the device lacks, or every step if it lacks nothing."""
    flow.open(FirstStart(flow, list(flow.status["first_start"] or _STEPS)))


class FirstStart(Screen):
    steps: list[str]
    done: int = 0
    live = True

    def draw(self, page: Page) -> None:
        step, clock = self.steps[self.done], self.flow.status["clock"]
        picture, title, why, verb = _STEPS[step]
        place = _("Step {number} of {count}").format(number=self.done + 1, count=len(self.steps))
        body = header(page, _("First start"), place, right=("home", self.flow.home))
        now = Button("screen-now", _("Screen someone now"), self.flow.home, icon="heart")
        is_right = step == "date" and clock["state"] == "ok"
        skip = Button("skip", _("It is right") if is_right else _("Skip"), self._pass)
        body = button_bar(page, body, now, skip)
        bar, body = body.cut_top(8)
        progress(page, bar, (self.done + 1) / len(self.steps))
        keys, inside = card(page, body).inset(12, 8).cut_bottom(76)
        mark, said = inside.cut_left(130, 16)
        page.disc(mark.centre, 56, theme.ACCENT_TINT)
        icon(page, picture, mark.centre, 60, theme.ACCENT)
        heading, text = said.inset(0, 24).cut_top(60, 0)
        page.text(heading, _(title), theme.TITLE + 4, bold=True)
        page.text(text, _(why).format(time=words.date_time(clock["now"])), theme.LARGE, top=True)
        if step == "language":
            self._draw_languages(page, keys)
        elif step == "unit":
            for unit, cell in zip(GLUCOSE_UNITS, keys.columns(len(GLUCOSE_UNITS)), strict=True):
                choose = partial(self._set, glucose_unit=unit)
                Button(f"unit:{unit}", unit, choose, "primary").draw(page, cell, theme.TITLE)
        else:
            Button("do", _(verb), self._action(step), "primary").draw(page, keys, theme.LARGE)

    def _draw_languages(self, page: Page, box: Box) -> None:
        usable = [language for language in LANGUAGES.values() if can_draw(language)]
        for language, cell in zip(usable, box.columns(len(usable)), strict=True):
            choose = partial(self._set, language=language.code)
            button = Button(f"language:{language.code}", language.own_name, choose, "primary")
            button.draw(page, cell, theme.TITLE)

    def _action(self, step: str) -> OnTap:
        flow = self.flow
        if step == "code":
            return partial(make_code, flow, self._next)
        if step == "sound":
            return partial(open_sound_test, flow, self._next)
        if step == "pin":
            return lambda: flow.open(NewPin(flow, then=self._next))
        if step == "date":
            return lambda: flow.open(date_form(flow, self._pass))
        return lambda: flow.open(clinic_form(flow, self._name))

    def _name(self, name: str) -> None:
        if name:
            self._set(clinic_name=name)

    def _set(self, **changes: str) -> None:
        self.flow.ask("set_settings", lambda _data: self._next(), settings=changes)

    def _pass(self) -> None:
        step = self.steps[self.done]
        if step == "pin" and not self.flow.status["pin_set"] and "code" in self.steps:
            self.steps.remove("code")
        self.flow.ask("pass_step", lambda _data: self._next(), step=step)

    def _next(self) -> None:
        flow = self.flow
        flow.back_to(self)
        if self.done + 1 < len(self.steps):
            self.done += 1
            return
        text = _("You can change these under Settings.")
        flow.replace(Notice(flow, theme.GOOD, _("The device is set up"), text))
        flow.refresh()
