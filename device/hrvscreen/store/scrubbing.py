"""Overwriting a deleted person's details in database files that SQLite cannot clean for us."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from hrvscreen import durable
from hrvscreen.care.patient import Patient
from hrvscreen.store import mirror, search
from hrvscreen.store.database import FILE_NAME, Store

# Anything shorter would be found all over a file by chance.
_SHORTEST_BYTES = 3
_BLOCK_BYTES = 1 << 22
# Closing any descriptor of a file drops the process's SQLite locks on it, so these stay open.
_descriptors: dict[tuple[int, int], int] = {}


def scrub(store: Store, patient: Patient) -> None:
    """Leave no name in the data folder. Call it once the patient's deletion is committed."""
    contact = patient.name, patient.village, patient.phone
    index = search.index_text((patient.id, *patient.old_ids), *contact)
    # SQLite keeps a row's texts side by side, so with the pseudonym these are theirs alone.
    whole = "".join([patient.pseudonym, *contact, index])
    if not store.empty_log():
        # A reader holds the old page in the file. The log already has the page that replaces it.
        path = store.folder / FILE_NAME
        if (inode := (path.stat().st_dev, path.stat().st_ino)) not in _descriptors:
            _descriptors[inode] = os.open(path, os.O_RDWR)
        _blank(_descriptors[inode], [whole])
    # A power cut leaves drafts behind, and a damaged database is kept aside.
    for draft in mirror.folder_of(store).glob(".*.part"):
        durable.shred(draft)
    for copy in (*store.folder.glob("damaged*.db*"), *store.folder.glob(f".*.part/{FILE_NAME}*")):
        _blank_file(copy, [whole, index, "".join(contact), patient.name, patient.phone])


def _blank_file(path: Path, texts: Sequence[str]) -> None:
    with suppress(FileNotFoundError), path.open("r+b") as file:
        _blank(file.fileno(), texts)


def _blank(descriptor: int, texts: Sequence[str]) -> None:
    wanted = [data for text in texts if len(data := text.encode()) >= _SHORTEST_BYTES]
    overlap = max(map(len, wanted))
    for offset in range(0, os.fstat(descriptor).st_size, _BLOCK_BYTES):
        block = os.pread(descriptor, _BLOCK_BYTES + overlap, offset)
        for data in wanted:
            at = -1
            while (at := block.find(data, at + 1)) >= 0:
                os.pwrite(descriptor, b" " * len(data), offset + at)
    os.fsync(descriptor)
