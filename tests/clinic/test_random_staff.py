"""Whatever staff do and whatever breaks, only what they asked to change is changed."""

import random
from contextlib import suppress
from pathlib import Path

import pytest

from hrvscreen.clinic.operations import records as record_ops
from hrvscreen.clinic.operations import register, upkeep
from hrvscreen.errors import InputError
from hrvscreen.store import records
from hrvscreen.store.database import Store
from tests.store.samples import add_record, listed, people, rebuilt, spoil

IDS = ("1024", "1042", "7", "8")


class Clinic:
    """Each action gives the records and the IDs that it was asked to change."""

    def __init__(self, folder, seed, calendar):
        self.calendar = calendar
        self.folder, self.random, self.backups = folder / "data", random.Random(seed), []

    def shown(self):
        with Store(self.folder) as store:
            return {n: record_ops.record(self.folder, record=n) for n in listed(store)}, people(
                store
            )

    def record(self, _):
        with Store(self.folder) as store:
            add_record(store, self.random.choice(IDS), seconds=12, at=self.calendar.date)
        return (), ()

    def correct(self, line):
        before, known = self.shown()
        record, old, new = line["id"], line["patient"], self.random.choice(IDS)
        age = self.random.choice([line["age"], line["age"] + 1])
        with suppress(InputError):
            record_ops.assign(self.folder, record=record, patient=new, age=age)
        after, now_known = self.shown()
        was, now = before[record]["result"], after[record]
        assert was in (
            now["earlier_results"] if now["record"]["age"] != line["age"] else [now["result"]]
        )
        if old in now_known:
            return [record], ()
        assert now_known[new] == known[old] or new in known
        assert now_known[new][0] in (known[old][0], known.get(new, [None])[0])
        for diagnosis in filter(None, (known[each][1] for each in (old, new) if each in known)):
            assert diagnosis in [now["diagnosis"], *now["earlier_diagnoses"]]
        return [record], (old, new)

    def diagnose(self, line):
        values = {"hba1c": self.random.randrange(50, 120) / 10}
        register.diagnose(self.folder, patient=line["patient"], diagnosis=values)
        assert self.shown()[1][line["patient"]][1] == values
        return (), [line["patient"]]

    def delete(self, line):
        register.delete(self.folder, record=line["id"])
        left = {each["record"]["patient"] for each in self.shown()[0].values()}
        return [line["id"]], {line["patient"]} - left

    def damage_ecg(self, line):
        with Store(self.folder) as store, suppress(FileNotFoundError):
            self.random.choice([spoil, Path.unlink])(records.journal_of(store, line["id"]))
        return (), ()

    def damage_database(self, _):
        before = self.shown()
        rebuilt(self.folder).close()
        assert self.shown() == before
        return (), ()

    def change_norms(self, _):
        (self.folder / "norms.csv").write_text(f"broken {self.random.random()}")
        return (), ()

    def back_up(self, _):
        self.backups.append(Path(upkeep.backup(self.folder, to=self.folder.parent)["file"]))
        return (), ()

    def restore(self, _):
        if self.backups:
            upkeep.restore(self.folder, path=self.random.choice(self.backups))
        return (), ()


ACTIONS = [name for name in vars(Clinic) if name[0] != "_" and name != "shown"]


@pytest.mark.parametrize("seed", range(3))
def test_nothing_changes_unasked(tmp_path, calendar, seed):
    clinic = Clinic(tmp_path, seed, calendar)
    before, known = clinic.shown()
    for action in clinic.random.choices([*ACTIONS, "record", "correct"], k=40):
        line = clinic.random.choice(list(before.values()))["record"] if before else None
        asked_records, asked_ids = getattr(clinic, action if line else "record")(line)
        after, now_known = clinic.shown()
        for record in before.keys() - set(asked_records):
            was, now = before[record], after[record]
            # Its visit's action follows the other records of that visit.
            assert now["record"] | {"action": None} == was["record"] | {"action": None}, action
            assert now["result"] == was["result"], action
            assert all(each in now["earlier_results"] for each in was["earlier_results"]), action
        for patient in known.keys() - set(asked_ids):
            (pseudonym, diagnosis), now = known[patient], now_known[patient]
            assert now[0] == pseudonym, action
            assert now[1] == diagnosis or (action == "restore" and diagnosis is None), action
        assert len({pseudonym for pseudonym, _ in now_known.values()}) == len(now_known)
        before, known = after, now_known
