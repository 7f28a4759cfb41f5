"""Finds evidence that a manoeuvre was not done.

A flat heart rate is never such evidence: it is what neuropathy looks like. What gives a missed
manoeuvre away is a heart that does vary, but just as it does at rest.
"""

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.screening.reflex.definitions import BREATH_S, BREATHS
from hrvscreen.screening.reflex.extremes import Response
from hrvscreen.screening.reflex.tachogram import Tachogram
from hrvscreen.screening.reflex.valsalva_onset import Strain, find_strain

_PACED_HZ = np.linspace(0.8, 1.2, 9) / BREATH_S
_ORDINARY_HZ = np.linspace(0.15, 0.5, 71)
_CLEAR_WAVE = 0.01  # a wave's amplitude as a share of the interval; below it the heart is flat
_CLEAR_QRS_WAVE = 0.03  # the same for the height of the QRS complex
_OFF_PACE = 1.25  # ordinary breathing must beat the paced wave by this factor
_OFF_PACE_QRS = 3.0
_CLEAR_VARIATION = 0.013
_DRIFT_DEGREE = 4  # takes out a drift over the minute, which says nothing about the breathing
# The paced wave over all the variation, as amplitudes. Three good breaths of six still give 0.7.
# Waves of blood pressure come at the paced rate too, and must not pass for a weak response.
_HARDLY_PACED = 0.55
_PLAINLY_PACED = 0.7

# Rest is judged by the middle 80% of its intervals, so that one sigh does not count, and without
# its last seconds, in which people brace themselves or breathe in.
_REST_S = (-30.0, -5.0)
_REST_QUANTILES = (0.1, 0.9)
_REST_BEATS = 10
# A resting range from which the heart plainly varies. Slow drift takes a neuropathic heart past
# the first, and its Valsalva response is no larger.
_LIVELY_FOR_STANDING, _LIVELY_FOR_VALSALVA = 0.03, 0.05
_LIKE_REST = 2.5  # a response within this many resting ranges cannot be told from rest

_FLAT = 0.04  # longest over shortest, less one: a smaller response to standing is graded
_QUICKENED = 0.95  # standing holds five beats under this share of the short intervals at rest
_SUSTAINED = 0.4  # the share of a true response that is left after smoothing, at least

# Ripple is the scatter of the intervals about a smooth curve, as a share. Breathing makes it.
_RIPPLE_S = 10.0
_BREATHING_FROM_S = (-30.0, -22.0, -14.0, 25.0, 35.0)
_RIPPLE_BEATS = 7
_CLEAR_RIPPLE = 0.0055
_HELD_RIPPLE = 0.4  # of the usual ripple; five of six real strains leave less
_CLEAR_DIP = 1.75  # ripples
_GASP = 2.0  # resting ranges, by which the heart slows as a deep breath turns into a strain
_RACING = 0.9  # of the short intervals at rest


def breathed_off_pace(curve: Tachogram, qrs_height: Floats, *, weak: bool) -> bool:
    during = curve.valid & (curve.time_s > 0) & (curve.time_s <= BREATHS * BREATH_S)
    time_s = curve.time_s[during]
    paced, ordinary, whole = _waves(time_s, curve.rr_ms[during])
    if ordinary > max(_CLEAR_WAVE, _OFF_PACE * paced):
        return True
    if paced > _PLAINLY_PACED * whole:
        return False
    if np.isfinite(qrs_height[during]).all():
        # The heart leaves it open, but the chest moves the QRS complex even in neuropathy.
        chest_paced, chest_ordinary, _ = _waves(time_s, qrs_height[during])
        weaker, stronger = sorted((chest_paced, chest_ordinary))
        if stronger > max(_CLEAR_QRS_WAVE, _OFF_PACE_QRS * weaker):
            return chest_ordinary > chest_paced
    return whole > _CLEAR_VARIATION and (weak or paced < _HARDLY_PACED * whole)


