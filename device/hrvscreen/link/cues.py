"""Sends cues to a virtual board, and waits for the echo of each."""

from collections import deque
from collections.abc import Callable

from hrvscreen.link.events import Cue
from hrvscreen.link.wire import CUES, CueFrame

_PATIENCE_S = 2.0
_TRIES = 3


class CueQueue:
    """Queues the cues, of which one is in flight at a time.

    Every try has a new ticket and only the last one's echo counts, so a cue that the board acts on
    twice is reported where it acted last.
    """

    def __init__(self) -> None:
        self._names: deque[str] = deque()
        self._ticket = 0
        self._tries = 0
        self._due_s = 0.0

    def add(self, name: str) -> None:
        if name not in CUES:
            raise ValueError(f"unknown cue {name!r}")
        self._names.append(name)

    def echoed(self, echo: CueFrame) -> list[Cue]:
        return [self._finish()] if self._tries and echo.ticket == self._ticket else []

    def advance(self, send: Callable[[CueFrame], None] | None, now_s: float) -> list[Cue]:
        """Send what is due. With nobody to send to, or no answer, a cue holds from now."""
        finished = []
        while self._names and (send is None or not self._tries or now_s >= self._due_s):
            if send is None or self._tries == _TRIES:
                finished.append(self._finish())
            else:
                self._ticket = (self._ticket + 1) % 256
                self._tries += 1
                self._due_s = now_s + _PATIENCE_S
                send(CueFrame(0, self._ticket, self._names[0]))
        return finished

    def _finish(self) -> Cue:
        self._tries = 0
        return Cue(self._names.popleft())
