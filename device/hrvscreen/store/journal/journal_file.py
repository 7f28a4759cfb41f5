"""A recording's append-only journal: its plan, samples, gaps and actions, in order."""

import fcntl
import json
import os
import struct
import threading
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any, Self

import numpy as np

from hrvscreen import durable
from hrvscreen.config.clock import ClockReading
from hrvscreen.errors import InputError
from hrvscreen.link.events import Gap, Samples
from hrvscreen.screening.plan import Plan, SignalSource
from hrvscreen.store.journal.frames import Frame, first_frame, offset_before, pack, read_frames

# Format 2 adds the visit, further answers and the choice of reflex tests.
# A journal without them is still of format 1.
_FORMAT = 2
# With the daemon's tenth of a second between reads, a power cut costs little over a second.
_SYNC_S = 1.0
# A torn frame is lost whole, so none holds more than this.
_FRAME_S = 0.5
_MOST_IN_FRAME = 8192
# Nothing can be read without the header, so it is written again this often.
_HEADER_S = 30
# Far more than the largest frame, so the tail holds the last of each kind that recurs.
_TAIL_BYTES = 1 << 17
_COUNT = struct.Struct("<I")


class DamagedJournal(InputError):
    """Not even the header can be read."""


class _Kind(IntEnum):
    HEADER = 1
    SAMPLES = 2
    GAP = 3
    ACTION = 4
    INCIDENT = 5
    MOMENT = 6


@dataclass(frozen=True)
class JournalHeader:
    """Enough to analyse the signal, and to list it again should the database be lost."""

    number: int
    """The record's number when it was made."""
    patient: str | None
    recorded_at: str
    clock_ok: bool
    plan: Plan
    source: SignalSource
    model: str
    visit: str | None = None
    """Its uid."""

    def to_json(self) -> dict[str, Any]:
        data = {"format": _FORMAT, **asdict(self), "plan": self.plan.to_json()}
        if not (self.visit or self.plan.person.answers or self.plan.battery):
            del data["visit"]
            data["format"] = 1
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        if data.pop("format") > _FORMAT:
            raise InputError("the recording was made by newer software; upgrade this device")
        source = data["source"]
        rails = source["rails"] and tuple(source["rails"])
        parts: dict[str, Any] = {
            "plan": Plan.from_json(data["plan"]),
            "source": SignalSource(**source | {"rails": rails}),
        }
        return cls(**data | parts)


@dataclass(frozen=True)
class StaffAction:
    """What staff did during the reflex tests."""

    values: dict[str, Any]


@dataclass(frozen=True)
class Incident:
    """Something that befell the recording. `playback` knows the codes."""

    code: str


JournalEntry = Samples | Gap | StaffAction | Incident


def length_of(entry: JournalEntry) -> int:
    if isinstance(entry, Samples):
        return len(entry.values)
    return entry.n_samples if isinstance(entry, Gap) else 0


@dataclass(frozen=True)
class JournalOutline:
    """What the two ends of a journal tell, without reading the rest."""

    header: JournalHeader
    samples: int
    last_moment: tuple[int, ClockReading] | None
    """The latest pairing of a sample's number with the time."""
    last_incident: str | None


def outline(path: Path) -> JournalOutline:
    try:
        with path.open("rb") as file:
            first = first_frame(file)
            tail = list(read_frames(file, max(0, path.stat().st_size - _TAIL_BYTES)))
    except OSError:
        first, tail = None, []
    # A later header, written when staff name or correct the patient, replaces the first.
    latest = {frame.kind: frame for frame in (first, *tail) if frame}
    if _Kind.HEADER not in latest:
        raise DamagedJournal("the record's signal is missing or damaged; restore it from a backup")
    header = JournalHeader.from_json(json.loads(latest[_Kind.HEADER].payload))
    moment, incident = latest.get(_Kind.MOMENT), latest.get(_Kind.INCIDENT)
    return JournalOutline(
        header,
        max((frame.position + _length(frame) for frame in tail), default=0),
        (moment.position, ClockReading(**json.loads(moment.payload))) if moment else None,
        incident.payload.decode() if incident else None,
    )


def outline_if_sound(path: Path) -> JournalOutline | None:
    try:
        return outline(path)
    except DamagedJournal:
        return None


def readable_seconds(path: Path) -> tuple[float, bool]:
    """Read a journal through: its readable seconds, and whether none is lost among them."""
    try:
        fs_hz = outline(path).header.source.fs_hz
        held = end = 0
        with path.open("rb") as file:
            for frame in read_frames(file):
                held += _length(frame)
                end = max(end, frame.position + _length(frame))
    except (DamagedJournal, OSError):
        return 0.0, False
    return held / fs_hz, held >= end


