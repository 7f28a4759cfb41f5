"""Kills while the daemon migrates a store of either released format, and just after.

Each store is killed again and again until its migration has been committed. The review that
follows is then finished, and must give what an unbroken upgrade gives.
"""

import random
import shutil
import sqlite3
import time
import uuid
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from benchmarks.support.daemon_rig import PATIENCE_S, Verdict, forked_daemon
from hrvscreen.clinic import upgrade
from hrvscreen.store.database import FILE_NAME, Store

_FIXTURES = Path(__file__).parents[2] / "tests/store/fixtures"
# Enough for the migration to last long enough to be aimed at.
_RECORDS = 500
_DATABASE = {FILE_NAME, f"{FILE_NAME}-wal", "limits.toml"}


@dataclass
class _Released:
    folder: Path
    before: list[object]
    after: list[object]
    lasts_s: float


class Migrations:
    def __init__(self, folder: Path, dice: random.Random) -> None:
        self._folder, self._dice = folder, dice
        self._seen: Counter[str] = Counter()
        self._stores = [self._prepared(version) for version in (1, 2)]

    def _prepared(self, version: int) -> _Released:
        name = f"format-{version}"
        released = shutil.copytree(_FIXTURES / name, self._folder.with_name(name))
        _fill(released / FILE_NAME, version)
        before, began_s = self._content(released), time.monotonic()
        after = self._content(released, upgraded=True)
        return _Released(released, before, after, (time.monotonic() - began_s) / 2)

    def kill(self) -> None:
        store = self._stores[0]
        if not self._folder.exists():
            shutil.copytree(store.folder, self._folder)
        # SQLite makes this index of its log anew when it opens the store.
        (opened := self._folder / f"{FILE_NAME}-shm").unlink(missing_ok=True)
        deadline_s = time.monotonic() + PATIENCE_S
        with forked_daemon(self._folder, str(self._folder / "no-board")):
            while not opened.exists() and time.monotonic() < deadline_s:
                time.sleep(0.001)
            time.sleep(self._dice.uniform(0, 1.5 * store.lasts_s))
        fate = "before"
        if self._content(self._folder) != store.before:
            is_whole = self._content(self._folder, upgraded=True) == store.after
            fate = "after" if is_whole else "neither"
        self._seen[fate] += 1
        # A busy machine changes how long it lasts, so the aim follows: two in three fall inside.
        store.lasts_s *= 1.05 if fate == "before" else 0.9
        if fate != "before":
            shutil.rmtree(self._folder)
            self._stores.reverse()

    def _content(self, folder: Path, *, upgraded: bool = False) -> list[object]:
        """Read from a copy, so that the next daemon meets the files as the kill left them."""
        copy = self._folder.with_name("copy")
        shutil.copytree(folder, copy, ignore=lambda _, names: set(names) - _DATABASE)
        if upgraded:
            with Store(copy) as store:
                upgrade.finish(store)
        with closing(sqlite3.connect(copy / FILE_NAME)) as db:
            queries = ["PRAGMA user_version", "PRAGMA quick_check", "SELECT sql FROM sqlite_master"]
            tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            queries += [f"SELECT * FROM {name}" for (name,) in tables]
            content: list[object] = [Counter(db.execute(query)) for query in queries]
        shutil.rmtree(copy)
        return content

    def verdicts(self) -> list[Verdict]:
        before, after, neither = (self._seen[fate] for fate in ("before", "after", "neither"))
        check = "Old stores left as released; wholly migrated; anything else"
        return [(check, f"{before}; {after}; {neither}", not neither)]


def _fill(path: Path, version: int) -> None:
    """Add copies of the first rows, and no open record, whose recovery would rightly change it."""
    with closing(sqlite3.connect(path)) as db:
        db.row_factory = sqlite3.Row
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("UPDATE records SET open = 0")
        tables = ("records", "results", "patients", "visits")[: 2 + version]
        firsts = {table: dict(db.execute(f"SELECT * FROM {table}").fetchone()) for table in tables}
        for number in range(100, 100 + _RECORDS):
            uid, patient = uuid.uuid4().hex, f"M{number // 2}"
            new = dict.fromkeys(("id", "position", "record"), number) | {"patient": patient}
            own = new | dict.fromkeys(("uid", "visit", "pseudonym"), uid)
            for table, first in firsts.items():
                row = [own.get(name, value) for name, value in first.items()]
                db.execute(
                    f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row
                )
        db.commit()
