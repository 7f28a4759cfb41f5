"""Tells an ECG from a pulse wave or noise by its samples, whatever the signal is called.

A pulse wave has beats too, and the detector finds them. But its variability is not the heart's,
and no norm or model fits it. What it lacks is the speed of a QRS complex.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.care.findings import FindingCode
from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.channels import channel_notes, choose_channel, is_ecg
from hrvscreen.formats.read.samples_or_intervals import shows_heartbeats
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.screening.findings.episodes import find_episodes
from hrvscreen.screening.findings.trusted_beats import TrustedBeats

SignalKind = Literal["complexes", "pulse", "neither"]

_STRETCHES, _STRETCH_S, _SHORTEST_S = 9, 8, 4
_ENOUGH = 3  # stretches with complexes: the rest need no look
_MAX_TRIED = 16
_WORKING_HZ = 125
_SLOW_HZ, _FAST_HZ = (0.7, 7.0), (11.0, 25.0)
_MIN_CHANGES_HZ = 12  # a mark or a value that is set at each beat is sharp too, but otherwise still
_BEAT_S = 2.0  # the longest
# The slope's peaks in the fast band, over those in the slow band. Finger pulses stay under 0.2,
# and the widest paced and ventricular complexes of MIT-BIH are over 0.4. The limits are ours.
_MIN_SHARPNESS = 0.33
_ONE_SIDED = 0.4  # a wave that rises this much faster than it falls must be twice as sharp
_NOISE_CREST = 3.45  # of Gaussian noise: the 98th percentile of its size, over the median
_MAX_NOISE = 0.35  # beyond this, complexes could hide in it
_MIN_PERIODICITY = 0.3
# A finger that slips makes a pause or a slow pulse, so those prove nothing.
_FAST_DANGERS = (FindingCode.CHAOTIC_RHYTHM, FindingCode.WIDE_RUN, FindingCode.FAST_RUN)


def classify_signal(ecg: EcgRecording) -> SignalKind:
    """Say what the signal holds, judging by some stretches spread from its start to its end."""
    length = min(round(_STRETCH_S * ecg.fs_hz), ecg.n_samples)
    if length < _SHORTEST_S * ecg.fs_hz:
        return "neither"
    count = min(_STRETCHES, ecg.n_samples // length)
    found: Counter[SignalKind] = Counter()
    for start in np.linspace(0, ecg.n_samples - length, count).astype(int).tolist():
        samples = ecg.read(start, start + length).samples.astype(np.float64)
        found[_classify_stretch(samples, ecg.fs_hz)] += 1
        if found["complexes"] == _ENOUGH:
            return "complexes"
    if found["pulse"] > max(2 * found["complexes"], count / 5):
        return "pulse"
    return "complexes" if found["complexes"] > count / 5 else "neither"


def checked_ecg(ecg: EcgRecording) -> EcgRecording:
    """Reject a pulse wave. Fibrillation is as smooth, so it is first searched for danger."""
    if classify_signal(ecg) != "pulse":
        return ecg
    smooth = replace(ecg, has_complexes=False)
    track = smooth.track()
    episodes = find_episodes(track, TrustedBeats.of(track))
    if not any(e.is_extreme and e.code in _FAST_DANGERS for e in episodes):
        raise InputError(
            f"{printable(ecg.channel)} is a smooth wave with no QRS complexes, like a pulse wave "
            "(PPG), and HRV needs an ECG; record one, or name its signal with --channel"
        )
    return smooth


def open_ecg(
    names: Sequence[str], wanted: str | None, open_signal: Callable[[int], EcgRecording]
) -> EcgRecording:
    """Open the signal asked for; else the first that is named as an ECG and holds complexes."""
    index = choose_channel(names, wanted)
    named = [i for i, name in enumerate(names) if is_ecg(name)]
    if wanted is None and len(named) > 1:
        for candidate in named[:_MAX_TRIED]:
            with suppress(InputError):
                if classify_signal(open_signal(candidate)) == "complexes":
                    index = candidate
                    break
    ecg = open_signal(index)
    return replace(ecg, notes=(*channel_notes(names, index, wanted), *ecg.notes))


def _classify_stretch(samples: Floats, fs_hz: float) -> SignalKind:
    changes = np.nan_to_num(np.diff(samples))
    if np.count_nonzero(changes) < _MIN_CHANGES_HZ * len(changes) / fs_hz:
        return "neither"
    spectrum = np.fft.rfft(changes - changes.mean())
    hz = np.fft.rfftfreq(len(changes), 1 / fs_hz)

    def slope(low_hz: float, high_hz: float) -> Floats:
        gain = -np.expm1(-((hz / low_hz) ** 4)) * np.exp(-((hz / high_hz) ** 4))
        return np.fft.irfft(spectrum * gain, round(len(changes) * _WORKING_HZ / fs_hz))

    slow = slope(*_SLOW_HZ)
    height = np.percentile(np.abs(slow), 98)
    noise, peak = np.percentile(np.abs(slope(*_FAST_HZ)), [50, 98])
    whole = slope(_SLOW_HZ[0], _FAST_HZ[1])
    gentler, steeper = sorted(np.abs(np.percentile(whole, [1, 99])))
    needed = _MIN_SHARPNESS * (2 if gentler < _ONE_SIDED * steeper else 1)
    if peak**2 - (_NOISE_CREST * noise) ** 2 > (needed * height) ** 2:
        return "complexes" if shows_heartbeats(np.cumsum(whole)) else "neither"
    return "pulse" if noise < _MAX_NOISE * height and _is_periodic(slow) else "neither"


def _is_periodic(wave: Floats) -> bool:
    """Whether the wave is periodic: its autocorrelation falls and returns within a beat's time."""
    autocorrelation = np.correlate(wave, wave, "full")[len(wave) - 1 :][
        : round(_BEAT_S * _WORKING_HZ)
    ]
    has_left = np.cumsum(autocorrelation < 0) > 0
    return bool(np.any(has_left & (autocorrelation > _MIN_PERIODICITY * autocorrelation[0])))
