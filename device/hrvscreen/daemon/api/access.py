"""Which connections the staff PIN has opened, and until when."""

import time
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakKeyDictionary

from hrvscreen.config import pin
from hrvscreen.daemon.api.server import Connection
from hrvscreen.errors import Refusal

_UNLOCKED_S = 5 * 60


@dataclass
class Ticket:
    """A connection's unlock. It is taken before a PIN's slow hash, and void if locked meanwhile."""

    until_s: float = 0.0


class PinAccess:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._tickets: WeakKeyDictionary[Connection, Ticket] = WeakKeyDictionary()

    def ticket(self, client: Connection) -> Ticket:
        return self._tickets.setdefault(client, Ticket())

    def unlock(self, ticket: Ticket) -> None:
        """Start the unlocked time, but only if there is a PIN: one set later must be asked for."""
        ticket.until_s = time.monotonic() + _UNLOCKED_S if pin.is_set(self._folder) else 0.0

    def lock(self, client: Connection) -> None:
        self._tickets.pop(client, None)

    def lock_all_but(self, client: Connection) -> None:
        for other in [other for other in self._tickets if other is not client]:
            self.lock(other)

    def is_unlocked(self, client: Connection) -> bool:
        return time.monotonic() < self.ticket(client).until_s

    def is_staff(self, client: Connection) -> bool:
        return self.is_unlocked(client) or not pin.is_set(self._folder)

    def require_staff(self, client: Connection) -> None:
        if not self.is_staff(client):
            raise Refusal("locked", "this is for staff; enter the PIN")
        if self.is_unlocked(client):
            self.unlock(self.ticket(client))
