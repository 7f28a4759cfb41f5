"""Kills while a typed reading is being saved."""

import random
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.support.daemon_rig import Verdict, connect, forked_daemon
from hrvscreen.care.readings import readings_in
from hrvscreen.clinic import charts, triage
from hrvscreen.json_types import Json
from hrvscreen.store import visits
from hrvscreen.store.database import Store


@dataclass
class _Patient:
    acknowledged: Json = field(default_factory=dict)
    """The visit, as in the last reply."""
    unanswered: dict[str, Any] = field(default_factory=dict)


@dataclass
class Typing:
    folder: Path
    port: str
    dice: random.Random
    patients: dict[str, _Patient] = field(default_factory=dict)

    def kill(self) -> None:
        """Of two patients' visits, the last is cut short in its opening or in a later reading."""
        names = [f"T{len(self.patients) + n}" for n in range(2)]
        self.patients |= {name: _Patient() for name in names}
        *answered, last = [names[0]] * 2 + [names[1]] * self.dice.randint(1, 3)
        with forked_daemon(self.folder, self.port), connect(self.folder) as client:
            for name in answered:
                began_s = time.monotonic()
                reply = client.call("visit", patient=name, **self._typed())
                self.patients[name].acknowledged = reply["visit"]
                took_s = time.monotonic() - began_s
            patient = self.patients[last]
            patient.unanswered = self._typed()
            client.send("visit", patient=last, **patient.unanswered)
            # A reply ends the wait, so the kill then comes at once after it.
            for event in client.events(self.dice.uniform(0, 1.3 * took_s)):
                assert event["event"] == "reply" and event["ok"]
                patient.acknowledged, patient.unanswered = event["data"]["visit"], {}

    def _typed(self) -> dict[str, Any]:
        pressure = [self.dice.randint(125, 220), self.dice.randint(60, 115)]
        return {"age": 50, "sex": "f", "bp": pressure, "glucose": self.dice.randint(50, 400)}

    def verdicts(self, store: Store) -> list[Verdict]:
        fates = [_fate(store, name, patient) for name, patient in self.patients.items()]
        told = [each.acknowledged for each in self.patients.values() if each.acknowledged]
        readings = sum(len(visit["readings"]) for visit in told)
        cut = sum(bool(patient.unanswered) for patient in self.patients.values())
        changed, partial = fates.count("changed"), fates.count("partial")
        return [
            (
                "Visits acknowledged, and their readings; visits lost or changed",
                f"{len(told)}, {readings}; {changed}",
                not changed,
            ),
            (
                "Entries killed before the reply; saved whole; saved in part",
                f"{cut}; {fates.count('added')}; {partial}",
                not partial,
            ),
        ]


def _fate(store: Store, name: str, patient: _Patient) -> str:
    """An entry that had no reply may be absent, or whole with the action that it calls for."""
    told, found = patient.acknowledged, visits.under(store, name)
    if len(found) != 1:
        return "changed" if told or found else "kept"
    kept = charts.visit_reply(store, found[0].id)
    if {**kept, "is_today": True} == told:
        return "kept"
    before = told.get("readings", [])
    if not patient.unanswered or kept["readings"][: len(before)] != before:
        return "changed"
    added = [(each["name"], each["value"]) for each in kept["readings"][len(before) :]]
    sent = [(reading.name, reading.value) for reading in readings_in(patient.unanswered)]
    is_judged = kept["action"] == triage.evaluate(store, found[0])["action"]
    return "added" if added == sent and is_judged else "partial"
