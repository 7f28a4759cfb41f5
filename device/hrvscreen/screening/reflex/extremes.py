"""Finds each manoeuvre's longest and shortest intervals, and how far they can be trusted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.screening.reflex.definitions import BREATH_S, BREATHS, normal_limit
from hrvscreen.screening.reflex.tachogram import Tachogram
from hrvscreen.screening.reflex.valsalva_onset import find_strain

_SUCCESSIVE = 3
# A hidden stretch that is longer than both of these could hold a peak of its own.
_MAX_HIDDEN_BEATS = 4  # one bad beat and its aftermath
_MAX_HIDDEN_S = 4.0
# Ewing's "near beat 15" and "near beat 30", as they are usually searched.
_FASTEST_BEATS = (5, 25)
_SLOWEST_BEATS = (20, 40)
_SEEN_BEATS = (10, 35)  # the act of standing may blur the beats before these,
_RISING_S = 8.0  # and those of the seconds that it takes
_SEEN_VALSALVA_S = 35.0  # 20 s of recovery after the usual strain
_LAST_BEAT_S = 1.5  # a file that ends with the test has its last beat up to this much earlier


@dataclass(frozen=True)
class Response:
    measures: Mapping[str, float]
    least: Mapping[str, float]
    """The measures if noise pushed every extreme outwards."""
    most: Mapping[str, float]
    """The measures if the hidden beats were the extremes."""
    used: tuple[int, ...]
    """Indices of the intervals used: shortest, longest, shortest, ..."""


class TooShort(Exception):
    """The recording ends before the beats that count."""


class Unseen(Exception):
    """Too many of the beats that count are hidden."""


def find_response(test: str, curve: Tachogram) -> tuple[Response, Response]:
    """Measure the response, and the same without the suspect beats."""
    find, blind = _FINDERS[test], _blind(curve)
    response = find(curve, blind)
    return response, find(curve.without_suspects(), blind) if curve.suspect.any() else response


def _deep_breathing(curve: Tachogram, blind: list[slice]) -> Response:
    """Measure the three successive breaths with the largest response.

    Hidden beats can only shrink a breath's range, so they can never improve the choice.
    """
    breath = np.floor(curve.time_s / BREATH_S)
    recorded = min(int((curve.time_s[-1] + _LAST_BEAT_S) // BREATH_S), BREATHS)
    if recorded < _SUCCESSIVE:
        raise TooShort
    seen = {n for n in range(recorded) if _is_seen(curve, blind, breath, n, n)}
    runs = [range(n, n + _SUCCESSIVE) for n in seen if seen >= set(range(n, n + _SUCCESSIVE))]
    if not runs:
        raise Unseen
    curve = _without_drift(curve, recorded)
    options = [
        _respond(curve, [(breath == n, breath == n) for n in run], _breathing_measures)
        for run in runs
    ]
    best = max(options, key=lambda response: response.measures["ei_ratio"])
    rivals = [option.most for option in options]
    if len(seen) < recorded:
        # A breath that was not seen may have been as deep as the deepest that was.
        rivals += [_respond(curve, [(breath == n,) * 2], _breathing_measures).most for n in seen]
    most = {name: max(rival[name] for rival in rivals) for name in best.measures}
    return Response(best.measures, best.least, most, best.used)


def _without_drift(curve: Tachogram, breaths: int) -> Tachogram:
    """Take out the drift between the breaths' means, which would add to their ranges."""
    middles_s = (np.arange(breaths) + 0.5) * BREATH_S
    moments_s = middles_s[:, None] + np.linspace(-0.5, 0.5, 40, endpoint=False) * BREATH_S
    means_ms = np.interp(moments_s, curve.time_s, curve.bridged_ms()).mean(axis=1)
    # The drift goes on through the outer halves of the first and last breaths.
    drift_ms = np.interp(
        curve.time_s,
        np.pad(middles_s, 1, "reflect", reflect_type="odd"),
        np.pad(means_ms, 1, "reflect", reflect_type="odd"),
    )
    own_ms = means_ms.take((curve.time_s // BREATH_S).astype(np.int64), mode="clip")
    level = np.clip(own_ms / np.maximum(drift_ms, 1), 0.5, 2)
    return replace(curve, rr_ms=curve.rr_ms * level)


def _standing(curve: Tachogram, blind: list[slice]) -> Response:
    # Counting by length keeps the numbers right across missed and extra beats.
    beat = np.round(np.cumsum(np.where(curve.time_s > 0, curve.rr_ms / curve.bridged_ms(), 0)))
    if beat[-1] < _SEEN_BEATS[1]:
        raise TooShort
    upright = max(_SEEN_BEATS[0], beat[curve.time_s <= _RISING_S].max(initial=0) + 1)
    if not _is_seen(curve, blind, beat, upright, _SEEN_BEATS[1]):
        raise Unseen
    single = _rebound(curve, beat)
    if single.most["ratio_30_15"] >= normal_limit("ratio_30_15", 0):
        return single
    # Abnormal and borderline lie 7 ms apart, and the longest of twenty intervals exceeds the
    # shortest by that much even in a heart with no reflex at all. Means of a few beats do not.
    return _rebound(curve.smoothed(), beat)


def _rebound(curve: Tachogram, beat: Floats) -> Response:
    fast = _between(beat, *_FASTEST_BEATS)
    # The rebound follows the rise. Without that order, a rate that only climbs would seem to dip.
    slow = _between(beat, *_SLOWEST_BEATS) & (beat > beat[_extreme(curve, fast, -1)])
    return _respond(curve, [(fast, slow)], _ratio("ratio_30_15"))


def _valsalva(curve: Tachogram, blind: list[slice]) -> Response:
    if curve.time_s[-1] + _LAST_BEAT_S < _SEEN_VALSALVA_S:
        raise TooShort
    strain = find_strain(curve)
    if not _is_seen(curve, blind, curve.time_s, strain.later_s[0], _SEEN_VALSALVA_S):
        raise Unseen
    during = curve.between(*strain.later_s)
    after = curve.between(*strain.after_s)
    after &= curve.time_s > curve.time_s[_extreme(curve, during, -1)]
    return _respond(curve, [(during, after)], _ratio("valsalva_ratio"))


_FINDERS = {"deep-breathing": _deep_breathing, "standing": _standing, "valsalva": _valsalva}

_Formula = Callable[[Floats, Floats], dict[str, float]]


def _ratio(name: str) -> _Formula:
    return lambda shortest_ms, longest_ms: {name: float(longest_ms.mean() / shortest_ms.mean())}


def _breathing_measures(shortest_ms: Floats, longest_ms: Floats) -> dict[str, float]:
    swing = float(np.mean(60_000 / shortest_ms - 60_000 / longest_ms))
    return {**_ratio("ei_ratio")(shortest_ms, longest_ms), "hr_swing": swing}


def _respond(curve: Tachogram, searches: list[tuple[Bools, Bools]], formula: _Formula) -> Response:
    """Measure the extremes. Each search gives where to look for the shortest, and the longest."""
    short = [_extreme(curve, fast, -1) for fast, _ in searches]
    long = [_extreme(curve, slow, 1) for _, slow in searches]
    rr_ms, doubt_ms = curve.rr_ms, curve.doubt_ms
    low_ms, high_ms = curve.furthest_ms(-1), curve.furthest_ms(1)
    return Response(
        measures=formula(rr_ms[short], rr_ms[long]),
        least=formula(rr_ms[short] + doubt_ms[short], rr_ms[long] - doubt_ms[long]),
        most=formula(
            np.array([low_ms[fast].min() for fast, _ in searches]),
            np.array([high_ms[slow].max() for _, slow in searches]),
        ),
        used=tuple(index for pair in zip(short, long, strict=True) for index in pair),
    )


def _between(values: Floats, low: float, high: float) -> Bools:
    return (values >= low) & (values <= high)


def _extreme(curve: Tachogram, where: Bools, direction: int) -> int:
    candidates = np.flatnonzero(where & curve.valid)
    if not len(candidates):
        raise Unseen
    return int(candidates[np.argmax(direction * curve.rr_ms[candidates])])


def _blind(curve: Tachogram) -> list[slice]:
    """The hidden stretches that are long enough to hold a peak of their own."""
    beats = curve.rr_ms / curve.bridged_ms()
    return [
        stretch
        for stretch in curve.hidden_stretches()
        if round(beats[stretch].sum()) > _MAX_HIDDEN_BEATS
        and curve.rr_ms[stretch].sum() > 1000 * _MAX_HIDDEN_S
    ]


def _is_seen(
    curve: Tachogram, blind: list[slice], position: Floats, low: float, high: float
) -> bool:
    """Whether no blind stretch reaches into `low..high` of a rising `position`."""
    if position[0] > low or not (curve.valid & _between(position, low, high)).any():
        return False
    return not any(
        position[max(s.start - 1, 0)] <= high and position[s.stop - 1] >= low for s in blind
    )
