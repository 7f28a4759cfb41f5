"""Holds the soak's journal against what was played, trusting neither the board nor the link.

The played signal is a loop with noise in it, so any stretch of samples tells its own place.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.link.events import Gap, Samples
from hrvscreen.screening.measurement import WINDOW_S, measure
from hrvscreen.store.journal import journal_file

_SEAM = -1  # no sample has this value
_TELLING_SAMPLES = 60


@dataclass
class Audit:
    fs_hz: float
    n_recorded: int = 0
    n_wrong: int = 0
    gaps_s: list[tuple[float, float]] = field(default_factory=list)
    outage_errors_s: list[float] = field(default_factory=list)
    """For each gap that is not exact, how much longer it is than what was really missed."""
    n_intervals: int = 0
    n_across_gaps: int = 0
    n_windows: int = 0
    n_accepted: int = 0
    n_unlike_replay: int = 0

    def lost_between(self, start_s: float, stop_s: float) -> int:
        return round(float(np.diff(np.clip(self.gaps_s, start_s, stop_s)).sum()) * self.fs_hz)


def audit(path: Path, loop: Floats, windows: list[dict[str, Any]]) -> Audit:
    source = journal_file.outline(path).header.source
    found = Audit(source.fs_hz)
    _follow_samples(path, loop, found)
    # The journal runs on to the end of the last read, and may hold a beat that the session did not.
    n_samples = round((windows[-1]["start_s"] + WINDOW_S) * source.fs_hz)
    track = track_of(_first(n_samples, _chunks(path)), source.fs_hz, source.rails)
    gap_starts_s, gap_ends_s = np.transpose(found.gaps_s)
    for window in windows:
        replay = measure(track.cut(window["start_s"], window["start_s"] + WINDOW_S))
        ends_s = replay.series.time_s
        starts_s = ends_s - replay.series.rr_ms / 1000
        across = (gap_starts_s[:, None] < ends_s) & (gap_ends_s[:, None] > starts_s)
        found.n_intervals += len(ends_s)
        found.n_across_gaps += int(across.any(axis=0).sum())
        found.n_windows += 1
        found.n_accepted += window["status"] == "ok"
        found.n_unlike_replay += _essence(window["features"]) != _essence(replay.features)
    return found


def _essence(features: dict[str, Any] | None) -> list[float] | None:
    names = ("mean_rr", "sdnn", "rmssd")
    return None if features is None else [round(features[name], 6) for name in names]


def _first(n_samples: int, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    for chunk in chunks:
        yield Chunk(chunk.samples[: max(n_samples, 0)])
        n_samples -= len(chunk.samples)


def _chunks(path: Path) -> Iterator[Chunk]:
    """Runs of samples and runs of NaN, by turns."""
    signal = (
        entry for entry in journal_file.read_entries(path) if isinstance(entry, Samples | Gap)
    )
    for _, run in itertools.groupby(signal, type):
        parts = [e.values if isinstance(e, Samples) else np.full(e.n_samples, np.nan) for e in run]
        yield Chunk(np.concatenate(parts, dtype=float))


def _follow_samples(path: Path, loop: Floats, found: Audit) -> None:
    played = np.append(loop, _SEAM).astype("<i2")
    played_bytes = played.tobytes()
    position = shift = 0
    for chunk in _chunks(path):
        start, position = position, position + len(chunk.samples)
        if np.isnan(chunk.samples[0]):
            found.gaps_s.append((start / found.fs_hz, position / found.fs_hz))
            continue
        due = (start + shift) % len(played)
        opening = chunk.samples[:_TELLING_SAMPLES].astype("<i2").tobytes()
        if not played_bytes.startswith(opening, 2 * due):
            really = played_bytes.find(opening) // 2
            error = (due - really + len(played) // 2) % len(played) - len(played) // 2
            found.outage_errors_s.append(error / found.fs_hz)
            shift -= error
        expected = played[(np.arange(start, position) + shift) % len(played)]
        found.n_recorded += len(expected)
        found.n_wrong += int(np.count_nonzero(expected != chunk.samples))
