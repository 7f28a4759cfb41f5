"""Listing again what the database has lost, from the dossiers or else from the journals."""

import json
from dataclasses import replace
from pathlib import Path

from hrvscreen.care.person import known
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import check_in, recordings, upgrade
from hrvscreen.config import clock
from hrvscreen.store import audit, disk_space, mirror, ordering, patients, records, visits
from hrvscreen.store.database import Row, Store
from hrvscreen.store.journal import journal_file


def rebuild(store: Store) -> None:
    """List every person, visit and record that has a file and no row."""
    for path, row in _read(mirror.unlisted(store, "person")):
        with store.short_transaction():
            # Here and below, another process may have listed or deleted it meanwhile.
            if path.exists():
                patients.register(store, row["patient"])
    _list_visits(store)
    uids = records.unlisted(store)
    filed = _read([mirror.path_of(store, "record", uid) for uid in uids])
    for path, row in filed:
        with store.short_transaction():
            if path.exists() and not records.number_of(store, row["uid"]):
                visit = visits.with_uid(store, row["visit"]) or _stand_in(store, row)
                made_here = {"store": store.identity} if row["position"] == row["id"] else {}
                records.insert_copy(store, row | made_here, visit)
    rest = set(uids) - {row["uid"] for _, row in filed}
    outlines = {uid: journal_file.outline_if_sound(store.journal(uid)) for uid in rest}
    bare = [(outline.header.number, uid, outline) for uid, outline in outlines.items() if outline]
    with store.transaction():
        for _, uid, outline in sorted(bare):
            if not records.number_of(store, uid) and store.journal(uid).exists():
                # A journal with no samples never had a row, nor a result.
                recordings.add(store, uid, outline.header, rebuilt=outline.samples > 0)
        if filed or any(outline.samples for *_, outline in bare):
            audit.note(store, "rebuild", f"{len(filed) + len(bare)} records")
        upgrade.order_by_time(store)
    upgrade.finish(store)


def write_missing_dossiers(store: Store) -> None:
    for kind, key in mirror.unfiled(store):
        if disk_space.free_bytes(store.folder) < disk_space.LOW_BYTES:
            return
        with store.short_transaction():
            mirror.file(store, kind, key)


def _list_visits(store: Store) -> None:
    if not (filed := _read(mirror.unlisted(store, "visit"))):
        return
    # Whoever came before the rebuild took a place that belongs to an older visit.
    last = [max(row[name] for _, row in filed) for name in ("position", "opened_at")]
    early = visits.select(store, "position <= ? AND opened_at > ? ORDER BY position", *last)
    for path, row in filed:
        with store.short_transaction():
            if path.exists() and not visits.with_uid(store, row["uid"]):
                visit = visits.from_row(row)
                if visit.patient:
                    patients.register(store, visit.patient, provisional=True)
                # The power may have failed while it was being joined to another, which has it all.
                held = tuple(r for r in visit.readings if not visits.holds(store, r.uid))
                if visits.save(store, replace(visit, readings=held), is_copy=True).id == row["id"]:
                    mirror.leave(store, "visit", visit.uid)
    with store.transaction():
        for visit in filter(None, (visits.with_uid(store, each.uid) for each in early)):
            visits.save(store, replace(visit, position=visits.next_position(store)))
        upgrade.restart(store)


def _read(paths: list[Path]) -> list[tuple[Path, Row]]:
    """Read dossiers, the highest number first, so that a renumbered one takes no other's number."""
    found = [(path, row) for path in paths if (row := mirror.read(path))]
    return sorted(found, key=lambda pair: -pair[1].get("id", 0))


def _stand_in(store: Store, record: Row) -> Visit:
    """Make a visit, whose own dossier is lost, of what its last record knew and showed."""
    when = Timestamp(record["recorded_at"], bool(record["clock_ok"]))
    visit = replace(Visit.opened(record["patient"], when), uid=record["visit"], rebuilt=True)
    answers = {}
    if record["result"]:
        result = json.loads(record["result"]["result"])
        is_other = any(note["code"] == "other_person" for note in result["notes"])
        visit = replace(
            visit, action=result.get("action"), risk=result.get("risk"), other_person=is_other
        )
        answers = {name: value for name, value in known(result["person"]).items() if value}
    if visit.patient:
        patients.register(store, visit.patient, provisional=True)
    ours = ordering.stamped_rows(store, "visits")
    place = ordering.places([(visit.uid, 0, when.at)], ours, clock.now(store.folder))[visit.uid]
    visit = replace(visit, position=place, simulated=record["origin"] == "simulated")
    visit = visits.save(store, visit.add(answers, when))
    check_in.enrol(store, visit, answers)
    return visit
