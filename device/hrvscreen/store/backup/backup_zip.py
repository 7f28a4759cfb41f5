"""A backup as a file: a zip with a checksum for everything in it, plain or locked."""

import errno
import hashlib
import json
import re
import shutil
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from hrvscreen import __version__, durable, encryption, progress
from hrvscreen.config.recovery_code import BackupKey
from hrvscreen.errors import InputError
from hrvscreen.store import database
from hrvscreen.store.backup import encrypted_backup

# A backup's format is that of the database in it. From 2 on it may be locked.
_FORMAT = 3
_MANIFEST = "manifest.json"
_LARGEST_MANIFEST = 1 << 26
_MEMBER = re.compile(
    r"records\.db|(settings|limits)\.toml|norms\.csv|models/[^/]+\.hrvmodel"
    r"|journals/[0-9a-f]{32}\.journal"
)
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, sqlite3.DatabaseError)
_NO_READ_BACK = "the backup does not read back; try another stick"
_BLOCK_BYTES = 1 << 20
# One sync of gigabytes at the end would look like a stick that has hung.
_UNSYNCED_BYTES = 16 << 20


def write_checked(path: Path, members: dict[str, Path], key: BackupKey | None) -> None:
    secret, public = encryption.new_key()
    with encrypted_backup.writing(path, key, public, _FORMAT) if key else path.open("wb") as file:
        _write(path, file, members)
    durable.sync(path, forget=True)
    with opened(path, _NO_READ_BACK) as archive:
        if key:
            encrypted_backup.read_back(archive, key, secret, 0.7)
        else:
            verify(archive, checksums(archive), 0.7, 1)


def _write(path: Path, file: IO[bytes], members: dict[str, Path]) -> None:
    """Write the members and their manifest to `file`, which ends up in `path`."""
    sums = {}
    synced = 0
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, member in progress.track(list(members.items()), 0.2, 0.7):
            # A record may be deleted while the backup runs.
            with (
                suppress(FileNotFoundError),
                member.open("rb") as source,
                archive.open(name, "w", force_zip64=True) as target,
            ):
                sums[name] = checksum(source, target)
            if (written := path.stat().st_size) > synced + _UNSYNCED_BYTES:
                durable.sync(path)
                synced = written
        manifest = {"format": _FORMAT, "software": __version__, "sha256": sums}
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))


def checksum(source: IO[bytes], copy_to: IO[bytes] | None = None) -> str:
    digest = hashlib.sha256()
    while block := source.read(_BLOCK_BYTES):
        digest.update(block)
        if copy_to:
            copy_to.write(block)
    return digest.hexdigest()


@contextmanager
def opened(path: Path, if_damaged: str) -> Iterator[zipfile.ZipFile]:
    if not path.is_file():
        raise InputError(f"there is no file {path}; give the backup's zip file")
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (*_UNREADABLE, encryption.Unreadable, database.DamagedStore, OSError) as error:
        # A full disk is no fault of the backup's; a seek to a nonsensical offset is.
        is_local = isinstance(error, OSError) and error.errno != errno.EINVAL
        if is_local or isinstance(error, sqlite3.OperationalError):
            raise
        raise InputError(if_damaged) from None


@contextmanager
def plain(archive: zipfile.ZipFile, code: str | None, folder: Path) -> Iterator[zipfile.ZipFile]:
    _manifest(archive)
    with ExitStack() as stack:
        if encrypted_backup.is_locked(archive):
            file = stack.enter_context(encrypted_backup.unlocked(archive, code, folder, 0.1))
            archive = stack.enter_context(zipfile.ZipFile(file))
        yield archive


def _manifest(archive: zipfile.ZipFile) -> Any:
    try:
        with archive.open(_MANIFEST) as file:
            manifest = json.loads(file.read(_LARGEST_MANIFEST))
        if manifest["format"] > _FORMAT:
            raise InputError("the backup was made by newer software; upgrade this device")
    except (KeyError, ValueError, TypeError):
        raise zipfile.BadZipFile from None
    return manifest


def checksums(archive: zipfile.ZipFile) -> dict[str, str]:
    """Read the checksum that each member should have."""
    try:
        sums = dict(_manifest(archive)["sha256"])
        known = all(_MEMBER.fullmatch(name) and archive.getinfo(name) for name in sums)
    except (KeyError, ValueError, TypeError):
        raise zipfile.BadZipFile from None
    if not known or database.FILE_NAME not in sums:
        raise zipfile.BadZipFile
    return sums


def verify(archive: zipfile.ZipFile, sums: dict[str, str], start: float, end: float) -> None:
    for name, expected in progress.track(list(sums.items()), start, end):
        with archive.open(name) as member:
            if checksum(member) != expected:
                raise zipfile.BadZipFile


def unpack(archive: zipfile.ZipFile, name: str, to: Path) -> None:
    to.parent.mkdir(exist_ok=True)
    to.touch(0o600)
    with archive.open(name) as source, to.open("wb") as target:
        shutil.copyfileobj(source, target)
