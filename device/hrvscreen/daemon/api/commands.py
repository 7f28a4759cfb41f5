"""Every command of the socket API: who may give it, and where it runs."""

import sqlite3
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from hrvscreen.clinic import charts, erasure
from hrvscreen.clinic.operations.catalogue import OPERATIONS
from hrvscreen.clinic.record_json import RecordingOutcome
from hrvscreen.config import clock, sound_test
from hrvscreen.config import pin as pins
from hrvscreen.daemon import machine_checks
from hrvscreen.daemon.api.access import PinAccess
from hrvscreen.daemon.api.messages import Status
from hrvscreen.daemon.api.operation_runner import OperationRunner
from hrvscreen.daemon.api.requests import bind
from hrvscreen.daemon.api.server import Connection
from hrvscreen.daemon.capture.order import build_order
from hrvscreen.daemon.device import Device
from hrvscreen.errors import Refusal
from hrvscreen.i18n import N_
from hrvscreen.json_types import Json
from hrvscreen.screening.measurement import WINDOW_S
from hrvscreen.store import audit
from hrvscreen.store.database import Store

_ELECTRODES_ON = N_("the electrodes are on; take them all off before you plug in the printer")
_PRINTING = N_("the last slip is still being printed; wait a moment")

_Answer = Mapping[str, object] | Future[Any]

# Of the daemon's own commands, one that is not named here needs the PIN.
_FOR_ANYONE = (
    *("status", "subscribe", "start", "prepare", "act", "stop", "cancel", "result", "dismiss"),
    *("abort", "doctor", "shutdown", "unlock", "lock", "answer_alarm", "test_sound", "print_slip"),
)


