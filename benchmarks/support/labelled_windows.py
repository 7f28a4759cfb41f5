"""What the cardiologists' labels say of any window of a labelled record."""

import math
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from benchmarks.support.public_data import public_path
from hrvscreen.arrays import Bools, Floats

_BEATS = list("NLRBAaJSVrFejnE/fQ?")
# Sinus beats, with or without bundle branch block.
_NORMAL = list("NLRB")
_PACED = list("/f")
_SINUS_RHYTHMS = ["(N", "(SBR"]
# Notes of a P wave with no beat, a missed beat and a pause; and a QRS-like artefact.
_BREAK_SYMBOLS = list("x|")
_BREAK_NOTES = ["MISSB", "PSE"]
_SAME_BEAT_S = 0.15


def svdb_labels(*, tuned: bool) -> list[Path]:
    """Load svdb's labels. Limits may be set on even-numbered records; odd ones are only scored."""
    return sorted(public_path("svdb").glob("*[02468].atr" if tuned else "*[13579].atr"))


@dataclass(frozen=True)
class Truth:
    """A window's rhythm and HRV by its labels. SDNN and RMSSD are NaN with too few normal beats."""

    sdnn: float
    rmssd: float
    ectopic: float
    """Shares of the beats."""
    paced: float
    sinus: float
    """Shares of the time."""
    fibrillation: float
    flutter: float
    grid_ms: float
    """The step of the labels' clock."""

    @property
    def is_plain_sinus(self) -> bool:
        return self.sinus > 0.95 and self.ectopic < 0.02

    def off_grid(self) -> tuple[float, float]:
        """SDNN and RMSSD less what rounding adds: 2 and 6 times a beat's variance."""
        variance = self.grid_ms**2 / 12
        return (
            math.sqrt(max(self.sdnn**2 - 2 * variance, 0)),
            math.sqrt(max(self.rmssd**2 - 6 * variance, 0)),
        )


@dataclass(frozen=True)
class RecordLabels:
    time_s: Floats
    symbols: NDArray[np.str_]
    rhythm_start_s: Floats
    rhythms: NDArray[np.str_]
    breaks_s: Floats
    """Marks between two beats which say that they are not successive sinus beats."""
    grid_ms: float

    @classmethod
    def read(cls, path: Path) -> Self:
        # wfdb uses a deprecated pandas call as it loads and as it reads.
        with warnings.catch_warnings(action="ignore"):
            import wfdb

            labels = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
        time_s, symbols = labels.sample / labels.fs, np.array(labels.symbol)
        notes = np.array([note.strip("\0") for note in labels.aux_note])
        beat, change = np.isin(symbols, _BEATS), symbols == "+"
        # A subtype of -1 on a change of signal quality says that both leads are unreadable.
        broken = np.isin(symbols, _BREAK_SYMBOLS) | np.isin(notes, _BREAK_NOTES)
        broken |= (symbols == "~") & (labels.subtype == -1)
        # Some records have no rhythm label until the first change.
        starts_s, rhythms = np.append(-1.0, time_s[change]), np.append("(N", notes[change])
        return cls(time_s[beat], symbols[beat], starts_s, rhythms, time_s[broken], 1000 / labels.fs)

    def between(self, start_s: float, end_s: float) -> Bools:
        return (self.time_s >= start_s) & (self.time_s <= end_s)

    def rhythm_each_second(self, start_s: float, end_s: float) -> NDArray[np.str_]:
        middles_s = np.arange(start_s, end_s) + 0.5
        return self.rhythms[np.searchsorted(self.rhythm_start_s, middles_s) - 1]

    def retimed(self, detected_s: Floats) -> Self:
        """The same beats and classes at the detector's times, where it found them."""
        after = np.clip(np.searchsorted(detected_s, self.time_s), 1, len(detected_s) - 1)
        nearer = self.time_s - detected_s[after - 1] < detected_s[after] - self.time_s
        found_s = detected_s[after - nearer]
        time_s = np.where(np.abs(found_s - self.time_s) < _SAME_BEAT_S, found_s, self.time_s)
        return replace(self, time_s=time_s)

    def truth(self, start_s: float, end_s: float, *, unbroken: bool = False) -> Truth:
        """Work out a window's truth with plain numpy, sharing no code with what it checks."""
        inside = self.between(start_s, end_s)
        symbols, rr_ms = self.symbols[inside], np.diff(self.time_s[inside]) * 1000
        normal = np.isin(symbols, _NORMAL)
        nn = normal[:-1] & normal[1:]
        if unbroken:
            nn &= np.diff(np.searchsorted(self.breaks_s, self.time_s[inside])) == 0
        changes = np.diff(rr_ms)[nn[:-1] & nn[1:]]
        enough = len(changes) >= 30
        rhythm = self.rhythm_each_second(start_s, end_s)
        return Truth(
            sdnn=float(rr_ms[nn].std(ddof=1)) if enough else math.nan,
            rmssd=math.sqrt(np.mean(changes**2)) if enough else math.nan,
            ectopic=float(np.mean(~normal)),
            paced=float(np.mean(np.isin(symbols, _PACED))),
            sinus=float(np.mean(np.isin(rhythm, _SINUS_RHYTHMS))),
            fibrillation=float(np.mean(rhythm == "(AFIB")),
            flutter=float(np.mean(rhythm == "(AFL")),
            grid_ms=self.grid_ms,
        )
