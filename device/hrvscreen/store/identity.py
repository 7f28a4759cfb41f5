"""Keeping a person's entry in the register when their ID is corrected or their records return."""

import json
from typing import Any

from hrvscreen.store import patients
from hrvscreen.store.database import Store
from hrvscreen.store.mirror import Row


def follow(store: Store, old: str | None, new: str) -> None:
    """A visit has gone from one ID to another. With the last of them goes the person."""
    here, left = patients.get(store, new), patients.find(store, old)
    patients.drop_if_unseen(store, old)
    if not left or patients.find(store, old):
        return
    theirs, ours = (json.loads(row["diagnosis"] or "{}") for row in (left, here))
    earlier = [each for row in (here, left) for each in json.loads(row["earlier_diagnoses"])]
    if any(ours.get(name, value) != value for name, value in theirs.items()):
        earlier.append(theirs)
    joined = _filled(here, left) | {
        "diagnosis": json.dumps(theirs | ours) if theirs or ours else None,
        "earlier_diagnoses": json.dumps(earlier),
    }
    if here["provisional"]:
        joined |= {name: left[name] for name in ("pseudonym", "provisional")}
    patients.change(store, here, joined)


def take_back(store: Store, offered: Row, *, prevails: bool) -> None:
    """Fill in a patient from a backup. `prevails` puts its pseudonym before ours."""
    is_new = not patients.find(store, offered["patient"])
    here = patients.register(store, offered["patient"])
    is_original = is_new or (here["provisional"] and not offered["provisional"])
    is_later = offered["pseudonym"] == here["pseudonym"] and offered["revision"] > here["revision"]
    row = _filled(offered, here) if is_original or is_later else _filled(here, offered)
    if not here["diagnosis"] and offered["diagnosis"]:
        row |= {name: offered[name] for name in ("diagnosis", "earlier_diagnoses")}
    if (is_original or prevails) and not patients.is_taken(store, offered):
        row |= {name: offered[name] for name in ("pseudonym", "provisional")}
    patients.change(store, here, row)
    # A copy is no later than its original.
    revision = max(here["revision"], offered["revision"])
    query = "UPDATE patients SET revision = ? WHERE patient = ?"
    store.db.execute(query, [revision, here["patient"]])


def earlier_diagnoses(store: Store, patient: str | None) -> list[dict[str, Any]]:
    row = patients.find(store, patient)
    return list(json.loads(row["earlier_diagnoses"])) if row else []


def _filled(first: Row, second: Row) -> Row:
    """The register's fields from `first`, and from `second` what that lacks."""
    aged = second if first["age"] is None else first
    return {
        **{name: first[name] or second[name] for name in (*patients.CONTACT, "sex")},
        **{name: aged[name] for name in ("age", "birth_year")},
        "answers": json.dumps(
            json.loads(second["answers"]) | json.loads(first["answers"]), sort_keys=True
        ),
    }
