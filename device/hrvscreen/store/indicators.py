"""The queries behind the month's counts. They read summaries, since whole visits take too long."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from itertools import groupby
from typing import Any

from hrvscreen.care import indicators
from hrvscreen.care.action import LEVELS, REFERRED
from hrvscreen.care.indicators import CONDITIONS, Period, PersonSummary, VisitSummary
from hrvscreen.care.patient import Patient
from hrvscreen.care.readings import Reading
from hrvscreen.config.limits import context_in_force
from hrvscreen.store.database import Row, Store

_COUNTED = "outcome IS NOT 'mistake' AND simulated = :simulated"
_IN_PERIODS = "clock_ok AND opened_at BETWEEN :first AND :last || '~'"
_OWED = "iif(review = 'null', action, review)"
_DAY_AND_ANSWERS = "patient, iif(clock_ok, substr(opened_at, 1, 10), NULL), known, answers"
_READINGS = """(SELECT json_group_array(json_array(id, name, json(value), kind)) FROM readings
    WHERE visit = visits.uid AND NOT voided AND name IN ('bp', 'pulse', 'glucose', 'hba1c'))"""
_WHOLE = f"""{_DAY_AND_ANSWERS}, {_READINGS},
    iif(level < {REFERRED} AND review = 'null', NULL,
        (SELECT json_group_array(json_extract(value, '$.code')) FROM json_each({_OWED}, '$.because')
         WHERE json_extract(value, '$.level') IN {LEVELS[REFERRED:]})),
    EXISTS (SELECT 1 FROM records WHERE visit = visits.uid),
    outcome IS NOT NULL AND EXISTS
        (SELECT 1 FROM follow_ups WHERE visit = visits.uid AND outcome = 'seen')"""
# Of someone who did not come, only the readings of the last three months are needed.
_BRIEF = f"{_DAY_AND_ANSWERS}, iif(opened_at >= :recent, {_READINGS}, NULL), NULL, 0, 0"


def count(store: Store, periods: Sequence[Period], *, simulated: bool) -> list[dict[str, int]]:
    """Count these periods, of the real visits or of the simulated ones."""
    if not periods:
        return []
    values = {"first": str(periods[0].first), "last": str(periods[-1].last), "simulated": simulated}
    values["recent"] = str(indicators.three_months_before(periods[0].last))
    limits = context_in_force(store.folder)[0].limits
    return indicators.count(_people(store, values), periods, limits)


def first_day(store: Store) -> date | None:
    """The day of the first real visit that has a trusted date."""
    query = f"SELECT opened_at FROM visits WHERE clock_ok AND {_COUNTED} ORDER BY opened_at"
    row = store.db.execute(query, {"simulated": False}).fetchone()
    return date.fromisoformat(row[0][:10]) if row else None


def _people(store: Store, values: Mapping[str, object]) -> Iterator[PersonSummary]:
    """Everyone who came in the periods or has a known condition, with all their visits."""
    query = f"SELECT DISTINCT patient FROM visits WHERE {_IN_PERIODS}"
    came = {patient for (patient,) in store.db.execute(query, values)}
    query = "SELECT patient, answers, diagnosis, imported, died, age, sex FROM patients"
    register = {
        row[0]: row
        for row in store.db.execute(query)
        if row[0] in came or _has_condition(row[1], row[2])
    }
    for columns, ids in ((_WHOLE, came & register.keys()), (_BRIEF, register.keys() - came)):
        rows = store.db.execute(
            f"""SELECT {columns} FROM visits WHERE {_COUNTED} AND NOT other_person
                AND patient IN (SELECT value FROM json_each(:ids)) ORDER BY patient, position""",
            {**values, "ids": json.dumps(list(ids))},
        )
        for patient, theirs in groupby(rows, lambda row: row["patient"]):
            yield _person(register.pop(patient), [_visit(row) for row in theirs])
    if not values["simulated"]:
        yield from (_person(row, []) for row in register.values() if row["imported"])
    strays = f"""SELECT {_WHOLE} FROM visits
        WHERE {_COUNTED} AND {_IN_PERIODS} AND (patient IS NULL OR other_person)"""
    yield from (PersonSummary([_visit(row)], {}) for row in store.db.execute(strays, values))


@lru_cache(maxsize=1024)
def _lasting(answers: str, diagnosis: str) -> Mapping[str, Any]:
    """The lasting answers, with what a diagnosis settles. Most people's are alike."""
    return {**json.loads(answers), **Patient("", diagnosis=json.loads(diagnosis)).confirmed}


@lru_cache(maxsize=1024)
def _has_condition(answers: str, diagnosis: str) -> bool:
    return any(each.is_known(_lasting(answers, diagnosis)) for each in CONDITIONS.values())


def _person(row: Row, visits: Sequence[VisitSummary]) -> PersonSummary:
    known = {**_lasting(row["answers"], row["diagnosis"]), "age": row["age"], "sex": row["sex"]}
    died = date.fromisoformat(json.loads(row["died"])[0][:10]) if row["died"] else None
    return PersonSummary(visits, known, bool(row["imported"]), died)


@lru_cache(maxsize=1024)
def _answers(known: str, given: str) -> Mapping[str, Any]:
    return {**json.loads(known), **json.loads(given)}


def _visit(row: Row) -> VisitSummary:
    _patient, day, known, given, readings, codes, has_ecg, seen = row
    taken, reasons = (json.loads(text) if text else () for text in (readings, codes))
    return VisitSummary(
        day=date.fromisoformat(day) if day else None,
        answers=_answers(known, given),
        readings=[Reading(name, v, kind, uid=str(n)) for n, name, v, kind in sorted(taken)],
        has_ecg=bool(has_ecg),
        irregular="irregular_rhythm" in reasons,
        referred=any(code != "referral_open" for code in reasons),
        seen_by_doctor=bool(seen),
    )
