"""The tables that a clinic reports with: its counts, and its register."""

import json
from datetime import date
from pathlib import Path
from typing import Any

from hrvscreen import durable
from hrvscreen.care.action import LEVELS
from hrvscreen.care.indicators import COLUMNS, Period, month_of
from hrvscreen.care.patient import CONTACT, LASTING
from hrvscreen.care.questions import OUTCOMES
from hrvscreen.config import clock
from hrvscreen.errors import InputError
from hrvscreen.exports.tables import write_csv, write_xlsx
from hrvscreen.store import audit, follow_ups, indicators, patients
from hrvscreen.store.database import Store

# The length of each in a date.
PERIODS = {"day": 10, "month": 7}
_WRITERS = {"csv": write_csv, "xlsx": write_xlsx}
_TAKEN = "EXISTS (SELECT 1 FROM readings WHERE visit = visits.uid AND name IN ({}) AND NOT voided)"
_REAL = "outcome IS NOT 'mistake'"
# Format 2 noted a death on every visit that was open.
_DEATH = """outcome IS 'died' AND NOT EXISTS (SELECT 1 FROM visits AS later
    WHERE later.patient = visits.patient AND later.position > visits.position
        AND later.outcome IS 'died' AND NOT later.other_person)"""
_OF_REAL_VISITS = {
    "visits": "count(*)",
    "people": "count(DISTINCT iif(patient IS NULL OR other_person, id, patient))",
}
_CONDITIONS: dict[str, str] = {
    "with_ecg": "EXISTS (SELECT 1 FROM records WHERE visit = visits.uid)",
    "with_pressure": _TAKEN.format("'bp'"),
    "with_sugar_test": _TAKEN.format("'glucose', 'hba1c'"),
    **{str(level): f"level = {LEVELS.index(level)}" for level in reversed(LEVELS)},
    "no_action": "level < 0",
}
_COUNTS = {
    **{name: f"{count} FILTER (WHERE {_REAL})" for name, count in _OF_REAL_VISITS.items()},
    **{name: f"sum({_REAL} AND {condition})" for name, condition in _CONDITIONS.items()},
    **{f"closed_{outcome}": f"sum(outcome IS '{outcome}')" for outcome in OUTCOMES},
    "closed_died": f"sum({_DEATH})",
}


def export_counts(store: Store, to: Path, period: str, *, simulated: bool) -> dict[str, Any]:
    """One row for each day or month. Simulated visits, if they are asked for, have their own."""
    if period not in PERIODS:
        raise InputError(f"there is no such period; choose from {', '.join(PERIODS)}")
    rows = store.db.execute(
        f"""SELECT iif(clock_ok, substr(opened_at, 1, ?), 'undated'), simulated,
                {", ".join(_COUNTS.values())}
            FROM visits GROUP BY 1, 2 ORDER BY 1, 2""",
        [PERIODS[period]],
    ).fetchall()
    kept = [tuple(row) for row in rows if simulated or not row["simulated"]]
    kept = _with_indicators(store, kept, period)
    path = place(store, to, f"counts-by-{period}", "export_counts", f"{len(kept)} rows")
    write_csv(path, [period, "simulated", *_COUNTS, *COLUMNS], kept)
    left_out = 0 if simulated else sum(row[2] for row in rows if row["simulated"])
    return {"files": [str(path)], "skipped": [f"simulated visits: {left_out}"] if left_out else []}


def _with_indicators(
    store: Store, rows: list[tuple[Any, ...]], period: str
) -> list[tuple[Any, ...]]:
    """Append the counts of the month's screen to each row. A row with no date has none."""
    today = date.fromisoformat(follow_ups.believed_date(store))

    def days_of(name: str) -> Period:
        first = date.fromisoformat(f"{name}-01"[:10])
        last = month_of(first).last if period == "month" else first
        return Period(first, today if first <= today < last else last)

    found: dict[tuple[str, bool], dict[str, int]] = {}
    for simulated in (False, True):
        names = [name for name, flag, *_ in rows if flag == simulated and name != "undated"]
        counted = indicators.count(store, list(map(days_of, names)), simulated=simulated)
        found |= {(name, simulated): each for name, each in zip(names, counted, strict=True)}
    return [(*row, *map(found.get((row[0], row[1]), {}).get, COLUMNS)) for row in rows]


def export_register(store: Store, to: Path, formats: str | None = None) -> dict[str, Any]:
    """One row for each person, with what they are waited for, as "csv", "xlsx" or "csv,xlsx"."""
    named = {to.suffix.lower()[1:]} & _WRITERS.keys() if not to.is_dir() else set()
    kinds = set(formats.lower().replace(",", " ").split()) if formats else named
    if kinds - (named or _WRITERS.keys()):
        raise InputError("that format does not fit; give csv or xlsx, as the file's name has it")
    theirs = "FROM visits WHERE patient = patients.patient AND NOT other_person"
    found = store.db.execute(
        f"""SELECT patients.*,
                (SELECT count(*) {theirs} AND {_REAL}) AS visits,
                (SELECT iif(clock_ok, substr(opened_at, 1, 10), NULL) {theirs}
                 ORDER BY position DESC) AS last_visit,
                (SELECT json_array(level, iif(clock_ok, due, NULL)) FROM follow_ups
                 WHERE +listed AND visit IN (SELECT uid {theirs})) AS entry,
                (SELECT max(simulated) {theirs}) AS simulated
            FROM patients ORDER BY patient"""
    )
    own = ("visits", "last_visit", "simulated", "level", "due", "died")
    columns, rows, now = ["patient", *CONTACT, *LASTING, *own], [], clock.now(store.folder)
    for row in map(dict, found):
        level, due = json.loads(row["entry"] or "[null, null]")
        row |= patients.from_row(row).known(now) | {"died": bool(row["died"])}
        row |= {"level": None if level is None else LEVELS[level], "due": due}
        rows.append([row.get(name) for name in columns])
    files = []
    for kind in sorted(kinds) or ["csv"]:
        path = place(store, to, "register", "export_register", f"{len(rows)} people", kind)
        _WRITERS[kind](path, columns, rows)
        files.append(str(path))
    return {"files": files, "skipped": []}


def place(store: Store, to: Path, name: str, action: str, what: str, kind: str = "csv") -> Path:
    """Where a table goes, noted in the audit. `to` is a folder, or the name of such a file."""
    if to.suffix.lower() != f".{kind}" or to.is_dir():
        to /= f"hrvscreen-{name}-{date.today():%Y%m%d}.{kind}"
    durable.make_folder(to.parent)
    path = durable.unused_path(to)
    audit.note(store, action, f"{what} to {path}")
    return path
