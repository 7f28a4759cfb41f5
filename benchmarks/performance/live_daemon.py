"""The daemon at 1000 Hz in real time, with its journal on and a client taking status and trace:
its share of a core, its memory, and how soon the result follows the last sample. Then the
memory of its worker process, on the largest tasks that it gets.
"""

import argparse
import math
import resource
import statistics
import subprocess
import tempfile
import time
import uuid
from contextlib import closing, suppress
from pathlib import Path

from benchmarks.support.daemon_rig import (
    HRVSCREEN,
    PERSON,
    PacedPlayer,
    await_elapsed,
    connect,
    cpu_s,
    daemon,
    memory_mb,
)
from hrvscreen.clinic import recordings
from hrvscreen.daemon.client import Client
from hrvscreen.link.events import Samples
from hrvscreen.link.virtual_board import VirtualBoard
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.store.database import Store
from hrvscreen.store.journal.journal_file import Incident, JournalHeader, JournalWriter

_REPEATS = 5


def _share(client: Client, pid: int, seconds: float) -> str:
    began_s, used_s = time.monotonic(), cpu_s(pid)
    while (spent_s := time.monotonic() - began_s) < seconds:
        client.events(1)
    return f"{(cpu_s(pid) - used_s) / spent_s:.1%} of a core"


def _recording_share(client: Client, pid: int, protocol: str, seconds: float) -> str:
    client.call("start", **PERSON, protocol=protocol)
    await_elapsed(client, 10)
    share = _share(client, pid, seconds)
    client.call("cancel")
    return share


def _latency_s(client: Client, player: PacedPlayer, protocol: str, length_s: int) -> float:
    player.rush_s = length_s - 3
    client.call("start", **PERSON, protocol=protocol, hours=1)
    while not any(event["event"] == "result" for event in client.events(1)):
        pass
    return time.monotonic() - player.sent_at_s[length_s]


def _start_up(*words: str) -> str:
    walls_s, before = [], resource.getrusage(resource.RUSAGE_CHILDREN)
    for _ in range(_REPEATS):
        began_s = time.monotonic()
        subprocess.run([*HRVSCREEN, *words], capture_output=True)
        walls_s.append(time.monotonic() - began_s)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    used_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return f"{statistics.median(walls_s):.2f} s ({used_s / _REPEATS:.2f} s of CPU)"


def _measure(folder: Path, pid: int, player: PacedPlayer, seconds: float) -> dict[str, str]:
    with connect(folder) as client:
        client.subscribe(trace=True)
        player.rush_s = 10
        rows = {
            f"CPU, {protocol} protocol": _recording_share(client, pid, protocol, seconds)
            for protocol in ("standard", "reflex")
        }
        rows["CPU, signal check"] = _share(client, pid, seconds)
        for protocol, length_s in (("quick", 300), ("long", 3600)):
            found = [_latency_s(client, player, protocol, length_s) for _ in range(_REPEATS)]
            figures = f"median {statistics.median(found):.2f} s, most {max(found):.2f} s"
            rows[f"Last sample to result, {protocol} ({length_s // 60} min)"] = figures
        rows["Memory after those recordings"] = f"{memory_mb(pid):.0f} MB"
        client.call("set_pin", pin="2468")
        client.call("unlock", pin="2468")
        client.call("set_pin")
        stick = str(folder.parent / "stick")
        client.call("export", to=stick, patient="1")
        client.call("export_cohort", to=stick, simulated=True)
        client.call("backup", to=stick)
        client.call("doctor")
        rows["Memory after PIN, exports, backup and doctor"] = f"{memory_mb(pid):.0f} MB"
        rows["Memory at its peak"] = f"{memory_mb(pid, 'VmHWM'):.0f} MB"
        player.rush_s = 0
        client.call("start", **PERSON)
        # The daemon is busy, so `screen` ends as soon as it has connected and been answered.
        screen = ("screen", "--patient", "1", "--age", "50", "--sex", "f")
        for words in (("--help",), screen, ("records", "list")):
            rows[f"`hrvscreen {words[0]}`"] = _start_up(*words, "--data-dir", str(folder))
    return rows


def _leave_unanalysed(store: Store, player: PacedPlayer, plan: Plan, length_s: float) -> None:
    """Store a recording for the daemon to analyse. Its ID is in Bengali, which is slow to shape."""
    uid, source = uuid.uuid4().hex, SignalSource(player.fs_hz, player.rails, "simulated")
    model = "" if plan.protocol == "long" else "t2dm-gpc"
    number, when = store.next_number("records"), "2026-03-02T10:00:00+05:30"
    header = JournalHeader(number, "সীতা", when, True, plan, source, model)
    with closing(JournalWriter(store.journal(uid), header)) as writer:
        while (left := round(length_s * player.fs_hz) - writer.samples) > 0:
            writer.append(Samples(player.samples[:left].astype("i2"), False))
        writer.append(Incident("switched_off"))
    with store.transaction():
        recordings.add(store, uid, header)


def _worker_peak(client: Client, pid: int) -> str:
    """The worker's peak memory, as last read: until it has started, it shows the daemon's."""
    peaks_mb = {}
    while not any(event["event"] in ("changed", "reply") for event in client.events(0.01)):
        # Threads and workers come and go while they are read.
        with suppress(OSError, ValueError):
            for children in Path(f"/proc/{pid}/task").glob("*/children"):
                for child in map(int, children.read_text().split()):
                    peaks_mb[child] = memory_mb(child, "VmHWM")
    return f"{max(peaks_mb.values()):.0f} MB"


def _measure_worker(folder: Path, player: PacedPlayer, hours: float) -> dict[str, str]:
    person, stick = Person(50, "f"), str(folder.parent / "stick")
    cases = {
        "15 min": (Plan("standard", person), 900.0),
        f"{hours:g} h": (Plan("long", person, hours, clock_s=36_000), hours * 3600),
    }
    rows = {}
    for record, (length, (plan, length_s)) in enumerate(cases.items(), 1):
        with Store(folder) as store:
            _leave_unanalysed(store, player, plan, length_s)
        with daemon(folder, str(folder / "no-board")) as process, connect(folder) as client:
            client.subscribe()
            rows[f"Worker's peak, recovering {length}"] = _worker_peak(client, process.pid)
            client.send("export", record=record, to=stick, formats=["pdf", "edf"])
            rows[f"Worker's peak, PDF and EDF of {length}"] = _worker_peak(client, process.pid)
    if len(list(Path(stick).iterdir())) != 2 * len(cases):
        raise SystemExit("an export failed, so its memory means nothing")
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for each CPU figure")
    parser.add_argument("--hours", type=float, default=24, help="of the worker's long recording")
    args = parser.parse_args()
    player = PacedPlayer(1000, 3700)
    with tempfile.TemporaryDirectory() as name, VirtualBoard(player, speed=math.inf) as board:
        folder = Path(name, "data")
        with daemon(folder, board.path) as process:
            rows = _measure(folder, process.pid, player, args.seconds)
    with tempfile.TemporaryDirectory() as name:
        rows |= _measure_worker(Path(name, "data"), player, args.hours)
    print("| Daemon | Measured |\n|---|---|")
    print(*(f"| {what} | {figure} |" for what, figure in rows.items()), sep="\n")


if __name__ == "__main__":
    main()
