"""The log of what staff have exported, changed and deleted."""

from hrvscreen.gui.drawing import theme
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import InfoList, Item
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json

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
