"""How quickly the register and the history answer through the socket, with 20,000 people.

Each simulated person has two visits within two years, the first with a recording.
"""

import math
import random
import sqlite3
import statistics
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from unittest.mock import patch

from benchmarks.support.daemon_rig import PERSON, PacedPlayer, await_elapsed, connect, cpu_s, daemon
from hrvscreen import durable
from hrvscreen.care.patient import Patient
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.clinic import check_in, recordings, triage, upgrade
from hrvscreen.clinic.operations import exports
from hrvscreen.daemon.client import Client
from hrvscreen.json_types import Json
from hrvscreen.link.virtual_board import VirtualBoard
from hrvscreen.store import database, patients, records, results, schema
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file
from hrvscreen.store.journal.playback import Analysis

_PEOPLE = 20_000
_DAYS = 730
_REPEATS = 15
_NAMES = (
    ("Sita", "Gita", "Ram", "Shyam", "Lakshmi", "Mohammed", "Rina", "Anil", "Fatima", "Gopal"),
    ("Rani", "Prasad", "Bala", "Chandra"),
    ("Devi", "Kumar", "Das", "Mondal", "Khatun", "Singh"),
)
_QUESTIONS: dict[str, tuple[str, Json]] = {
    "Offer the next ID": ("lookup", {}),
    "Look up an ID": ("lookup", {"patient": "P00042"}),
    "Add a reading to a visit": ("visit", {"patient": "P00043", "weight_kg": 60}),
    "Today": ("today", {}),
    "First page of Due": ("due", {}),
    "Due, 1,000 entries on": ("due", {"offset": 1000}),
    "Close an entry": ("close_visit", {"visit": 9, "outcome": "seen"}),
    "A person's file": ("person", {"patient": "P00042"}),
    "First page of people": ("patients", {}),
    "Search for a name": ("patients", {"search": "devi seeta"}),
    "Search for a name and a village": ("patients", {"search": "Raam Kumar Gitapur"}),
    "Search for a phone": ("patients", {"search": "+91 98000 04242"}),
    "Search for one letter": ("patients", {"search": "a"}),
    "Look for a likely duplicate": ("lookup", {"name": "Sita Devi", "village": "Nowhere"}),
    "First page of records": ("records", {}),
    "A page 1,900 records back": ("records", {"offset": 1900}),
    "Open a record": ("record", {"record": 1}),
    "View 10 s of ECG": ("ecg", {"record": 1, "start_s": 200}),
}


def _fill(folder: Path, size: int) -> None:
    """Copies of the first record's result, under other people. Their ECGs are not needed."""
    dice, today = random.Random(size), datetime.now().astimezone()
    with Store(folder) as store, patch.object(durable, "sync"):
        store.db.execute("PRAGMA synchronous = OFF")
        header = journal_file.outline(records.journal_of(store, 1)).header
        result = results.current(store, 1)
        assert result
        for number in range(store.next_number("records"), size + 1):
            patient = f"P{number:05}"
            first, second = (
                Timestamp((today - timedelta(days)).isoformat(timespec="seconds"), True)
                for days in sorted(dice.sample(range(_DAYS), 2), reverse=True)
            )
            with store.transaction():
                name = " ".join(dice.choice(words) for words in _NAMES)
                village, phone = f"{dice.choice(_NAMES[0])}pur", f"98{number:08}"
                patients.save(store, Patient(patient, name=name, village=village, phone=phone))
                made = replace(header, number=number, patient=patient, recorded_at=first.at)
                record = recordings.add(store, uuid.uuid4().hex, made)
                outcome = Analysis("ok", 300, result)
                recordings.keep(store, records.row_of(store, record), outcome)
                visit = check_in.visit_for(store, patient, {}, second)
                visit = visit.add({"glucose": dice.randrange(75, 220), "bp": [125, 80]}, second)
                triage.evaluate_and_save(store, visit)


def _migration_ms(folder: Path) -> tuple[float, float]:
    """Time the migration and the review of the same records, in the tables of version 0.1."""
    with tempfile.TemporaryDirectory() as name:
        with closing(sqlite3.connect(Path(name, database.FILE_NAME))) as db, db:
            db.execute("PRAGMA journal_mode = WAL")
            db.execute("ATTACH ? AS full", [str(folder / database.FILE_NAME)])
            db.executescript(";".join([*map(str, schema.MIGRATIONS[0]), "PRAGMA user_version = 1"]))
            db.execute("INSERT INTO patients SELECT patient, pseudonym, NULL FROM full.patients")
            for table in ("identity", "records", "results"):
                names = ", ".join(row[1] for row in db.execute(f"PRAGMA main.table_info({table})"))
                db.execute(f"INSERT INTO main.{table} SELECT {names} FROM full.{table}")
        migration_ms = _cpu_ms(lambda: Store(Path(name)).close())
        with Store(Path(name)) as store:
            return migration_ms, _cpu_ms(lambda: upgrade.finish(store))


def _cpu_ms(work: Callable[[], object]) -> float:
    began_s = time.process_time()
    work()
    return 1000 * (time.process_time() - began_s)


def _request_ms(client: Client, pid: int, command: str, args: Json) -> tuple[float, float]:
    """The daemon's mean CPU time, and the median wait."""
    waits_s, before_s = [], cpu_s(pid)
    for _ in range(_REPEATS):
        began_s = time.perf_counter()
        client.call(command, **args)
        waits_s.append(time.perf_counter() - began_s)
    return 1000 * (cpu_s(pid) - before_s) / _REPEATS, 1000 * statistics.median(waits_s)


def _report(folder: Path, port: str) -> None:
    print("| ms | CPU | Wait |\n|---|---|---|")
    with daemon(folder, port) as process, connect(folder) as client:
        assert client.call("patients")["total"] == _PEOPLE
        once = {"Start the daemon": 1000 * cpu_s(process.pid)}
        for question, ask in _QUESTIONS.items():
            cpu_ms, wait_ms = _request_ms(client, process.pid, *ask)
            print(f"| {question} | {cpu_ms:.0f} | {wait_ms:.0f} |")
    out = folder.parent
    once |= {
        "Write the counts of all 730 days": _cpu_ms(lambda: exports.export_counts(folder, to=out)),
        "Write the whole register": _cpu_ms(lambda: exports.export_register(folder, to=out)),
    }
    steps = "Migrate 20,000 records from version 0.1", "Review everyone afterwards"
    once |= dict(zip(steps, _migration_ms(folder), strict=True))
    print(*(f"| {work} | {ms:.0f} | |" for work, ms in once.items()), sep="\n")


def main() -> None:
    player = PacedPlayer(1000, 310)
    player.rush_s = 301
    with tempfile.TemporaryDirectory() as name, VirtualBoard(player, speed=math.inf) as board:
        folder = Path(name, "data")
        with daemon(folder, board.path), connect(folder) as client:
            client.call("start", **PERSON)
            await_elapsed(client, math.inf)
        _fill(folder, _PEOPLE)
        _report(folder, board.path)


if __name__ == "__main__":
    main()
