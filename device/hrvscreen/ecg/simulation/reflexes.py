"""Simulated people, who rest until they are cued and then show a reflex of known size."""

import math
from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.ecg.simulation.synthesis import EcgSynth

_REST_BREATH_HZ = 0.25
_PACED_BREATH_HZ = 0.1
_DURATION_S = {"deep-breathing": 60.0, "valsalva": 50.0, "standing": 65.0}
_GASP_S = 2.0  # from the cue to the strain
_FADE_S = 2.0  # resting variation gives way to the reflex, and comes back, over this long
# Blood pressure waves and slower drifts: frequency, and weight within `slow_ms`.
_SLOW_WAVES = ((0.009, 0.8), (0.023, 0.7), (0.071, 0.5), (0.103, 0.6))

_Knots = list[tuple[float, float]]  # seconds from the cue, and the interval then


@dataclass(frozen=True)
class Physiology:
    rr_ms: float
    breathing_ms: float
    slow_ms: float
    scatter_ms: float
    ei_ratio: float
    ratio_30_15: float
    valsalva_ratio: float
    gasp: float = 0.0
    """Share by which the deep breath before a strain shortens the interval."""
    strain_s: float = 15.0


PEOPLE = {
    "healthy": Physiology(
        880, 24, 30, 7, ei_ratio=1.3, ratio_30_15=1.25, valsalva_ratio=1.6, gasp=0.2
    ),
    "neuropathy": Physiology(
        680, 3, 7, 1.5, ei_ratio=1.02, ratio_30_15=1.0, valsalva_ratio=1.05, gasp=0.02
    ),
}


def reflex_rr_ms(body: Physiology, test: str, since_s: float) -> float:
    """The interval that starts `since_s` after the cue: half a cosine from knot to knot."""
    if test == "deep-breathing":
        since_s %= 1 / _PACED_BREATH_HZ
    times_s, values_ms = zip(*_SHAPES[test](body), strict=True)
    position = float(np.interp(since_s, times_s, range(len(times_s))))
    eased = math.floor(position) + (1 - math.cos(math.pi * (position % 1))) / 2
    return float(np.interp(eased, range(len(times_s)), values_ms))


def _breath(body: Physiology) -> _Knots:
    """The heart quickens gradually, and slows within three beats as the breath goes out."""
    shortest_ms = 2 * body.rr_ms / (body.ei_ratio + 1)
    longest_ms = shortest_ms * body.ei_ratio
    wave = [(2.5, shortest_ms), (3.2, shortest_ms), (5.7, longest_ms), (6.5, longest_ms)]
    period_s = 1 / _PACED_BREATH_HZ
    return [(at_s + turn * period_s, rr_ms) for turn in (-1, 0, 1) for at_s, rr_ms in wave]


def _valsalva(body: Physiology) -> _Knots:
    """A deep breath, a slowing as the strain begins, a steady climb, and a sudden rebound."""
    shortest_ms = body.rr_ms / body.valsalva_ratio**0.6
    longest_ms = shortest_ms * body.valsalva_ratio
    release_s = _GASP_S + body.strain_s
    return [
        (0, body.rr_ms),
        (_GASP_S - 0.5, body.rr_ms * (1 - body.gasp)),
        (_GASP_S + 1.5, body.rr_ms * (1 + body.gasp / 4)),
        (_GASP_S + 11, shortest_ms),
        (release_s + 1, shortest_ms),
        (release_s + 3.5, longest_ms),
        (release_s + 6, longest_ms),
        (release_s + 25, body.rr_ms),
    ]


def _standing(body: Physiology) -> _Knots:
    """A jump as the muscles work, a second climb as the pressure falls, and a quick rebound."""
    # Standing speeds even a heart that has no rebound.
    shortest_ms = 0.97 * body.rr_ms / body.ratio_30_15
    longest_ms = shortest_ms * body.ratio_30_15
    beat_s = (body.rr_ms + 3 * shortest_ms) / 4000
    return [
        (0, body.rr_ms),
        (4 * beat_s, (body.rr_ms + 2 * shortest_ms) / 3),
        (14 * beat_s, shortest_ms),
        (16 * beat_s, shortest_ms),
        (24 * beat_s, longest_ms),
        (30 * beat_s, longest_ms),
        (50 * beat_s, (shortest_ms + longest_ms) / 2),
    ]


_SHAPES = {"deep-breathing": _breath, "valsalva": _valsalva, "standing": _standing}


class SimulatedPerson:
    """An endless ECG in mV. `kind` is a key of `PEOPLE`, or a physiology of your own."""

    def __init__(self, kind: str | Physiology, fs_hz: float, seed: int = 0) -> None:
        self._body = PEOPLE[kind] if isinstance(kind, str) else kind
        self._fs_hz = fs_hz
        self._random = np.random.default_rng(seed)
        self._phases = self._random.uniform(0, 2 * math.pi, len(_SLOW_WAVES))
        self._synth = EcgSynth(fs_hz, self._next_rr_s, seed)
        self._position = 0
        self._test: str | None = None
        self._cued_s = 0.0

    def cue(self, name: str) -> None:
        """Begin a manoeuvre now. Any other cue returns the person to rest."""
        self._test = name if name in _DURATION_S else None
        self._cued_s = self._position / self._fs_hz

    def read(self, n: int) -> Floats:
        paced = 0
        if self._test == "deep-breathing":
            end = round((self._cued_s + _DURATION_S[self._test]) * self._fs_hz)
            paced = min(max(end - self._position, 0), n)
        self._position += n
        parts = [np.empty(0)]
        for count, breath_hz in ((paced, _PACED_BREATH_HZ), (n - paced, _REST_BREATH_HZ)):
            if count:
                self._synth.breaths_per_min = 60 * breath_hz
                parts.append(self._synth.read(count))
        return np.concatenate(parts)

    def _next_rr_s(self, time_s: float) -> float:
        rr_ms = self._resting_rr_ms(time_s)
        if self._test:
            since_s = time_s - self._cued_s
            left_s = _DURATION_S[self._test] + _FADE_S - since_s
            share = min(max(min(since_s, left_s) / _FADE_S, 0.0), 1.0)
            rr_ms += share * (reflex_rr_ms(self._body, self._test, since_s) - rr_ms)
        return rr_ms / 1000

    def _resting_rr_ms(self, time_s: float) -> float:
        body = self._body
        slow = sum(
            weight * math.sin(2 * math.pi * freq_hz * time_s + phase)
            for (freq_hz, weight), phase in zip(_SLOW_WAVES, self._phases, strict=True)
        )
        breath = math.sin(2 * math.pi * _REST_BREATH_HZ * time_s)
        scatter = self._random.standard_normal()
        return (
            body.rr_ms
            + body.slow_ms * slow
            - body.breathing_ms * breath
            + body.scatter_ms * scatter
        )
