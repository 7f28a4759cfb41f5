"""The daemon's state: its recorder, alarms, settings, clock and power, and the last result."""

import logging
import time
from concurrent.futures import Future
from dataclasses import asdict
from functools import partial
from typing import Any, cast

from hrvscreen import __version__
from hrvscreen.clinic.operations.checks import check_disk
from hrvscreen.clinic.record_json import RecordingOutcome
from hrvscreen.config import first_start, pin, sound_test
from hrvscreen.config.clock import Clock
from hrvscreen.config.settings import Settings, load_settings
from hrvscreen.daemon import machine_checks
from hrvscreen.daemon.alarms import Alarms
from hrvscreen.daemon.api.messages import DaemonEvent, LinkJson, SetupStatus, Status
from hrvscreen.daemon.api.requests import log_defect
from hrvscreen.daemon.api.server import Connection
from hrvscreen.daemon.background import Background
from hrvscreen.daemon.capture.crash_recovery import CrashRecovery
from hrvscreen.daemon.capture.order import RecordingOrder
from hrvscreen.daemon.capture.recorder import Recorder
from hrvscreen.daemon.hardware.host import Host
from hrvscreen.daemon.hardware.power import PowerMonitor
from hrvscreen.daemon.visit_counter import VisitCounter
from hrvscreen.errors import Refusal
from hrvscreen.i18n import CodedMessage
from hrvscreen.json_types import Json
from hrvscreen.link.port import Link
from hrvscreen.store import disk_space
from hrvscreen.store.database import Store
from hrvscreen.store.journal.playback import load_resources

_log = logging.getLogger(__name__)

_USUAL_FS_HZ = 1000
# A result stays open to anyone only while its patient may still be there.
_LAST_RESULT_S = 15 * 60


