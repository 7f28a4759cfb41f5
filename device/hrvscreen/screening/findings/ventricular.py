"""Finds ventricular fibrillation, flutter and tachycardia by the form of the signal.

Such waves have no sharp complex, so the detector counts them badly and takes them for noise. A
small network scores each four seconds instead. Its inputs are of the kinds that Amann et al. 2005
compare: how narrow the spectrum is, how little time is spent at the baseline, and how well the
signal repeats. None depends on gain or polarity. `tools/train_ventricular.py` fits it.
"""

import json
import math
from functools import cache
from importlib.resources import files

import numpy as np

from hrvscreen.arrays import Floats, Ints, sliding, true_runs
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import CELLS_HZ, Fault, Track
from hrvscreen.screening.findings.finding import FAST_BPM, Finding

WINDOW_S = 4
LIKELY = 0.5
"""An episode lasts for as long as its windows score this."""
# It takes this many windows in a row, which span 8 s, with this mean score.
_IN_A_ROW, _SURE = 5, 0.9
# Waves that repeat this well, at up to this rate, are beats. Any others are chaos.
_REPEATS, _FASTEST_BEATS_BPM = 0.7, 200

# A window is scored only if its envelope seldom falls under this share of its peaks, as it does
# between beats, and if its waves make up this share of the raw swing, as they do not under hum.
_RESTLESS, _OF_SWING = 0.1, 0.15
_NO_SIGNAL = int(Fault.LEAD_OFF | Fault.GAP | Fault.FLAT)
_FAMILIAR, _NARROW_HZ = 0.9, 11.5

