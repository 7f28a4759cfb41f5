"""Adding another store's people, visits and records to this one, which loses nothing by it."""

import json
import re
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from hrvscreen import durable, progress
from hrvscreen.clinic import triage
from hrvscreen.screening.plan import Person
from hrvscreen.store import database, identity, mirror, patients, results, visits
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file
from hrvscreen.store.mirror import Row
from hrvscreen.store.visits import StoredVisit

# A position is a record's number in the store that made it, plus that store's era times this.
# This store is era 0; each other is put before all that are here, since a backup is of the past.
_ERA = 1 << 32
# An interrupted result may stop this much short of its journal and still be of all of it.
_CUT_S = 1.0
# What was analysed from less signal than the backup has is to be analysed again.
_REOPEN = """UPDATE records SET open = 1
    WHERE uid = :uid AND status = 'interrupted' AND (:open OR duration_s < :duration_s)"""
_REINSTATE = """UPDATE records SET open = 0, rebuilt = :rebuilt, status = :status,
    duration_s = :duration_s, age = :age, sex = :sex, summary = :summary WHERE uid = :uid"""
# A visit that has been joined to another since the backup must not return as a second one.
_HOSTS = "SELECT value, uid FROM visits, json_each(absorbed) WHERE absorbed != '[]'"


def merge(source: Store, target: Store) -> int:
    """Moves the journals that `source` has, and says how many records were new."""
    uids = source.db.execute("SELECT uid FROM records UNION SELECT uid FROM visits")
    if not source.is_sound() or not all(re.fullmatch("[0-9a-f]{32}", uid) for (uid,) in uids):
        raise database.DamagedStore
    eras = _joined_eras(source, target)
    # On a new card, pseudonyms that no table has carried yet give way to those that may be known.
    used = "SELECT 1 FROM audit WHERE action IN ('export_cohort', 'rebuild', 'restore')"
    prevails = source.identity != target.identity and not target.db.execute(used).fetchone()
    hosts = dict(target.db.execute(_HOSTS).fetchall())
    added = 0
    numbers = source.db.execute("SELECT id FROM visits ORDER BY position DESC").fetchall()
    for (number,) in progress.track(numbers, start=0.7):
        theirs = visits.get(source, number)
        rows = [dict(row) for row in reversed(visits.record_rows(source, theirs))]
        better = [row["uid"] for row in rows if _is_better(source, target, row["uid"])]
        theirs.position = _placed(eras, theirs.store, theirs.position)
        # A visit and its records arrive together, so a restore that is cut short can be repeated.
        with target.short_transaction():
            host = visits.with_uid(target, hosts.get(theirs.uid, theirs.uid))
            if (row := patients.find(source, theirs.patient)) and (
                not host or patients.find(target, theirs.patient)
            ):
                identity.take_back(target, row, prevails=prevails)
            visit, is_current = _visit(target, host, theirs)
            new = [
                _record(source, target, row["uid"], visit, eras, is_better=row["uid"] in better)
                for row in rows
            ]
            if any(new) and not is_current:
                triage.revise(target, visit)
        added += sum(new)
    entries = source.db.execute("SELECT uid, at, action, detail FROM audit ORDER BY id")
    with target.transaction() as db:
        db.executemany("INSERT OR IGNORE INTO audit VALUES (NULL, ?, ?, ?, ?)", map(tuple, entries))
    return added


def number_of(store: Store, uid: str) -> int | None:
    row = store.db.execute("SELECT id FROM records WHERE uid = ?", [uid]).fetchone()
    return int(row[0]) if row else None


def add(store: Store, dossier: Row, visit: StoredVisit) -> None:
    """List a record with its results."""
    record = store.free_number("records", dossier["id"])
    store.insert("records", dossier | {"id": record, "visit": visit.uid, "patient": visit.patient})
    if dossier["result"]:
        store.insert("results", dossier["result"] | {"record": record})
    for row in dossier["earlier_results"]:
        store.insert("earlier_results", row | {"id": None, "record": record})


def add_visit(store: Store, visit: StoredVisit) -> None:
    if visit.patient:
        patients.register(store, visit.patient, provisional=True)
    visit.id = store.free_number("visits", visit.id)
    visits.write(store, visit, is_copy=True)


