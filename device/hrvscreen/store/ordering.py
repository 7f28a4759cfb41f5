"""Placing visits and records from another store among ours: by time, else in their own sequence.

A row made here has a whole number as its position. One that arrives takes the position of the last
earlier row, plus its time as a fraction, so that arrivals between two rows keep their order too.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Literal

from hrvscreen.care.timestamp import Timestamp
from hrvscreen.store.database import Store

Table = Literal["visits", "records"]
Stamped = tuple[str, float, str]
"""A row's uid, position and time."""

TABLES: dict[Table, str] = {"visits": "opened_at", "records": "recorded_at"}
"""Each with the column of its time."""
_ALL_TIME_S = 1e10


def stamped_rows(store: Store, table: Table) -> list[Stamped]:
    query = f"SELECT uid, position, {TABLES[table]} FROM {table} ORDER BY position, id"
    return [(uid, position, at) for uid, position, at in store.db.execute(query)]


def places(
    arriving: Sequence[Stamped], ours: Sequence[Stamped], now: Timestamp
) -> dict[str, float]:
    """The position here for each arriving uid. Both lists are in their own store's order."""
    our_times_s, found, last_s = _times_s(ours, now), {}, 0.0
    for (uid, _, _), time_s in zip(arriving, _times_s(arriving, now), strict=True):
        earlier = bisect_left(our_times_s, time_s)
        last_s = max(time_s, last_s + 1)
        found[uid] = (int(ours[earlier - 1][1]) if earlier else 0) + last_s / _ALL_TIME_S
    return found


def _times_s(rows: Iterable[Stamped], now: Timestamp) -> list[float]:
    """Each row's time. One that goes back, or lies in the future, takes that of the row before."""
    latest_s = now.wall_s + 86_400 if now.clock_ok else _ALL_TIME_S
    times_s = [0.0]
    for _, _, at in rows:
        time_s = datetime.fromisoformat(at).timestamp()
        times_s.append(time_s if times_s[-1] < time_s < latest_s else times_s[-1])
    return times_s[1:]
