"""Whether a person in the cohort has diabetes, and how that is known.

One test is no diagnosis, so the table says where each label came from. The limits are always the
standard ones, so that the tables of different clinics can be joined.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from hrvscreen.care.facts import has_diabetes
from hrvscreen.care.limits import Limits
from hrvscreen.care.readings import Reading
from hrvscreen.care.visit import Visit

# Ours. A test further from the recording than this says little about it.
_FURTHEST_DAYS = 365
_LIMITS = Limits()


def labelled(
    recorded: Visit, theirs: Sequence[Visit], confirmed: Mapping[str, Any]
) -> dict[str, Any]:
    """The columns of a label. `confirmed` is the diagnosis, with the register's answers."""
    tests = {name: _nearest(name, recorded, theirs, confirmed) for name in ("glucose", "hba1c")}
    verdicts = {name: means_diabetes(reading) for name, reading in tests.items() if reading}
    if "diabetes" in confirmed:
        diabetes, source = confirmed["diabetes"], "diagnosis"
    elif has_diabetes(confirmed) or has_diabetes(recorded.all_answers):
        diabetes, source = True, "known_diabetes"
    else:
        diabetes = max((each for each in verdicts.values() if each is not None), default=None)
        deciding = [name for name, verdict in verdicts.items() if verdict == diabetes]
        source = "" if diabetes is None else "+".join(deciding)
    glucose = tests["glucose"]
    return {
        "diabetes": diabetes,
        "label_source": source,
        "glucose_kind": glucose and glucose.kind,
        # A meter's LO or HI gives a label, and no number.
        **{n: r.value if r and not isinstance(r.value, str) else None for n, r in tests.items()},
    }


def _nearest(
    name: str, recorded: Visit, theirs: Sequence[Visit], confirmed: Mapping[str, Any]
) -> Reading | None:
    """Pick the nearest test that settles the question: of one day's, the fasting or last one."""
    near: list[tuple[int, Reading]] = []
    for visit in theirs:
        apart = (visit.when.days_since(recorded.when), recorded.when.days_since(visit.when))
        days = 0 if visit.uid == recorded.uid else next((d for d in apart if d is not None), None)
        if days is not None and days <= _FURTHEST_DAYS:
            near += [(days, reading) for reading in visit.counted if reading.name == name]
    if name in confirmed:  # it has no date
        near.append((_FURTHEST_DAYS + 1, Reading(name, confirmed[name])))
    near.sort(
        key=lambda pair: (means_diabetes(pair[1]) is not None, -pair[0], pair[1].kind == "fasting")
    )
    return near[-1][1] if near else None


def means_diabetes(reading: Reading) -> bool | None:
    """Whether a value means diabetes. None for one that only a fasting test can settle."""
    if reading.name == "hba1c":
        return reading.number >= _LIMITS.hba1c_high
    is_fasting = reading.kind == "fasting"
    high = _LIMITS.glucose_fasting_high if is_fasting else _LIMITS.glucose_random_high
    # Version 0.1 did not ask for the kind, so such a value may be a fasting one.
    doubtful = {"random": _LIMITS.glucose_random_raised, None: _LIMITS.glucose_fasting_high}
    return (
        None
        if doubtful.get(reading.kind, high) <= reading.number < high
        else reading.number >= high
    )
