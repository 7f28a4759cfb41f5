"""The patient's slip, for simulated people with each level of action."""

from datetime import date, datetime, time, timedelta
from typing import Any

from hrvscreen.care.readings import Reading
from hrvscreen.gui.gallery.scripted import Scenes, new_flow
from hrvscreen.gui.screens.visit.slip import SlipScreen
from hrvscreen.screening.advice import advise

_PULSE, _PRESSURE = Reading("pulse", 72), Reading("bp", [124, 78])
_PEOPLE: dict[str, tuple[dict[str, Any], list[Reading]]] = {
    "urgent": ({"symptoms": ["chest-pain"]}, [Reading("bp", [190, 115])]),
    "crowded": (
        {"symptoms": ["stroke", "faint"]},
        [
            Reading("pulse", 142), Reading("bp", [200, 120]), Reading("glucose", 45, "fasting"),
            Reading("hba1c", 10.5),
        ],
    ),
    "doctor": ({}, [_PULSE, _PRESSURE, Reading("glucose", 240, "random")]),
    "test": ({}, [_PULSE, Reading("bp", [146, 92]), Reading("glucose", 165, "random")]),
    "routine": ({}, [Reading("glucose", 92, "fasting")]),
    "child": ({"age": 15}, [_PULSE]),
    "child-in-doubt": ({"age": 15}, [Reading("bp", [190, 115]), Reading("glucose", 300, "random")]),
}  # fmt: skip


def scenes() -> Scenes:
    for name, (answers, readings) in _PEOPLE.items():
        yield f"slip-{name}", SlipScreen(new_flow(), _visit(answers, readings))
    earlier = {"action": None, "due": None, "clock_ok": False, "patient": "DEMO/WARD-7/2026/001042"}
    yield "slip-no-action", SlipScreen(new_flow(), _visit({}, []) | earlier)


def _visit(answers: dict[str, Any], readings: list[Reading]) -> Any:
    answers, opened = {"age": 52, "sex": "f", **answers}, datetime.combine(date.today(), time(10))
    advice, at = advise(answers, readings), opened.isoformat()
    due = opened.date() + timedelta(advice["action"]["due_days"])
    taken = [{**reading._asdict(), "at": at, "clock_ok": True} for reading in readings]
    return {
        **advice, "patient": "10421", "opened_at": at, "clock_ok": True, "simulated": True,
        "due": due.isoformat(), "answers": answers, "readings": taken, "results": [],
    }  # fmt: skip
