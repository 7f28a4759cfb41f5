"""Putting two copies of a patient or a visit together, so that neither loses anything.

Readings, follow-ups and old IDs are united by uid. Every other field counts how often it was
changed, in `revisions`, and the copy that changed it more often wins. Between equals a value beats
a blank and a yes beats a no, and otherwise ours stays. So uniting twice changes nothing.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from hrvscreen.care.action import Advice
from hrvscreen.care.patient import CONTACT, Patient
from hrvscreen.care.questions import QUESTIONS
from hrvscreen.care.readings import in_time_order
from hrvscreen.care.visit import FollowUp, Visit

_Row = TypeVar("_Row", Patient, Visit)
_Item = TypeVar("_Item")

_COUNTED = {
    Patient: (*CONTACT, "sex", "age", "diagnosis", "imported"),
    Visit: ("patient", "other_person", "action", "review", "simulated", "standalone"),
}
# Each key of these counts by itself.
_BY_KEY = {Patient: ("answers",), Visit: ("answers", "known")}


def with_changes_counted(before: _Row, after: _Row) -> _Row:
    """Raise the revision of each field that differs from the stored row."""
    old, new = _fields(before), _fields(after)
    changed = [name for name in old | new if old.get(name) != new.get(name)]
    revisions = _highest(before.revisions, after.revisions)
    return replace(after, revisions=revisions | {n: revisions.get(n, 0) + 1 for n in changed})


def is_later(theirs: _Row, ours: _Row, name: str) -> bool:
    return theirs.revisions.get(name, 0) > ours.revisions.get(name, 0)


def unite_patients(ours: Patient, theirs: Patient) -> Patient:
    """Unite two entries of one person. Revisions are compared only between copies of one entry."""
    are_copies = bool({ours.uid, *ours.absorbed} & {theirs.uid, *theirs.absorbed})
    united = _by_revision(ours, theirs if are_copies else replace(theirs, revisions={}))
    diagnosis, earlier = (
        united.diagnosis,
        _each_once(ours.earlier_diagnoses, theirs.earlier_diagnoses),
    )
    if not are_copies and ours.diagnosis and theirs.diagnosis:
        diagnosis = {**theirs.diagnosis, **ours.diagnosis}
        if not theirs.diagnosis.items() <= diagnosis.items():
            earlier = _each_once(earlier, [theirs.diagnosis])
    if not are_copies:
        yeses = {name: True for name, value in theirs.answers.items() if value is True}
        filled: dict[str, Any] = {n: getattr(united, n) or getattr(theirs, n) for n in CONTACT}
        united = replace(united, answers={**united.answers, **yeses}, **filled)
    named = theirs if ours.provisional and not theirs.provisional else ours
    uids = _each_once(ours.absorbed, [theirs.uid], theirs.absorbed)
    return replace(
        united,
        old_ids=tuple(i for i in _each_once(ours.old_ids, theirs.old_ids) if i != united.id),
        absorbed=tuple(uid for uid in uids if uid != ours.uid),
        diagnosis=diagnosis,
        earlier_diagnoses=earlier,
        pseudonym=named.pseudonym,
        provisional=named.provisional,
        revisions=_highest(ours.revisions, theirs.revisions),
    )


def unite_visits(ours: Visit, theirs: Visit) -> Visit:
    """Unite two copies of a visit, or two visits that proved to be one. It stays our patient's.

    The action is ours or the later copy's, so the caller works it out again if evidence was added.
    """
    are_copies = ours.uid == theirs.uid
    united = _by_revision(ours, theirs) if are_copies else ours
    # Where each has shown an action that the other never had, neither is a correction of the other.
    is_new = theirs.uid not in (ours.uid, *ours.absorbed)
    if is_new or (_has_unseen_action(theirs, ours) and _has_unseen_action(ours, theirs)):
        first, second = sorted((ours, theirs), key=lambda visit: visit.updated.wall_s)
        united = replace(
            united,
            answers=_careful(first.answers, second.answers),
            known={**theirs.known, **united.known},
            simulated=ours.simulated or theirs.simulated,
            standalone=ours.standalone or theirs.standalone,
        )
    earlier = list(ours.earlier)
    for advice in (*_shown(ours)[len(earlier) :], *_shown(theirs)):
        if advice["action"] not in (united.action, *(each["action"] for each in earlier)):
            earlier.append(advice)
    uids = _each_once(ours.absorbed, [theirs.uid], theirs.absorbed)
    return replace(
        _with_their_readings(united, theirs),
        patient=ours.patient,
        other_person=ours.other_person,
        updated=max(ours.updated, theirs.updated, key=lambda when: when.wall_s),
        risk=ours.risk if united.action == ours.action else theirs.risk,
        earlier=tuple(earlier),
        follow_ups=_united_follow_ups(ours, theirs),
        absorbed=tuple(uid for uid in uids if uid != ours.uid),
    )


def _with_their_readings(ours: Visit, theirs: Visit) -> Visit:
    held = {reading.uid for reading in ours.readings}
    new = [reading for reading in theirs.readings if reading.uid not in held]
    if theirs.uid in ours.absorbed:
        # Format 2 gave readings no uid, so those that it had already joined are known by content.
        alike = [(r.name, r.value, r.kind, r.when) for r in ours.readings]
        new = [r for r in new if (r.name, r.value, r.kind, r.when) not in alike]
    united = ours.without_readings([r for r in theirs.readings if r.voided]).with_readings(new)
    if not new:
        return united
    mine, added = united.readings[: len(held)], united.readings[len(held) :]
    sequence = (*added, *mine) if 0 < theirs.position < ours.position else united.readings
    return replace(united, readings=tuple(in_time_order(sequence)))


def _united_follow_ups(ours: Visit, theirs: Visit) -> tuple[FollowUp, ...]:
    """Unite those that staff have closed or reopened. The open one is worked out afterwards."""

    def weight(entry: FollowUp) -> tuple[int, bool]:
        return entry.revision, entry.outcome in ("died", "mistake")

    found = {entry.uid: entry for entry in ours.follow_ups}
    for entry in theirs.follow_ups:
        if weight(entry) > (weight(found[entry.uid]) if entry.uid in found else (0, False)):
            found[entry.uid] = replace(entry, patient=ours.patient, visit=ours.uid, listed=False)
    return tuple(found.values())


def _shown(visit: Visit) -> list[Advice]:
    present: list[Advice] = [{"action": visit.action, "risk": visit.risk}] if visit.action else []
    return [*visit.earlier, *present]


def _has_unseen_action(visit: Visit, other: Visit) -> bool:
    return bool(visit.action) and all(each["action"] != visit.action for each in _shown(other))


def _careful(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    """The second set of answers over the first, but every yes and every listed word stays."""
    answers = {**first, **second} | {name: True for name, value in first.items() if value is True}
    for name in (name for name, question in QUESTIONS.items() if question.kind == "choices"):
        if words := _each_once(first.get(name, ()), second.get(name, ())):
            answers[name] = list(words)
    return answers


def _by_revision(ours: _Row, theirs: _Row) -> _Row:
    mine, others = _fields(ours), _fields(theirs)
    chosen: dict[str, Any] = {name: {} for name in _BY_KEY[type(ours)]}
    for name in mine | others:
        value, other = mine.get(name), others.get(name)
        fills_in = value is None or (other and (value is False or value == ""))
        if is_later(theirs, ours, name) or (fills_in and not is_later(ours, theirs, name)):
            value = other
        group, _, key = name.partition(".")
        if not key:
            chosen[name] = value
        elif value is not None:
            chosen[group][key] = value
    return replace(ours, revisions=_highest(ours.revisions, theirs.revisions), **chosen)


def _fields(row: _Row) -> dict[str, Any]:
    keyed = {f"{n}.{key}": v for n in _BY_KEY[type(row)] for key, v in getattr(row, n).items()}
    return {name: getattr(row, name) for name in _COUNTED[type(row)]} | keyed


def _highest(first: Mapping[str, int], second: Mapping[str, int]) -> dict[str, int]:
    return {name: max(first.get(name, 0), second.get(name, 0)) for name in {**first, **second}}


def _each_once(*groups: Iterable[_Item]) -> tuple[_Item, ...]:
    items = [item for group in groups for item in group]
    return tuple(item for index, item in enumerate(items) if item not in items[:index])
