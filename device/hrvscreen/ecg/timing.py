"""Times each beat between samples, by sliding the recording's usual complex along it.

The whole complex takes part, so noise averages out and a biphasic complex cannot hop between
its R and its S.
"""

from typing import NamedTuple

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.ecg.buffers import FilteredBuffer
from hrvscreen.ecg.p_waves import PWaveMatcher
from hrvscreen.ecg.template import (
    COEFFICIENTS,
    Shapes,
    Template,
    advanced,
    correlations,
    shapes_at,
    sharpness_hz,
)
from hrvscreen.ecg.track import Beats

_ALIKE = 0.9
_REMEMBERED = 24
_PROOF = 11
"""Of the remembered beats. Bigeminy just reaches it."""
_REVIEW_AFTER, _REVIEW_AFTER_UNLIKE = 96, 8
"""Counted in beats, never in pushes, so that chunking cannot change the template."""
_PREMATURE = 0.85
"""A beat this early has no say in which shape is usual, or bigeminy could elect the ectopic."""
_RIVAL_LEAD, _RIVAL_SHARE = 2, 0.25
"""To take over, a shape needs twice the template's votes, and a quarter of the beats."""
_NOISE_ALONG_SLOPE = 0.28
"""The part of a complex's misfit that shifts it. The jitter benchmark checks the outcome."""
_LEAST_FIT = 0.1


class TimedBeats(NamedTuple):
    beats: Beats
    proven: Bools
    """Whether each beat was timed by a proven template."""
    breaks_s: list[float]
    """The times of the beats that were the first of a new template."""


class BeatTimer:
    """Gives each detected beat its exact time and the measures of its shape."""

    def __init__(self, history: FilteredBuffer) -> None:
        self._history = history
        self._p_waves = PWaveMatcher(history)
        self._template: Template | None = None
        self._is_new = False
        self._recent = np.empty((0, COEFFICIENTS), np.complex128)
        self._recent_at = np.empty(0, np.int64)
        self._count = 0
        self._review_at = 2
        self._unlike = 0

    def measure(self, indices: Ints, known_at: Ints) -> TimedBeats:
        """Time and measure the beats at the detector's marks, given when it knew of each."""
        history = self._history
        shapes, size = shapes_at(history, indices)
        before = np.concatenate((self._recent[-1:] if self._count else 0 * shapes[:1], shapes[:-1]))
        (offset_s, match, height, sharpness, proven), firsts = self._fit(shapes, indices)

        # Rounding takes off the last bits, which depend on how the samples were chunked.
        time_s = (indices / history.rate_hz + history.origin_s + offset_s).round(6)
        time_s = np.maximum(time_s, 0)
        amplitude = (size * height).astype(np.float32).astype(np.float64)
        match = np.minimum(match, 1)
        misfit = np.sqrt(1 - match**2) / np.maximum(match, _LEAST_FIT)
        jitter_ms = 1000 * _NOISE_ALONG_SLOPE * misfit / sharpness
        alike = match, correlations(shapes, before), self._p_waves.correlate(time_s)
        delay_s = known_at / history.rate_hz - time_s
        measures = np.array((*alike, jitter_ms, sharpness_hz(shapes), delay_s)).round(4)
        return TimedBeats(Beats(time_s, amplitude, *measures), proven > 0, time_s[firsts].tolist())

    def _fit(self, shapes: Shapes, indices: Ints) -> tuple[list[Floats], list[int]]:
        """Match the beats in runs that each end where the template is due for review."""
        # The remembered beats go first, so that the latest are always a slice.
        done = len(self._recent)
        shapes = np.concatenate((self._recent, shapes))
        indices = np.concatenate((self._recent_at, indices))
        lags, matches, runs, lengths, firsts, first = [], [], [], [], [], done
        while done < len(shapes):
            template = self._template = self._template or Template(shapes[0])
            if self._is_new:
                firsts.append(done - first)
                self._is_new = False
            lag_s, match = template.match(shapes[done : done + self._review_at - self._count])
            unlike = (match < _ALIKE).nonzero()[0][: _REVIEW_AFTER_UNLIKE - self._unlike]
            self._unlike += len(unlike)
            if in_doubt := self._unlike == _REVIEW_AFTER_UNLIKE:
                lag_s, match = lag_s[: unlike[-1] + 1], match[: unlike[-1] + 1]
            lags.append(lag_s)
            matches.append(match)
            runs.append((template.peak_s, template.height, template.sharpness, template.proven))
            lengths.append(n := len(match))
            self._count += n
            done += n
            latest = slice(max(0, done - _REMEMBERED), done)
            self._recent, self._recent_at = shapes[latest], indices[latest]
            if in_doubt or self._count == self._review_at:
                # A long run has just matched all the remembered beats to this template.
                if n < _REMEMBERED:
                    lag_s, match = template.match(self._recent)
                self._review(template, lag_s[-_REMEMBERED:], match[-_REMEMBERED:])
        peak_s, *of_template = np.array(runs).T.repeat(lengths, axis=1)
        return [np.concatenate(lags) + peak_s, np.concatenate(matches), *of_template], firsts

    def _review(self, template: Template, lag_s: Floats, match: Floats) -> None:
        """Refresh the template from the beats like it, or replace it if they have died out."""
        self._review_at = self._count + min(self._count, _REVIEW_AFTER)
        self._unlike = 0
        aligned = advanced(self._recent, lag_s)
        alike = match >= _ALIKE
        n_alike = int(np.count_nonzero(alike))
        if 3 * n_alike < 2 * len(alike) and (rival := self._rival(aligned, alike)) is not None:
            shape = advanced(aligned[rival].mean(axis=0), -float(lag_s[rival].mean()))
            self._template, self._is_new = Template(shape, template.polarity), True
        elif n_alike:
            template.proven |= n_alike >= _PROOF
            shares = alike / n_alike
            template.blend(shares.dot(aligned), float(shares.dot(lag_s)))

    def _rival(self, aligned: Shapes, alike: Bools) -> Bools | None:
        """The recent beats of another shape, if that has clearly become the usual one."""
        rr = self._recent_at[1:] - self._recent_at[:-1]
        votes = np.ones(len(alike))
        votes[2:] = rr[1:] >= _PREMATURE * rr[:-1]
        parts = aligned.view(np.float64)
        kin = parts @ parts.T >= _ALIKE
        support = kin @ votes
        best = int(support.argmax())
        needed = max(_RIVAL_LEAD * (alike @ votes) + 1, _RIVAL_SHARE * len(votes), 2)
        return kin[best] if support[best] >= needed else None
