"""Kills the daemon at random moments, and counts what was lost.

Migrations have data folders of their own. All the other kills share one.
"""

import argparse
import math
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.reliability.kills_migrating import Migrations
from benchmarks.reliability.kills_recording import Recordings
from benchmarks.reliability.kills_typing import Typing
from benchmarks.support.daemon_rig import (
    PATIENCE_S,
    PacedPlayer,
    conclude,
    connect,
    forked_daemon,
    traceback_lines,
)
from hrvscreen.link.virtual_board import VirtualBoard
from hrvscreen.store import records
from hrvscreen.store.database import Store

_WEIGHTS = {"start-up": 2, "migration": 4, "typing": 7, "recording": 4, "saving": 3}


def _kill_starting(folder: Path, port: str, dice: random.Random) -> None:
    """What the last kills left is being recovered then, too."""
    with forked_daemon(folder, port):
        time.sleep(dice.uniform(0, 2))


def _await_recovery(folder: Path, port: str) -> None:
    with forked_daemon(folder, port), connect(folder) as client, Store(folder) as store:
        client.subscribe()
        left, deadline_s = 0, 0.0
        while unfinished := len(records.unfinished(store)) + records.has_strays(store):
            if unfinished != left:
                left, deadline_s = unfinished, time.monotonic() + PATIENCE_S
            if time.monotonic() > deadline_s:
                raise SystemExit(f"{left} recordings or files are never taken up")
            time.sleep(1)
            client.events()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--minutes", type=float, default=math.inf, help="kill for no longer")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    player, dice = PacedPlayer(1000, 400), random.Random(args.seed)
    end_s = time.monotonic() + args.minutes * 60
    made: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name, "data"), str(Path(name, "port"))
        migrations = Migrations(Path(name, "upgraded"), dice)
        typing, recordings = Typing(folder, port, dice), Recordings(folder, port, dice, player)
        kills = {
            "start-up": lambda: _kill_starting(folder, port, dice),
            "migration": migrations.kill,
            "typing": typing.kill,
            "recording": recordings.kill_midway,
            "saving": recordings.kill_saving,
        }
        with VirtualBoard(player, speed=math.inf, link=Path(port)):
            while made.total() < args.kills and time.monotonic() < end_s:
                (moment,) = dice.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
                kills[moment]()
                made[moment] += 1
                if made.total() % 10 == 0:
                    print(f"{made.total()} of {args.kills}", file=sys.stderr)
        _await_recovery(folder, port)
        with Store(folder) as store:
            verdicts = [*recordings.verdicts(store), *typing.verdicts(store)]
            sound, defects = store.is_sound(), traceback_lines(folder)
    print(f"{made.total()} kills: {dict(made)}\n")
    conclude(
        [
            *verdicts,
            *migrations.verdicts(),
            ("SQLite's check", "sound" if sound else "damaged", sound),
            ("Lines of traceback in the daemon's log", f"{defects}", not defects),
        ]
    )


if __name__ == "__main__":
    main()
