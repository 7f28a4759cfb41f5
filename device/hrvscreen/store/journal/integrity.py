"""Finding the records whose ECG is missing, unreadable or damaged."""

import sqlite3
from contextlib import suppress

from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file

# Less than a sample at any rate that a board has.
_ROUNDING_S = 1e-4


def has_lost_ecg(store: Store, record: int) -> bool:
    """Whether any of a record's ECG is lost. It reads it all, and notes the verdict."""
    query = "SELECT uid, duration_s, suspect FROM records WHERE id = ?"
    if not (row := store.db.execute(query, [record]).fetchone()):
        return False
    held_s, unbroken = journal_file.readable_seconds(store.journal(row["uid"]))
    lost: bool = not unbroken or held_s < row["duration_s"] - _ROUNDING_S
    if lost != row["suspect"]:
        with suppress(sqlite3.OperationalError):
            store.db.execute("UPDATE records SET suspect = ? WHERE id = ?", [lost, record])
    return lost
