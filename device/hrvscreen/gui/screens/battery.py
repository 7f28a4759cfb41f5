"""What the screens say of the battery, the charger and the supply voltage."""

from hrvscreen.daemon.api.messages import Status
from hrvscreen.gui.drawing import Button, Page, theme
from hrvscreen.gui.drawing.widgets import button_bar, header
from hrvscreen.gui.flow import Flow, Screen
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.notices import message
from hrvscreen.i18n import N_, _

_MARKS = {
    "battery_empty": N_("Battery empty"),
    "battery_low": N_("Battery low"),
    "low_voltage": N_("Low voltage"),
}


def charge(status: Status) -> str:
    """The battery's charge in words; empty where it is not reported."""
    power = status["power"]
    if power["percent"] is None:
        return _("Charging") if power["charger"] else ""
    text = _("Charging {percent}%") if power["charger"] else _("Battery {percent}%")
    return text.format(percent=power["percent"])


def marks(status: Status) -> list[str]:
    """The gravest warning, short enough for the header."""
    return [_(_MARKS[warning["code"]]) for warning in status["power"]["warnings"][:1]]


def update_countdown(flow: Flow, before: Status) -> None:
    """Open or close the shutdown countdown. It comes once."""
    if flow.status["power"]["off_in_s"] is None:
        flow.screens[:] = [
            screen for screen in flow.screens if not isinstance(screen, BatteryEmpty)
        ]
    elif not before or before["power"]["off_in_s"] is None:
        flow.open(BatteryEmpty(flow))


class BatteryEmpty(Screen):
    live = True

    def draw(self, page: Page) -> None:
        ok = Button("ok", _("OK"), self.flow.back, "primary")
        body = button_bar(page, header(page, _("Battery empty")), None, ok, None)
        left = words.duration(self.flow.status["power"]["off_in_s"] or 0)
        title = _("Switching off in {time}").format(time=left)
        text = _("Any recording will be saved. Take the electrodes off before you charge.")
        message(page, body, theme.BAD, title, text, "")
