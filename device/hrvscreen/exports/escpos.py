"""Sending a picture to a USB thermal printer in ESC/POS, without ever waiting long for it."""

import os
import select
import stat
import struct
from pathlib import Path

from PIL import Image

from hrvscreen.errors import Refusal
from hrvscreen.i18n import N_

_USB = Path("/dev/usb")
_RESET, _RASTER, _FEED = b"\x1b@", b"\x1dv0\x00", b"\x1bd\x04"
# Cheap printers have small buffers, so the picture goes in bands.
_BAND_ROWS = 48
# Ours. A printer that works takes the next band within a second.
_STALL_S = 8.0
MISSING = N_("no printer was found; plug it in and switch it on, or copy the slip by hand")
_STALLED = N_("the printer does not answer; check its paper, its lid and its battery")
_UNUSABLE = N_("the device cannot use this printer; call a technician")


def encode(picture: Image.Image) -> bytes:
    """The commands that print a black and white picture, and feed it past the tearing edge."""
    row_bytes = -(-picture.width // 8)
    dots, size = picture.tobytes("raw", "1;I"), row_bytes * _BAND_ROWS
    bands = (dots[start : start + size] for start in range(0, len(dots), size))
    body = (_RASTER + struct.pack("<HH", row_bytes, len(b) // row_bytes) + b for b in bands)
    # After a job that broke off, the printer waits for the rest of a band. Zeros complete it,
    # and are otherwise ignored.
    return b"".join([bytes(size), _RESET, *body, _FEED])


def send(data: bytes, printer: str) -> None:
    """Write to the printer at this path, or with "" to the first on USB."""
    port = _open(printer or str(min(_USB.glob("lp*"), default="")))
    try:
        # It waits after the last write too, since closing the port drops what is on its way.
        while select.select([], [port], [], _STALL_S)[1]:
            if not data:
                return
            data = data[os.write(port, data) :]
    except OSError:
        raise Refusal("printer_stalled", _STALLED) from None
    finally:
        os.close(port)
    raise Refusal("printer_stalled", _STALLED)


def _open(path: str) -> int:
    try:
        port = os.open(path, os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
    except OSError as error:
        is_there = isinstance(error, PermissionError | IsADirectoryError)
        raise Refusal("no_printer", _UNUSABLE if is_there else MISSING) from None
    # A wrong setting must not write over a file, or to the ECG board.
    mode = os.fstat(port).st_mode
    if os.isatty(port) or not (stat.S_ISCHR(mode) or stat.S_ISFIFO(mode)):
        os.close(port)
        raise Refusal("no_printer", _UNUSABLE)
    return port
