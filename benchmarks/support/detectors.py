"""Our beat detector and its peers behind one signature: samples and rate in, seconds out."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hrvscreen.arrays import Floats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording

Detector = Callable[[Floats, float], Floats]


def read_lead(path: Path, channel: int = 0) -> tuple[Floats, float]:
    """One channel of a WFDB record in mV where it has such units, and its rate."""
    recording = read_recording(path.with_suffix(".hea"), channel=str(channel))
    assert isinstance(recording, EcgRecording)
    counts = np.concatenate([chunk.samples for chunk in recording.chunks()], dtype=np.float64)
    return counts * (recording.mv_per_unit or 1.0), recording.fs_hz


def ours(ecg: Floats, fs_hz: float) -> Floats:
    """The whole pipeline: detection, R timing, shape measures and quality marks."""
    return track_of([Chunk(ecg)], fs_hz).beats.time_s


def _seconds(indices: ArrayLike, fs_hz: float) -> Floats:
    return np.asarray(indices, dtype=np.float64) / fs_hz


def _xqrs(ecg: Floats, fs_hz: float) -> Floats:
    from wfdb.processing import xqrs_detect

    return _seconds(xqrs_detect(ecg, fs_hz, verbose=False), fs_hz)


def _biosppy(ecg: Floats, fs_hz: float) -> Floats:
    from biosppy.signals.ecg import ecg as process

    try:
        return _seconds(process(ecg, fs_hz, show=False)["rpeaks"], fs_hz)
    except ValueError:  # It raises where it finds under two beats.
        return np.empty(0)


def _sleepecg(ecg: Floats, fs_hz: float) -> Floats:
    from sleepecg import detect_heartbeats

    return _seconds(detect_heartbeats(ecg, fs_hz), fs_hz)


def _neurokit(ecg: Floats, fs_hz: float) -> Floats:
    from neurokit2 import ecg_clean, ecg_findpeaks

    found = ecg_findpeaks(ecg_clean(ecg, int(fs_hz)), int(fs_hz))
    return _seconds(found["ECG_R_Peaks"], fs_hz)


def _py_ecg_detectors(ecg: Floats, fs_hz: float) -> Floats:
    from ecgdetectors import Detectors

    return _seconds(Detectors(fs_hz).hamilton_detector(ecg), fs_hz)


_PEERS = {
    "sleepecg": ("sleepecg", _sleepecg),
    "NeuroKit2 default": ("neurokit2", _neurokit),
    "py-ecg-detectors Hamilton": ("ecgdetectors", _py_ecg_detectors),
    "BioSPPy Hamilton": ("biosppy", _biosppy),
    "wfdb XQRS": ("wfdb", _xqrs),
}


def installed_peers() -> dict[str, Detector]:
    return {name: detect for name, (module, detect) in _PEERS.items() if find_spec(module)}
