"""Work that must not hold up the loop: brief jobs in threads, slow ones in a process each."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from hrvscreen.clinic.operations.catalogue import OPERATIONS
from hrvscreen.daemon.hardware.host import Host
from hrvscreen.daemon.worker_queue import Job, WorkerQueue
from hrvscreen.json_types import Json

T = TypeVar("T")
U = TypeVar("U")


class Background:
    def __init__(self, folder: Path, host: Host) -> None:
        self._folder = folder
        self.media: Json = {"media_dir": str(host.media_dir), "mounted": host.appliance}
        self._brief = ThreadPoolExecutor(2)
        self._queues = {name: WorkerQueue(name) for name in ("slow", "stick", "upkeep", "printer")}
        self._posted: deque[Callable[[], object]] = deque()
        self.wake_fd, self._ring_fd = os.pipe()
        for end in (self.wake_fd, self._ring_fd):
            os.set_blocking(end, False)

    def in_thread(self, work: Callable[[], T]) -> Future[T]:
        return self._brief.submit(work)

    def in_process(
        self, name: str, args: Json, tell: Callable[[float], object] = lambda _: None
    ) -> Job:
        """Queue the slow operation `name` for a worker. The loop gives `tell` the fraction done."""
        order = {"folder": str(self._folder), "task": name, "args": args, "media": self.media}
        job = Job(order, lambda fraction: self.post(partial(tell, fraction)))
        self._queues[OPERATIONS[name].lane].submit(job)
        return job

    def post(self, action: Callable[[], object]) -> None:
        """Have the loop do something. Any thread may call this."""
        self._posted.append(action)
        with suppress(BlockingIOError):
            os.write(self._ring_fd, b".")

    def when_done(self, future: Future[T], action: Callable[[Future[T]], object]) -> None:
        future.add_done_callback(lambda done: self.post(partial(action, done)))

    def then(self, future: Future[T], action: Callable[[T], U]) -> Future[U]:
        """The future of `action`, which the loop runs on the result if there is one."""
        later: Future[U] = Future()

        def run(done: Future[T]) -> None:
            try:
                later.set_result(action(done.result()))
            except Exception as error:
                later.set_exception(error)

        self.when_done(future, run)
        return later

    def hear_wake(self) -> None:
        """Empty `wake_fd` once it is ready. `run_posted` must follow."""
        os.read(self.wake_fd, 4096)

    def run_posted(self) -> None:
        while self._posted:
            self._posted.popleft()()

    def close(self) -> None:
        for lane in self._queues.values():
            lane.close()
        self._brief.shutdown(cancel_futures=True)
        os.close(self.wake_fd)
        os.close(self._ring_fd)
