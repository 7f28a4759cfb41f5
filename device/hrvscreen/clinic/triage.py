"""Working out a stored visit's action, from all of it and from the person's earlier visits."""

import json
import logging
import sqlite3
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hrvscreen import durable
from hrvscreen.care.action import TITLES, Action, Advice
from hrvscreen.care.facts import PatientHistory
from hrvscreen.care.readings import Reading
from hrvscreen.config.limits import context_in_force
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.advice import advise
from hrvscreen.screening.protocols import protocol_named
from hrvscreen.screening.results import Result
from hrvscreen.store import results, visits
from hrvscreen.store.database import Store
from hrvscreen.store.visits import StoredVisit, rank

_OTHER_PERSON = CodedMessage(
    "other_person", N_("The age or sex does not fit this ID's earlier visits. Check the ID.")
)
_FAULT = N_("A fault in the software kept this visit from being judged")
_ASK = N_("Ask a doctor today what the answers and readings mean.")
_UNJUDGED: Action = {
    "level": "doctor",
    "message": f"{TITLES['doctor']}. {_ASK}",
    "title": TITLES["doctor"],
    "step": _ASK,
    "because": [{"code": "not_judged", "level": "doctor", "message": _FAULT, "detail": ""}],
    "due_days": 0,
    "next": None,
    "unchecked": [],
}


def conclude(store: Store, visit: StoredVisit) -> None:
    """Work the action out again, and write the visit."""
    settle(visit, advice_for(store, visit))
    visits.write(store, visit)


def revise(store: Store, visit: StoredVisit) -> None:
    """As `conclude`, but a visit from version 0.1 is not given an action that it never had."""
    if visit.action:
        settle(visit, advice_for(store, visit))
    visits.write(store, visit)


def settle(visit: StoredVisit, advice: Advice) -> None:
    """The action that gives way is kept. A new ground opens a closed visit again."""
    if visit.action and (visit.action, visit.risk) != (advice["action"], advice["risk"]):
        visit.earlier.append(visit.version())
    if _grounds(advice["action"]) - _grounds(visit.action):
        visit.outcome = None
    visit.action, visit.risk = advice["action"], advice["risk"]


def advise_result(store: Store, visit: StoredVisit, record: int, result: Result) -> Advice:
    """Give a result that is not yet saved the risk and action of its whole visit."""
    advice = advice_for(store, visit, {record: result})
    result["risk"], result["action"] = advice["risk"], advice["action"]
    remarks = [_OTHER_PERSON if visit.other_person else None, context_in_force(store.folder)[1]]
    notes = [remark.to_json() for remark in remarks if remark]
    result["notes"] += [note for note in notes if note not in result["notes"]]
    return advice


def advice_for(
    store: Store, visit: StoredVisit, unsaved: Mapping[int, Result] | None = None
) -> Advice:
    """It never fails, and no failure makes it milder than what is known already."""
    unsaved = unsaved or {}
    try:
        rows = visits.record_rows(store, visit)
        found = [unsaved.get(row["id"]) or _result(store, row) for row in rows]
        context = replace(context_in_force(store.folder)[0], history=_history(store, visit))
        return advise(visit.all_answers, visit.counted(), list(filter(None, found)), context)
    except Exception as error:
        # Its message may quote a patient's details.
        logging.getLogger(__name__).error("visit %d: %s", visit.id, type(error).__name__)
        held = [result.get("action") for result in unsaved.values()]
        return {
            "risk": None,
            "action": max([_UNJUDGED, *held, visit.action], key=rank) or _UNJUDGED,
        }


def _grounds(action: Action | None) -> set[tuple[str, str]]:
    because = action["because"] if action else []
    return {(each["code"], each["detail"]) for each in because if each["level"] != "routine"}


def _result(store: Store, row: sqlite3.Row) -> Result | None:
    """A recording that has ended with no result counts as one that could not be read."""
    if result := results.current(store, row["id"]):
        return result
    if durable.is_locked(store.journal(row["uid"])):
        return None
    unread: Any = {
        "kind": protocol_named(row["protocol"]).kind,
        "status": "refused",
        "reasons": [CodedMessage("no_result", "").to_json()],
        "notes": [],
        **dict.fromkeys(("norms", "prediction", "stage")),
        "tests": [],
    }
    return unread  # type: ignore[no-any-return]


def _history(store: Store, visit: StoredVisit) -> PatientHistory:
    """What has no trusted date is never taken for recent. A referral needs none."""
    before = [
        each
        for each in visits.own(store, visit.owner)
        if not visit.id or (each.position, each.id) < (visit.position, visit.id)
    ]
    readings: list[Reading] = []
    reflex_days_ago, ranks = None, []
    for each in before:
        days = visit.stamp.days_since(each.stamp)
        readings += [] if days is None else each.counted(max(days, 1))
        for row in visits.record_rows(store, each):
            summary = json.loads(row["summary"])
            ranks += [value for name, value in summary.items() if name.endswith("_percentile")]
            if protocol_named(row["protocol"]).kind == "reflex" and summary.get("outcome") == "ok":
                reflex_days_ago, ranks = days, []
    referred = any(each.is_open_referral for each in before)
    return PatientHistory(readings, reflex_days_ago, min(ranks, default=None), referred)
