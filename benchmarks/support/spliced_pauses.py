"""Pauses, and faults that look like them, spliced into a real ECG. The public records have few."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Floats, Ints

_AFTER_T_S, _BEFORE_P_S, _BEFORE_QRS_S = 0.5, 0.28, 0.07
SHORTEST_RR_S = 0.72
"""A faster heart leaves no baseline to copy."""


@dataclass(frozen=True)
class Site:
    """An ECG whose beat at `at` is to be the last for a while. Places count samples."""

    ecg: Floats
    fs_hz: float
    beats: Ints
    at: int
    noise: Floats
    """Recorded muscle noise, with an SD of 1."""
    wander: Floats

    def span(self, duration_s: float) -> int:
        return round(duration_s * self.fs_hz)

    @property
    def height(self) -> float:
        reach = self.span(0.08)
        return float(np.median([np.ptp(self.ecg[b - reach : b + reach]) for b in self.beats[1:-1]]))

    def with_inserted(self, wave: Floats) -> Floats:
        cut = self.beats[self.at] + self.span(_AFTER_T_S)
        return np.concatenate((self.ecg[:cut], self.ecg[cut] + _level(wave), self.ecg[cut:]))

    def with_changed(self, n: int, change: Callable[[Floats], Floats]) -> Floats:
        cut = self.beats[self.at] + self.span(_AFTER_T_S)
        ecg = self.ecg.copy()
        ecg[cut : cut + n] = ecg[cut] + change(ecg[cut : cut + n] - ecg[cut])
        return ecg

    def baseline(self, n: int, *, p_waves: bool = False) -> Floats:
        """Slight noise, and the record's own P waves if they go on."""
        wave = self.height * 0.004 * self.noise[:n]
        if p_waves:
            length, skip = self.span(_BEFORE_P_S), self.span(_BEFORE_QRS_S)
            places = range(self.span(0.2), n - length, self.span(0.8))
            for place, beat in zip(places, self.beats[1:], strict=False):
                wave[place : place + length - skip] += _level(self.ecg[beat - length : beat - skip])
        return wave


def _level(wave: Floats) -> Floats:
    return wave - np.linspace(wave[0], wave[-1], len(wave))


def _hum(site: Site, n: int) -> Floats:
    return 2 * site.height * np.sin(2 * np.pi * 50 * np.arange(n) / site.fs_hz) + site.baseline(n)


def _blocked(site: Site, n: int) -> Floats:
    return 1.5 * site.height * np.exp(-np.arange(n) / site.span(2)) + site.baseline(n)


Splice = Callable[[Site, int], Floats]
PAUSES: dict[str, Splice] = {
    "quiet baseline": lambda s, n: s.with_inserted(s.baseline(n)),
    "P waves go on": lambda s, n: s.with_inserted(s.baseline(n, p_waves=True)),
    "muscle noise, 2% of the QRS": lambda s, n: s.with_inserted(0.02 * s.height * s.noise[:n]),
    "wander, 15% of the QRS": lambda s, n: s.with_inserted(
        s.baseline(n) + 0.15 * s.height * s.wander[:n] / s.wander[:n].std()
    ),
    "to the end": lambda s, n: s.with_inserted(s.baseline(n))[
        : s.beats[s.at] + s.span(_AFTER_T_S) + n
    ],
}
FAULTS: dict[str, Splice] = {
    "beats a fifth as tall": lambda s, n: s.with_changed(n, lambda x: x / 5),
    "beats a tenth as tall": lambda s, n: s.with_changed(n, lambda x: x / 10),
    "dead input": lambda s, n: s.with_changed(n, np.zeros_like),
    "on the rail": lambda s, n: s.with_changed(n, lambda _: 1.5 * s.height + s.baseline(n)),
    "hum alone": lambda s, n: s.with_changed(n, lambda _: _hum(s, n)),
    "blocked amplifier": lambda s, n: s.with_changed(n, lambda _: _blocked(s, n)),
    "gap": lambda s, n: s.with_changed(n, lambda x: x * np.nan),
}
