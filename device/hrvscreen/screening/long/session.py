"""The `long` protocol: each window is measured as it ends, and its beats are then forgotten."""

from hrvscreen.hrv.catalogue import Options
from hrvscreen.inference.hierarchy import Hierarchy
from hrvscreen.screening.findings.episodes import CONTEXT_S
from hrvscreen.screening.header import ENDED_EARLY
from hrvscreen.screening.long.assessment import assess_windows
from hrvscreen.screening.long.hours import HOUR_S
from hrvscreen.screening.long.windows import WindowSummary, findings_at, window_at, windows_of
from hrvscreen.screening.measurement import WINDOW_S
from hrvscreen.screening.results import LiveStatus, LongResult
from hrvscreen.screening.session import Session

# The detector may report a beat some seconds late, so a window stays open this long past its end.
_LATE_S = 20


class LongSession(Session):
    """Records for hours. It runs a hierarchy, and has no use for a resting classifier."""

    def _begin(self) -> None:
        self._due_s, self._total_s = WINDOW_S + _LATE_S, self.plan.hours * HOUR_S
        self._hierarchy = self._model if isinstance(self._model, Hierarchy) else None
        self._options = self._hierarchy.options if self._hierarchy else Options()
        self._windows: list[WindowSummary] = []

    def status(self) -> LiveStatus:
        return {
            **super().status(),
            "phase": "recording",
            "remaining_s": max(self._total_s - self.elapsed_s, 0.0),
            "total_s": self._total_s,
            "windows": len(self._windows),
            "accepted": sum(window.features is not None for window in self._windows),
        }

    def result(self) -> LongResult:
        track, from_s = self._track(), len(self._windows) * WINDOW_S
        windows = self._windows + windows_of(track, self._options, from_s=from_s)
        return assess_windows(
            windows,
            self.elapsed_s,
            self.plan.person,
            self.plan.clock_s,
            self._hierarchy,
            self._options,
            self.source.origin,
            [] if self.done else [ENDED_EARLY],
            findings_at(track, len(windows) * WINDOW_S),
            [span.copy() for span in self._alarm.spans],
        )

    def _wake(self) -> None:
        if self._due_s >= self._total_s:
            self.done = True
            return
        start_s = len(self._windows) * WINDOW_S
        self._windows.append(window_at(self._track(), start_s, self._options))
        self._keeps_from_s = start_s + WINDOW_S - CONTEXT_S
        self._due_s = min(self._due_s + WINDOW_S, self._total_s)
