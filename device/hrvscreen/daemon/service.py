"""The loop: one thread reads the board, answers the clients and keeps the watchdog fed."""

import socket
import time
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from hrvscreen.daemon.api import requests
from hrvscreen.daemon.api.commands import Commands
from hrvscreen.daemon.api.messages import encode
from hrvscreen.daemon.api.server import Connection, Server
from hrvscreen.daemon.background import Background
from hrvscreen.daemon.controls import Controls
from hrvscreen.daemon.device import Device
from hrvscreen.daemon.hardware.host import Host, SystemdNotifier
from hrvscreen.errors import Refusal
from hrvscreen.link.port import Link
from hrvscreen.store.database import open_or_replace

# Most of the daemon's work is per read, not per sample, so it reads no oftener than a screen needs.
_TICK_S = 0.1
# A read that brings more signal than this is from a sped-up board, which is read when it has more.
_HURRY_S = 0.3
_STATUS_S = 0.2
_REFRESH_S = 5.0
_MOST_WAITING = 8


class Service:
    def __init__(self, folder: Path, listener: socket.socket, port: str, host: Host) -> None:
        self._notifier = SystemdNotifier()
        self._stopping = self._hurry = False
        with ExitStack() as stack:
            store = stack.enter_context(open_or_replace(folder))
            self._link = stack.enter_context(closing(Link(port)))
            self._background = stack.enter_context(closing(Background(folder, host)))
            self._server = stack.enter_context(closing(Server(listener, self._on_line)))
            self._device = Device(store, self._link, self._background, host)
            self._controls = stack.enter_context(closing(Controls(self._device)))
            self._parts = stack.pop_all()
        self._commands = Commands(self._device)
        self._due_s = dict.fromkeys(("tick", "status", "refresh", "watchdog"), 0.0)
        self._told: tuple[object, ...] = ()

    def stop(self) -> None:
        """End the loop. This is safe in a signal handler, and from another thread."""
        self._stopping = True

    def run(self) -> None:
        with self._parts:
            self._notifier.send("READY=1")
            try:
                while not self._stopping:
                    self._turn()
            finally:
                self._notifier.send("STOPPING=1")
                self._device.close()
                self._background.run_posted()
                self._publish(tick=False)

    def _turn(self) -> None:
        tick = self._is_due("tick", _TICK_S)
        recorder = self._device.recorder
        if tick or self._hurry or recorder.is_occupied:
            watched = any(client.subscribed for client in self._server.connections)
            self._hurry = self._device.advance(watched) > _HURRY_S
        self._background.run_posted()
        if tick:
            self._controls.tick()
        if self._is_due("refresh", _REFRESH_S):
            self._device.refresh()
        if self._is_due("watchdog", self._notifier.every_s):
            self._notifier.send("WATCHDOG=1")
        self._publish(tick)
        sources = [self._background.wake_fd, self._link.fileno() if self._hurry else None]
        wait_s = 0 if recorder.is_occupied else max(self._due_s["tick"] - time.monotonic(), 0)
        ready = self._server.turn(wait_s, [source for source in sources if source is not None])
        if self._background.wake_fd in ready:
            self._background.hear_wake()

    def _is_due(self, what: str, every_s: float) -> bool:
        if due := (now_s := time.monotonic()) >= self._due_s[what]:
            self._due_s[what] = now_s + every_s
        return due

    def _publish(self, tick: bool) -> None:
        clients = [client for client in self._server.connections if client.subscribed]
        while self._device.events:
            self._controls.announce(event := self._device.events.pop(0))
            line = encode(event)
            for client in clients:
                client.send(line)
        if clients:
            self._publish_status(clients, tick)
        if tick and clients:
            self._publish_trace(clients)

    def _publish_status(self, clients: list[Connection], tick: bool) -> None:
        recorder, last = self._device.recorder, self._device.last
        alarm = self._device.alarms.shown
        told, self._told = self._told, (recorder.state, id(last), alarm, alarm and alarm.answer)
        # The breathing pacer is animated from the status, so the reflex tests get it oftener.
        paced = recorder.recording and recorder.recording.kind == "reflex"
        due = tick and (paced or self._is_due("status", _STATUS_S - _TICK_S / 2))
        if due or told != self._told or (tick and any(client.is_new for client in clients)):
            status = self._device.status()
            for client in clients:
                event = {"event": "status", **self._commands.status_for(client, status)}
                client.send(encode(event), essential=False)

    def _publish_trace(self, clients: list[Connection]) -> None:
        trace = self._device.recorder.trace
        fresh = trace.fresh() if trace and any(client.traced for client in clients) else None
        for client in clients:
            event = trace.past() if trace and client.is_new else fresh
            if client.traced and event and event["values"]:
                client.send(encode(event), essential=False)
            client.is_new = False

    def _on_line(self, client: Connection, line: bytes) -> None:
        request_id = None
        try:
            request = requests.parse(line)
            request_id = request["id"] if isinstance(request.get("id"), int | str) else None
            if client.waiting >= _MOST_WAITING:
                raise Refusal("busy", "too many requests are waiting; wait for their replies")
            answer = self._commands.run(client, *requests.command_of(request))
            if isinstance(answer, Future):
                client.waiting += 1
                self._background.when_done(answer, partial(self._reply_later, client, request_id))
            else:
                client.send(_success(request_id, answer))
        except Exception as error:
            client.send(_failure(request_id, error))

    def _reply_later(self, client: Connection, request_id: object, answer: Future[Any]) -> None:
        client.waiting -= 1
        try:
            client.send(_success(request_id, answer.result()))
        except Exception as error:
            client.send(_failure(request_id, error))


def _success(request_id: object, data: Mapping[str, object]) -> bytes:
    return encode({"id": request_id, "ok": True, "data": data})


def _failure(request_id: object, error: Exception) -> bytes:
    return encode({"id": request_id, "ok": False, "error": requests.error_json(error)})
