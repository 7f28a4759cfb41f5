"""Normal-to-normal intervals, and where they are broken."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.hrv.spline import spline

# An ectopic beat costs two intervals and a couplet three. A longer hole would hide whole breaths.
_MAX_FILLED = 3


def intervals_ms(beat_time_s: Floats) -> Floats:
    """Intervals between beats, rounded so that equal ones are equal despite floating point."""
    return ((beat_time_s[1:] - beat_time_s[:-1]) * 1000).round(4)


@dataclass(frozen=True)
class NNSeries:
    """Holds NN intervals, one to an array element. All were measured; none is an estimate."""

    time_s: Floats
    """When the interval ends."""
    rr_ms: Floats
    joined: Bools
    """Whether the interval directly follows the one before it. The first does not."""

    @classmethod
    def from_rr(cls, rr_ms: Floats) -> Self:
        """An unbroken series that starts at time 0."""
        rr_ms = np.asarray(rr_ms, np.float64)
        return cls(np.cumsum(rr_ms) / 1000, rr_ms, np.arange(len(rr_ms)) > 0)

    @classmethod
    def between(cls, beat_time_s: Floats, keep: Bools) -> Self:
        """Those intervals between the beats that `keep` marks."""
        joined = np.zeros(len(keep), np.bool_)
        joined[1:] = keep[:-1]
        return cls(beat_time_s[1:][keep], intervals_ms(beat_time_s)[keep], joined[keep])

    def __len__(self) -> int:
        return len(self.rr_ms)

    def pairs(self) -> tuple[Floats, Floats]:
        """Each interval and the next, where no gap lies between: the Poincaré plot's points."""
        joined = self.joined[1:]
        return self.rr_ms[:-1][joined], self.rr_ms[1:][joined]

    def runs(self) -> tuple[Ints, Ints]:
        """Where each unbroken run starts, and where it stops (exclusive)."""
        edges = np.concatenate([[0], np.flatnonzero(~self.joined[1:]) + 1, [len(self)]])
        return edges[:-1], edges[1:]

    def filled(self) -> Self:
        """The series with its short holes interpolated, for measures that need even spacing."""
        after = np.flatnonzero(~self.joined[1:]) + 1
        hole_s = self.time_s[after] - self.rr_ms[after] / 1000 - self.time_s[after - 1]
        missing = np.rint(2000 * hole_s / (self.rr_ms[after - 1] + self.rr_ms[after]))
        short = (missing >= 1) & (missing <= _MAX_FILLED)
        if not short.any():
            return self
        after, hole_s, count = after[short], hole_s[short], missing[short].astype(np.int64)
        where = np.repeat(after, count)
        place = np.arange(len(where)) - np.repeat(np.cumsum(count) - count, count) + 1
        time_s = self.time_s[where - 1] + place * np.repeat(hole_s / count, count)
        rr_ms = np.clip(spline(self.time_s, self.rr_ms, time_s), self.rr_ms.min(), self.rr_ms.max())
        joined = self.joined.copy()
        joined[after] = True
        return type(self)(
            np.insert(self.time_s, where, time_s),
            np.insert(self.rr_ms, where, rr_ms),
            np.insert(joined, where, True),
        )
