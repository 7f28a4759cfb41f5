"""A virtual machine with 512 MB, a touch panel, an ECG board on USB and no network device."""

import base64
import json
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from itertools import cycle
from pathlib import Path

from PIL import Image

from hrvscreen.daemon.api.messages import encode
from hrvscreen.daemon.client import data_of
from hrvscreen.link.virtual_board import VirtualBoard
from tests.support.patient import Responder

# Software emulation on a busy computer is slow. Only a failure waits this long.
PATIENCE_S = 1200
PIN = 2468
PANEL = "VGA,id=panel,edid=on,xres=800,yres=480"
# The simulated heart keeps real time, except where a step hurries it to this many times that.
_HURRIED = 20
_KERNEL = "root=/dev/vda ro quiet console=ttyS0 fsck.repair=yes"
# These cost much under emulation, and the product has no part in them. At random addresses, qemu
# translates each program anew every time that it runs.
_FASTER = (
    "mitigations=off cryptomgr.notests norandmaps init_on_alloc=0 tsc=reliable nowatchdog "
    "systemd.mask=e2scrub_reap.service systemd.getty_auto=0"
)
_TABLET_RANGE = 0x7FFF
# With no imports, since each takes seconds.
_ASK = """
import _socket
daemon = _socket.socket(_socket.AF_UNIX)
daemon.connect("/var/lib/hrvscreen/daemon.sock")
for request in {requests!r}:
    daemon.sendall(request)
    reply = b""
    while not reply.endswith(b"\\n"):
        reply += daemon.recv(1 << 16) or b"the daemon has stopped\\n"
print(reply.decode())
"""


def wait_for(find, what):
    """Asks ever more seldom, since each question slows the machine."""
    began_s = time.monotonic()
    while not (found := find()):
        waited_s = time.monotonic() - began_s
        assert waited_s < PATIENCE_S, f"timed out waiting for {what}"
        time.sleep(min(0.2 + waited_s / 10, 1))
    return found


class _Line:
    """qemu's monitor and its guest agent both take one JSON request a line."""

    def __init__(self, server):
        connection = server.accept()[0]
        with connection:
            connection.settimeout(PATIENCE_S)
            self._file = connection.makefile("rw")

    def ask(self, command, /, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}), file=self._file, flush=True)
        for line in self._file:
            reply = json.loads(line)
            assert "error" not in reply, f"{command}: {reply['error']}"
            if "return" in reply:
                return reply["return"]
        raise AssertionError(f"the machine stopped before it answered {command}")

    def close(self):
        self._file.close()


