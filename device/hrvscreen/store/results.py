"""A record's results. One that was shown is never overwritten: it becomes an earlier version."""

import json
import sqlite3
from typing import Any, cast

from hrvscreen import __version__
from hrvscreen.hrv.catalogue import DEFINITIONS_VERSION
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.presentation import hierarchy_of, is_demonstration
from hrvscreen.screening.results import RestResult, Result
from hrvscreen.store.database import Row, Store

_REVISED = N_("This result was revised. The earlier one is kept.")
_RECOMPUTED = CodedMessage(
    "recomputed", N_("The saved result was lost. This one was worked out again, and may differ.")
)


def current(store: Store, record: int) -> Result | None:
    row = store.db.execute("SELECT result FROM results WHERE record = ?", [record]).fetchone()
    return cast(Result, json.loads(row[0])) if row else None


def earlier(store: Store, record: int) -> list[Result]:
    """The results that were replaced, the oldest first."""
    query = "SELECT result FROM earlier_results WHERE record = ? ORDER BY id"
    return [json.loads(text) for (text,) in store.db.execute(query, [record])]


def add(store: Store, before: sqlite3.Row, result: Result) -> None:
    """Make `result` the record's own, and tell in its notes how it came to be."""
    shown = current(store, before["id"])
    if shown and _substance(shown) == _substance(result):
        result["notes"] = shown["notes"]
        return
    # Naming a recording that the button made completes its result, and corrects nothing.
    if shown and before["patient"] is not None:
        result["notes"].append(CodedMessage("revised", _REVISED, _as_it_was(before)).to_json())
    elif before["rebuilt"]:
        result["notes"].append(_RECOMPUTED.to_json())
    model = (result["prediction"] if result["kind"] == "rest" else None) or hierarchy_of(result)
    row = {
        "software": __version__,
        "definitions": DEFINITIONS_VERSION,
        "model": model and model["model"],
        "model_checksum": model and model["checksum"],
        "result": json.dumps(result, allow_nan=False, separators=(",", ":")),
    }
    install(store, before["id"], row)


def install(store: Store, record: int, row: Row) -> None:
    """Make this row the current result, and keep the one that it replaces."""
    query = "SELECT * FROM results WHERE record = ?"
    replaced = store.db.execute(query, [record]).fetchone()
    store.db.execute("DELETE FROM results WHERE record = ?", [record])
    store.insert("results", row | {"record": record})
    if replaced:
        keep_earlier(store, record, dict(replaced))


def keep_earlier(store: Store, record: int, row: Row) -> None:
    """Keep a result as an earlier version, unless the record has it already."""
    held = filter(None, [current(store, record), *earlier(store, record)])
    if _substance(json.loads(row["result"])) not in map(_substance, held):
        store.insert("earlier_results", row | {"id": None, "record": record})


def is_revised(result: Result) -> bool:
    return any(note["code"] == "revised" for note in result["notes"])


def _substance(result: Result) -> str:
    notes = [note for note in result["notes"] if note["code"] not in ("revised", "recomputed")]
    return json.dumps({**result, "notes": notes}, sort_keys=True)


def _as_it_was(row: sqlite3.Row) -> str:
    summary = json.loads(row["summary"])
    facts = {"age": row["age"], "sex": row["sex"]}
    facts |= {name: summary.get(name) for name in ("band", "stage", "reason")}
    said = [f"{name} {value}" for name, value in facts.items() if value is not None]
    return f"before: {', '.join(said)}" if said else ""


def summarise(result: Result) -> dict[str, Any]:
    """Pick the few figures that lists and trends show, which are kept beside the record."""
    summary: dict[str, Any] = {
        "outcome": result["status"],
        "reason": result["reasons"][0]["code"] if result["reasons"] else None,
        "demonstration": is_demonstration(result) or None,
    }
    if result["kind"] == "rest":
        summary |= _rest(result)
    elif result["kind"] == "reflex":
        summary["stage"] = result["stage"] and result["stage"]["stage"]
        for test in result["tests"]:
            summary |= test["measures"] or {}
    else:
        # A whole day's SDNN is not comparable with that of five minutes, so it trends apart.
        summary |= {"day_sdnn" if name == "sdnn" else name: v for name, v in result["day"].items()}
    return {name: value for name, value in summary.items() if value is not None}


def _rest(result: RestResult) -> dict[str, Any]:
    features, norms, prediction = result["features"] or {}, result["norms"], result["prediction"]
    return {
        **{name: features.get(name) for name in ("mean_hr", "sdnn", "rmssd")},
        **{f"{name}_percentile": norm["percentile"] for name, norm in (norms or {}).items()},
        **{name: prediction and prediction.get(name) for name in ("band", "score")},
    }
