"""Runs an operation for a client, in a thread or a worker, and updates the device after it."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import cast

from hrvscreen.clinic.operations.catalogue import OPERATIONS
from hrvscreen.clinic.operations.visits import RequestContext
from hrvscreen.clinic.record_json import RecordingOutcome
from hrvscreen.daemon.api.access import PinAccess
from hrvscreen.daemon.api.messages import encode
from hrvscreen.daemon.api.requests import bind
from hrvscreen.daemon.api.server import Connection
from hrvscreen.daemon.device import Device
from hrvscreen.daemon.worker_queue import Job
from hrvscreen.json_types import Json


class OperationRunner:
    def __init__(self, device: Device, access: PinAccess) -> None:
        self._device, self._access = device, access
        self._background = device.background
        self._jobs: dict[Job, Connection] = {}

    def abort(self, client: Connection) -> int:
        """Stop the client's slow work, and say how many jobs that was."""
        jobs = [job for job, asker in self._jobs.items() if asker is client]
        for job in jobs:
            job.abort()
        return len(jobs)

    def run(self, client: Connection, name: str, args: Json) -> Future[Json]:
        operation, device = OPERATIONS[name], self._device

        def briefly(work: Callable[[], Json]) -> Json:
            data = work()
            if operation.changes_visits:
                device.counter.count()
            return data

        def afterwards(data: Json) -> Json:
            last = device.last
            if name == "assign" and last and last["record"]["id"] == data["record"]["id"]:
                device.last = cast(RecordingOutcome, data)
            if name == "visit":
                self._background.in_thread(device.clock.remember)
            if name == "import_register":
                self._background.in_process("catch_up", {})
            if operation.changes_setup:
                device.refresh()
            device.counter.look(device.clock.state)
            return data

        if operation.lane == "brief":
            told = [self.context_of(client)] if operation.asker == "bedside" else []
            work = partial(operation.run, device.folder, *told, **bind(operation.run, args))
            answer = self._background.in_thread(partial(briefly, work))
        else:
            answer = self.in_worker(client, name, name, args)
        if name == "delete":
            device.last = None
        return self._background.then(answer, afterwards)

    def context_of(self, client: Connection) -> RequestContext:
        device = self._device
        recording, last, source = device.recorder.recording, device.last, device.link.status.source
        line = recording.line if recording else last["record"] if last else None
        simulated = bool(source and source.origin == "simulated")
        return RequestContext(
            self._access.is_staff(client), simulated, line["visit"] if line else None
        )

    def in_worker(self, client: Connection, command: str, name: str, args: Json) -> Future[Json]:
        def tell(fraction: float | None) -> None:
            if client.subscribed:
                event = {"event": "progress", "command": command, "fraction": fraction}
                client.send(encode(event), essential=False)

        job = self._background.in_process(name, args, tell)
        self._jobs[job] = client
        self._background.when_done(job.answer, lambda _: self._jobs.pop(job))
        tell(None)
        return job.answer
