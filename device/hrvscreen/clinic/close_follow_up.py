"""Closing a follow-up with its outcome, and opening it again. Call each inside a transaction."""

from hrvscreen.care import follow_up
from hrvscreen.care.action import REFERRED, rank
from hrvscreen.care.questions import Outcome
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import check_in, triage
from hrvscreen.store import visits
from hrvscreen.store.database import Store


def close(store: Store, chosen: Visit, outcome: Outcome | None, now: Timestamp) -> None:
    """Close a visit's follow-up, or with None reopen it. The person's next one is then listed."""
    for visit in _closed_with(store, chosen, outcome, now) if outcome else ():
        visits.save(store, follow_up.close(visit, outcome or "done", now))
    if not outcome:
        visits.save(store, follow_up.reopen(chosen))
    after = visits.get(store, chosen.id)
    if after.voided and not chosen.voided:
        check_in.revert_answers(store, chosen)
    elif chosen.voided and not after.voided:
        check_in.enrol(store, after, after.answers)
    triage.refresh(store, chosen.owner)


def revoke_death(store: Store, patient: str) -> None:
    """Take back a death that was recorded by mistake."""
    for visit in visits.under(store, patient):
        visits.save(store, follow_up.reopen(visit, only="died"))
    visits.reschedule(store, patient)


def _closed_with(store: Store, chosen: Visit, outcome: Outcome, now: Timestamp) -> list[Visit]:
    """The visits that this closing is about: one doctor's visit answers every open referral."""
    others = [each for each in visits.history(store, chosen.owner) if each.uid != chosen.uid]
    if outcome == "died":
        # A death is noted once, on a visit from which it shows that no other came after it.
        closed = [*others, follow_up.close(chosen, outcome, now)]
        closed.sort(key=lambda visit: (visit.position, visit.id))
        return [chosen] if follow_up.death(closed) or not others else others[-1:]
    if outcome == "mistake":
        return [chosen]
    referrals = [each for each in others if rank(each.owed) >= REFERRED and not each.outcome]
    # Today's may name a doctor only because an earlier referral is open. It then lives on.
    return [
        visit
        for visit in (*referrals, chosen)
        if not (visit.only_repeats_referral and visit.is_current(now))
        or not any(each.is_open_referral for each in (*referrals, chosen))
    ]
