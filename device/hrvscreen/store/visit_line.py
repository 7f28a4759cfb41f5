"""A visit and a person, as the socket gives them. Types only."""

from typing import Any, NotRequired, TypedDict

from hrvscreen.care.action import Action
from hrvscreen.formats.write.visit_parts import PersonParts, VisitHead, VisitParts
from hrvscreen.screening.results import Result
from hrvscreen.store.records import RecordLine


class VisitLine(VisitHead):
    """A visit as lists show it."""

    age: float | None
    sex: str | None
    other_person: NotRequired[bool]
    """Its age or sex does not fit the ID, so it is no part of that person's history."""


class Visit(VisitLine, VisitParts):
    records: list[RecordLine]
    """The oldest first."""
    results: list[Result | None]
    """One for each record; None where it has not been analysed."""
    is_today: bool
    """Only today's visit takes more answers and recordings."""
    earlier_actions: NotRequired[list[Action]]


class Counts(TypedDict):
    today: int
    due: int
    """Open entries that are due by today, or urgent, or referred."""
    urgent: int


class ListedVisit(VisitLine):
    """In the lists for staff, which are behind the PIN."""

    name: str
    village: str
    phone: str
    overdue: bool


class PatientLookup(TypedDict):
    """What anyone at the device may learn from an ID."""

    age: float | None
    """As of today."""
    sex: str | None
    last_visit: str | None
    """When it was opened; None where the clock was not to be trusted."""
    answered: list[str]
    """The lasting questions that need not be asked again."""
    visit: int | None
    """Today's, if they have been here already."""


class PersonFile(PersonParts):
    patient: str
    age: float | None
    sex: str | None
    answers: dict[str, Any]
    """The lasting ones."""
    visits: list[VisitLine]
    """The latest first."""
    records: list[RecordLine]
    """The oldest first."""
