"""Who was seen today and who is waited for, and the closing of an entry."""

from datetime import date
from typing import Any

from hrvscreen.care.questions import OUTCOMES
from hrvscreen.clinic import check_in
from hrvscreen.clinic.charts import visit_line
from hrvscreen.config.clock import Clock
from hrvscreen.errors import InputError
from hrvscreen.store import audit, days, visits
from hrvscreen.store.database import Store
from hrvscreen.store.visit_line import Counts, ListedVisit
from hrvscreen.store.visits import REFERRED, StoredVisit

# Without a date, the list of today reaches back this far, and not past a restart.
_WORKING_DAY_S = 12 * 3600
_TODAY = """id IN (
    SELECT id FROM visits WHERE opened_at BETWEEN :date AND :date || '~' AND clock_ok AND :trusted
    UNION ALL SELECT id FROM visits
    WHERE boot = :boot AND clock_ok IN (0, NOT :trusted) AND uptime_s > :since_s)"""
_DUE = "waiting AND (level > 0 OR due < :date)"
_PRESSING = f"{_DUE} AND (level >= {REFERRED} OR due <= :date OR NOT clock_ok)"
_URGENT = f"waiting AND level > {REFERRED}"


def today(store: Store, limit: int, offset: int) -> dict[str, Any]:
    return _page(store, _TODAY, limit, offset)


def due(store: Store, limit: int, offset: int) -> dict[str, Any]:
    return _page(store, _DUE, limit, offset)


def counts(store: Store) -> Counts:
    values = _present(store)
    return {
        "today": _count(store, _TODAY, values),
        "due": _count(store, _PRESSING, values),
        "urgent": _count(store, _URGENT, values),
    }


def close(store: Store, number: int, outcome: str | None) -> None:
    """It closes the person's other open referrals too. None opens this one again."""
    if outcome is not None and outcome not in OUTCOMES:
        raise InputError(f"there is no such outcome; choose from {', '.join(OUTCOMES)}")
    with store.transaction():
        chosen, now = visits.get(store, number), days.now(store.folder)
        theirs = visits.own(store, chosen.owner) if outcome else []
        was_referred = any(each.is_open_referral and each.id != number for each in theirs)
        for visit in theirs or [chosen]:
            # Today's may be a referral only because an earlier one is open. It then lives on.
            lives_on = was_referred and visit.stamp.is_same_day(now) and visits.only_repeats(visit)
            is_meant = visit.id == number or visit.is_open_referral
            if (is_meant and not lives_on) or (outcome == "died" and not visit.outcome):
                _set_outcome(store, visit, outcome)
        check_in.catch_up(store, chosen.owner)
        audit.note(store, "close_visit" if outcome else "reopen_visit", f"visit {number}")


def _set_outcome(store: Store, visit: StoredVisit, outcome: str | None) -> None:
    if visit.outcome not in (None, outcome):
        visit.earlier.append(visit.version())
    visit.outcome, visit.rebuilt = outcome, False
    visits.write(store, visit)


def _present(store: Store) -> dict[str, Any]:
    now = days.now(store.folder)
    day = now.date if now.clock_ok else date.fromtimestamp(Clock(store.folder).believed_s)
    since_s = now.uptime_s - _WORKING_DAY_S
    return {"date": str(day), "trusted": now.clock_ok, "boot": now.boot, "since_s": since_s}


def _count(store: Store, condition: str, values: dict[str, Any]) -> int:
    query = f"SELECT count(*) FROM visits WHERE {condition}"
    return int(store.db.execute(query, values).fetchone()[0])


def _page(store: Store, condition: str, limit: int, offset: int) -> dict[str, Any]:
    """The most urgent first, then the longest due."""
    values: dict[str, Any] = _present(store) | {"limit": limit, "offset": offset}
    order = "ORDER BY level DESC, due, id"
    rows = store.db.execute(
        f"""SELECT visits.*, name, village, phone FROM visits
            LEFT JOIN patients ON patients.patient = visits.patient AND NOT other_person
            WHERE id IN (SELECT id FROM visits WHERE {condition} {order}
                         LIMIT :limit OFFSET :offset) {order}""",
        values,
    )
    found: list[ListedVisit] = []
    for row in rows:
        line = visit_line(StoredVisit.from_row(row))
        is_late = line["due"] and line["due"] < values["date"] and not line["outcome"]
        found.append(
            {
                **line,
                "name": row["name"] or "",
                "village": row["village"] or "",
                "phone": row["phone"] or "",
                "overdue": bool(is_late),
            }
        )
    return {"total": _count(store, condition, values), "visits": found}
