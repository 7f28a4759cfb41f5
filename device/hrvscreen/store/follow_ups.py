"""The queries for who was seen today and who is due, and their counts."""

from datetime import date
from typing import Any, TypedDict

from hrvscreen.care.action import REFERRED
from hrvscreen.config import clock
from hrvscreen.store.database import Store

# Without a date, the list of today reaches back this far, and not past a restart.
_WORKING_DAY_S = 12 * 3600
_TODAY = """visits WHERE id IN (
    SELECT id FROM visits WHERE opened_at BETWEEN date(:date, '-1 day') AND :date || '~'
        AND clock_ok AND :trusted AND max(opened_at, json_extract(updated, '$[0]')) >= :date
    UNION ALL SELECT id FROM visits
    WHERE boot = :boot AND clock_ok IN (0, NOT :trusted) AND uptime_s > :since_s)"""
# What was counted from a day that has not come was counted by a wrong clock, and is due now.
_MISDATED = "(:trusted AND since > :date || '~')"
_DUE = f"follow_ups WHERE listed AND (level > 0 OR due < :date OR {_MISDATED})"
_PRESSING = f"{_DUE} AND (level >= {REFERRED} OR due <= :date OR NOT clock_ok OR {_MISDATED})"
_URGENT = f"follow_ups WHERE listed AND level > {REFERRED}"
# An urgent action of version 0.2 says nothing of an emergency, and was shown as one.
_GRAVEST = f"level DESC, iif(level > {REFERRED}, json_extract({{}}, '$.emergency') IS 0, 0)"
_LISTS = {
    "today": (_TODAY, "id", f"{_GRAVEST.format('action')}, json_extract(action, '$.due_days'), id"),
    "due": (_DUE, "number", f"{_GRAVEST.format('why')}, due, number"),
}


class Counts(TypedDict):
    today: int
    due: int
    """Open entries that are due by today, or urgent, or referred."""
    urgent: int
    listed: int
    """The length of the list of who is due, which also has the tests of the coming days."""


def counts(store: Store) -> Counts:
    today, due, urgent, listed = (_count(store, s) for s in (_TODAY, _PRESSING, _URGENT, _DUE))
    return {"today": today, "due": due, "urgent": urgent, "listed": listed}


def open_today(store: Store) -> list[int]:
    """The numbers of today's visits that ask for something, and that staff have not closed."""
    query = f"SELECT id FROM {_TODAY} AND level > 0 AND outcome IS NULL"
    return [visit for (visit,) in store.db.execute(query, _present(store))]


def page(store: Store, which: str, limit: int, offset: int) -> tuple[int, list[int]]:
    """The length of `today` or `due`, and some of its visits' numbers, the most urgent first."""
    source, number, order = _LISTS[which]
    query = f"SELECT {number} FROM {source} ORDER BY {order} LIMIT :limit OFFSET :offset"
    rows = store.db.execute(query, _present(store) | {"limit": limit, "offset": offset}).fetchall()
    return _count(store, source), [visit for (visit,) in rows]


def believed_date(store: Store) -> str:
    """Today, or the last day that was believed if the clock is in doubt."""
    return str(date.fromtimestamp(clock.Clock(store.folder).believed_s))


def _present(store: Store) -> dict[str, Any]:
    now = clock.now(store.folder)
    values = {"date": believed_date(store), "trusted": now.clock_ok, "boot": now.boot}
    return values | {"since_s": now.uptime_s - _WORKING_DAY_S}


def _count(store: Store, source: str) -> int:
    return int(store.db.execute(f"SELECT count(*) FROM {source}", _present(store)).fetchone()[0])
