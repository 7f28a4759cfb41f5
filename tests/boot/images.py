"""Builds the offline bundles and the disks that they are installed on, under build/boot."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
BUILD = PROJECT / "build/boot"
RELEASED = "f4125a5"
SUITES = {"12": "bookworm", "13": "trixie"}
# Parts of Mesa at a version above Debian's, as Raspberry Pi OS builds them. Ours are empty.
PI_MESA = {"12": "libglapi-mesa", "13": "mesa-libgallium"}
PI_MESA_VERSION = "99.0-1+rpt1"
_SYSTEM = "systemd-sysv udev dbus polkitd libpam-systemd login kmod e2fsprogs linux-image-amd64"
# Raspberry Pi OS starts from the time at which it stopped; in Bookworm, by this package.
_CLOCK = {"12": "fake-hwclock", "13": ""}
# With only the disk's drivers in it, the system starts sooner.
_SMALL_INITRD = r"""cd "$1" &&
    mkdir -p etc/initramfs-tools/conf.d usr/share/initramfs-tools/modules.d &&
    echo MODULES=list >etc/initramfs-tools/conf.d/small &&
    printf '%s\n' virtio_pci virtio_blk ext4 crc32c >usr/share/initramfs-tools/modules.d/disk"""
# All that the test adds to the installed system. No limit or timeout of the product is changed.
_ADDED = {
    "etc/fstab": "/dev/vda / ext4 defaults,noatime 0 1",
    "opt/watcher/sitecustomize.py": Path(__file__).with_name("watcher.py").read_text(),
    "etc/systemd/system/hrvscreen-kiosk.service.d/watcher.conf": (
        "[Service]\nEnvironment=PYTHONPATH=/opt/watcher"
    ),
    "etc/udev/rules.d/90-watcher.rules": (
        'SUBSYSTEM=="virtio-ports", ATTR{name}=="view", GROUP="video", MODE="0660"'
    ),
}


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout


@contextmanager
def _alone(name):
    """Steps that run side by side build a thing once."""
    BUILD.mkdir(parents=True, exist_ok=True)
    with (BUILD / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _build_bundle(source, bundle):
    env = {**os.environ, "ARCHITECTURE": "amd64", "PYTHON": sys.executable}
    run(source / "systemd/offline-bundle.sh", bundle.parent, env=env)
    assert len(list(bundle.glob("wheels/*/hrvscreen-*.whl"))) == len(SUITES)


def new_bundle(run_id):
    """Built afresh in each run."""
    bundle, stamp = BUILD / "new/hrvscreen-offline", BUILD / "new/run"
    with _alone("new"):
        if not (stamp.exists() and stamp.read_text() == run_id):
            _build_bundle(PROJECT, bundle)
            stamp.write_text(run_id)
    return bundle


def released_bundle():
    """Built once, by the released version's own scripts."""
    bundle = BUILD / RELEASED / "hrvscreen-offline"
    if not bundle.with_suffix(".tar").exists():
        archive = subprocess.run(["git", "archive", RELEASED], cwd=PROJECT, capture_output=True)
        if archive.returncode:
            cure = "use a full clone, or run `git fetch --unshallow`"
            pytest.fail(f"the released commit {RELEASED} is not here; {cure}", pytrace=False)
        source = bundle.with_name("source")
        source.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-xC", source], input=archive.stdout, check=True)
        _build_bundle(source, bundle)
    return bundle


def minimal_system(debian):
    """Built once, from this machine's Debian mirror. The guest agent gives the test its shell."""
    packages = ",".join(f"{_SYSTEM} {_CLOCK[debian]} qemu-guest-agent".split())
    options = ["--variant=apt", f"--include={packages}", f"--setup-hook={_SMALL_INITRD}"]
    tar = BUILD / f"debian-{debian}-{hashlib.sha256(str(options).encode()).hexdigest()[:8]}.tar"
    with _alone(tar.stem):
        if not tar.exists():
            known = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
            mirror = os.environ.get("DEBIAN_MIRROR") or next(iter(known.split()), None)
            assert mirror, "no Debian mirror is known; run apt-get update, or set DEBIAN_MIRROR"
            part = tar.with_suffix(".part.tar")
            run("mmdebstrap", *options, SUITES[debian], part, mirror)
            part.replace(tar)
    return tar


def install(debian, bundle, disk, *, pi_mesa=False):
    """Runs the bundle's installer in the minimal system, with no network, and makes that a disk.

    Gives the versions of the Debian packages before and after.
    """
    disk.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        root = Path(folder)
        run("tar", "--numeric-owner", "-xf", minimal_system(debian), "-C", root)
        if pi_mesa:
            _add_empty_package(root, PI_MESA[debian], PI_MESA_VERSION)
        before = _versions(root)
        run("cp", "--archive", "--link", bundle, root / "root/bundle")
        _inside(root, "/root/bundle/install.sh")
        shutil.rmtree(root / "root/bundle")
        after = _versions(root)
        for name, text in _ADDED.items():
            run("install", "-D", "-m644", "/dev/stdin", root / name, input=f"{text}\n")
        # The released version sets X up for the Pi's driver alone; here that is qemu's.
        for old in root.glob("etc/X11/xorg.conf.d/*hrvscreen*"):
            old.write_text(old.read_text().replace('"vc4"', '"bochs-drm"'))
        for name in ("vmlinuz", "initrd.img"):
            shutil.copyfile(next(root.glob(f"boot/{name}-*")), disk.with_name(name))
        part = disk.with_suffix(".part")
        part.unlink(missing_ok=True)
        run("mke2fs", "-q", "-t", "ext4", "-E", "lazy_itable_init=0", "-d", root, part, "4G")
        part.replace(disk)
    return before, after


def _inside(root, *command):
    apart = ["unshare", "--net", "--pid", "--fork", f"--root={root}", "--mount-proc"]
    return run(*apart, *command, env={"PATH": "/usr/sbin:/usr/bin:/sbin:/bin"})


def _versions(root):
    return dict(line.split() for line in _inside(root, "dpkg-query", "--show").splitlines())


def _add_empty_package(root, name, version):
    (root / "tmp/empty/DEBIAN").mkdir(0o755, parents=True)
    fields = {"Package": name, "Version": version, "Architecture": "amd64", "Multi-Arch": "same"}
    fields |= {"Maintainer": "hrvscreen", "Description": "a stand-in"}
    control = "".join(f"{field}: {value}\n" for field, value in fields.items())
    (root / "tmp/empty/DEBIAN/control").write_text(control)
    _inside(root, "sh", "-c", "cd /tmp && dpkg-deb --build empty && dpkg --install empty.deb")
