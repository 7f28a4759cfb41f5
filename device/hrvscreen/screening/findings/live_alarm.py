"""The live alarm: a pause, a fast run or a very slow pulse, while it goes on and a little after.

It is worked out from the last minutes when it is asked for, and asking changes nothing.
"""

from dataclasses import dataclass

import numpy as np

from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.stream import BeatBuffer, StreamUpdate
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.screening.findings.episodes import CONTEXT_S, find_episodes, stands_when_active
from hrvscreen.screening.findings.extreme_rates import SPELL_S
from hrvscreen.screening.findings.finding import Finding, merge_episodes
from hrvscreen.screening.findings.pause_baseline import TALLEST_P
from hrvscreen.screening.findings.pauses import PAUSE_S
from hrvscreen.screening.findings.trusted_beats import TrustedBeats

HOLD_S = 30
"""How long an alarm outlasts its episode."""
TIDY_EVERY_S = 60
# While a pause goes on, the beats before it are kept, for up to this long.
_LONGEST_KEPT_S = 600
# A spell that is under way this early was not brought on by a manoeuvre or by sleep.
_OUTSET_S = 10
# No alarm can stand if, for this long, every few beats kept well within the limits.
_CALM_S, _CALM_BEATS, _CALM_BPM = HOLD_S + SPELL_S + 5, 4, (43, 125)


@dataclass(frozen=True)
class _View:
    track: Track
    beats: TrustedBeats
    episodes: list[Finding]
    """Those that go on, or have only just ended."""


class AlarmDetector:
    def __init__(self, *, at_rest: bool) -> None:
        self._at_rest = at_rest
        self._beat_buffer = BeatBuffer()
        self._earlier: list[Finding] = []
        """The episodes at the last tidying, whose starts may since have been dropped."""
        self._view: _View | None = None
        self._calm: bool | None = None

    @property
    def is_idle(self) -> bool:
        """Whether there is no beat or episode in hand, so that tidying would keep nothing."""
        return not (self._earlier or len(self._beat_buffer.whole().beats))

    def add(self, update: StreamUpdate) -> None:
        if update:
            self._beat_buffer.add(update)
            self._view = self._calm = None

    def current(self) -> Finding | None:
        """Give the standing alarm: of the gravest kind, the latest."""
        if self._calm is None:
            self._calm = self._is_calm()
        if self._calm:
            return None
        standing = [
            episode
            for episode in self._look().episodes
            if self._at_rest or stands_when_active(episode) or episode.start_s < _OUTSET_S
        ]
        return min(
            standing, key=lambda e: (list(FindingCode).index(e.code), -e.start_s), default=None
        )

    def last_heartbeat_s(self) -> float | None:
        """The last of three heartbeats in a row, if the last minute and a half has any."""
        beats = self._look().beats
        in_a_row = np.flatnonzero(beats.sound[1:] & beats.sound[:-1])
        return float(beats.time_s[in_a_row[-1] + 2]) if len(in_a_row) else None

    def tidy(self) -> None:
        """Drop what is no longer needed. To be called at set samples, whatever the chunking."""
        view = self._look()
        now_s = view.track.end_s
        starts_s = [
            episode.start_s for episode in view.episodes if episode.code == FindingCode.PAUSE
        ]
        from_s = max(min([now_s, *starts_s]) - CONTEXT_S, now_s - _LONGEST_KEPT_S)
        self._beat_buffer.forget_before(int(from_s))
        self._earlier = view.episodes
        self._view = self._calm = None

    def _is_calm(self) -> bool:
        """Whether a quick look rules an alarm out, as it does for most hearts."""
        kept = self._beat_buffer.whole()
        now_s = self._beat_buffer.from_s + len(kept.decimated)
        first = int(kept.beats.time_s.searchsorted(now_s - _CALM_S))
        time_s, heights = kept.beats.time_s[first:], kept.beats.amplitude[first:]
        if self._earlier or len(time_s) <= _CALM_BEATS or kept.faults[-_CALM_S:].any():
            return False
        spans_s = time_s[_CALM_BEATS:] - time_s[:-_CALM_BEATS]
        slowest, fastest = 60 * _CALM_BEATS / spans_s.max(), 60 * _CALM_BEATS / spans_s.min()
        ends_s = max(time_s[0] - max(now_s - _CALM_S, 0), now_s - time_s[-1])
        return bool(
            _CALM_BPM[0] < slowest <= fastest < _CALM_BPM[1]
            and max(ends_s, (time_s[1:] - time_s[:-1]).max()) < PAUSE_S
            and heights.min() > TALLEST_P * np.sort(heights)[-len(heights) // 4]
        )

    def _look(self) -> _View:
        if self._view is None:
            kept, from_s = self._beat_buffer.whole(), self._beat_buffer.from_s
            # A second that waits for its mark may yet be noise.
            faults = kept.decimated["contact"].copy()
            faults[faults == 0] = Fault.NOISE
            faults[: len(kept.faults)] = kept.faults[: len(faults)]
            end_s = from_s + len(faults)
            beats = kept.beats[: int(np.searchsorted(kept.beats.time_s, end_s))]
            track = Track(beats, faults, from_s, end_s, kept.decimated)
            heartbeats = TrustedBeats.of(track)
            episodes = merge_episodes([*self._earlier, *find_episodes(track, heartbeats)])
            self._view = _View(track, heartbeats, [e for e in episodes if e.end_s > end_s - HOLD_S])
        return self._view
