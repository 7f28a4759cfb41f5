"""The healthy people of the Autonomic Aging study, five resting minutes each, in two halves."""

import csv
from dataclasses import dataclass

import numpy as np

from benchmarks.support.public_data import public_path
from hrvscreen.ecg.track import Track


@dataclass(frozen=True)
class HealthyPerson:
    age: float
    """The middle of the person's age band."""
    sex: str
    track: Track


def healthy_people(*, tuned: bool) -> list[HealthyPerson]:
    """Load the people. Limits may be set on every second one; the rest are only ever scored."""
    folder = public_path("healthy_rr")
    rows = list(csv.DictReader((folder / "people.csv").read_text().splitlines()))
    return [
        HealthyPerson(
            float(row["age"]), row["sex"], Track.from_rr(np.loadtxt(folder / row["file"]))
        )
        for row in rows[0 if tuned else 1 :: 2]
    ]
