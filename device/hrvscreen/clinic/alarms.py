"""Keeps an alarm with its visit: what it sounded for, and what staff found."""

from collections.abc import Iterable
from dataclasses import replace

from hrvscreen.care.visit import Visit
from hrvscreen.clinic import check_in, triage
from hrvscreen.config import clock
from hrvscreen.store import visits
from hrvscreen.store.database import Store


def note_alarm(store: Store, visit: Visit, codes: Iterable[str], answer: str) -> Visit:
    """Add an alarm to a visit and judge it again. Only `unanswered` gives way to a later answer."""
    with store.transaction():
        if visit.id:
            visit = visits.get(store, visit.id)
        else:
            check_in.enrol(store, visit, visit.answers)
        earlier = [each for each in visit.answers.get("at_alarm", ()) if each != "unanswered"]
        given = {
            "alarm_for": list(dict.fromkeys([*visit.answers.get("alarm_for", ()), *codes])),
            "at_alarm": list(dict.fromkeys([*earlier, answer])),
        }
        now = clock.now(store.folder)
        is_today = visit.is_current(now)
        visit = visit.add(given, now if is_today else visit.updated)
        visit = triage.evaluate_and_save(store, replace(visit, standalone=True))
        if not is_today:
            triage.refresh(store, visit.owner)
        return visit
