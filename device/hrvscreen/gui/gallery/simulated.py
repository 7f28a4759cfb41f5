"""Results and live statuses for the gallery, from simulated people through the real pipeline."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from hrvscreen.ecg.simulation.reflexes import SimulatedPerson
from hrvscreen.ecg.simulation.synthesis import to_counts
from hrvscreen.ecg.track import Track
from hrvscreen.gui.autostart import move_for
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.model import Model
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.json_types import Json
from hrvscreen.link.players import FindingPlayer, PersonPlayer
from hrvscreen.screening.long.assessment import assess_long
from hrvscreen.screening.plan import SECONDS_A_DAY, Person, Plan, SignalSource
from hrvscreen.screening.protocols import RHYTHM_S
from hrvscreen.screening.reflex.battery import ReflexSession
from hrvscreen.screening.reflex.selection import ReflexSelection
from hrvscreen.screening.results import LiveStatus, ReflexResult
from hrvscreen.screening.session import SignalMonitor, open_session

_FS_HZ = 250
_SOURCE = SignalSource(_FS_HZ, origin="simulated")
PERSON = Person(52, "f")
CAVEATS = Person(78, "m", beta_blocker=True)
_ANSWERS = {"age": 52, "sex": "f"}
_SKIP = {"action": "skip"}


@cache
def model(name: str = DEFAULT_MODEL) -> Model:
    return ModelLibrary(None).load(name)


@cache
def trace(duration_s: float) -> Any:
    values = to_counts(SimulatedPerson("healthy", _FS_HZ).read(round(duration_s * _FS_HZ)))
    monitor = SignalMonitor(_SOURCE)
    monitor.push(values)
    event = {"stream": 1, "start_s": 0, "fs_hz": _FS_HZ, "values": values.tolist()}
    return {**event, "beats": monitor.take_beats()}


@cache
def rest(
    kind: str, duration_s: int = 300, model_name: str = DEFAULT_MODEL, paced: bool = False
) -> Any:
    person = Person(52, "f", pacemaker=paced) if kind == "healthy" else CAVEATS
    session = open_session(Plan("quick", person), _SOURCE, model(model_name), None)
    session.push(SimulatedPerson(kind, _FS_HZ).read(duration_s * _FS_HZ))
    return session.result()


@cache
def battery(kind: str, spoilt: bool = False) -> tuple[dict[str, Any], Any]:
    """The status in each step, and the result. `spoilt` loses signal and skips Valsalva."""
    person = SimulatedPerson(kind, _FS_HZ)
    session = open_session(
        Plan("reflex", PERSON if kind == "healthy" else CAVEATS), _SOURCE, None, None
    )
    steps = {}
    while not session.done:
        reflex = session.status()["reflex"]
        first_s = min(12, reflex["remaining_s"] or 1)
        session.push(person.read(round(first_s * _FS_HZ)))
        steps[f"{reflex['test']}-{reflex['step']}"] = session.status()
        if move := move_for(reflex):
            move = _SKIP if spoilt and reflex["test"] == "valsalva" else move
            if cue := session.check(move):
                person.cue(cue)
            session.act(move)
        else:
            samples = person.read(math.ceil(((reflex["remaining_s"] or 0) - first_s) * _FS_HZ))
            is_standing = (reflex["test"], reflex["step"]) == ("standing", "manoeuvre")
            session.push(samples, lead_off=spoilt and is_standing)
    return steps, session.result()


@cache
def long(hours: int) -> Any:
    rng = np.random.default_rng(0)
    start_s = 10 * 3600
    at_s = np.arange(0, hours * 3600, 0.86)
    night = np.cos(2 * np.pi * (start_s + at_s - 3 * 3600) / SECONDS_A_DAY)
    drift = np.interp(at_s, at_s[::600], rng.normal(0, 35, len(at_s[::600])))
    breath = (22 + 10 * night + drift / 8) * np.sin(2 * np.pi * at_s / 4.2)
    rr_ms = 860 + 110 * night + drift + breath + rng.normal(0, 6, len(at_s))
    track = Track.from_rr(rr_ms).cut(0, hours * 3600)
    return assess_long(track, PERSON, clock_s=start_s, origin="simulated")


@cache
def heart(kind: str) -> tuple[Any, Any]:
    """The result and the ECG of one of the simulated hearts that have a finding."""
    samples = FindingPlayer(kind, _FS_HZ).read(300 * _FS_HZ).samples
    session = open_session(Plan("quick", PERSON), _SOURCE, model(), None)
    session.push(samples)
    return session.result(), samples


@cache
def rhythm(kind: str) -> Any:
    """A result of the one-minute protocol."""
    player = PersonPlayer if kind == "healthy" else FindingPlayer
    session = open_session(Plan("rhythm", PERSON), _SOURCE, None, None)
    session.push(player(kind, _FS_HZ).read(RHYTHM_S * _FS_HZ).samples)
    return session.result()


def _cuff(systolic: int, diastolic: int) -> Json:
    return {"action": "cuff", "systolic": systolic, "diastolic": diastolic}


def _run_battery(
    kind: str, lineup: ReflexSelection, moves: Mapping[str, Json]
) -> tuple[dict[str, LiveStatus], ReflexResult]:
    """The first status at each place, and the result. `moves` are by place; others are as usual."""
    person = SimulatedPerson(kind, _FS_HZ)
    session = ReflexSession(Plan("reflex", PERSON, battery=lineup), _SOURCE)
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
def unusual_batteries() -> tuple[dict[str, LiveStatus], dict[str, ReflexResult]]:
    """Statuses and results, by the names of their scenes."""
    moves = {"valsalva-bp": _cuff(132, 84), "standing-cuff-after": _cuff(96, 70)}
    steps, fall = _run_battery("healthy", ReflexSelection.of(_ANSWERS, handgrip=True), moves)
    moves = {"deep-breathing-rest-again": _SKIP, "valsalva-eye_disease": {"action": "yes"}}
    weak, unconfirmed = _run_battery(
        "neuropathy", ReflexSelection.of(_ANSWERS), {**moves, "standing-rest": _SKIP}
    )
    shown = ("valsalva-valve", "valsalva-bp", *(name for name in steps if "handgrip" in name))
    statuses = {f"reflex-{name}": steps[name] for name in shown}
    statuses["reflex-fall"] = steps["standing-review"]
    statuses["reflex-again"] = weak["deep-breathing-review"]
    statuses["reflex-left-out"] = weak["standing-rest"]
    short = _run_battery("healthy", ReflexSelection.of(_ANSWERS, short=True), {})[1]
    return statuses, {"stage-fall": fall, "stage-unconfirmed": unconfirmed, "stage-short": short}
