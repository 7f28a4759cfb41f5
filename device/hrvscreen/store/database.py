"""The SQLite file: opening it, migrating it, and its transactions."""

import logging
import os
import sqlite3
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from hrvscreen import durable
from hrvscreen.config import paths
from hrvscreen.errors import InputError
from hrvscreen.store import disk_space
from hrvscreen.store.schema import MIGRATIONS

FILE_NAME = "records.db"
_CHECKED_AT_START = ("records", "visits", "readings", "follow_ups", "patients")
_BUSY_S = 10.0
_CHECKPOINT_WAIT_S = 0.5
_PAUSE_S = 0.003

Row = dict[str, Any]


class DamagedStore(InputError):
    """The database file is not one that SQLite can read."""


class Store:
    """A connection to one data folder's records. Each thread and process opens its own."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.journals = folder / "journals"
        self._last_steps: dict[object, Callable[[], None]] = {}
        self._columns: dict[str, list[str]] = {}
        paths.make_private(folder)
        disk_space.shrink_reserve_if_full(folder)
        paths.make_private(self.journals)
        path = folder / FILE_NAME
        if not path.exists():
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
        self.db = sqlite3.connect(path, timeout=_BUSY_S, isolation_level=None)
        try:
            self._prepare()
        except BaseException as error:
            self.db.close()
            if type(error) is sqlite3.DatabaseError:
                message = f"{path} is damaged; start the daemon, which rebuilds it from the signals"
                raise DamagedStore(message) from None
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection. If it can, it first empties the log, where names would linger."""
        with suppress(sqlite3.Error, OSError):
            if (self.folder / f"{FILE_NAME}-wal").stat().st_size:
                self.empty_log(wait_s=0)
        self.db.close()

    @property
    def identity(self) -> str:
        return str(self.db.execute("SELECT store FROM identity").fetchone()[0])

    def journal(self, uid: str) -> Path:
        return self.journals / f"{uid}.journal"

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        disk_space.shrink_reserve_if_full(self.folder)
        self.db.execute("BEGIN IMMEDIATE")
        self._last_steps = {}
        with self.db:
            yield self.db
            while self._last_steps:
                self._last_steps.pop(next(iter(self._last_steps)))()

    def before_commit(self, key: object, step: Callable[[], None]) -> None:
        """Have the transaction end with this step, once for each key. Outside one, do it now."""
        if self.db.in_transaction:
            self._last_steps[key] = step
        else:
            step()

    @contextmanager
    def short_transaction(self) -> Iterator[sqlite3.Connection]:
        """Pause, then begin one of many transactions, so that waiting writers get a turn."""
        time.sleep(_PAUSE_S)
        with self.transaction() as db:
            yield db

    def empty_log(self, wait_s: float = _CHECKPOINT_WAIT_S) -> bool:
        """Empty the write-ahead log, which still holds what was deleted. False if a reader is open.

        It keeps every writer out while it waits for the readers, so it does not wait long.
        """
        self.db.execute(f"PRAGMA busy_timeout = {wait_s * 1000:.0f}")
        is_busy = self.db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
        self.db.execute(f"PRAGMA busy_timeout = {_BUSY_S * 1000:.0f}")
        return not is_busy

    def insert(self, table: str, row: Mapping[str, object], updating: str = "") -> None:
        """Insert a row, or update the one that has the same value in the column `updating`."""
        if table not in self._columns:
            found = self.db.execute(f"PRAGMA table_info({table})")
            self._columns[table] = [column["name"] for column in found]
        # A row may come from a file, so only the table's own column names reach the SQL.
        names = [name for name in self._columns[table] if name in row]
        query = f"INSERT INTO {table} ({', '.join(names)}) VALUES (:{', :'.join(names)})"
        changes = ", ".join(f"{name} = :{name}" for name in names)
        query += f" ON CONFLICT ({updating}) DO UPDATE SET {changes}" if updating else ""
        self.db.execute(query, dict(row))

    def next_number(self, table: str) -> int:
        row = self.db.execute("SELECT seq FROM sqlite_sequence WHERE name = ?", [table]).fetchone()
        return int(row[0]) + 1 if row else 1

    def free_number(self, table: str, wanted: int) -> int:
        """Give the number that a row has on its printed report, or the next if it is taken."""
        taken = self.db.execute(f"SELECT 1 FROM {table} WHERE id = ?", [wanted]).fetchone()
        return self.next_number(table) if taken or not wanted else wanted

    def reserve_numbers(self, table: str, below: int) -> None:
        """Give out no new number under `below`, since rows that have them are on their way."""
        if self.next_number(table) < below:
            self.db.execute("DELETE FROM sqlite_sequence WHERE name = ?", [table])
            self.db.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", [table, below - 1])

    def is_sound(self, table: str | None = None) -> bool:
        """Whether SQLite finds no damage, in one table or, more slowly, in the whole file."""
        try:
            verdict = self.db.execute(f"PRAGMA quick_check({table or 1})").fetchone()[0]
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError:
            return False
        return bool(verdict == "ok")

    def _prepare(self) -> None:
        self.db.row_factory = sqlite3.Row
        # A sort that spilled to a temporary file would leave names outside the folder.
        safety = ("synchronous = FULL", "secure_delete = ON", "temp_store = MEMORY")
        for pragma in (*safety, "foreign_keys = ON"):
            self.db.execute(f"PRAGMA {pragma}")
        if self._version() == len(MIGRATIONS):
            self._use_log()
            return
        with self.transaction() as db:
            # Read again: another process may have got there first.
            version = self._version()
            for statements in MIGRATIONS[version:]:
                for statement in statements:
                    db.execute(statement) if isinstance(statement, str) else statement(db)
            if version == 0:
                db.execute("INSERT INTO identity (store) VALUES (?)", [uuid.uuid4().hex])
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
        self._use_log()

    def _use_log(self) -> None:
        """Turn on the write-ahead log, so that a backup never holds up a result's saving."""
        try:
            self.db.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            # Two first starts at once: the other makes the change, which lasts.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise

    def _version(self) -> int:
        version: int = self.db.execute("PRAGMA user_version").fetchone()[0]
        if version > len(MIGRATIONS):
            raise InputError("the records were saved by newer software; upgrade this device")
        return version


def open_or_replace(folder: Path) -> Store:
    """Open the store. A damaged database is set aside for an empty one, to be rebuilt."""
    with suppress(DamagedStore):
        store = Store(folder)
        if all(map(store.is_sound, _CHECKED_AT_START)):
            return store
        store.db.close()
    kept = durable.unused_path(folder / "damaged.db")
    logging.getLogger(__name__).error("the database is damaged, and is kept as %s", kept.name)
    for suffix in ("-wal", "-shm", ""):
        if (path := folder / f"{FILE_NAME}{suffix}").exists():
            durable.move(path, Path(f"{kept}{suffix}"))
    return Store(folder)
