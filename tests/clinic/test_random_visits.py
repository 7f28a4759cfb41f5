"""The same for people and visits: no reading, outcome, name or shown action is ever lost."""

import random
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest

from hrvscreen.clinic import charts
from hrvscreen.clinic.operations import records as record_ops
from hrvscreen.clinic.operations import register, upkeep
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.errors import InputError
from hrvscreen.store import visits
from hrvscreen.store.database import Store
from tests.store.samples import add_record, people, rebuilt

IDS = ("1", "2", "3", "4")


def state(folder):
    with Store(folder) as store:
        every = {v.id: charts.visit_reply(store, v.id) for v in visits.select(store, "1")}
        files = {patient: charts.patient_reply(store, patient) for patient in people(store)}
    return every, files, visit_ops.due(folder)["visits"]


def readings(every):
    return Counter(str(r["value"]) for visit in every.values() for r in visit["readings"])


def actions(visit):
    return [visit["action"], *visit["earlier_actions"]]


class Clinic:
    """Each action is given a visit, and gives the IDs whose visits it may change."""

    def __init__(self, folder, seed, calendar):
        self.folder, self.random, self.calendar = folder / "data", random.Random(seed), calendar
        self.values = iter(self.random.sample(range(400, 4000), 200))
        self.copies = []

    def _id(self):
        """After a merge, an old ID stands for the person's present one."""
        return visit_ops.lookup(self.folder, patient=self.random.choice(IDS))["patient"]

    def see(self, _):
        patient, sex = self._id(), self.random.choice("fffffm")
        value = next(self.values) / 10
        visit_ops.visit(
            self.folder, patient=patient, age=50, sex=sex, glucose=value, name=f"N{value}"
        )
        return [patient]

    def record(self, _):
        with Store(self.folder) as store:
            add_record(store, patient := self._id(), seconds=2, at=self.calendar.date)
        return [patient]

    def wait(self, _):
        self.calendar.wait(days=self.random.choice([1, 20]))

    def close(self, visit):
        outcome = self.random.choice(["seen", "declined", None])
        visit_ops.close_visit(self.folder, visit=visit["id"], outcome=outcome)
        return [visit["patient"]]

    def move(self, visit):
        new = self._id()
        assert (
            visit_ops.move_visit(self.folder, visit=visit["id"], patient=new)["visit"]["patient"]
            == new
        )
        return [visit["patient"], new]

    def correct(self, visit):
        new = self._id()
        for line in visit["records"][:1]:
            record_ops.assign(self.folder, record=line["id"], patient=new)
        return [visit["patient"], new]

    def merge(self, visit):
        old, new, files = visit["patient"], self._id(), state(self.folder)[1]
        with suppress(InputError):
            merged = register.merge(self.folder, patient=old, into=new)["person"]
            assert merged["name"] == (files[new]["name"] or files[old]["name"])
            assert old not in state(self.folder)[1]
        return [old, new]

    def delete_and_restore(self, visit):
        before, files, _ = state(self.folder)
        self.back_up(visit)
        register.delete(self.folder, patient=visit["patient"])
        assert visit["id"] not in state(self.folder)[0]
        upkeep.restore(self.folder, path=self.copies[-1])
        assert state(self.folder)[:2] == (before, files)

    def back_up(self, _):
        self.copies.append(Path(upkeep.backup(self.folder, to=self.folder.parent)["file"]))

    def restore_an_old_backup(self, _):
        before = state(self.folder)
        for path in self.random.sample(self.copies, min(len(self.copies), 1)):
            upkeep.restore(self.folder, path=path)
        assert state(self.folder) == before

    def change_card(self, visit):
        before = state(self.folder)
        self.back_up(visit)
        self.folder = self.folder.with_name(f"{self.folder.name}+")
        upkeep.restore(self.folder, path=self.copies[-1])
        assert state(self.folder) == before

    def damage_database(self, _):
        before = state(self.folder)
        rebuilt(self.folder).close()
        assert state(self.folder) == before


ACTIONS = [name for name in vars(Clinic) if name[0] != "_"]


@pytest.mark.parametrize("seed", range(2))
def test_nothing_is_lost_and_everyone_referred_is_listed(tmp_path, calendar, seed):
    clinic = Clinic(tmp_path, seed, calendar)
    before = {}
    for action in clinic.random.choices([*ACTIONS, "see", "see", "see", "record"], k=30):
        chosen = clinic.random.choice(list(before.values())) if before else None
        asked = getattr(clinic, action if chosen else "see")(chosen) or ()
        after, _, due = state(clinic.folder)
        assert not readings(before) - readings(after), action
        shown = [each for visit in after.values() for each in actions(visit)]
        for number, was in before.items():
            assert all(each in shown for each in actions(was)), action
            if was["patient"] not in asked:
                assert after[number] | {"is_today": 0} == was | {"is_today": 0}, action
        own = [entry["patient"] for entry in due if not entry["other_person"]]
        assert len(own) == len(set(own)), action
        for visit in after.values():
            assert {line["patient"] for line in visit["records"]} <= {visit["patient"]}, action
            if (level := visit["action"]["level"]) in ("urgent", "doctor") and not visit["outcome"]:
                listed = {e["action"]["level"] for e in due if e["patient"] == visit["patient"]}
                assert listed & {level, "urgent"}, action
        before = after
