"""The live signal, as the screens before and during a recording show it."""

from hrvscreen.daemon.api.messages import Status
from hrvscreen.daemon.hardware.power import on_charger
from hrvscreen.gui.drawing import Box, Page, plots, theme
from hrvscreen.gui.screens import words
from hrvscreen.gui.sweep import SPAN_S
from hrvscreen.i18n import _
from hrvscreen.link.status import staff_message

_TONES = {"good": theme.GOOD, "settling": theme.WAITING}


def advice_for(status: Status) -> tuple[theme.Tone, str]:
    """How the signal is, and what to fix."""
    link, live = status["link"], status["live"]
    if link["state"] != "streaming":
        return theme.BAD, _(staff_message(link["message"]))
    if live and (alarm := live.get("alarm")):
        return theme.URGENT, _(alarm["message"])
    if on_charger(status):
        return theme.BAD, _("Danger: the charger is plugged in. Unplug it now.")
    if not live:
        return theme.WAITING, _("Please wait")
    return _TONES.get(live["signal"], theme.BAD), _(live["advice"])


def heart_rate(status: Status) -> str:
    """The heart rate as text. It is never left standing when the board has gone quiet."""
    live = status["live"] if status["link"]["state"] == "streaming" else None
    return words.amount(live["heart_rate"] if live else None)


def trace(page: Page, box: Box, status: Status) -> None:
    area = plots.monitor(page, box, SPAN_S)
    if status["link"]["state"] == "streaming":
        page.sweep = area
    else:
        page.text(area, _("There is no signal"), theme.LARGE, theme.ON_HEADER, align="centre")
