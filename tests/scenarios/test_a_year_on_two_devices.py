"""A clinic's year on two devices, played at random against a model of what must never be lost.

It uses only the socket's operations and the exported register, so it runs on any version.
"""

import csv
import os
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from hrvscreen import durable
from hrvscreen.clinic.operations.catalogue import OPERATIONS
from hrvscreen.config.clock import Clock
from hrvscreen.errors import InputError
from hrvscreen.store.database import Store

PEOPLE = {"1": (30, "f"), "2": (34, "f"), "kp-3": (60, "m"), "4": (64, "m"), "5": (8, "f")}
SPELLINGS = {"1": ["1", "१"], "kp-3": ["kp-3", "KP-3"]}
# Few values, so that equal readings are common.
READINGS = [("glucose", v) for v in (45, 95, 95, 170, 260, 400)] + [
    ("bp", v) for v in ([120, 80], [120, 80], [150, 95], [190, 115])
]
STEPS = {
    "see": 12, "wait": 6, "strike_out": 2, "wrong_id": 2, "move": 2, "merge": 1, "close": 4,
    "die": 0.5, "clock_fault": 1, "restore": 4,
}  # fmt: skip
SEEDS = range(int(os.environ.get("HRVSCREEN_TEST_SEEDS", 2)))


class Device:
    def __init__(self, folder):
        self.folder, self.people, self.visits, self.due = folder, {}, [], []
        self.taken, self.struck = set(), set()
        """The model: each reading that it has had, by its value and time, and those struck out."""

    def do(self, operation, **args):
        return OPERATIONS[operation].run(self.folder, **args)

    def look(self):
        ids = [each["patient"] for each in self.do("patients")["patients"]]
        self.people = {each: self.do("person", patient=each)["person"] for each in ids}
        numbers = [line["id"] for person in self.people.values() for line in person["visits"]]
        self.visits = [self.do("visit", visit=number)["visit"] for number in numbers]
        self.due = self.do("due")["visits"]
        return self.people, self.visits, self.due

    def urgent_readings(self):
        """The readings of each visit that is listed as urgent. They tell it after a move."""
        listed = [entry["id"] for entry in self.due if entry["action"]["level"] == "urgent"]
        return [set(map(key, visit["readings"])) for visit in self.visits if visit["id"] in listed]

    def owner_of(self, readings):
        return next(v for v in self.visits if readings & set(map(key, v["readings"])))


def key(reading):
    return reading["name"], str(reading["value"]), reading["at"]


class Clinic:
    """Each step is given a device, and one of its visits."""

    def __init__(self, folder, seed, calendar):
        self.dice, self.calendar = random.Random(seed), calendar
        self.devices = [Device(folder / name) for name in "ab"]
        self.days, self.error_days, self.was_undated = 0, 0, False

    def see(self, device, _, typed=None):
        who = self.dice.choice(list(PEOPLE))
        (age, sex), (name, value) = PEOPLE[who], self.dice.choice(READINGS)
        patient = typed or self.dice.choice(SPELLINGS.get(who, [who]))
        given = {name: value, "known_diabetes": who == "4", "age": age, "sex": sex}
        try:
            visit = device.do("visit", patient=patient, **given)["visit"]
        except InputError as refusal:
            assert "dead" in str(refusal)
            return
        device.taken.add(key(visit["readings"][-1]))

    def wrong_id(self, device, visit):
        self.see(device, visit, self.dice.choice([*PEOPLE, "slip"]))

    def wait(self, *_):
        self.calendar.wait(days=(days := self.dice.choice([1, 1, 30, 120])))
        self.days += days

    def strike_out(self, device, visit):
        for reading in self.dice.sample(visit["readings"], min(len(visit["readings"]), 1)):
            device.do("visit", visit=visit["id"], remove=reading["id"])
            device.struck.add(key(reading))

    def move(self, device, visit):
        device.do("move_visit", visit=visit["id"], patient=self.dice.choice(list(PEOPLE)))

    def merge(self, device, visit):
        with suppress(InputError):
            device.do("merge", patient=visit["patient"], into=self.dice.choice(list(device.people)))

    def close(self, device, visit, outcomes=("seen", "done", "unreachable", "mistake", None)):
        device.do("close_visit", visit=visit["id"], outcome=self.dice.choice(outcomes))

    def die(self, device, visit):
        self.close(device, visit, ["died"])

    def clock_fault(self, device, _):
        if not self.error_days and self.dice.random() < 0.5:
            Clock(device.folder, appliance=True)
            self.calendar.restart()
            self.was_undated = True
            return
        # The year is set wrongly, or is put right.
        days = -self.error_days or self.dice.choice([3650, 365])
        self.error_days += days
        now = self.calendar.now
        self.calendar.now = replace(now, wall_s=now.wall_s + days * 86_400)
        for each in self.devices:
            Clock(each.folder).confirm()

    def restore(self, device, _):
        (other,) = (each for each in self.devices if each is not device)
        path = Path(other.do("backup", to=other.folder.parent / "stick")["file"])
        device.do("restore", path=path)
        once = device.look()
        device.do("restore", path=path)
        assert device.look() == once, "restoring twice changes nothing"
        device.taken |= other.taken
        device.struck |= other.struck


def check_readings(device):
    held = Counter(key(reading) for visit in device.visits for reading in visit["readings"])
    assert held == Counter(device.taken - device.struck), "no reading is lost or doubled"


def check_next_dates(device, was_undated):
    (path,) = device.do("export_register", to=device.folder.with_suffix(".csv"))["files"]
    for row in csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()):
        own = [v for v in device.people[row["patient"]]["visits"] if not v["other_person"]]
        if own and not any(visit["outcome"] == "died" for visit in own):
            assert row["level"] and (row["due"] or was_undated), "everyone alive has a next date"
    Path(path).unlink()


def check_urgent(device, before, acted_on):
    listed = {
        (e["patient"], e["other_person"]) for e in device.due if e["action"]["level"] == "urgent"
    }
    for readings in before:
        if readings and not readings & device.struck:
            visit = device.owner_of(readings)
            theirs = device.people[visit["patient"]]["visits"]
            is_closed = visit["outcome"] or any(each["outcome"] == "died" for each in theirs)
            is_listed = (visit["patient"], visit["other_person"]) in listed
            is_mended = visit["action"]["level"] != "urgent" and acted_on
            assert is_listed or is_closed or is_mended, "an urgent entry does not leave by itself"


@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_drops_out(tmp_path, calendar, monkeypatch, request, seed):
    monkeypatch.setattr(durable, "sync", lambda *_, **__: None)
    clinic = Clinic(tmp_path, seed, calendar)
    dice = clinic.dice
    for device in clinic.devices:  # as under a daemon, which keeps its store open
        request.addfinalizer(Store(device.folder).close)
    while clinic.days < 365:
        device, (step,) = dice.choice(clinic.devices), dice.choices(list(STEPS), STEPS.values())
        urgent, held = device.urgent_readings(), device.taken - device.struck
        visit = dice.choice(device.visits) if device.visits else None
        getattr(clinic, step if visit else "see")(device, visit)
        calendar.wait(hours=0.02)
        device.look()
        check_readings(device)
        check_next_dates(device, clinic.was_undated)
        # Only a reading that is added or struck out can make an urgent visit milder.
        regrouped = step in ("move", "merge", "restore")
        check_urgent(device, urgent, regrouped or held != device.taken - device.struck)
