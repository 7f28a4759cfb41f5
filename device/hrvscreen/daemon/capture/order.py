"""Checks what staff typed, and makes it an order for a recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hrvscreen.care.person import known
from hrvscreen.care.questions import given_in
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import check_in
from hrvscreen.config import clock
from hrvscreen.config.settings import Settings
from hrvscreen.errors import InputError
from hrvscreen.screening.plan import LONG_HOURS, Person, Plan
from hrvscreen.screening.protocols import PROTOCOLS
from hrvscreen.screening.reflex.selection import ReflexSelection
from hrvscreen.store import patients, visits
from hrvscreen.store.database import Store
from hrvscreen.store.patients import clean_id

# Time for a board that was plugged in just now to be found, reset and heard.
_BOARD_WAIT_S = 20
_LONGEST_WAIT_S = 100


@dataclass(frozen=True)
class RecordingOrder:
    patient: str | None
    plan: Plan
    model: str
    wait_s: float = _BOARD_WAIT_S
    answers: Mapping[str, Any] = field(default_factory=dict)
    visit: int | None = None
    lineup: Mapping[str, bool] = field(default_factory=dict)
    """What was asked of the reflex tests."""

    def placed(self, store: Store, now: Timestamp) -> tuple[Visit, Plan]:
        """The visit with this order's answers, not yet written, and the plan for its person."""
        visit, person = _visit(store, self.patient, self.visit, self.answers, now)
        return visit, _for(self.plan.protocol, person, self.plan.hours, self.lineup)


def build_order(
    settings: Settings,
    store: Store,
    *,
    patient: str,
    visit: int | None = None,
    protocol: str | None = None,
    hours: float = LONG_HOURS[1],
    short: bool = False,
    handgrip: bool = False,
    wait_s: float = _BOARD_WAIT_S,
    **answers: Any,
) -> RecordingOrder:
    patient, given = clean_id(patient), given_in(**answers)
    _, person = _visit(store, patient, visit, given, clock.now(store.folder))
    lineup = {"short": short, "handgrip": handgrip}
    plan = _for(protocol or settings.protocol, person, hours, lineup)
    model = getattr(settings, plan.descriptor.model_setting or "model")
    return RecordingOrder(patient, plan, model, min(wait_s, _LONGEST_WAIT_S), given, visit, lineup)


def unnamed_order(settings: Settings) -> RecordingOrder:
    """The order for the button with no patient entered: a resting recording, to be named later."""
    protocol = settings.protocol if PROTOCOLS[settings.protocol].kind == "rest" else "quick"
    return RecordingOrder(None, Plan(protocol, Person()), settings.model, wait_s=0)


def _visit(
    store: Store, patient: str | None, number: int | None, given: Mapping[str, Any], now: Timestamp
) -> tuple[Visit, Person]:
    visit = visits.get(store, number) if number else None
    if visit and visit.patient not in (
        patient,
        *(p.id for p in patients.matching(store, patient or "")),
    ):
        raise InputError("that visit is another patient's; check the ID")
    if not visit or visit.voided or not visit.is_current(now):
        visit = check_in.visit_for(store, patient, given, now)
    visit = check_in.add_for_recording(store, visit, given, now)
    return visit, check_in.person_of(store, visit)


def _for(protocol: str, person: Person, hours: float, lineup: Mapping[str, bool]) -> Plan:
    plan = Plan(protocol, person, hours)
    if plan.battery:
        return replace(plan, battery=ReflexSelection.of(known(person.to_json()), **lineup))
    return plan
