"""A temporary file, written once and read in pieces: in memory while small, then on disk."""

import os
import tempfile
import threading
import weakref

_IN_MEMORY_BYTES = 16 * 2**20
_ON_DISK = "/var/tmp"  # /tmp is itself memory on recent Raspberry Pi OS


class Spool:
    def __init__(self) -> None:
        usable = "TMPDIR" not in os.environ and os.access(_ON_DISK, os.W_OK)
        self._file = tempfile.SpooledTemporaryFile(  # noqa: SIM115 (it lives as long as we do)
            _IN_MEMORY_BYTES, dir=_ON_DISK if usable else None
        )
        self._lock = threading.Lock()
        self.size = 0
        weakref.finalize(self, self._file.close)

    def write(self, data: bytes, offset: int | None = None) -> None:
        """Append. Bytes skipped by a later `offset` read as zeros, and take no room."""
        if offset is not None and offset > self.size:
            self._file.rollover()
            self.size = offset
        self._file.seek(self.size)
        self.size += self._file.write(data)

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            return self._file.read(size)
