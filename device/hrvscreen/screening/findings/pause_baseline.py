"""Reads the baseline where beats are missing, to tell a still heart from a failed signal."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from hrvscreen.arrays import Bools, Bytes, Floats
from hrvscreen.ecg.track import CELLS_HZ, Beats, Fault, Track
from hrvscreen.hrv.rolling import running_count, running_quantile

# Shares of the usual heartbeat. Under the first, a wave of another shape may be a P wave or noise;
# under the second too, where it is within this multiple of what came between the usual beats.
FAINT, TALLEST_P, _P_TIMES = 0.3, 0.6, 1.7
# A lone wave above this may be a heartbeat of another kind, unless P waves are as large. In a lead
# that is fading, far less may be. Noise is no lone wave: it stays within a multiple of its median.
_QUIET, _QUIET_IF_FADED, _HISS_TIMES = 0.12, 0.06, 3
# The height of the witnesses is a low quantile, since ectopic beats and artefacts are often taller.
_LOW = 0.25
# From the end of a T wave, at this share of the interval, until the next complex begins.
_T_END, _LATEST_T_END_S, _COMPLEX_S = 0.6, 0.6, 0.15
# An amplifier that is thrown this many heights off its baseline is deaf until it has recovered.
# No wave of a heartbeat stays there for this many cells.
_THROWN, _THROWN_CELLS = 0.5, 7
# Our board's filter pulls it back at once, and it then stays this far on the other side, for longer
# than any T wave.
_REBOUND, _REBOUND_CELLS = 0.12, 9
# A loose electrode picks up hum, which the filters hide. Without beats the swing should fall.
_SWING_TIMES = 1.2
# Share of the witnesses' envelope. No living signal is this still.
_DEAD = 1e-4


@dataclass(frozen=True)
class Cells:
    """The decimated signal of a stretch, with one element for each cell."""

    time_s: Floats
    level: Floats
    envelope: Floats
    swing: Floats
    """0 in a second that reaches outside the stretch."""
    contact: Bytes

    @classmethod
    def of(cls, track: Track, start_s: float, end_s: float) -> Self:
        assert track.decimated is not None
        origin = math.floor(track.start_s)
        first = max(math.floor(start_s) - origin, 0)
        seconds = track.decimated[first : max(math.ceil(end_s) - origin, 0)]
        time_s = origin + first + (np.arange(len(seconds) * CELLS_HZ) + 0.5) / CELLS_HZ
        inside = (time_s >= start_s) & (time_s <= end_s)
        whole = (time_s >= math.ceil(start_s)) & (time_s < math.floor(end_s))
        return cls(
            time_s[inside],
            seconds["level"].ravel()[inside],
            seconds["envelope"].ravel()[inside],
            np.where(whole, seconds["swing"].repeat(CELLS_HZ), 0)[inside],
            seconds["contact"].repeat(CELLS_HZ)[inside],
        )

    def marked(self, fault: Fault) -> Bools:
        marked: Bools = self.contact & int(fault) != 0
        return marked


@dataclass(frozen=True)
class ReferenceLevels:
    """The signal's levels while the heart beats."""

    height: float
    envelope: float
    p_waves: float
    """What P waves and noise may reach, as a share of the beats."""
    swing: float
    baseline: tuple[float, float]

    @classmethod
    def among(cls, track: Track, witnesses: Beats) -> Self | None:
        time_s = witnesses.time_s
        cells = Cells.of(track, time_s[0] - _COMPLEX_S, time_s[-1] + _COMPLEX_S)
        if not len(swings := cells.swing[cells.swing > 0]):
            return None
        position = cells.time_s.searchsorted
        own = cells.envelope.take(position(time_s - 0.5 / CELLS_HZ), mode="clip")
        if not (envelope := float(np.quantile(own, _LOW))) > 0:
            return None
        starts = position(time_s[:-1] + np.minimum(_T_END * np.diff(time_s), _LATEST_T_END_S))
        stops = position(time_s[1:] - _COMPLEX_S)
        peaks = [cells.envelope[a:b].max() for a, b in zip(starts, stops, strict=True) if b > a]
        between = float(np.median(peaks)) / envelope if peaks else 0.0
        low, high = np.quantile(cells.level, [_LOW, 1 - _LOW])
        return cls(
            height=float(np.quantile(witnesses.amplitude, _LOW)),
            envelope=envelope,
            p_waves=min(_P_TIMES * between, TALLEST_P),
            swing=float(np.quantile(swings, 1 - _LOW)),
            baseline=(float(low), float(high)),
        )

    def lost(self, cells: Cells) -> Bools:
        """Mark the cells from where an electrode comes off or the amplifier is thrown.

        Only a heartbeat can show that contact is back.
        """
        low, high = self.baseline
        reach = _THROWN * self.height
        off = (cells.level < low - reach) | (cells.level > high + reach)
        thrown = _lasts(off, _THROWN_CELLS)
        return np.logical_or.accumulate(thrown | cells.marked(Fault.LEAD_OFF))

    def is_jolted(self, cells: Cells) -> bool:
        """Whether the signal is thrown one way and then swings slowly back past its baseline."""
        low, high = self.baseline
        beyond = np.array([cells.level - high, low - cells.level]) / self.height
        return any(
            (
                np.logical_or.accumulate(_lasts(out > _THROWN, 2))
                & _lasts(back > _REBOUND, _REBOUND_CELLS)
            ).any()
            for out, back in (beyond, beyond[::-1])
        )

    def still(self, cells: Cells, *, faded: bool) -> Bools:
        """Mark the cells that have signal, and nothing in it that could be a small heartbeat."""
        share = cells.envelope / self.envelope
        if faded:
            loud = share > _QUIET_IF_FADED
        else:
            hiss = share < np.minimum(_HISS_TIMES * running_quantile(share, 0.5, CELLS_HZ), FAINT)
            loud = (share > max(self.p_waves, _QUIET)) & ~hiss
        loud |= cells.swing > _SWING_TIMES * self.swing
        return ~(loud | self.lost(cells) | cells.marked(Fault.GAP))

    def dead(self, cells: Cells) -> Bools:
        return cells.marked(Fault.FLAT) | (cells.envelope < _DEAD * self.envelope)


def _lasts(marks: Bools, cells: int) -> Bools:
    lasting: Bools = running_count(marks, cells) == cells
    return lasting