class Commands:
    """Routes requests. A method `_do_x` is the command `x`; its keyword parameters are checked."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._background = device.background
        self._folder = device.folder
        self._access = PinAccess(device.folder)
        self._runner = OperationRunner(device, self._access)
        self._printing: Future[Json] | None = None
        methods = [name.removeprefix("_do_") for name in dir(self) if name.startswith("_do_")]
        operations = [name for name, each in OPERATIONS.items() if each.asker != "daemon"]
        self._routes: dict[str, Callable[[Connection, str, Json], _Answer]] = {
            **dict.fromkeys(operations, self._runner.run),
            **dict.fromkeys(methods, self._here),
            **dict.fromkeys(("start", "prepare"), self._order),
            **dict.fromkeys(("set_pin", "reset_pin"), self._change_pin),
        }

    def run(self, client: Connection, name: str, args: Json) -> _Answer:
        if name not in self._routes:
            raise Refusal("bad_request", f"there is no command {name[:40]!r}; see the socket API")
        is_open = OPERATIONS[name].asker != "staff" if name in OPERATIONS else name in _FOR_ANYONE
        if not is_open and not self._is_exempt(name, args):
            self._access.require_staff(client)
        return self._routes[name](client, name, args)

    def status_for(self, client: Connection, status: Status) -> Status:
        unlocked = not status["pin_set"] or self._access.is_unlocked(client)
        return {**status, "unlocked": unlocked}

    def _is_exempt(self, name: str, args: Json) -> bool:
        """Whether no PIN is needed: to name the last recording, mend the date, set the language."""
        if name == "set_settings" and isinstance(changes := args.get("settings"), dict):
            return changes.keys() == {"language"}
        if name == "assign" and (last := self._device.last):
            return last["record"]["patient"] is None and args.get("record") == last["record"]["id"]
        return name == "set_clock" and self._device.clock.state != "ok"

    def _here(self, client: Connection, name: str, args: Json) -> _Answer:
        method: Callable[..., _Answer] = getattr(self, f"_do_{name}")
        return method(client, **bind(method, args))

    def _order(self, client: Connection, name: str, args: Json) -> _Answer:
        if name == "prepare":
            self._device.prepared = None
            if not args:
                return {}
        order = build_order(self._device.settings, self._device.store, **bind(build_order, args))
        if name == "start":
            return self._device.start(order, client)
        self._device.check_order(order)
        self._device.prepared = client, order
        return {}

    def _settings(self) -> Json:
        return {"settings": vars(self._device.settings), "problems": self._device.problems[:20]}

    def _do_status(self, client: Connection) -> Status:
        return self.status_for(client, self._device.status())

    def _do_subscribe(self, client: Connection, *, trace: bool = False) -> Json:
        client.subscribed, client.traced, client.is_new = True, trace, True
        return {}

    def _do_act(
        self,
        _: Connection,
        *,
        action: str,
        contraindicated: bool | None = None,
        systolic: float | None = None,
        diastolic: float | None = None,
    ) -> _Answer:
        given = {"contraindicated": contraindicated, "systolic": systolic, "diastolic": diastolic}
        values = {name: value for name, value in given.items() if value is not None}
        return self._device.recorder.act({"action": action, **values})

    def _do_stop(self, _: Connection) -> _Answer:
        return self._device.recorder.stop()

    def _do_cancel(self, _: Connection) -> _Answer:
        recorder = self._device.recorder
        recording = recorder.recording
        # Hours of signal are not thrown away without the PIN, and nor is a sign of danger.
        is_long = recording and recording.kind == "long" and recording.length_s > WINDOW_S
        alarmed = recording and self._device.alarms.concerns(recording.record)
        if is_long or alarmed or (recording and recording.has_shown_danger()):
            return self._background.then(recorder.stop("cancelled"), lambda _: {"kept": True})
        if (record := recorder.discard()) is not None:
            # Here and not in a thread: whoever hears of the cancelling must find the record gone.
            erasure.delete_record(self._device.store, record, "cancel")
            self._device.counter.look(self._device.clock.state)
        return {"kept": False}

    def _do_answer_alarm(self, _: Connection, *, answer: str, alarm: str | None = None) -> Json:
        self._device.alarms.answer(alarm, answer)
        return {"alarm": self._device.alarms.to_json()}

    def _do_test_sound(self, _: Connection, *, heard: bool | None = None) -> Json:
        if heard is None:
            self._device.wants_sound_test = True
        else:
            sound_test.note_heard(self._folder, heard)
            self._device.refresh()
        return {}

    def _do_abort(self, client: Connection) -> Json:
        return {"aborted": self._runner.abort(client)}

    def _do_result(self, _: Connection) -> RecordingOutcome:
        if not (last := self._device.last):
            raise Refusal("not_found", "there is no recent result; look in the records")
        # Its visit may have gained readings since.
        with suppress(sqlite3.Error, Refusal):
            if last["visit"]:
                return charts.recording_outcome(self._device.store, last["record"]["id"])
        return last

    def _do_dismiss(self, _: Connection) -> Json:
        self._device.last = None
        return {}

    def _do_unlock(self, client: Connection, *, pin: str) -> _Answer:
        ticket = self._access.ticket(client)

        def open_up(_: None) -> Json:
            self._access.unlock(ticket)
            return {}

        checked = self._background.in_thread(partial(pins.check, self._folder, pin))
        return self._background.then(checked, open_up)

    def _do_lock(self, client: Connection) -> Json:
        self._access.lock(client)
        return {}

    def _change_pin(self, client: Connection, name: str, args: Json) -> _Answer:
        ticket = self._access.ticket(client)

        def stay_open(data: Json) -> Json:
            self._access.lock_all_but(client)
            self._access.unlock(ticket)
            self._device.refresh()
            return data

        return self._background.then(self._runner.run(client, name, args), stay_open)

    def _do_settings(self, _: Connection) -> Json:
        self._device.refresh()
        return self._settings()

    def _do_set_settings(self, client: Connection, *, settings: Json) -> _Answer:
        done = self._runner.run(client, "set_settings", {"settings": settings})
        return self._background.then(done, lambda _: self._settings())

    def _do_sticks(self, client: Connection) -> _Answer:
        return self._runner.in_worker(client, "sticks", "find_sticks", self._background.media)

    def _do_print_slip(self, client: Connection, *, visit: int) -> _Answer:
        if self._device.recorder.has_electrodes_on:
            raise Refusal("electrodes_on", _ELECTRODES_ON)
        # One that waited its turn could come out after the next person has been connected.
        if self._printing and not self._printing.done():
            raise Refusal("busy", _PRINTING)
        asker = self._runner.context_of(client)
        args = {"visit": visit, "is_staff": asker.is_staff, "in_hand": asker.in_hand}
        self._printing = self._runner.in_worker(client, "print_slip", "print_slip", args)
        return self._printing

    def _do_doctor(self, client: Connection) -> _Answer:
        def complete(found: Json) -> Json:
            device = self._device
            here = machine_checks.check_machine(
                self._folder, device.link.status, device.clock, device.power.state, device.can_sound
            )
            return machine_checks.report([*found["checks"], *here])

        return self._background.then(
            self._runner.in_worker(client, "doctor", "check_store", {}), complete
        )

    def _do_set_clock(self, _: Connection, *, time: str) -> _Answer:
        when = clock.parse(time)

        def apply() -> None:
            # Off an appliance, staff can still vouch for a date that the system has right.
            host = self._device.host
            if host.appliance or abs((when - datetime.now()).total_seconds()) > clock.SLACK_S:
                host.set_time(when)
            self._device.clock.confirm()
            with Store(self._folder) as store:
                audit.note(store, "set_clock")

        def tell(_: None) -> Json:
            self._device.refresh()
            return {"clock": self._device.clock.to_json()}

        return self._background.then(self._background.in_thread(apply), tell)

    def _do_shutdown(self, _: Connection) -> _Answer:
        return self._background.then(self._device.power_off(), lambda _: {})
