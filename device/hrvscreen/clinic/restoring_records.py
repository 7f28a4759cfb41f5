"""Adding a backup's recordings to this store: their signals, their results and every version."""

import json
from pathlib import Path

from hrvscreen import durable
from hrvscreen.care.person import Person
from hrvscreen.care.visit import Visit
from hrvscreen.store import mirror, records, results
from hrvscreen.store.database import Row, Store
from hrvscreen.store.journal import journal_file

# An interrupted result may stop this much short of its journal and still be of all of it.
_CUT_S = 1.0
# What was analysed from less signal than the backup has is to be analysed again.
_REOPEN = """UPDATE records SET open = 1
    WHERE uid = :uid AND status = 'interrupted' AND (:open OR duration_s < :duration_s)"""
_REINSTATE = """UPDATE records SET open = 0, rebuilt = :rebuilt, status = :status,
    duration_s = :duration_s, age = :age, sex = :sex, summary = :summary WHERE uid = :uid"""


def add_record(
    source: Store, target: Store, uid: str, visit: Visit, position: float, *, take_signal: bool
) -> bool:
    """Add one record or complete ours, inside a transaction. Says whether it was new."""
    ours, theirs = (mirror.gather(store, "record", uid) for store in (target, source))
    assert theirs
    if take_signal:
        durable.move(source.journal(uid), target.journal(uid))
        target.db.execute(_REOPEN, theirs)
    if ours:
        _reconcile(target, ours, theirs)
    else:
        records.insert_copy(target, theirs | {"position": position}, visit)
    if mirror.gather(target, "record", uid) != ours:
        mirror.file(target, "record", uid)
    return not ours


def _reconcile(store: Store, ours: Row, theirs: Row) -> None:
    """Give the record every version that it lacks, and its original if ours only stands in."""
    if theirs["result"] and _is_original(store, ours, theirs):
        results.install(store, ours["id"], theirs["result"])
        store.db.execute(_REINSTATE, theirs)
    for row in filter(None, [*theirs["earlier_results"], theirs["result"]]):
        results.keep_earlier(store, ours["id"], row)


def _is_original(store: Store, here: Row, offered: Row) -> bool:
    if offered["open"] or (here["result"] and (offered["rebuilt"] or not here["rebuilt"])):
        return False
    outline = journal_file.outline_if_sound(store.journal(here["uid"]))
    if not outline:
        return True
    length_s = outline.samples / outline.header.source.fs_hz
    is_cut = offered["status"] == "interrupted" and offered["duration_s"] < length_s - _CUT_S
    # A correction that was made after the backup stands.
    person = Person(**json.loads(offered["result"]["result"])["person"])
    return not is_cut and person == outline.header.plan.person


def has_more_signal(source: Store, target: Store, uid: str) -> bool:
    """Whether the backup's journal is to replace ours. It reads both, so call it beforehand."""
    if is_better := _offer(source.journal(uid), target.journal(uid)):
        durable.sync(source.journal(uid))
    return is_better


def _offer(signal: Path, place: Path) -> bool:
    """Whether `signal` holds more than the journal at `place`, whose patient it then takes."""
    if not signal.exists():
        return False
    if not (here := journal_file.outline_if_sound(place)):
        return True
    if durable.is_locked(place) or not (offered := journal_file.outline_if_sound(signal)):
        return False
    if journal_file.readable_seconds(signal)[0] <= journal_file.readable_seconds(place)[0]:
        return False
    if offered.header != here.header:
        journal_file.amend(signal, here.header)
    return True
