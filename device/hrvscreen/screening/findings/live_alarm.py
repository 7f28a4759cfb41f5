"""The alarm: a dangerous episode or a lost heartbeat, while it goes on and a little after.

It is decided at each whole second, from what the detector knew by then. A file therefore gives
the alarms that the device would have given, and so does any chunking of a live signal.
"""

import math
from dataclasses import replace

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.care.findings import FINDINGS, SUSTAINED_RUN_S, FindingCode
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.hrv.rolling import trailing_quantile
from hrvscreen.screening.findings.episodes import CONTEXT_S, find_episodes, stands_when_active
from hrvscreen.screening.findings.extreme_rates import SPELL_S
from hrvscreen.screening.findings.finding import Finding, merge_episodes
from hrvscreen.screening.findings.lost_beats import LOST_S, LostBeats, recognised_counts
from hrvscreen.screening.findings.pacing import SPIKE_HZ
from hrvscreen.screening.findings.pause_baseline import TALLEST_P
from hrvscreen.screening.findings.pauses import PAUSE_S
from hrvscreen.screening.findings.trusted_beats import TrustedBeats
from hrvscreen.screening.findings.ventricular import LIKELY, ventricular_scores
from hrvscreen.screening.findings.wide_runs import BECOMES_USUAL, UNLIKE, WIDE_HZ
from hrvscreen.screening.results import AlarmJson, FindingJson

HOLD_S = 30
"""How long an alarm outlasts its episode."""
# These are known by the beats before them, which are therefore looked at for up to this long.
_KNOWN_BY_ONSET, _LONGEST_LOOK_S = (FindingCode.PAUSE, FindingCode.WIDE_RUN), 600
# An alarm that has shown for `HOLD_S` is looked at only this often.
_REVIEW_S = 5
# A spell that is under way this early was not brought on by a manoeuvre or by sleep.
_OUTSET_S = 10
# A second has its mark once a beat is known this long after its end, and at the latest by then.
_MARKED_AFTER_BEAT_S, _MARKED_BY_S = 1.2, 8
# No spell can stand between these rates.
_CALM_BPM = (43, 123)
# Nor can one among so few beats, nor a sustained run with fewer wide ones.
_FEW, _RUNNING_BEATS = 3, 15
_HEIGHT_BEATS, _USUAL_SHAPE = 17, 0.95
_BATCH_S = 120
"""Batches begin at multiples of this, so that a second has the same past in any chunking."""


class AlarmDetector:
    def __init__(self, *, at_rest: bool, start_s: int = 0) -> None:
        self.spans: list[AlarmJson] = []
        """Each span in which one code showed. The last grows while it shows."""
        self.now_s = start_s
        """The last second that was decided."""
        self._at_rest = at_rest
        self._lost = LostBeats()
        self._standing: list[Finding] = []
        self._looked_s = self._since_s = start_s

    @property
    def current(self) -> Finding | None:
        """The alarm that shows: of the gravest kind, the latest."""
        order = list(FindingCode).index
        return min(self._standing, key=lambda e: (order(e.code), -e.start_s), default=None)

    @property
    def ongoing(self) -> set[FindingCode]:
        """The codes of the episodes that had not ended when they were last looked at."""
        return {e.code for e in self._standing if self._looked_s - e.end_s < PAUSE_S}

    @property
    def _context_from_s(self) -> int:
        """The second from which the track is searched."""
        starts_s = [e.start_s for e in self._standing if e.code in _KNOWN_BY_ONSET]
        return max(int(min([self.now_s, *starts_s])) - CONTEXT_S, self.now_s - _LONGEST_LOOK_S)

    @property
    def needs_from_s(self) -> int:
        """The earliest second that it may look at again."""
        return min(self._context_from_s, self.now_s - _BATCH_S - CONTEXT_S)

    def to_json(self) -> FindingJson | None:
        """The alarm that shows, as a finding in the present tense."""
        if not (alarm := self.current):
            return None
        return {**alarm.to_json(), "message": FINDINGS[alarm.code].alarm or ""}

    def advance(self, track: Track) -> None:
        """Decide the whole seconds that the track has gained. Its marks may lag behind."""
        while self.now_s < (last_s := int(track.end_s)):
            batch_s = self.now_s - self.now_s % _BATCH_S
            part = track.cut(batch_s - CONTEXT_S, min(batch_s + _BATCH_S, last_s))
            ends_s = np.arange(self.now_s + 1, int(part.end_s) + 1)
            assert part.decimated is not None
            contact = part.decimated["contact"][-len(ends_s) :]
            seconds = _suspicious(part, ends_s), recognised_counts(part, ends_s), contact
            for suspicious, count, faults in zip(*(s.tolist() for s in seconds), strict=True):
                self.now_s += 1
                lost = self._lost.is_lost(count, faults)
                if suspicious or lost or self._standing:
                    self._decide(track, suspicious=suspicious, lost=lost)

    def _decide(self, track: Track, *, suspicious: bool, lost: bool) -> None:
        now_s, before = self.now_s, self.current
        found = [Finding(FindingCode.BEATS_LOST, now_s - LOST_S + 1, now_s)] if lost else []
        if not before:
            self._since_s = now_s
        if now_s - self._since_s < HOLD_S or now_s % _REVIEW_S == 0:
            if suspicious or self.ongoing - {FindingCode.BEATS_LOST}:
                known = known_at(track, self._context_from_s, now_s)
                found += find_episodes(known, TrustedBeats.of(known))
            self._looked_s = now_s
        self._standing += filter(None, map(self._as_alarm, found))
        self._standing = [e for e in merge_episodes(self._standing) if e.end_s > now_s - HOLD_S]
        if before:
            self.spans[-1]["until_s"] = float(now_s)
        if (shown := self.current) and not (before and before.code == shown.code):
            self.spans.append(
                {"code": shown.code.value, "from_s": float(now_s), "until_s": float(now_s)}
            )

    def _as_alarm(self, episode: Finding) -> Finding | None:
        """Give the episode if it is alarming. One that stands keeps the start that clients know."""
        for earlier in self._standing:
            if earlier.code == episode.code and earlier.overlap_s(episode.start_s, episode.end_s):
                return replace(episode, start_s=earlier.start_s)
        counts = self._at_rest or stands_when_active(episode) or episode.start_s < _OUTSET_S
        return episode if episode.is_extreme and counts else None


