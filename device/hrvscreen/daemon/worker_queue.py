"""Running slow operations, each in a worker process that can be stopped or left behind.

A process gives its memory back when it ends, and can crash or hang without ending a recording.
"""

import json
import os
import select
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

from hrvscreen.errors import Refusal
from hrvscreen.i18n import N_
from hrvscreen.json_types import Json

_WORKER = (sys.executable, "-P", "-m", "hrvscreen.daemon.worker")
# A worker that does nothing for this long has hung. A slow stick syncs a day's ECG in less.
_STALL_S = 90.0
# Time for a worker to clear its drafts away, and then to die.
_GRACE_S = 1.5
_LOOK_S = 0.1
_STICK_HUNG = N_("the USB stick does not answer; take it out and try another")
_HUNG = N_("the work stood still and was stopped; try again")


@dataclass(eq=False)
class Job:
    order: Json
    """As `daemon.worker` reads it."""
    tell: Callable[[float], object]
    """Hears the fraction done, in the lane's thread."""
    answer: Future[Json] = field(default_factory=Future)
    is_wanted: bool = True

    def abort(self) -> None:
        self.is_wanted = False
        self.answer.cancel()


class WorkerQueue:
    """Runs jobs in order, in one worker at a time, which is what the smallest Pi has room for."""

    def __init__(self, name: str) -> None:
        self._hung = _STICK_HUNG if name == "stick" else _HUNG
        self._thread = ThreadPoolExecutor(1)
        self._stuck: subprocess.Popen[bytes] | None = None
        self._closing = False

    def submit(self, job: Job) -> None:
        job.answer = self._thread.submit(self._run, job)

    def close(self) -> None:
        self._closing = True
        self._thread.shutdown(cancel_futures=True)

    def _run(self, job: Job) -> Json:
        # Each further worker would hang in the same place, and keep its memory.
        if self._stuck and self._stuck.poll() is None:
            raise Refusal("timed_out", self._hung)
        worker = subprocess.Popen(_WORKER, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert worker.stdin and worker.stdout
        # Its stdin stays open to the end, since closing it is the sign that the daemon has died.
        with worker.stdin, worker.stdout:
            try:
                with suppress(BrokenPipeError):
                    os.write(worker.stdin.fileno(), f"{json.dumps(job.order)}\n".encode())
                answer = self._listen(worker.stdout.fileno(), job)
            finally:
                self._end(worker)
        if error := answer.get("error"):
            raise Refusal(error["code"], error["message"])
        return dict(answer["data"])

    def _listen(self, pipe: int, job: Job) -> Json:
        unread, heard_s = b"", time.monotonic()
        while job.is_wanted and not self._closing:
            if not select.select([pipe], [], [], _LOOK_S)[0]:
                if time.monotonic() - heard_s > _STALL_S:
                    raise Refusal("timed_out", self._hung)
                continue
            if not (data := os.read(pipe, 1 << 16)):
                raise Refusal("failed", "the work was cut short; try again")
            heard_s = time.monotonic()
            *lines, unread = (unread + data).split(b"\n")
            for message in map(json.loads, lines):
                if "progress" not in message:
                    return dict(message)
                if message["progress"] is not None:
                    job.tell(message["progress"])
        raise CancelledError

    def _end(self, worker: subprocess.Popen[bytes]) -> None:
        """Stop a worker without waiting long: no signal ends a process that waits in a driver."""
        for signal in (worker.terminate, worker.kill):
            signal()
            with suppress(subprocess.TimeoutExpired):
                worker.wait(_GRACE_S)
                return
        self._stuck = worker