def read_entries(path: Path, start: int = 0) -> Iterator[JournalEntry]:
    """The entries from sample `start` on. Samples that cannot be read come as a gap."""
    with path.open("rb") as file:
        position = start
        for frame in read_frames(file, offset_before(file, start - 1)):
            if frame.position > position:
                yield Gap(frame.position - position)
                position = frame.position
            end = frame.position + _length(frame)
            if frame.kind == _Kind.SAMPLES and end > position:
                values = np.frombuffer(frame.payload[1:], "<i2")
                yield Samples(values[position - frame.position :], frame.payload[0] == 1)
            elif frame.kind == _Kind.GAP and end > position:
                yield Gap(end - position)
            elif frame.kind == _Kind.ACTION and frame.position >= start:
                yield StaffAction(json.loads(frame.payload))
            elif frame.kind == _Kind.INCIDENT and frame.position >= start:
                yield Incident(frame.payload.decode())
            position = max(position, end)


def _length(frame: Frame) -> int:
    if frame.kind == _Kind.SAMPLES:
        return (len(frame.payload) - 1) // 2
    return int(_COUNT.unpack(frame.payload)[0]) if frame.kind == _Kind.GAP else 0


def amend(path: Path, header: JournalHeader) -> None:
    """Replace a finished journal's header, by appending the new one."""
    frame = Frame(_Kind.HEADER, outline(path).samples, _json(header.to_json()))
    with path.open("ab") as file:
        file.write(pack(frame))
    durable.sync(path)


def _json(value: object) -> bytes:
    return json.dumps(value, allow_nan=False, separators=(",", ":")).encode()


class JournalWriter:
    """Appends to a journal at once, which survives a kill, while a thread syncs it.

    A failed write sets `failed` and raises nothing: the screening can still finish from memory.
    """

    def __init__(self, path: Path, header: JournalHeader, samples: int = 0) -> None:
        self.samples = samples
        self.failed = False
        self._folder = path.parent
        self._frame_samples = min(_MOST_IN_FRAME, max(1, int(header.source.fs_hz * _FRAME_S)))
        self._descriptor = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
        fcntl.flock(self._descriptor, fcntl.LOCK_EX)
        self._unsynced = False
        self._moment_due = 0
        """Each second of signal is stamped with the time, from which an outage is measured."""
        self._closing = threading.Event()
        self._header_samples = round(_HEADER_S * header.source.fs_hz)
        self._header_due = samples + self._header_samples
        self._header = _json(header.to_json())
        self._write(self._frame(_Kind.HEADER, self._header))
        self._syncer = threading.Thread(target=self._keep_synced, daemon=True)
        self._syncer.start()

    def append(self, entry: JournalEntry) -> None:
        match entry:
            case Samples():
                data = self._sample_frames(entry)
            case Gap():
                data = self._frame(_Kind.GAP, _COUNT.pack(entry.n_samples), entry.n_samples)
            case StaffAction():
                data = self._frame(_Kind.ACTION, _json(entry.values))
            case Incident():
                data = self._frame(_Kind.INCIDENT, entry.code.encode())
        if length_of(entry) and self.samples >= self._moment_due:
            self._moment_due = self.samples + 2 * self._frame_samples
            data += self._frame(_Kind.MOMENT, _json(vars(ClockReading.now())))
        if length_of(entry) and self.samples >= self._header_due:
            self._header_due = self.samples + self._header_samples
            data += self._frame(_Kind.HEADER, self._header)
        self._write(data)

    def close(self) -> None:
        self._closing.set()
        self._syncer.join()
        # Closing alone would leave the lock to a child process that is just being started.
        fcntl.flock(self._descriptor, fcntl.LOCK_UN)
        os.close(self._descriptor)

    def _sample_frames(self, samples: Samples) -> bytes:
        frames = []
        for start in range(0, len(samples.values), self._frame_samples):
            values = samples.values[start : start + self._frame_samples]
            payload = bytes([samples.lead_off]) + values.astype("<i2").tobytes()
            frames.append(self._frame(_Kind.SAMPLES, payload, len(values)))
        return b"".join(frames)

    def _frame(self, kind: _Kind, payload: bytes, n_samples: int = 0) -> bytes:
        frame = Frame(kind, self.samples, payload)
        self.samples += n_samples
        return pack(frame)

    def _write(self, data: bytes) -> None:
        try:
            self.failed |= os.write(self._descriptor, data) < len(data)
        except OSError:
            self.failed = True
        self._unsynced = True

    def _keep_synced(self) -> None:
        self._sync(name_too=True)
        while not self._closing.wait(_SYNC_S):
            self._sync()
        self._sync()

    def _sync(self, name_too: bool = False) -> None:
        if not self._unsynced:
            return
        self._unsynced = False
        try:
            os.fsync(self._descriptor)
            if name_too:
                durable.sync(self._folder)
        except OSError:
            self.failed = True
