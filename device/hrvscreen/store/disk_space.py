"""Whether the disk has room for a recording. Light: it imports no numpy."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from hrvscreen.errors import Refusal
from hrvscreen.screening.plan import Plan

# Two bytes a sample, and the frames around them.
_BYTES_A_SAMPLE = 2.4
# Kept free for results, the database's log and the system's own needs.
_RESERVE_BYTES = 20 << 20
# Below this not even a quick recording may start.
FULL_BYTES = _RESERVE_BYTES + (3 << 20)
# About a week of screenings, or one whole day's recording.
LOW_BYTES = 250 << 20
_BALLAST = "ballast"
_BALLAST_BYTES = 2 << 20
_PIECE_BYTES = 1 << 18


def free_bytes(folder: Path) -> int:
    return shutil.disk_usage(folder).free


def keep_reserve_file(folder: Path) -> None:
    """Hold a little room back. On a disk with none, SQLite cannot even open the records."""
    path = folder / _BALLAST
    if free_bytes(folder) > FULL_BYTES:
        path.touch(0o600)
        with path.open("ab") as file:
            file.write(bytes(max(_BALLAST_BYTES - file.tell(), 0)))


def shrink_reserve_if_full(folder: Path) -> None:
    """Free one piece of the reserve, since whatever filled the disk may take it again."""
    if free_bytes(folder) < _PIECE_BYTES // 2:
        with suppress(FileNotFoundError):
            path = folder / _BALLAST
            os.truncate(path, max(path.stat().st_size - _PIECE_BYTES, 0))


def require_room(folder: Path, plan: Plan, fs_hz: float) -> None:
    duration_s = plan.descriptor.longest_s or plan.hours * 3600
    needed = round(duration_s * fs_hz * _BYTES_A_SAMPLE) + _RESERVE_BYTES
    if (free := free_bytes(folder)) < needed:
        raise Refusal(
            "disk_full",
            f"the disk is too full: {free >> 20} MB is free and this needs {needed >> 20} MB;"
            " back up the records, then delete old ones",
        )
