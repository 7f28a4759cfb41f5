"""A stand-in for a thermal printer: a pipe, and a reader of ESC/POS that gives pictures."""

import fcntl
import os
from contextlib import suppress

import numpy as np
from PIL import Image

from tests.support.daemon_rig import wait_for


def decode(data):
    """The picture of each slip that was fed out, as a printer would take these bytes."""
    slips, bands, at = [], [], 0
    while at < len(data):
        if data[at] == 0:
            at += 1
        elif data.startswith(b"\x1b@", at):
            bands, at = [], at + 2
        elif data.startswith(b"\x1dv0\x00", at):
            width, rows = (data[at + i] + 256 * data[at + i + 1] for i in (4, 6))
            dots = np.frombuffer(data, np.uint8, width * rows, at + 8)
            bands.append(np.unpackbits(dots).reshape(rows, 8 * width))
            at += 8 + width * rows
        else:
            assert data.startswith(b"\x1bd", at), f"byte {at} would be printed as a letter"
            slips.append(Image.fromarray(np.vstack(bands) == 0))
            bands, at = [], at + 3
    return slips


class FakePrinter:
    """Becomes the rig's printer. One with a small `buffer` stalls, since nothing reads it."""

    def __init__(self, rig, buffer=1 << 20):
        self.path, self._rig, self._received = rig.data_dir.parent / "printer", rig, b""
        os.mkfifo(self.path)
        self._end = os.open(self.path, os.O_RDONLY | os.O_NONBLOCK)
        self.hold(buffer)
        self._client = rig.client()
        self._client.call("set_settings", settings={"printer": str(self.path)})

    def __del__(self):
        os.close(self._end)

    def hold(self, n_bytes):
        fcntl.fcntl(self._end, fcntl.F_SETPIPE_SZ, n_bytes)

    def take_electrodes_off(self):
        self._rig.unplug()
        wait_for(lambda: self._client.call("status")["link"]["state"] != "streaming")

    def slips(self):
        with suppress(BlockingIOError):
            while data := os.read(self._end, 1 << 20):
                self._received += data
        return decode(self._received)
