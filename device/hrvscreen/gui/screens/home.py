"""Home: begin a visit, reach the staff screens, and see whether the device is ready."""

from dataclasses import replace
from functools import partial

from hrvscreen.gui.drawing import Box, Button, Page, theme, widgets
from hrvscreen.gui.drawing.widgets import header
from hrvscreen.gui.flow import Screen
from hrvscreen.gui.screens import battery, words
from hrvscreen.gui.screens.admin import first_start, maintenance
from hrvscreen.gui.screens.admin.settings import SettingsScreen, language_menu, missing_language
from hrvscreen.gui.screens.admin.usb import usb_menu
from hrvscreen.gui.screens.lists import Menu
from hrvscreen.gui.screens.records.follow_up import FollowUpList
from hrvscreen.gui.screens.records.month import open_month
from hrvscreen.gui.screens.records.search import RecordSearch
from hrvscreen.gui.screens.results.manual_entry import manual_form
from hrvscreen.gui.screens.visit import check_in, waiting
from hrvscreen.i18n import LANGUAGES, _
from hrvscreen.link.status import staff_message
from hrvscreen.raster.fonts import can_draw
from hrvscreen.screening.protocols import PROTOCOLS


class Home(Screen):
    live = True

    def draw(self, page: Page) -> None:
        flow, status = self.flow, self.flow.status
        now = words.date_time(status["clock"]["now"]) if status["clock"]["state"] == "ok" else ""
        body = header(
            page,
            _("Heart rate variability screening"),
            words.joined(battery.charge(status), status["settings"]["clinic_name"], now),
            right=("globe", lambda: flow.open(language_menu(flow))),
            marks=words.marks(flow.origin),
        )
        state, body = body.cut_bottom(62)
        self._draw_state(page, state)
        top, body = body.cut_top(164)
        top = waiting.draw_waiting(page, top, flow)
        for button, cell in zip(self._who_buttons(None), top.columns(2), strict=True):
            widgets.tile(page, cell, replace(button, style="primary"))
        counts = status["counts"]
        label = f"{_('Due')}: {counts['listed']}"
        due = Button("due", label, FollowUpList(flow, "due").open, icon="calendar")
        staff = [
            Button(
                "today", f"{_('Today')}: {counts['today']}", FollowUpList(flow).open, icon="list"
            ),
            replace(due, style="danger", icon=theme.URGENT.icon) if counts["urgent"] else due,
            Button("records", _("Records"), RecordSearch(flow).open, icon="folder"),
            Button("usb", _("USB stick"), lambda: flow.open(usb_menu(flow)), icon="usb"),
            Button("more", _("More"), self._more, icon="more"),
            Button("settings", _("Settings"), lambda: SettingsScreen(flow).open(), icon="sliders"),
            Button(
                "doctor", _("Check device"), partial(maintenance.check_device, flow), icon="good"
            ),
            Button(
                "off", _("Shut down"), lambda: flow.open(maintenance.shut_down(flow)), icon="power"
            ),
        ]
        for button, cell in zip(staff, body.grid(4, 2), strict=True):
            widgets.tile(page, cell, button)

    def _draw_state(self, page: Page, box: Box) -> None:
        """Draw the one thing that most needs attention; Check device lists them all."""
        flow, status = self.flow, self.flow.status
        if status["interrupted"]:
            waiting.draw_interrupted(page, box, flow)
            return
        warnings = {warning["code"]: warning for warning in status["warnings"]}
        language = LANGUAGES[status["settings"]["language"]]
        if "clock" in warnings:
            key, box = box.cut_right(box.columns(3)[0].w)
            set_date = Button(
                "date", _("Set the date"), lambda: flow.open(maintenance.date_form(flow))
            )
            set_date.draw(page, key)
        elif first_start.is_wanted(flow):
            key, box = box.cut_right(box.columns(3)[0].w)
            finish = partial(first_start.open_first_start, flow)
            Button("first-start", _("First start"), finish).draw(page, key)
        if failing := status["power"]["warnings"]:
            widgets.banner(page, box, theme.CAUTION, _(failing[0]["message"]))
        elif status["link"]["state"] != "streaming":
            widgets.banner(page, box, theme.CAUTION, _(staff_message(status["link"]["message"])))
        elif warnings:
            first = warnings.get("disk_low") or next(iter(warnings.values()))
            widgets.banner(page, box, theme.CAUTION, _(first["message"]))
        elif not can_draw(language):
            widgets.banner(page, box, theme.CAUTION, missing_language(language))
        elif not status["audible"]:
            text = _("Stay with the person. Test the sound under Check device.")
            widgets.banner(
                page, box, theme.CAUTION, _("Ready, but the alarm cannot be heard"), text
            )
        else:
            text = _("For screening only. This is not a medical device.")
            widgets.banner(page, box, theme.GOOD, _("Ready"), text)

    def _more(self) -> None:
        flow, icons = self.flow, {"rest": "pulse", "reflex": "breath", "long": "clock"}
        entries = [
            Button(name, _(protocol.label), partial(self._begin, name), icon=icons[protocol.kind])
            for name, protocol in PROTOCOLS.items()
        ]
        entries.append(Button("manual", _("Manual entry"), self._manual, icon="keypad"))
        entries.append(Button("month", _("The month"), partial(open_month, flow), icon="calendar"))
        flow.open(Menu(flow, _("More"), entries, columns=2))

    def _begin(self, protocol: str) -> None:
        self.flow.open(Menu(self.flow, words.protocol(protocol), self._who_buttons(protocol)))

    def _who_buttons(self, protocol: str | None) -> list[Button]:
        begin = partial(check_in.begin, self.flow, protocol=protocol)
        return [
            Button("new", _("New person"), partial(begin, returning=False), icon="new-person"),
            Button(
                "returning", _("Returning person"), partial(begin, returning=True), icon="person"
            ),
        ]

    def _manual(self) -> None:
        self.flow.ask("model", lambda data: self.flow.open(manual_form(self.flow, data)))
