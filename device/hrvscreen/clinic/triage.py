"""Working out a stored visit's action, from all of it and from the person's earlier visits."""

import json
import logging
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hrvscreen.care.action import REFERRED, TITLES, Action, Advice, rank
from hrvscreen.care.facts import YEAR_DAYS, PatientHistory
from hrvscreen.care.readings import Reading
from hrvscreen.care.rules import OWED_TESTS
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.config import clock
from hrvscreen.config.limits import context_in_force
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.advice import advise
from hrvscreen.screening.protocols import protocol_named
from hrvscreen.screening.results import Result
from hrvscreen.store import patients, records, results, visits
from hrvscreen.store.database import Store

_PREGNANCY_DAYS = 280
_OTHER_PERSON = CodedMessage(
    "other_person", N_("The age or sex does not fit this ID's earlier visits. Check the ID.")
)
_FAULT = N_("A fault in the software kept this visit from being judged")
_ASK = N_("Ask a doctor today what the answers and readings mean.")
_UNJUDGED: Action = {
    "level": "doctor",
    "emergency": False,
    "message": f"{TITLES['doctor']}. {_ASK}",
    "title": TITLES["doctor"],
    "step": _ASK,
    "steps": [{"code": "ask_doctor", "message": _ASK}],
    "because": [{"code": "not_judged", "level": "doctor", "message": _FAULT, "detail": ""}],
    "due_days": 0,
    "next": None,
    "unchecked": [],
}


def evaluate_and_save(store: Store, visit: Visit) -> Visit:
    return visits.save(store, visit.with_advice(evaluate(store, visit)))


def reevaluate(store: Store, visit: Visit) -> Visit:
    """As `evaluate_and_save`, but a visit from version 0.1 gets no action that it never had."""
    return evaluate_and_save(store, visit) if visit.action else visits.save(store, visit)


def refresh(store: Store, patient_id: str | None, changed: Iterable[str] = ()) -> None:
    """Bring a person's latest visit up to date with a change to their entry or their history.

    Today's gets a new action. A past one keeps the action that was shown, and is reviewed.
    """
    if not (patient := patients.find(store, patient_id)):
        return
    now = clock.now(store.folder)
    if (visit := visits.current(store, patient.id, now)) and visit.outcome != "died":
        dropped, held = {*changed, *patient.confirmed}, patient.known(now)
        answers = {name: value for name, value in visit.answers.items() if name not in dropped}
        known = {n: visit.known.get(n, v) if n in answers else v for n, v in held.items()}
        known = {n: v for n, v in known.items() if n in visit.known or n not in answers}
        reevaluate(store, replace(visit, answers=answers, known=known))
    else:
        review(store, patient.id)


def review(store: Store, patient_id: str) -> None:
    """Judge a person's last visit by today's rules and history, and follow up what it then shows.

    That counts where it names a doctor or a test that is owed, and the shown action was milder.
    """
    for visit in visits.history(store, patient_id)[-1:]:
        if visit.outcome == "died" or (visit.outcome and rank(visit.owed) >= REFERRED):
            break
        action = evaluate(store, visit, with_referrals=False)["action"]
        is_owed = any(each["code"] in OWED_TESTS for each in action["because"])
        is_graver = rank(action) > rank(visit.action) and (is_owed or rank(action) >= REFERRED)
        # A referral that only repeated an earlier one has lost its reason if that one is gone.
        has_lapsed = visit.only_repeats_referral and not _history(store, visit).referred
        visits.save(store, replace(visit, review=action if is_graver or has_lapsed else None))
    visits.reschedule(store, patient_id)


def advise_result(store: Store, visit: Visit, record: int, result: Result) -> Advice:
    """Give a result that is not yet saved the risk and action of its whole visit."""
    advice = evaluate(store, visit, {record: result})
    result["risk"], result["action"] = advice["risk"], advice["action"]
    remarks = [_OTHER_PERSON if visit.other_person else None, context_in_force(store.folder)[1]]
    notes = [remark.to_json() for remark in remarks if remark]
    result["notes"] += [note for note in notes if note not in result["notes"]]
    return advice


def evaluate(
    store: Store,
    visit: Visit,
    unsaved: Mapping[int, Result] | None = None,
    *,
    with_referrals: bool = True,
) -> Advice:
    """Work out a visit's risk and action. No failure makes it milder than what is known already."""
    unsaved = unsaved or {}
    try:
        found = [
            (result, Timestamp(row["recorded_at"], bool(row["clock_ok"])))
            for row in records.rows_of(store, visit)
            if (result := unsaved.get(row["id"]) or _result(store, row))
        ]
        history = _history(store, visit)
        history = replace(history, referred=history.referred and with_referrals)
        context = replace(context_in_force(store.folder)[0], history=history)
        analysed, times = [result for result, _ in found], [when for _, when in found]
        return advise(visit.all_answers, visit.counted, analysed, context, times)
    except Exception as error:
        # Its message may quote a patient's details.
        logging.getLogger(__name__).error("visit %d: %s", visit.id, type(error).__name__)
        held = [result.get("action") for result in unsaved.values()]
        gravest = max([_UNJUDGED, *held, visit.action], key=rank)
        return {"risk": None, "action": gravest or _UNJUDGED}


def _result(store: Store, row: sqlite3.Row) -> Result | None:
    """Read a record's result. One that has ended with none counts as one that was unreadable."""
    if result := results.current(store, row["id"]):
        return result
    if records.is_under_way(store, row):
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


def _history(store: Store, visit: Visit) -> PatientHistory:
    """Gather what the rules need of earlier visits. What has no trusted date is never recent."""
    before = visits.before(store, visit)
    readings: list[Reading] = []
    recent: list[Reading] = []
    reflex_days_ago, ranks = None, []
    for each in before:
        days = visit.when.days_since(each.when)
        readings += each.counted if days is None or days < YEAR_DAYS else []
        recent += each.counted if days is not None and days < YEAR_DAYS else []
        for row in records.rows_of(store, each):
            summary = json.loads(row["summary"])
            ranks += [value for name, value in summary.items() if name.endswith("_percentile")]
            if protocol_named(row["protocol"]).kind == "reflex" and summary.get("outcome") == "ok":
                reflex_days_ago, ranks = days, []
    referred = any(each.is_open_referral for each in before)
    lowest, tested = min(ranks, default=None), _glucose_in_pregnancy(visit, before)
    return PatientHistory(readings, recent, reflex_days_ago, lowest, referred, tested)


def _glucose_in_pregnancy(visit: Visit, before: Sequence[Visit]) -> bool:
    """Whether an earlier visit that was surely in the same pregnancy has a glucose."""
    tested_since = False
    for each in reversed(before):
        days, pregnant = visit.when.days_since(each.when), each.answers.get("pregnant")
        if days is None or days > _PREGNANCY_DAYS or pregnant is False:
            break
        tested_since |= any(reading.name == "glucose" for reading in each.counted)
        if pregnant and tested_since:
            return True
    return False
