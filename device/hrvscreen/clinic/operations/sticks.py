"""Finding USB sticks. Any touch of one may hang for good, so the daemon leaves it to a worker."""

import os
from contextlib import suppress
from pathlib import Path

from hrvscreen.errors import Refusal
from hrvscreen.i18n import N_
from hrvscreen.json_types import Json
from hrvscreen.store.disk_space import free_bytes

# The last two are listed so that staff learn why they cannot be read.
_TABLES = (".xlsx", ".xlsm", ".csv", ".tsv", ".txt", ".xls", ".ods")


def find_sticks(_folder: Path, *, media_dir: Path, mounted: bool) -> Json:
    """On an appliance a stick is `mounted`; elsewhere any folder in `media_dir` stands for one."""
    sticks = []
    for path in sorted(media_dir.glob("*")):
        # One may be pulled out while it is searched.
        with suppress(OSError):
            if _is_stick(path, mounted):
                sticks.append(_described(path))
    return {"sticks": sticks}


def check_destination(to: Path, *, media_dir: Path, mounted: bool) -> None:
    """Files written where a stick used to be would stay on the device, and seem exported."""
    if to.is_relative_to(media_dir):
        stick = media_dir.joinpath(*to.relative_to(media_dir).parts[:1])
        if stick == media_dir or not _is_stick(stick, mounted):
            raise Refusal("not_found", N_("the USB stick is not there; plug it in and try again"))


def _is_stick(path: Path, mounted: bool) -> bool:
    return os.path.ismount(path) if mounted else path.is_dir()


def _described(path: Path) -> Json:
    from hrvscreen.clinic.backups import find_backups
    from hrvscreen.inference.library import find_bundles

    found = {"backups": find_backups(path), "models": find_bundles(path)}
    # Excel and macOS leave files of their own beside a table, whose names start with ~ and a dot.
    tables = (file for file in path.glob("[!.~]*") if file.suffix.lower() in _TABLES)
    found["registers"] = sorted(filter(Path.is_file, tables))
    listed = {kind: list(map(str, files)) for kind, files in found.items()}
    return {"name": path.name, "path": str(path), "free_mb": free_bytes(path) >> 20, **listed}
