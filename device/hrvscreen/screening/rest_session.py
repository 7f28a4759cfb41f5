"""The resting protocols: `quick` and `standard` hold five valid minutes, and `rhythm` takes one."""

import numpy as np

from hrvscreen.ecg.track import Fault, Track
from hrvscreen.hrv.catalogue import Options
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.findings.episodes import CONTEXT_S, find_episodes
from hrvscreen.screening.findings.live_alarm import known_at
from hrvscreen.screening.findings.search import resting_findings
from hrvscreen.screening.findings.trusted_beats import TrustedBeats
from hrvscreen.screening.header import ENDED_EARLY
from hrvscreen.screening.measurement import WINDOW_S, measure
from hrvscreen.screening.protocols import RHYTHM_S
from hrvscreen.screening.rest import assess, assess_rhythm
from hrvscreen.screening.results import LiveStatus, RestResult
from hrvscreen.screening.session import Session

# Time to notice a fault in the last minute, mend it, and record a whole new window.
_EXTENSION_S = 2 * WINDOW_S
_RETRY_S = 10
_LISTEN_EVERY_S = 5
_NO_HEARTBEAT_S = 60
# An electrode that came off a beating heart is named on the screen, and gets longer to be mended.
_LEAD_OFF_S = 180
_NO_HEARTBEAT = CodedMessage(
    "no_signal",
    N_(
        "Check the person first: no heartbeat was found for a minute. If they do not respond, "
        "call for help. If they are well, press all three electrodes on and record again."
    ),
)


class RestSession(Session):
    def _begin(self) -> None:
        self._planned_s = self.plan.descriptor.planned_s or WINDOW_S
        self._due_s = _LISTEN_EVERY_S
        self._heard_s = 0.0
        self._refusal: CodedMessage | None = None
        self._reasons: tuple[CodedMessage, ...] = ()

    def status(self) -> LiveStatus:
        total_s = self._planned_s + (_EXTENSION_S if self._reasons else 0)
        phase = "settling" if self.elapsed_s < self._planned_s - WINDOW_S else "recording"
        return {
            **super().status(),
            "phase": "extending" if self._reasons else phase,
            "remaining_s": max(total_s - self.elapsed_s, 0.0),
            "total_s": total_s,
            "reasons": [reason.to_json() for reason in self._reasons],
        }

    def result(self) -> RestResult:
        track = self._track()
        end_s = track.end_s if self.done else self._last_settled_end_s(track)
        window = track.cut(end_s - WINDOW_S, end_s)
        return assess(
            window,
            self.plan.person,
            model=self._model,
            norms=self._norms,
            origin=self.source.origin,
            clock_s=self.plan.clock_s,
            notes=[] if self.done or self._reasons else [ENDED_EARLY],
            seen=resting_findings(window, whole=track),
            refusal=self._refusal,
        )

    def _wake(self) -> None:
        if self._due_s - self._heard_s >= _NO_HEARTBEAT_S:
            self._listen()
        if self._has_gone_silent():
            self._refusal, self.done = _NO_HEARTBEAT, True
        elif self._due_s >= self._planned_s and self._due_s % _RETRY_S == 0:
            self._end_or_extend()
        self._due_s += _LISTEN_EVERY_S

    def _listen(self) -> None:
        """Note the last of three heartbeats in a row, if the last minute and a half has any."""
        now_s = self._alarm.now_s
        beats = TrustedBeats.of(known_at(self._beat_buffer.track(), now_s - CONTEXT_S, now_s))
        if len(in_a_row := np.flatnonzero(beats.sound[1:] & beats.sound[:-1])):
            self._heard_s = float(beats.time_s[in_a_row[-1] + 2])

    def _has_gone_silent(self) -> bool:
        """Whether no heartbeat was found for a minute of the time in which the board sent."""
        silent_s = self._due_s - self._heard_s
        if silent_s < _NO_HEARTBEAT_S:
            return False
        marks = self._beat_buffer.whole().decimated["contact"][int(self._heard_s) :]
        silent_s -= np.count_nonzero(marks == Fault.GAP)
        if self._heard_s:
            off_s = np.count_nonzero(marks & int(Fault.LEAD_OFF))
            silent_s -= off_s * (1 - _NO_HEARTBEAT_S / _LEAD_OFF_S)
        return bool(silent_s >= _NO_HEARTBEAT_S)

    def _end_or_extend(self) -> None:
        """End, or extend for a better window unless the person needs care now."""
        track = self._track()
        self._reasons = self._mendable(track, track.end_s)
        at_limit = self._due_s >= self._planned_s + _EXTENSION_S
        self.done = (
            not self._reasons or at_limit or bool(find_episodes(track, TrustedBeats.of(track)))
        )

    def _mendable(self, track: Track, end_s: float) -> tuple[CodedMessage, ...]:
        """The reasons to look for another window than the one that ends at `end_s`.

        An irregular rhythm is none: it is a finding, and a later regular spell must not hide it.
        """
        options = self._model.options if self._model else Options()
        reasons = measure(track.cut(end_s - WINDOW_S, end_s), options, features=False).reasons
        return () if any(reason.code == "irregular_rhythm" for reason in reasons) else reasons

    def _last_settled_end_s(self, track: Track) -> float:
        """Find the end of the last good window, before the fault that cut the recording off."""
        ends_s = np.arange(track.end_s, WINDOW_S, -_RETRY_S).tolist()
        return next((end for end in ends_s if not self._mendable(track, end)), track.end_s)


class RhythmSession(Session):
    """Records one minute for the pulse and the findings. It is never extended."""

    def _begin(self) -> None:
        self._due_s = RHYTHM_S

    def status(self) -> LiveStatus:
        left_s = max(self._due_s - self.elapsed_s, 0.0)
        return {
            **super().status(),
            "phase": "recording",
            "remaining_s": left_s,
            "total_s": self._due_s,
        }

    def result(self) -> RestResult:
        notes = [] if self.done else [ENDED_EARLY]
        return assess_rhythm(
            self._track(), self.plan.person, origin=self.source.origin, notes=notes
        )

    def _wake(self) -> None:
        self.done = True
