"""The computer that the daemon runs on: its clock, its power switch, its sticks and systemd."""

import os
import socket
import subprocess
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from hrvscreen.daemon.hardware.supplies import SYS_DIR
from hrvscreen.errors import Refusal

MEDIA_DIR = Path("/media/hrvscreen")
_COMMAND_TIMEOUT_S = 20


def _run(*command: str) -> None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_COMMAND_TIMEOUT_S)
        complaint = done.returncode and (done.stderr.strip() or "it failed")
    except (OSError, subprocess.TimeoutExpired) as error:
        complaint = str(error)
    if complaint:
        raise Refusal("failed", f"{command[0]}: {complaint}; run the installer again")


@dataclass(frozen=True)
class Host:
    """The computer. Only an appliance may have its clock set or be switched off, never a desk."""

    appliance: bool = False
    media_dir: Path = MEDIA_DIR
    run: Callable[..., None] = _run
    sys_dir: Path = SYS_DIR

    def require_appliance(self) -> None:
        if not self.appliance:
            raise Refusal("unavailable", "this computer is not an appliance; use its own controls")

    def set_time(self, when: datetime) -> None:
        self.require_appliance()
        # The clock cannot be set while network time is on; where there is none, this fails.
        with suppress(Refusal):
            self.run("timedatectl", "set-ntp", "false")
        self.run("timedatectl", "set-time", f"{when:%Y-%m-%d %H:%M:%S}")

    def has_sound_card(self) -> bool:
        """Whether the kernel lists a card that can play. It may have no speaker on it."""
        return any((self.sys_dir / "class/sound").glob("pcmC*p"))

    def power_off(self) -> None:
        self.require_appliance()
        self.run("systemctl", "poweroff")


class SystemdNotifier:
    """Tells systemd how the service is doing. Outside systemd it does nothing."""

    def __init__(self) -> None:
        # Taken out of the environment, so that no child speaks for the daemon.
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        limit_us = os.environ.get("WATCHDOG_USEC", "")
        self.every_s = min(int(limit_us) / 3e6, 5.0) if limit_us.isdecimal() else 5.0

    def send(self, state: str) -> None:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.sendto(state.encode(), socket.MSG_DONTWAIT, self._address)
