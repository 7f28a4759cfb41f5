"""A virtual board and a real daemon on a temporary folder, for any test that needs the device."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.support.daemon_rig import await_silence
from hrvscreen.cli.board import player_for
from hrvscreen.daemon.api.server import listening
from hrvscreen.daemon.client import Client, DaemonError
from hrvscreen.daemon.hardware.host import Host
from hrvscreen.daemon.service import Service
from hrvscreen.link.virtual_board import VirtualBoard

PATIENCE_S = 90
HRVSCREEN = [sys.executable, "-m", "hrvscreen"]


def wait_for(find, what="the condition"):
    """The first true value of `find`."""
    deadline = time.monotonic() + PATIENCE_S
    while not (found := find()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return found


def next_event(client, name, where=lambda event: True):
    """The next such event; those before it, and those that came with it, are dropped."""

    def find():
        return next((e for e in client.events(0.2) if e["event"] == name and where(e)), None)

    return wait_for(find, f"a {name} event")


def recorded(client, seconds):
    """Waits until the recording under way is this long, and gives the status."""

    def find():
        status = client.call("status")
        return status["recording"] and status["live"]["elapsed_s"] >= seconds and status

    return wait_for(find, f"{seconds} s of recording")


class Rig:
    """The daemon is a process of its own, unless `host` is given: then it runs in a thread, so
    that a test can stand in for the computer's clock, power switch and pins."""

    def __init__(
        self, tmp_path, file=None, person="healthy", speed=200, *, player=None, fs_hz=None,
        board=True, host=None, env=None, data_dir=None,
    ):  # fmt: skip
        self.data_dir = Path(data_dir or tmp_path / "data")
        self.media_dir = tmp_path / "media"
        self.stick = self.media_dir / "STICK"
        self.stick.mkdir(parents=True, exist_ok=True)
        self.sys_dir = tmp_path / "sys"
        self.port = tmp_path / "board"
        self.log = tmp_path / "daemon.log"
        self.board = self.daemon = None
        self._player = player or player_for(file, fs_hz=fs_hz, person=person)
        self._speed, self._wants_board = speed, board
        self._host = host
        self._env = {**os.environ, **(env or {})}
        self._clients = ExitStack()
        self._thread = self._service = None

    def __enter__(self):
        if self._wants_board:
            self.plug_in()
        self.start_daemon()
        return self

    def __exit__(self, *_):
        self._clients.close()
        self.stop_daemon()
        self.unplug()

    def plug_in(self, player=None):
        self.board = VirtualBoard(player or self._player, speed=self._speed, link=self.port)
        self.board.__enter__()

    def unplug(self):
        if self.board:
            self.board.__exit__()
        self.board = None

    def start_daemon(self):
        if self._host is not None:
            self._thread = threading.Thread(target=self._serve)
            self._thread.start()
            wait_for(lambda: self._service)
            return
        command = [*HRVSCREEN, "daemon", "--port", self.port, "--data-dir", self.data_dir]
        with self.log.open("ab") as log:
            self.daemon = subprocess.Popen(
                [*command, "--media-dir", self.media_dir],
                stderr=log,
                env=self._env,
                start_new_session=True,
            )

    def stop_daemon(self):
        """By SIGTERM. Gives the exit status."""
        if self._thread:
            self._service.stop()
            self._thread.join()
            self._thread = self._service = None
        if not (daemon := self.daemon):
            return None
        daemon.terminate()
        try:
            return daemon.wait(PATIENCE_S)
        finally:
            self.kill_daemon()

    def kill_daemon(self):
        """With its workers, as a power cut would."""
        if self.daemon.poll() is None:
            os.killpg(self.daemon.pid, signal.SIGKILL)
        self.daemon.wait()
        self.daemon = None
        await_silence(self.data_dir)

    def client(self):
        return self._clients.enter_context(Client(self.data_dir, wait_s=PATIENCE_S))

    def screen(self, patient="1", age=50, sex="f", **args):
        """One whole recording. Gives its `result` event."""
        with Client(self.data_dir, wait_s=PATIENCE_S) as client:
            client.subscribe()
            client.call("start", patient=patient, age=age, sex=sex, wait_s=PATIENCE_S, **args)
            return next_event(client, "result")

    def _serve(self):
        host = Host(**{"media_dir": self.media_dir, "sys_dir": self.sys_dir, **self._host})
        with listening(self.data_dir) as listener:
            self._service = Service(self.data_dir, listener, str(self.port), host)
            self._service.run()


def refusal(client, command, /, **args):
    """The error code that a command gets, or None if it succeeds."""
    try:
        client.call(command, **args)
    except DaemonError as error:
        return error.code
    return None
