"""Whether to believe the date, on a computer that forgets it at every power cut."""

import json
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Self, TypedDict

from hrvscreen import durable
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.errors import InputError
from hrvscreen.i18n import N_

# The software did not exist before the first of these years, and will be retired by the second.
_YEARS = (2025, 2065)
# Staff set the clock to the minute, so it may step back a little without being wrong.
SLACK_S = 120

_CLOCK_CHIP = Path("/sys/class/rtc/rtc0/since_epoch")
_NETWORK_TIME = Path("/run/systemd/timesync/synchronized")


@cache
def _boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()[:8]
    except OSError:
        return ""


@dataclass(frozen=True)
class ClockReading:
    """A time by the wall clock, and by the one that counts from boot and cannot be set."""

    wall_s: float
    uptime_s: float
    boot: str

    @classmethod
    def now(cls) -> Self:
        uptime_s = time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))
        return cls(round(time.time(), 3), round(uptime_s, 3), _boot_id())

    def at_least_since(self, earlier: Self) -> float:
        """Seconds that have surely passed: exact within one boot, else the time since boot."""
        if self.boot == earlier.boot and self.uptime_s >= earlier.uptime_s:
            return self.uptime_s - earlier.uptime_s
        return self.uptime_s


def timestamp() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def now(folder: Path) -> Timestamp:
    """The present time, with whether this data folder's clock is trusted."""
    reading = ClockReading.now()
    at = datetime.fromtimestamp(reading.wall_s).astimezone().isoformat(timespec="seconds")
    return Timestamp(at, Clock(folder).state == "ok", reading.boot, reading.uptime_s)


def parse(text: str) -> datetime:
    """Read a local time that staff typed."""
    with suppress(ValueError):
        when = datetime.fromisoformat(text)
        if _YEARS[0] <= when.year <= _YEARS[1]:
            return when.astimezone().replace(tzinfo=None)
    raise InputError(N_("the date is not plausible; check the day, the month and the year"))


def _chip_agrees(now: ClockReading) -> bool:
    """Whether a clock chip shows the same time. One that lost its power starts from 1970."""
    try:
        return abs(int(_CLOCK_CHIP.read_text()) - now.wall_s) <= SLACK_S
    except (OSError, ValueError):
        return False


class ClockState(TypedDict):
    state: str
    now: str


class Clock:
    """Remembers the latest date that was believed, and the boot in which staff last set it.

    An appliance with no running clock chip starts from the time at which it was switched off.
    That looks plausible and is wrong, so it stays `unconfirmed` until someone sets it.
    Only the daemon knows whether this is an appliance; it leaves word for the others.
    """

    def __init__(self, folder: Path, appliance: bool | None = None) -> None:
        self._path = folder / "clock.json"
        self._appliance = False
        self._latest_s = 0.0
        self._set_in_boot: str | None = None
        with suppress(OSError, ValueError, KeyError, TypeError):
            saved = json.loads(self._path.read_bytes())
            self._latest_s, self._set_in_boot = float(saved["latest_s"]), saved["set_in_boot"]
            self._appliance = saved.get("appliance", False)
        if appliance is not None and appliance != self._appliance:
            self._appliance = appliance
            self._save(self._latest_s)

    @property
    def believed_s(self) -> float:
        """The time, or else the latest that was believed."""
        return (
            self._latest_s if self._latest_s and self.state != "ok" else ClockReading.now().wall_s
        )

    @property
    def state(self) -> str:
        now = ClockReading.now()
        if not _YEARS[0] <= time.localtime(now.wall_s).tm_year <= _YEARS[1]:
            return "implausible"
        if now.wall_s < self._latest_s - SLACK_S:
            doubt = "implausible"
        elif self._appliance and self._set_in_boot != now.boot and not _chip_agrees(now):
            doubt = "unconfirmed"
        else:
            return "ok"
        return "ok" if _NETWORK_TIME.exists() else doubt

    def to_json(self) -> ClockState:
        return {"state": self.state, "now": timestamp()}

    def remember(self) -> None:
        """Note the date if it is believable, so that a later step back shows."""
        if self.state == "ok":
            self._save(ClockReading.now().wall_s)

    def confirm(self) -> None:
        self._set_in_boot = ClockReading.now().boot
        self._save(ClockReading.now().wall_s)

    def _save(self, latest_s: float) -> None:
        self._latest_s = latest_s
        saved = {"version": 1, "latest_s": self._latest_s, "set_in_boot": self._set_in_boot}
        saved["appliance"] = self._appliance
        # On a full disk the date is merely doubted again after the next start.
        with suppress(OSError):
            durable.write_text(self._path, json.dumps(saved), private=True)
