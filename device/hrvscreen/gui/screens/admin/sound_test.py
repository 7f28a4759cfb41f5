"""Sounds the alarm as a test, and asks whether it was heard."""

from functools import partial

from hrvscreen.gui.drawing import Button, OnTap, Page, theme
from hrvscreen.gui.drawing.widgets import button_bar
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.gui.screens.notices import Notice, message
from hrvscreen.i18n import _


def open_sound_test(flow: Flow, then: OnTap) -> None:
    flow.open(screen := SoundTest(flow, then))
    screen.sound()


class SoundTest(SubScreen):
    then: OnTap
    """Called once the answer is saved, and this screen is closed."""

    def draw(self, page: Page) -> None:
        body = button_bar(
            page,
            self.header(page, _("Test the sound")),
            Button("again", _("Sound it again"), self.sound, icon="sound"),
            Button("not-heard", _("No, I did not"), partial(self._say, False)),
            Button("heard", _("Yes, I heard it"), partial(self._say, True), "primary"),
        )
        text = _("This is only a test. The alarm must be heard across the room.")
        message(page, body, theme.NEUTRAL, _("Did you hear the alarm?"), text, "")

    def sound(self) -> None:
        self.flow.sounds.append("urgent")
        self.flow.connection.send("test_sound")

    def _say(self, heard: bool) -> None:
        flow = self.flow

        def saved(_data: object) -> None:
            flow.close(self)
            if heard:
                self.then()
            else:
                text = _("Ask a technician to fit or mend the buzzer. Until then, stay with "
                         "the person and watch the screen.")  # fmt: skip
                title = _("The alarm cannot be heard")
                flow.open(Notice(flow, theme.BAD, title, text, then=self.then))

        flow.ask("test_sound", saved, heard=heard)
