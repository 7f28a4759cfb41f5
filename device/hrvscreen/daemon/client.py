"""A client of the daemon's socket. Light: it uses the standard library alone."""

import json
import select
import socket
import time
from pathlib import Path
from typing import Any, Self

from hrvscreen.config import paths
from hrvscreen.daemon.api.messages import DaemonEvent, Reply, encode
from hrvscreen.errors import Refusal
from hrvscreen.json_types import Json

_RETRY_S = 0.05
_SEND_TIMEOUT_S = 10.0


class DaemonError(Refusal):
    """Raised when the daemon refuses a request, or cannot be reached. It is an `InputError`.

    Attributes:
        code: An error code of docs/socket-api.md, or "no_daemon" if there was no answer.
        wait_s: After wrong PINs, the seconds until the next may be tried; otherwise 0.

    >>> try:
    ...     Client(Path("no-such-folder"))
    ... except DaemonError as error:
    ...     print(error.code)
    no_daemon
    """


def _no_daemon(cause: str) -> DaemonError:
    return DaemonError("no_daemon", f"{cause}; start it with `hrvscreen daemon`")


def _connect(folder: Path, wait_s: float) -> socket.socket:
    deadline = time.monotonic() + wait_s
    while True:
        connection = socket.socket(socket.AF_UNIX)
        connection.settimeout(_SEND_TIMEOUT_S)
        try:
            with paths.socket_address(folder) as address:
                connection.connect(address)
        except OSError as error:
            connection.close()
            if isinstance(error, PermissionError):
                message = f"{folder} is closed to this user; run as the daemon's user"
                raise DaemonError("no_daemon", message) from None
            if time.monotonic() >= deadline:
                raise _no_daemon(f"no daemon is running in {folder}") from None
            time.sleep(_RETRY_S)
        else:
            return connection


class Client:
    """A connection to a running daemon, for the commands and events of docs/socket-api.md.

    Args:
        data_dir: The daemon's folder. By default it is `$HRVSCREEN_DATA_DIR`, or the usual one.
        wait_s: How long to wait for a daemon that is still starting.
        timeout_s: How long each `call` waits for its reply.

    Raises:
        DaemonError: No daemon runs in the folder. Every request can raise it too.

    With `hrvscreen daemon` running:

    >>> with Client(wait_s=5) as client:
    ...     client.call("status")["state"]
    'idle'
    """

    def __init__(
        self, data_dir: Path | None = None, wait_s: float = 0, timeout_s: float = 120
    ) -> None:
        self._socket = _connect(paths.data_dir(data_dir), wait_s)
        self._timeout_s = timeout_s
        self._unread = bytearray()
        self._inbox: list[DaemonEvent] = []
        self._last_id = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._socket.close()

    def fileno(self) -> int:
        return self._socket.fileno()

    def send(self, command: str, /, **args: Any) -> int:
        """Send a request without waiting. `events` gives its reply, with the id returned here."""
        self._last_id += 1
        try:
            self._socket.sendall(encode({"id": self._last_id, "command": command, "args": args}))
        except OSError:
            raise _no_daemon("the daemon has stopped") from None
        return self._last_id

    def call(self, command: str, /, **args: Any) -> Json:
        """Send a request and return its data. Events that come meanwhile are kept for `events`."""
        request_id = self.send(command, **args)
        deadline = time.monotonic() + self._timeout_s
        while (left_s := deadline - time.monotonic()) > 0:
            self._receive(left_s)
            for index, message in enumerate(self._inbox):
                if message["event"] == "reply" and message["id"] == request_id:
                    del self._inbox[index]
                    return data_of(message)
        raise DaemonError("no_daemon", "the daemon does not answer; restart it")

    def subscribe(self, trace: bool = False) -> None:
        self.call("subscribe", trace=trace)

    def events(self, timeout_s: float = 0) -> list[DaemonEvent]:
        """Return the events that have come, waiting up to `timeout_s` if there are none."""
        if not self._inbox:
            self._receive(timeout_s)
        events, self._inbox = self._inbox, []
        return events

    def _receive(self, timeout_s: float) -> None:
        if not select.select([self._socket], [], [], timeout_s)[0]:
            return
        try:
            data = self._socket.recv(1 << 18)
        except OSError:
            data = b""
        if not data:
            raise _no_daemon("the daemon has stopped")
        self._unread += data
        *lines, self._unread = self._unread.split(b"\n")
        self._inbox += [{"event": "reply"} | json.loads(line) for line in lines]


def data_of(reply: Reply) -> Json:
    """The data of a reply, or its error raised."""
    if not reply["ok"]:
        error = reply["error"]
        raise DaemonError(error["code"], error["message"], error.get("wait_s", 0))
    return reply["data"]
