"""Tells a column of ECG samples from a column of intervals: 512 is a count and an interval alike.

What an ECG has and intervals lack is a sharp wave, several values wide, that returns in the same
shape and size with quiet between. Ectopic beats repeat too, but are one or two values wide.
"""

import numpy as np

from hrvscreen.arrays import Floats

_STRIDES = (1, 2, 4, 8, 16, 32, 64)  # one of them brings any ECG to between 100 and 200 Hz
_STRETCH = 1000
_SHORTEST = 450
_STRETCHES = 11
_HALF_WAVE = 20
_MAX_BEAT = 250  # values from beat to beat, at that rate
_TEMPLATES = 3
_MIN_CREST = 2.0
_MAX_JUMP = (2.0, 1.0, 0.8)  # at strides of 1, 2 and more
_MAX_ALIKE = 0.12  # of all positions; a steady oscillation, such as breathing, matches more often
_MIN_SIMILARITY = 0.8

# A few seconds of ECG have too few beats to repeat, so one tall, smooth spike must tell. Standing
# up leaves such a spike in intervals too, but the lists of reflex tests are shorter than this.
_SPIKE_VALUES = (600, 6000)
_SPIKE_HALF_WIDTHS = (3, 4, 6, 8, 12, 16, 24, 32)
_SPIKE_CREST = 12  # its height, in usual changes over as many values
_SPIKE_BENDS = 1.2  # the sum of its second differences, in heights; an ectopic beat has 4 or more

# A pulse wave has no sharp complex. But its slope hardly changes from one value to the next, and it
# swings more slowly than any breathing makes intervals swing.
_MIN_SMOOTHNESS, _MIN_RETURN, _MIN_SWING = 0.75, 0.3, 25

# A converter idles near the middle of its range (512, 2048, 1.65 V) or at its top. As intervals,
# that would be 25 minutes or more at a rate that nobody rests at, or with no variation at all.
_IDLE_VALUES = 3000
_RESTING_MS = (545, 1500)
_RAILS = (1023, 1024)


def may_be_samples(rr_ms: Floats) -> bool:
    """Whether supposed intervals could be an amplifier's output, with or without a person on it."""
    few_beats = _SPIKE_VALUES[0] <= len(rr_ms) <= _SPIKE_VALUES[1]
    if _is_idle(rr_ms) or (few_beats and _has_spike(rr_ms)):
        return True
    return shows_heartbeats(rr_ms) or _is_smooth_wave(rr_ms)


def may_be_one_beat(rr_ms: Floats) -> bool:
    """Whether a short list could be a second of ECG, though a reflex test is as likely."""
    return len(rr_ms) < _SPIKE_VALUES[0] and _has_spike(rr_ms)


def shows_heartbeats(values: Floats) -> bool:
    return _beat_similarity(values) >= _MIN_SIMILARITY


def _beat_similarity(values: Floats) -> float:
    a, b, c = values[:-2], values[1:-1], values[2:]
    despiked = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    steps = np.abs(np.diff(values))
    best = 0.0
    for stride in _STRIDES:
        level = despiked[: len(despiked) // stride * stride].reshape(-1, stride).mean(axis=1)
        slope = level[2:] - level[:-2]
        if len(slope) >= _SHORTEST:
            count = min(_STRETCHES, max(1, len(slope) // _STRETCH))
            starts = np.linspace(0, max(0, len(slope) - _STRETCH), count).astype(int)
            scores = [
                _repetition(slope[at : at + _STRETCH])
                * _is_wide(slope[at : at + _STRETCH], steps[at * stride :], stride)
                for at in starts
            ]
            best = max(best, float(np.percentile(scores, 60)))
    return best


def _is_wide(slope: Floats, steps: Floats, stride: int) -> bool:
    """Whether the waves are several values wide. Ectopic runs jump further in a single step."""
    jump = np.percentile(steps[: len(slope) * stride], 99)
    return bool(jump <= _MAX_JUMP[min(stride, 3) - 1] * np.percentile(np.abs(slope), 99))


def _repetition(slope: Floats) -> float:
    """How closely, from 0 to 1, one of the steepest waves is repeated once a beat or so."""
    box = np.ones(2 * _HALF_WAVE + 1)
    energy = np.convolve(slope**2, box, "valid")
    burst = np.convolve(slope**2, np.hanning(15), "same")[_HALF_WAVE:-_HALF_WAVE]
    quiet, loud = np.percentile(burst, [30, 97])
    if loud <= _MIN_CREST**2 * quiet:
        return 0.0
    repeats = max(3, len(slope) // _MAX_BEAT)
    best = 0.0
    for at in _peaks(burst, repeats)[-_TEMPLATES:]:
        wave = slope[at : at + len(box)]
        similarity = 2 * np.correlate(slope, wave) / (energy + wave @ wave + 1e-30)
        if np.mean(similarity > 0.5) < _MAX_ALIKE:
            best = max(best, similarity[_peaks(similarity, repeats + 1)[-1]])
    return best


def _peaks(values: Floats, count: int) -> list[int]:
    """The highest values that are a wave's width apart, highest first."""
    left, peaks = values.copy(), []
    for _ in range(count):
        peaks.append(at := int(left.argmax()))
        left[max(0, at - 2 * _HALF_WAVE) : at + 2 * _HALF_WAVE] = -np.inf
    return peaks


def _is_smooth_wave(values: Floats) -> bool:
    for stride in _STRIDES:
        level = values[: len(values) // stride * stride].reshape(-1, stride).mean(axis=1)
        slope = np.diff(level)
        if not (count := min(_STRETCHES, len(slope) // _STRETCH)):
            break
        starts = np.linspace(0, len(slope) - _STRETCH, count).astype(int)
        if np.mean([_swings_slowly(slope[at : at + _STRETCH]) for at in starts]) > 0.5:
            return True
    return False


def _swings_slowly(slope: Floats) -> bool:
    similarity = np.correlate(slope, slope, "full")[len(slope) - 1 :][:_MAX_BEAT]
    returned = similarity > _MIN_RETURN * similarity[0]
    returned &= np.cumsum(similarity < 0) > 0
    return bool(similarity[1] > _MIN_SMOOTHNESS * similarity[0] and returned.argmax() >= _MIN_SWING)


def _has_spike(values: Floats) -> bool:
    bends = np.concatenate([[0], np.cumsum(np.abs(np.diff(values, 2)))])
    for half in (half for half in _SPIKE_HALF_WIDTHS if 8 * half <= len(values)):
        change = values[half:] - values[:-half]
        before, after = change[:-half], change[half:]
        height = np.minimum(np.abs(before), np.abs(after)) * (before * after < 0)
        usual = np.median(np.abs(change)) + np.median(values) / 1000
        smooth = bends[2 * half - 1 :] - bends[: 1 - 2 * half] < _SPIKE_BENDS * height
        if np.any(smooth & (height > _SPIKE_CREST * usual)):
            return True
    return False


def _is_idle(rr_ms: Floats) -> bool:
    level, (low, high) = np.median(rr_ms), _RESTING_MS
    stuck = level in _RAILS and np.mean(rr_ms == level) > 0.3
    return len(rr_ms) >= _IDLE_VALUES and bool(stuck or not low < level < high)
