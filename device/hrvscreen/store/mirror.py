"""Mirrors each patient, visit and record in a file, its dossier, beside the database.

So the loss of the database changes nothing that was shown.
"""

import hashlib
import json
import os
import zlib
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Literal

from hrvscreen import durable
from hrvscreen.errors import InputError
from hrvscreen.store import format2
from hrvscreen.store.database import Row, Store

_FORMAT = 2
_FOLDER = "dossiers"

Kind = Literal["record", "visit", "person"]
# Where each kind is listed, and the column that is its key.
_TABLES: dict[Kind, tuple[str, str]] = {
    "person": ("patients", "patient"),
    "visit": ("visits", "uid"),
    "record": ("records", "uid"),
}


def gather(store: Store, kind: Kind, key: str | None) -> Row | None:
    """Read all that the database holds about one of them."""
    query = "SELECT * FROM {} WHERE {} = ?".format(*_TABLES[kind])
    row = store.db.execute(query, [key]).fetchone()
    return with_children(store, kind, dict(row)) if row else None


def with_children(store: Store, kind: Kind, row: Row) -> Row:
    """Add to a visit's row its readings and follow-ups, and to a record's its results."""

    def rows(table: str, key: str) -> list[Row]:
        query = f"SELECT * FROM {table} WHERE {kind} = ? ORDER BY rowid"
        return [dict(each) for each in store.db.execute(query, [row[key]])]

    if kind == "visit":
        row |= {table: rows(table, "uid") for table in ("readings", "follow_ups")}
    elif kind == "record":
        row["result"] = next(iter(rows("results", "id")), None)
        row["earlier_results"] = rows("earlier_results", "id")
    return row


def folder_of(store: Store) -> Path:
    return store.folder / _FOLDER


def path_of(store: Store, kind: Kind, key: str) -> Path:
    return folder_of(store) / f"{_stem(kind, key)}.{kind}"


def file(store: Store, kind: Kind, key: str | None) -> None:
    """Bring the file up to date as the transaction ends, which keeps two writers apart.

    If the row has gone by then, the file is shredded.
    """
    if key is not None:
        store.before_commit((kind, key), partial(_write, store, kind, key))


def leave(store: Store, kind: Kind, key: str) -> None:
    """Leave the file as it is in this transaction, as when the row has just come from it."""
    store.before_commit((kind, key), lambda: None)


def read(path: Path) -> Row | None:
    """Read a dossier of any format as a row of today's, or None if it is damaged."""
    try:
        found = json.loads(zlib.decompress(path.read_bytes()))
    except (OSError, zlib.error):
        return None
    if (version := found.pop("format")) > _FORMAT:
        raise InputError("the records were saved by newer software; upgrade this device")
    if version == 1 and path.suffix != ".record":
        return format2.visit(found) if path.suffix == ".visit" else format2.patient(found)
    return dict(found)


def unlisted(store: Store, kind: Kind) -> list[Path]:
    """List the files with no row: the database was lost, or the power failed in between."""
    stems = _filed(store, kind) - _listed(store, kind).keys()
    return [folder_of(store) / f"{stem}.{kind}" for stem in sorted(stems)]


def unfiled(store: Store) -> list[tuple[Kind, str]]:
    """List the rows with no file: saved by an earlier release, or on a full disk."""
    found: list[tuple[Kind, str]] = []
    for kind in _TABLES:
        filed = _filed(store, kind)
        listed = _listed(store, kind, "NOT open" if kind == "record" else "1")
        found += [(kind, key) for stem, key in listed.items() if stem not in filed]
    return found


def _stem(kind: Kind, key: str) -> str:
    """Name a file. A person's is a hash, since an ID is nobody's business in a list of files."""
    return hashlib.sha256(key.encode()).hexdigest()[:32] if kind == "person" else key


def _listed(store: Store, kind: Kind, condition: str = "1") -> dict[str, str]:
    table, column = _TABLES[kind]
    rows = store.db.execute(f"SELECT {column} FROM {table} WHERE {condition}")
    return {_stem(kind, key): key for (key,) in rows}


def _filed(store: Store, kind: Kind) -> set[str]:
    names = os.listdir(folder_of(store)) if folder_of(store).is_dir() else []
    return {name.removesuffix(f".{kind}") for name in names if name.endswith(f".{kind}")}


def _write(store: Store, kind: Kind, key: str) -> None:
    path = path_of(store, kind, key)
    if not (dossier := gather(store, kind, key)):
        durable.shred(path)
        return
    try:
        durable.make_folder(path.parent)
        with ExitStack() as stack:
            # The file that is replaced holds a name, which must not linger in the free space.
            is_named = kind == "person" and path.exists()
            old = stack.enter_context(path.open("r+b", buffering=0)) if is_named else None
            with durable.writing(path, private=True) as draft:
                # Compressed for zlib's checksum as much as for the room.
                draft.write(zlib.compress(json.dumps({"format": _FORMAT, **dossier}).encode()))
            if old:
                old.write(bytes(os.fstat(old.fileno()).st_size))
                os.fsync(old.fileno())
    except OSError:
        # A full disk must not cost the change itself, and no dossier is better than a stale one.
        with suppress(OSError):
            durable.shred(path)
