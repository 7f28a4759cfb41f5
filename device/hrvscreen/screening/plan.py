"""Who is screened, by which protocol, from which signal. Light: it imports no numpy."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from hrvscreen.care.person import Person as Person
from hrvscreen.care.person import known
from hrvscreen.care.questions import is_within
from hrvscreen.errors import InputError
from hrvscreen.screening.protocols import Protocol, protocol_named
from hrvscreen.screening.reflex.selection import ReflexSelection
from hrvscreen.screening.results import Origin

LONG_HOURS = (1, 24)
SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class SignalSource:
    """The signal that a session is fed."""

    fs_hz: float
    rails: tuple[float, float] | None = None
    """The converter's lowest and highest value, where known."""
    origin: Origin = "board"


@dataclass(frozen=True)
class Plan:
    protocol: str
    person: Person
    hours: float = LONG_HOURS[1]
    """Length of a `long` recording."""
    clock_s: float | None = None
    """Local time of the first sample, in seconds after midnight; None if not to be trusted."""
    battery: ReflexSelection | None = None
    """Of the `reflex` protocol. Left out, it is the usual one for this person."""

    def __post_init__(self) -> None:
        if self.descriptor.kind == "reflex" and self.person.age is None:
            raise InputError("the reflex tests are graded by age; give the age")
        if not is_within(self.hours, *LONG_HOURS):
            raise InputError("the length is out of range; give {} to {} hours".format(*LONG_HOURS))
        if self.clock_s is not None and not is_within(self.clock_s, 0, SECONDS_A_DAY):
            raise InputError("the start time is out of range; give a time from 00:00 to 23:59")
        if self.descriptor.kind == "reflex" and not self.battery:
            object.__setattr__(self, "battery", ReflexSelection.of(known(self.person.to_json())))

    @property
    def descriptor(self) -> Protocol:
        return protocol_named(self.protocol)

    def to_json(self) -> dict[str, Any]:
        fields = {name: v for name, v in asdict(self).items() if v or name != "battery"}
        return {**fields, "person": self.person.to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        guided = protocol_named(data["protocol"]).kind == "reflex"
        battery = ReflexSelection.from_json(data.get("battery")) if guided else None
        return cls(**{**data, "person": Person(**data["person"]), "battery": battery})


_TIME = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))? ?([ap]m)?", re.IGNORECASE)


def start_time_s(text: str) -> float:
    """Seconds after midnight of `HH:MM`, with or without seconds and am or pm."""
    if match := _TIME.fullmatch(text.strip()):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        half = (match[4] or "").lower()
        if hour in (range(1, 13) if half else range(24)):
            hour = hour % 12 + 12 * (half == "pm") if half else hour
            return hour * 3600 + minute * 60 + second
    raise InputError(f"{text[:40]!r} is not a start time; give HH:MM, from 00:00 to 23:59")
