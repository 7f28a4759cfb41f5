"""What goes into a backup, and how it comes back. Restoring only ever adds."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from hrvscreen import durable, progress
from hrvscreen.clinic import rebuilding
from hrvscreen.clinic.restoring import Restore
from hrvscreen.config import limits, paths, settings
from hrvscreen.config.recovery_code import backup_key
from hrvscreen.errors import InputError, Refusal
from hrvscreen.store import audit, database, disk_space, records
from hrvscreen.store.backup import backup_zip
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file
from hrvscreen.store.journal.integrity import has_lost_ecg

_PREFIX = "hrvscreen-backup"
# The PIN stays out: a short one is soon found from its hash, by anyone who picks up the stick.
_EXTRAS = (settings.FILE_NAME, limits.FILE_NAME, "norms.csv", "models/*.hrvmodel")


def find_backups(folder: Path) -> list[Path]:
    """List the backups in a folder, the latest first if the clock was right."""
    return sorted(folder.glob(f"{_PREFIX}*.zip"), key=lambda path: path.stem, reverse=True)


def make(store: Store, to: Path, locked: bool = False) -> dict[str, Any]:
    """Write a backup, and read it back. `to` is a folder, or the name of a zip file."""
    key = backup_key(store.folder) if locked else None
    if to.suffix.lower() != ".zip" or to.is_dir():
        to /= f"{_PREFIX}-{datetime.now():%Y%m%d-%H%M%S}{'-locked' if locked else ''}.zip"
    durable.make_folder(to.parent)
    path = durable.unused_path(to)
    # A slow stick would keep the database's reader open, so only a full device puts it there.
    size = (store.folder / database.FILE_NAME).stat().st_size
    has_room = disk_space.free_bytes(store.folder) > size + disk_space.LOW_BYTES
    # What is written to a stick can be found there after it is deleted.
    near = store.folder if has_room or locked else to.parent
    with (
        durable.replacing(path, private=True) as draft,
        tempfile.TemporaryDirectory(".part", ".", near) as scratch,
    ):
        snapshot = Path(scratch, database.FILE_NAME)
        store.db.execute("VACUUM INTO ?", [str(snapshot)])
        with closing(sqlite3.connect(snapshot)) as copy:
            uids = dict(copy.execute("SELECT id, uid FROM records ORDER BY id").fetchall())
            query = "SELECT (SELECT count(*) FROM patients), (SELECT count(*) FROM visits)"
            people, visits = copy.execute(query).fetchone()
        lost = [each for each in progress.track(list(uids), 0, 0.2) if has_lost_ecg(store, each)]
        # What is left of a damaged ECG is still worth having.
        files = [
            store.journal(uid)
            for record, uid in uids.items()
            if record not in lost or _digest(store.journal(uid))
        ]
        files += [found for pattern in _EXTRAS for found in store.folder.glob(pattern)]
        members = {str(file.relative_to(store.folder)): file for file in files}
        backup_zip.write_checked(draft, {database.FILE_NAME: snapshot, **members}, key)
    audit.note(store, "backup", f"{len(uids)} records to {path}")
    counts = {"records": len(uids), "people": people, "visits": visits}
    return {"file": str(path), **counts, **({"lost_ecg": lost} if lost else {})}


def restore(store: Store, path: Path, code: str | None = None) -> dict[str, Any]:
    """Add a backup to the store. Nothing is touched until all of it has passed its checksums."""
    if path.is_dir():
        if not (found := find_backups(path)):
            raise InputError(f"{path} holds no backup; give the backup's zip file")
        path = found[0]
    with (
        backup_zip.opened(path, f"{path} is damaged or is not a backup; try another copy") as outer,
        backup_zip.plain(outer, code, store.folder) as archive,
        tempfile.TemporaryDirectory(".part", ".", store.folder) as scratch,
    ):
        sums = backup_zip.checksums(archive)
        sizes = {name: archive.getinfo(name).file_size for name in sums}
        missing = [
            name
            for name in progress.track(list(sums), 0.1, 0.2)
            if _is_wanted(store.folder / name, sizes[name], sums[name])
        ]
        needed = sum(sizes[name] for name in missing) + 2 * sizes[database.FILE_NAME]
        if needed > shutil.disk_usage(store.folder).free:
            raise Refusal("disk_full", f"the backup needs {needed >> 20} MB; make room first")
        backup_zip.verify(archive, sums, 0.2, 0.45)
        for name in progress.track([database.FILE_NAME, *missing], 0.45, 0.7):
            backup_zip.unpack(archive, name, Path(scratch, name))
        with Store(Path(scratch)) as source:
            uids = {uid for (uid,) in source.db.execute("SELECT uid FROM records")}
            # What the device still holds outside its database is newer than any backup.
            relisted = uids.intersection(records.unlisted(store))
            rebuilding.rebuild(store)
            relisted = {uid for uid in relisted if records.number_of(store, uid)}
            before = _visits_with_no_ecg(store)
            union = Restore(source, store)
            union.run()
            added = union.records_added + len(relisted)
            visits_added = len(_visits_with_no_ecg(store) - before)
        for name in missing:
            if name == settings.FILE_NAME and (store.folder / name).exists():
                settings.fill_settings(store.folder, Path(scratch))
            elif not name.startswith("journals/"):
                paths.make_private((store.folder / name).parent)
                durable.move(Path(scratch, name), store.folder / name)
    audit.note(store, "restore", f"{added} records from {path}")
    numbers = sorted(filter(None, (records.number_of(store, uid) for uid in uids)))
    clashes = [{"patient": old, "now": new} for old, new in union.clashes.items()]
    lost = [record for record in numbers if has_lost_ecg(store, record)]
    return {
        "added": added,
        "already_here": len(uids) - added,
        **({"clashes": clashes} if clashes else {}),
        **({"visits_added": visits_added} if visits_added else {}),
        **({"lost_ecg": lost} if lost else {}),
    }


def _visits_with_no_ecg(store: Store) -> set[str]:
    query = "SELECT uid FROM visits EXCEPT SELECT visit FROM records"
    return {uid for (uid,) in store.db.execute(query)}


def _is_wanted(path: Path, size: int, checksum: str) -> bool:
    """Whether to unpack a member. A journal that is here may be damaged, or cut short."""
    if not path.exists() or path.name == settings.FILE_NAME:
        return True
    if path.suffix != ".journal" or _digest(path) == checksum:
        return False
    return path.stat().st_size < size or not journal_file.readable_seconds(path)[1]


def _digest(path: Path) -> str | None:
    """The checksum, or None for a file that cannot be read to its end."""
    with suppress(OSError), path.open("rb") as file:
        return backup_zip.checksum(file)
    return None
