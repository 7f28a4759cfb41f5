"""The device as a whole: its recorder, settings, clock, panel and the result last shown."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import asdict
from functools import partial
from typing import Any, cast

from hrvscreen import __version__
from hrvscreen.clinic.operations.checks import check_disk
from hrvscreen.clinic.record_json import RecordingOutcome
from hrvscreen.config import first_start, pin
from hrvscreen.config.clock import Clock
from hrvscreen.config.settings import Settings, load_settings
from hrvscreen.daemon import controls, machine_checks
from hrvscreen.daemon.api.messages import DaemonEvent, LinkJson, SetupStatus, Status
from hrvscreen.daemon.api.requests import as_refusal, log_defect
from hrvscreen.daemon.api.server import Connection
from hrvscreen.daemon.background import Background
from hrvscreen.daemon.capture.crash_recovery import CrashRecovery
from hrvscreen.daemon.capture.order import RecordingOrder, unnamed_order
from hrvscreen.daemon.capture.recorder import Recorder
from hrvscreen.daemon.hardware.gpio import GpioPanel
from hrvscreen.daemon.hardware.host import Host
from hrvscreen.daemon.hardware.power import PowerMonitor
from hrvscreen.daemon.visit_counter import VisitCounter
from hrvscreen.errors import InputError, Refusal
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
# A long recording is worn for hours, so one knock on the button must not end it.
_SECOND_PRESS_S = 2.0
_SWITCH_OFF_RETRY_S = 60


class Device:
    def __init__(self, store: Store, link: Link, background: Background, host: Host) -> None:
        self.store, self.folder = store, store.folder
        self.link, self.background, self.host = link, background, host
        self.clock = Clock(store.folder, host.appliance)
        self.recorder = Recorder(store, link, self._announce)
        self.counter = VisitCounter(store, background)
        self.events: list[DaemonEvent] = []
        """Those that subscribers have yet to be sent."""
        self.prepared: tuple[Connection, RecordingOrder] | None = None
        self.settings = Settings()
        self.problems: list[str] = []
        self._recovery = CrashRecovery(store, background, self._announce)
        self._last: tuple[RecordingOutcome, float] | None = None
        self._standing: SetupStatus
        self._panel: GpioPanel | None = None
        self._chimes = controls.TuneChooser()
        self._pressed_s = -_SECOND_PRESS_S
        self.power = PowerMonitor(host.sys_dir, may_switch_off=host.appliance)
        self._next_switch_off_s = 0.0
        self._power_alerts: set[str] = set()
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

    def refresh(self) -> None:
        """Read again what changes seldom, so that a status costs no file access."""
        settings, problems = load_settings(self.folder)
        for problem in problems[:3] if problems != self.problems else ():
            _log.warning("%s", problem)
        if self._panel is None or _wiring(settings) != _wiring(self.settings):
            if self._panel:
                self._panel.close()
            press, hold = (
                partial(self.background.post, action) for action in (self._press, self._hold)
            )
            self._panel = GpioPanel(settings, press, hold)
        self.settings, self.problems = settings, problems
        found = {
            "clock": machine_checks.check_clock(self.clock),
            "disk_low": check_disk(self.folder),
            "settings": machine_checks.check_settings(problems),
            "limits": machine_checks.check_limits(self.folder),
        }
        self.counter.look(self.clock.state)
        self._standing = {
            "software": __version__,
            "appliance": self.host.appliance,
            "pin_set": pin.is_set(self.folder),
            "recovery_code_set": pin.has_recovery_code(self.folder),
            "first_start": first_start.steps_left(self.folder, self.clock.state == "ok"),
            "settings": asdict(settings),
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
            "recording": recording.to_json(self.recorder.gives_up_in_s()) if recording else None,
            "last_record": self.last["record"]["id"] if self.last else None,
            "unlocked": False,
            "counts": self.counter.counts,
            **self._standing,
        }

    def advance(self, watched: bool) -> float:
        """Run one step of the recorder, and return the seconds of signal that it took."""
        try:
            return self.recorder.advance(watched=watched, patience_s=self.settings.board_wait_s)
        except Exception as error:
            if not self.recorder.recording:
                raise
            # The journal is safe. A worker tries it again, where a defect can stop nothing else.
            log_defect(error)
            record = self.recorder.release("failed")
            self._announce({"event": "cancelled", "record": record})
            self._recovery.recover([record])
            return 0.0

    def signal(self) -> None:
        """Bring the LED and the buzzer up to date."""
        if self._panel and self._panel.is_fitted:
            live, streaming = self.recorder.live(), self.link.status.state == "streaming"
            self._panel.show(controls.light_for(self.recorder.state, streaming, live))
            self._play(self._chimes.hear(live, self.recorder.beats, bool(self._prepared_order())))

    def mind_power(self) -> None:
        """Sound what is new while someone is attached, and switch off before the battery dies."""
        state = self.power.state
        attached = self.recorder.recording or self._prepared_order()
        alerts = state.alerts if attached else set()
        if alerts - self._power_alerts:
            self._play("trouble")
        self._power_alerts = alerts
        if state.off_in_s == 0 and time.monotonic() >= self._next_switch_off_s:
            self._next_switch_off_s = time.monotonic() + _SWITCH_OFF_RETRY_S
            _log.warning("switching off, with the battery at %s%%", state.percent)
            self._attempt(self.power_off, "switching off")

    def check_order(self, order: RecordingOrder) -> None:
        if self.recorder.state != "idle":
            raise Refusal("busy", "a recording is under way; stop or cancel it first")
        source = self.link.status.source
        disk_space.require_room(self.folder, order.plan, source.fs_hz if source else _USUAL_FS_HZ)

    def start(self, order: RecordingOrder, client: Connection | None = None) -> Future[Json]:
        self.check_order(order)
        self.prepared = self.last = None
        self.background.in_thread(self.clock.remember)
        kit = self.background.in_thread(
            partial(load_resources, self.folder, order.plan.protocol, order.model)
        )
        return self.recorder.start(order, kit, lambda: client is None or client.open)

    def put_away(self) -> None:
        """Make safe before the power goes: leave a long recording to resume, and save any other."""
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
        if self._panel:
            self._panel.close()

    def _announce(self, event: DaemonEvent) -> None:
        self.events.append(event)
        self.counter.look(self.clock.state)
        if event["event"] == "result":
            line = event["record"]
            self.last = {"record": line, "result": event["result"], "visit": event["visit"]}
            self._play(controls.tune_for(line))

    def _play(self, tune: str | None) -> None:
        if self._panel and tune:
            self._panel.play(tune)

    def _prepared_order(self) -> RecordingOrder | None:
        return self.prepared[1] if self.prepared and self.prepared[0].open else None

    def _press(self) -> None:
        earlier_s, self._pressed_s = self._pressed_s, time.monotonic()
        twice = self._pressed_s - earlier_s < _SECOND_PRESS_S
        if recording := self.recorder.recording:
            # For the others, a second press is the same finger: it must not undo the start.
            if twice == (recording.kind == "long"):
                self.recorder.stop()
        elif self.recorder.state == "idle" and not twice:
            self._attempt(
                lambda: self.start(self._prepared_order() or unnamed_order(self.settings))
            )

    def _hold(self) -> None:
        self._play("out")
        self._attempt(self.power_off)

    def _attempt(self, action: Callable[[], Future[Any]], what: str = "the button") -> None:
        """No client asked, so a refusal is a sound and a line in the log."""

        def complain(error: BaseException | None) -> None:
            if error:
                _log.warning("%s was refused: %s", what, as_refusal(error).code)
                self._play("trouble")

        try:
            self.background.when_done(action(), lambda done: complain(done.exception()))
        except InputError as error:
            complain(error)


def _wiring(settings: Settings) -> tuple[int, ...]:
    return settings.button_pin, settings.led_pin, settings.buzzer_pin, settings.sound
