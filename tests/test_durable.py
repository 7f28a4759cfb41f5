"""What a stick holds if it is pulled the moment that a write returns."""

import os
import shutil
import stat
from pathlib import Path

import pytest

from hrvscreen.cli.main import main

RELEASED = Path(__file__).parent / "store/fixtures/format-1"


class FatStick:
    """FAT keeps a size with each name, and writes it only when the file is synced by that name."""

    def __init__(self, monkeypatch):
        self.sizes = {}
        self.names = set()
        monkeypatch.setattr(os, "fsync", self._fsync)

    def _fsync(self, descriptor):
        path, found = Path(os.readlink(f"/proc/self/fd/{descriptor}")), os.fstat(descriptor)
        if stat.S_ISDIR(found.st_mode):
            self.names |= set(path.iterdir())
        else:
            self.sizes[path] = found.st_size


@pytest.mark.parametrize("action", ["backup", "export --to", "export --cohort --simulated --to"])
def test_every_file_is_whole_when_the_stick_is_pulled_at_once(action, tmp_path, monkeypatch):
    folder = shutil.copytree(RELEASED, tmp_path / "data", ignore=shutil.ignore_patterns("pin.*"))
    (root := tmp_path / "stick").mkdir()
    stick = FatStick(monkeypatch)
    assert main(["records", *action.split(), f"{root}/a/b", "--data-dir", str(folder)]) == 0
    files = [path for path in root.rglob("*") if path.is_file()]
    assert files and set(root.rglob("*")) <= stick.names
    assert [stick.sizes.get(path) for path in files] == [path.stat().st_size for path in files]
