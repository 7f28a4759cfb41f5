"""The operations that keep the records safe: backups, and mending what a power cut left behind."""

from pathlib import Path

from hrvscreen.json_types import Json
from hrvscreen.store import records
from hrvscreen.store.database import Store


def backup(folder: Path, *, to: Path, locked: bool = False) -> Json:
    from hrvscreen.clinic import backups

    with Store(folder) as store:
        return backups.make(store, to, locked)


def restore(folder: Path, *, path: Path, code: str | None = None) -> Json:
    from hrvscreen.clinic import backups, reanalysis

    with Store(folder) as store:
        before = set(records.unfinished(store))
        counts = backups.restore(store, path, code)
        # One that was under way during the backup is analysed now, and never resumed.
        for record in set(records.unfinished(store)) - before:
            reanalysis.recover(store, record)
        return counts


def rebuild(folder: Path) -> Json:
    from hrvscreen.clinic import rebuilding

    with Store(folder) as store:
        rebuilding.rebuild(store)
        return {"records": records.unfinished(store), "latest": records.latest_made_here(store)}


def catch_up(folder: Path) -> Json:
    """Finish an upgrade's review, and write the dossiers that are missing."""
    from hrvscreen.clinic import rebuilding, upgrade

    with Store(folder) as store:
        upgrade.finish(store)
        rebuilding.write_missing_dossiers(store)
    return {}


def recover(folder: Path, *, record: int) -> Json:
    from hrvscreen.clinic import reanalysis

    with Store(folder) as store:
        reanalysis.recover(store, record)
    return {}
