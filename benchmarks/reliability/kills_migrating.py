"""Kills while the daemon migrates a store of the first release, and just after.

Each store is killed again and again until its migration has been committed.
"""

import random
import shutil
import sqlite3
import time
import uuid
from collections import Counter
from contextlib import closing
from pathlib import Path

from benchmarks.support.daemon_rig import PATIENCE_S, Verdict, forked_daemon
from hrvscreen.store.database import FILE_NAME, Store

_RELEASED = Path(__file__).parents[2] / "tests/store/fixtures/format-1"
# Enough for the migration to last long enough to be aimed at.
_RECORDS = 500
_DATABASE = {FILE_NAME, f"{FILE_NAME}-wal"}


class Migrations:
    def __init__(self, folder: Path, dice: random.Random) -> None:
        self._folder, self._dice = folder, dice
        self._seen: Counter[str] = Counter()
        self._released = shutil.copytree(_RELEASED, folder.with_name("released"))
        _fill(self._released / FILE_NAME)
        self._before = self._content(self._released)
        shutil.copytree(self._released, folder)
        began_s = time.monotonic()
        with Store(folder):
            self._lasts_s = time.monotonic() - began_s
        self._after = self._content(folder)
        shutil.rmtree(folder)

    def kill(self) -> None:
        if not self._folder.exists():
            shutil.copytree(self._released, self._folder)
        # SQLite makes this index of its log anew when it opens the store.
        (opened := self._folder / f"{FILE_NAME}-shm").unlink(missing_ok=True)
        deadline_s = time.monotonic() + PATIENCE_S
        with forked_daemon(self._folder, str(self._folder / "no-board")):
            while not opened.exists() and time.monotonic() < deadline_s:
                time.sleep(0.001)
            time.sleep(self._dice.uniform(0, 1.5 * self._lasts_s))
        found = self._content(self._folder)
        fate = "before" if found == self._before else "after" if found == self._after else "neither"
        self._seen[fate] += 1
        # A busy machine changes how long it lasts, so the aim follows: two in three fall inside.
        self._lasts_s *= 1.05 if fate == "before" else 0.9
        if fate != "before":
            shutil.rmtree(self._folder)

    def _content(self, folder: Path) -> list[object]:
        """Read from a copy, so that the next daemon meets the files as the kill left them."""
        copy = self._folder.with_name("copy")
        shutil.copytree(folder, copy, ignore=lambda _, names: set(names) - _DATABASE)
        with closing(sqlite3.connect(copy / FILE_NAME)) as db:
            queries = ["PRAGMA user_version", "PRAGMA quick_check", "SELECT sql FROM sqlite_master"]
            tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            queries += [f"SELECT * FROM {name}" for (name,) in tables]
            content: list[object] = [db.execute(query).fetchall() for query in queries]
        shutil.rmtree(copy)
        return content

    def verdicts(self) -> list[Verdict]:
        before, after, neither = (self._seen[fate] for fate in ("before", "after", "neither"))
        check = "Old stores left as released; wholly migrated; anything else"
        return [(check, f"{before}; {after}; {neither}", not neither)]


def _fill(path: Path) -> None:
    """Copies of the first record, with no open one, whose recovery would rightly change it."""
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("UPDATE records SET open = 0")
        record = db.execute("SELECT * FROM records").fetchone()
        result = db.execute("SELECT * FROM results").fetchone()
        for number in range(4, _RECORDS + 1):
            patient, uid = f"M{number // 2}", uuid.uuid4().hex
            row = (number, uid, record[2], number, patient, *record[5:])
            db.execute(f"INSERT INTO records VALUES ({', '.join('?' * len(row))})", row)
            db.execute("INSERT INTO results VALUES (?, ?, ?, ?, ?, ?)", (number, *result[1:]))
            db.execute("INSERT OR IGNORE INTO patients VALUES (?, ?, NULL)", (patient, uid[:13]))
        db.commit()
