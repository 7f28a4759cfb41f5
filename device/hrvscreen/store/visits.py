"""The rows of visits, with their readings and follow-ups."""

import json
from collections.abc import Sequence
from dataclasses import astuple, replace
from functools import partial

from hrvscreen.care.action import rank
from hrvscreen.care.facts import is_chronic
from hrvscreen.care.follow_up import death, next_follow_up, stray_follow_up
from hrvscreen.care.readings import Reading
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.union import with_changes_counted
from hrvscreen.care.visit import FollowUp, Visit
from hrvscreen.config.limits import context_in_force
from hrvscreen.errors import Refusal
from hrvscreen.store import mirror, patients
from hrvscreen.store.database import Row, Store

_PLAIN = ("id", "uid", "patient", "position")
_FLAGS = ("simulated", "other_person", "standalone", "rebuilt")
_JSON = ("known", "answers", "action", "risk", "review", "earlier", "absorbed", "revisions")


def from_row(row: Row) -> Visit:
    """Read a visit's row, which holds the rows of its `readings` and `follow_ups`."""
    values = {name: row[name] for name in _PLAIN}
    values |= {name: bool(row[name]) for name in _FLAGS}
    values |= {name: json.loads(row[name]) for name in _JSON}
    values |= {name: tuple(values[name]) for name in ("earlier", "absorbed")}
    return Visit(
        when=Timestamp(row["opened_at"], bool(row["clock_ok"]), row["boot"], row["uptime_s"]),
        updated=Timestamp(*json.loads(row["updated"])),
        readings=tuple(map(_reading_from, row["readings"])),
        follow_ups=tuple(_follow_up_from(each, row["patient"]) for each in row["follow_ups"]),
        **values,
    )


def _reading_from(row: Row) -> Reading:
    value, when = json.loads(row["value"]), Timestamp(row["at"], bool(row["clock_ok"]))
    place = row["uid"], row["visit"], row["id"]
    return Reading(row["name"], value, row["kind"], when, *place, bool(row["voided"]))


def _follow_up_from(row: Row, patient: str | None) -> FollowUp:
    since = Timestamp(row["since"], bool(row["clock_ok"]))
    closed = Timestamp(*json.loads(row["closed"])) if row["closed"] else None
    state = row["due"], row["outcome"], closed, row["revision"], bool(row["listed"])
    return FollowUp(row["uid"], patient, row["visit"], json.loads(row["why"]), since, *state)


def select(store: Store, condition: str, *values: object) -> list[Visit]:
    rows = store.db.execute(f"SELECT * FROM visits WHERE {condition}", values).fetchall()
    return [from_row(mirror.with_children(store, "visit", dict(row))) for row in rows]


def get(store: Store, visit: int) -> Visit:
    if not 0 < visit < 2**63 or not (found := select(store, "id = ?", visit)):
        raise Refusal("not_found", "there is no such visit; look up its number in the list")
    return found[0]


def with_uid(store: Store, uid: str | None) -> Visit | None:
    return next(iter(select(store, "uid = ?", uid)), None)


def of_record(store: Store, record: int) -> Visit:
    return select(store, "uid = (SELECT visit FROM records WHERE id = ?)", record)[0]


def under(store: Store, patient: str | None) -> list[Visit]:
    """Every visit that was made under an ID, the oldest first."""
    return select(store, "patient = ? ORDER BY position, id", patient)


def history(store: Store, patient: str | None) -> list[Visit]:
    """The visits that count as this person's: not another's, and not voided. The oldest first."""
    return [visit for visit in under(store, patient) if not (visit.other_person or visit.voided)]


def before(store: Store, visit: Visit) -> list[Visit]:
    """The part of the person's history that precedes this visit."""
    place = visit.position, visit.id
    return [v for v in history(store, visit.owner) if not visit.id or (v.position, v.id) < place]


def current(store: Store, patient: str | None, now: Timestamp) -> Visit | None:
    return next((each for each in reversed(history(store, patient)) if each.is_current(now)), None)


