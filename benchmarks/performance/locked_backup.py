"""Processor time and peak memory of a large locked backup, beside a plain one and the age tool."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hrvscreen import durable
from hrvscreen.config import pin, recovery_code
from hrvscreen.config.recovery_code import backup_key, change_code
from hrvscreen.store.database import Store

_FILES, _FILE_MB = 40, 16
_PIN = "2468"


def _measure(job: str, *command: str | Path, code: str = "") -> None:
    env = {**os.environ, "HRVSCREEN_PIN": _PIN, "HRVSCREEN_RECOVERY_CODE": code}
    child = subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL)
    # A child's peak is never less than that of this process, which hides a small one's.
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{job} failed")
    print(f"| {job} | {usage.ru_utime + usage.ru_stime:.1f} s | {usage.ru_maxrss >> 10} MB |")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        root, code = Path(name), recovery_code.new_code()
        old, plain, locked = root / "old", root / "plain.zip", root / "locked.zip"
        Store(old).close()
        (old / "models").mkdir(exist_ok=True)
        # Random bytes do not shrink, so all of them pass through the lock.
        for number in range(_FILES):
            with durable.writing(old / "models" / f"{number}.hrvmodel") as file:
                for _ in range(_FILE_MB):
                    file.write(os.urandom(1 << 20))
        records = (sys.executable, "-m", "hrvscreen", "records", "--data-dir")
        pin.change(old, _PIN)
        change_code(old, code)
        print(f"| {_FILES * _FILE_MB} MB | Processor | Peak memory |\n|---|---|---|")
        _measure("Plain backup, read back", *records, old, "backup", plain)
        _measure("Locked backup, read back", *records, old, "backup", "--locked", locked)
        if shutil.which("age"):
            lock = ("age", "--recipient", backup_key(old).public, "--output", os.devnull, plain)
            _measure("The age tool, only locking the plain one", *lock)
        _measure("Plain restore", *records, root / "one", "restore", plain)
        shutil.rmtree(root / "one")
        _measure("Locked restore", *records, root / "two", "restore", locked, code=code)


if __name__ == "__main__":
    main()