def _waves(time_s: Floats, values: Floats) -> tuple[float, float, float]:
    """Relative amplitudes: the largest wave at the paced rate, at ordinary rates, and of all."""
    level = np.abs(values).mean()
    drift = np.polynomial.Polynomial.fit(time_s, values, _DRIFT_DEGREE)
    varying = (values - drift(time_s)) / level
    # Beats are not evenly spaced: weigh each by its length, and stay below half their rate.
    weights = np.gradient(time_s)
    weights = np.minimum(weights, 2 * np.median(weights))
    ordinary_hz = _ORDINARY_HZ[max(0.5 / np.median(weights), _ORDINARY_HZ[0]) >= _ORDINARY_HZ]

    def largest(freq_hz: Floats) -> float:
        sums = np.exp(-2j * np.pi * np.outer(freq_hz, time_s)) @ (varying * weights)
        return float(2 * np.abs(sums).max() / weights.sum())

    return largest(_PACED_HZ), largest(ordinary_hz), float(np.sqrt(2) * varying.std())


def did_not_stand(curve: Tachogram, response: Response) -> bool:
    shortest, longest = response.used
    size = curve.rr_ms[longest] / curve.rr_ms[shortest] - 1
    if size < _FLAT:
        return False
    smooth_ms = curve.smoothed().rr_ms
    if rest := _rest(curve):
        short_ms, spread = rest
        quickened = smooth_ms[shortest] < _QUICKENED * short_ms
        if spread > _LIVELY_FOR_STANDING and size < _LIKE_REST * spread and not quickened:
            return True
    swept = smooth_ms[np.searchsorted(curve.time_s, 0) : longest + 1]
    return bool(swept.max() / swept.min() - 1 < _SUSTAINED * size)


def did_not_strain(curve: Tachogram, response: Response, *, weak: bool) -> bool:
    shortest_ms, longest_ms = curve.rr_ms[list(response.used)]
    size = longest_ms / shortest_ms - 1
    strain = find_strain(curve)
    during = _ripple(curve, *strain.held_s)
    others = [_ripple(curve, from_s, from_s + _RIPPLE_S) for from_s in _BREATHING_FROM_S]
    usual = float(np.median([ripple for ripple in others if ripple] or [0]))
    held = during < _HELD_RIPPLE * usual
    breathed = during > _CLEAR_RIPPLE and not held
    rest = _rest(curve)
    like_rest = bool(rest and rest[1] > _LIVELY_FOR_VALSALVA and size < _LIKE_REST * rest[1])
    # A lively heart dips by chance, so an abnormal grade needs a sign that the breath was held.
    if weak and like_rest and breathed:
        return True
    if _dip(curve, strain) > _CLEAR_DIP * max(during, usual):
        return False
    if rest and (shortest_ms < _RACING * rest[0] or (held and strain.slowing > _GASP * rest[1])):
        return False
    return like_rest or breathed


def _rest(curve: Tachogram) -> tuple[float, float] | None:
    """The short intervals at rest, and the share by which the long ones exceed them."""
    rest_ms = curve.rr_ms[curve.valid & curve.between(*_REST_S)]
    if len(rest_ms) < _REST_BEATS:
        return None
    short_ms, long_ms = np.quantile(rest_ms, _REST_QUANTILES)
    return float(short_ms), float(long_ms / short_ms - 1)


def _level_ms(curve: Tachogram, from_s: float, to_s: float) -> float:
    return float(np.interp(np.linspace(from_s, to_s, 20), curve.time_s, curve.bridged_ms()).mean())


def _dip(curve: Tachogram, strain: Strain) -> float:
    """The share by which the heart is slower both early in the strain and after it than late."""
    early, late, *after = (_level_ms(curve, *span_s) for span_s in strain.phases_s)
    return min(early, max(after)) / late - 1


def _ripple(curve: Tachogram, from_s: float, to_s: float) -> float:
    """Measure the scatter about a smooth curve, less timing error; 0 if too few beats were seen."""
    seen = curve.valid & curve.between(from_s, to_s)
    if seen.sum() < _RIPPLE_BEATS:
        return 0.0
    time_s, rr_ms = curve.time_s[seen], curve.rr_ms[seen]
    smooth = np.polynomial.Polynomial.fit(time_s, rr_ms, 2)
    variance = np.var(rr_ms - smooth(time_s), ddof=3) - np.mean((curve.doubt_ms[seen] / 2) ** 2)
    return float(np.sqrt(np.maximum(variance, 0)) / rr_ms.mean())
