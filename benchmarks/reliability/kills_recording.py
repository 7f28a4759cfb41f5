"""Kills in mid-recording, and as the result is saved.

A kill leaves the system's cache intact and a power cut does not. So after every second kill in
mid-recording, the journal also loses all that may not have been synced, and gains a torn tail.
"""

import math
import random
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from benchmarks.support.daemon_rig import (
    PERSON,
    PacedPlayer,
    Verdict,
    await_elapsed,
    connect,
    forked_daemon,
)
from hrvscreen.clinic import charts
from hrvscreen.daemon.api.messages import DaemonEvent
from hrvscreen.store import records, visits
from hrvscreen.store.database import Store
from hrvscreen.store.journal.waveform import ecg_of

_QUICK_S = 300
_MOST_LOST_S = 2.0
# What is written between two syncs: a second's samples, with their frames.
_UNSYNCED_BYTES = 2300


@dataclass
class Recordings:
    """What the board and the client knew, to set against the store afterwards."""

    folder: Path
    port: str
    dice: random.Random
    player: PacedPlayer
    played: dict[int, int] = field(default_factory=dict)
    glucose: dict[int, int] = field(default_factory=dict)
    shown: list[DaemonEvent] = field(default_factory=list)
    torn: set[int] = field(default_factory=set)

    def kill_midway(self) -> None:
        record = self._kill("standard", self.dice.choice([1, 20, 60, 320]) + self.dice.random())
        if self.dice.random() < 0.5:
            self.torn.add(record)
            journal = max(self.folder.glob("journals/*"), key=lambda path: path.stat().st_mtime_ns)
            kept = journal.read_bytes()[: -self.dice.randint(1, _UNSYNCED_BYTES)]
            tail = self.dice.choice([b"", bytes(4096), self.dice.randbytes(500)])
            journal.write_bytes(kept + tail)

    def kill_saving(self) -> None:
        record = self._kill("quick", _QUICK_S - 0.3)
        self.played[record] = min(self.played[record], round(_QUICK_S * self.player.fs_hz))

    def _kill(self, protocol: str, after_s: float) -> int:
        self.player.rush_s, glucose = after_s, self.dice.randint(50, 400)
        person = {**PERSON, "patient": f"R{len(self.played)}", "glucose": glucose}
        with forked_daemon(self.folder, self.port), connect(self.folder) as client:
            client.subscribe()
            record: int = client.call("start", **person, protocol=protocol)["record"]
            await_elapsed(client, after_s)
            kill_s = time.monotonic() + self.dice.uniform(0, 1)
            while (left_s := kill_s - time.monotonic()) > 0:
                self.shown += [e for e in client.events(left_s) if e["event"] == "result"]
            self.played[record], self.glucose[record] = self.player.played, glucose
        return record

    def verdicts(self, store: Store) -> list[Verdict]:
        lines = {line["id"]: line for line in records.page(store)["records"]}
        lost_s, wrong, unjudged = {}, 0, 0
        for record in self.played.keys() & lines.keys():
            ecg, visit = ecg_of(records.journal_of(store, record)), visits.of_record(store, record)
            samples = ecg.read(0, ecg.n_samples).samples
            wrong += not np.array_equal(samples, self.player.samples[: ecg.n_samples])
            lost_s[record] = max(self.played[record] - ecg.n_samples, 0) / self.player.fs_hz
            typed = [reading.value for reading in visit.counted]
            unjudged += typed != [self.glucose[record]] or not visit.action
        killed_s = max((s for record, s in lost_s.items() if record not in self.torn), default=0)
        torn_s = max((lost_s.get(record, math.inf) for record in self.torn), default=0)
        changed = sum(not _is_kept(store, event) for event in self.shown)
        long = [e["summary"].get("outcome") for e in lines.values() if e["duration_s"] >= _QUICK_S]
        begun, listed = len(self.played), len(lost_s)
        return [
            ("Results shown; lost or changed", f"{len(self.shown)}; {changed}", not changed),
            ("Recordings begun; listed afterwards", f"{begun}; {listed}", begun == listed),
            ("Their visits without the reading or an action", f"{unjudged}", not unjudged),
            (
                "Of 5 minutes or more; with a valid result",
                f"{len(long)}; {long.count('ok')}",
                set(long) <= {"ok"},
            ),
            ("Most signal lost by a kill", f"{killed_s:.2f} s", killed_s <= _MOST_LOST_S),
            (
                f"With a torn tail as well ({len(self.torn)})",
                f"{torn_s:.2f} s",
                torn_s <= _MOST_LOST_S,
            ),
            ("Journals with a sample not as played", f"{wrong}", not wrong),
        ]


def _is_kept(store: Store, event: DaemonEvent) -> bool:
    assert event["event"] == "result"
    kept = charts.recording_outcome(store, event["record"]["id"])
    if not (kept["visit"] and event["visit"]):
        return False
    # The day may have changed since.
    kept["visit"]["is_today"] = event["visit"]["is_today"]
    return kept["result"] == event["result"] and kept["visit"] == event["visit"]
