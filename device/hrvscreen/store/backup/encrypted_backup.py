"""A locked backup: a zip file that holds a plain backup in the age format, and the key to it.

The key is itself locked by the recovery code. So the device locks without knowing the code, and
the code opens the backup anywhere.
"""

import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from hrvscreen import __version__, encryption, progress
from hrvscreen.config.recovery_code import BackupKey, clean_code
from hrvscreen.errors import Refusal

_KEY, _CONTENT = "key.age", "backup.zip.age"
_LARGEST_KEY = 1 << 12
_BLOCK_BYTES = 1 << 20
_HOW = f"""This backup is locked. Restore it on a device, which asks for the recovery code.
Or unzip it, and give the code's digits, with no spaces, as the passphrase of:

    age --decrypt --identity {_KEY} --output backup.zip {_CONTENT}
"""


def is_locked(archive: zipfile.ZipFile) -> bool:
    return _CONTENT in archive.namelist()


@contextmanager
def writing(path: Path, key: BackupKey, own_public: str, format_: int) -> Iterator[IO[bytes]]:
    """Give a stream that encrypts a plain backup. `own_public` serves only to read back."""
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": format_, "software": __version__}))
        archive.writestr("README.txt", _HOW)
        archive.writestr(_KEY, key.locked)
        with (
            archive.open(_CONTENT, "w", force_zip64=True) as content,
            encryption.locking(content, key.public, own_public) as plain,
        ):
            yield plain


def read_back(archive: zipfile.ZipFile, key: BackupKey, own_secret: str, start: float) -> None:
    """Check the backup by decrypting it, which proves each block, their order and the end."""
    if _key(archive) != key.locked:
        raise encryption.Unreadable
    with open(os.devnull, "wb") as nowhere:
        _unlock(archive, own_secret, nowhere, start, 1)


@contextmanager
def unlocked(
    archive: zipfile.ZipFile, code: str | None, folder: Path, end: float
) -> Iterator[IO[bytes]]:
    """Decrypt the backup into a file with no name, which a power cut cannot leave behind."""
    if code is None:
        raise Refusal("code_needed", "the backup is locked; give its recovery code")
    if (secret := encryption.unlock_key(_key(archive), clean_code(code))) is None:
        message = "that recovery code does not open this backup; give the one it was made with"
        raise Refusal("wrong_code", message)
    if (size := archive.getinfo(_CONTENT).file_size) > shutil.disk_usage(folder).free:
        raise Refusal("disk_full", f"unlocking the backup needs {size >> 20} MB; make room first")
    with tempfile.TemporaryFile(dir=folder) as plain:
        _unlock(archive, secret, plain, 0, end)
        yield plain


def _key(archive: zipfile.ZipFile) -> bytes:
    if _KEY not in archive.namelist():
        raise encryption.Unreadable
    with archive.open(_KEY) as file:
        return file.read(_LARGEST_KEY)


def _unlock(archive: zipfile.ZipFile, secret: str, to: IO[bytes], start: float, end: float) -> None:
    if not is_locked(archive):
        raise encryption.Unreadable
    blocks = range(archive.getinfo(_CONTENT).file_size // _BLOCK_BYTES + 1)
    with archive.open(_CONTENT) as content, encryption.unlocking(to, secret) as locked:
        for _ in progress.track(blocks, start, end):
            if not locked.write(content.read(_BLOCK_BYTES)):
                break
