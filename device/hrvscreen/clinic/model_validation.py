"""Pairs the scores that were shown with the same visits' blood tests, and judges each model."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hrvscreen import progress
from hrvscreen.care.facts import has_diabetes
from hrvscreen.care.patient import Patient
from hrvscreen.care.person import known
from hrvscreen.care.visit import Visit
from hrvscreen.exports.cohort_labels import means_diabetes
from hrvscreen.inference.model import Model
from hrvscreen.inference.shipped import RISK_MODEL
from hrvscreen.inference.validation import ScoredPerson, validate
from hrvscreen.inference.validation_report import Validation
from hrvscreen.store import patients, visits
from hrvscreen.store.database import Store

_LEFT_OUT = ("simulated", "known_diabetes", "no_score")


class _Version(NamedTuple):
    """A model that is installed again under one name is another model."""

    name: str
    checksum: str
    title: str


def validate_models(
    store: Store, in_use: Sequence[Model]
) -> tuple[list[Validation], dict[str, int]]:
    """Judge the models `in_use` and any others that scored someone, and count who is left out."""
    current = {model.name: _Version(model.name, model.checksum, model.title) for model in in_use}
    scored: dict[_Version, list[ScoredPerson]] = defaultdict(
        list, {v: [] for v in current.values()}
    )
    left_out = Counter(dict.fromkeys(_LEFT_OUT, 0))
    for patient in progress.track(list(patients.everyone(store))):
        history = visits.history(store, patient.id)
        real = [visit for visit in history if not visit.simulated]
        unknown = [visit for visit in real if not _was_known(patient, visit)]
        chosen: dict[_Version, ScoredPerson] = {}
        for visit in unknown:
            for version, person in _scores(store, visit, current):
                if version not in chosen or chosen[version].is_high is None:
                    chosen[version] = person
        for version, person in chosen.items():
            scored[version].append(person)
        if history and not chosen:
            is_known = any(has_diabetes(visit.all_answers) for visit in real)
            left_out["known_diabetes" if is_known else "no_score" if real else "simulated"] += 1
    n_judged = sum(validate("", "", people).comparison is not None for people in scored.values())
    found = []
    for version, people in scored.items():
        judged = validate(_label(version, scored), version.title, people, max(n_judged, 1))
        found.append(replace(judged, in_use=version in current.values()))
    return found, dict(left_out)


def _was_known(patient: Patient, visit: Visit) -> bool:
    """Whether they came with diabetes. A doctor's diagnosis may have come of this very visit."""
    said_so = has_diabetes(visit.answers) or has_diabetes(patient.answers)
    return said_so and has_diabetes(visit.all_answers)


def _scores(
    store: Store, visit: Visit, current: Mapping[str, _Version]
) -> Iterator[tuple[_Version, ScoredPerson]]:
    """Yield each score of the visit that was given without knowing of diabetes."""
    if (age := visit.all_answers.get("age")) is None:
        return
    tests = [means_diabetes(each) for each in visit.counted if each.name in ("glucose", "hba1c")]
    is_high = max((each for each in tests if each is not None), default=None)
    risk = visit.risk
    if has_diabetes(visit.all_answers):
        risk = next(filter(None, (advice["risk"] for advice in reversed(visit.earlier))), None)
    if risk:
        yield current[RISK_MODEL], ScoredPerson(risk["score"], risk["band"], age, is_high)
    rows = store.db.execute(
        "SELECT json_extract(result, '$.prediction', '$.person') FROM records"
        " JOIN results ON record = id WHERE visit = ? AND origin != 'simulated' ORDER BY position",
        [visit.uid],
    )
    for found, person in (json.loads(row[0]) for row in rows):
        if found and not has_diabetes(known(person)):
            version = _Version(found["model"], found["checksum"], found["title"])
            yield version, ScoredPerson(found["score"], found["band"], age, is_high)


def _label(version: _Version, among: Mapping[_Version, object]) -> str:
    is_alone = sum(each.name == version.name for each in among) == 1
    return version.name if is_alone else f"{version.name}@{version.checksum[:8]}"
