"""Looking after the device: its checks, its activity log, its date and name, and shutdown."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from hrvscreen.gui.drawing import Button, OnTap, theme
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.admin.sound_test import open_sound_test
from hrvscreen.gui.screens.forms import InputField, NumberForm, TextForm
from hrvscreen.gui.screens.lists import InfoList, Item
from hrvscreen.gui.screens.notices import Confirm, Notice, SwitchingOff
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json
from hrvscreen.link.status import staff_message

_TONES = {"fault": theme.BAD, "warning": theme.CAUTION, "ok": theme.GOOD}
# Their details name ports, files and packages. `hrvscreen doctor` has them for the technician.
_TECHNICAL = ("board", "models")
_LONGEST_NAME = 40
_DATE = [
    InputField("year", N_("Year"), "", 2025, 2099, whole=True),
    InputField("month", N_("Month"), "", 1, 12, whole=True),
    InputField("day", N_("Day"), "", 1, 31, whole=True),
    InputField("hour", N_("Hour"), "", 0, 23, whole=True),
    InputField("minute", N_("Minute"), "", 0, 59, whole=True),
]


def check_device(flow: Flow) -> None:
    flow.ask("doctor", lambda data: flow.open(doctor(flow, data)))


def doctor(flow: Flow, data: Json) -> InfoList:
    """The list of the device's checks, the worst first."""
    items = [
        Item(
            tone,
            f"{_(check['label'])}: {_(staff_message(check['message']))}",
            "" if check["name"] in _TECHNICAL else check["detail"] or "",
        )
        for state, tone in _TONES.items()
        for check in data["checks"]
        if check["state"] == state
    ]
    ask = partial(flow.ask, "doctor", lambda fresh: flow.replace(doctor(flow, fresh)))
    again, version = Button("again", _("Check again"), ask), f"hrvscreen {flow.status['software']}"
    test = Button("sound", _("Test the sound"), partial(open_sound_test, flow, ask), icon="sound")
    marks = words.marks(flow.origin)
    return InfoList(flow, _("Check device"), items, version, marks, again, left_button=test)


def clinic_form(flow: Flow, save: Callable[[str], object]) -> TextForm:
    name = flow.status["settings"]["clinic_name"]
    return TextForm(flow, _("Clinic name"), name, save, _LONGEST_NAME, prose=True)


def date_form(flow: Flow, then: OnTap | None = None) -> NumberForm:
    """The form that sets the clock. It starts empty: a wrong date would be accepted unread."""

    def done(data: Json) -> None:
        if then:
            then()
            return
        now = words.date_time(data["clock"]["now"])
        flow.replace(Notice(flow, theme.GOOD, _("The date and time are set"), now))

    def submit(values: Json) -> None:
        try:
            moment = datetime(**values)
        except ValueError:
            form.refuse(_("That month has no such day."))
        else:
            flow.ask("set_clock", done, time=moment.isoformat(timespec="minutes"))

    now = _("The device says {time}").format(time=words.date_time(flow.status["clock"]["now"]))
    form = NumberForm(flow, _("Date and time"), _DATE, submit, _("Save"), now)
    return form


def shut_down(flow: Flow) -> Confirm:
    stop = partial(flow.ask, "shutdown", lambda _data: flow.start_over(SwitchingOff(flow)))
    text = _("After the screen goes dark, wait 30 seconds before you cut the power.")
    return Confirm(flow, _("Shut down the device?"), text, _("Shut down"), stop, danger=False)


_LOG_ENTRIES = 200
_ACTIVITIES = {
    "export": N_("Save to USB"),
    "export_cohort": N_("Export for research"),
    "backup": N_("Back up"),
    "restore": N_("Restore"),
    "rebuild": N_("Records rebuilt"),
    "delete": N_("Delete"),
    "diagnose": N_("Diagnosis"),
    "assign": N_("Edit patient"),
    "set_person": N_("Details changed"),
    "merge": N_("Two IDs merged"),
    "move_visit": N_("Visit moved"),
    "delete_visit": N_("Visit deleted"),
    "close_visit": N_("Follow-up closed"),
    "reopen_visit": N_("Follow-up reopened"),
    "install_model": N_("Install a model"),
    "set_pin": N_("Staff PIN"),
    "reset_pin": N_("PIN reset with the recovery code"),
    "set_recovery_code": N_("Recovery code"),
    "export_counts": N_("Counts"),
    "export_register": N_("Register"),
    "import_register": N_("Import a register"),
    "set_clock": N_("Date and time"),
    "remove_pin": N_("Remove the PIN"),
    "settings": N_("Settings"),
}


def open_activity_log(flow: Flow) -> None:
    flow.ask("audit", lambda data: flow.open(_log(flow, data)), limit=_LOG_ENTRIES)


def _log(flow: Flow, data: Json) -> InfoList:
    items = [
        Item(
            theme.WAITING,
            words.joined(words.date_time(e["at"]), _(_ACTIVITIES.get(e["action"], e["action"]))),
            "" if e["action"] == "install_model" else e["detail"],
        )
        for e in data["entries"]
    ]
    items = items or [Item(theme.NEUTRAL, _("Nothing has been exported or deleted."))]
    return InfoList(flow, _("Activity log"), items, rows=5)
