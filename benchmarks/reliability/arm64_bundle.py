"""Installs the offline bundle into each of its own arm64 Pythons, under qemu and with no index,
and compares `analyze` there with `analyze` here. It shows that the bundle runs, not how fast.

Run `make offline-bundle` first. Needs qemu-user-static.
"""

import argparse
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.support.public_data import public_path

_RELEASES = {"bookworm": "3.11", "trixie": "3.13"}
_RECORDINGS = {"rest_1000hz/rest01.hea": [], "arduino/ad8232_rest_500hz.csv": ["--fs", "500"]}
# Far below any figure that is shown, and far above another processor's rounding.
_TOLERANCE = 1e-6
_HRVSCREEN = "from hrvscreen.cli.main import main; raise SystemExit(main())"
_OTHER_PARTS = """
import tkinter, PySimpleGUI, gpiozero, lgpio, reportlab, serial
from PIL import features
from ai_edge_litert.interpreter import Interpreter
assert lgpio.gpiochip_open and features.check("raqm")
"""
# LiteRT reads the processor's features from here, and qemu would show it this machine's.
_CPUINFO = "processor\t: 0\nFeatures\t: fp asimd evtstrm crc32 cpuid\nCPU implementer\t: 0x41\n"


def _run(command: Sequence[str | Path], folder: Path, **env: str | Path) -> str:
    """Run a command with none of this machine's environment, so that pip knows no index."""
    base = {"PATH": os.defpath, "HOME": folder, "HRVSCREEN_DATA_DIR": folder / "data"}
    environment = {name: str(value) for name, value in {**base, **env}.items()}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def _unpack_debian(debs: Path, root: Path) -> None:
    for name in ("lib", "bin", "sbin"):
        (root / "usr" / name).mkdir(parents=True)
        (root / name).symlink_to(f"usr/{name}")
    for deb in debs.glob("*.deb"):
        files = subprocess.check_output(["dpkg-deb", "--fsys-tarfile", deb])
        subprocess.run(["tar", "-xC", root, "--keep-directory-symlink"], input=files, check=True)
    (root / "proc").mkdir(exist_ok=True)
    (root / "proc/cpuinfo").write_text(_CPUINFO + "CPU architecture: 8\nCPU part\t: 0xd03\n\n")


def _install(bundle: Path, release: str, qemu: str, folder: Path) -> list[str | Path]:
    """Install as install.sh does, without compiling, and return the command for that Python."""
    root, version = folder / "root", _RELEASES[release]
    _unpack_debian(bundle / "debs" / release, root)
    emulate: list[str | Path] = [qemu, "-cpu", "cortex-a53", "-L", root]
    _run(
        [*emulate, root / f"usr/bin/python{version}", "-m", "venv", "--without-pip", "venv"], folder
    )
    python = [*emulate, folder / "venv/bin/python"]
    wheels = bundle / "wheels" / version
    install = ["-m", "pip", "--isolated", "install", "--no-index", "--no-compile", "--find-links"]
    pip = next(wheels.glob("pip-*.whl"))
    _run([*python, *install, wheels, "hrvscreen[pi,litert]"], folder, PYTHONPATH=pip)
    return python


def _analyze(python: Sequence[str | Path], name: str, folder: Path, **env: Path) -> object:
    words = ["analyze", str(public_path(name)), *_RECORDINGS[name], "--age", "50", "--sex", "f"]
    return json.loads(_run([*python, "-c", _HRVSCREEN, *words, "--json"], folder, **env))


def _differences(here: object, there: object) -> Iterator[float]:
    """One relative difference for each value; infinite where anything but a number differs."""
    if isinstance(here, dict) and isinstance(there, dict) and here.keys() == there.keys():
        for key in here:
            yield from _differences(here[key], there[key])
    elif isinstance(here, list) and isinstance(there, list) and len(here) == len(there):
        for pair in zip(here, there, strict=True):
            yield from _differences(*pair)
    elif here == there:
        yield 0.0
    elif isinstance(here, float) and isinstance(there, float):
        yield abs(here - there) / max(abs(here), abs(there))
    else:
        yield math.inf


def _check(bundle: Path, release: str, qemu: str, folder: Path) -> bool:
    python = _install(bundle, release, qemu, folder)
    _run([*python, "-c", _OTHER_PARTS], folder)
    about = "import platform as p; print(p.machine(), 'Python', p.python_version(), end='')"
    machine = _run([*python, "-c", about], folder)
    # The bundle's own wheel runs on this side too, since the checkout may have moved on.
    with zipfile.ZipFile(next(bundle.glob("wheels/*/hrvscreen-*.whl"))) as wheel:
        wheel.extractall(folder / "native")
    worst = 0.0
    for name in _RECORDINGS:
        here = _analyze([sys.executable], name, folder, PYTHONPATH=folder / "native")
        found = list(_differences(here, _analyze(python, name, folder)))
        print(f"| {machine} | {name} | {len(found)} | {max(found):.1e} |", flush=True)
        worst = max(worst, *found)
    return worst <= _TOLERANCE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", nargs="?", type=Path, default=Path("dist/hrvscreen-offline"))
    bundle = parser.parse_args().bundle.resolve()
    if not (bundle / "SHA256SUMS").exists():
        raise SystemExit(f"{bundle} is no offline bundle; run make offline-bundle")
    if not (qemu := shutil.which("qemu-aarch64-static")):
        raise SystemExit("qemu-aarch64-static is missing; install qemu-user-static")
    print("| Under qemu | Recording | Values compared | Largest relative difference |")
    print("|---|---|---|---|", flush=True)
    for release in _RELEASES:
        with tempfile.TemporaryDirectory() as folder:
            if not _check(bundle, release, qemu, Path(folder)):
                raise SystemExit(f"the results on {release} differ by more than {_TOLERANCE}")


if __name__ == "__main__":
    main()