def holds(store: Store, reading: str, but: str = "") -> bool:
    """Whether any visit, other than the one with the uid `but`, has this reading."""
    query = "SELECT 1 FROM readings WHERE uid = ? AND visit != ?"
    return bool(store.db.execute(query, [reading, but]).fetchone())


def next_position(store: Store) -> int:
    return max(int(store.db.execute("SELECT max(position) FROM visits").fetchone()[0] or 0), 0) + 1


def save(store: Store, visit: Visit, *, is_copy: bool = False) -> Visit:
    """Write a visit, inside a transaction. A copy from elsewhere keeps its own revisions."""
    stored = with_uid(store, visit.uid)
    if stored == visit:
        return visit
    if stored and not is_copy:
        visit = with_changes_counted(stored, visit)
    if not stored:
        position = visit.position or next_position(store)
        visit = replace(visit, id=store.free_number("visits", visit.id), position=position)
    remove(store, stored or visit)
    row = {name: getattr(visit, name) for name in (*_PLAIN, *_FLAGS)} | vars(visit.when)
    row |= {name: json.dumps(getattr(visit, name)) for name in _JSON}
    row |= {"opened_at": visit.when.at, "updated": json.dumps(astuple(visit.updated))}
    store.insert("visits", row | {"level": rank(visit.action), "outcome": visit.outcome})
    for reading in visit.readings:
        row = vars(reading) | vars(reading.when or visit.when)
        store.insert("readings", row | {"visit": visit.uid, "value": json.dumps(reading.value)})
    _write_follow_ups(store, visit, None if visit.owner else stray_follow_up(visit))
    _reschedule_at_commit(store, visit)
    return visit


def remove(store: Store, visit: Visit) -> None:
    store.db.execute("DELETE FROM visits WHERE uid = ?", [visit.uid])
    mirror.file(store, "visit", visit.uid)
    _reschedule_at_commit(store, visit)


def _reschedule_at_commit(store: Store, visit: Visit) -> None:
    """No change to a visit is committed without its person's follow-up being worked out again."""
    if visit.patient:
        store.before_commit(("schedule", visit.patient), partial(reschedule, store, visit.patient))


def reschedule(store: Store, patient_id: str) -> None:
    """List the person's next follow-up, and note on their row what else follows from the visits."""
    if not (patient := patients.find(store, patient_id)):
        return
    every = under(store, patient_id)
    own = [visit for visit in every if not visit.other_person]
    limits = context_in_force(store.folder)[0].limits
    entry = next_follow_up(
        own, limits, chronic=is_chronic({**patient.answers, **patient.confirmed})
    )
    for visit in own:
        if visit.listed != (wanted := entry if entry and entry.visit == visit.uid else None):
            _write_follow_ups(store, visit, wanted)
    died = death(own)
    store.db.execute(
        "UPDATE patients SET seen = ?, last_seen = ?, died = ? WHERE patient = ?",
        [
            every[-1].position if every else 0,
            _last_date(own),
            died and json.dumps(astuple(died)),
            patient_id,
        ],
    )


def _last_date(visits: Sequence[Visit]) -> str | None:
    return next((str(each.when.date) for each in reversed(visits) if each.when.clock_ok), None)


def _write_follow_ups(store: Store, visit: Visit, listed: FollowUp | None) -> None:
    """Keep those that staff have closed or reopened, and list only this one."""
    entries = {each.uid: replace(each, listed=False) for each in visit.follow_ups if each.revision}
    store.db.execute("DELETE FROM follow_ups WHERE visit = ?", [visit.uid])
    for entry in (entries | ({listed.uid: listed} if listed else {})).values():
        row = vars(entry) | {"visit": visit.uid, "number": visit.id, "why": json.dumps(entry.why)}
        row |= {"since": entry.since.at, "clock_ok": entry.since.clock_ok, "level": rank(entry.why)}
        row["closed"] = entry.closed and json.dumps(astuple(entry.closed))
        store.insert("follow_ups", row)
