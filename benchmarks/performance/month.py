"""How quickly the month is counted with 20,000 people, and how long the daemon's loop then waits.

Each simulated person has two visits within two years. A fifth have diabetes or hypertension.
"""

import random
import statistics
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from unittest.mock import patch

from benchmarks.support.daemon_rig import connect, cpu_s, daemon
from hrvscreen.care.action import decide
from hrvscreen.care.facts import Facts
from hrvscreen.care.patient import Patient
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic.operations import exports
from hrvscreen.store import mirror, patients, visits
from hrvscreen.store.database import Store

_PEOPLE, _DAYS, _REPEATS = 20_000, 730, 5


def _fill(folder: Path) -> None:
    dice, today = random.Random(0), datetime.now().astimezone()
    with Store(folder) as store, patch.object(mirror, "file"), store.transaction():
        for number in range(_PEOPLE):
            known = {"age": dice.randrange(20, 80), "sex": dice.choice("fm")}
            known |= {"known_diabetes": number % 10 == 0, "known_hypertension": number % 10 == 1}
            for days in sorted(dice.sample(range(_DAYS), 2), reverse=True):
                when = Timestamp((today - timedelta(days)).isoformat(timespec="seconds"), True)
                taken = {"glucose": dice.randrange(75, 220), "bp": [dice.randrange(110, 165), 80]}
                visit = Visit.opened(f"P{number:05}", when).add(known | taken, when)
                action = decide(Facts(visit.answers, visit.readings))
                visits.save(store, visit.with_advice({"action": action, "risk": None}))
            patients.save(store, Patient(f"P{number:05}").learn(known, when))


def _report(folder: Path) -> None:
    with (
        daemon(folder, f"{folder}.no-board") as process,
        connect(folder) as client,
        connect(folder) as other,
    ):
        month = client.call("month")["earlier"]
        print(
            "People screened in the month:", client.call("month", month=month)["counts"]["screened"]
        )
        before_s, waits_s, others_s = cpu_s(process.pid), [], []
        for _ in range(_REPEATS):
            began_s = time.perf_counter()
            client.call("month", month=month)
            waits_s.append(time.perf_counter() - began_s)
        cpu_ms = 1000 * (cpu_s(process.pid) - before_s) / _REPEATS
        print(f"The month: {cpu_ms:.0f} ms of CPU, {1000 * statistics.median(waits_s):.0f} ms wait")
        client.send("month", month=month)
        while not client.events(0.02):
            began_s = time.perf_counter()
            other.call("status")
            others_s.append(time.perf_counter() - began_s)
        print(f"Longest wait for a status meanwhile: {1000 * max(others_s):.0f} ms")
    for period in ("month", "day"):
        began_s = time.process_time()
        exports.export_counts(folder, to=folder.parent, period=period)
        print(f"The counts file by {period}: {time.process_time() - began_s:.1f} s of CPU")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        _fill(Path(name, "data"))
        _report(Path(name, "data"))


if __name__ == "__main__":
    main()
