"""What exports need of a visit and a person. The store's types extend these."""

from typing import Any, TypedDict

from hrvscreen.care.action import Action, RiskJson


class TakenReading(TypedDict):
    id: int
    name: str
    value: Any
    kind: str | None
    at: str
    clock_ok: bool


class VisitHead(TypedDict):
    id: int
    patient: str | None
    opened_at: str
    clock_ok: bool
    simulated: bool
    """Whether any of it comes from a simulated signal or person."""
    action: Action | None
    """None for a visit that was made from a record of version 0.1."""
    due: str | None
    """A date; None where the clock was not to be trusted."""
    outcome: str | None
    """How staff closed it."""


class VisitParts(VisitHead):
    answers: dict[str, Any]
    """All but the readings."""
    readings: list[TakenReading]
    """The oldest first."""
    risk: RiskJson | None


class PersonParts(TypedDict):
    name: str
    village: str
    phone: str
    readings: list[TakenReading]
    """Of all their visits, the oldest first."""
