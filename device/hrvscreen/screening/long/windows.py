"""The 5-minute windows of a long recording, of which only a summary is kept."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from hrvscreen.ecg.track import Track
from hrvscreen.hrv.catalogue import Options
from hrvscreen.i18n import CodedMessage
from hrvscreen.screening.findings.episodes import CONTEXT_S
from hrvscreen.screening.findings.search import WindowFindings
from hrvscreen.screening.gate import MIN_DURATION_S
from hrvscreen.screening.measurement import WINDOW_S, Measurement, measure
from hrvscreen.screening.results import WindowJson

AHEAD_S = 10
"""How far past a window its findings look. The next window looks back over the edge."""


@dataclass(frozen=True)
class WindowSummary:
    start_s: float
    reasons: tuple[CodedMessage, ...]
    features: Mapping[str, float | None] | None
    """None when the window is refused."""
    moments: tuple[int, float, float] = (0, 0.0, 0.0)
    """Count, mean and sum of squared deviations of its NN intervals, to pool over the day."""
    findings: WindowFindings | None = None

    def to_json(self) -> WindowJson:
        return {
            "start_s": self.start_s,
            "status": "refused" if self.features is None else "ok",
            "reasons": [reason.to_json() for reason in self.reasons],
            "features": None if self.features is None else dict(self.features),
        }


def window_at(track: Track, start_s: float, options: Options) -> WindowSummary:
    found = measure(track.cut(start_s, start_s + WINDOW_S), options)
    findings = findings_at(track, start_s, found)
    if not found.ok:
        return WindowSummary(start_s, found.reasons, None, findings=findings)
    rr_ms = found.series.rr_ms
    moments = len(rr_ms), float(rr_ms.mean()), float(rr_ms.var() * len(rr_ms))
    return WindowSummary(start_s, (), found.features, moments, findings)


def findings_at(
    track: Track, start_s: float, measured: Measurement | None = None
) -> WindowFindings:
    end_s = start_s + WINDOW_S
    around = track.cut(start_s - CONTEXT_S, end_s + AHEAD_S)
    return WindowFindings.of(track.cut(start_s, end_s), around, measured, at_rest=False)


def windows_of(
    track: Track,
    options: Options,
    progress: Callable[[float], None] | None = None,
    from_s: float = 0,
) -> list[WindowSummary]:
    """Measure one window after another. A last one that is too short to judge is dropped."""
    windows = []
    first_s = math.ceil(max(track.start_s, from_s))
    for start_s in range(first_s, math.floor(track.end_s - MIN_DURATION_S) + 1, WINDOW_S):
        windows.append(window_at(track, start_s, options))
        if progress:
            progress((start_s - first_s) / track.duration_s)
    return windows
