"""`hrvscreen demo`: a virtual board, the daemon and the touchscreen, together."""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from hrvscreen.cli import live_view, options
from hrvscreen.cli import live_view as operators
from hrvscreen.cli.board import add_played, player_for
from hrvscreen.cli.printing import warn
from hrvscreen.cli.result_text import show_result
from hrvscreen.config import paths
from hrvscreen.daemon.client import Client, DaemonError
from hrvscreen.errors import InputError
from hrvscreen.screening.action_text import reasons_in_words
from hrvscreen.screening.protocols import PROTOCOLS
from hrvscreen.screening.results import ReflexStep

_PATIENT = {"patient": "DEMO", "age": 52, "sex": "f"}
_WAITING_ROOM: dict[str, dict[str, Any]] = {
    "DEMO-2": {"age": 67, "sex": "m", "bp": [204, 118]},
    "DEMO-3": {"age": 58, "sex": "f", "bp": [134, 82], "glucose": 232},
    "DEMO-4": {"age": 45, "sex": "m", "bp": [126, 80], "glucose": 162},
    "DEMO-5": {"age": 34, "sex": "f", "bp": [118, 76], "glucose": 94},
}
# Each takes about twenty seconds, but for the reflex tests, which are there to be watched.
_SPEEDS = {"quick": 15.0, "standard": 45.0, "reflex": 5.0, "long": 180.0}
_HEADLESS_REFLEX_SPEED = 40.0
_DAEMON_START_S = 60.0
# Simulated cuff readings: lying, and then standing.
_RESTING_MMHG = (128, 80)
_STANDING_MMHG = {"neuropathy": (96, 66)}


def configure(parser: argparse.ArgumentParser) -> None:
    add_played(parser, "an ECG to play")
    parser.add_argument("--protocol", choices=PROTOCOLS, default="quick")
    parser.add_argument("--speed", type=options.positive, metavar="X", help="times real time")
    parser.add_argument("--headless", action="store_true", help="use the terminal, not a window")
    options.add_json(parser)
    options.add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.link.virtual_board import VirtualBoard

    person = args.person or "healthy"
    player = player_for(args.file, fs_hz=args.fs, channel=args.channel, person=person)
    windowed = not (args.headless or args.json) and _has_display()
    speed = _SPEEDS[args.protocol]
    if args.protocol == "reflex" and not windowed:
        speed = _HEADLESS_REFLEX_SPEED
    speed = args.speed or speed
    what = "a SIMULATED ECG" if player.simulated else args.file
    warn(f"Demonstration: {what}, at {speed:g} times real speed.")

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    with ExitStack() as running:
        folder = _data_dir(args.data_dir, running)
        board = running.enter_context(VirtualBoard(player, speed=speed))
        daemon = _spawn(running, folder, "daemon", "--port", board.path)
        client = running.enter_context(_connect(daemon, folder))
        if not (args.data_dir or os.environ.get("HRVSCREEN_DATA_DIR")):
            _fill_waiting_room(client)
        if windowed:
            return _spawn(running, folder, "gui", "--autostart", args.protocol).wait()
        operator = partial(_simulated_staff, person) if args.file is None else operators.unattended
        result = live_view.record(client, operator, protocol=args.protocol, hours=1, **_PATIENT)
    return show_result(result, as_json=args.json)


def _fill_waiting_room(client: Client) -> None:
    """Add a simulated visit at each level, so that Today and Due have something to show."""
    # A visit is marked as simulated by the board that is plugged in.
    deadline_s = time.monotonic() + _DAEMON_START_S
    while not client.call("status")["link"]["origin"] and time.monotonic() < deadline_s:
        time.sleep(0.1)
    warn("SIMULATED people who were seen earlier today:")
    for patient, answers in _WAITING_ROOM.items():
        visit = client.call("visit", patient=patient, name="Simulated", **answers)["visit"]
        action = visit["action"]
        why = "; ".join(text for _, text in reasons_in_words(action)[:1])
        warn(f"  {patient}  {action['title']}{f' ({why})' if why else ''}")


def _has_display() -> bool:
    try:
        import tkinter
    except ImportError:
        warn("This Python has no tkinter (Debian: python3-tk), so the terminal is used.")
        return False
    try:
        tkinter.Tk().destroy()
    except tkinter.TclError:
        warn("There is no display, so the terminal is used.")
        return False
    return True


def _data_dir(explicit: Path | None, running: ExitStack) -> Path:
    """Choose the folder: a temporary one, away from the real records, unless one was named."""
    if not (explicit or os.environ.get("HRVSCREEN_DATA_DIR")):
        return Path(running.enter_context(tempfile.TemporaryDirectory(prefix="hrvscreen-demo-")))
    folder = paths.data_dir(explicit)
    try:
        Client(folder).close()
    except DaemonError:
        return folder
    raise InputError(f"a daemon is already running in {folder}; give the demo another --data-dir")


def _spawn(running: ExitStack, folder: Path, *words: str) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-m", "hrvscreen", *words, "--data-dir", str(folder)]
    # Its own group keeps Ctrl-C for this process, which stops the others in order.
    process = running.enter_context(subprocess.Popen(command, process_group=0))
    running.callback(process.terminate)
    return process


def _connect(daemon: "subprocess.Popen[bytes]", folder: Path) -> Client:
    for _ in range(round(_DAEMON_START_S)):
        try:
            return Client(folder, wait_s=1)
        except DaemonError:
            if daemon.poll() is not None:
                break
    raise InputError("the daemon did not start; see its message above")


def _simulated_staff(person: str, step: ReflexStep) -> Mapping[str, Any]:
    if "answer" in step["actions"]:
        return {"action": "answer", "contraindicated": False}
    if "cuff" not in step["actions"]:
        return operators.unattended(step)
    before = step["step"] == "cuff-before"
    systolic, diastolic = _RESTING_MMHG if before else _STANDING_MMHG.get(person, (124, 82))
    warn(f"  Simulated reading: {systolic}/{diastolic}")
    return {"action": "cuff", "systolic": systolic, "diastolic": diastolic}
