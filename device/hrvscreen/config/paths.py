"""Where things are in the data folder. Light: it imports no numpy."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_APPLIANCE_DIR = Path("/var/lib/hrvscreen")
# A socket's address holds 108 bytes on Linux and 104 elsewhere.
_LONGEST_ADDRESS = 100


def data_dir(explicit: Path | None = None) -> Path:
    """The folder asked for, else the appliance's where there is one, else the user's own."""
    if chosen := explicit or os.environ.get("HRVSCREEN_DATA_DIR"):
        return Path(chosen).expanduser().absolute()
    if _APPLIANCE_DIR.is_dir():
        return _APPLIANCE_DIR
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "hrvscreen"


def make_private(folder: Path) -> None:
    """Create the folder if need be, and close it to other users."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    mode = folder.stat().st_mode
    # A sticky folder, such as /tmp, is everyone's and not ours to close.
    if mode & 0o077 and not mode & stat.S_ISVTX and not admits_group(folder):
        folder.chmod(0o700)


def admits_group(folder: Path) -> bool:
    """Whether the touchscreen's user may reach the socket, as the installer arranges."""
    return folder.stat().st_mode & 0o777 == 0o710


def hand_back(folder: Path) -> None:
    """After root has worked in the folder, give what it made to the folder's owner."""
    if os.geteuid() != 0 or not folder.is_dir() or (owner := folder.stat()).st_uid == 0:
        return
    for _, folders, files, parent in os.fwalk(folder):
        for name in (*folders, *files):
            with suppress(FileNotFoundError):
                found = os.stat(name, dir_fd=parent, follow_symlinks=False)
                if found.st_uid == 0 and (name in folders or found.st_nlink == 1):
                    os.chown(name, owner.st_uid, owner.st_gid, dir_fd=parent, follow_symlinks=False)


def socket_path(folder: Path) -> Path:
    return folder / "daemon.sock"


def lock_path(folder: Path) -> Path:
    """The daemon keeps this file locked for as long as it runs."""
    return folder / "daemon.lock"


def models_dir(folder: Path) -> Path:
    return folder / "models"


@contextmanager
def socket_address(folder: Path) -> Iterator[str]:
    """A name for the socket that `bind` and `connect` accept, however deep the folder is."""
    path = socket_path(folder)
    if len(os.fsencode(path)) <= _LONGEST_ADDRESS:
        yield str(path)
        return
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield f"/proc/self/fd/{descriptor}/{path.name}"
    finally:
        os.close(descriptor)
