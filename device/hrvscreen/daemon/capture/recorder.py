"""Takes the board's events through the signal check or the recording, from start to result."""

import logging
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from hrvscreen.clinic.record_json import RecordingOutcome
from hrvscreen.daemon.api.messages import DaemonEvent as Message
from hrvscreen.daemon.capture.alarm_strip import PROTOCOL, AlarmStrip
from hrvscreen.daemon.capture.live_recording import LiveRecording
from hrvscreen.daemon.capture.order import RecordingOrder
from hrvscreen.daemon.capture.trace import Trace
from hrvscreen.errors import Refusal
from hrvscreen.json_types import Json
from hrvscreen.link.events import Connected, Cue, Gap, LinkEvent, Samples
from hrvscreen.link.port import Link
from hrvscreen.screening.plan import Plan, SignalSource
from hrvscreen.screening.results import LiveStatus
from hrvscreen.screening.session import ADVICE, SignalMonitor
from hrvscreen.store.database import Store
from hrvscreen.store.journal.journal_file import StaffAction
from hrvscreen.store.journal.playback import AnalysisResources, load_resources

_log = logging.getLogger(__name__)

# A board that has sent nothing for this long is silent, not merely between frames.
_SILENT_S = 2.0


@dataclass
class _Start:
    order: RecordingOrder
    kit: Future[AnalysisResources]
    give_up_s: float
    is_wanted: Callable[[], bool]
    cued: bool = False
    reply: Future[Json] = field(default_factory=Future)