def outline_of(path: Path) -> journal_file.JournalOutline | None:
    try:
        return journal_file.outline(path)
    except journal_file.DamagedJournal:
        return None


def _visit(store: Store, ours: StoredVisit | None, theirs: StoredVisit) -> tuple[StoredVisit, bool]:
    """The visit as it is here now, and whether its action is the backup's."""
    if not ours:
        add_visit(store, theirs)
        return theirs, True
    if ours.uid != theirs.uid:
        return ours, False
    is_original = ours.rebuilt and not theirs.rebuilt
    is_later = is_original or (theirs.revision > ours.revision and not theirs.rebuilt)
    place = {name: getattr(ours, name) for name in ("id", "store", "position", "patient")}
    visit = replace(theirs, **place) if is_later else deepcopy(ours)
    if ours.patient != theirs.patient:
        visit.other_person = ours.other_person
    if is_original:
        ours.readings = []
    if visit.take_from(ours if is_later else theirs):
        triage.revise(store, visit)
    elif visit != ours:
        visits.write(store, visit, is_copy=True)
    return visit, is_later


def _record(
    source: Store, target: Store, uid: str, visit: StoredVisit, eras: Row, *, is_better: bool
) -> bool:
    """Says whether the record was new."""
    ours, theirs = (mirror.gather(store, "record", uid) for store in (target, source))
    assert theirs
    if is_better:
        durable.move(source.journal(uid), target.journal(uid))
        target.db.execute(_REOPEN, theirs)
    if ours:
        _reconcile(target, ours, theirs)
    else:
        add(
            target, theirs | {"position": _placed(eras, theirs["store"], theirs["position"])}, visit
        )
    if mirror.gather(target, "record", uid) != ours:
        mirror.file(target, "record", uid)
    return not ours


def _reconcile(store: Store, ours: Row, theirs: Row) -> None:
    """The record gains every version that it lacks, and its original if ours only stands in."""
    if theirs["result"] and _is_original(store, ours, theirs):
        results.install(store, ours["id"], theirs["result"])
        store.db.execute(_REINSTATE, theirs)
    for row in filter(None, [*theirs["earlier_results"], theirs["result"]]):
        results.put_by(store, ours["id"], row)


def _is_original(store: Store, here: Row, offered: Row) -> bool:
    if offered["open"] or (here["result"] and (offered["rebuilt"] or not here["rebuilt"])):
        return False
    outline = outline_of(store.journal(here["uid"]))
    if not outline:
        return True
    length_s = outline.samples / outline.header.source.fs_hz
    is_cut = offered["status"] == "interrupted" and offered["duration_s"] < length_s - _CUT_S
    # A correction that was made after the backup stands.
    person = Person(**json.loads(offered["result"]["result"])["person"])
    return not is_cut and person == outline.header.plan.person


def _is_better(source: Store, target: Store, uid: str) -> bool:
    if is_better := _offer(source.journal(uid), target.journal(uid)):
        durable.sync(source.journal(uid))
    return is_better


def _offer(signal: Path, place: Path) -> bool:
    """Whether `signal` holds more than the journal at `place`, whose patient it then takes."""
    if not signal.exists():
        return False
    if not (here := outline_of(place)):
        return True
    if durable.is_locked(place) or not (offered := outline_of(signal)):
        return False
    if journal_file.readable_seconds(signal)[0] <= journal_file.readable_seconds(place)[0]:
        return False
    if offered.header != here.header:
        journal_file.amend(signal, here.header)
    return True


def _eras(store: Store) -> dict[str, int]:
    query = "SELECT store, min(position) FROM {} GROUP BY store"
    rows = [row for table in ("visits", "records") for row in store.db.execute(query.format(table))]
    return {name: position // _ERA for name, position in rows} | {store.identity: 0}


def _joined_eras(source: Store, target: Store) -> dict[str, int]:
    """Stores that are new here keep their order, and in this store's own backup their places."""
    eras, is_own = _eras(target), source.identity == target.identity
    for name, era in sorted(_eras(source).items(), key=lambda pair: -pair[1]):
        is_free = is_own and era not in eras.values()
        eras.setdefault(name, era if is_free else min(eras.values()) - 1)
    return eras


def _placed(eras: dict[str, int], store: str, position: int) -> int:
    return eras[store] * _ERA + position % _ERA
