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
_SUMMARY = f"""SELECT patient, iif(clock_ok, substr(opened_at, 1, 10), NULL) AS day,
    json_patch(known, answers) AS answers,
    (SELECT json_group_array(json_array(id, name, json(value), kind)) FROM readings
     WHERE visit = visits.uid AND NOT voided AND name IN ('bp', 'pulse', 'glucose', 'hba1c'))
        AS readings,
    EXISTS (SELECT 1 FROM records WHERE visit = visits.uid) AS has_ecg,
    iif(level < {REFERRED} AND review = 'null', '[]',
        (SELECT json_group_array(json_extract(value, '$.code')) FROM json_each({_OWED}, '$.because')
         WHERE json_extract(value, '$.level') IN {LEVELS[REFERRED:]})) AS reasons,
    outcome IS NOT NULL AND EXISTS
        (SELECT 1 FROM follow_ups WHERE visit = visits.uid AND outcome = 'seen') AS seen
    FROM visits WHERE {_COUNTED}"""


def count(store: Store, periods: Sequence[Period], *, simulated: bool) -> list[dict[str, int]]:
    """Count these periods, of the real visits or of the simulated ones."""
    if not periods:
        return []
    values = {"first": str(periods[0].first), "last": str(periods[-1].last), "simulated": simulated}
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
    rows = store.db.execute(
        f"""{_SUMMARY} AND NOT other_person AND patient IN (SELECT value FROM json_each(:ids))
            ORDER BY patient, position""",
        {**values, "ids": json.dumps(list(register))},
    )
    for patient, theirs in groupby(rows, lambda row: row["patient"]):
        yield _person(register.pop(patient), [_visit(row) for row in theirs])
    if not values["simulated"]:
        yield from (_person(row, []) for row in register.values() if row["imported"])
    strays = f"{_SUMMARY} AND {_IN_PERIODS} AND (patient IS NULL OR other_person)"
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


def _visit(row: Row) -> VisitSummary:
    answers, taken, reasons = json.loads(f"[{row['answers']},{row['readings']},{row['reasons']}]")
    return VisitSummary(
        day=date.fromisoformat(row["day"]) if row["day"] else None,
        answers=answers,
        readings=[Reading(*reading, uid=str(number)) for number, *reading in sorted(taken)],
        has_ecg=bool(row["has_ecg"]),
        irregular="irregular_rhythm" in reasons,
        referred=any(code != "referral_open" for code in reasons),
        seen_by_doctor=bool(row["seen"]),
    )
