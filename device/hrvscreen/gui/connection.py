"""A connection to the daemon that never blocks, and comes back by itself."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

from hrvscreen.daemon.api.messages import DaemonEvent
from hrvscreen.daemon.client import Client, DaemonError

_log = logging.getLogger(__name__)

_RETRY_S = 0.5
# The status comes several times a second, so a daemon this quiet has hung.
_SILENCE_S = 30.0


class Lost(TypedDict):
    event: Literal["lost"]


class DaemonConnection:
    def __init__(self, data_dir: Path | None) -> None:
        self._data_dir = data_dir
        self._client: Client | None = None
        self._quiet_s = _RETRY_S
        self._lost = False
        self._trouble = ""

    def poll(self, elapsed_s: float) -> Sequence[DaemonEvent | Lost]:
        """Return the daemon's messages, or the event `lost` when it goes away."""
        self._quiet_s += elapsed_s
        events: list[DaemonEvent] = []
        try:
            if self._client:
                events = self._client.events()
            elif not self._lost and self._quiet_s >= _RETRY_S:
                self._quiet_s = 0.0
                self._client = Client(self._data_dir)
                self._client.send("subscribe", trace=True)
        except DaemonError as error:
            self._drop(str(error))
        if events:
            self._quiet_s = 0.0
        elif self._client and self._quiet_s > _SILENCE_S:
            self._drop("the daemon does not answer; restart it")
        lost, self._lost = self._lost, False
        return [Lost(event="lost")] if lost else events

    def send(self, command: str, /, **args: Any) -> int | None:
        """Send a request, and return its number, or None if the daemon is away."""
        try:
            return self._client.send(command, **args) if self._client else None
        except DaemonError as error:
            self._drop(str(error))
            return None

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def _drop(self, trouble: str) -> None:
        self._lost = self._client is not None
        if trouble != self._trouble:
            _log.warning("%s", trouble)
        self._trouble = trouble
        self.close()