def alarms_of(track: Track, *, at_rest: bool) -> list[AlarmJson]:
    """Give the spans in which the alarm would have shown. A list of intervals has none."""
    detector = AlarmDetector(at_rest=at_rest, start_s=math.floor(track.start_s))
    if track.decimated is not None:
        detector.advance(track)
    return detector.spans


def known_at(track: Track, from_s: int, now_s: int) -> Track:
    """Cut the track down to the beats and marks that were known at a time."""
    part = track.cut(from_s, now_s)
    assert part.decimated is not None
    beats = part.beats[: int(part.beats.known_s.searchsorted(now_s))]
    marked_s = max([now_s - _MARKED_BY_S, *(beats.time_s[-1:] - _MARKED_AFTER_BEAT_S)])
    marks = part.faults[: max(int(marked_s) - math.floor(part.start_s), 0)]
    # A second that waits for its mark may yet be noise.
    faults = part.decimated["contact"].copy()
    faults[faults == 0] = Fault.NOISE
    faults[: len(marks)] = marks
    return replace(part, beats=beats, faults=faults)


def _suspicious(track: Track, ends_s: Ints) -> Bools:
    """Mark the times at which an episode could be found. Most hearts have none, at little cost."""
    beats = track.beats
    known_s = beats.known_s

    def count(times_s: Floats, span_s: float) -> Ints:
        return times_s.searchsorted(ends_s) - times_s.searchsorted(ends_s - span_s)

    tall = beats.amplitude > TALLEST_P * trailing_quantile(beats.amplitude, 0.5, _HEIGHT_BEATS)
    tall &= (beats.sharpness_hz < SPIKE_HZ) | (beats.template_correlation > _USUAL_SHAPE)
    tall_s, tall_known_s = np.append(track.start_s, beats.time_s[tall]), known_s[tall]
    silent_s = ends_s - tall_s[tall_known_s.searchsorted(ends_s)]
    paused = (silent_s > PAUSE_S) & (silent_s < HOLD_S)
    paused |= count(tall_known_s[np.diff(tall_s) > PAUSE_S], _MARKED_BY_S) > 0
    slowest, fastest = (bpm * SPELL_S / 60 for bpm in _CALM_BPM)
    extreme = (count(known_s, SPELL_S) > fastest) | (count(tall_known_s, SPELL_S) < slowest)
    extreme &= (count(known_s, SPELL_S) > _FEW) & (ends_s - track.start_s >= SPELL_S)
    wide = beats.sharpness_hz < WIDE_HZ
    strange = wide & (beats.template_correlation < UNLIKE)
    running = count(known_s[wide], SUSTAINED_RUN_S) > _RUNNING_BEATS
    begun = np.convolve(np.append(strange, False), np.ones(BECOMES_USUAL))[: len(beats)]
    running &= count(known_s[begun == BECOMES_USUAL], SUSTAINED_RUN_S + _MARKED_BY_S) > 0
    scores = ventricular_scores(track, int(ends_s[0] - math.floor(track.start_s)) - 1)
    suspicious: Bools = (
        paused | (extreme & (ends_s % 2 == 0)) | running | (scores[-len(ends_s) :] > LIKELY)
    )
    return suspicious
