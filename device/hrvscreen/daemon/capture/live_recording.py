"""One recording under way: each entry goes to the journal first, then to the session."""

import time
import uuid
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Self

from hrvscreen.care.action import REFERRED, rank
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import charts, check_in, recordings, triage
from hrvscreen.clinic.record_json import RecordingOutcome
from hrvscreen.config import clock as clocks
from hrvscreen.config.clock import Clock, ClockReading
from hrvscreen.daemon.api.messages import RecordingStatus
from hrvscreen.daemon.api.requests import log_defect
from hrvscreen.daemon.capture.order import RecordingOrder
from hrvscreen.errors import Refusal
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.link.events import Gap, Samples
from hrvscreen.screening.advice import advise
from hrvscreen.screening.plan import Plan, SignalSource
from hrvscreen.store import records, visits
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file
from hrvscreen.store.journal.journal_file import (
    Incident,
    JournalEntry,
    JournalHeader,
    JournalOutline,
    JournalWriter,
    length_of,
)
from hrvscreen.store.journal.playback import (
    Analysis,
    AnalysisResources,
    Playback,
    in_blocks,
    load_resources,
)
from hrvscreen.store.records import RecordLine
from hrvscreen.store.results import summarise

# How long a resumed recording reads its journal before the board and the clients get a turn.
_SLICE_S = 0.04
_NOT_SAVED = CodedMessage("not_saved", N_("This result could not be saved. Write it down now."))
_SIGNAL_NOT_SAVED = CodedMessage(
    "signal_not_saved", N_("Part of the ECG could not be saved. The disk may be full.")
)


def outage_s(outline: JournalOutline, clock: Clock) -> tuple[float, bool]:
    """The time since a journal's last sample, and whether it is known or only a lower limit."""
    if outline.last_moment is None:
        return 0.0, False
    position, then = outline.last_moment
    now = ClockReading.now()
    passed_s, known = now.at_least_since(then), now.boot == then.boot
    by_wall_s = now.wall_s - then.wall_s
    if not known and outline.header.clock_ok and clock.state == "ok" and by_wall_s >= passed_s:
        passed_s, known = by_wall_s, True
    return max(passed_s - (outline.samples - position) / outline.header.source.fs_hz, 0.0), known


