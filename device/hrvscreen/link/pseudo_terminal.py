"""A pseudo-terminal that stands in for the board's USB serial port."""

import contextlib
import fcntl
import os
import select
import sys
import termios
import tty
from pathlib import Path

from hrvscreen.errors import InputError


class PseudoTerminal:
    def __init__(self, link: Path | None) -> None:
        if link is not None and os.path.lexists(link) and not _is_stale(link):
            raise InputError(f"{link} is in use; remove it, or give another path for the link")
        # Holding the reader's end too keeps the terminal raw and alive between readers.
        self._board_fd, self._host_fd = os.openpty()
        tty.setraw(self._host_fd)
        os.set_blocking(self._board_fd, False)
        self._device = os.ttyname(self._host_fd)
        self._link = link
        self.path = str(link or self._device)
        if link is not None:
            try:
                link.unlink(missing_ok=True)
                link.symlink_to(self._device)
            except OSError as error:
                self.close()
                raise InputError(f"{link}: {error.strerror}; give another path") from error

    def write(self, data: bytes, timeout_s: float) -> bytes:
        """Write what the reader has room for, and give back the rest."""
        if select.select([], [self._board_fd], [], timeout_s)[1]:
            with contextlib.suppress(BlockingIOError):
                return data[os.write(self._board_fd, data) :]
        return data

    def read(self) -> bytes:
        try:
            return os.read(self._board_fd, 4096)
        except BlockingIOError:
            return b""

    def unread_bytes(self) -> int:
        count = fcntl.ioctl(self._host_fd, termios.FIONREAD, bytes(4))
        return int.from_bytes(count, sys.byteorder)

    def close(self) -> None:
        if self._link is not None and os.path.realpath(self._link) == self._device:
            self._link.unlink()
        os.close(self._board_fd)
        os.close(self._host_fd)


def _is_stale(link: Path) -> bool:
    """Whether a killed board left it behind. Its terminal's number may have been given out anew."""
    if not link.is_symlink() or not link.exists():
        return link.is_symlink()
    is_terminal = link.readlink().parent == Path("/dev/pts")
    return is_terminal and link.stat().st_ctime_ns > link.lstat().st_mtime_ns
