"""A board in software: it speaks the wire protocol on a pseudo-terminal, and can misbehave."""

import itertools
import random
import threading
import time
from collections import Counter, deque
from collections.abc import Mapping
from pathlib import Path
from typing import Self

import numpy as np

from hrvscreen.ecg.stream import Chunk, check_rate
from hrvscreen.link import wire
from hrvscreen.link.players import Player
from hrvscreen.link.pseudo_terminal import PseudoTerminal

FAULTS = ("corrupt", "reset", "unplug")

# Real time between writes, as on the real board; a sped-up board sends more each time.
_STEP_S = 0.02
_LONGEST_BLOCK_S = 1.0
# After waiting for its reader, the board catches up by no more than this.
_MOST_BEHIND_S = 0.5
_WAIT_S = 0.05
# After a replug the board keeps real time for this long. The host discards what was sent before it
# opened the port and times that loss by its clock, which knows nothing of the speed.
_BEING_FOUND_S = 2.0


class VirtualBoard:
    """Plays a signal as a board would: in the caller's thread by `run`, or its own in `with`.

    It waits for a slow reader, so that only a fault loses samples. `faults_every_s` gives the mean
    signal time between faults of each kind. A reset or an unplugging lasts `outage_s` of real time
    at any speed, and loses as much signal.
    """

    def __init__(
        self,
        player: Player,
        *,
        speed: float = 1.0,
        link: Path | None = None,
        faults_every_s: Mapping[str, float] | None = None,
        outage_s: float = 1.5,
        seed: int = 0,
    ) -> None:
        check_rate(player.fs_hz)
        self.faults: Counter[str] = Counter()
        """How often each has happened."""
        self._player = player
        self._speed = speed
        self._link = link
        self._faults_every_s = dict(faults_every_s or {})
        self._outage_s = outage_s
        self._random = random.Random(seed)
        self._injected: deque[str] = deque()
        self._requests = wire.Decoder()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self.run, name="virtual board", daemon=True)
        self._counter = self._hello_due = 0
        self._found_s = 0.0
        self._terminal = PseudoTerminal(link)

    @property
    def path(self) -> str:
        return self._terminal.path

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._thread.join()

    def stop(self) -> None:
        self._stopping.set()

    def inject(self, fault: str) -> None:
        if fault not in FAULTS:
            raise ValueError(f"unknown fault {fault!r}")
        self._injected.append(fault)

    def run(self) -> None:
        fs_hz = self._player.fs_hz
        due_s = time.monotonic()
        try:
            while not self._stopping.wait(max(0.0, due_s - time.monotonic())):
                speed = self._speed if time.monotonic() > self._found_s else min(self._speed, 1.0)
                block = max(1, round(min(_STEP_S * speed, _LONGEST_BLOCK_S) * fs_hz))
                played_s = self._step(block) / fs_hz
                due_s = max(due_s + played_s / speed, time.monotonic() - _MOST_BEHIND_S)
                for fault, every_s in self._faults_every_s.items():
                    if self._random.random() < played_s / every_s:
                        self.inject(fault)
        finally:
            self._terminal.close()

    def _step(self, block: int) -> int:
        fault = self._injected.popleft() if self._injected else None
        if fault in ("reset", "unplug"):
            self._go_down(unplug=fault == "unplug")
            self.faults[fault] += 1
        frames = [*self._hello(), *self._obey_cues()]
        chunk = self._player.read(block)
        frames += _sample_frames(chunk, self._counter)
        self._counter += len(chunk.samples)
        encoded = [wire.encode(frame) for frame in frames]
        if fault == "corrupt" and encoded:
            self._corrupt(encoded)
        data = b"".join(encoded)
        while data and not self._stopping.is_set():
            data = self._terminal.write(data, _WAIT_S)
        return len(chunk.samples)

    def _hello(self) -> list[wire.WireFrame]:
        if self._counter < self._hello_due:
            return []
        player = self._player
        traits = wire.Trait.VIRTUAL
        if player.simulated:
            traits |= wire.Trait.SIMULATED
        if self._counter == 0:
            traits |= wire.Trait.JUST_STARTED
        self._hello_due = self._counter + round(player.fs_hz * min(1.0, self._speed))
        return [wire.Hello(self._counter, player.fs_hz, player.rails, traits)]

    def _obey_cues(self) -> list[wire.WireFrame]:
        echoes: list[wire.WireFrame] = []
        for request in self._requests.feed(self._terminal.read()):
            if isinstance(request, wire.CueFrame):
                self._player.cue(request.name)
                echoes.append(wire.CueFrame(self._counter, request.ticket, request.name))
        return echoes

    def _corrupt(self, encoded: list[bytes]) -> None:
        """Change, drop or add a byte inside one frame."""
        index = self._random.randrange(len(encoded))
        data = encoded[index]
        at = self._random.randrange(1, len(data) - 1)
        wrong = bytes([data[at] ^ self._random.randrange(1, 256)])
        damage = self._random.choice([wrong, b"", wrong + data[at : at + 1]])
        encoded[index] = data[:at] + damage + data[at + 1 :]
        self.faults["corrupt"] += 1

    def _go_down(self, *, unplug: bool) -> None:
        # A real board's reader is never seconds behind, so let it catch up first.
        while not self._stopping.wait(_WAIT_S) and self._terminal.unread_bytes():
            pass
        if unplug:
            self._terminal.close()
        self._stopping.wait(self._outage_s)
        missed = round(self._outage_s * self._player.fs_hz)
        while missed > 0:
            missed -= len(self._player.read(missed).samples)
        if unplug:
            self._terminal = PseudoTerminal(self._link)
            self._found_s = time.monotonic() + _BEING_FOUND_S
        self._counter = self._hello_due = 0


def _sample_frames(chunk: Chunk, counter: int) -> list[wire.WireFrame]:
    """Cut a chunk into frames, which end exactly where lead-off changes or a gap begins."""
    present = np.isfinite(chunk.samples)
    lead_off = np.broadcast_to(chunk.lead_off, present.shape)
    changes = np.flatnonzero((present[1:] != present[:-1]) | (lead_off[1:] != lead_off[:-1])) + 1
    data = np.where(present, chunk.samples, 0).astype("<i2").tobytes()
    frames: list[wire.WireFrame] = []
    for start, stop in itertools.pairwise([0, *changes.tolist(), present.size]):
        if present[start]:
            for first in range(start, stop, wire.MAX_SAMPLES):
                piece = data[2 * first : 2 * min(first + wire.MAX_SAMPLES, stop)]
                frames.append(wire.SampleFrame(counter + first, piece, bool(lead_off[start])))
    return frames
