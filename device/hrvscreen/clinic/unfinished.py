"""The visits that staff must come back to: for a second reading, or after an interruption."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypedDict

from hrvscreen.care.action import is_emergency
from hrvscreen.care.steps import STEPS
from hrvscreen.care.visit import Visit
from hrvscreen.config import clock
from hrvscreen.store import audit, follow_ups, records, visits
from hrvscreen.store.database import Store

_ACKNOWLEDGED = "acknowledge"
# Only the latest records are looked at, so that the size of the register costs nothing.
_INTERRUPTED = f"""
    SELECT * FROM (SELECT * FROM records ORDER BY id DESC LIMIT 200) AS cut
    WHERE status = 'interrupted' AND store = :store AND recorded_at >= date(:date, '-3 days')
    AND NOT EXISTS (SELECT 1 FROM records WHERE visit = cut.visit AND position > cut.position)
    AND NOT EXISTS (SELECT 1 FROM visits WHERE uid = cut.visit AND outcome IS NOT NULL)
    AND NOT EXISTS (SELECT 1 FROM audit
        WHERE action = '{_ACKNOWLEDGED}' AND detail = 'record ' || cut.id)"""


@dataclass(frozen=True)
class Wait:
    visit: int
    patient: str | None
    reading: str
    left_s: float
    """Negative once the time is up."""
    emergency: bool


class InterruptedJson(TypedDict):
    record: int
    patient: str | None


def waits(store: Store) -> list[Wait]:
    """Who rests or has eaten before a second reading: emergencies, then the soonest."""
    now_s, found = clock.now(store.folder).wall_s, []
    for visit in (visits.get(store, number) for number in follow_ups.open_today(store)):
        for asked in visit.action.get("steps", []) if visit.action else []:
            if (step := STEPS.get(asked["code"])) and step.wait_min and step.next:
                reading = "pulse" if step.next == "record" else step.next
                passed_s = max(0, now_s - _last_taken_s(store, visit, reading))
                left_s, is_grave = 60 * step.wait_min - passed_s, is_emergency(visit.action)
                found.append(Wait(visit.id, visit.patient, reading, left_s, is_grave))
    return sorted(found, key=lambda wait: (not wait.emergency, wait.left_s))


def _last_taken_s(store: Store, visit: Visit, name: str) -> float:
    """When this was last measured. A recording gives a pulse, and the reflex tests a pressure."""
    times = [each.when.wall_s for each in visit.counted if each.name == name and each.when]
    if name == "pulse" or not times:
        times += [
            datetime.fromisoformat(row["recorded_at"]).timestamp() + row["duration_s"]
            for row in records.rows_of(store, visit)
        ]
    return max(times, default=visit.updated.wall_s)


def interrupted(store: Store) -> list[InterruptedJson]:
    """The recordings that were cut short, and that nobody has since looked at or made again."""
    values = {"store": store.identity, "date": follow_ups.believed_date(store)}
    return [
        {"record": row["id"], "patient": row["patient"]}
        for row in store.db.execute(_INTERRUPTED, values).fetchall()
        if not (row["open"] and records.is_under_way(store, row))
    ]


def acknowledge(store: Store, record: int) -> None:
    """Note that staff have opened an interrupted recording's visit."""
    audit.note(store, _ACKNOWLEDGED, f"record {record}")