class LiveRecording:
    def __init__(self, line: RecordLine, playback: Playback, writer: JournalWriter) -> None:
        self.line = line
        """As it was listed at the start."""
        self.record = line["id"]
        self.header = playback.header
        self.kind = playback.header.plan.descriptor.kind
        self.session = playback.session
        self.writer = writer
        self._playback = playback
        self._ended = False
        self._backlog: Iterator[JournalEntry] | None = None
        self._queued: deque[JournalEntry] = deque()
        self._resumed: tuple[JournalOutline, Clock] | None = None

    @classmethod
    def begin(
        cls, store: Store, order: RecordingOrder, source: SignalSource, kit: AnalysisResources
    ) -> Self:
        """Start a recording. The visit and the record are written together, or neither is."""
        uid, writer = uuid.uuid4().hex, None
        try:
            with store.transaction():
                now = clocks.now(store.folder)
                visit, plan = order.placed(store, now)
                simulated = visit.simulated or source.origin == "simulated"
                visit = replace(visit, simulated=simulated, rebuilt=False)
                header = _header(
                    store.next_number("records"), visit, plan, source, order.model, now
                )
                playback, writer = Playback(header, kit), JournalWriter(store.journal(uid), header)
                if writer.failed:
                    message = "the recording cannot be saved; make room on the disk"
                    raise Refusal("disk_full", message)
                check_in.enrol(store, visit, order.answers)
                triage.evaluate_and_save(store, visit)
                return cls(records.get(store, recordings.add(store, uid, header)), playback, writer)
        except BaseException:
            if writer:
                store.journal(uid).unlink()
                writer.close()
            raise

    @classmethod
    def resume(cls, store: Store, record: int, outline: JournalOutline, clock: Clock) -> Self:
        """Reopen a recording. New samples are journalled at once, while the session catches up."""
        header, path = outline.header, records.journal_of(store, record)
        playback = Playback(
            header, load_resources(store.folder, header.plan.protocol, header.model)
        )
        line = records.get(store, record)
        recording = cls(line, playback, JournalWriter(path, header, outline.samples))
        recording._backlog = in_blocks(_first(journal_file.read_entries(path), outline.samples))
        recording._resumed = outline, clock
        return recording

    @property
    def catching_up(self) -> bool:
        return self._backlog is not None

    @property
    def is_over(self) -> bool:
        return self.session.done or (self._ended and not self.catching_up)

    @property
    def length_s(self) -> float:
        return self.writer.samples / self.header.source.fs_hz

    def take(self, entry: JournalEntry) -> None:
        if self._ended or self.session.done:
            return
        self.writer.append(entry)
        if self.catching_up:
            self._queued.append(entry)
        else:
            self._playback.apply(entry)

    def outage_before(self, signal: Samples | Gap) -> Gap | None:
        """The gap that a resumed recording is owed before its first new signal."""
        if self._resumed is None:
            return None
        (outline, clock), self._resumed = self._resumed, None
        off_s, known = outage_s(outline, clock)
        self.take(Incident("outage" if known else "outage_unknown"))
        return Gap(max(round(off_s * self.header.source.fs_hz) - length_of(signal), 1))

    def end(self, why: str) -> None:
        """Journal the end of the recording. `why` is one of `playback.ENDINGS`."""
        self.take(Incident(why))
        self._ended = True

    def catch_up(self) -> None:
        due_s = time.monotonic() + _SLICE_S
        while self._backlog is not None and time.monotonic() < due_s:
            if entry := next(self._backlog, None):
                self._playback.apply(entry)
            elif self._queued:
                self._playback.apply(self._queued.popleft())
            else:
                self._backlog = None

    def has_shown_danger(self) -> bool:
        """Whether the alarm stands, or the signal so far would send anyone to a doctor."""
        try:
            action = advise({}, [], [self.session.result()])["action"]
            return bool(self.session.status()["alarm"]) or rank(action) >= REFERRED
        except Exception as error:
            log_defect(error)
            return True

    def outcome(self) -> Analysis:
        outcome = self._playback.outcome()
        outcome.result["notes"] += [_SIGNAL_NOT_SAVED.to_json()] if self.writer.failed else []
        return outcome

    def save(self, store: Store) -> RecordingOutcome:
        """Save the result. Whatever fails, it is returned, with the gravest action known."""
        outcome = self.outcome()
        result = outcome.result
        try:
            recordings.save(store, self.record, outcome)
            return charts.recording_outcome(store, self.record)
        except Exception as error:
            # The record stays open, and is analysed from its journal at the next start.
            log_defect(error)
        result["notes"].append(_NOT_SAVED.to_json())
        with suppress(Exception):
            triage.advise_result(store, visits.of_record(store, self.record), self.record, result)
        line: RecordLine = {
            **self.line,
            "status": outcome.status,
            "duration_s": outcome.duration_s,
            "summary": summarise(result),
            "action": result.get("action"),
        }
        return {"record": line, "result": result, "visit": None}

    def to_json(self, gives_up_in_s: float | None) -> RecordingStatus:
        plan = self.header.plan
        return {
            "record": self.record,
            "visit": self.line["visit"],
            "patient": self.header.patient,
            "protocol": plan.protocol,
            "age": plan.person.age,
            "sex": plan.person.sex,
            "catching_up": self.catching_up,
            "gives_up_in_s": gives_up_in_s,
        }


def _header(
    number: int, visit: Visit, plan: Plan, source: SignalSource, model: str, now: Timestamp
) -> JournalHeader:
    at = datetime.fromisoformat(now.at)
    clock_s = at.hour * 3600 + at.minute * 60 + at.second if now.clock_ok else None
    plan = replace(plan, clock_s=clock_s)
    return JournalHeader(
        number, visit.patient, now.at, now.clock_ok, plan, source, model, visit.uid
    )


def _first(entries: Iterator[JournalEntry], n_samples: int) -> Iterator[JournalEntry]:
    """The entries that a journal held at that length; it has grown since."""
    while n_samples > 0 and (entry := next(entries, None)):
        n_samples -= length_of(entry)
        yield entry
