"""Which of the user's names goes to which of a trained model's inputs."""

import re
from collections.abc import Sequence
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen.inference.inputs import CATALOGUE
from hrvscreen_export.cohort import columns as headers
from hrvscreen_export.cohort.cells import is_sex_header
from hrvscreen_export.cohort.sheets import plain_name
from hrvscreen_export.sources.spec import Spec

# As pandas.get_dummies names them.
_SEX_DUMMY = re.compile(r"(sex|gender)_(f|m|female|male)", re.IGNORECASE)


def own_names(model: Any) -> list[str]:
    names = [
        str(n) for n in getattr(model, "feature_names_", getattr(model, "feature_names_in_", []))
    ]
    return [] if all(name.isdecimal() for name in names) else names


def width_of(model: Any) -> int:
    return int(len(getattr(model, "feature_names_", ())) or model.n_features_in_)


def used_inputs(spec: Spec, width: int, *, by_splits: bool = False) -> set[int]:
    """The inputs that reach the classifier; with `by_splits`, only those that a tree asks about."""
    sources = _sources(spec["steps"], [{i} for i in range(width)])
    if "members" in spec:
        reached = set().union(*(used_inputs(each, len(sources)) for each in spec["members"]))
    elif by_splits and "borders" in spec:
        reached = set(spec["columns"][spec["columns"] >= 0].tolist())
    else:
        reached = set(range(len(sources)))
    return set().union(*(sources[i] for i in reached))


def _sources(steps: Sequence[Spec], sources: list[set[int]]) -> list[set[int]]:
    """For each column after the steps, the inputs that it is made from."""
    for step in steps:
        if step["step"] == "select":
            sources = [sources[i] for i in step["columns"]]
        elif step["step"] == "branches":
            sources = [s for branch in step["branches"] for s in _sources(branch["steps"], sources)]
        elif (mixing := step.get("matrix", step.get("rows"))) is not None:
            sources = [set().union(*sources)] * mixing.shape[1]
    return sources


def names_of(model: Any, spec: Spec, features: Sequence[str], notes: list[str]) -> list[str | None]:
    """A name for each of the model's inputs, or None for one that it drops.

    The user may name them all, or only those that count. `sex_F` and `sex_M` count as one.
    """
    own, width = own_names(model), width_of(model)
    used, asked = used_inputs(spec, width), used_inputs(spec, width, by_splits=True)
    # A tree may leave a feature unused by luck. One that the device cannot give is not demanded.
    used -= {i for i, name in enumerate(own) if name.lower() not in CATALOGUE and i not in asked}
    known = ["sex" if _SEX_DUMMY.fullmatch(name) else name for name in own]
    needed = list(dict.fromkeys(known[i] if own else str(i) for i in sorted(used)))
    given = headers.rejoined(features, own) or needed * bool(own)
    if len(given) == width:
        names = _in_own_order(given, own) if own else given
        names = ["sex" if _SEX_DUMMY.fullmatch(name) else name for name in names]
    elif len(given) == len(needed):
        pairs = dict(zip(needed, _in_own_order(given, needed) if own else given, strict=True))
        names = [pairs.get(known[i] if own else str(i), "") for i in range(width)]
    else:
        listed = f" ({', '.join(needed)})" if own else ""
        raise InputError(
            f"the model takes {len(needed)} inputs{listed} and {len(given)} are named; "
            "give each a name, in order, with --features"
        )
    if renamed := [f"{own[i]} as {names[i]}" for i in sorted(used) if own and own[i] != names[i]]:
        notes.append(f"Taking the model's {', '.join(renamed)}.")
    if dropped := [own[i] if own else f"input {i + 1}" for i in range(width) if i not in used]:
        notes.append(f"The model makes no use of {', '.join(dropped)}, so that is not asked for.")
    return [name if i in used else None for i, name in enumerate(names)]


def _in_own_order(names: list[str], own: list[str]) -> list[str]:
    """Put the names in the model's order: `sdnn` is its `SDNN (ms)`, wherever it is listed."""
    if sorted(names) == sorted(own):
        return own
    given, known = list(map(_meaning, names)), list(map(_meaning, own))
    if sorted(given) == sorted(set(known)):
        return [names[given.index(each)] for each in known]
    for name, ours, theirs in zip(names, given, known, strict=True):
        if ours != theirs and ours in known:
            raise InputError(f"the model takes {name} elsewhere; use the order {','.join(own)}")
    return names


def _meaning(name: str) -> str:
    return "sex" if is_sex_header(name) or _SEX_DUMMY.fullmatch(name) else plain_name(name)
