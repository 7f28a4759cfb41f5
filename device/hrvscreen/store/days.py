"""When a visit was opened, and how far that can be trusted to tell one day from another."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path

from hrvscreen.config.clock import Clock, ClockReading

# Without a date, what lies further apart than this may have a night in between.
_ONE_VISIT_S = 4 * 3600
_YEAR_S = 365.25 * 86_400


@dataclass(frozen=True)
class Timestamp:
    at: str
    clock_ok: bool
    boot: str | None = None
    uptime_s: float = 0

    @property
    def date(self) -> date:
        return date.fromisoformat(self.at[:10])

    @cached_property
    def year(self) -> float | None:
        """With its fraction."""
        return 1970 + self._wall_s / _YEAR_S if self.clock_ok else None

    def is_same_day(self, other: "Timestamp") -> bool:
        """True only where it is sure. The count from boot goes on when the clock is set."""
        if self.clock_ok and other.clock_ok:
            return self.date == other.date
        apart_s = abs(self.uptime_s - other.uptime_s)
        if self.clock_ok == other.clock_ok:
            apart_s = max(apart_s, abs(self._wall_s - other._wall_s))
        return bool(self.boot) and self.boot == other.boot and apart_s < _ONE_VISIT_S

    def days_since(self, earlier: "Timestamp") -> int | None:
        days = (self.date - earlier.date).days
        return days if self.clock_ok and earlier.clock_ok and days >= 0 else None

    @property
    def _wall_s(self) -> float:
        return datetime.fromisoformat(self.at).timestamp()


def now(folder: Path) -> Timestamp:
    moment = ClockReading.now()
    at = datetime.fromtimestamp(moment.wall_s).astimezone().isoformat(timespec="seconds")
    return Timestamp(at, Clock(folder).state == "ok", moment.boot, moment.uptime_s)
