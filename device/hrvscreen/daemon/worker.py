"""The process that does one slow operation: an order on stdin, progress and answer on stdout."""

import json
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TextIO

from hrvscreen import progress
from hrvscreen.clinic.operations.catalogue import OPERATIONS
from hrvscreen.clinic.operations.sticks import check_destination
from hrvscreen.daemon.api.requests import bind, error_json
from hrvscreen.json_types import Json

# Sampling and the touchscreen come first.
_NICENESS = 5
# If memory runs out, this is the process to lose. It would inherit the daemon's protection.
_FIRST_TO_GO = "1000"
_PULSE_S = 0.3
_SOME_WORK_S = 0.002
_CLEAR_AWAY_S = 5


def perform(order: Json, tell: Callable[[float], object]) -> Json:
    run = OPERATIONS[order["task"]].run
    args = bind(run, order["args"])
    if "to" in args:
        check_destination(args["to"], **bind(check_destination, order["media"]))
    with progress.reporting_to(tell):
        return run(Path(order["folder"]), **args)


class _Pulse:
    """Tells the daemon how far the work is, for as long as it uses the processor at all."""

    def __init__(self, answers: TextIO) -> None:
        self.fraction: float | None = None
        self._answers = answers
        self._speaking = threading.Lock()
        threading.Thread(target=self._beat, daemon=True).start()

    def say(self, message: Json) -> None:
        line = json.dumps(message, allow_nan=False)
        with self._speaking, suppress(BrokenPipeError):
            print(line, file=self._answers, flush=True)

    def _beat(self) -> None:
        worked_s = 0.0
        # The daemon holds stdin open. If it is killed, the next one must not meet this worker.
        while not select.select([sys.stdin], [], [], _PULSE_S)[0]:
            if (now_s := time.process_time() - time.thread_time()) > worked_s + _SOME_WORK_S:
                worked_s = now_s
                self.say({"progress": self.fraction})
        # A signal that comes just before a blocking call does not wake it, so it is repeated.
        while True:
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(_CLEAR_AWAY_S)


def main() -> None:
    os.nice(_NICENESS)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text(_FIRST_TO_GO)
    # Leave by an exception, so that half-written files are cleared away.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit(1))
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    # Whatever a library prints must not be taken for the answer.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    if not (line := sys.stdin.readline()):
        return
    pulse = _Pulse(answers)
    try:
        pulse.say({"data": perform(json.loads(line), partial(setattr, pulse, "fraction"))})
    except Exception as error:
        pulse.say({"error": error_json(error)})
    # All is saved and closed, and the next in the lane should not wait for Python to wind down.
    os._exit(0)


if __name__ == "__main__":
    main()
