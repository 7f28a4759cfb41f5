"""Visits as they are stored, and which of a person's is their entry in the list of who is due."""

import json
import sqlite3
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import timedelta
from typing import Any, Self

from hrvscreen.care.action import LEVELS, Action, RiskJson
from hrvscreen.care.questions import QUESTIONS
from hrvscreen.care.readings import Reading, readings_in
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.errors import Refusal
from hrvscreen.store import mirror
from hrvscreen.store.database import Store
from hrvscreen.store.mirror import Row

REFERRED = LEVELS.index("doctor")
_JSON = ("known", "answers", "readings", "action", "risk", "absorbed", "earlier")
_FLAGS = ("clock_ok", "simulated", "other_person", "standalone", "rebuilt")


def rank(action: Action | None) -> int:
    return LEVELS.index(action["level"]) if action else -1


@dataclass
class StoredVisit:
    patient: str | None
    opened_at: str
    clock_ok: bool
    boot: str | None
    uptime_s: float
    id: int = 0
    """0 until it is written."""
    uid: str = field(default_factory=lambda: uuid.uuid4().hex)
    store: str = ""
    position: int = 0
    """The order of visits, which the clock cannot give."""
    simulated: bool = False
    other_person: bool = False
    """Its age or sex does not fit the ID, so it shares nothing with that person."""
    standalone: bool = False
    """It was not opened only for a recording, so it does not go with the last of them."""
    rebuilt: bool = False
    """It was lost and is made anew from a journal, so a backup's original takes its place."""
    revision: int = 0
    """Tells the later of two copies."""
    outcome: str | None = None
    known: dict[str, Any] = field(default_factory=dict)
    """What the register held when it was opened."""
    answers: dict[str, Any] = field(default_factory=dict)
    """Those given at this visit."""
    readings: list[Row] = field(default_factory=list)
    """A reading's id is its place here, from 1. One that is struck out stays, as `removed`."""
    action: Action | None = None
    risk: RiskJson | None = None
    absorbed: list[str] = field(default_factory=list)
    """The uids of the visits that proved to be this one."""
    earlier: list[Row] = field(default_factory=list)
    """Each action that it has had before, with its risk and outcome."""

    @classmethod
    def opened(cls, patient: str | None, when: Timestamp) -> Self:
        return cls(patient, when.at, when.clock_ok, when.boot, when.uptime_s)

    @classmethod
    def from_row(cls, row: Row | sqlite3.Row) -> Self:
        values = {each.name: row[each.name] for each in fields(cls)}
        values |= {name: json.loads(row[name]) for name in _JSON}
        values |= {name: bool(row[name]) for name in _FLAGS}
        return cls(**values)

    @property
    def stamp(self) -> Timestamp:
        return Timestamp(self.opened_at, self.clock_ok, self.boot, self.uptime_s)

    @property
    def all_answers(self) -> dict[str, Any]:
        return self.known | self.answers

    @property
    def owner(self) -> str | None:
        """Whose history it is part of."""
        return None if self.other_person else self.patient

    @property
    def due(self) -> str | None:
        """By the clock, whether it was trusted or not."""
        return str(self.stamp.date + timedelta(self.action["due_days"])) if self.action else None

    @property
    def is_open_referral(self) -> bool:
        return rank(self.action) >= REFERRED and not self.outcome

    def counted(self, days_ago: int = 0) -> list[Reading]:
        kept = [each for each in self.readings if not each["removed"]]
        return [Reading(each["name"], each["value"], each["kind"], days_ago) for each in kept]

    def take(self, given: Mapping[str, Any], when: Timestamp) -> None:
        """Answers replace earlier ones, and readings are added."""
        for name, value, kind, _ in readings_in(given):
            reading = {"name": name, "value": value, "kind": kind, "removed": False}
            self.readings.append(reading | {"at": when.at, "clock_ok": when.clock_ok})
        self.answers |= {
            name: value
            for name, value in given.items()
            if name in QUESTIONS and QUESTIONS[name].kept != "reading" and name != "glucose_kind"
        }

    def take_from(self, other: Self) -> bool:
        """Gain another copy's readings and past actions. Says whether a reading was new."""
        held = [_substance(reading) for reading in self.readings]
        new = [reading for reading in other.readings if _substance(reading) not in held]
        self.readings += new
        actions = [self.action, *(version["action"] for version in self.earlier)]
        versions = [*other.earlier, *([other.version()] if other.action else [])]
        self.earlier += [version for version in versions if version["action"] not in actions]
        return bool(new)

    def version(self) -> Row:
        return {"action": self.action, "risk": self.risk, "outcome": self.outcome}


