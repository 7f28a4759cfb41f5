"""Deleting records, visits and people, so that nothing of them stays in the data folder."""

import mmap
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from hrvscreen import durable
from hrvscreen.clinic import check_in, reassigning, triage
from hrvscreen.store import audit, mirror, patients, records, visits
from hrvscreen.store.database import FILE_NAME, Store
from hrvscreen.store.visits import StoredVisit

# Anything shorter would be found all over a file by chance.
_SHORTEST_BYTES = 3


def delete_records(store: Store, ids: Sequence[int], action: str = "delete") -> None:
    """A visit that was opened only for its recordings goes with the last of them."""
    for record in ids:
        records.require_ended(store, record)
    for record in ids:
        with store.transaction():
            visit = visits.of_record(store, record)
            _delete_record(store, record, action)
            # Cancelling a recording does not take back what was measured or said before it.
            has_more = visit.readings or visit.answers.get("symptoms") or visit.is_open_referral
            visit.standalone |= action == "cancel" and bool(has_more)
            if visit.standalone or visits.record_rows(store, visit):
                triage.revise(store, visit)
            else:
                _delete_visit(store, visit)
            check_in.catch_up(store, visit.owner)
    store.forget_deleted()


def delete_visits(store: Store, chosen: Sequence[StoredVisit], patient: str | None) -> int:
    """Gives the number of records that went with them. The person goes with their last visit."""
    for visit in chosen:
        reassigning.require_ended(store, visit)
    ids = [row["id"] for visit in chosen for row in visits.record_rows(store, visit)]
    with store.transaction():
        for record in ids:
            _delete_record(store, record, "delete")
        for visit in chosen:
            _delete_visit(store, visit)
            if visit.standalone:
                audit.note(store, "delete_visit", f"visit {visit.id}")
        _delete_if_unseen(store, patient)
        check_in.catch_up(store, patient)
    store.forget_deleted()
    return len(ids)


def _delete_record(store: Store, record: int, action: str) -> None:
    """The signal goes first: a power cut may leave a row to delete again, never a hidden ECG."""
    uid = records.row_of(store, record)["uid"]
    durable.shred(store.journal(uid))
    store.db.execute("DELETE FROM records WHERE id = ?", [record])
    mirror.file(store, "record", uid)
    audit.note(store, action, f"record {record}")


def _delete_visit(store: Store, visit: StoredVisit) -> None:
    visits.remove(store, visit)
    _delete_if_unseen(store, visit.patient)


def _delete_if_unseen(store: Store, patient: str | None) -> None:
    row = patients.find(store, patient)
    patients.drop_if_unseen(store, patient)
    if not row or patients.find(store, patient):
        return
    # A power cut leaves drafts behind, and a damaged database is kept aside.
    for draft in mirror.folder_of(store).glob(".*.part"):
        durable.shred(draft)
    contact = [row[name] for name in patients.CONTACT]
    # SQLite keeps a row's texts side by side. A village alone is many people's.
    texts = [text.encode() for text in ("".join(contact), row["name"], row["phone"])]
    for copy in (*store.folder.glob("damaged*.db*"), *store.folder.glob(f".*.part/{FILE_NAME}*")):
        _blank(copy, [text for text in texts if len(text) >= _SHORTEST_BYTES])


def _blank(path: Path, texts: list[bytes]) -> None:
    with (
        suppress(FileNotFoundError, ValueError),  # an empty file cannot be mapped
        path.open("r+b") as file,
        mmap.mmap(file.fileno(), 0) as content,
    ):
        for text in texts:
            at = 0
            while (at := content.find(text, at)) >= 0:
                content[at : at + len(text)] = b" " * len(text)
                at += len(text)
        content.flush()
