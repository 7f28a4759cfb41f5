"""A record as lists show it, and with its result. Types only."""

from typing import TYPE_CHECKING, Any, TypedDict

from hrvscreen.care.action import Action
from hrvscreen.screening.results import Origin, Result

if TYPE_CHECKING:  # a visit lists its records
    from hrvscreen.store.visit_line import Visit


class RecordLine(TypedDict):
    id: int
    patient: str | None
    protocol: str
    kind: str
    status: str
    recorded_at: str
    clock_ok: bool
    duration_s: float
    age: float | None
    sex: str | None
    origin: Origin
    summary: dict[str, Any]
    """The figures of `store.summary` that have a value."""
    visit: int
    action: Action | None
    """Its visit's present one."""


class RecordingOutcome(TypedDict):
    record: RecordLine
    result: Result
    visit: "Visit | None"
    """None only if the result could not be saved."""
