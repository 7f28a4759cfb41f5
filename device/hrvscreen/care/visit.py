"""A visit, and the follow-ups that come of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any, Self

from hrvscreen.care.action import REFERRED, Action, Advice, RiskJson, grounds, rank
from hrvscreen.care.questions import QUESTIONS, Outcome
from hrvscreen.care.readings import Reading, new_uid, readings_in
from hrvscreen.care.timestamp import Timestamp

# Ours. A recheck after sugar, food or rest comes within this time.
_SAME_VISIT_S = 2 * 3600


@dataclass(frozen=True)
class FollowUp:
    """Something for which a person is awaited: a doctor, a test, or their next check."""

    uid: str
    patient: str | None
    visit: str
    """The uid of the visit from which it came."""
    why: Action
    since: Timestamp
    """The time from which `due` was counted, so `due` can be trusted only as far as this."""
    due: str
    outcome: Outcome | None = None
    closed: Timestamp | None = None
    revision: int = 0
    """How often staff have closed or reopened it."""
    listed: bool = False
    """Whether it is the person's entry in the list of who is due."""

    @property
    def date(self) -> str | None:
        """`due`, or None if the clock was not trusted."""
        return self.due if self.since.clock_ok else None


@dataclass(frozen=True)
class Visit:
    patient: str | None
    """The ID. A recording that the button started has none until staff name it."""
    when: Timestamp
    updated: Timestamp
    """When an answer or a reading was last added."""
    id: int = 0
    """The number that staff see, or 0 until it is saved."""
    uid: str = field(default_factory=new_uid)
    position: float = 0
    """Its place in this store's order of visits."""
    known: Mapping[str, Any] = field(default_factory=dict)
    """What the register held when it was opened."""
    answers: Mapping[str, Any] = field(default_factory=dict)
    """Those given at this visit, other than readings."""
    readings: tuple[Reading, ...] = ()
    """The oldest first, voided ones too."""
    action: Action | None = None
    """As it was shown. A visit made from a record of version 0.1 has none."""
    risk: RiskJson | None = None
    earlier: tuple[Advice, ...] = ()
    """Each action that it was shown with before."""
    review: Action | None = None
    """What the rules make of it now, where that must replace `action` in the follow-up."""
    follow_ups: tuple[FollowUp, ...] = ()
    simulated: bool = False
    other_person: bool = False
    """Whether it does not fit the holder of the ID, and so shares nothing with them."""
    standalone: bool = False
    """Whether it stays when its last recording is deleted."""
    rebuilt: bool = False
    """Whether it was lost and made anew from a journal, so that a backup's original replaces it."""
    absorbed: tuple[str, ...] = ()
    """The uids of the visits that proved to be this one."""
    revisions: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def opened(cls, patient: str | None, when: Timestamp) -> Self:
        return cls(patient, when, when)

    @property
    def all_answers(self) -> dict[str, Any]:
        return {**self.known, **self.answers}

    @property
    def counted(self) -> list[Reading]:
        """The readings that are not struck out."""
        return [reading for reading in self.readings if not reading.voided]

    @property
    def owner(self) -> str | None:
        """The ID of the person whose history it is part of."""
        return None if self.other_person else self.patient

    @property
    def due(self) -> str | None:
        """The date that its action names, or None if the clock was not trusted."""
        if not (self.action and self.when.clock_ok):
            return None
        return str(self.when.date + timedelta(self.action["due_days"]))

    @property
    def owed(self) -> Action | None:
        """The action that is followed up."""
        return self.review or self.action

    @property
    def listed(self) -> FollowUp | None:
        """The person's entry in the list of who is due, if it comes from this visit."""
        return next((each for each in self.follow_ups if each.listed), None)

    @property
    def closure(self) -> FollowUp | None:
        """The follow-up that staff closed last, unless a reason has come that they had not seen."""
        closed = [each for each in self.follow_ups if each.outcome]
        if not closed or grounds(self.owed) - {g for each in closed for g in grounds(each.why)}:
            return None
        return max(reversed(closed), key=lambda each: each.outcome in ("died", "mistake"))

    @property
    def outcome(self) -> Outcome | None:
        return closure.outcome if (closure := self.closure) else None

    @property
    def voided(self) -> bool:
        """Whether staff closed it as a mistake. It is then kept, and counts for nothing."""
        return self.outcome == "mistake"

    @property
    def only_repeats_referral(self) -> bool:
        """Whether its action names a doctor only because an earlier referral was open."""
        because = self.action["because"] if self.action else []
        return [each["code"] for each in because if rank(each) >= REFERRED] == ["referral_open"]

    @property
    def is_open_referral(self) -> bool:
        has_own_reason = bool(self.review) or not self.only_repeats_referral
        return rank(self.owed) >= REFERRED and has_own_reason and not self.outcome

    def is_current(self, now: Timestamp) -> bool:
        """Whether what is measured now belongs to it: on its day, or soon after its last entry."""
        return self.when.is_same_day(now) or self.updated.is_within(_SAME_VISIT_S, now)

    def add(self, given: Mapping[str, Any], when: Timestamp) -> Self:
        """Take answers, which replace earlier ones, and readings, which are added."""
        answers = {
            name: value
            for name, value in given.items()
            if name in QUESTIONS and QUESTIONS[name].kept != "reading" and name != "glucose_kind"
        }
        updated = when if given else self.updated
        changed = replace(self, answers={**self.answers, **answers}, updated=updated)
        return changed.with_readings(readings_in(given, when))

    def with_readings(self, new: Sequence[Reading]) -> Self:
        """Append readings under the next free numbers."""
        first = max((reading.id for reading in self.readings), default=0) + 1
        numbered = (replace(r, id=i, visit=self.uid) for i, r in enumerate(new, first))
        return replace(self, readings=(*self.readings, *numbered))

    def without_readings(self, wrong: Sequence[Reading]) -> Self:
        """Strike readings out."""
        uids = {reading.uid for reading in wrong}
        kept = (replace(r, voided=True) if r.uid in uids else r for r in self.readings)
        return replace(self, readings=tuple(kept))

    def with_advice(self, advice: Advice) -> Self:
        """Take a new action and risk, and keep the ones that give way."""
        earlier = self.earlier
        if self.action and (self.action, self.risk) != (advice["action"], advice["risk"]):
            earlier += ({"action": self.action, "risk": self.risk},)
        action, risk = advice["action"], advice["risk"]
        return replace(self, action=action, risk=risk, earlier=earlier, review=None)
