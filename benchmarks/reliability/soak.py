"""A day of simulated ECG through the virtual board and the daemon, sped up, while bytes are
corrupted, the board is reset and unplugged, and the touchscreen is killed and started again.

It fails unless memory stays flat, every lost sample is counted and no interval spans a gap.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.reliability.soak_audit import Audit, audit
from benchmarks.support.daemon_rig import HRVSCREEN, PATIENCE_S, Verdict, conclude, memory_mb
from hrvscreen.daemon.client import Client
from hrvscreen.ecg.stream import Chunk
from hrvscreen.link.players import PersonPlayer, RecordingPlayer
from hrvscreen.link.virtual_board import VirtualBoard

_HOUR_S = 3600
_LOOP_S = 3000
# Leaves each window some seconds to connect and draw before it is killed.
_SPEED = 600
_FAULTS_EVERY_S = {"corrupt": 120, "reset": 2400, "unplug": 5400}
# The first hour fills caches. After it only the windows' summaries may add up, about 3 kB each.
_MOST_GROWTH_MB = 5.0
# The host's clock times an outage, late by the search for the port and by a busy machine.
_MOST_OUTAGE_ERROR_S = 3.0


@dataclass
class _Watch:
    """What the daemon's clients saw."""

    lost_at: list[tuple[float, int]] = field(default_factory=list)
    """Time in the recording, and the link's count of lost samples at that time."""
    memory_mb: list[tuple[float, float]] = field(default_factory=list)
    restarts: Counter[str] = field(default_factory=Counter)
    result: dict[str, Any] | None = None


@contextmanager
def _running(
    command: Sequence[str | Path], stop: int = signal.SIGTERM, **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
            if process.poll() is not None:
                raise SystemExit(f"{' '.join(map(str, command))} ended by itself")
        finally:
            process.send_signal(stop)


def _start_display(stack: ExitStack) -> str | None:
    if not shutil.which("Xvfb"):
        return None
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp"]
    xvfb = stack.enter_context(_running(command, stdout=subprocess.PIPE))
    assert xvfb.stdout
    return f":{int(xvfb.stdout.readline())}"


def _window(display: str, data: Path) -> AbstractContextManager[object]:
    command = [*HRVSCREEN, "gui", "--data-dir", str(data)]
    return _running(command, signal.SIGKILL, env={**os.environ, "DISPLAY": display})


def _watch_until(end_s: float, data: Path, daemon_pid: int, watch: _Watch) -> None:
    with Client(data) as client:
        client.subscribe(trace=True)
        elapsed_s, moved_s = 0.0, time.monotonic()
        while elapsed_s < end_s:
            if time.monotonic() - moved_s > PATIENCE_S:
                raise SystemExit(f"the recording is stuck at {elapsed_s:.0f} s")
            for event in client.events(1):
                if event["event"] != "status":
                    continue
                if event["state"] == "idle":
                    watch.result = client.call("result")["result"]
                    return
                if event["live"] and event["live"]["elapsed_s"] > elapsed_s:
                    elapsed_s, moved_s = event["live"]["elapsed_s"], time.monotonic()
                    watch.lost_at.append((elapsed_s, event["link"]["lost_samples"]))
                    watch.memory_mb.append((elapsed_s, memory_mb(daemon_pid)))


def _record(port: str, data: Path, hours: int) -> _Watch:
    """Each hour of signal has a new client and a new window."""
    watch = _Watch()
    with ExitStack() as stack:
        display = _start_display(stack)
        command = [*HRVSCREEN, "daemon", "--port", port, "--data-dir", str(data)]
        daemon = stack.enter_context(_running(command))
        with Client(data, wait_s=PATIENCE_S) as client:
            client.call("start", patient="soak", age=50, sex="f", protocol="long", hours=hours)
        while watch.result is None:
            watch.restarts["client"] += 1
            watch.restarts["window"] += display is not None
            with _window(display, data) if display else nullcontext():
                _watch_until(watch.restarts["client"] * _HOUR_S, data, daemon.pid, watch)
            print(f"hour {watch.restarts['client']} of {hours}", file=sys.stderr)
    return watch


def _verdicts(watch: _Watch, found: Audit, faults: Counter[str]) -> list[Verdict]:
    settled_mb = [mb for at_s, mb in watch.memory_mb if at_s >= _HOUR_S]
    (first_s, first), (last_s, last) = watch.lost_at[0], watch.lost_at[-1]
    in_journal = found.lost_between(first_s, last_s)
    errors_s = found.outage_errors_s or [0.0]
    return [
        (
            "Daemon's memory after an hour, and at most",
            f"{settled_mb[0]:.1f} MB, {max(settled_mb):.1f} MB",
            max(settled_mb) - settled_mb[0] <= _MOST_GROWTH_MB,
        ),
        (
            "Samples recorded; of them, not as played",
            f"{found.n_recorded:,}; {found.n_wrong}",
            found.n_wrong == 0,
        ),
        (
            "Lost samples in the status, and in the journal's gaps",
            f"{last - first:,}, {in_journal:,}",
            last - first == in_journal > 0,
        ),
        (
            "Gaps; of them, not exact to the sample",
            f"{len(found.gaps_s)}; {len(found.outage_errors_s)}",
            len(found.outage_errors_s) <= faults["reset"] + faults["unplug"],
        ),
        (
            "Error of those, which the host's clock timed",
            f"{min(errors_s):+.2f} to {max(errors_s):+.2f} s",
            max(map(abs, errors_s)) <= _MOST_OUTAGE_ERROR_S,
        ),
        (
            "Intervals; of them, across a gap",
            f"{found.n_intervals:,}; {found.n_across_gaps}",
            found.n_intervals > 0 == found.n_across_gaps,
        ),
        (
            "Windows; accepted; unlike a replay of the journal",
            f"{found.n_windows}; {found.n_accepted}; {found.n_unlike_replay}",
            found.n_accepted > 0 == found.n_unlike_replay,
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, choices=range(2, 25), default=24, metavar="2..24")
    parser.add_argument("--seed", type=int, default=0, help="of the faults")
    args = parser.parse_args()
    person = PersonPlayer()
    loop = person.read(round(_LOOP_S * person.fs_hz)).samples.astype(float)
    player = RecordingPlayer(lambda: [Chunk(loop)], person.fs_hz, person.rails, simulated=True)
    with tempfile.TemporaryDirectory() as name:
        port, data, started_s = Path(name, "port"), Path(name, "data"), time.monotonic()
        with VirtualBoard(
            player, speed=_SPEED, link=port, faults_every_s=_FAULTS_EVERY_S, seed=args.seed
        ) as board:
            watch = _record(board.path, data, args.hours)
        took_s = time.monotonic() - started_s
        assert watch.result
        found = audit(next(data.rglob("*.journal")), loop, watch.result["windows"])
    print(f"{args.hours} h in {took_s:.0f} s. Faults: {dict(board.faults)}.", end=" ")
    print(f"Started anew: {dict(watch.restarts)}.\n")
    conclude(_verdicts(watch, found, board.faults))


if __name__ == "__main__":
    main()
