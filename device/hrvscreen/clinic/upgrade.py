"""After an upgrade, giving everyone their next date and judging their last visit by the new rules.

It goes through the register in short transactions, and takes up where a power cut stopped it.
"""

import math
import time
from itertools import groupby

from hrvscreen import progress
from hrvscreen.clinic import triage
from hrvscreen.config import clock
from hrvscreen.store import ordering
from hrvscreen.store.database import Store

# Raise it when a rule changes so that it would send more people to a doctor.
RULES_VERSION = 2
_PEOPLE_AT_ONCE = 50
# Format 2 put each restored store before all others, in a range of positions this wide.
_ERA = 1 << 32


def is_pending(store: Store) -> bool:
    rules, reviewed_to = store.db.execute("SELECT rules, reviewed_to FROM identity").fetchone()
    return rules < RULES_VERSION or reviewed_to is not None


def restart(store: Store) -> None:
    """Have everyone gone through again. Call it inside a transaction."""
    order_by_time(store)
    store.db.execute("UPDATE identity SET rules = ?, reviewed_to = ''", [RULES_VERSION])


def finish(store: Store, for_s: float = math.inf) -> None:
    """Do what is left, or as much of it as fits in that time."""
    if not is_pending(store):
        return
    with store.transaction() as db:
        if db.execute("SELECT rules FROM identity").fetchone()[0] < RULES_VERSION:
            restart(store)
        left = "SELECT patient FROM patients, identity WHERE patient > reviewed_to ORDER BY 1"
        people = [patient for (patient,) in db.execute(left)]
    until_s = time.monotonic() + for_s
    for start in progress.track(range(0, len(people), _PEOPLE_AT_ONCE)):
        if time.monotonic() > until_s:
            return
        with store.short_transaction() as db:
            for patient in people[start : start + _PEOPLE_AT_ONCE]:
                triage.review(store, patient)
            db.execute("UPDATE identity SET reviewed_to = ?", [patient])
    store.db.execute("UPDATE identity SET reviewed_to = NULL")


def order_by_time(store: Store) -> None:
    """Place by their times the rows that a restore of format 2 had put before all others."""
    for table in ordering.TABLES:
        rows = ordering.stamped_rows(store, table)
        ours = [row for row in rows if row[1] >= 0]
        for _, era in groupby(rows[: len(rows) - len(ours)], key=lambda row: row[1] // _ERA):
            places = ordering.places(list(era), ours, clock.now(store.folder))
            query = f"UPDATE {table} SET position = ? WHERE uid = ?"
            store.db.executemany(query, [(place, uid) for uid, place in places.items()])
