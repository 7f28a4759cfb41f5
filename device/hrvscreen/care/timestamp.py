"""When something happened, and how far the clock could be trusted to say so."""

from dataclasses import dataclass
from datetime import date, datetime

# Without a date, what lies further apart than this may have a night in between.
_SURELY_ONE_DAY_S = 4 * 3600


@dataclass(frozen=True)
class Timestamp:
    at: str
    """The local time by the clock, right or wrong, in ISO 8601."""
    clock_ok: bool
    boot: str | None = None
    uptime_s: float = 0
    """The count from boot, which goes on when the clock is set."""

    @property
    def date(self) -> date:
        return date.fromisoformat(self.at[:10])

    @property
    def time(self) -> datetime | None:
        """The time, or None if the clock was not trusted."""
        return datetime.fromisoformat(self.at) if self.clock_ok else None

    @property
    def wall_s(self) -> float:
        return datetime.fromisoformat(self.at).timestamp()

    def is_within(self, seconds: float, other: "Timestamp") -> bool:
        """Whether the two are surely no further apart than that."""
        by_clock = abs(self.wall_s - other.wall_s) <= seconds
        if self.clock_ok and other.clock_ok:
            return by_clock
        by_uptime = bool(self.boot) and self.boot == other.boot
        by_uptime &= abs(self.uptime_s - other.uptime_s) <= seconds
        return by_uptime and (by_clock or self.clock_ok != other.clock_ok)

    def is_same_day(self, other: "Timestamp") -> bool:
        """Whether the two are surely of one day."""
        if self.clock_ok and other.clock_ok:
            return self.date == other.date
        return self.is_within(_SURELY_ONE_DAY_S, other)

    def days_since(self, earlier: "Timestamp") -> int | None:
        """The days in between, or None if a date is in doubt or `earlier` is not earlier."""
        days = (self.date - earlier.date).days
        return days if self.clock_ok and earlier.clock_ok and days >= 0 else None