class Machine:
    """Leaving `with` cuts the power."""

    def __init__(self, disk, *, displays=(PANEL,), kernel="", clock="utc"):
        self._disk, self._displays = disk, displays
        self._kernel, self._clock = kernel, clock
        self._wavers = cycle((0, 1))

    def __enter__(self):
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            self.views = self._folder / "views"
            servers = [stack.enter_context(self._listen(name)) for name in ("monitor", "agent")]
            self.heart = Responder("healthy")
            port = stack.enter_context(VirtualBoard(self.heart, speed=_HURRIED)).path
            self._qemu = stack.enter_context(subprocess.Popen(self._qemu_command(port)))
            stack.callback(self._qemu.kill)
            self._monitor, self._agent = map(_Line, servers)
            stack.callback(self._monitor.close)
            stack.callback(self._agent.close)
            self._monitor.ask("qmp_capabilities")
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def _listen(self, name):
        server = socket.create_server(str(self._folder / name), family=socket.AF_UNIX)
        server.settimeout(60)
        return server

    def _qemu_command(self, port):
        disk, folder = self._disk, self._folder
        options = f"""-accel tcg -cpu Nehalem -m 512 -no-reboot
            -nodefaults -nic none -display none -rtc base={self._clock}
            -kernel vmlinuz -initrd initrd.img -drive file={disk.name},if=virtio
            -serial file:{disk.stem}.log -qmp unix:{folder}/monitor
            -device qemu-xhci -device usb-tablet
            -chardev serial,id=board,path={port} -device usb-serial,chardev=board
            -device virtio-serial
            -chardev socket,id=agent,path={folder}/agent
            -device virtserialport,chardev=agent,name=org.qemu.guest_agent.0
            -chardev file,id=view,path={self.views} -device virtserialport,chardev=view,name=view
        """.split()
        options += [word for display in self._displays for word in ("-device", display)]
        kernel = f"{_KERNEL} {_FASTER} {self._kernel}"
        return ["env", "-C", disk.parent, "qemu-system-x86_64", *options, "-append", kernel]

    @property
    def is_on(self):
        return self._qemu.poll() is None

    def wait_until_off(self):
        assert self._qemu.wait(PATIENCE_S) == 0
        assert "reboot: Power down" in self._disk.with_suffix(".log").read_text(errors="ignore")

    def cut_power(self):
        self._qemu.kill()
        self._qemu.wait()

    def sh(self, script):
        """What the script printed, run as root. It must succeed."""
        how = {"path": "/bin/bash", "arg": ["-euo", "pipefail", "-c", script]}
        number = self._agent.ask("guest-exec", **how, **{"capture-output": True})["pid"]

        def ended():
            status = self._agent.ask("guest-exec-status", pid=number)
            return status["exited"] and status

        status = wait_for(ended, script)
        out, err = (base64.b64decode(status.get(f"{n}-data", "")).decode() for n in ("out", "err"))
        assert status.get("exitcode") == 0, f"{script} failed:\n{out}{err}"
        return out.strip()

    def ask(self, command, **args):
        """The daemon's answer to staff, on its socket."""
        asked = [("unlock", {"pin": str(PIN)}), (command, args)]
        requests = [encode({"id": 1, "command": name, "args": given}) for name, given in asked]
        script = _ASK.format(requests=requests)
        return data_of(json.loads(self.sh(f"/usr/bin/python3 -IS - <<'END'{script}END")))

    def records(self):
        return self.ask("records")["records"]

    def assert_healthy(self):
        assert self.sh("systemctl --failed --plain --no-legend") == ""
        restarts = self.sh("systemctl show --value -p NRestarts hrvscreen hrvscreen-kiosk")
        assert restarts.split() == ["0", "0"]

    def used_mb(self):
        """All of the memory that the kernel could not give to a new program."""
        kb = dict(line.split()[:2] for line in self.sh("cat /proc/meminfo").splitlines())
        total, available = int(kb["MemTotal:"]), int(kb["MemAvailable:"])
        return round((total - available) / 1024)

    def touch(self, across, down):
        """At these shares of the panel's own width and height."""
        # The kernel drops a place that repeats exactly, so a new X would never learn it.
        waver = next(self._wavers)
        place = [
            {"type": "abs", "data": {"axis": axis, "value": round(share * _TABLET_RANGE) + waver}}
            for axis, share in (("x", across), ("y", down))
        ]
        self._monitor.ask("input-send-event", events=place)
        for is_down in (True, False):
            finger = {"type": "btn", "data": {"button": "left", "down": is_down}}
            self._monitor.ask("input-send-event", events=[finger])

    def picture(self, display="panel"):
        self._monitor.ask("screendump", filename=str(self._folder / "shot"), device=display)
        with Image.open(self._folder / "shot") as image:
            return image.convert("RGB")

    def plug(self, stick):
        file = {"driver": "file", "filename": str(stick)}
        self._monitor.ask("blockdev-add", driver="raw", file=file, **{"node-name": stick.stem})
        self._monitor.ask("device_add", driver="usb-storage", drive=stick.stem, id=stick.stem)
        self.sh("until grep -q /media/hrvscreen/ /proc/mounts; do sleep 0.5; done")

    def pull(self, stick):
        self._monitor.ask("device_del", id=stick.stem)
        self.sh("while grep -q /media/hrvscreen/ /proc/mounts; do sleep 0.5; done")
        self._monitor.ask("blockdev-del", **{"node-name": stick.stem})