class Device:
    def __init__(self, store: Store, link: Link, background: Background, host: Host) -> None:
        self.store, self.folder = store, store.folder
        self.link, self.background, self.host = link, background, host
        self.clock = Clock(store.folder, host.appliance)
        self.recorder = Recorder(store, link, self._announce)
        self.counter = VisitCounter(store, background)
        self.alarms = Alarms(store, self.recorder, lambda: self.counter.look(self.clock.state))
        self.has_buzzer = self.wants_sound_test = False
        """`Controls` sets the first, and clears the second."""
        self.events: list[DaemonEvent] = []
        """Those that subscribers have yet to be sent."""
        self.prepared: tuple[Connection, RecordingOrder] | None = None
        self.settings = Settings()
        self.problems: list[str] = []
        self._recovery = CrashRecovery(store, background, self._announce)
        self._last: tuple[RecordingOutcome, float] | None = None
        self._setup: SetupStatus
        self.power = PowerMonitor(host.sys_dir, may_switch_off=host.appliance)
        disk_space.keep_reserve_file(self.folder)
        self.refresh()
        if recording := self._recovery.take_up(self.clock):
            self.recorder.resume(recording)
        self.power.watch()

    @property
    def last(self) -> RecordingOutcome | None:
        """The record and result that nobody has dismissed."""
        return self._last[0] if self._last and time.monotonic() < self._last[1] else None

    @last.setter
    def last(self, shown: RecordingOutcome | None) -> None:
        self._last = (shown, time.monotonic() + _LAST_RESULT_S) if shown else None

    @property
    def prepared_order(self) -> RecordingOrder | None:
        """The order that the button would start, while the client that made it is connected."""
        return self.prepared[1] if self.prepared and self.prepared[0].open else None

    @property
    def can_sound(self) -> bool:
        return self.has_buzzer or self.host.has_sound_card()

    def refresh(self) -> None:
        """Read again what changes seldom, so that a status costs no file access."""
        settings, problems = load_settings(self.folder)
        for problem in problems[:3] if problems != self.problems else ():
            _log.warning("%s", problem)
        self.settings, self.problems = settings, problems
        found = {
            "clock": machine_checks.check_clock(self.clock),
            "disk_low": check_disk(self.folder),
            "settings": machine_checks.check_settings(problems),
            "limits": machine_checks.check_limits(self.folder),
        }
        self.alarms.save()
        self.counter.look(self.clock.state)
        self._setup = {
            "software": __version__,
            "appliance": self.host.appliance,
            "pin_set": pin.is_set(self.folder),
            "recovery_code_set": pin.has_recovery_code(self.folder),
            "first_start": first_start.steps_left(self.folder, self.clock.state == "ok"),
            "settings": asdict(settings),
            "audible": self.can_sound and sound_test.was_heard(self.folder) is not False,
            "clock": self.clock.to_json(),
            "warnings": [
                CodedMessage(code, check.message, check.detail).to_json()
                for code, check in found.items()
                if check.state != "ok"
            ]
            + [warning.to_json() for warning in self._recovery.warnings],
        }

    def status(self) -> Status:
        link, recording = vars(self.link.status).copy(), self.recorder.recording
        source = link.pop("source")
        link |= {"origin": source and source.origin, "fs_hz": source and source.fs_hz}
        return {
            "state": self.recorder.state,
            "link": cast(LinkJson, link),
            "power": self.power.state.to_json(),
            "live": self.recorder.live(),
            "alarm": self.alarms.to_json(),
            "recording": recording.to_json(self.recorder.gives_up_in_s()) if recording else None,
            "last_record": self.last["record"]["id"] if self.last else None,
            "unlocked": False,
            "counts": self.counter.counts,
            "waiting": self.counter.waiting(),
            "interrupted": self.counter.interrupted,
            **self._setup,
        }

    def advance(self, watched: bool) -> float:
        """Run one step of the recorder, and return the seconds of signal that it took."""
        try:
            return self.recorder.advance(
                watched=watched,
                patience_s=self.settings.board_wait_s,
                look=lambda: self.alarms.watch(self.prepared_order),
            )
        except Exception as error:
            if not self.recorder.recording:
                raise
            # The journal is safe. A worker tries it again, where a defect can stop nothing else.
            log_defect(error)
            record = self.recorder.release("failed")
            self._announce({"event": "cancelled", "record": record})
            self._recovery.recover([record])
            return 0.0

    def check_order(self, order: RecordingOrder) -> None:
        if self.recorder.state != "idle":
            raise Refusal("busy", "a recording is under way; stop or cancel it first")
        source = self.link.status.source
        disk_space.require_room(self.folder, order.plan, source.fs_hz if source else _USUAL_FS_HZ)

    def start(self, order: RecordingOrder, client: Connection | None = None) -> Future[Json]:
        self.check_order(order)
        self.alarms.keep_strip()
        self.prepared = self.last = None
        self.background.in_thread(self.clock.remember)
        kit = self.background.in_thread(
            partial(load_resources, self.folder, order.plan.protocol, order.model)
        )
        return self.recorder.start(order, kit, lambda: client is None or client.open)

    def put_away(self) -> None:
        """Make safe before the power goes: leave a long recording to resume, and save any other."""
        self.alarms.keep_strip()
        if self.recorder.state == "starting":
            self.recorder.discard()
        elif recording := self.recorder.recording:
            if recording.kind == "long":
                self.recorder.release()
            else:
                self.recorder.stop("switched_off")
                self.recorder.settle()
        self.clock.remember()

    def power_off(self) -> Future[Any]:
        """Shut the computer down. A long recording goes on until then, in case it does not."""
        self.host.require_appliance()
        recording = self.recorder.recording
        if not (recording and recording.kind == "long"):
            self.put_away()
        return self.background.in_thread(self.host.power_off)

    def close(self) -> None:
        self.power.close()
        self.put_away()

    def _announce(self, event: DaemonEvent) -> None:
        self.events.append(event)
        self.counter.look(self.clock.state)
        if event["event"] == "result":
            line = event["record"]
            self.last = {"record": line, "result": event["result"], "visit": event["visit"]}