class Recorder:
    """Runs one recording at a time. `announce` is given each `result` and `cancelled` event."""

    def __init__(self, store: Store, link: Link, announce: Callable[[Message], None]) -> None:
        self.recording: LiveRecording | None = None
        self.trace: Trace | None = None
        self.beats = 0
        """How many have been found in all."""
        self._store = store
        self._link = link
        self._announce = announce
        self._source: SignalSource | None = None
        self._monitor: SignalMonitor | None = None
        self._strip: AlarmStrip | None = None
        self._start: _Start | None = None
        self._acting: Future[Json] | None = None
        self._stop_replies: list[Future[Any]] = []
        # The link answers every cue, in order, so each has its own step waiting here.
        self._at_cue: deque[Callable[[], None]] = deque()
        self._heard_s = time.monotonic()
        self._patience_s = 0.0
        self._lead_off = False

    @property
    def state(self) -> Literal["idle", "starting", "recording"]:
        return "recording" if self.recording else "starting" if self._start else "idle"

    @property
    def is_occupied(self) -> bool:
        """Whether `advance` has work even if the board has sent nothing."""
        return bool(self.recording and (self.recording.catching_up or self.recording.is_over))

    @property
    def has_electrodes_on(self) -> bool:
        """Whether someone may be connected: in a recording, or by a board that has contact."""
        is_live = self._link.status.state == "streaming"
        return self.state != "idle" or (is_live and not self._lead_off)

    def live(self) -> LiveStatus | None:
        monitor = self.recording.session if self.recording else self._monitor
        if monitor is None or (self._is_silent() and not self.recording):
            return None
        if not self._is_silent():
            return monitor.status()
        # A session hears of a gap only when it ends; until then its last rate must not be shown.
        return {**monitor.status(), "heart_rate": None, "signal": "gap", "advice": ADVICE["gap"]}

    def gives_up_in_s(self) -> float | None:
        """The time until a silent board ends the recording. A long one waits to its planned end."""
        if not (self.recording and self._is_silent()):
            return None
        plan, patience_s = self.recording.header.plan, self._patience_s
        if plan.descriptor.kind == "long":
            patience_s = max(plan.hours * 3600 - self.recording.length_s, patience_s)
        return max(patience_s - (time.monotonic() - self._heard_s), 0.0)

    def start(
        self, order: RecordingOrder, kit: Future[AnalysisResources], is_wanted: Callable[[], bool]
    ) -> Future[Json]:
        self._start = _Start(order, kit, time.monotonic() + order.wait_s, is_wanted)
        return self._start.reply

    def resume(self, recording: LiveRecording) -> None:
        self.recording, self._monitor = recording, None
        self.trace = Trace(recording.header.source.fs_hz, recording.writer.samples)
        self._heard_s = time.monotonic()

    def keep_alarm(self, order: RecordingOrder) -> RecordingOutcome | None:
        """Save the minute around the signal check's last alarm, as a record of the order's visit.

        Gives None if there was no alarm since the last call.
        """
        if not (strip := self._strip) or not strip.signal:
            return None
        order = replace(order, plan=Plan(PROTOCOL, order.plan.person))
        resources = load_resources(self._store.folder, PROTOCOL, order.model)
        recording = LiveRecording.begin(self._store, order, strip.source, resources)
        try:
            for signal in strip.signal:
                recording.take(signal)
            recording.end("stopped")
            strip.signal = []
            return recording.save(self._store)
        finally:
            recording.writer.close()

    def act(self, action: Json) -> Future[Json]:
        recording = self.under_way()
        if self._acting:
            raise Refusal("busy", "the last action is still on its way; wait a moment")
        cue = recording.session.check(action)
        reply = self._acting = Future()

        def apply() -> None:
            if self._acting is reply:
                self._acting = None
                recording.take(StaffAction(recording.session.settled(action)))
                reply.set_result({})

        if cue:
            self._when_cued(cue, apply)
        else:
            apply()
        return reply

    def stop(self, why: str = "stopped") -> Future[RecordingOutcome]:
        self.under_way().end(why)
        self._stop_replies.append(reply := Future[RecordingOutcome]())
        return reply

    def discard(self) -> int | None:
        """Drop the recording, or the start that is waiting. Gives the record left to delete."""
        if start := self._start:
            self._start = None
            start.reply.set_exception(
                Refusal("not_recording", "the start was cancelled; try again")
            )
            return None
        record = self.release("cancelled")
        self._announce({"event": "cancelled", "record": record})
        return record

    def release(self, why: str | None = None) -> int:
        """Let go of the recording unanalysed; its journal holds all of it."""
        recording = self.under_way()
        self.recording = self.trace = None
        if why:
            recording.end(why)
        recording.writer.close()
        for reply in (*self._stop_replies, *([self._acting] if self._acting else [])):
            reply.set_exception(Refusal("not_recording", "the recording has ended; start another"))
        self._stop_replies, self._acting = [], None
        return recording.record

    def under_way(self) -> LiveRecording:
        if self.recording is None:
            raise Refusal("not_recording", "nothing is being recorded; start a recording first")
        return self.recording

    def advance(self, *, watched: bool, patience_s: float, look: Callable[[], None]) -> float:
        """Take what the board has sent, and say how many seconds of signal that was.

        `look` is called before a recording that is over is let go, so no last alarm is missed.
        """
        self._patience_s = patience_s
        if not watched and not self.recording:
            self._monitor = self.trace = None
        n_samples = 0
        for event in self._link.poll():
            n_samples += len(event.values) if isinstance(event, Samples) else 0
            self._take(event, watched)
        self._pursue_start()
        if self.recording and self.gives_up_in_s() == 0:
            self.recording.end("board_lost")
        look()
        self.settle()
        return n_samples / self._source.fs_hz if self._source else 0.0

    def settle(self) -> None:
        """Analyse and save the recording if it is over."""
        if not (recording := self.recording):
            return
        recording.catch_up()
        if not recording.is_over:
            return
        answer = recording.save(self._store)
        replies, self._stop_replies = self._stop_replies, []
        self.release()
        _log.info("record %d ended after %.0f s", recording.record, answer["record"]["duration_s"])
        self._announce({"event": "result", **answer})
        for reply in replies:
            reply.set_result(answer)

    def _take(self, event: LinkEvent, watched: bool) -> None:
        match event:
            case Connected():
                self._source, self._monitor = event.source, None
                if self.recording and self.recording.header.source != event.source:
                    self.recording.end("board_changed")
            case Cue():
                self._at_cue.popleft()()
            case Samples() | Gap():
                self._lead_off = event.lead_off if isinstance(event, Samples) else self._lead_off
                self._heard_s = time.monotonic()
                if self.recording:
                    self._record(self.recording, event)
                elif watched and self._source:
                    self._check_signal(self._source, event)

    def _record(self, recording: LiveRecording, signal: Samples | Gap) -> None:
        for entry in filter(None, (recording.outage_before(signal), signal)):
            recording.take(entry)
            self._show(entry, [] if recording.catching_up else recording.session.take_beats())

    def _check_signal(self, source: SignalSource, signal: Samples | Gap) -> None:
        if self._monitor is None:
            self._monitor, self.trace = SignalMonitor(source), Trace(source.fs_hz)
        if isinstance(signal, Samples):
            self._monitor.push(signal.values, signal.lead_off)
        else:
            self._monitor.gap(signal.n_samples)
        if not self._strip or self._strip.source != source:
            self._strip = AlarmStrip(source)
        self._strip.add(signal, self._monitor.alarm_code)
        self._show(signal, self._monitor.take_beats())

    def _show(self, signal: Samples | Gap, beats_s: list[float]) -> None:
        self.beats += len(beats_s)
        if self.trace:
            self.trace.add(signal, beats_s)

    def _is_silent(self) -> bool:
        return time.monotonic() - self._heard_s > _SILENT_S

    def _when_cued(self, cue: str, step: Callable[[], None]) -> None:
        self._link.cue(cue)
        self._at_cue.append(step)

    def _pursue_start(self) -> None:
        if not (start := self._start) or start.cued or not start.kit.done():
            return
        status = self._link.status
        if status.state == "streaming" and self._source:
            start.cued = True
            self._when_cued("start", lambda: self._begin(start))
        # Whoever gave up waiting for the board may have someone else on the couch by now.
        elif time.monotonic() >= start.give_up_s or not start.is_wanted():
            self._start = None
            start.reply.set_exception(Refusal("no_board", status.message))

    def _begin(self, start: _Start) -> None:
        if start is not self._start or not self._source:
            return
        self._start = None
        try:
            kit = start.kit.result()
            self.resume(LiveRecording.begin(self._store, start.order, self._source, kit))
        except Exception as error:
            start.reply.set_exception(error)
        else:
            _log.info("record %d began (%s)", self.under_way().record, start.order.plan.protocol)
            start.reply.set_result({"record": self.under_way().record})
