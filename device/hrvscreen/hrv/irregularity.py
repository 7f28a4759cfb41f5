"""Finds stretches that are not sinus rhythm: random intervals, a burst, or a switch of rate.

Large swings alone prove nothing: a young heart has them too, and so has bigeminy. But breathing
makes a wave that earlier intervals predict, and ectopic beats repeat a few patterns. Fibrillation
does neither. And the sinus node swings widely only when it is slow.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.hrv.rolling import running_count, running_quantile

_BLOCK = 64
_MIN_INTERVALS = 30
# Blocks judged at once, which bounds the memory.
_BATCH = 128

# All three are measured on log intervals, so 0.01 is 1% of an interval.
# Even the smallest quarter of the successive changes reaches this.
_MIN_CHANGE = 0.025
# A typical pattern of three intervals is this far from its closest match in the block.
# Independent intervals reach it with an SD of about 9%; fibrillation has 12% or more.
_MIN_NOVELTY = 0.04
# The four intervals before leave this share of the variance unexplained.
_MIN_UNEXPLAINED = 0.7
_ORDER = 4

# Uneven breaths can pass those three tests in one block. They are sinus arrhythmia all the same
# if the pulse is slow, the novelty is modest, and the slow, restless blocks around show order.
_SINUS_FROM_MS = 800
_MOST_SINUS_NOVELTY = 0.065
_NEIGHBOURS = 4
# Above this interval, the novelty of sinus arrhythmia grows in step with it.
_LIVELIER_FROM_MS = 1000
# Any one of these is order. Random intervals differ alike at every lag, and fall as often as they
# rise; a breath speeds the heart over several beats and slows it in one.
_LAGS, _UNEVEN_LAGS = 6, 1.25
_MOSTLY_FALLING = 0.6
_ORDERED_UNEXPLAINED = 0.78

# A burst is too short for a block: this many changes among so many exceed what a sinus node does.
_BURST_CHANGES, _BURST_BEATS = 8, 13
# That is about this share at this interval, and grows with this power of the interval.
_ERRATIC, _ERRATIC_AT_MS, _ERRATIC_POWER = 0.07, 600, 2.5
# A deep breath makes changes as large, but turns less often. Random intervals turn 8 or 9 times.
_BURST_TURNS = 5
# At a fast pulse, a 128 Hz Holter's clock alone makes changes of half of this.
_LEAST_ERRATIC = 0.055

# In an outbreak, half the changes among so many exceed this share,
_SWING_BEATS, _SWINGING = 31, 0.1
# and are this many times those of the calmest beats around. Healthy hearts reach 3.5 times.
_OVER_CALM, _CALM_SHARE, _CALM_BEATS = 6, 0.15, 501

# A heart block halves the rate in one beat and a tachycardia doubles it. Deep breathing can jump
# as far, but does not stay at both rates for this many beats (one stray allowed on each side).
_SWITCH_JUMP = 1.6
_SWITCH_RATIO = 1.4
_SWITCH_BEATS = 8


def fibrillating(rr_ms: Floats, no_p_wave: Bools) -> Bools:
    """Mark the intervals in random stretches. It takes two overlapping blocks, if there are two.

    `no_p_wave` marks the intervals whose beat is known to lack the usual P wave.
    """
    marks = np.zeros(len(rr_ms), np.bool_)
    if len(rr_ms) < _MIN_INTERVALS:
        return marks
    size = min(_BLOCK, len(rr_ms))
    spare = len(rr_ms) - size
    starts = np.linspace(0, spare, math.ceil(2 * spare / size) + 1).astype(np.int64)
    blocks = sliding_window_view(np.log(rr_ms), size)
    random = _random_blocks(blocks, starts, sliding_window_view(no_p_wave, size))
    if len(random) > 1:
        random &= np.append(random[1:], False) | np.append(False, random[:-1])
    for start in starts[random]:
        marks[start : start + size] = True
    return marks


def bursts(rr_ms: Floats) -> Bools:
    """Mark the intervals that lie in a short, fast and erratic run."""
    if len(rr_ms) < _MIN_INTERVALS:
        return np.zeros(len(rr_ms), np.bool_)
    level_ms = running_quantile(rr_ms, 0.5, _BURST_BEATS)
    limit = np.maximum(_ERRATIC * (level_ms / _ERRATIC_AT_MS) ** _ERRATIC_POWER, _LEAST_ERRATIC)
    logs = np.log(rr_ms)
    turns = np.pad(np.diff(logs)[:-1] * np.diff(logs)[1:] < 0, 1)
    erratic = running_count(turns, _BURST_BEATS) >= _BURST_TURNS
    # Bigeminy is steady at a lag of two, and trigeminy at three.
    for lag in (1, 2, 3):
        change = np.pad(np.abs(logs[lag:] - logs[:-lag]), (lag - lag // 2, lag // 2))
        erratic &= running_count(change > limit, _BURST_BEATS) >= _BURST_CHANGES
        if not erratic.any():
            return erratic
    return running_count(erratic, _BURST_BEATS) > 0


def outbreaks(rr_ms: Floats) -> Bools:
    """Mark the intervals in a stretch of large swings, in a heart that is calm at other times.

    Early beats that recur, singly or in pairs, can swing just as deep breaths do. But they start
    and stop, and breathing does not.
    """
    change = np.abs(np.diff(np.log(rr_ms), prepend=np.log(rr_ms[:1])))
    if np.count_nonzero(change > _SWINGING) <= _SWING_BEATS // 2:
        return np.zeros(len(rr_ms), np.bool_)
    usual = running_quantile(change, 0.5, _SWING_BEATS)
    calm = running_quantile(usual, _CALM_SHARE, _CALM_BEATS)
    return running_count(usual > np.maximum(_SWINGING, _OVER_CALM * calm), _SWING_BEATS) > 0


def switching(rr_ms: Floats) -> Bools:
    """Mark the intervals within half a block of a sudden, lasting change of rate."""
    marks = np.zeros(len(rr_ms), np.bool_)
    jumps = np.flatnonzero(np.abs(np.diff(np.log(rr_ms))) > math.log(_SWITCH_JUMP)) + 1
    jumps = jumps[(jumps >= _SWITCH_BEATS) & (jumps <= len(rr_ms) - _SWITCH_BEATS)]
    reach = np.arange(_SWITCH_BEATS)
    before = np.sort(rr_ms[jumps[:, None] - 1 - reach], axis=1)
    after = np.sort(rr_ms[jumps[:, None] + reach], axis=1)
    ratio = np.maximum(after[:, 1] / before[:, -2], before[:, 1] / after[:, -2])
    for at in jumps[ratio > _SWITCH_RATIO]:
        marks[max(at - _BLOCK // 2, 0) : at + _BLOCK // 2] = True
    return marks


def _random_blocks(blocks: Floats, starts: Ints, no_p_wave: Bools) -> Bools:
    measures = np.concatenate(
        [_block_measures(blocks[starts[i : i + _BATCH]]) for i in range(0, len(starts), _BATCH)]
    )
    level_ms, novelty, unexplained = measures.T
    random: Bools = (novelty > _MIN_NOVELTY) & (unexplained > _MIN_UNEXPLAINED)
    slow = level_ms > _SINUS_FROM_MS
    modest = novelty / np.maximum(level_ms / _LIVELIER_FROM_MS, 1)
    for at in np.flatnonzero(random & slow & (modest < _MOST_SINUS_NOVELTY)):
        if 2 * no_p_wave[starts[at]].sum() < no_p_wave.shape[1]:
            near = slice(max(at - _NEIGHBOURS, 0), at + _NEIGHBOURS + 1)
            around = blocks[starts[near][slow[near]]], unexplained[near][slow[near]]
            random[at] = modest[at] > _MIN_NOVELTY and not _is_ordered(*around)
    return random


def _block_measures(blocks: Floats) -> Floats:
    """Each block's mean interval, novelty and unexplained share; zeros unless it is restless."""
    change = np.sort(np.abs(np.diff(blocks, axis=1)), axis=1)
    restless = change[:, change.shape[1] // 4] > _MIN_CHANGE
    measures = np.zeros((len(blocks), 3))
    if restless.any():
        own = blocks[restless]
        measures[restless] = np.array(
            [np.exp(own.mean(axis=1)), _novelty(own), _unexplained(own)]
        ).T
    return measures


def _is_ordered(blocks: Floats, unexplained: Floats) -> bool:
    apart = [np.abs(blocks[:, lag:] - blocks[:, :-lag]).mean() for lag in range(1, _LAGS + 1)]
    return bool(
        max(apart) > _UNEVEN_LAGS * min(apart)
        or np.mean(np.diff(blocks) < 0) > _MOSTLY_FALLING
        or np.median(unexplained) < _ORDERED_UNEXPLAINED
    )


def _novelty(blocks: Floats) -> Floats:
    size = blocks.shape[1]
    apart = np.abs(blocks[:, :, None] - blocks[:, None, :])
    patterns = np.maximum(np.maximum(apart[:, :-2, :-2], apart[:, 1:-1, 1:-1]), apart[:, 2:, 2:])
    patterns[:, np.arange(size - 2), np.arange(size - 2)] = np.inf
    # A short block offers fewer matches; in three dimensions, distance goes by the cube root.
    novelty: Floats = np.median(patterns.min(axis=2), axis=1) * (size / _BLOCK) ** (1 / 3)
    return novelty


def _unexplained(blocks: Floats) -> Floats:
    """The share of variance that linear prediction leaves. Outliers would hide a sinus wave."""
    low, high = np.quantile(blocks, [0.25, 0.75], axis=1, keepdims=True)
    values = np.clip(blocks, 2 * low - high, 2 * high - low)
    rows = sliding_window_view(values - values.mean(axis=1, keepdims=True), _ORDER + 1, axis=1)
    past, present = rows[..., :-1], rows[..., -1:]
    error = present - past @ (np.linalg.pinv(past) @ present)
    share: Floats = (error**2).sum(axis=(1, 2)) / ((present**2).sum(axis=(1, 2)) + 1e-12)
    return share
