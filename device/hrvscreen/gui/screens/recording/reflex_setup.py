"""Before the reflex tests: which of them to do, how long they take, and what to fetch."""

from collections.abc import Callable
from functools import partial

from hrvscreen.gui.drawing import Box, Button, Page, theme, widgets
from hrvscreen.gui.drawing.widgets import icon
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.i18n import _
from hrvscreen.json_types import Json
from hrvscreen.screening.reflex.definitions import TESTS
from hrvscreen.screening.reflex.script import minutes, needs
from hrvscreen.screening.reflex.selection import ReflexSelection


class ReflexSetup(SubScreen):
    known: Json
    """The patient's ID, and the answers that their record holds, by name."""
    then: Callable[[Json], object]
    """Is given the choices, as arguments of the daemon's `start`."""
    short: bool = False
    handgrip: bool = False

    def draw(self, page: Page) -> None:
        body = self.header(page, _("Reflex tests"), words.who(self.known))
        lineup = ReflexSelection.of(self.known, short=self.short, handgrip=self.handgrip)
        tests = lineup.possible(pacemaker=bool(self.known.get("pacemaker")))
        toggle = partial(setattr, self, "handgrip", not self.handgrip)
        label = _("Leave out handgrip") if self.handgrip else _("Add handgrip")
        grip = None if lineup.bar else Button("handgrip", label, toggle)
        body = widgets.button_bar(
            page, body, grip, None, Button("next", _("Next"), self._next, "primary")
        )
        if not lineup.bar:
            row, body = body.cut_top(58)
            forms = {False: _("All three tests"), True: _("Short form")}
            widgets.choices(page, row, "short", forms, self.short, partial(setattr, self, "short"))
        top, body = body.cut_top(76)
        title = _("About {minutes} minutes").format(minutes=minutes(tests))
        names = ", ".join(_(TESTS[test]) for test in tests)
        widgets.banner(page, top, theme.NEUTRAL, title, names)
        if caution := self._caution(lineup):
            body = widgets.footnote(page, body, caution, theme.CAUTION.ink, "caution")
        _draw_needs(page, body.cut_bottom(0, 4)[1], needs(tests))

    def _caution(self, lineup: ReflexSelection) -> str:
        if self.known.get("pacemaker"):
            return _("With a pacemaker, only the blood pressure tests are valid.")
        if lineup.bar:
            return _("This person must not strain, so neuropathy cannot be ruled out today.")
        return (
            _("The short form can confirm neuropathy, but not rule it out.") if self.short else ""
        )

    def _next(self) -> None:
        self.then({"short": self.short, "handgrip": self.handgrip})


def _draw_needs(page: Page, box: Box, needed: list[str]) -> None:
    rows = widgets.card(page, box, _("What you need")).rows(4, 0)
    for text, row in zip(needed, rows, strict=False):
        mark, row = row.cut_left(22, 8)
        icon(page, "tick", mark.centre, 18, theme.ACCENT)
        page.text(row, _(text), theme.BODY)