_CELLS = WINDOW_S * CELLS_HZ
_TENTH = _CELLS // 10
_HZ = np.fft.rfftfreq(2 * _CELLS, 1 / CELLS_HZ)
_TAPER = np.hanning(_CELLS + 1)[1:-1]
_BANDS = np.equal.outer(np.digitize(_HZ, (1.5, 2.5, 4.5, 7.5)), range(4))
_LAGS = slice(CELLS_HZ // 4, 3 * CELLS_HZ // 2)
_STILL = 0.3
"""A value under this share of the root mean square counts as the baseline."""
_TINY = 1e-30
_BATCH = 1024


def ventricular_episodes(track: Track) -> list[Finding]:
    """Find the spells of `chaotic_rhythm`, and the sustained `wide_run`s."""
    scores = ventricular_scores(track)
    origin, found = math.floor(track.start_s), []
    for first, stop in zip(*true_runs(scores > LIKELY), strict=True):
        if stop - first < _IN_A_ROW or _running_mean(scores[first:stop]).max() < _SURE:
            continue
        rate_bpm, repeats = _periodicity(_windows(track, "level", np.arange(first, stop)))
        beating = (repeats > _REPEATS) & (rate_bpm > FAST_BPM) & (rate_bpm <= _FASTEST_BEATS_BPM)
        chaotic = _running_mean(beating.astype(np.float64)) < 0.5
        span_s = float(origin + first + 1 - WINDOW_S), min(float(origin + stop), track.end_s)
        if 2 * chaotic.sum() >= min(len(chaotic), 2 * _IN_A_ROW):
            found.append(Finding(FindingCode.CHAOTIC_RHYTHM, *span_s, abrupt=True))
        else:
            usual_bpm = round(float(np.median(rate_bpm[beating])))
            found.append(Finding(FindingCode.WIDE_RUN, *span_s, usual_bpm, abrupt=True))
    return found


def ventricular_scores(track: Track, first: int = 0) -> Floats:
    """Score, from 0 to 1, the window that ends with each second from the index `first` on."""
    scores = np.zeros(0 if track.decimated is None else len(track.decimated))
    for start in range(max(first, WINDOW_S - 1), len(scores), _BATCH):
        seconds = worth_scoring(track, np.arange(start, min(start + _BATCH, len(scores))))
        if len(seconds):
            hidden, output = _network()
            active = np.maximum(wave_features(track, seconds) @ hidden[1:] + hidden[0], 0)
            scores[seconds] = (1 + np.tanh((active @ output[1:] + output[0]) / 2)) / 2
    return scores


def worth_scoring(track: Track, seconds: Ints) -> Ints:
    """Pick the seconds whose windows hold a signal that never rests."""
    envelope = np.sort(_windows(track, "envelope", seconds))
    seconds = seconds[envelope[:, _TENTH] > _RESTLESS * envelope[:, -_TENTH]]
    if not len(seconds):
        return seconds
    waves = np.ptp(_windows(track, "level", seconds).reshape(-1, WINDOW_S, CELLS_HZ), axis=2)
    visible = np.median(waves - _OF_SWING * _windows(track, "swing", seconds), axis=1) > 0
    live = ~(_windows(track, "contact", seconds).astype(np.uint8) & _NO_SIGNAL).any(axis=1)
    picked: Ints = seconds[visible & live]
    return picked


def wave_features(track: Track, seconds: Ints) -> Floats:
    """Measure the network's inputs: one row for the window that ends with each second."""
    slope = np.diff(_windows(track, "level", seconds))
    slope -= slope.mean(axis=1, keepdims=True)
    size = _rms(slope)
    slope /= size
    power = np.abs(np.fft.rfft(slope * _TAPER, 2 * _CELLS)) ** 2
    power /= power.sum(axis=1, keepdims=True) + _TINY
    from_peak_hz = np.abs(_HZ - _HZ[power.argmax(axis=1), None])
    by_second = _rms(slope[:, WINDOW_S - 1 :].reshape(-1, CELLS_HZ - 1)).reshape(-1, WINDOW_S)
    envelope = _windows(track, "envelope", seconds)
    ranked = np.sort(envelope)[:, [_TENTH, _CELLS // 2, -_TENTH, -1]]
    beats = track.beats
    usual = (beats.template_correlation > _FAMILIAR) & (beats.sharpness_hz > _NARROW_HZ)
    usual_s, ends_s = beats.known_s[usual], seconds + math.floor(track.start_s) + 1
    return np.column_stack(
        (
            power @ _BANDS,
            *((power * (from_peak_hz <= hz)).sum(axis=1) for hz in (0.5, 1.25)),
            -(power * np.log(power + _TINY)).sum(axis=1),
            *_distribution(slope),
            *_distribution(_without_drift(slope.cumsum(axis=1))),
            by_second.min(axis=1) / by_second.max(axis=1),
            np.log(ranked / (size * CELLS_HZ) + 0.01).clip(max=3),
            _autocorrelation(slope)[:, _LAGS].max(axis=1),
            _autocorrelation(envelope)[:, _LAGS].max(axis=1),
            (usual_s.searchsorted(ends_s) - usual_s.searchsorted(ends_s - WINDOW_S)).clip(max=6),
        )
    )


@cache
def _network() -> tuple[Floats, Floats]:
    """Load the weights of the hidden layer and of the output, each with its bias first."""
    weights = json.loads(files(__package__).joinpath("ventricular.json").read_text())
    return np.array(weights["hidden"]), np.array(weights["output"])


def _windows(track: Track, field: str, seconds: Ints) -> Floats:
    assert track.decimated is not None
    values: Floats = track.decimated[field][seconds[:, None] + np.arange(1 - WINDOW_S, 1)]
    return values.reshape(len(seconds), -1).astype(np.float64)


def _periodicity(level: Floats) -> tuple[Floats, Floats]:
    """Measure the rate of each row's largest wave, and how well the row repeats."""
    wave = _without_drift(level)
    spectrum = np.abs(np.fft.rfft(wave * np.hanning(wave.shape[1]), 8 * _CELLS))
    rate_bpm = 60 * CELLS_HZ * spectrum.argmax(axis=1) / (8 * _CELLS)
    return rate_bpm, _autocorrelation(wave)[:, _LAGS].max(axis=1)


def _without_drift(rows: Floats) -> Floats:
    """Take from each value the mean of the half second around it."""
    reach = CELLS_HZ // 4
    around = np.lib.stride_tricks.sliding_window_view(rows, 2 * reach + 1, axis=1).mean(axis=2)
    wave: Floats = rows[:, reach:-reach] - around
    return wave


def _distribution(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Measure each row's kurtosis (as a logarithm), skew and share of time at the baseline."""
    scaled = rows / _rms(rows)
    cubes = scaled * scaled * scaled
    kurtosis = np.log((cubes * scaled).mean(axis=1) + _TINY)
    return kurtosis, np.abs(cubes.mean(axis=1)), (np.abs(scaled) < _STILL).mean(axis=1)


def _autocorrelation(rows: Floats) -> Floats:
    spectrum = np.fft.rfft(rows - rows.mean(axis=1, keepdims=True), 2 * _CELLS)
    sums = np.fft.irfft(np.abs(spectrum) ** 2)
    correlation: Floats = sums / (sums[:, :1] + _TINY)
    return correlation


def _rms(rows: Floats) -> Floats:
    size: Floats = np.sqrt((rows * rows).mean(axis=1, keepdims=True)) + _TINY
    return size


def _running_mean(values: Floats) -> Floats:
    means: Floats = sliding(values, _IN_A_ROW).mean(axis=1)
    return means
