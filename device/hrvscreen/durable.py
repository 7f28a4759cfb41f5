"""Writing and removing files so that a power cut or a pulled stick leaves the old state or the new.

Every file that is written whole goes through `replacing`.
"""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hrvscreen.errors import InputError

_SHRED_BYTES = 1 << 20


class WriteError(InputError, OSError):
    """The disk is full, gone or closed to us. `errno` says which."""

    def __str__(self) -> str:
        return (
            f"{self.filename} cannot be written ({self.strerror});"
            " check the folder and its free space"
        )


def sync(path: Path, *, forget: bool = False) -> None:
    """Push a file, or a folder's names, to the disk. `forget` makes the next read come from it."""
    if os.name != "posix":
        # Windows, where the desktop tool may run, syncs only a file that is open for writing.
        if path.is_file():
            with path.open("r+b") as file:
                os.fsync(file.fileno())
        return
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
        if forget and hasattr(os, "posix_fadvise"):
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
    except OSError as error:
        # Some file systems, network shares among them, cannot sync a folder.
        if error.errno != errno.EINVAL:
            raise
    finally:
        os.close(descriptor)


def move(source: Path, target: Path) -> None:
    sync(source)
    source.replace(target)
    # FAT keeps a file's size in its folder entry. A rename makes a new entry of size 0, and only a
    # sync of the file under its new name fills that in.
    sync(target)
    # A folder may let us write in it and not read it.
    with suppress(PermissionError):
        sync(target.parent)


def make_folder(folder: Path, mode: int = 0o700) -> None:
    """Create a folder and its parents, so that the files synced into it can be found again."""
    if not folder.is_dir():
        make_folder(folder.parent, 0o777)
        folder.mkdir(mode, exist_ok=True)
        sync(folder)
        with suppress(PermissionError):
            sync(folder.parent)


@contextmanager
def replacing(path: Path, *, private: bool = False) -> Iterator[Path]:
    """Replace a file atomically: yield an empty draft, which takes its place if all goes well."""
    draft = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device; name a file to write")
        draft.touch(0o600 if private else 0o666, exist_ok=False)
        yield draft
        move(draft, path)
    except OSError as error:
        # The draft's name would mean nothing to the user.
        raise WriteError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def writing(path: Path, *, private: bool = False) -> Iterator[BinaryIO]:
    """Replace a file atomically, as `replacing` does, yielding the draft open for writing."""
    with replacing(path, private=private) as draft, draft.open("wb") as file:
        yield file


def write_text(path: Path, text: str, *, private: bool = False) -> None:
    with writing(path, private=private) as file:
        file.write(text.encode(errors="replace"))


def unused_path(path: Path) -> Path:
    """Return `path`, numbered if need be so that nothing is overwritten."""
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate


def is_locked(path: Path) -> bool:
    """Whether a live process holds the file: the kernel drops the lock of one that is killed."""
    import fcntl  # not on Windows, where nothing asks this

    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except FileNotFoundError:
        return False
    except BlockingIOError:
        return True
    return False


def shred(path: Path) -> None:
    """Overwrite a file with zeros, then remove it."""
    with suppress(FileNotFoundError):
        with path.open("r+b", buffering=0) as file:
            size = os.fstat(file.fileno()).st_size
            while (left := size - file.tell()) > 0:
                file.write(bytes(min(left, _SHRED_BYTES)))
            os.fsync(file.fileno())
        path.unlink()
        sync(path.parent)
