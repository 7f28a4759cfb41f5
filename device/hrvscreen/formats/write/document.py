"""A result with what its exports need besides: whose it is, when, where, and the signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from hrvscreen.care.patient import Patient
from hrvscreen.care.readings import Reading
from hrvscreen.care.visit import Visit
from hrvscreen.formats.origin import mark_of
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.hrv.series import NNSeries
from hrvscreen.screening.results import Result, ScoreJson


@dataclass(frozen=True)
class Document:
    result: Result
    patient: str = ""
    recorded_at: datetime | None = None
    """Local time of the first sample; None where the clock was not to be trusted."""
    clinic: str = ""
    record_id: str = ""
    ecg: EcgRecording | None = None
    """The whole recording, on the result's time scale."""
    interrupted: bool = False
    visit: Visit | None = None
    """Its action, risk and answers stand in place of the result's, which may be out of date."""
    person: Patient | None = None
    glucose_unit: str = "mg/dL"
    earlier: Sequence[Reading] = ()
    record_uid: str = ""
    store_uid: str = ""

    @property
    def origin(self) -> str:
        return "simulated" if self.ecg and self.ecg.simulated else self.result["origin"]

    @property
    def mark(self) -> str | None:
        """What every export must say, where the signal was simulated or replayed."""
        return mark_of(self.origin)

    @property
    def status(self) -> str:
        """`ok`, `refused` or `interrupted`."""
        noted = any(note["code"] == "interrupted" for note in self.result["notes"])
        return "interrupted" if self.interrupted or noted else self.result["status"]

    @property
    def tests(self) -> list[ScoreJson]:
        return self.result["tests"] if self.result["kind"] == "reflex" else []

    @property
    def series(self) -> NNSeries:
        """The normal-to-normal intervals of a resting result; empty for any other."""
        series = self.result.get("series") if self.result["kind"] == "rest" else None
        return NNSeries(
            np.array(series["time_s"] if series else (), np.float64),
            np.array(series["rr_ms"] if series else (), np.float64),
            np.array(series["joined"] if series else (), np.bool_),
        )


@dataclass(frozen=True)
class VisitDocument:
    visit: Visit
    person: Patient | None = None
    recordings: Sequence[Document] = ()
    """The oldest first. A visit may have none."""
    clinic: str = ""
    language: str = "en"
    """Of the patient's slip. The doctor's pages are in English."""
    glucose_unit: str = "mg/dL"
    earlier: Sequence[Reading] = ()
    """The readings that count of the person's earlier visits, the oldest first."""
    hospital: str = ""
    store_uid: str = ""
