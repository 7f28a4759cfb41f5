"""Finds when a Valsalva strain began, and so where its extremes are to be sought.

Nobody blows exactly on the cue, and most people first take a deep breath. That breath speeds
the heart, also where the reflex is lost, and must not be taken for the response. It ends in a
landmark: the strain raises the pressure at once, and the heart slows sharply.
"""

from dataclasses import dataclass

import numpy as np

from hrvscreen.screening.reflex.tachogram import Tachogram

_SLOWING_S = (-2.5, 6.0)  # where it peaks, if the strain begins within about 4 s of the cue
_SLOWING_TAKES_S = 4.0
_CLEAR_SLOWING = 0.05  # of the interval; without it, the strain is taken to begin on the cue
_PEAK_AFTER_S = 2.0  # 1.3 to 2.5 s in real strains

_HELD_S = (3.0, 13.0)  # after that peak, and before even the shortest strain ends
_LATER_S = (7.0, 19.0)  # real strains last 13 to 19 s
_AFTER_S = (13.0, 49.0)  # to 30 s after the longest
_PHASES_S = ((0.0, 5.0), (9.0, 15.0), (18.0, 24.0), (22.0, 28.0))


@dataclass(frozen=True)
class Strain:
    """A strain's onset, and the spans that follow from it, in seconds from the cue."""

    onset_s: float
    slowing: float
    """The share by which the interval grew at the onset."""

    @property
    def held_s(self) -> tuple[float, float]:
        """When the breath was certainly held."""
        return self._from_onset(_HELD_S)

    @property
    def later_s(self) -> tuple[float, float]:
        """Where the shortest interval is sought."""
        return self._from_onset(_LATER_S)

    @property
    def after_s(self) -> tuple[float, float]:
        """Where the longest is sought."""
        return self._from_onset(_AFTER_S)

    @property
    def phases_s(self) -> list[tuple[float, float]]:
        """The early slowing, the fast plateau, and the rebound of a short and of a long strain."""
        return [self._from_onset(span_s) for span_s in _PHASES_S]

    def _from_onset(self, span_s: tuple[float, float]) -> tuple[float, float]:
        return self.onset_s + span_s[0], self.onset_s + span_s[1]


def find_strain(curve: Tachogram) -> Strain:
    def slowing(peak: int) -> float:
        before = curve.between(curve.time_s[peak] - _SLOWING_TAKES_S, curve.time_s[peak])
        return float(curve.rr_ms[peak] / curve.rr_ms[before & curve.valid].min() - 1)

    peaks = np.flatnonzero(curve.valid & curve.between(*_SLOWING_S)).tolist()
    size, peak_s = max(((slowing(p), float(curve.time_s[p])) for p in peaks), default=(0.0, 0.0))
    return Strain(peak_s - _PEAK_AFTER_S if size > _CLEAR_SLOWING else 0.0, size)
