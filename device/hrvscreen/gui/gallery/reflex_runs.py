"""Simulated batteries that leave the usual path, for the gallery."""

import math
from collections.abc import Mapping
from functools import cache

from hrvscreen.ecg.simulation.reflexes import SimulatedPerson
from hrvscreen.gui.autostart import move_for
from hrvscreen.json_types import Json
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.screening.reflex.battery import ReflexSession
from hrvscreen.screening.reflex.selection import ReflexSelection
from hrvscreen.screening.results import LiveStatus, ReflexResult

_FS_HZ = 250
_ANSWERS = {"age": 52, "sex": "f"}
_SKIP = {"action": "skip"}


def _cuff(systolic: int, diastolic: int) -> Json:
    return {"action": "cuff", "systolic": systolic, "diastolic": diastolic}


def _run(
    kind: str, lineup: ReflexSelection, moves: Mapping[str, Json]
) -> tuple[dict[str, LiveStatus], ReflexResult]:
    """The first status at each place, and the result. `moves` are by place; others are as usual."""
    person = SimulatedPerson(kind, _FS_HZ)
    plan = Plan("reflex", Person(52, "f"), battery=lineup)
    session = ReflexSession(plan, SignalSource(_FS_HZ, origin="simulated"))
    seen: dict[str, LiveStatus] = {}
    while not session.done:
        live = session.status()
        step, question = live["reflex"], live["reflex"]["question"]
        place = f"{step['test']}-{question['name'] if question else step['step']}"
        usual = {"action": "no"} if question else move_for(step)
        again = place in seen
        seen.setdefault(place, live)
        if move := moves.get(f"{place}-again" if again else place, usual):
            if cue := session.check(move):
                person.cue(cue)
            session.act(move)
        else:
            session.push(person.read(math.ceil((step["remaining_s"] or 0) * _FS_HZ)))
    return seen, session.result()


@cache
def unusual() -> tuple[dict[str, LiveStatus], dict[str, ReflexResult]]:
    """Statuses and results, by the names of their scenes."""
    moves = {"valsalva-bp": _cuff(132, 84), "standing-cuff-after": _cuff(96, 70)}
    steps, fall = _run("healthy", ReflexSelection.of(_ANSWERS, handgrip=True), moves)
    moves = {"deep-breathing-rest-again": _SKIP, "valsalva-eye_disease": {"action": "yes"}}
    weak, unconfirmed = _run(
        "neuropathy", ReflexSelection.of(_ANSWERS), {**moves, "standing-rest": _SKIP}
    )
    shown = ("valsalva-valve", "valsalva-bp", *(name for name in steps if "handgrip" in name))
    statuses = {f"reflex-{name}": steps[name] for name in shown}
    statuses["reflex-fall"] = steps["standing-review"]
    statuses["reflex-again"] = weak["deep-breathing-review"]
    statuses["reflex-left-out"] = weak["standing-rest"]
    short = _run("healthy", ReflexSelection.of(_ANSWERS, short=True), {})[1]
    return statuses, {"stage-fall": fall, "stage-unconfirmed": unconfirmed, "stage-short": short}
