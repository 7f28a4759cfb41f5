"""The sweeping ECG, as short strokes that are added ahead and rubbed out behind. No toolkit.

A toolkit then redraws a sliver of the screen for each frame, not the whole trace.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from hrvscreen.daemon.api.messages import TraceEvent
from hrvscreen.geometry import Point

SPAN_S = 5.0
_BLANK_S = 0.2  # the rubbed-out stretch ahead of the pen
_BUFFER_S = 0.2  # the signal comes in bursts; holding this much back keeps the pen smooth
_BASELINE_S = 1.5  # slower drift than this is taken out, for display only
LEAST_COUNTS = 40  # never magnify a flat line until its noise looks like a signal
_TOP, _BOTTOM = 0.16, 0.92
# A demonstration runs many times faster than life. Past this pace, excerpts play at life's pace.
_HURRIED = 3.0
_PACE_S = 2.0
_EXCERPT_S = 2 * SPAN_S


class _Dot(NamedTuple):
    pen_s: float
    """Time since the sweep began, which runs on where the signal's own time jumps."""
    time_s: float
    height: float | None


@dataclass(frozen=True, eq=False)
class SweepStroke:
    points: tuple[Point, ...]
    """Across and down, each from 0 to 1. A single point is the mark of a beat."""
    end_s: float


class Sweep:
    def __init__(self) -> None:
        self.strokes: list[SweepStroke] = []
        self._stream: int | None = None
        self._fs_hz = 1.0
        self._coming: deque[tuple[float, float | None]] = deque()
        self._coming_until_s = 0.0
        self._skipping = False
        self._beats_s: list[float] = []
        self._shown: deque[_Dot] = deque()
        self._marks_s: deque[float] = deque()
        self._pen_s = self._owed = self._pace = 0.0
        self._baseline: float | None = None
        self._range = (-LEAST_COUNTS / 2, LEAST_COUNTS / 2)

    def feed(self, trace: TraceEvent) -> None:
        start_s, values, self._fs_hz = trace["start_s"], trace["values"], trace["fs_hz"]
        if trace["stream"] != self._stream:
            self._stream = trace["stream"]
            self._beats_s.clear()
            self._coming.clear()
            self._shown = deque(dot._replace(time_s=-math.inf) for dot in self._shown)
        else:
            self._pace += len(values) / self._fs_hz / _PACE_S
        self._beats_s += trace["beats"]
        held_s = len(self._coming) / self._fs_hz
        self._skipping = self._pace > _HURRIED and held_s > (1 if self._skipping else _EXCERPT_S)
        if self._skipping:
            return
        if abs(start_s - self._coming_until_s) > 2 / self._fs_hz:
            # Joined up, two stretches would look like one irregular rhythm.
            self._coming.extend([(start_s, None)] * round(_BLANK_S * self._fs_hz))
        self._coming.extend((start_s + i / self._fs_hz, value) for i, value in enumerate(values))
        self._coming_until_s = start_s + len(values) / self._fs_hz

    def advance(self, elapsed_s: float) -> None:
        self._pace *= math.exp(-elapsed_s / _PACE_S)
        rate_hz = self._fs_hz if self._pace > _HURRIED else len(self._coming) / _BUFFER_S
        self._owed = min(self._owed + rate_hz * elapsed_s, len(self._coming))
        if not (count := int(self._owed + 0.5)):
            return
        self._owed -= count
        fresh = [self._shown[-1]] if self._shown else []
        fresh += [self._show(*self._coming.popleft()) for _ in range(count)]
        oldest_s = self._pen_s - SPAN_S + _BLANK_S
        while self._shown[0].pen_s < oldest_s:
            self._shown.popleft()
        while self._marks_s and self._marks_s[0] < oldest_s:
            self._marks_s.popleft()
        if int(fresh[0].pen_s) != int(self._pen_s) and self._rescale():
            self.strokes = self._draw(list(self._shown)) + [_mark(at) for at in self._marks_s]
        else:
            self.strokes = [s for s in self.strokes + self._draw(fresh) if s.end_s >= oldest_s]
        self._mark_beats()

    def _show(self, time_s: float, value: float | None) -> _Dot:
        self._pen_s += 1 / self._fs_hz
        if value is not None:
            baseline = value if self._baseline is None else self._baseline
            self._baseline = baseline + (value - baseline) / (_BASELINE_S * self._fs_hz)
            value -= self._baseline
        self._shown.append(_Dot(self._pen_s, time_s, value))
        return self._shown[-1]

    def _rescale(self) -> bool:
        """Change the gain if the trace has outgrown the screen or shrunk on it."""
        heights = [h for _, _, h in self._shown if h is not None]
        if not heights:
            return False
        middle = (max(heights) + min(heights)) / 2
        half = max(max(heights) - min(heights), LEAST_COUNTS) / 2
        low, high = self._range
        slack = 0.06 * (high - low)
        if low - slack <= middle - half and middle + half <= high + slack and half > slack * 5:
            return False
        self._range = (middle - 1.05 * half, middle + 1.05 * half)
        return True

    def _draw(self, samples: list[_Dot]) -> list[SweepStroke]:
        low, high = self._range
        gain = (_BOTTOM - _TOP) / (high - low)
        step = max(2, round(self._fs_hz / 25))
        strokes = []
        for _, group in groupby(samples, lambda dot: (dot.pen_s // SPAN_S, dot.height is None)):
            run = [(at_s, height) for at_s, _, height in group if height is not None]
            for first in range(0, len(run) - 1, step):
                part = run[first : first + step + 1]
                points = tuple(
                    (at_s / SPAN_S % 1, min(0.98, max(0.02, _BOTTOM - (height - low) * gain)))
                    for at_s, height in part
                )
                strokes.append(SweepStroke(points, part[-1][0]))
        return strokes

    def _mark_beats(self) -> None:
        now_s = self._shown[-1].time_s
        for beat_s in (beat_s for beat_s in self._beats_s if beat_s <= now_s):
            for pen_s, time_s, _ in reversed(self._shown):
                if time_s <= beat_s:
                    if beat_s - time_s < 2 / self._fs_hz:
                        self._marks_s.append(pen_s)
                        self.strokes.append(_mark(pen_s))
                    break
        self._beats_s = [beat_s for beat_s in self._beats_s if beat_s > now_s]


def _mark(pen_s: float) -> SweepStroke:
    return SweepStroke(((pen_s / SPAN_S % 1, _TOP / 2.5),), pen_s)


def stroke_points(stroke: SweepStroke, box: tuple[float, float, float, float]) -> list[Point]:
    """The stroke's points in a box (x, y, width, height); for a beat, a triangle's corners."""
    x, y, width, height = box
    points = [(x + across * width, y + down * height) for across, down in stroke.points]
    if len(points) > 1:
        return points
    (x, y), side = points[0], max(4, height / 42)
    return [(x - side, y - side), (x + side, y - side), (x, y + side)]
