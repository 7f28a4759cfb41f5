"""What a person is awaited for next. Everyone who has been seen and is alive has exactly one entry.

Only what staff closed is remembered. The open follow-up is worked out again from the visits after
every change, so no correction, merge or restore can leave somebody without one.
"""

import uuid
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from hrvscreen.care.action import REFERRED, Action, grounds, next_check_action, rank
from hrvscreen.care.limits import Limits
from hrvscreen.care.questions import Outcome
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import FollowUp, Visit


def next_follow_up(visits: Sequence[Visit], limits: Limits, *, chronic: bool) -> FollowUp | None:
    """A person's gravest open referral, else their latest action, else their next check.

    `visits` are all of theirs, the oldest first. `chronic` shortens the time to a check.
    """
    if not visits or death(visits):
        return None
    counted = [visit for visit in visits if not visit.voided]
    if referrals := [visit for visit in counted if visit.is_open_referral]:
        return _for_action(max(reversed(referrals), key=lambda visit: rank(visit.owed)))
    latest = ([visit for visit in counted if visit.owed] or counted or visits)[-1]
    if latest.owed and not latest.outcome:
        return _for_action(latest)
    # Ours: whoever was referred may have a diagnosis by now, or may never have gone.
    soon = chronic or (rank(latest.owed) >= REFERRED and not latest.voided)
    return _next_check(latest, limits.days_routine_diabetes if soon else limits.days_routine)


def stray_follow_up(visit: Visit) -> FollowUp | None:
    """The entry of a visit that is nobody's history. With no ID, only a referral is listed."""
    least = 1 if visit.patient else REFERRED
    return _for_action(visit) if rank(visit.owed) >= least and not visit.outcome else None


def death(visits: Sequence[Visit]) -> Timestamp | None:
    """When the person's death was recorded, unless they have been seen since."""
    latest = next((visit for visit in reversed(visits) if not visit.voided), None)
    for visit in reversed(visits):
        closure = visit.closure
        if latest and closure and closure.outcome == "died" and closure.closed:
            both_dated = closure.closed.clock_ok and latest.when.clock_ok
            if visit is latest or (both_dated and latest.when.wall_s <= closure.closed.wall_s):
                return closure.closed
    return None


def close(visit: Visit, outcome: Outcome, now: Timestamp) -> Visit:
    """Close the visit's open follow-up. Until the next check is due, this corrects the last."""
    check = visit.listed if visit.closure else None
    if check and (outcome == "died" or check.due < str(now.date) or check.since.date > now.date):
        entry = check
    else:
        entry = visit.closure or _for_action(visit)
    return _with(visit, replace(entry, outcome=outcome, closed=now))


def reopen(visit: Visit, only: Outcome | None = None) -> Visit:
    """Take back every closing of the visit's follow-ups, or only those with this outcome."""
    for entry in visit.follow_ups:
        if entry.outcome and only in (None, entry.outcome):
            visit = _with(visit, replace(entry, outcome=None, closed=None))
    return visit


def _with(visit: Visit, entry: FollowUp) -> Visit:
    others = [each for each in visit.follow_ups if each.uid != entry.uid]
    entry = replace(entry, revision=entry.revision + 1, listed=False)
    return replace(visit, follow_ups=(*others, entry))


def _for_action(visit: Visit) -> FollowUp:
    why = visit.owed or next_check_action(0)
    return _follow_up(visit, str(sorted(grounds(why))), why, visit.when)


def _next_check(visit: Visit, days: int) -> FollowUp:
    """The first date after the closing that is a whole number of intervals from the visit."""
    closed = (visit.closure.closed if visit.closure else None) or visit.when
    passed = closed.days_since(visit.when) or 0
    name = f"check {sum(each.revision > 0 for each in visit.follow_ups)}"
    return _follow_up(visit, name, next_check_action(days - passed % days), closed)


def _follow_up(visit: Visit, name: str, why: Action, since: Timestamp) -> FollowUp:
    """Its uid follows from the visit's, so two devices make the same follow-up of one visit."""
    uid = uuid.uuid5(uuid.UUID(visit.uid), name).hex
    revision = next((each.revision for each in visit.follow_ups if each.uid == uid), 0)
    due = str(since.date + timedelta(why["due_days"]))
    return FollowUp(uid, visit.patient, visit.uid, why, since, due, revision=revision, listed=True)