def _substance(reading: Row) -> tuple[object, ...]:
    return reading["name"], reading["value"], reading["kind"]


def select(store: Store, condition: str, *values: object) -> list[StoredVisit]:
    rows = store.db.execute(f"SELECT * FROM visits WHERE {condition}", values)
    return [StoredVisit.from_row(row) for row in rows]


def get(store: Store, visit: int) -> StoredVisit:
    if not 0 < visit < 2**63 or not (found := select(store, "id = ?", visit)):
        raise Refusal("not_found", "there is no such visit; look up its number in the list")
    return found[0]


def with_uid(store: Store, uid: str | None) -> StoredVisit | None:
    return next(iter(select(store, "uid = ?", uid)), None)


def of_record(store: Store, record: int) -> StoredVisit:
    return select(store, "uid = (SELECT visit FROM records WHERE id = ?)", record)[0]


def under(store: Store, patient: str | None) -> list[StoredVisit]:
    """All that were made under an ID, the oldest first."""
    return select(store, "patient = ? ORDER BY position, id", patient)


def own(store: Store, patient: str | None) -> list[StoredVisit]:
    return [visit for visit in under(store, patient) if not visit.other_person]


def on_day(store: Store, patient: str | None, when: Timestamp) -> StoredVisit | None:
    return next((v for v in reversed(own(store, patient)) if v.stamp.is_same_day(when)), None)


def record_rows(store: Store, visit: StoredVisit) -> list[sqlite3.Row]:
    query = "SELECT * FROM records WHERE visit = ? ORDER BY position"
    return store.db.execute(query, [visit.uid]).fetchall()


def put_last(store: Store, visit: StoredVisit) -> None:
    """Give it the latest place. A place is counted within the store that gave it."""
    latest = store.db.execute("SELECT max(position) FROM visits").fetchone()[0]
    visit.store, visit.position = store.identity, max(latest or 0, 0) + 1


def write(store: Store, visit: StoredVisit, *, is_copy: bool = False) -> None:
    """Call it inside a transaction. A copy from a backup or a dossier keeps its revision."""
    if not visit.id:
        visit.id = store.next_number("visits")
        put_last(store, visit)
    if not is_copy:
        visit.revision += 1
    row = vars(visit) | {name: json.dumps(getattr(visit, name)) for name in _JSON}
    store.db.execute("DELETE FROM visits WHERE uid = ?", [visit.uid])
    level = rank(visit.action) if visit.action else None
    # One that is nobody's history is an entry by itself. Nobody can be recalled without an ID.
    waits = not visit.outcome and rank(visit.action) >= (1 if visit.patient else REFERRED)
    store.insert("visits", row | {"level": level, "due": visit.due, "waiting": waits})
    mirror.file(store, "visit", visit.uid)
    list_again(store, visit.patient)


def remove(store: Store, visit: StoredVisit) -> None:
    store.db.execute("DELETE FROM visits WHERE uid = ?", [visit.uid])
    mirror.file(store, "visit", visit.uid)
    list_again(store, visit.patient)


def list_again(store: Store, patient: str | None) -> None:
    """A person's entry is their gravest open referral, or else their latest action."""
    every = under(store, patient)
    judged = [visit for visit in every if visit.action and not visit.other_person]
    referrals = [visit for visit in judged if visit.is_open_referral]
    entry = max(reversed(referrals or judged[-1:]), key=_gravity, default=None)
    store.db.execute(
        "UPDATE visits SET waiting = NOT waiting"
        " WHERE patient = ? AND NOT other_person AND waiting != (id = ?)",
        [patient, entry.id if entry and not entry.outcome else 0],
    )
    seen = every[-1].position if every else 0
    store.db.execute("UPDATE patients SET seen = ? WHERE patient = ?", [seen, patient])


def _gravity(visit: StoredVisit) -> tuple[int, bool]:
    """A visit that only repeats an open referral gives way to the one that says why."""
    return rank(visit.action), not only_repeats(visit)


def only_repeats(visit: StoredVisit) -> bool:
    grounds = visit.action["because"] if visit.action else []
    grave = [each["code"] for each in grounds if LEVELS.index(each["level"]) >= REFERRED]
    return grave == ["referral_open"]
