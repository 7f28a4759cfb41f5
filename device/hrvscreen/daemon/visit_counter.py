"""The counts that the status carries. They are worked out in a thread, and only after a change."""

import sqlite3
import threading
import time
from contextlib import suppress

from hrvscreen.daemon.background import Background
from hrvscreen.errors import InputError
from hrvscreen.store import follow_ups
from hrvscreen.store.database import Store
from hrvscreen.store.follow_ups import Counts


class VisitCounter:
    def __init__(self, store: Store, background: Background) -> None:
        self.counts: Counts = {"today": 0, "due": 0, "urgent": 0}
        self._store, self._background = store, background
        self._counting = threading.Lock()
        self._seen: tuple[object, ...] = ()
        self.count()

    def count(self) -> None:
        """Count now, in any thread. Records that cannot be read are for `doctor` to report."""
        failures = suppress(sqlite3.Error, OSError, InputError)
        with self._counting, failures, Store(self._store.folder) as store:
            self.counts = follow_ups.counts(store)

    def look(self, clock_state: str) -> None:
        """Start a count if any process has changed the store, or time has passed. For the loop."""
        with suppress(sqlite3.Error):
            db = self._store.db
            version = db.execute("PRAGMA data_version").fetchone()[0]
            seen = (version, db.total_changes, clock_state, time.localtime()[:4])
            if seen != self._seen:
                self._seen = seen
                self._background.in_thread(self.count)
