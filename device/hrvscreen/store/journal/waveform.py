"""A journal's signal, in the form that viewers and exports read: any stretch, on demand."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.ecg.stream import Chunk
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.link.events import Samples
from hrvscreen.store.journal import journal_file

_SHOWN_HZ = 250


def ecg_of(path: Path) -> EcgRecording:
    outline = journal_file.outline(path)
    header = outline.header
    return EcgRecording(
        header.source.fs_hz,
        outline.samples,
        partial(_read, path),
        rails=header.source.rails,
        clock_s=header.plan.clock_s,
        simulated=header.source.origin == "simulated",
        from_board=True,
    )


def _read(path: Path, start: int, stop: int) -> Chunk:
    samples, lead_off = np.full(stop - start, np.nan), np.zeros(stop - start, np.bool_)
    at = 0
    for entry in journal_file.read_entries(path, start):
        if at >= len(samples):
            break
        if isinstance(entry, Samples):
            values = entry.values[: len(samples) - at]
            samples[at : at + len(values)] = values
            lead_off[at : at + len(values)] = entry.lead_off
        at += journal_file.length_of(entry)
    return Chunk(samples, lead_off)


def thinning(fs_hz: float) -> int:
    return math.ceil(fs_hz / _SHOWN_HZ)


def thinned(samples: Floats, first: int, fs_hz: float) -> dict[str, Any]:
    step = thinning(fs_hz)
    sums = np.add.reduce(samples[: len(samples) // step * step].reshape(-1, step), axis=1)
    values = [None if math.isnan(each) else round(each / step) for each in sums.tolist()]
    return {"start_s": first / fs_hz, "fs_hz": fs_hz / step, "values": values}


def stretch(path: Path, start_s: float, duration_s: float) -> dict[str, Any]:
    ecg = ecg_of(path)
    first = min(max(round(start_s * ecg.fs_hz), 0), ecg.n_samples)
    stop = min(first + round(duration_s * ecg.fs_hz), ecg.n_samples)
    samples = np.asarray(ecg.read(first, stop).samples, np.float64)
    return {**thinned(samples, first, ecg.fs_hz), "total_s": ecg.duration_s}
