"""Navigation: the stack of open screens, the daemon's status and the requests. No toolkit."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, cast, dataclass_transform

from hrvscreen.clinic.record_json import PatientChart, VisitChart, chart_from, patient_from
from hrvscreen.daemon.api.messages import ProgressEvent, Status
from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.connection import DaemonConnection
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.sweep import Sweep
from hrvscreen.json_types import Json

AWAY = cast(Status, {})


@dataclass(frozen=True)
class PendingRequest:
    command: str
    args: Json
    then: Callable[[Any], object]
    failed: Callable[[DaemonError], object] | None
    """Without it, a refusal becomes a screen."""


class Flow:
    """The open screens and the requests under way. What was typed about a person goes with them."""

    def __init__(self, connection: DaemonConnection) -> None:
        self.connection = connection
        self.screens: list[Screen] = []
        """Those opened since home, the one on show last."""
        self.status = AWAY
        """The daemon's latest; empty while it is away."""
        self.status_age_s = 0.0
        self.waiting: dict[int, PendingRequest] = {}
        self.progress: ProgressEvent | None = None
        """What the daemon last said of slow work."""
        self.sweep = Sweep()
        self.sounds: list[str] = []
        self.unlocked = False

    @property
    def origin(self) -> str | None:
        return self.status["link"]["origin"] if self.status else None

    def open(self, screen: "Screen") -> None:
        self.screens.append(screen)

    def replace(self, screen: "Screen") -> None:
        self.screens[-1:] = [screen]

    def back(self) -> None:
        if len(self.screens) <= 1:
            self.home()
        else:
            self.screens.pop().leave()

    def back_to(self, screen: "Screen") -> None:
        while self.screens and self.screens[-1] is not screen:
            self.back()

    def close(self, screen: "Screen") -> None:
        """Close a screen, and those over it, when what it showed is gone."""
        if screen in self.screens:
            self.back_to(screen)
            self.back()

    @property
    def visit_screen(self) -> "Screen":
        """The screen from which a visit's other screens were opened."""
        return next(screen for screen in reversed(self.screens) if screen.shows_visit)

    def tell_visit(self, visit: VisitChart) -> None:
        for screen in list(self.screens):
            screen.notice_visit(visit)

    def refresh(self) -> None:
        """Have the open lists ask for the records again, after a change."""
        for screen in list(self.screens):
            screen.refresh()

    def home(self) -> None:
        """Go home: forget the last person, and end the staff unlock."""
        self.start_over()
        self.connection.send("dismiss")

    def start_over(self, *screens: "Screen") -> None:
        for screen in self.screens:
            screen.leave()
        self.screens = list(screens)
        self.waiting.clear()
        self.unlocked = False
        self.connection.send("lock")

    def ask(
        self,
        command: str,
        then: Callable[[Any], object] = lambda _data: None,
        failed: Callable[[DaemonError], object] | None = None,
        /,
        **args: Any,
    ) -> None:
        """Send a request. Taps are ignored until it is answered, so none is sent twice."""
        self.send(PendingRequest(command, args, then, failed))

    def ask_visit(
        self,
        command: str,
        then: Callable[[VisitChart], object],
        failed: Callable[[DaemonError], object] | None = None,
        /,
        **args: Any,
    ) -> None:
        """Send a request whose reply holds a visit."""
        self.ask(command, lambda data: then(chart_from(data["visit"])), failed, **args)

    def ask_person(
        self,
        command: str,
        then: Callable[[PatientChart], object],
        failed: Callable[[DaemonError], object] | None = None,
        /,
        **args: Any,
    ) -> None:
        """Send a request whose reply holds a person."""
        self.ask(command, lambda data: then(patient_from(data["person"])), failed, **args)

    @property
    def slow_work(self) -> ProgressEvent | None:
        """The progress of the awaited request, if it is one that can be stopped."""
        awaited = {request.command for request in self.waiting.values()}
        return self.progress if self.progress and self.progress["command"] in awaited else None

    def abort(self) -> None:
        """Stop waiting at once: a stick that has hung must not hold the screen."""
        self.connection.send("abort")
        self.waiting.clear()

    def send(self, request: PendingRequest) -> None:
        if (number := self.connection.send(request.command, **request.args)) is not None:
            self.waiting[number] = request


@dataclass_transform(eq_default=False, field_specifiers=(field,))
@dataclass(eq=False)
class Screen(ABC):
    """The base of every screen. Each subclass is a dataclass, whose fields are its state."""

    flow: Flow
    live: ClassVar[bool] = False
    """Whether it follows the daemon's status, and so is drawn again as that changes."""

    shows_visit: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        dataclass(eq=False)(cls)

    @abstractmethod
    def draw(self, page: Page) -> None:
        """Lay the screen out. It asks the daemon nothing; only its actions do."""

    def notice_status(self) -> None:  # noqa: B027
        """Called when a new status has come."""

    def notice_visit(self, visit: VisitChart) -> None:  # noqa: B027
        """Called when a visit has changed, and perhaps its action with it."""

    def show_visit(self, visit: VisitChart) -> None:  # noqa: B027
        """Show this visit instead: what the screen showed has become part of it."""

    def pass_time(self, elapsed_s: float) -> None:  # noqa: B027
        """Called each frame, on the screen that is on show."""

    def reconnected(self) -> None:  # noqa: B027
        """Called when the daemon is back, having forgotten what it was told."""

    def refresh(self) -> None:  # noqa: B027
        """Ask again for what the screen lists, which may be out of date."""

    def leave(self) -> None:  # noqa: B027
        """Called as the screen is closed."""

    def pacer_level(self) -> float:
        """How full the lungs should be, from 0 to 1, on a page that has a pacer."""
        return 0.0
