"""Finds 30 s or more at an extreme rate, and whether exercise or sleep could explain it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hrvscreen.arrays import Bools, Ints, count_before, true_runs
from hrvscreen.care.findings import FAST_RUN_S, FindingCode
from hrvscreen.screening.findings.finding import EXTREME_FAST_BPM, EXTREME_SLOW_BPM, Finding
from hrvscreen.screening.findings.pauses import PAUSE_S
from hrvscreen.screening.findings.trusted_beats import TrustedBeats

SPELL_S = FAST_RUN_S

# Exercise and sleep change the rate by degrees. Another rhythm takes over from one beat to the
# next, by this ratio, and holds for this many beats on each side, one stray allowed.
_JUMP, _JUMP_BEATS = 1.3, 8
# How far from a spell's ends its jump may lie.
_JUMP_REACH = 3 * _JUMP_BEATS
# Ours. Few adults reach these by exercise or in sleep.
_BEYOND_EXERCISE_BPM, _BEYOND_SLEEP_BPM = 190, 30
# Ours. The rate falls from one beat to the next, and stays at or under this for so many beats.
_SLOWED_BPM, _SLOWED_BEATS = 45, 3


def fast_runs(beats: TrustedBeats) -> list[Finding]:
    """Find the fast runs. A long fault only lowers the rate, so a run may span one."""
    first, last, rate_bpm = beats.spans(SPELL_S)
    # A fault gets the benefit of the doubt: it may have hidden one beat more than was allowed for.
    fast = rate_bpm + np.where(beats.unbroken(first, last), 0, 60 / SPELL_S) > EXTREME_FAST_BPM
    inside = np.diff(beats.time_s) < 60 / EXTREME_FAST_BPM
    beyond = beats.time_s[first[rate_bpm > _BEYOND_EXERCISE_BPM]]
    return _spells(FindingCode.FAST_RUN, beats, first[fast], last[fast], inside, beyond.tolist())


def slow_spells(beats: TrustedBeats) -> list[Finding]:
    """Find spells of mostly slow intervals: one pause, or a few missed beats, is none."""
    first, last, rate_bpm = beats.spans(SPELL_S)
    inside = (np.diff(beats.time_s) > 60 / (EXTREME_SLOW_BPM + 0.5)) & beats.sound
    count = count_before(inside)
    slow = (rate_bpm < EXTREME_SLOW_BPM + 0.5) & beats.unbroken(first, last)
    slow &= 2 * (count[last] - count[first]) >= last - first
    beyond = beats.time_s[first[slow & (rate_bpm < _BEYOND_SLEEP_BPM)]]
    return _spells(FindingCode.SLOW_PULSE, beats, first[slow], last[slow], inside, beyond.tolist())


def sudden_slowings(beats: TrustedBeats) -> list[Finding]:
    """Find where a steady rate drops at once to a slow one, with no pause to say more."""
    rr_s, found = np.diff(beats.time_s), []
    slow = beats.sound & (rr_s > 60 / (_SLOWED_BPM + 0.5)) & (rr_s <= PAUSE_S)
    for first, stop in zip(*true_runs(slow), strict=True):
        before = slice(first - _JUMP_BEATS, first)
        if stop - first < _SLOWED_BEATS or before.start < 0 or beats.sound[before].mean() < 0.5:
            continue
        usual_s, slowed_s = float(np.sort(rr_s[before])[-2]), float(rr_s[first:stop].mean())
        if slowed_s > _JUMP * usual_s:
            span_s = float(beats.time_s[first]), float(beats.time_s[stop])
            found.append(Finding(FindingCode.SUDDEN_SLOWING, *span_s, round(60 / slowed_s)))
    return found


def _spells(
    code: FindingCode,
    beats: TrustedBeats,
    first: Ints,
    last: Ints,
    inside: Bools,
    beyond_s: list[float],
) -> list[Finding]:
    """Join the spans that overlap, and trim each to its intervals that are `inside` the limit."""
    if not len(first):
        return []
    n, time_s, count = len(beats.time_s), beats.time_s, beats.count
    covered = np.cumsum(np.bincount(first, minlength=n) - np.bincount(last, minlength=n)) > 0
    # One early beat before the onset is not the onset.
    paired = inside & (np.append(inside[1:], False) | np.append(False, inside[:-1]))
    spells = []
    for begin, end in zip(*true_runs(covered), strict=True):
        beyond = any(time_s[begin] <= at_s <= time_s[end] for at_s in beyond_s)
        own = begin + np.flatnonzero(paired[begin:end])
        start, stop = (int(own[0]), int(own[-1]) + 1) if len(own) > _JUMP_BEATS else (begin, end)
        rate_bpm = round(60 * (count[stop] - count[start]) / (time_s[stop] - time_s[start]))
        # Spans that each pass the limit can, when joined, fall just short of it.
        if code == FindingCode.FAST_RUN:
            rate_bpm = max(rate_bpm, EXTREME_FAST_BPM + 1)
        else:
            rate_bpm = min(rate_bpm, EXTREME_SLOW_BPM)
        abrupt = beyond or _jumps(beats, start, inside) or _jumps(beats, stop, inside)
        spells.append(
            Finding(code, float(time_s[start]), float(time_s[stop]), rate_bpm, abrupt=abrupt)
        )
    return spells


def _jumps(beats: TrustedBeats, at: int, inside: Bools) -> bool:
    """Whether the rate jumps across the limit near that beat."""
    near = slice(max(at - _JUMP_REACH, 0), at + _JUMP_REACH)
    rr_s = np.diff(beats.time_s[near.start : near.stop + 1])
    if len(rr_s) < 2 * _JUMP_BEATS:
        return False
    ranked = np.sort(sliding_window_view(rr_s, _JUMP_BEATS), axis=1)
    low, high = ranked[:, 1], ranked[:, -2]
    sound = sliding_window_view(beats.sound[near], _JUMP_BEATS).sum(axis=1) >= _JUMP_BEATS - 1
    extreme = sliding_window_view(inside[near], _JUMP_BEATS).sum(axis=1) >= _JUMP_BEATS - 1
    one, other = slice(None, -_JUMP_BEATS), slice(_JUMP_BEATS, None)
    ratio = np.maximum(low[one] / high[other], low[other] / high[one])
    crosses = sound[one] & sound[other] & (extreme[one] != extreme[other])
    return bool((crosses & (ratio > _JUMP)).any())
