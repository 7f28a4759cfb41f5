"""A real daemon and a virtual board whose pace a benchmark can change in mid-recording."""

import math
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from hrvscreen.cli.main import main
from hrvscreen.daemon.client import Client, DaemonError
from hrvscreen.ecg.stream import Chunk
from hrvscreen.link.players import PersonPlayer

HRVSCREEN = (sys.executable, "-m", "hrvscreen")
PATIENCE_S = 120
PERSON = {"patient": "1", "age": 50, "sex": "f", "wait_s": PATIENCE_S}
_FRAME_S = 0.02

Verdict = tuple[str, str, bool]
"""What was checked, what was found, and whether that is as it should be."""


class PacedPlayer:
    """A simulated ECG: from each start as fast as it is read up to `rush_s`, then in real time."""

    simulated = True

    def __init__(self, fs_hz: float, length_s: float) -> None:
        person = PersonPlayer(fs_hz=fs_hz)
        self.fs_hz, self.rails = fs_hz, person.rails
        self.samples = person.read(round(length_s * fs_hz)).samples
        self.rush_s = 0.0
        self.played = 0
        self.sent_at_s: dict[int, float] = {}
        """When each whole second of the real-time part was complete."""
        self._rush = 0
        self._due_s = 0.0

    def read(self, n_samples: int) -> Chunk:
        if in_real_time := self.played >= self._rush:
            n_samples = round(_FRAME_S * self.fs_hz)
            self._due_s = max(self._due_s + _FRAME_S, time.monotonic() - 0.1)
            time.sleep(max(self._due_s - time.monotonic(), 0))
        else:
            n_samples = min(n_samples, self._rush - self.played)
        values = self.samples.take(range(self.played, self.played + n_samples), mode="wrap")
        self.played += n_samples
        if in_real_time:
            self.sent_at_s.setdefault(math.floor(self.played / self.fs_hz), time.monotonic())
        return Chunk(values)

    def cue(self, name: str) -> None:
        self.played, self._rush, self.sent_at_s = 0, round(self.rush_s * self.fs_hz), {}


@contextmanager
def daemon(folder: Path, port: str) -> Iterator[subprocess.Popen[bytes]]:
    """Run a daemon for the length of the block, and then kill it with its workers."""
    command = [*HRVSCREEN, "daemon", "--port", port, "--data-dir", str(folder)]
    with (
        _log_of(folder).open("ab") as log,
        subprocess.Popen(command, stderr=log, start_new_session=True) as process,
    ):
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    await_silence(folder)


@contextmanager
def forked_daemon(folder: Path, port: str) -> Iterator[None]:
    """As `daemon`, but from a process that has done the imports, which are most of a start."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "hrvscreen.daemon.service"])
    process = context.Process(target=_serve, args=(folder, port))
    process.start()
    assert process.pid
    try:
        yield
        if not process.is_alive():
            raise DaemonError("no_daemon", "the daemon ended by itself")
    except DaemonError as error:
        process.join(1)
        log = _log_of(folder).read_text()[-2000:]
        raise SystemExit(f"{error}\nExit code {process.exitcode}. Its log ends:\n{log}") from None
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        # It may not have had the time to make its group.
        process.kill()
        process.join()
        process.close()
        await_silence(folder)


def await_silence(folder: Path) -> None:
    """A worker that was just being started when the daemon was killed still holds its socket, until
    it has died too. The next client would connect to that, and then lose it."""
    deadline_s = time.monotonic() + PATIENCE_S
    with suppress(DaemonError):
        while time.monotonic() < deadline_s:
            Client(folder).close()
            time.sleep(0.01)
        raise TimeoutError(f"something still listens in {folder}")


def _serve(folder: Path, port: str) -> None:
    os.setpgid(0, 0)
    with _log_of(folder).open("ab") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    main(["daemon", "--port", port, "--data-dir", str(folder)])


def _log_of(folder: Path) -> Path:
    return folder.parent / "daemon.log"


def traceback_lines(folder: Path) -> int:
    return _log_of(folder).read_text().count('  File "')


def connect(folder: Path) -> Client:
    return Client(folder, wait_s=PATIENCE_S)


def await_elapsed(client: Client, seconds: float) -> None:
    """Wait until the recording is this long, or over."""
    while (status := client.call("status"))["recording"] and status["live"]["elapsed_s"] < seconds:
        time.sleep(0.05)


def cpu_s(pid: int) -> float:
    """The CPU time of all a process's threads, by the scheduler's own count."""
    tasks = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in tasks) / 1e9


def memory_mb(pid: int, field: str = "VmRSS") -> float:
    [kilobytes] = re.findall(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kilobytes) / 1024


def conclude(verdicts: list[Verdict]) -> NoReturn:
    print("| Check | Found | Holds |\n|---|---|---|")
    print(*(f"| {a} | {b} | {'yes' if holds else 'NO'} |" for a, b, holds in verdicts), sep="\n")
    sys.exit(not all(holds for *_, holds in verdicts))
