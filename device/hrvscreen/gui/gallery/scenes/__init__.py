"""Every screen, in each state that looks different. Each package of screens has a module here."""

from hrvscreen.gui.gallery.scenes import admin, paper, recording, records, results, visit
from hrvscreen.gui.gallery.scripted import Scenes

_GROUPS = (
    *(admin.home, visit.check_in, recording.placement, recording.under_way, recording.reflex_tests),
    *(visit.actions, visit.typed_readings, visit.slips, results.results, results.manual_entry),
    *(paper.printing, paper.months),
    *(visit.followed_up, recording.alarms),
    *(records.lists, admin.settings, admin.setup, admin.usb_stick, admin.messages, recording.power),
    admin.register_import,
)


def scenes() -> Scenes:
    """Yield each name and screen. Call it while speaking the language that is wanted."""
    for group in _GROUPS:
        yield from group()
