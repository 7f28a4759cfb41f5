"""The listening socket and its connections. Nothing here ever blocks on a client."""

import fcntl
import os
import select
import socket
import time
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hrvscreen.config import paths
from hrvscreen.errors import InputError

# A daemon that was killed or told to stop just now may take a moment to let go.
_CLAIM_WAIT_S = 3.0
_LONGEST_LINE = 1 << 16
_MOST_CONNECTIONS = 32
# A client this far behind misses the events that the next ones replace anyway.
_LAGGING_BYTES = 1 << 16
# Room for several results of a long recording; all clients together may hold no more than twice.
_MOST_UNREAD_BYTES = 8 << 20


@contextmanager
def listening(folder: Path) -> Iterator[socket.socket]:
    """Claim the data folder and listen in it. The claim is a lock, so it ends with the process."""
    paths.make_private(folder)
    with open(os.open(paths.lock_path(folder), os.O_RDWR | os.O_CREAT, 0o600)) as lock:
        if not _claim(lock.fileno()):
            message = f"a daemon already runs in {folder}; stop it, or give another --data-dir"
            raise InputError(message)
        path = paths.socket_path(folder)
        path.unlink(missing_ok=True)
        with socket.socket(socket.AF_UNIX) as listener:
            with paths.socket_address(folder) as address:
                listener.bind(address)
            path.chmod(0o660 if paths.admits_group(folder) else 0o600)
            listener.listen(_MOST_CONNECTIONS * 4)
            listener.setblocking(False)
            try:
                yield listener
            finally:
                path.unlink(missing_ok=True)


def _claim(lock: int) -> bool:
    deadline_s = time.monotonic() + _CLAIM_WAIT_S
    while time.monotonic() < deadline_s:
        with suppress(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        time.sleep(0.05)
    return False


class Connection:
    def __init__(self, peer: socket.socket) -> None:
        peer.setblocking(False)
        self.socket = peer
        self.incoming = bytearray()
        self.outgoing = bytearray()
        self.open = True
        self.has_more = True
        """False once the client has finished sending; it is still owed its replies."""
        self.heard_s = time.monotonic()
        self.waiting = 0
        """Requests that have no reply yet."""
        self.subscribed = self.traced = False
        self.is_new = False
        """Whether it has subscribed and been told nothing yet."""

    def send(self, line: bytes, *, essential: bool = True) -> None:
        if self.open and (essential or len(self.outgoing) < _LAGGING_BYTES):
            self.outgoing += line
            self.flush()

    def flush(self) -> None:
        try:
            del self.outgoing[: self.socket.send(self.outgoing)]
        except BlockingIOError:
            pass
        except OSError:
            self.open = False
        self.open &= len(self.outgoing) <= _MOST_UNREAD_BYTES

    def receive(self) -> None:
        try:
            data = self.socket.recv(_LONGEST_LINE)
        except BlockingIOError:
            return
        except OSError:
            self.open = False
            return
        # A script's last request may lack its line feed.
        self.incoming += data or b"\n" * bool(self.incoming)
        self.has_more = bool(data)
        self.heard_s = time.monotonic()
        self.open &= len(self.incoming.partition(b"\n")[0]) <= _LONGEST_LINE

    @property
    def has_line(self) -> bool:
        return b"\n" in self.incoming

    @property
    def is_heard(self) -> bool:
        """Whether more is read from it now."""
        return self.has_more and not self.has_line

    @property
    def is_finished(self) -> bool:
        return not self.open or not (
            self.has_more or self.has_line or self.waiting or self.outgoing
        )


class Server:
    """Serves the clients in turn, one request from each, so that a flood delays nobody for long."""

    def __init__(
        self, listener: socket.socket, on_line: Callable[[Connection, bytes], None]
    ) -> None:
        self.connections: list[Connection] = []
        self._listener = listener
        self._on_line = on_line

    def turn(self, timeout_s: float, also: list[int]) -> Container[int]:
        """Wait for a client, or for one of the descriptors in `also`, and serve what is ready.

        Gives the descriptors that were ready.
        """
        # `selectors` would do the same, but costs more to set up, ten times a second.
        poll = select.poll()
        for source in (self._listener.fileno(), *also):
            poll.register(source, select.POLLIN)
        for client in self.connections:
            timeout_s *= not client.has_line
            if events := select.POLLIN * client.is_heard | select.POLLOUT * bool(client.outgoing):
                poll.register(client.socket, events)
        if ready := dict(poll.poll(1000 * timeout_s)):
            for client in self.connections:
                if client.socket.fileno() in ready and client.outgoing:
                    client.flush()
                if client.socket.fileno() in ready and client.is_heard:
                    client.receive()
            if self._listener.fileno() in ready:
                self._accept()
        for client in self.connections:
            if client.open and client.has_line:
                line, _, client.incoming = client.incoming.partition(b"\n")
                self._on_line(client, bytes(line))
        self._prune()
        return ready

    def close(self) -> None:
        for client in self.connections:
            client.flush()
            client.socket.close()

    def _accept(self) -> None:
        with suppress(OSError):
            peer, _ = self._listener.accept()
            if len(self.connections) >= _MOST_CONNECTIONS:
                # Idle connections must not keep out a touchscreen that is restarting.
                idlest = min(self.connections, key=lambda c: (c.subscribed, c.waiting, c.heard_s))
                idlest.open = False
            self.connections.append(Connection(peer))

    def _prune(self) -> None:
        if sum(len(client.outgoing) for client in self.connections) > 2 * _MOST_UNREAD_BYTES:
            max(self.connections, key=lambda client: len(client.outgoing)).open = False
        for client in [client for client in self.connections if client.is_finished]:
            client.open = False
            client.socket.close()
            self.connections.remove(client)
