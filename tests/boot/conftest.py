"""Each step starts from a disk that an earlier one saved, so any can be run again by itself."""

import os
import shutil
from contextlib import contextmanager, suppress

import pytest

from tests.boot import images
from tests.boot.machine import Machine
from tests.boot.panel import AtPanel

_VERSIONS = os.environ.get("DEBIAN", "").split() or list(images.SUITES)


class Bench:
    """The disks of one file's steps, on one version of Debian. The files run side by side."""

    def __init__(self, debian, name):
        self.debian = debian
        self.folder = images.BUILD / f"debian-{debian}" / name
        self.pictures = self.folder.with_name("pictures")
        for folder in (self.folder, self.pictures):
            folder.mkdir(parents=True, exist_ok=True)

    def install(self, bundle, name, **options):
        for old in self.folder.glob(f"{name}*.qcow2"):
            old.unlink()
        return images.install(self.debian, bundle, self.folder / f"{name}.img", **options)

    def begin_with(self, name):
        self._disk = self.folder / f"{name}-running.qcow2"
        if (installed := self.folder / f"{name}.img").exists():
            layer = ["-f", "qcow2", "-F", "raw", "-b", installed.name]
            images.run("qemu-img", "create", *layer, self._disk)
        elif (saved := self.folder / f"{name}.qcow2").exists():
            shutil.copyfile(saved, self._disk)
        else:
            pytest.fail(f"the disk {name} is not saved; run the earlier steps", pytrace=False)

    def note(self, text):
        print(f"Debian {self.debian}, {text}")

    def save_as(self, name):
        self._disk.replace(self.folder / f"{name}.qcow2")

    @contextmanager
    def switched_on(self, **options):
        with Machine(self._disk, **options) as machine:
            try:
                yield machine, AtPanel(machine, self.pictures)
            except AssertionError:
                with suppress(AssertionError, OSError):
                    machine.picture().save(self.folder / "failure.png")
                    (self.folder / "journal.log").write_text(machine.sh("journalctl -b"))
                raise


@pytest.fixture(scope="module", params=_VERSIONS, ids="debian{}".format)
def bench(request):
    if os.geteuid():
        pytest.exit("making the disks needs root; run `sudo make boot-test`", 2)
    if request.param not in images.SUITES:
        pytest.exit(f"DEBIAN={request.param} is not known; give 12 or 13", 2)
    return Bench(request.param, request.path.stem)


@pytest.fixture(scope="session")
def new_bundle(testrun_uid):
    return images.new_bundle(testrun_uid)
