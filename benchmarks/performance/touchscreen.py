"""The real window under Xvfb, on a real daemon at 1000 Hz in real time: its frame rate, its share
of a core, its memory, and how soon the action is on the screen.
"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from benchmarks.support.daemon_rig import (
    PATIENCE_S,
    PERSON,
    PacedPlayer,
    await_elapsed,
    connect,
    cpu_s,
    daemon,
    memory_mb,
)
from hrvscreen.daemon.client import Client
from hrvscreen.link.virtual_board import VirtualBoard

_LAYOUTS = (("800x480", "en"), ("1024x600", "bn"))
_RESTING_S = 300
_REPEATS = 5
# The product's own command, which also prints when each frame was complete and what it showed.
# It is a script so that the benchmark's imports do not count towards the window's memory.
_TIMED_WINDOW = """
import time
from hrvscreen.cli.main import main
from hrvscreen.gui.window import KioskWindow
show = KioskWindow._show
def timed(window):
    show(window)
    window._canvas.update_idletasks()
    print(time.monotonic(), type(window._app.screen).__name__, flush=True)
KioskWindow._show = timed
main()
"""


@contextmanager
def _running(command: list[str], output: Path, display: str = "") -> Iterator[int]:
    env = {**os.environ, "DISPLAY": display}
    with output.open("wb") as file, subprocess.Popen(command, stdout=file, env=env) as process:
        try:
            while not output.read_bytes().endswith(b"\n"):
                if process.poll() is not None:
                    raise SystemExit(f"{command[0]} ended before it was ready")
                time.sleep(0.1)
            yield process.pid
        finally:
            process.terminate()


def _frames_s(log: Path, screen: str, since_s: float) -> list[float]:
    lines = (line.split() for line in log.read_text().split("\n")[:-1])
    return [float(at_s) for at_s, shown in lines if shown == screen and float(at_s) >= since_s]


def _watch(log: Path, screen: str, window: int, server: int, seconds: float) -> list[str]:
    began_s, used_s = time.monotonic(), [cpu_s(window), cpu_s(server)]
    time.sleep(seconds)
    spent_s = time.monotonic() - began_s
    shares = [(cpu_s(pid) - s) / spent_s for pid, s in zip((window, server), used_s, strict=True)]
    frames_s = _frames_s(log, screen, began_s)
    longest_s = max(after - before for before, after in pairwise(frames_s))
    rate = (len(frames_s) - 1) / (frames_s[-1] - frames_s[0])
    return [f"{rate:.1f}", f"{longest_s * 1000:.0f} ms", *(f"{share:.1%}" for share in shares)]


def _action_delay_s(client: Client, player: PacedPlayer, log: Path) -> float:
    player.rush_s, began_s = _RESTING_S - 3, time.monotonic()
    client.call("start", **PERSON, protocol="quick", bp=[150, 95], glucose=210)
    await_elapsed(client, math.inf)
    while not (
        shown_s := _frames_s(log, "VisitScreen", player.sent_at_s.get(_RESTING_S - 1, began_s))
    ):
        if time.monotonic() - began_s > PATIENCE_S:
            raise SystemExit("the action never came on the screen")
        time.sleep(0.1)
    return shown_s[0] - player.sent_at_s[_RESTING_S]


def _measure(folder: Path, client: Client, player: PacedPlayer, size: str, seconds: float) -> None:
    log, number = folder / "frames", folder / "display"
    xvfb = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"]
    gui = [sys.executable, "-c", _TIMED_WINDOW, "gui", "--fullscreen", "--data-dir", str(folder)]
    with (
        _running(xvfb, number) as server,
        _running(gui, log, f":{number.read_text().strip()}") as window,
    ):
        player.rush_s = 0
        client.call("start", **PERSON, protocol="standard")
        await_elapsed(client, 10)
        rows = {"RecordingScreen": _watch(log, "RecordingScreen", window, server, seconds)}
        client.call("cancel")
        player.rush_s = 30
        client.call("start", **PERSON, protocol="reflex")
        await_elapsed(client, 31)
        player.rush_s = 0
        client.call("act", action="begin")
        time.sleep(3)
        rows["Pacer and ECG"] = _watch(log, "ReflexGuide", window, server, min(seconds, 50))
        client.call("cancel")
        delays_s = [_action_delay_s(client, player, log) for _ in range(_REPEATS)]
        delay = f"{statistics.median(delays_s):.2f} s (most {max(delays_s):.2f})"
        client.call("dismiss")
        memory = f"{memory_mb(window):.0f} MB (peak {memory_mb(window, 'VmHWM'):.0f})"
    for name, figures in rows.items():
        print("| " + " | ".join([f"{size}, {name}", *figures, memory, delay]) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=45, help="for each CPU figure")
    seconds = parser.parse_args().seconds
    player = PacedPlayer(1000, _RESTING_S + 10)
    print("| Screen | Frames a second | Longest frame | CPU | X server | Memory | Action after |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as name, VirtualBoard(player, speed=math.inf) as board:
        folder = Path(name, "data")
        with daemon(folder, board.path), connect(folder) as client:
            for size, language in _LAYOUTS:
                client.call("set_settings", settings={"language": language})
                _measure(folder, client, player, size, seconds)


if __name__ == "__main__":
    main()
