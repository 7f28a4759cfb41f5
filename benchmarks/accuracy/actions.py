"""How often each level comes up: among Indian adults, and among healthy people at rest."""

import csv
import gzip
from collections import Counter
from collections.abc import Iterable
from typing import Any

from benchmarks.support.public_data import public_path
from hrvscreen import analyze
from hrvscreen.care.action import LEVELS, Action, is_emergency
from hrvscreen.care.readings import readings_in
from hrvscreen.screening.advice import advise


def _survey(with_glucose: bool) -> Iterable[Action]:
    with gzip.open(public_path("cohorts/india_ahs2014.csv.gz"), "rt") as file:
        for row in (row for row in csv.DictReader(file) if row["plausible"] == "1"):
            answers: dict[str, Any] = {
                "age": float(row["age"]),
                "sex": "m" if row["male"] == "1" else "f",
                "bmi": float(row["bmi"]),
                "pulse": float(row["pulse_bpm"]),
                "bp": [float(row["sbp"]), float(row["dbp"])],
                "glucose": float(row["fasting_glucose_mgdl"]) if with_glucose else None,
                "glucose_kind": "fasting",
            }
            yield advise(answers, readings_in(answers))["action"]


def _healthy() -> Iterable[Action]:
    folder = public_path("healthy_rr")
    for row in csv.DictReader((folder / "people.csv").read_text().splitlines()):
        age = float(row["age"]) if row["age"] else None
        yield analyze(folder / row["file"], age=age, sex=row["sex"] or None)["action"]


def main() -> None:
    columns = ["emergency", *reversed(LEVELS)]
    print("| People | Count |", " | ".join(columns), "| Emergencies |\n" + "|---" * 8 + "|")
    groups = {
        "Indian adults, before a blood test": _survey(with_glucose=False),
        "The same, with their fasting glucose": _survey(with_glucose=True),
        "Healthy Germans, from their intervals alone": _healthy(),
    }
    for title, group in groups.items():
        actions = list(group)
        levels = Counter("emergency" if is_emergency(a) else a["level"] for a in actions)
        causes = Counter(a["because"][0]["code"] for a in actions if is_emergency(a))
        shares = " | ".join(f"{levels[level] / len(actions):.2%}" for level in columns)
        print(
            f"| {title} | {len(actions):,} | {shares} | {dict(causes.most_common())} |", flush=True
        )


if __name__ == "__main__":
    main()
