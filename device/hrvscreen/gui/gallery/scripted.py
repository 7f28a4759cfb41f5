"""Sets a screen up for its picture, with no daemon behind it."""

from collections.abc import Iterator

from hrvscreen.gui.connection import DaemonConnection
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.flow import Flow, PendingRequest, Screen
from hrvscreen.gui.gallery import examples, simulated
from hrvscreen.i18n import spoken
from hrvscreen.json_types import Json
from hrvscreen.link.status import Condition

Scenes = Iterator[tuple[str, Screen]]

_SWEPT_S = 14.2


class Scripted(Flow):
    """A flow with no daemon: every request gets the same answer at once."""

    answer: Json

    def send(self, request: PendingRequest) -> None:
        request.then(self.answer)


def new_flow(link: Condition = Condition.STREAMING, **changes: object) -> Flow:
    flow = Scripted(DaemonConnection(None))
    flow.status = examples.status(spoken().code, link, **changes)
    return flow


def sweep_through(flow: Flow) -> None:
    """Fill the sweep, which only a picture needs."""
    flow.sweep.feed(simulated.trace(_SWEPT_S))
    flow.sweep.advance(_SWEPT_S)


def after(screen: Screen, *taps: str, answer: Json | None = None) -> Screen:
    """The screen that these taps lead to. `answer` is the daemon's to whatever they ask."""
    flow = screen.flow
    assert isinstance(flow, Scripted)
    flow.screens, flow.answer = [screen], answer or {}
    for name in taps:
        page = Page((800, 480))
        flow.screens[-1].draw(page)
        next(target for target in page.targets if target.name == name).action()
    return flow.screens[-1]
