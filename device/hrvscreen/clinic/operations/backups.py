"""Making and restoring backups."""

from pathlib import Path

from hrvscreen.json_types import Json
from hrvscreen.store import records
from hrvscreen.store.database import Store


def backup(folder: Path, *, to: Path, locked: bool = False) -> Json:
    from hrvscreen.clinic.backups import make

    with Store(folder) as store:
        return make(store, to, locked)


def restore(folder: Path, *, path: Path, code: str | None = None) -> Json:
    from hrvscreen.clinic import reanalysis
    from hrvscreen.clinic.backups import restore

    with Store(folder) as store:
        before = set(records.unfinished(store))
        counts = restore(store, path, code)
        # One that was under way during the backup is analysed now, and never resumed.
        for record in set(records.unfinished(store)) - before:
            reanalysis.recover(store, record)
        return counts
