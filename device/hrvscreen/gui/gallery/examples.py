"""Example answers of the daemon, for the gallery."""

from dataclasses import asdict
from typing import Any

from hrvscreen import __version__
from hrvscreen.config.settings import Settings
from hrvscreen.daemon import machine_checks
from hrvscreen.daemon.hardware.power import PowerState
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import N_
from hrvscreen.inference import hierarchy_stages
from hrvscreen.inference.inputs import Input
from hrvscreen.link.status import Condition, LinkStatus
from hrvscreen.screening.session import ADVICE
from hrvscreen.store.results import summarise

NOW = "2026-03-02T10:15:00+05:30"
VISIT = {"patient": "DEMO-1042", "age": 52, "sex": "f", "protocol": "quick"}
SETTINGS = asdict(Settings(clinic_name="Demonstration clinic", hospital="Demo District Hospital"))
SEVENTEEN_INPUTS = [asdict(Input.named(name)) for name in (*list(FEATURES)[:16], "age")]


def status(language: str, link: Condition = Condition.STREAMING, **changes: object) -> Any:
    state, message = link.value
    return {
        "software": __version__,
        "link": {"state": state, "message": message, "origin": "simulated"},
        "power": PowerState().to_json(),
        "live": live("good"),
        "alarm": None,
        "audible": True,
        "recording": None,
        "pin_set": True,
        "recovery_code_set": False,
        "first_start": [],
        "appliance": False,
        "clock": {"state": "ok", "now": NOW},
        "settings": {**SETTINGS, "language": language},
        "warnings": [],
        "last_record": None,
        "counts": {"today": 12, "due": 5, "urgent": 0, "listed": 5},
        "waiting": [],
        "interrupted": [],
        **changes,
    }


def live(signal: str, **changes: object) -> Any:
    return {
        "signal": signal,
        "advice": ADVICE[signal],
        "alarm": None,
        "heart_rate": 68 if signal == "good" else None,
        "protocol": "quick",
        "phase": "recording",
        "remaining_s": 192,
        "total_s": 300,
        **changes,
    }


def recording(protocol: str, **changes: object) -> Any:
    fixed = {"record": 1, "visit": 1, "catching_up": False, "gives_up_in_s": None}
    return {**VISIT, **fixed, "protocol": protocol, **changes}


def record(result: Any, **changes: object) -> Any:
    return {
        **VISIT,
        **{key: result["person"][key] for key in ("age", "sex")},
        **{key: result[key] for key in ("kind", "status", "origin")},
        "id": 1,
        "visit": 1,
        "action": result["action"],
        "protocol": "quick" if result["kind"] == "rest" else result["kind"],
        "recorded_at": NOW,
        "clock_ok": True,
        "summary": summarise(result),
        **changes,
    }


def hierarchy(steps: int) -> Any:
    """A path through the first `steps` tests, taking the last outcome of each."""
    tests = [hierarchy_stages.TESTS[names[-1]] for names in hierarchy_stages.SEQUENCE[:steps]]
    outcomes = [test.outcomes[test.goes_on or list(test.outcomes)[-1]] for test in tests]
    complete = steps == len(hierarchy_stages.SEQUENCE)
    missing = (
        [] if complete else [{"code": "hour_missing", "message": hierarchy_stages.HOUR_MISSING}]
    )
    return {
        "simulated": True,
        "complete": complete,
        "path": [
            {"label": test.label, "outcome": outcome, "score": 0.8, "hour": 6 * place}
            for place, (test, outcome) in enumerate(zip(tests, outcomes, strict=True))
        ],
        "conclusion": outcomes[-1] if complete else hierarchy_stages.UNFINISHED,
        "notes": [
            *missing,
            hierarchy_stages.RESEARCH.to_json(),
            hierarchy_stages.SIMULATED.to_json(),
        ],
    }


def doctor() -> Any:
    found = machine_checks.check_board(
        LinkStatus(*Condition.WRONG_SKETCH.value, port="/dev/ttyACM0")
    )
    found += [
        machine_checks.check_power(PowerState(is_zero=True)),
        machine_checks.check_settings([]),
        machine_checks.check_sound(None, can_sound=False),
    ]
    return machine_checks.report([check.to_json() for check in found])


CLOCK_WARNING = {"code": "clock", "message": N_("The date is wrong. Set the date and time.")}
_STICK = {
    "name": "sda1",
    "path": "/sda1",
    "backups": ["backup-1.zip"],
    "models": ["own.hrvmodel"],
    "registers": ["Register 2026.xlsx", "Rampur.csv"],
}
_MODEL = {"name": "own", "title": "Type 2 diabetes", "kind": "classifier", "demonstration": False}
# One answer serves every request about a stick, since each reads only its own keys.
STICK_ANSWER = {
    "sticks": [_STICK],
    "files": ["DEMO-1042.pdf"],
    "file": "hrvscreen-2026-03-02",
    "records": 214,
    "added": 12,
    "already_here": 202,
    "people": 160,
    "visits": 305,
    "left_out": {"pacemaker": 3},
    "model": _MODEL,
    "offered": [{**_MODEL, "path": "own.hrvmodel", "evidence": ""}],
}
