"""What the status says of the visits. It is worked out in a thread, and only after a change."""

import math
import sqlite3
import threading
import time
from contextlib import suppress

from hrvscreen.clinic import unfinished
from hrvscreen.daemon.api.messages import WaitingJson
from hrvscreen.daemon.background import Background
from hrvscreen.errors import InputError
from hrvscreen.store import follow_ups
from hrvscreen.store.database import Store
from hrvscreen.store.follow_ups import Counts

# Ours. Whoever has not been measured by then has left, and is followed up under Due.
_GONE_S = 2 * 3600


class VisitCounter:
    def __init__(self, store: Store, background: Background) -> None:
        self.counts: Counts = {"today": 0, "due": 0, "urgent": 0, "listed": 0}
        self.interrupted: list[unfinished.InterruptedJson] = []
        self._waits: list[tuple[unfinished.Wait, float]] = []
        self._store, self._background = store, background
        self._counting = threading.Lock()
        self._seen: tuple[object, ...] = ()
        self.count()

    def count(self) -> None:
        """Count now, in any thread. Records that cannot be read are for `doctor` to report."""
        failures = suppress(sqlite3.Error, OSError, InputError)
        with self._counting, failures, Store(self._store.folder) as store:
            self.counts = follow_ups.counts(store)
            self.interrupted = unfinished.interrupted(store)
            now_s = time.monotonic()
            self._waits = [(wait, now_s + wait.left_s) for wait in unfinished.waits(store)]

    def waiting(self) -> list[WaitingJson]:
        """Who waits for a second reading, with the minutes that are left now."""
        now_s = time.monotonic()
        return [
            {
                "visit": wait.visit,
                "patient": wait.patient,
                "reading": wait.reading,
                "minutes_left": max(0, math.ceil((ready_s - now_s) / 60)),
                "emergency": wait.emergency,
            }
            for wait, ready_s in self._waits
            if now_s - ready_s < _GONE_S
        ]

    def look(self, clock_state: str) -> None:
        """Start a count if any process has changed the store, or time has passed. For the loop."""
        with suppress(sqlite3.Error):
            db = self._store.db
            version = db.execute("PRAGMA data_version").fetchone()[0]
            seen = (version, db.total_changes, clock_state, time.localtime()[:4])
            if seen != self._seen:
                self._seen = seen
                self._background.in_thread(self.count)
